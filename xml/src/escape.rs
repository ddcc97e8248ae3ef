//! Character and entity references in text that is already known to be well-formed.

use std::borrow::Cow;
use std::ops::Range;

/// Leads a reference that stays one in a meaning. No document holds this character, so `&name;`
/// stays distinct from `&amp;name;`.
const UNEXPANDED: char = '\u{FFFF}';

/// Below this many bytes, a search costs more to call than to run.
const SHORT: usize = 16;

/// The first `&…;` in `text`.
pub(crate) fn find(text: &str) -> Option<Range<usize>> {
    let bytes = text.as_bytes();
    memchr::memchr_iter(b'&', bytes).find_map(|start| {
        let is_inside = |byte: &&u8| {
            byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"#_:.-".contains(byte)
        };
        let end = start + 1 + bytes[start + 1..].iter().take_while(is_inside).count();
        (end > start + 1 && bytes.get(end) == Some(&b';')).then_some(start..end + 1)
    })
}

/// The character of `&body;`, if that is a character reference or a predefined entity.
pub(crate) fn character(body: &str) -> Option<char> {
    let (digits, radix) = match body {
        "lt" => return Some('<'),
        "gt" => return Some('>'),
        "amp" => return Some('&'),
        "quot" => return Some('"'),
        "apos" => return Some('\''),
        _ => {
            body.strip_prefix("#x").map(|hex| (hex, 16)).or(Some((body.strip_prefix('#')?, 10)))?
        }
    };
    let code = u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?;
    char::from_u32(code)
}

/// `text` with characters for their references, and LF for every line end.
pub(crate) fn meaning(text: &str) -> Cow<'_, str> {
    let is_plain = match text.len() {
        ..SHORT => text.bytes().fold(true, |plain, byte| plain & (byte != b'&') & (byte != b'\r')),
        _ => memchr::memchr2(b'&', b'\r', text.as_bytes()).is_none(),
    };
    if is_plain {
        return Cow::Borrowed(text);
    }
    let mut meaning = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(reference) = find(rest) {
        push_literal(&mut meaning, &rest[..reference.start]);
        match character(&rest[reference.start + 1..reference.end - 1]) {
            Some(character) => meaning.push(character),
            None => {
                meaning.push(UNEXPANDED);
                meaning.push_str(&rest[reference.clone()]);
            }
        }
        rest = &rest[reference.end..];
    }
    push_literal(&mut meaning, rest);
    Cow::Owned(meaning)
}

fn push_literal(meaning: &mut String, mut literal: &str) {
    while let Some((line, rest)) = literal.split_once('\r') {
        meaning.push_str(line);
        meaning.push('\n');
        literal = rest.strip_prefix('\n').unwrap_or(rest);
    }
    meaning.push_str(literal);
}
