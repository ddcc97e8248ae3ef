//! Reads conflict markers, Pleach's or git's, back into hunks.

use std::collections::BTreeSet;

use pleach_documents::{MarkerStyle, Markers};

use crate::marked::{Hunk, MarkedError};

/// Shorter runs are ordinary text.
const LEAST_WIDTH: usize = 7;

/// The hunks of `text`, and markers like theirs that show the base.
pub(crate) fn read(text: &str) -> Result<(Vec<Hunk>, Markers), MarkedError> {
    let openings: Vec<Line<'_>> = lines(text).filter(|line| line.sign == Some(b'<')).collect();
    let widths: BTreeSet<usize> = openings.iter().map(|line| line.width).collect();
    if widths.is_empty() {
        // A closing marker may have lost its opening one.
        return read_at(text, LEAST_WIDTH);
    }
    let mut best = Ok((Vec::new(), Markers::default()));
    // Pleach lengthens its markers past those that the text shows, so the longest count. Git
    // lengthens those that it leaves inside a base section, so these do not.
    for width in widths {
        let in_bases =
            best.iter().flat_map(|best| &best.0).filter_map(|hunk: &Hunk| hunk.base.as_ref());
        let is_opening = |line: &Line<'_>| line.sign == Some(b'<') && line.width == width;
        let nested = in_bases.flat_map(|base| lines(base)).filter(is_opening).count();
        if nested < openings.iter().filter(|line| is_opening(line)).count() {
            best = read_at(text, width);
        }
    }
    best
}

#[derive(Clone, Copy)]
struct Line<'t> {
    start: usize,
    /// With its line end.
    text: &'t str,
    /// The repeated character, if it is a marker.
    sign: Option<u8>,
    width: usize,
}

impl Line<'_> {
    fn label(&self) -> String {
        self.text[self.width..].trim().to_owned()
    }
}

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    text.split_inclusive(line_end).scan(0, |next, text| {
        let start = std::mem::replace(next, *next + text.len());
        let sign = text.bytes().next().filter(|sign| b"<|=>".contains(sign));
        let width = text.bytes().take_while(|byte| Some(*byte) == sign).count();
        let is_ended = matches!(text.as_bytes().get(width), None | Some(b' ' | b'\r' | b'\n'));
        Some(Line { start, text, sign: sign.filter(|_| width >= LEAST_WIDTH && is_ended), width })
    })
}

fn read_at(text: &str, width: usize) -> Result<(Vec<Hunk>, Markers), MarkedError> {
    let mut markers = Markers::default();
    markers.style = MarkerStyle::WithBase;
    markers.length = Some(width).filter(|width| *width > LEAST_WIDTH);
    let mut hunks: Vec<Hunk> = Vec::new();
    // The markers of the hunk that is being read.
    let mut open: Vec<Line<'_>> = Vec::new();
    let refuse = |line: &Line<'_>, cause| Err(MarkedError::at(text, line.start, cause));
    for line in lines(text).filter(|line| line.sign.is_some() && line.width == width) {
        match (line.sign, open.first()) {
            (Some(b'<'), Some(first)) => return refuse(first, UNENDED),
            (Some(b'<'), None) | (_, Some(_)) => open.push(line),
            (Some(b'>'), None) if !line.label().is_empty() => {
                return refuse(&line, "this conflict marker has no opening marker");
            }
            (_, None) => {}
        }
        if line.sign == Some(b'>') && !open.is_empty() {
            let hunk = hunk(text, &open);
            if hunk.sides.len() < 2 {
                return refuse(&open[0], "this conflict has no line of `=` between its sides");
            }
            if hunks.first().is_some_and(|first| first.sides.len() != hunk.sides.len()) {
                return refuse(
                    &open[0],
                    "this conflict has another number of sides than the first",
                );
            }
            if hunks.is_empty() {
                label(&mut markers, &open);
            }
            hunks.push(hunk);
            open.clear();
        }
    }
    open.first().map_or(Ok((hunks, markers)), |first| refuse(first, UNENDED))
}

const UNENDED: &str = "this conflict has no closing marker";

/// The hunk between `markers`, from the opening to the closing one.
fn hunk(text: &str, markers: &[Line<'_>]) -> Hunk {
    let last = markers[markers.len() - 1];
    let range = markers[0].start..last.start + last.text.len();
    let mut hunk = Hunk { range, base: None, sides: Vec::new() };
    let mut section = markers[0];
    for &marker in &markers[1..] {
        let is_divider = match marker.sign {
            Some(b'|') => hunk.base.is_none() && section.sign == Some(b'<'),
            // Only the last side stands under a bare line, so a later one underlines a heading.
            Some(b'=') => section.sign != Some(b'=') || !section.label().is_empty(),
            _ => true,
        };
        if is_divider {
            let content = text[section.start + section.text.len()..marker.start].to_owned();
            match section.sign {
                Some(b'|') => hunk.base = Some(content),
                _ => hunk.sides.push(content),
            }
            section = marker;
        }
    }
    hunk
}

fn label(markers: &mut Markers, lines: &[Line<'_>]) {
    let labelled = lines.iter().filter(|line| !line.label().is_empty());
    let (base, sides): (Vec<&Line<'_>>, _) = labelled.partition(|line| line.sign == Some(b'|'));
    markers.base_label = base.first().map(|line| line.label());
    if !lines[0].label().is_empty() {
        markers.side_labels = sides.iter().map(|line| line.label()).collect();
    }
}
