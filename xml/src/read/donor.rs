//! Trees that have read some of the same bytes already.

use pleach_core::Node;

/// A source of elements that need no reading.
pub(super) trait Donor<'d> {
    /// A well-formed element with the bytes that the text has from `offset` on, where the reader
    /// has found a start tag. Offsets ascend.
    fn element_at(&mut self, offset: usize) -> Option<Node<'d>>;
}

/// The donor with nothing to give.
pub(super) struct Nobody;

impl<'d> Donor<'d> for Nobody {
    #[inline]
    fn element_at(&mut self, _: usize) -> Option<Node<'d>> {
        None
    }
}

/// A stretch of another document that is known to have the text's bytes.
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
    fn element_at(&mut self, offset: usize) -> Option<Node<'d>> {
        let target = self.source + offset.checked_sub(self.start)?;
        loop {
            let node = self.next?;
            let range = node.range();
            if range.start >= target {
                let is_inside = range.end <= self.source + self.length;
                return (range.start == target && is_inside).then_some(node);
            }
            let child = if range.end > target { node.children().next() } else { None };
            self.next = child
                .or_else(|| node.next_sibling())
                .or_else(|| node.ancestors().find_map(Node::next_sibling));
        }
    }
}
