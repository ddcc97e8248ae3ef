//! The versions of a document as texts, and the way back to bytes.

use std::borrow::Cow;

use pleach_core::ops::OpLog;
use pleach_core::{Document, Format, Merger, ReadError};
use pleach_schemas::{Schema, Syntax};
use pleach_xml::{DecodeWarning, Decoded, Encoding, Position, Xml};
use rayon::prelude::*;

use crate::declaration;
use crate::error::{Cause, Error, Version};
use crate::limits::Limits;
use crate::line_ends::LineEnds;
use crate::lines::is_binary;
use crate::merge::Merge;

/// How much of a document is enough to tell its schema.
const START_LENGTH: usize = 16 << 10;

/// Below this many bytes in all, threads cost more than they save.
const PARALLEL_FROM: usize = 4 << 20;

/// The first few thousand characters of the first of `versions` that is not blank, for
/// [`Schema::for_document`]. It never fails: bytes that are no text are replaced.
pub fn start_of<'b>(versions: impl IntoIterator<Item = &'b [u8]>) -> Cow<'b, str> {
    let start = |bytes: &'b [u8]| {
        let start = &bytes[..bytes.len().min(START_LENGTH)];
        // The cut may fall inside a character.
        let mut cuts = (0..4).map(|cut| &start[..start.len().saturating_sub(cut)]);
        let decoded = cuts.find_map(|start| pleach_xml::decode(start).ok());
        decoded.map_or_else(|| String::from_utf8_lossy(start), |decoded| decoded.text)
    };
    versions.into_iter().map(start).find(|start| !is_blank(start)).unwrap_or_default()
}

/// The format that reads `syntax`. XML's is given, since it carries the limits.
pub(crate) fn format_of<'f>(syntax: Syntax<'f>, xml: &'f Xml) -> &'f dyn Format {
    match syntax {
        Syntax::Text(text) => text,
        _ => xml,
    }
}

/// The base and the sides of a document, decoded and ready to merge.
#[derive(Debug)]
pub struct Inputs<'b> {
    name: String,
    schema: Schema,
    start: Cow<'b, str>,
    xml: Xml,
    /// The base, then the sides.
    versions: Vec<Input<'b>>,
    /// The line ends of the result.
    line_ends: LineEnds,
    /// Whether the merge runs on LF, because the inputs disagree.
    is_normalised: bool,
}

#[derive(Debug)]
struct Input<'b> {
    decoded: Decoded<'b>,
    line_ends: Option<LineEnds>,
    /// The text to merge, where its line ends or its declaration had to give way.
    normalised: Option<String>,
}

