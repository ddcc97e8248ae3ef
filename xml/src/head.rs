//! Takes apart the head of a node that is already known to be well-formed.

use pleach_core::Field;

/// Where the name ends that follows the head's `<`.
#[inline]
pub(crate) fn name_end(head: &str) -> usize {
    let ends_name = |byte: &u8| *byte <= b' ' || matches!(byte, b'/' | b'>' | b'?' | b'[');
    let rest = head.as_bytes().get(2..).unwrap_or_default();
    rest.iter().position(ends_name).map_or(head.len(), |length| length + 2)
}

/// The attributes of a start tag or XML declaration, from the byte `offset` on.
#[inline]
pub(crate) fn attributes(head: &str, mut offset: usize) -> impl Iterator<Item = Field> {
    let bytes = head.as_bytes();
    let find = move |from: usize, stops: fn(u8) -> bool| {
        bytes.get(from..)?.iter().position(|byte| stops(*byte)).map(|length| from + length)
    };
    std::iter::from_fn(move || {
        let start = find(offset, |byte| byte > b' ')?;
        let name_end = find(start, |byte| byte == b'=' || byte <= b' ')?;
        let quote = find(name_end, |byte| byte == b'"' || byte == b'\'')?;
        let value_end = quote + 1 + memchr::memchr(bytes[quote], &bytes[quote + 1..])?;
        offset = value_end + 1;
        Some(Field::new(start..name_end, quote + 1..value_end, offset))
    })
}
