//! Which files are documents, whether they are well-formed, and their logs.

use std::path::Path;

use pleach_core::ops::OpLog;
use pleach_core::{Document, Format, Policy};
use pleach_documents::{Inputs, Limits, Schema, is_binary, start_of};
use pleach_schemas::{Syntax, UnknownName};
use pleach_xml::Xml;

use crate::content::{Coding, Content, Delta};
use crate::error::{Error, Result};
use crate::names::{Digest, FilePath};
use crate::options::Options;

static XML: Xml = Xml::new();

/// How one file is treated.
pub(crate) struct Treatment<'p> {
    pub path: &'p FilePath,
    /// `None` for a file that is no document.
    schema: Option<Schema>,
    /// Whether it must be well-formed. A file that merely begins with a tag, as HTML does, need not.
    pub is_strict: bool,
    start: String,
    unit: Option<String>,
    pub policy: Policy,
}

impl<'p> Treatment<'p> {
    /// For the file at `path` under `root`, of which `versions` are some states.
    pub fn of(
        root: &Path,
        path: &'p FilePath,
        versions: &[&[u8]],
        options: &Options,
    ) -> Result<Self> {
        let start = start_of(versions.iter().copied()).into_owned();
        let settings = options.settings(&root.join(&path.0), &start)?;
        let is_xml = |start| {
            matches!(Schema::for_document(&path.0, start).syntax(&path.0, start), Syntax::Xml)
        };
        let is_declared = start.trim_start().starts_with("<?xml ");
        let is_named_as_prose = !is_xml("<a/>");
        // A property list has one name for its XML and its binary form.
        let is_named_as_xml = is_xml("") && !start.starts_with("bplist");
        let is_strict =
            settings.schema.is_some() || is_named_as_xml || is_declared && !is_named_as_prose;
        let is_text = || !versions.iter().copied().any(is_binary);
        let is_document = is_strict || (is_named_as_prose || is_xml(&start)) && is_text();
        let schema = is_document
            .then(|| settings.schema.unwrap_or_else(|| Schema::for_document(&path.0, &start)));
        let policy = settings.resolve.unwrap_or(Policy::Mark);
        Ok(Self { path, schema, is_strict, start, unit: settings.unit, policy })
    }

    /// The schema to merge under, with the unit and the policy.
    pub fn rules(&self) -> Result<Option<Schema>> {
        let Some(mut schema) = self.schema.clone() else { return Ok(None) };
        if let Some(unit) = &self.unit {
            schema = schema.with_unit(unit).map_err(|unknown: UnknownName| Error::Settings {
                cause: format!("{}: {unknown}", self.path),
                hint: unknown.hint().map(str::to_owned),
            })?;
        }
        Ok(Some(match self.policy {
            Policy::Mark => schema,
            _ => schema.with_policy(self.policy.clone()),
        }))
    }

    /// Refuses an ill-formed document.
    pub fn check(&self, bytes: &[u8]) -> Result<()> {
        let Some(schema) = self.schema.as_ref().filter(|_| self.is_strict) else { return Ok(()) };
        let inputs = Inputs::decode(&self.path.0, b"", &[bytes], schema, &Limits::DEFAULT)
            .map_err(|error| self.refusal(&error))?;
        inputs.read().map_err(|error| self.refusal(&error))?;
        // A merge takes a blank text for a document that is not there yet.
        if bytes.is_empty() && matches!(schema.syntax(&self.path.0, &self.start), Syntax::Xml) {
            let cause = "the document is empty".to_owned();
            return Err(Error::Document { place: format!("{}:1:1", self.path), cause, hint: None });
        }
        Ok(())
    }

    pub fn refusal(&self, error: &pleach_documents::Error) -> Error {
        let position = error.position().map(|it| format!(":{it}")).unwrap_or_default();
        Error::Document {
            place: format!("{}{position}", self.path),
            cause: error.cause().to_string(),
            hint: error.hint().map(str::to_owned),
        }
    }

    /// The schema and the format that read it, if it is a document.
    pub fn reader(&self) -> Option<(&Schema, &dyn Format)> {
        let schema = self.schema.as_ref()?;
        Some(match schema.syntax(&self.path.0, &self.start) {
            Syntax::Text(text) => (schema, text),
            _ => (schema, &XML),
        })
    }

    /// `new` as a log of `old` if it is a document, and else whole.
    pub fn content(&self, old: Option<&[u8]>, new: Vec<u8>) -> Content {
        let delta = |old: &[u8]| {
            let (schema, format) = self.reader()?;
            let ((_, base), (coding, side)) = (Coding::split(old), Coding::split(&new));
            let by_tree = Document::read(format, &base)
                .ok()
                .and_then(|base| OpLog::diff(&base, &base.read_version(&side).ok()?, schema).ok());
            let log = by_tree.or_else(|| OpLog::between(&base, &side).ok())?;
            Some(Content::Delta(Digest::of(old), Delta { log, coding, is_recorded: false }))
        };
        old.and_then(delta).unwrap_or(Content::Whole(new))
    }
}
