//! Recognises the lines that version control leaves around a conflict.

use std::borrow::Cow;

use crate::problem::{Fault, Problem};

/// Which line of a conflict a marker is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    Start,
    /// The start of the base's section or of another side's.
    Divider,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Marker {
    pub sign: Sign,
    /// How often the sign is repeated.
    pub width: usize,
    /// The bytes of the line, without its end.
    pub length: usize,
}

/// Git's default. A narrower run counts as a marker only where it cannot be anything else.
const USUAL_WIDTH: usize = 7;

impl Marker {
    /// The marker on the line that starts at `offset`, if a line starts there.
    pub fn at(bytes: &[u8], offset: usize) -> Option<Self> {
        let (before, rest) = bytes.split_at_checked(offset)?;
        if !matches!(before.last(), None | Some(b'\n' | b'\r')) {
            return None;
        }
        let sign = match rest.first()? {
            b'<' => Sign::Start,
            b'|' | b'=' => Sign::Divider,
            b'>' => Sign::End,
            _ => return None,
        };
        let width = rest.iter().take_while(|byte| **byte == rest[0]).count();
        (width >= 3 && matches!(rest.get(width), None | Some(b' ' | b'\r' | b'\n'))).then(|| {
            let length = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
            Self { sign, width, length }
        })
    }
}

/// The conflict markers left in a text of any format: one problem for each conflict, and one for
/// each last marker that has lost its first. A line of `=` alone is no marker, since it also
/// underlines headings.
pub fn leftover_markers(text: &str) -> Vec<Problem> {
    let mut problems = Vec::new();
    let mut is_open = false;
    for (offset, marker) in markers(text).filter(|(_, marker)| marker.sign != Sign::Divider) {
        let has_label = marker.length > marker.width + 1;
        if marker.sign == Sign::Start || !is_open && has_label {
            problems.push(Problem::new(offset, Fault::ConflictMarker));
        }
        is_open = marker.sign == Sign::Start;
    }
    problems
}

/// `text` with spaces for its marker lines and for all but the first version in each conflict.
/// Every other byte keeps its offset.
pub(crate) fn blank_out(text: &str) -> Cow<'_, str> {
    let mut blanked = String::with_capacity(text.len());
    let mut first_divider = None;
    for (offset, marker) in markers(text) {
        let start = match marker.sign {
            Sign::Divider => {
                first_divider.get_or_insert(offset);
                continue;
            }
            Sign::Start => offset,
            Sign::End => first_divider.unwrap_or(offset),
        };
        first_divider = None;
        blanked.push_str(&text[blanked.len()..start]);
        blanked.extend(std::iter::repeat_n(' ', offset + marker.length - start));
    }
    blanked.push_str(&text[blanked.len()..]);
    blanked.into()
}

/// The markers of at least the usual width, with their offsets.
fn markers(text: &str) -> impl Iterator<Item = (usize, Marker)> {
    let bytes = text.as_bytes();
    let line_starts = memchr::memchr2_iter(b'\n', b'\r', bytes).map(|end| end + 1);
    std::iter::once(0)
        .chain(line_starts)
        .filter_map(|offset| Some((offset, Marker::at(bytes, offset)?)))
        .filter(|(_, marker)| marker.width >= USUAL_WIDTH)
}