impl<'b> Inputs<'b> {
    /// Decodes the versions of the document called `name`. The name stands in the report, and
    /// tells XML from text where `schema` does not. An empty or blank base is no common ancestor.
    pub fn decode(
        name: &str,
        base: &'b [u8],
        sides: &[&'b [u8]],
        schema: &Schema,
        limits: &Limits,
    ) -> Result<Self, Error> {
        if sides.len() > limits.sides {
            let cause = Cause::TooManySides(limits.sides);
            return Err(Error { input: None, position: None, cause });
        }
        let all: Vec<&[u8]> = [base].into_iter().chain(sides.iter().copied()).collect();
        let start = start_of(all.iter().copied());
        let is_xml = matches!(schema.syntax(name, &start), Syntax::Xml);
        let size = all.iter().map(|bytes| bytes.len()).sum();
        let mut versions = try_each(0..all.len(), size, |index| {
            Input::decode(all[index], is_xml, limits.size).map_err(|(position, cause)| Error {
                input: Some(Version::at(index)),
                position,
                cause,
            })
        })?;
        read_ascii_as_its_siblings(&mut versions, &all);
        let line_ends = merged_line_ends(&versions);
        let is_normalised = normalise(&mut versions);
        if is_xml {
            let texts: Vec<&str> = versions.iter().map(Input::text).collect();
            for (index, text) in declaration::break_ties(&texts) {
                versions[index].normalised = Some(text);
            }
        }
        let (name, schema) = (name.to_owned(), schema.clone());
        let xml = Xml::with_limits((*limits).into());
        Ok(Self { name, schema, start, xml, versions, line_ends, is_normalised })
    }

    /// The document's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The schema that the merge follows.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// The format that reads the texts.
    pub fn format(&self) -> &dyn Format {
        format_of(self.schema.syntax(&self.name, &self.start), &self.xml)
    }

    /// What had to be overlooked or guessed to decode each input.
    pub fn warnings(&self) -> impl Iterator<Item = (Version, &DecodeWarning)> {
        let warnings = self.versions.iter().map(|input| input.decoded.warning.as_ref());
        warnings.enumerate().filter_map(|(index, warning)| Some((Version::at(index), warning?)))
    }

    /// Reads the base and the sides as trees. Where the inputs' line ends differ, all have LF.
    pub fn read(&self) -> Result<(Document<'_>, Vec<Document<'_>>), Error> {
        let format = self.format();
        let refusal = |index: usize, error: ReadError| Error {
            input: Some(Version::at(index)),
            position: Some(Position::of(self.versions[index].text(), error.offset)),
            cause: Cause::Read(error),
        };
        let base_text = self.versions[0].text();
        let has_base = !is_blank(base_text);
        let base = if has_base {
            Document::read(format, base_text).map_err(|error| refusal(0, error))?
        } else if self.versions.iter().all(|input| input.text() == base_text) {
            // White space that no side touched stays, in a format that can hold it.
            Document::read(format, base_text).unwrap_or_else(|_| Document::empty(format))
        } else {
            Document::empty(format)
        };
        let size = self.versions.iter().map(|input| input.text().len()).sum();
        let sides = try_each(1..self.versions.len(), size, |index| {
            match self.versions[index].text() {
                unchanged if unchanged == base_text => Ok(base.clone()),
                text if has_base => base.read_version(text),
                text => Document::read(format, text),
            }
            .map_err(|error| refusal(index, error))
        })?;
        Ok((base, sides))
    }

    /// Reads and merges them.
    pub fn merge(&self) -> Result<Merge<'_>, Error> {
        let (base, sides) = self.read()?;
        Ok(Merge::new(self, base, sides))
    }

    /// The same, where an editor has recorded the logs of some sides. A side is diffed if it has
    /// none, or one that does not fit.
    pub fn merge_recorded(&self, recorded: &[Option<&OpLog>]) -> Result<Merge<'_>, Error> {
        if recorded.iter().all(Option::is_none) {
            return self.merge();
        }
        let ((base, sides), rules) = (self.read()?, self.schema());
        let log = |(index, side)| {
            let given = recorded.get(index).copied().flatten();
            let fitting = given.and_then(|log: &OpLog| log.to_log(&base, side, rules).ok());
            fitting.unwrap_or_else(|| pleach_core::diff(&base, side, rules))
        };
        let logs: Vec<_> = sides.iter().enumerate().map(log).collect();
        let merged = Merger::new(rules).merge_logs(&base, &logs);
        Ok(Merge::of(self, base, sides, merged))
    }

    /// The bytes of `text`, stored the way a result is: in the merged encoding and line ends.
    pub fn encode<'t>(&self, text: &'t str) -> Result<Cow<'t, [u8]>, Error> {
        self.store(Cow::Borrowed(text), self.encoding_for(text))
    }

    /// What ends a line that is added to a merged text, before it is [encoded](Inputs::encode).
    pub fn line_end(&self) -> &'static str {
        if self.is_normalised { "\n" } else { self.line_ends.as_str() }
    }

    /// The encoding of a result that begins with `start`.
    pub(crate) fn encoding_for(&self, start: &str) -> Encoding {
        let sides = self.versions[1..].iter().map(|side| &side.decoded);
        Encoding::merge(&self.versions[0].decoded, sides, start)
    }

    pub(crate) fn store<'t>(
        &self,
        mut text: Cow<'t, str>,
        encoding: Encoding,
    ) -> Result<Cow<'t, [u8]>, Error> {
        if self.is_normalised
            && let Cow::Owned(converted) = self.line_ends.apply(&text)
        {
            text = Cow::Owned(converted);
        }
        let encode = match self.schema.syntax(&self.name, &self.start) {
            Syntax::Xml => pleach_xml::encode,
            _ => pleach_xml::encode_plain,
        };
        let encoded = encode(&text, encoding).map_err(|error| Error {
            input: None,
            position: Some(error.position()),
            cause: Cause::Encode(error),
        })?;
        Ok(match (encoded, &text) {
            (Cow::Owned(bytes), _) => Cow::Owned(bytes),
            // Borrowed bytes are those of the text itself.
            (Cow::Borrowed(_), Cow::Borrowed(text)) => Cow::Borrowed(text.as_bytes()),
            (Cow::Borrowed(_), Cow::Owned(_)) => Cow::Owned(text.into_owned().into_bytes()),
        })
    }
}

