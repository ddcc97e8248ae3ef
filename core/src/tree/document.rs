//! A text together with its tree and its format.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::{Kind, Node, NodeId, Tag, Tree, TreeBuilder};
use crate::format::{Format, ReadError};
use crate::rules::Rules;
use crate::span::Span;

/// One version of a document. It borrows its text, and is cheap to clone.
#[derive(Clone)]
pub struct Document<'t> {
    text: &'t str,
    pub(super) tree: Arc<Tree>,
    format: &'t dyn Format,
}

impl<'t> Document<'t> {
    /// Reads `text` in `format`.
    pub fn read(format: &'t dyn Format, text: &'t str) -> Result<Self, ReadError> {
        Ok(Self { text, tree: Arc::new(format.read(text, None)?), format })
    }

    /// Reads another version of this document. The result is that of [`Document::read`], but the
    /// format may skip what the two texts share.
    pub fn read_version<'v>(&self, text: &'v str) -> Result<Document<'v>, ReadError>
    where
        't: 'v,
    {
        let tree = Arc::new(self.format.read(text, Some(self))?);
        Ok(Document { text, tree, format: self.format })
    }

    /// Joins `text` with a `tree` that was built over that very text.
    pub fn from_tree(format: &'t dyn Format, text: &'t str, tree: Tree) -> Self {
        Self { text, tree: Arc::new(tree), format }
    }

    /// The document with no text: the base of sides that have no common ancestor.
    pub fn empty(format: &'t dyn Format) -> Self {
        Self { text: "", tree: Arc::new(TreeBuilder::spanning(0).finish()), format }
    }

    /// The whole text.
    #[inline]
    pub fn text(&self) -> &'t str {
        self.text
    }

    /// The format that read it.
    #[inline]
    pub fn format(&self) -> &'t dyn Format {
        self.format
    }

    /// The node that spans the whole text.
    pub fn root(&self) -> Node<'_> {
        self.node(NodeId(0))
    }

    /// Every node in document order, the root first.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node<'_>> {
        (0..self.tree.records.len() as u32).map(|index| self.node(NodeId(index)))
    }

    /// The deepest node that holds all of `range`. An empty range at a node's edge is outside it.
    pub fn node_around(&self, range: Range<usize>) -> Node<'_> {
        let span = Span::from(range);
        let starts_before = self.tree.records.partition_point(|record| {
            record.whole.start < span.start
                || record.whole.start == span.start && span.start < span.end
        });
        let last = self.node(NodeId(starts_before.saturating_sub(1) as u32));
        std::iter::once(last)
            .chain(last.ancestors())
            .find(|node| span.end <= node.whole().end && span.start < node.whole().end)
            .unwrap_or_else(|| self.root())
    }

    /// The same document with a [`Kind::Pair`] around each pair of siblings that `rules` bind.
    /// This is the tree that `rules` are asked about in a merge.
    pub fn paired(&self, rules: &dyn Rules) -> Self {
        if !rules.has_pairs() || self.nodes().any(|node| node.kind() == Kind::Pair) {
            return self.clone();
        }
        let mut builder = TreeBuilder::spanning(self.text.len() as u32);
        // The open nodes, innermost last: where each ends, and its tail.
        let mut tails: Vec<Range<usize>> = Vec::new();
        for node in self.nodes().skip(1) {
            let range = node.range();
            while let Some(tail) = tails.pop_if(|tail| tail.end <= range.start) {
                builder.close(tail);
            }
            let in_pair = tails.last().is_some_and(|tail| tail.is_empty());
            let partner = || {
                std::iter::successors(node.next_sibling(), |next| next.next_sibling())
                    .find(|next| next.kind() != Kind::Remark)
                    .filter(|next| !rules.starts_pair(*next))
            };
            if !in_pair
                && rules.starts_pair(node)
                && let Some(partner) = partner()
            {
                builder.open(Kind::Pair, Tag::default(), range.start..range.start);
                tails.push(partner.range().end..partner.range().end);
            }
            builder.open(node.kind(), node.tag(), range.start..node.inner_range().start);
            tails.push(node.inner_range().end..range.end);
        }
        while let Some(tail) = tails.pop() {
            builder.close(tail);
        }
        Self { tree: Arc::new(builder.finish()), ..self.clone() }
    }

    #[inline]
    pub(crate) fn node(&self, id: NodeId) -> Node<'_> {
        Node::new(self, id)
    }
}

impl fmt::Debug for Document<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Document({} bytes, {} nodes)", self.text.len(), self.tree.records.len())
    }
}
