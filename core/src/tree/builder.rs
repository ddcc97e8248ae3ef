//! Builds a tree in document order.

use std::ops::Range;

use super::{Kind, Node, Record, Tag, Tree};
use crate::span::Span;

/// A text too long for the 32-bit offsets of a [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the document is 4 GiB or larger")]
#[non_exhaustive]
pub struct TooLarge;

/// Collects the nodes that a [`Format`](crate::Format) finds in a text.
///
/// Offsets are bytes of that text, on character boundaries, and never go backwards. A node is
/// never empty, and neither starts nor ends with white space.
#[derive(Debug)]
pub struct TreeBuilder {
    records: Vec<Record>,
    /// The nodes not yet closed. The root stays until `finish`.
    open: Vec<u32>,
}

impl TreeBuilder {
    /// Starts a tree whose root spans `text`.
    pub fn new(text: &str) -> Result<Self, TooLarge> {
        let length = u32::try_from(text.len()).map_err(|_| TooLarge)?;
        Ok(Self::spanning(length))
    }

    pub(super) fn spanning(length: u32) -> Self {
        let whole = Span::new(0, length);
        let root = Record {
            whole,
            inner: whole,
            size: 1,
            to_parent: 0,
            tag: Tag::default(),
            kind: Kind::Root,
        };
        Self { records: vec![root], open: vec![0] }
    }

    /// Makes room for `nodes` more nodes.
    pub fn reserve(&mut self, nodes: usize) {
        self.records.reserve(nodes);
    }

    /// How many nodes are open, the root not counted.
    #[inline]
    pub fn depth(&self) -> usize {
        self.open.len() - 1
    }

    /// Opens a node whose content starts after `head`.
    #[inline]
    pub fn open(&mut self, kind: Kind, tag: Tag, head: Range<usize>) {
        let index = self.records.len() as u32;
        self.leaf(kind, tag, head.clone(), head.end..head.end);
        self.open.push(index);
    }

    /// Closes the innermost open node, whose content ends before `tail`.
    #[inline]
    pub fn close(&mut self, tail: Range<usize>) {
        if self.depth() > 0
            && let Some(index) = self.open.pop()
        {
            let size = self.records.len() as u32 - index;
            let record = &mut self.records[index as usize];
            record.inner.end = tail.start as u32;
            record.whole.end = tail.end as u32;
            record.size = size;
        }
    }

    /// Adds a node with no children. One that is all head, like `<a/>`, has its empty `inner` at
    /// its end.
    #[inline]
    pub fn leaf(&mut self, kind: Kind, tag: Tag, whole: Range<usize>, inner: Range<usize>) {
        let to_parent = self.distance_to_parent();
        self.records.push(Record {
            whole: whole.into(),
            inner: inner.into(),
            size: 1,
            to_parent,
            tag,
            kind,
        });
    }

    /// Adds `node` of another document with all below it, for text that stands here at `start`
    /// with the same bytes.
    #[inline]
    pub fn copy(&mut self, node: Node<'_>, start: usize) {
        let shift = (start as u32).wrapping_sub(node.whole().start);
        let shifted =
            |span: Span| Span::new(span.start.wrapping_add(shift), span.end.wrapping_add(shift));
        let first = self.records.len();
        let to_parent = self.distance_to_parent();
        self.records.extend(node.subtree_records().iter().map(|record| Record {
            whole: shifted(record.whole),
            inner: shifted(record.inner),
            ..*record
        }));
        self.records[first].to_parent = to_parent;
    }

    /// Ends the tree. Nodes still open are closed at the end of the text.
    pub fn finish(mut self) -> Tree {
        let end = self.records[0].whole.end as usize;
        while self.depth() > 0 {
            self.close(end..end);
        }
        self.records[0].size = self.records.len() as u32;
        Tree { records: self.records }
    }

    #[inline]
    fn distance_to_parent(&self) -> u32 {
        self.records.len() as u32 - self.open.last().copied().unwrap_or(0)
    }
}