impl<'b> Input<'b> {
    fn decode(
        bytes: &'b [u8],
        is_xml: bool,
        size_limit: usize,
    ) -> Result<Self, (Option<Position>, Cause)> {
        if bytes.len() > size_limit {
            return Err((None, Cause::TooLarge(size_limit)));
        }
        let decode = if is_xml { pleach_xml::decode } else { pleach_xml::decode_plain };
        let decoded =
            decode(bytes).map_err(|error| (Some(error.position()), Cause::Decode(error)))?;
        if !is_xml && is_binary(decoded.text.as_bytes()) {
            return Err((None, Cause::Binary));
        }
        Ok(Self { line_ends: LineEnds::of(&decoded.text), decoded, normalised: None })
    }

    fn text(&self) -> &str {
        self.normalised.as_deref().unwrap_or(&self.decoded.text)
    }
}

fn is_blank(text: &str) -> bool {
    text.trim_ascii_start().is_empty()
}

/// Gives every result in order, or the first error.
fn try_each<T: Send>(
    indices: std::ops::Range<usize>,
    size: usize,
    work: impl Fn(usize) -> Result<T, Error> + Send + Sync,
) -> Result<Vec<T>, Error> {
    if size < PARALLEL_FROM {
        return indices.map(work).collect();
    }
    indices.into_par_iter().map(work).collect::<Vec<_>>().into_iter().collect()
}

/// ASCII bytes do not show their encoding. Where another version had to be read against its
/// declaration, as git's stored UTF-8 does, or by a guess, they are in that one's encoding: a
/// side does not change the encoding by taking out the last accent.
fn read_ascii_as_its_siblings(versions: &mut [Input<'_>], bytes: &[&[u8]]) {
    let doubtful = versions.iter().filter(|input| {
        !matches!(input.decoded.warning, None | Some(DecodeWarning::SpaceBeforeDeclaration))
    });
    let Some(shown) = doubtful.map(|input| input.decoded.encoding).next() else { return };
    if pleach_xml::encode_plain("<", shown).is_ok_and(|bytes| *bytes == *b"<") {
        for (input, bytes) in versions.iter_mut().zip(bytes) {
            if bytes.is_ascii() && *bytes == input.decoded.text.as_bytes() {
                input.decoded.encoding = shown;
            }
        }
    }
}

/// The line ends of the first side that changed them, a consistent one before a mixed one.
fn merged_line_ends(versions: &[Input<'_>]) -> LineEnds {
    let base = versions[0].line_ends.filter(|_| !is_blank(versions[0].text()));
    let sides = versions[1..].iter().filter_map(|side| side.line_ends);
    let changed = sides.filter(|ends| Some(*ends) != base);
    changed.min_by_key(|ends| !ends.is_pure()).or(base).unwrap_or(LineEnds::Lf)
}

/// Gives consistent inputs LF if they disagree, or use the CR that markers cannot. Tells if so.
fn normalise(versions: &mut [Input<'_>]) -> bool {
    let has = |ends| versions.iter().any(|input| input.line_ends == Some(ends));
    let is_needed = has(LineEnds::Cr) || has(LineEnds::CrLf) && has(LineEnds::Lf);
    for input in versions.iter_mut().filter(|_| is_needed) {
        if matches!(input.line_ends, Some(LineEnds::CrLf | LineEnds::Cr)) {
            input.normalised = Some(LineEnds::Lf.apply(&input.decoded.text).into_owned());
        }
    }
    is_needed
}
