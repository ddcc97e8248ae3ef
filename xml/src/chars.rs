//! XML's classes of characters, and the scan that passes over ordinary text.

use wide::u8x16;

/// `S ::= #x20 | #x9 | #xD | #xA`
#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

/// `Char ::= #x9 | #xA | #xD | [#x20-#xD7FF] | [#xE000-#xFFFD] | [#x10000-#x10FFFF]`
#[inline]
pub(crate) fn is_legal(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// `NameStartChar`
#[inline]
pub(crate) const fn starts_name(character: char) -> bool {
    matches!(character,
        'a'..='z' | 'A'..='Z' | '_' | ':'
        | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}'
        | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}'
        | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

/// `NameChar`
#[inline]
pub(crate) const fn continues_name(character: char) -> bool {
    starts_name(character)
        || matches!(character,
            '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// `EncName ::= [A-Za-z] ([A-Za-z0-9._] | '-')*`
pub(crate) fn is_encoding_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
}

/// The first byte of U+FFFE and U+FFFF, the only illegal characters beyond ASCII that UTF-8 has.
pub(crate) const SUSPECT: u8 = 0xEF;

/// The first offset from `offset` on that holds `<`, `&`, `also` or a character that may be
/// illegal; the length of `bytes` if there is none.
#[inline(always)]
pub(crate) fn find_stop(bytes: &[u8], mut offset: usize, also: u8) -> usize {
    while let Some(block) = bytes[offset..].first_chunk() {
        let block = u8x16::from_array(*block);
        let is = |byte| block.simd_eq(u8x16::splat(byte));
        let low = block.min(u8x16::splat(0x1F)).simd_eq(block);
        let controls = low ^ (is(b'\n') | is(b'\t') | is(b'\r'));
        let stops = (is(b'<') | is(b'&') | is(also) | is(SUSPECT) | controls).to_bitmask();
        if stops != 0 {
            return offset + stops.trailing_zeros() as usize;
        }
        offset += 16;
    }
    let stops = |&byte: &u8| {
        matches!(byte, b'<' | b'&' | SUSPECT) || byte == also || byte < b' ' && !is_space(byte)
    };
    bytes[offset..].iter().position(stops).map_or(bytes.len(), |length| offset + length)
}

/// The first character of `text` that XML forbids, and its offset.
pub(crate) fn find_illegal(text: &str) -> Option<(usize, char)> {
    let mut offset = 0;
    loop {
        offset = find_stop(text.as_bytes(), offset, b'<');
        let character = text[offset..].chars().next()?;
        if !is_legal(character) {
            return Some((offset, character));
        }
        offset += character.len_utf8();
    }
}
