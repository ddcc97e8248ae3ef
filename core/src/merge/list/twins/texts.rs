//! Inserted runs of text, and the tags of wraps and splits.

use std::ops::Range;

use super::{COMPARED_PAIRS, Joiner};
use crate::conflict::ConflictKind;
use crate::content::Cut;
use crate::content::digest::Digest;
use crate::diff::sequence;
use crate::log::{Edge, Op, Stuff};
use crate::merge::list::clashes::digests;

impl<'m> Joiner<'_, 'm> {
    /// Compares the insertions at one place, where at least one of a pair is no run of nodes.
    pub(super) fn join_texts(&mut self, place: Range<usize>) {
        let is_nodes = |op: Op<_>| matches!(op, Op::Insert(Stuff::Nodes, _));
        if self.list.cut == Cut::Tokens || place.clone().all(|index| is_nodes(self.act(index).op)) {
            return;
        }
        let reach = (COMPARED_PAIRS / place.len()).max(2 * self.list.tracks.len());
        for one in place.clone() {
            for other in (one + 1..place.end).take(reach) {
                let (left, right) = (self.insertions[one], self.insertions[other]);
                let ops = (self.act(one).op, self.act(other).op);
                if left.track == right.track || is_nodes(ops.0) && is_nodes(ops.1) {
                    continue;
                }
                let slot = self.cells.old(left.cell);
                let is_one_slot = slot == self.cells.old(right.cell);
                let clashes = match ops {
                    (Op::InsertTag(..), Op::InsertTag(..)) => {
                        is_one_slot && !self.join_tags(one, other)
                    }
                    (Op::InsertTag(..), _) => is_one_slot && self.splits_text(one, other),
                    (_, Op::InsertTag(..)) => is_one_slot && self.splits_text(other, one),
                    _ => {
                        !self.join_words(one, other)
                            && is_one_slot
                            && !ops.0.replaces()
                            && !ops.1.replaces()
                    }
                };
                if clashes && [ops.0, ops.1].iter().any(|op| matches!(op, Op::InsertTag(..))) {
                    self.marks.add_restructures(self.list, self.cells, slot);
                } else if clashes {
                    let reason = "both sides added different text at one place";
                    let dispute =
                        self.list.text_subject(slot.start).dispute(ConflictKind::Insert, reason);
                    self.marks.add(left.cell..right.cell + 1, dispute);
                }
            }
        }
    }

    /// What the tag is that `track` inserts at `cell`, if it inserts one.
    fn tag_at(&self, cell: usize, track: usize) -> Option<(Edge, Digest)> {
        let Op::InsertTag(edge, node) = self.cells.acts(cell)[track].op else { return None };
        Some((edge, Digest::of_head(self.list.tracks[track].node(node))))
    }

    /// The tags that the side of an insertion puts at its slot.
    fn tags_beside(&self, index: usize) -> Vec<(Edge, Digest)> {
        let insertion = self.insertions[index];
        let slots = self.cells.touching(self.cells.old(insertion.cell));
        slots.filter_map(|cell| self.tag_at(cell, insertion.track)).collect()
    }

    /// Links two tags that are the same. Says whether they can be told apart or together: if the
    /// sides share only some of their tags here, how the rest nest would be a guess.
    fn join_tags(&mut self, one: usize, other: usize) -> bool {
        let said = |it: usize| self.tag_at(self.insertions[it].cell, self.insertions[it].track);
        if said(one) != said(other) {
            return true;
        }
        let agree = self.tags_beside(one) == self.tags_beside(other);
        if agree {
            self.link(one, other);
        }
        agree
    }

    /// Whether `tag` is part of a split, at which `text` could belong to either half.
    fn splits_text(&self, tag: usize, text: usize) -> bool {
        let has = |edge| self.tags_beside(tag).iter().any(|tag| tag.0 == edge);
        let op = self.act(text).op;
        matches!(op, Op::Insert(Stuff::Text, _))
            && !op.replaces()
            && has(Edge::Head)
            && has(Edge::Tail)
    }

    /// Links two runs of text if they are equal, or one holds the other, and says whether they are.
    fn join_words(&mut self, one: usize, other: usize) -> bool {
        let said =
            |it: usize| digests(self.list, self.insertions[it].track, self.insertions[it].span);
        let (left, right) = (said(one), said(other));
        let replaces = |index: usize| self.act(index).op.replaces();
        let may_nest = self.list.cut != Cut::Value && !self.list.is_two_way;
        // A replacement holds only the insertion that stands next to it, at that end.
        let holds = |large: (usize, &[Digest]), small: (usize, &[Digest])| match replaces(large.0) {
            _ if !may_nest || replaces(small.0) => false,
            true if large.0 < small.0 => large.1.ends_with(small.1),
            true => large.1.starts_with(small.1),
            false => sequence::holds_run(large.1, small.1),
        };
        let is_one_change =
            !replaces(one) || !replaces(other) || self.act(one).hunk == self.act(other).hunk;
        if left == right && is_one_change {
            self.link(one, other);
        } else if holds((one, &left), (other, &right)) {
            self.link_under(one, other);
        } else if holds((other, &right), (one, &left)) {
            self.link_under(other, one);
        } else {
            return false;
        }
        true
    }
}
