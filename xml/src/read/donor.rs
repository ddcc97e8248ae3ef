//! Takes elements from trees that have read the same bytes already.

use pleach_core::{Kind, Node};

use super::{Reader, Traits};

/// A source of elements that need no reading.
pub(super) trait Donor<'d> {
    /// What it shares with the text at `offset`, where the reader has found a start tag. Offsets
    /// ascend.
    fn overlap_at(&mut self, offset: usize) -> Option<&mut Overlap<'d>>;
}

/// The donor with nothing to give.
pub(super) struct Nobody;

impl<'d> Donor<'d> for Nobody {
    #[inline]
    fn overlap_at(&mut self, _: usize) -> Option<&mut Overlap<'d>> {
        None
    }
}

/// A stretch of another document that has the text's bytes, and was read in the same context.
pub(super) struct Overlap<'d> {
    /// No later node starts before the offset last asked for.
    pub next: Option<Node<'d>>,
    /// Where it starts in the text.
    pub start: usize,
    /// Where it starts in the other document.
    pub source: usize,
    pub length: usize,
}

impl<'d> Donor<'d> for Overlap<'d> {
    #[inline]
    fn overlap_at(&mut self, _: usize) -> Option<&mut Self> {
        Some(self)
    }
}

impl<'d> Overlap<'d> {
    /// The node that starts where the text has `offset`.
    fn node_at(&mut self, offset: usize) -> Option<Node<'d>> {
        let target = self.source + offset.checked_sub(self.start)?;
        loop {
            let node = self.next?;
            let range = node.range();
            if range.start >= target {
                return (range.start == target).then_some(node);
            }
            let child = if range.end > target { node.children().next() } else { None };
            self.next = child
                .or_else(|| node.next_sibling())
                .or_else(|| node.ancestors().find_map(Node::next_sibling));
        }
    }
}

impl Reader<'_> {
    /// Takes the element here and the siblings after it from `overlap`, for as long as reading
    /// would give the same nodes. Tells whether there was any.
    pub(super) fn copy_elements(&mut self, overlap: &mut Overlap<'_>) -> bool {
        let from = self.offset;
        let (inherited, room) = (self.inherited(), self.limits.depth - self.open.len());
        let mut next = overlap.node_at(from);
        while let Some(element) = next
            && element.kind() == Kind::Branch
            && element.range().end <= overlap.source + overlap.length
            && Traits::from(element.tag()).holds_under(inherited)
            // A subtree is never deeper than it has nodes.
            && element.descendants().len() < room
        {
            let (mut traits, mut has_pair) = (Traits::from(element.tag()), false);
            for node in element.descendants() {
                traits = traits.with(node.tag().into(), true);
                has_pair |= node.kind() == Kind::Pair;
            }
            if has_pair {
                overlap.next = None;
                break;
            }
            let start = element.range().start - overlap.source + overlap.start;
            // Only the namespace check uses a survey's tree.
            if self.problems.is_none() || traits.has(Traits::NEEDS_SCOPE) {
                self.tree.copy(element, start);
            }
            self.offset = start + element.range().len();
            overlap.next = Some(element);
            next = element.next_sibling();
        }
        self.copied += self.offset - from;
        self.offset > from
    }
}
