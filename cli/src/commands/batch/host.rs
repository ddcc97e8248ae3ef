//! Gives a batch the schemas and policies that a single merge would have.

use std::fs::File;
use std::path::Path;

use pleach_collections::{Flags, Host, Mapping, Problem, Treatment};
use pleach_documents::Cause;
use pleach_schemas::{Schema, Syntax};

use crate::failure::Failure;
use crate::limits;
use crate::memory::Bytes;
use crate::selection::{SchemaArgs, Selector, load_schema, with_slashes};

/// The built-in schema of files that have no other.
const PLAIN_TEXT: &str = "text";

pub(super) struct Chooser {
    selector: Selector,
    /// What tells documents from other files, unless `--schema` sets `.pleach.toml` aside.
    configured: Option<Selector>,
    /// Whether `--schema` names a schema of a text format, and so asks for all text to use it.
    is_for_text: bool,
}

impl Chooser {
    pub fn new(flags: &SchemaArgs) -> Result<Self, Failure> {
        let given = flags.schema.as_deref().map(load_schema).transpose()?;
        let is_for_text =
            |schema: &Schema| matches!(schema.syntax("a.xml", "<a/>"), Syntax::Text(_));
        Ok(Self {
            selector: Selector::new(flags)?,
            configured: given
                .is_none()
                .then(|| Selector::new(&SchemaArgs::default()))
                .transpose()?,
            is_for_text: given.as_ref().is_some_and(is_for_text),
        })
    }

    /// A flag that is meant for the documents must not make source code merge by word.
    fn is_document(&self, path: &Path, start: &str) -> Result<bool, Failure> {
        if self.is_for_text || Schema::for_document(&with_slashes(path), start).name() != PLAIN_TEXT
        {
            return Ok(true);
        }
        self.configured.as_ref().map_or(Ok(false), |selector| selector.is_document(path, start))
    }
}

impl Host for Chooser {
    fn treatment(&self, path: &Path, start: &str) -> Result<Treatment, Problem> {
        let schema = self.is_document(path, start)?.then(|| self.selector.select(path, start));
        Ok(Treatment::new(schema.transpose()?, self.selector.policy(path, start)?))
    }

    fn map(&self, file: &File, size: u64) -> Option<Mapping> {
        Some(Box::new(Bytes::map(file, size)?))
    }

    fn hint(&self, cause: &Cause) -> Option<&'static str> {
        limits::hint_for(cause)
    }
}

/// The flags in a form that holds in any working folder.
pub(super) fn flags(args: &SchemaArgs) -> Flags {
    let anchored = |schema: &String| match std::path::absolute(schema) {
        Ok(file) if Schema::is_file_reference(schema) => file.to_string_lossy().into_owned(),
        _ => schema.clone(),
    };
    let mut flags = Flags::default();
    flags.schema = args.schema.as_ref().map(anchored);
    flags.unit.clone_from(&args.unit);
    flags.resolve = args.resolve.as_ref().map(|policy| policy.name().to_owned());
    flags
}
