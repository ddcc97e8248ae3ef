//! What the engine needs to know of a document format.

use std::borrow::Cow;
use std::error::Error;
use std::ops::{Deref, Range};

use smallvec::SmallVec;

use crate::rules::TextStyle;
use crate::span::Span;
use crate::tree::{Document, Node, Tree};

/// A syntax that reads as a tree. Only [`read`](Format::read) and [`name`](Format::name) are
/// required.
///
/// The engine writes a result by joining pieces of the inputs, so a format needs no writer.
pub trait Format: Sync {
    /// Finds the nodes of `text`. `like` is another version of it, whose nodes may be
    /// [copied](crate::TreeBuilder::copy) where the bytes are the same.
    fn read(&self, text: &str, like: Option<&Document<'_>>) -> Result<Tree, ReadError>;

    /// A node's name, such as an element's. Nodes of one sort have one name.
    fn name<'a>(&'a self, node: Node<'a>) -> &'a str;

    /// The named values in the head of a [`Branch`](crate::Kind::Branch).
    fn fields(&self, node: Node<'_>) -> Fields {
        Fields::starting_at(node.head().len())
    }

    /// What a piece of text or a field's value says, whichever way it is escaped.
    fn meaning<'t>(&self, text: &'t str) -> Cow<'t, str> {
        Cow::Borrowed(text)
    }

    /// The first escape in `text`. An escape is never cut in two.
    fn find_escape(&self, _text: &str) -> Option<Range<usize>> {
        None
    }

    /// How a node's text merges, where the syntax says so.
    fn text_style(&self, _node: Node<'_>) -> Option<TextStyle> {
        None
    }

    /// A node's identity among its siblings of that name, where the syntax gives it one.
    fn key<'a>(&'a self, _node: Node<'a>) -> Option<Cow<'a, str>> {
        None
    }

    /// The white space between two children of a node with no head, where no version shows any.
    fn separator<'a>(&'a self, _parent: Node<'a>) -> &'a str {
        "\n\n"
    }

    /// As [`Rules::rank`](crate::Rules::rank), where the syntax demands an order.
    fn rank(&self, _node: Node<'_>) -> Option<u32> {
        None
    }

    /// Whether a field or child of this name looks like an identifier. Of several, the one with
    /// the lowest rank is the key.
    fn key_rank(&self, _name: &str) -> Option<u8> {
        None
    }

    /// All that is wrong with `text`, a merge of versions of `base`.
    fn breaches(&self, text: &str, base: &Document<'_>) -> Vec<Breach> {
        match self.read(text, Some(base)) {
            Ok(_) => Vec::new(),
            Err(error) => vec![Breach::new(error.to_string()).at(error.offset..error.offset)],
        }
    }

    /// The same as [`breaches`](Format::breaches). `like` is the version that `text` seems to
    /// share most with, which a format may use to read less.
    fn breaches_beside(
        &self,
        text: &str,
        base: &Document<'_>,
        _like: &Document<'_>,
    ) -> Vec<Breach> {
        self.breaches(text, base)
    }
}

/// Why a text is not a document of its format.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct ReadError {
    /// The byte at which reading stopped.
    pub offset: usize,
    /// The format's own error.
    pub cause: Box<dyn Error + Send + Sync>,
}

impl ReadError {
    /// An error at the byte `offset`.
    pub fn new(offset: usize, cause: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self { offset, cause: cause.into() }
    }
}

/// A rule of a format or a schema that a document breaks.
///
/// A breach that a merge brings about becomes a conflict over the changes at its `places` and
/// `providers`. One that a side already has, with the same `cause`, is let through.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Breach {
    /// What is wrong, in plain words. It names the prefix, key or id, and no position.
    pub cause: String,
    /// The bytes at fault in the checked text.
    pub places: Vec<Range<usize>>,
    /// The bytes of the base that supplied what is now missing, such as a declaration.
    pub providers: Vec<Range<usize>>,
}

impl Breach {
    /// A breach with no place yet.
    pub fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), places: Vec::new(), providers: Vec::new() }
    }

    /// Adds a place in the checked text.
    #[must_use]
    pub fn at(mut self, place: Range<usize>) -> Self {
        self.places.push(place);
        self
    }

    /// Adds a provider in the base.
    #[must_use]
    pub fn provided_by(mut self, provider: Range<usize>) -> Self {
        self.providers.push(provider);
        self
    }
}

/// One named value in a node's head, such as an attribute. Offsets count from the head's start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub(crate) name: Span,
    pub(crate) value: Span,
    pub(crate) end: u32,
}

impl Field {
    /// A field that starts with `name`, and ends at `end`, after any closing quote.
    #[inline]
    pub fn new(name: Range<usize>, value: Range<usize>, end: usize) -> Self {
        Self { name: name.into(), value: value.into(), end: end as u32 }
    }

    /// Its name, given the head that it came from.
    #[inline]
    pub fn name<'t>(&self, head: &'t str) -> &'t str {
        self.name.of(head)
    }

    /// Its value as written, given the head that it came from.
    #[inline]
    pub fn value<'t>(&self, head: &'t str) -> &'t str {
        self.value.of(head)
    }

    /// Its bytes in the head.
    pub fn range(&self) -> Range<usize> {
        self.name.start as usize..self.end as usize
    }
}

/// The fields of one head, in order.
///
/// A head is a prefix (`<a`), fields with white space before each, and a suffix (`>` or `/>`).
/// The prefix is content: changing it renames the node. The suffix is layout.
#[derive(Clone, Debug)]
pub struct Fields {
    pub(crate) start: u32,
    list: SmallVec<[Field; 6]>,
}

impl Fields {
    /// No fields yet, in a head whose prefix ends at `prefix_end`.
    #[inline]
    pub fn starting_at(prefix_end: usize) -> Self {
        Self { start: prefix_end as u32, list: SmallVec::new() }
    }

    /// Adds the next field.
    #[inline]
    pub fn push(&mut self, field: Field) {
        self.list.push(field);
    }
}

impl Deref for Fields {
    type Target = [Field];

    #[inline]
    fn deref(&self) -> &[Field] {
        &self.list
    }
}
