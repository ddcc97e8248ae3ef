//! Reads what a DTD or an XSD says about structure and identity, as a start for a merge schema.
//!
//! Elements go by their local names. Where one name is declared in several ways, only what all of
//! them agree on is kept.

mod dtd;
mod model;
mod xsd;
mod xsd_identity;

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use crate::Position;

/// A decoded DTD or XSD file.
#[derive(Clone, Debug)]
pub struct File {
    /// What errors call it.
    pub name: String,
    /// Its text.
    pub text: String,
}

/// Reads a module that a DTD or an XSD names. Its arguments are the relative path as written, and
/// the name of the [`File`] that it is written in. It is never asked for a URL or an absolute path.
pub type Loader<'l> = dyn FnMut(&str, &str) -> io::Result<File> + 'l;

/// Why a file is no DTD or XSD.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{file}:{position}: {cause}")]
pub struct ImportError {
    file: String,
    position: Position,
    cause: String,
}

impl ImportError {
    fn new(file: &File, offset: usize, cause: impl ToString) -> Self {
        let position = Position::of(&file.text, offset);
        Self { file: file.name.clone(), position, cause: cause.to_string() }
    }
}

/// What a DTD or an XSD declares.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Grammar {
    /// The elements, by local name.
    pub elements: BTreeMap<String, Element>,
    /// Each `xs:key`, `xs:unique` and `xs:keyref`.
    pub identities: Vec<Identity>,
    /// All that it declares and that is not here, in plain words.
    pub omissions: Vec<String>,
}

/// What may stand in an element.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Element {
    /// The sort of its content.
    pub content: Content,
    /// Its children, by local name.
    pub children: BTreeMap<String, Count>,
    /// The order that children keep: for each place, the names that stand only there.
    pub sequence: Vec<BTreeSet<String>>,
    /// Whether it is declared that order means nothing, as with `xs:all`.
    pub unordered: bool,
    /// Its attributes, by the name that they are written with.
    pub attributes: BTreeMap<String, Attribute>,
}

/// The sort of an element's content.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// Elements, nothing, or anything.
    #[default]
    Elements,
    /// Text with elements in it.
    Mixed,
    /// Text alone.
    Value(Value),
}

/// The sort of an attribute's value or an element's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// Any text.
    Text,
    /// One number, date, name or the like.
    Atom,
    /// A list of names.
    Tokens,
    /// An id.
    Id,
    /// An id that stands elsewhere in the document.
    Reference,
    /// A list of those.
    References,
}

/// How often a child may stand in its parent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Count {
    /// At least once.
    pub required: bool,
    /// Possibly more than once.
    pub repeats: bool,
}

/// An attribute of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attribute {
    /// The sort of its value.
    pub value: Value,
    /// Whether it must be there.
    pub required: bool,
}

/// An identity constraint of an XSD.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identity {
    /// Its name.
    pub name: String,
    /// The element inside which it holds.
    pub scope: String,
    /// The ways from the scope to the elements, such as `/a/b` or `//b`.
    pub selectors: Vec<String>,
    /// The ways from such an element to its values, such as `@a`, `b` or `.`.
    pub fields: Vec<String>,
    /// For a keyref, the name of its key.
    pub refers_to: Option<String>,
}

impl Grammar {
    /// Reads a DTD, with its parameter entities, conditional sections and modules.
    pub fn from_dtd(file: &File, loader: &mut Loader<'_>) -> Result<Self, ImportError> {
        dtd::read(file, loader)
    }

    /// Reads an XML Schema, with the files that it includes and imports.
    pub fn from_xsd(file: &File, loader: &mut Loader<'_>) -> Result<Self, ImportError> {
        xsd::read(file, loader)
    }
}

/// What an import leaves out, gathered by sort so that each sort takes one line.
#[derive(Default)]
struct Omissions(BTreeMap<&'static str, BTreeSet<String>>);

impl Omissions {
    const MOST_NAMED: usize = 8;

    fn note(&mut self, sort: &'static str, subject: impl Into<String>) {
        self.0.entry(sort).or_default().insert(subject.into());
    }

    fn into_lines(self) -> Vec<String> {
        let line = |(sort, subjects): (&str, BTreeSet<String>)| {
            let named: Vec<&str> = subjects.iter().take(Self::MOST_NAMED).map(|it| &**it).collect();
            match subjects.len() - named.len() {
                0 => format!("{sort}: {}", named.join(", ")),
                more => format!("{sort}: {} and {more} more", named.join(", ")),
            }
        };
        self.0.into_iter().map(line).collect()
    }

    /// Loads the module at `path`, or notes why not.
    fn load(&mut self, loader: &mut Loader<'_>, path: &str, from: &str) -> Option<File> {
        if path.contains(':') || path.starts_with(['/', '\\']) {
            self.note("modules at a URL or an absolute path, which are never loaded", path);
            return None;
        }
        let failed = |error: &io::Error| match error.kind() {
            io::ErrorKind::NotFound => format!("{path} (not found)"),
            other => format!("{path} ({other})"),
        };
        loader(path, from)
            .inspect_err(|it| self.note("modules that cannot be read", failed(it)))
            .ok()
    }
}

fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}
