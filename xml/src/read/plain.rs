//! The quick way through an ordinary start tag, whose values hold nothing that needs a check.
//! It gives up on all else, so it never has to say what is wrong.

use super::tags::{Attribute, StartTag};
use super::token::TagEnd;
use crate::chars;
use crate::cursor::Cursor;

const STARTS: u8 = 1;
const CONTINUES: u8 = 2;
const COLON: u8 = 4;

static CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0_u8;
    while byte < 0x80 {
        classes[byte as usize] = (chars::starts_name(byte as char) as u8 * STARTS)
            | (chars::continues_name(byte as char) as u8 * CONTINUES)
            | ((byte == b':') as u8 * COLON);
        byte += 1;
    }
    classes
};

/// The start tag at `start`. Its attributes are added to `attributes`.
#[inline(always)]
pub(super) fn start_tag<'t>(
    text: &'t str,
    start: usize,
    attributes: &mut Vec<Attribute<'t>>,
) -> Option<StartTag<'t>> {
    let bytes = text.as_bytes();
    let mut classes = 0;
    let mut offset = name_end(text, start + 1, &mut classes)?;
    let name = text.get(start + 1..offset)?;
    let end = loop {
        let before_space = offset;
        while chars::is_space(*bytes.get(offset)?) {
            offset += 1;
        }
        match bytes[offset..] {
            [b'>', ..] => break TagEnd { offset: offset + 1, is_empty: false },
            [b'/', b'>', ..] => break TagEnd { offset: offset + 2, is_empty: true },
            _ if offset == before_space => return None,
            _ => {}
        }
        let equals = name_end(text, offset, &mut classes)?;
        let [b'=', quote @ (b'"' | b'\''), ..] = bytes[equals..] else { return None };
        let value_end = value_end(bytes, equals + 2, quote)?;
        let (name, value) = (text.get(offset..equals)?, text.get(equals + 2..value_end)?);
        attributes.push(Attribute { name, value });
        offset = value_end + 1;
    };
    Some(StartTag { name, end, has_colon: classes & COLON != 0 })
}

/// Where the name at `start` ends. The classes of its bytes are added to `seen`.
#[inline(always)]
fn name_end(text: &str, start: usize, seen: &mut u8) -> Option<usize> {
    let bytes = text.as_bytes();
    let class_at = |offset: usize| bytes.get(offset).map(|byte| CLASSES[usize::from(*byte)]);
    let first = class_at(start)?;
    let (mut offset, mut class) = (start, first);
    while class != 0 {
        *seen |= class;
        offset += 1;
        class = class_at(offset)?;
    }
    if bytes[offset].is_ascii() {
        return (first & STARTS != 0).then_some(offset);
    }
    *seen |= COLON;
    Cursor::new(text, start).name("").ok().map(|name| start + name.len())
}

#[inline(always)]
fn value_end(bytes: &[u8], mut offset: usize, quote: u8) -> Option<usize> {
    loop {
        offset = chars::find_stop(bytes, offset, quote);
        match bytes[offset..] {
            [next, ..] if next == quote => return Some(offset),
            [b'&', b'l' | b'g', b't', b';', ..]
            | [b'&', b'a', b'm', b'p', b';', ..]
            | [b'&', b'q', b'u', b'o', b't', b';', ..] => offset += 4,
            [chars::SUSPECT, second, ..] if second != 0xBF => offset += 3,
            _ => return None,
        }
    }
}
