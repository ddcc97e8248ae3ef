//! Reads plain text: headings by pattern, and paragraphs between blank lines.

use std::ops::Range;

use crate::Text;
use crate::block::Block;
use crate::outline::Outline;

pub(crate) fn read(format: &Text, text: &str, start: usize, outline: &mut Outline<'_>) {
    let mut paragraph_start = start;
    for range in lines(text, start) {
        let line = text[range.clone()].trim_ascii();
        let blank = line.is_empty();
        let level = if blank { None } else { format.level_started_by(line) };
        if blank || level.is_some() {
            outline.leaf(Block::Paragraph, paragraph_start..range.start);
            paragraph_start = range.end;
        }
        if let Some((depth, tag)) = level {
            outline.heading(depth, tag, range);
        }
    }
    outline.leaf(Block::Paragraph, paragraph_start..text.len());
}

/// The lines from `start` on, each with its end: LF, CR LF or CR.
pub(crate) fn lines(text: &str, mut start: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let rest = text.as_bytes().get(start..).filter(|rest| !rest.is_empty())?;
        let length = match memchr::memchr2(b'\n', b'\r', rest) {
            Some(at) if rest[at..].starts_with(b"\r\n") => at + 2,
            Some(at) => at + 1,
            None => rest.len(),
        };
        start += length;
        Some(start - length..start)
    })
}
