//! A handle on one node.

use std::fmt;
use std::ops::Range;

use super::{Document, Kind, NodeId, Record, Tag};
use crate::format::Fields;
use crate::span::Span;

/// A node of a [`Document`].
#[derive(Clone, Copy)]
pub struct Node<'d> {
    document: &'d Document<'d>,
    id: NodeId,
}

impl<'d> Node<'d> {
    #[inline]
    pub(super) fn new(document: &'d Document<'d>, id: NodeId) -> Self {
        Self { document, id }
    }

    /// The document that holds it.
    #[inline]
    pub fn document(self) -> &'d Document<'d> {
        self.document
    }

    /// What part it plays.
    #[inline]
    pub fn kind(self) -> Kind {
        self.record().kind
    }

    /// The number that its format gave it.
    #[inline]
    pub fn tag(self) -> Tag {
        self.record().tag
    }

    /// Its name, as [`Format::name`](crate::Format::name) gives it. The root has none, and a pair
    /// has that of its first child.
    pub fn name(self) -> &'d str {
        match self.kind() {
            Kind::Root => "",
            Kind::Pair => self.children().next().map_or("", Node::name),
            _ => self.document.format().name(self),
        }
    }

    /// Its bytes in the document.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.whole().range()
    }

    /// The bytes between its head and its tail.
    #[inline]
    pub fn inner_range(self) -> Range<usize> {
        self.inner().range()
    }

    /// Its head, content and tail, as written.
    #[inline]
    pub fn text(self) -> &'d str {
        self.whole().of(self.document.text())
    }

    /// Its content as written, children included.
    #[inline]
    pub fn inner_text(self) -> &'d str {
        self.inner().of(self.document.text())
    }

    /// What stands before its content, such as a start tag.
    #[inline]
    pub fn head(self) -> &'d str {
        self.head_span().of(self.document.text())
    }

    /// What stands after its content, such as an end tag.
    #[inline]
    pub fn tail(self) -> &'d str {
        self.tail_span().of(self.document.text())
    }

    /// The fields in its head.
    pub fn fields(self) -> Fields {
        match self.kind() {
            Kind::Branch => self.document.format().fields(self),
            _ => Fields::starting_at(self.head().len()),
        }
    }

    /// The value of the field called `name`, as written.
    pub fn field(self, name: &str) -> Option<&'d str> {
        let head = self.head();
        let fields = self.fields();
        fields.iter().find(|field| field.name(head) == name).map(|field| field.value(head))
    }

    /// The node that holds it; `None` for the root.
    #[inline]
    pub fn parent(self) -> Option<Self> {
        (self.id.0 > 0).then(|| self.at(self.id.0 - self.record().to_parent))
    }

    /// Its parent, that one's parent, and so on up to the root.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |node| node.parent())
    }

    /// The nodes directly inside it.
    #[inline]
    pub fn children(self) -> Children<'d> {
        Children { document: self.document, next: self.id.0 + 1, end: self.subtree_end() }
    }

    /// Every node inside it, in document order.
    pub fn descendants(self) -> impl ExactSizeIterator<Item = Self> {
        (self.id.0 + 1..self.subtree_end()).map(move |index| self.at(index))
    }

    /// The next child of its parent.
    #[inline]
    pub fn next_sibling(self) -> Option<Self> {
        let next = self.subtree_end();
        (next < self.parent()?.subtree_end()).then(|| self.at(next))
    }

    #[inline]
    pub(crate) fn id(self) -> NodeId {
        self.id
    }

    /// Its own id and those of all nodes inside it.
    #[inline]
    pub(crate) fn ids(self) -> Range<NodeId> {
        self.id..NodeId(self.subtree_end())
    }

    /// The ids of the nodes inside it.
    #[inline]
    pub(crate) fn ids_below(self) -> Range<NodeId> {
        NodeId(self.id.0 + 1)..NodeId(self.subtree_end())
    }

    /// The last child that starts before `offset`.
    pub(crate) fn child_before(self, offset: u32) -> Option<Self> {
        let below = &self.subtree_records()[1..];
        let count = below.partition_point(|record| record.whole.start < offset);
        let mut node = self.at(self.id.0 + count as u32);
        while node.id > self.id && node.id.0 - node.record().to_parent != self.id.0 {
            node = node.parent()?;
        }
        (count > 0).then_some(node)
    }

    /// The nodes inside it that lie within `span`, and within no other such node.
    pub(crate) fn outermost_in(self, span: Span) -> impl Iterator<Item = Self> {
        let below = &self.subtree_records()[1..];
        let skipped = below.partition_point(|record| record.whole.start < span.start);
        let mut next = self.id.0 + 1 + skipped as u32;
        std::iter::from_fn(move || {
            while next < self.subtree_end() && self.at(next).whole().start < span.end {
                let node = self.at(next);
                if node.whole().end <= span.end {
                    next = node.subtree_end();
                    return Some(node);
                }
                next += 1;
            }
            None
        })
    }

    #[inline]
    pub(crate) fn whole(self) -> Span {
        self.record().whole
    }

    #[inline]
    pub(crate) fn inner(self) -> Span {
        self.record().inner
    }

    #[inline]
    pub(crate) fn head_span(self) -> Span {
        Span::new(self.whole().start, self.inner().start)
    }

    #[inline]
    pub(crate) fn tail_span(self) -> Span {
        Span::new(self.inner().end, self.whole().end)
    }

    pub(super) fn subtree_records(self) -> &'d [Record] {
        &self.document.tree.records[self.id.0 as usize..self.subtree_end() as usize]
    }

    #[inline]
    fn subtree_end(self) -> u32 {
        self.id.0 + self.record().size
    }

    #[inline]
    fn at(self, index: u32) -> Self {
        Self { id: NodeId(index), ..self }
    }

    #[inline]
    fn record(self) -> &'d Record {
        &self.document.tree.records[self.id.0 as usize]
    }
}

/// Nodes are equal when they are the same node of the same document.
impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.record(), other.record())
    }
}

impl Eq for Node<'_> {}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?} {:?} at {:?}", self.kind(), self.name(), self.range())
    }
}

/// The children of a [`Node`], in document order.
#[derive(Clone, Debug)]
pub struct Children<'d> {
    document: &'d Document<'d>,
    next: u32,
    end: u32,
}

impl<'d> Iterator for Children<'d> {
    type Item = Node<'d>;

    #[inline]
    fn next(&mut self) -> Option<Node<'d>> {
        let child = (self.next < self.end).then(|| self.document.node(NodeId(self.next)))?;
        self.next = child.subtree_end();
        Some(child)
    }
}
