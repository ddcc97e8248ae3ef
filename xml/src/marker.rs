//! Recognises the lines that version control leaves around a conflict.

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
    let bytes = text.as_bytes();
    let mut problems = Vec::new();
    let mut is_open = false;
    let line_starts = memchr::memchr2_iter(b'\n', b'\r', bytes).map(|end| end + 1);
    for offset in std::iter::once(0).chain(line_starts) {
        let Some(marker) = Marker::at(bytes, offset) else { continue };
        if marker.width < USUAL_WIDTH || marker.sign == Sign::Divider {
            continue;
        }
        let has_label = marker.length > marker.width + 1;
        if marker.sign == Sign::Start || !is_open && has_label {
            problems.push(Problem::new(offset, Fault::ConflictMarker));
        }
        is_open = marker.sign == Sign::Start;
    }
    problems
}
