//! A file that was left in conflict, read back.

use std::borrow::Cow;
use std::ops::Range;

use pleach_core::{Choice, Policy, Side};
use pleach_documents::{Markers, Merge, merge_lines, start_of};
use pleach_xml::{EncodeError, Encoding, Position};

use crate::writing::Form;
use crate::{elements, markers};

/// A document with conflict markers or conflict elements in it, and any edits made by hand since.
#[derive(Clone, Debug)]
pub struct Marked {
    text: String,
    encoding: Encoding,
    /// In order, and apart.
    hunks: Vec<Hunk>,
    form: Form,
}

/// A stretch of a marked text that stands for several versions.
#[derive(Clone, Debug)]
pub(crate) struct Hunk {
    pub range: Range<usize>,
    pub base: Option<String>,
    pub sides: Vec<String>,
}

pub(crate) enum Segment<'m> {
    Agreed(&'m str),
    Hunk(&'m Hunk),
}

/// Why the conflicts in a file cannot be read.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{position}: {cause}")]
#[non_exhaustive]
pub struct MarkedError {
    /// Where the fault is.
    pub position: Position,
    /// What it is.
    pub cause: String,
}

impl MarkedError {
    pub(crate) fn at(text: &str, offset: usize, cause: impl ToString) -> Self {
        Self { position: Position::of(text, offset), cause: cause.to_string() }
    }
}

impl Marked {
    /// Reads the conflicts in `bytes`; `None` if there are none.
    pub fn read(bytes: &[u8]) -> Result<Option<Self>, MarkedError> {
        // A marker may hide the declaration. Any encoding that gives the same bytes back will do
        // then, since the versions are decoded afresh.
        let decoded = pleach_xml::decode(bytes).or_else(|_| pleach_xml::decode_plain(bytes));
        let decoded = decoded.map_err(|error| MarkedError {
            position: error.position(),
            cause: error.to_string(),
        })?;
        let (text, encoding) = (decoded.text.into_owned(), decoded.encoding);
        let (hunks, markers) = markers::read(&text)?;
        if !hunks.is_empty() {
            return Ok(Some(Self { text, encoding, hunks, form: Form::Markers(markers) }));
        }
        let found = elements::read(&text)?;
        Ok(found.map(|(text, hunks)| Self { text, encoding, hunks, form: Form::Elements }))
    }

    /// The form to write it in again. Markers keep their labels, and show the base.
    pub fn form(&self) -> &Form {
        &self.form
    }

    /// How many places are marked.
    pub fn hunks(&self) -> usize {
        self.hunks.len()
    }

    /// How the document begins, for choosing its schema.
    pub fn start(&self) -> String {
        let ours = self.taking(|hunk| &hunk.sides[0]);
        start_of([ours.as_bytes()]).into_owned()
    }

    /// The base and then each side, as files. Each holds all that stands outside the hunks, so a
    /// merge of them keeps it. If a hunk shows no base, the base is `ancestor`.
    pub fn versions(&self, ancestor: Option<&[u8]>) -> Option<Vec<Vec<u8>>> {
        let stored = |text: String| Some(self.encode(&text).ok()?.into_owned());
        let base = match self.base() {
            Some(base) => stored(base),
            None => ancestor.map(<[u8]>::to_vec),
        };
        std::iter::once(base).chain(self.sides().map(stored)).collect()
    }

    /// Whether it is just what `merge`, or a merge of the same inputs by line, would leave: nothing
    /// in it was edited or settled by hand.
    pub fn is_untouched_result_of(&self, merge: &Merge<'_>) -> bool {
        let own: Vec<String> = self.sides().collect();
        let is_same = |side: usize, text: &str| own[side].lines().eq(text.lines());
        let by_structure =
            |side| is_same(side, &merge.merged().text_taking(&Choice::Side(Side(side))));
        let by_line = || {
            let sides: Vec<&[u8]> = merge.sides().iter().map(|it| it.text().as_bytes()).collect();
            let base = merge.base().text().as_bytes();
            let left = merge_lines(base, &sides, &Policy::Mark, &Markers::default()).bytes;
            let text = String::from_utf8(left).ok()?;
            let left = Self { hunks: markers::read(&text).ok()?.0, text, ..self.clone() };
            let agrees = left.sides().enumerate().all(|(side, text)| is_same(side, &text));
            Some(agrees && !left.hunks.is_empty())
        };
        own.len() == merge.sides().len()
            && ((0..own.len()).all(by_structure) || by_line() == Some(true))
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn line_end(&self) -> &'static str {
        match self.text.find(['\r', '\n']).map(|end| &self.text[end..]) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        }
    }

    pub(crate) fn encode<'t>(&self, text: &'t str) -> Result<Cow<'t, [u8]>, EncodeError> {
        pleach_xml::encode_plain(text, self.encoding)
    }

    /// Agreed texts and hunks in turn.
    pub(crate) fn segments(&self) -> impl Iterator<Item = Segment<'_>> {
        let starts = std::iter::once(0).chain(self.hunks.iter().map(|hunk| hunk.range.end));
        starts.zip(self.hunks.iter().map(Some).chain([None])).flat_map(|(start, hunk)| {
            let end = hunk.map_or(self.text.len(), |hunk| hunk.range.start);
            std::iter::once(Segment::Agreed(&self.text[start..end])).chain(hunk.map(Segment::Hunk))
        })
    }

    /// The text, with the versions that are given for the hunks of these indices.
    pub(crate) fn replacing<'a>(&'a self, version: impl Fn(usize) -> Option<&'a str>) -> String {
        let mut indices = 0..;
        self.taking(|hunk| {
            indices.next().and_then(&version).unwrap_or(&self.text[hunk.range.clone()])
        })
    }

    /// Whether Pleach marked it, as far as that shows: by elements, or by its own labels.
    fn is_by_structure(&self) -> bool {
        let Form::Markers(markers) = &self.form else { return true };
        markers.side_labels.first().is_some_and(|label| label.starts_with("ours"))
    }

    /// Where the hunks that Pleach marked stand in `base`, if that is the base that they give.
    pub(crate) fn base_ranges_to_insist_on(&self, base: &str) -> Vec<Range<usize>> {
        if !self.is_by_structure() || self.base().is_none_or(|own| own != base) {
            return Vec::new();
        }
        let mut end = 0;
        let ranges = self.segments().filter_map(|segment| {
            let (text, is_hunk) = match segment {
                Segment::Agreed(text) => (text, false),
                Segment::Hunk(hunk) => (hunk.base.as_deref()?, true),
            };
            end += text.len();
            let start = end - text.trim_ascii_start().len();
            is_hunk.then(|| start..start + text.trim_ascii().len())
        });
        ranges.collect()
    }

    fn base(&self) -> Option<String> {
        let is_shown = self.hunks.iter().all(|hunk| hunk.base.is_some());
        is_shown.then(|| self.taking(|hunk| hunk.base.as_deref().unwrap_or("")))
    }

    fn sides(&self) -> impl Iterator<Item = String> {
        let count = self.hunks.first().map_or(0, |hunk| hunk.sides.len());
        (0..count).map(|side| self.taking(|hunk| &hunk.sides[side]))
    }

    fn taking<'a>(&'a self, mut version: impl FnMut(&'a Hunk) -> &'a str) -> String {
        let texts = self.segments().map(|segment| match segment {
            Segment::Agreed(text) => text,
            Segment::Hunk(hunk) => version(hunk),
        });
        texts.collect()
    }
}
