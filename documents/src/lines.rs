//! The merge by line, for texts that have no structure or whose structure cannot be read.

use std::borrow::Cow;
use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput};
use pleach_core::Policy;

use crate::line_ends::LineEnds;
use crate::markers::{Markers, Stretch};

/// The outcome of [`merge_lines`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LineMerge {
    /// The result, with markers where conflicts stand.
    pub bytes: Vec<u8>,
    /// The line of each conflict's opening marker.
    pub conflict_lines: Vec<usize>,
}

/// Whether these are the bytes of no text: they have a NUL early on, and no UTF-16 byte order mark.
pub fn is_binary(bytes: &[u8]) -> bool {
    Spelling::marked(bytes).is_none() && bytes.iter().take(8000).any(|byte| *byte == 0)
}

/// Merges by line, as version control does: changes that overlap or touch conflict.
///
/// It takes any bytes, and never fails. Of the policies, `Ours`, `Theirs`, `Base` and `Union`
/// settle conflicts; under the others they are marked.
pub fn merge_lines(base: &[u8], sides: &[&[u8]], policy: &Policy, markers: &Markers) -> LineMerge {
    let spelling = Spelling::of(base, sides);
    let base = spelling.decode(base);
    let sides: Vec<Cow<'_, str>> = sides.iter().map(|side| spelling.decode(side)).collect();
    let base = Lines::of(&base);
    let mut sides: Vec<Edits<'_>> = sides.iter().map(|side| Edits::of(&base, side)).collect();
    let line_ends = sides.iter().find_map(|side| LineEnds::of(side.lines.text));
    let line_end = if line_ends.is_some_and(|it| it.as_str() == "\r\n") { "\r\n" } else { "\n" };

    let mut stretches = Vec::new();
    let (mut merged_to, mut conflicts) = (0, 0);
    while let Some((region, versions)) = next_region(&mut sides) {
        stretches.push(Stretch::Agreed(base.get(merged_to..region.start)));
        merged_to = region.end;
        let original = base.get(region);
        match settle(original, &versions, policy) {
            Some(kept) => {
                for (index, text) in kept.iter().enumerate() {
                    let unended = index > 0 && !kept[index - 1].ends_with('\n');
                    stretches.extend(unended.then_some(Stretch::Agreed(line_end)));
                    stretches.push(Stretch::Agreed(text));
                }
            }
            None => {
                let conflict = conflicts;
                stretches.push(Stretch::Open { conflict, base: original, sides: versions });
                conflicts += 1;
            }
        }
    }
    stretches.push(Stretch::Agreed(base.get(merged_to..base.len())));

    let marked = spelling.labelled(markers).render(&stretches, line_end);
    LineMerge { bytes: spelling.encode(marked.text), conflict_lines: marked.lines }
}

/// The texts that stand in a changed region; `None` for a conflict.
fn settle<'t>(base: &'t str, versions: &[&'t str], policy: &Policy) -> Option<Vec<&'t str>> {
    let mut changes: Vec<&str> = Vec::new();
    for version in versions {
        if *version != base && !changes.contains(version) {
            changes.push(version);
        }
    }
    Some(match (changes.as_slice(), policy) {
        ([], _) | ([_, _, ..], Policy::Base) => vec![base],
        ([only], _) => vec![only],
        ([first, ..], Policy::Ours) => vec![first],
        ([.., last], Policy::Theirs) => vec![last],
        (_, Policy::Union) => changes.into_iter().filter(|text| !text.is_empty()).collect(),
        _ => return None,
    })
}

/// A text and where its lines start.
struct Lines<'t> {
    text: &'t str,
    /// One for each line, and the text's length.
    starts: Vec<usize>,
}

impl<'t> Lines<'t> {
    fn of(text: &'t str) -> Self {
        let ends = text.split_inclusive('\n').scan(0, |end, line| {
            *end += line.len();
            Some(*end)
        });
        Self { text, starts: std::iter::once(0).chain(ends).collect() }
    }

    fn len(&self) -> usize {
        self.starts.len() - 1
    }

    fn get(&self, lines: Range<usize>) -> &'t str {
        &self.text[self.starts[lines.start]..self.starts[lines.end]]
    }
}

