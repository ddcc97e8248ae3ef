//! One version of a document, exactly as it is stored.

use std::borrow::Cow;

use pleach_core::{Document, Format, ReadError};
use pleach_schemas::{Schema, Syntax};
use pleach_xml::{DecodeWarning, Encoding, Position, Xml};

use crate::error::{Cause, Error, Version};
use crate::inputs::{format_of, start_of};
use crate::limits::Limits;

/// One version of a document, decoded. Unlike the [`Inputs`](crate::Inputs) of a merge, it keeps
/// its own line ends, since a log counts every byte.
#[derive(Clone, Debug)]
pub struct Stored<'b> {
    name: String,
    schema: Schema,
    /// What tells XML from text, where the schema and the name do not.
    start: String,
    xml: Xml,
    limits: Limits,
    version: Version,
    text: Cow<'b, str>,
    encoding: Encoding,
    warning: Option<DecodeWarning>,
}

impl<'b> Stored<'b> {
    /// Decodes the document called `name`. Its errors are those of the [base](Version::Base).
    pub fn decode(
        name: &str,
        bytes: &'b [u8],
        schema: &Schema,
        limits: &Limits,
    ) -> Result<Self, Error> {
        Self::decode_all(name, &[bytes], schema, limits).map(|mut all| all.remove(0))
    }

    /// Decodes a base and then its sides, all in one format.
    pub fn decode_all(
        name: &str,
        versions: &[&'b [u8]],
        schema: &Schema,
        limits: &Limits,
    ) -> Result<Vec<Self>, Error> {
        let start = start_of(versions.iter().copied());
        let is_xml = matches!(schema.syntax(name, &start), Syntax::Xml);
        let decode = if is_xml { pleach_xml::decode } else { pleach_xml::decode_plain };
        let stored = |(index, bytes): (usize, &&'b [u8])| {
            let version = Version::at(index);
            let refusal = |position, cause| Error { input: Some(version), position, cause };
            if bytes.len() > limits.size {
                return Err(refusal(None, Cause::TooLarge(limits.size)));
            }
            let decoded = decode(bytes)
                .map_err(|error| refusal(Some(error.position()), Cause::Decode(error)))?;
            Ok(Self {
                name: name.to_owned(),
                schema: schema.clone(),
                start: start.clone().into_owned(),
                xml: Xml::with_limits((*limits).into()),
                limits: *limits,
                version,
                text: decoded.text,
                encoding: decoded.encoding,
                warning: decoded.warning,
            })
        };
        versions.iter().enumerate().map(stored).collect()
    }

    /// Its text, without a byte order mark.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// How its text is stored.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// What had to be overlooked or guessed to decode it.
    pub fn warning(&self) -> Option<&DecodeWarning> {
        self.warning.as_ref()
    }

    /// Its schema.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// The format that reads its text.
    pub fn format(&self) -> &dyn Format {
        format_of(self.schema.syntax(&self.name, &self.start), &self.xml)
    }

    /// Its tree. A blank text is the empty document.
    pub fn read(&self) -> Result<Document<'_>, Error> {
        if self.is_blank() {
            return Ok(Document::empty(self.format()));
        }
        Document::read(self.format(), &self.text).map_err(|error| self.refusal(error))
    }

    /// Its tree and that of another version, which is quicker than reading each alone.
    pub fn read_with<'a>(
        &'a self,
        other: &'a Stored<'_>,
    ) -> Result<(Document<'a>, Document<'a>), Error> {
        let base = self.read()?;
        let side = match self.is_blank() || other.is_blank() {
            true => other.read()?,
            false => base.read_version(&other.text).map_err(|error| other.refusal(error))?,
        };
        Ok((base, side))
    }

    /// Its bytes. A character that the encoding lacks becomes a reference where XML allows one.
    pub fn encode(&self) -> Result<Cow<'_, [u8]>, Error> {
        let is_xml = matches!(self.schema.syntax(&self.name, &self.start), Syntax::Xml);
        let encode = if is_xml { pleach_xml::encode } else { pleach_xml::encode_plain };
        encode(&self.text, self.encoding).map_err(|error| Error {
            input: None,
            position: Some(error.position()),
            cause: Cause::Encode(error),
        })
    }

    /// Another version of the document, stored the same way.
    pub fn with_text(&self, text: String) -> Stored<'static> {
        let (name, schema, start) = (self.name.clone(), self.schema.clone(), self.start.clone());
        let Self { limits, version, encoding, .. } = *self;
        let (xml, text) = (Xml::with_limits(limits.into()), Cow::Owned(text));
        Stored { name, schema, start, xml, limits, version, text, encoding, warning: None }
    }

    pub(super) fn in_encoding(self, encoding: Encoding) -> Self {
        Self { encoding, ..self }
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn limits(&self) -> &Limits {
        &self.limits
    }

    pub(super) fn is_blank(&self) -> bool {
        self.text.trim_ascii_start().is_empty()
    }

    fn refusal(&self, error: ReadError) -> Error {
        let position = Some(Position::of(&self.text, error.offset));
        Error { input: Some(self.version), position, cause: Cause::Read(error) }
    }
}
