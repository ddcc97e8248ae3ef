//! Takes apart the head of a node that is already known to be well-formed.

use pleach_core::{Field, Node};
use wide::u8x16;

use crate::read::name_length;

/// Where the name ends that follows the head's `<`.
#[inline]
pub(crate) fn name_end(head: &str) -> usize {
    let ends_name = |byte: &u8| *byte <= b' ' || matches!(byte, b'/' | b'>' | b'?' | b'[');
    let rest = head.as_bytes().get(2..).unwrap_or_default();
    rest.iter().position(ends_name).map_or(head.len(), |length| length + 2)
}

/// The same for the head of `node`.
#[inline]
pub(crate) fn name_end_of(node: Node<'_>) -> usize {
    name_length(node.tag()).map_or_else(|| name_end(node.head()), |length| 1 + length)
}

/// The attributes, from the byte `offset` on, of the start tag or XML declaration that is the first
/// `length` bytes of `text`. What follows it only gives a search whole blocks to look at.
#[inline]
pub(crate) fn attributes(
    text: &str,
    length: usize,
    mut offset: usize,
) -> impl Iterator<Item = Field> {
    let bytes = text.as_bytes();
    let head = &bytes[..length];
    std::iter::from_fn(move || {
        let start = offset + head.get(offset..)?.iter().position(|byte| *byte > b' ')?;
        if matches!(head[start], b'/' | b'>' | b'?') {
            return None;
        }
        let equals = find(bytes, start, b'=')?;
        let name = head.get(start..equals)?.trim_ascii_end();
        let quote = equals + 1 + head.get(equals + 1..)?.iter().position(|byte| *byte > b' ')?;
        let value_end = find(bytes, quote + 1, head[quote]).filter(|&end| end < head.len())?;
        offset = value_end + 1;
        Some(Field::new(start..start + name.len(), quote + 1..value_end, offset))
    })
}

/// The first `wanted` from `offset` on. It is near as a rule, where `memchr` would cost more to call
/// than to run.
#[inline(always)]
fn find(bytes: &[u8], mut offset: usize, wanted: u8) -> Option<usize> {
    while let Some(block) = bytes.get(offset..)?.first_chunk() {
        let found = u8x16::from_array(*block).simd_eq(u8x16::splat(wanted)).to_bitmask();
        if found != 0 {
            return Some(offset + found.trailing_zeros() as usize);
        }
        offset += 16;
    }
    Some(offset + bytes[offset..].iter().position(|byte| *byte == wanted)?)
}
