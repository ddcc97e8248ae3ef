//! Which items of two versions of a list are the same.

use std::ops::Range;

use super::Window;
use super::sequence::{self, Pair};
use crate::content::{self, Cut, Item, Part};
use crate::span::Span;
use crate::tree::Node;

/// What an item is paired with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Partner {
    Free,
    /// Known to be wholly new or wholly gone.
    Never,
    /// An item with the same key or content.
    Same(u32),
    /// An item that only resembles it.
    Like(u32),
    /// An item with the same bytes.
    Copy(u32),
}

/// One version of the list.
pub(super) struct Row<'d> {
    pub parent: Node<'d>,
    pub items: Vec<Item>,
    partners: Vec<Partner>,
}

impl<'d> Row<'d> {
    pub fn new(parent: Node<'d>, items: Vec<Item>) -> Self {
        Self { parent, partners: vec![Partner::Free; items.len()], items }
    }

    pub fn partner(&self, index: usize) -> Option<usize> {
        match self.partners[index] {
            Partner::Same(partner) | Partner::Like(partner) | Partner::Copy(partner) => {
                Some(partner as usize)
            }
            Partner::Free | Partner::Never => None,
        }
    }

    pub fn is_free(&self, index: usize) -> bool {
        self.partners[index] == Partner::Free
    }

    pub fn never_pair(&mut self, index: usize) {
        self.partners[index] = Partner::Never;
    }

    pub fn free(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        range.filter(|&index| self.is_free(index))
    }

    pub fn free_nodes(&self, range: Range<usize>) -> impl Iterator<Item = (usize, Node<'d>)> {
        self.free(range).filter_map(|index| Some((index, self.node(index)?)))
    }

    pub fn all(&self) -> Range<usize> {
        0..self.items.len()
    }

    pub fn node(&self, index: usize) -> Option<Node<'d>> {
        Some(self.parent.document().node(self.items.get(index)?.node()?))
    }

    pub fn text(&self, index: usize) -> &'d str {
        self.items[index].span.of(self.parent.document().text())
    }
}

/// The items between two pairs that keep their order.
#[derive(Clone, Debug)]
pub(super) struct Hunk {
    pub old: Range<usize>,
    pub new: Range<usize>,
}

pub(super) struct Matching<'d> {
    pub old: Row<'d>,
    pub new: Row<'d>,
    pub cut: Cut,
    stretches: Vec<Pair>,
}

impl<'d> Matching<'d> {
    /// The items of two lists, of which `stretches` are known to be the same.
    pub fn between(old: Window<'d>, new: Window<'d>, stretches: &[[Span; 2]], cut: Cut) -> Self {
        let row = |version: usize, window: Window<'d>| {
            let Some(last) = stretches.last() else {
                return Row::new(window.parent, content::items_in(window.parent, window.span, cut));
            };
            let (mut items, mut from) = (Vec::new(), window.span.start);
            for span in stretches.iter().map(|stretch| stretch[version]) {
                items.extend(content::items_in(window.parent, Span::new(from, span.start), cut));
                items.push(Item { span, part: Part::Stretch });
                from = span.end;
            }
            let rest = Span::new(last[version].end, window.span.end);
            items.extend(content::items_in(window.parent, rest, cut));
            Row::new(window.parent, items)
        };
        Self::of_rows(row(0, old), row(1, new), cut)
    }

    /// Two rows with nothing paired but their stretches.
    pub fn of_rows(mut old: Row<'d>, mut new: Row<'d>, cut: Cut) -> Self {
        let stretches = |row: &Row<'_>| -> Vec<usize> {
            row.all().filter(|&index| row.items[index].part == Part::Stretch).collect()
        };
        let stretches: Vec<Pair> = stretches(&old).into_iter().zip(stretches(&new)).collect();
        for &(in_old, in_new) in &stretches {
            old.partners[in_old] = Partner::Copy(in_new as u32);
            new.partners[in_new] = Partner::Copy(in_old as u32);
        }
        Self { old, new, cut, stretches }
    }

    pub fn nodes(&self, old: usize, new: usize) -> Option<(Node<'d>, Node<'d>)> {
        self.old.node(old).zip(self.new.node(new))
    }

    pub fn link(&mut self, old: usize, new: usize) {
        self.old.partners[old] = Partner::Same(new as u32);
        self.new.partners[new] = Partner::Same(old as u32);
    }

    /// Pairs two items if they have the same bytes.
    pub fn link_copies(&mut self, old: usize, new: usize) {
        if self.old.text(old) == self.new.text(new) {
            self.old.partners[old] = Partner::Copy(new as u32);
            self.new.partners[new] = Partner::Copy(old as u32);
        }
    }

    pub fn is_guessed(&self, old: usize) -> bool {
        matches!(self.old.partners[old], Partner::Like(_))
    }

    /// Pairs two nodes whose keys may differ.
    pub fn guess(&mut self, old: usize, new: usize) {
        self.old.partners[old] = Partner::Like(new as u32);
        self.new.partners[new] = Partner::Like(old as u32);
    }

    pub fn unlink(&mut self, old: usize, new: usize) {
        self.old.partners[old] = Partner::Free;
        self.new.partners[new] = Partner::Free;
    }

    pub fn are_copies(&self, old: usize, new: usize) -> bool {
        self.old.partners[old] == Partner::Copy(new as u32)
            || self.old.text(old) == self.new.text(new)
    }

    pub fn has_text(&self) -> bool {
        self.old.items.iter().chain(&self.new.items).any(|item| item.part == Part::Text)
    }

    /// Whether both versions still have a node to pair.
    pub fn has_free_nodes(&self) -> bool {
        [&self.old, &self.new].iter().all(|row| row.free_nodes(row.all()).next().is_some())
    }

    pub fn pairs(&self) -> impl Iterator<Item = Pair> {
        self.old.all().filter_map(|old| Some((old, self.old.partner(old)?)))
    }

    /// The pairs that stay in place. The others are reorders.
    pub fn anchors(&self) -> Vec<Pair> {
        let mut pairs = Vec::with_capacity(self.old.items.len());
        pairs.extend(self.pairs());
        if pairs.is_sorted_by_key(|pair| pair.1) {
            return pairs;
        }
        // A stretch never moves: whatever crosses one does.
        pairs.retain(|pair| {
            let before = self.stretches.partition_point(|stretch| stretch.0 < pair.0);
            before == self.stretches.partition_point(|stretch| stretch.1 < pair.1)
        });
        sequence::in_order(&pairs)
    }

    pub fn hunks(&self) -> Vec<Hunk> {
        let mut from = (0, 0);
        let ends = self.anchors().into_iter().chain([(self.old.items.len(), self.new.items.len())]);
        ends.filter_map(|to| {
            let hunk = Hunk { old: from.0..to.0, new: from.1..to.1 };
            from = (to.0 + 1, to.1 + 1);
            (!hunk.old.is_empty() || !hunk.new.is_empty()).then_some(hunk)
        })
        .collect()
    }
}
