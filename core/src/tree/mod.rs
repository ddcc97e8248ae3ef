//! Documents as flat arrays of nodes over their text.
//!
//! A node is a head, content and a tail. Text is not stored as nodes: it is whatever lies between
//! the children in a node's content, and is cut into words only where two versions differ.

mod builder;
mod document;
mod node;

pub use builder::{TooLarge, TreeBuilder};
pub use document::Document;
pub use node::{Children, Node};

use crate::span::Span;

/// What part a node plays, which decides how it merges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// The whole document.
    Root,
    /// A node between a head and a tail, such as an element. It may have fields and children.
    Branch,
    /// A node with neither head nor tail, such as a paragraph or a chapter of plain text.
    Group,
    /// Two siblings that [`Rules::starts_pair`](crate::Rules::starts_pair) binds together. Formats
    /// never make one.
    Pair,
    /// A comment, which stays with the sibling that follows it.
    Remark,
    /// Text in which every byte is content; it merges by line.
    Verbatim,
    /// A single value, such as a declaration.
    Leaf,
}

/// A small number that a format stores with a node, for its own use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Tag(pub u16);

/// A node's place in its tree's array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub u32);

/// Links are distances, so that a subtree can be copied to another tree by shifting its spans.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Record {
    whole: Span,
    inner: Span,
    /// Nodes in the subtree, this one included.
    size: u32,
    to_parent: u32,
    tag: Tag,
    kind: Kind,
}

/// The nodes of one text in document order, the root first. Made by a [`TreeBuilder`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    records: Vec<Record>,
}