/// A side, and the changes of it that are still to merge.
struct Edits<'t> {
    lines: Lines<'t>,
    /// Lines of the base and what they became, the first change last.
    pending: Vec<(Range<usize>, Range<usize>)>,
    /// A line of the base, and the same line of the side, after the changes that have merged.
    in_step: (usize, usize),
}

impl<'t> Edits<'t> {
    fn of(base: &Lines<'_>, text: &'t str) -> Self {
        let input = InternedInput::new(base.text, text);
        let mut diff = Diff::compute(Algorithm::Histogram, &input);
        diff.postprocess_no_heuristic(&input);
        let widen = |range: Range<u32>| range.start as usize..range.end as usize;
        let mut pending: Vec<_> =
            diff.hunks().map(|hunk| (widen(hunk.before), widen(hunk.after))).collect();
        pending.reverse();
        Self { lines: Lines::of(text), pending, in_step: (0, 0) }
    }

    fn line_for(&self, base_line: usize) -> usize {
        self.in_step.1 + (base_line - self.in_step.0)
    }
}

/// The next lines of the base whose changes overlap or touch, and each side's version of them.
fn next_region<'t>(sides: &mut [Edits<'t>]) -> Option<(Range<usize>, Vec<&'t str>)> {
    let start = sides.iter().filter_map(|side| Some(side.pending.last()?.0.start)).min()?;
    let side_starts: Vec<usize> = sides.iter().map(|side| side.line_for(start)).collect();
    let mut end = start;
    let mut grown = true;
    while std::mem::take(&mut grown) {
        for side in sides.iter_mut() {
            while let Some((before, after)) = side.pending.pop_if(|(it, _)| it.start <= end) {
                side.in_step = (before.end, after.end);
                end = end.max(before.end);
                grown = true;
            }
        }
    }
    let versions = sides.iter().zip(side_starts);
    Some((
        start..end,
        versions.map(|(side, from)| side.lines.get(from..side.line_for(end))).collect(),
    ))
}

/// A way to see bytes as text that gives the same bytes back.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Spelling {
    Utf8,
    Utf16Le,
    Utf16Be,
    /// A character for each byte, which serves every encoding that has ASCII's line ends.
    Bytes,
}

impl Spelling {
    fn marked(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0xff, 0xfe, ..] => Some(Self::Utf16Le),
            [0xfe, 0xff, ..] => Some(Self::Utf16Be),
            _ => None,
        }
    }

    fn of(base: &[u8], sides: &[&[u8]]) -> Self {
        let inputs = || sides.iter().chain([&base]).filter(|input| !input.is_empty());
        let wide = inputs().next().and_then(|first| Self::marked(first)).filter(|wide| {
            inputs().all(|input| {
                Self::marked(input) == Some(*wide)
                    && input.len().is_multiple_of(2)
                    && char::decode_utf16(wide.units(input)).all(|unit| unit.is_ok())
            })
        });
        let is_utf8 = || inputs().all(|input| str::from_utf8(input).is_ok());
        wide.unwrap_or_else(|| if is_utf8() { Self::Utf8 } else { Self::Bytes })
    }

    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u16> {
        let unit = if self == Self::Utf16Be { u16::from_be_bytes } else { u16::from_le_bytes };
        bytes.as_chunks().0.iter().copied().map(unit)
    }

    /// UTF-16 loses its byte order mark here, so that it can come before a first marker.
    fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Utf8 => String::from_utf8_lossy(bytes),
            Self::Bytes => bytes.iter().copied().map(char::from).collect(),
            _ => char::decode_utf16(self.units(bytes).skip(1)).flatten().collect(),
        }
    }

    fn encode(self, text: String) -> Vec<u8> {
        let units = || std::iter::once(0xfeff).chain(text.encode_utf16());
        match self {
            Self::Utf8 => text.into_bytes(),
            Self::Bytes => text.chars().map(|it| u8::try_from(it).unwrap_or(b'?')).collect(),
            Self::Utf16Le => units().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16Be => units().flat_map(u16::to_be_bytes).collect(),
        }
    }

    /// In an unknown encoding, only ASCII is safe in a label.
    fn labelled(self, markers: &Markers) -> Markers {
        let mut markers = markers.clone();
        if self == Self::Bytes {
            for label in markers.side_labels.iter_mut().chain(&mut markers.base_label) {
                *label = label.replace(|it: char| !it.is_ascii(), "?");
            }
        }
        markers
    }
}
