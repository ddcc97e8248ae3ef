//! Inserted nodes that are known by their content alone.

use std::ops::Range;

use foldhash::HashSet;

use super::{Accord, COMPARED_PAIRS, Joiner};
use crate::conflict::ConflictKind;
use crate::content;
use crate::content::digest::Digest;
use crate::content::keys::Keys;
use crate::diff::likeness::{self, Score};
use crate::diff::sequence;
use crate::merge::dispute::Subject;
use crate::merge::list::insertions::Insertion;
use crate::tree::{Kind, Node};
use crate::work;

/// The likeness from which two additions are taken for one, if they share so many words that
/// their siblings do not have.
const NEAR_COPY: Score = 0.8;
const NEAR_COPY_WORDS: Score = 7.0;

const REPLACED: &str = "both sides replaced it, differently";

impl<'m> Joiner<'_, 'm> {
    /// Two nearly equal nodes are one addition that a side went on editing: they cannot both stand.
    pub(super) fn find_near_copies(&mut self, place: Range<usize>, keys: &Keys<'_>) {
        let tracks = self.list.tracks.len();
        for (early, late) in (0..tracks).flat_map(|late| (0..late).map(move |early| (early, late)))
        {
            let of = |track: usize| -> (Vec<usize>, Vec<Node<'m>>) {
                let own = place
                    .clone()
                    .filter(|&it| self.insertions[it].track == track && self.is_alone(it));
                let new = own.filter(|&index| self.insertions[index].moved.is_none());
                new.filter_map(|it| Some((it, self.insertions[it].node?)))
                    .filter(|it| keys.of(it.1).is_none())
                    .unzip()
            };
            let ((lefts, left), (rights, right)) = (of(early), of(late));
            if left.is_empty() || right.is_empty() {
                continue;
            }
            let background = likeness::background(self.list.base.parent, &left);
            for it in likeness::candidates(&left, &right, &background) {
                let (one, other) = (left[it.old], right[it.new]);
                if it.score >= NEAR_COPY
                    && it.shared >= NEAR_COPY_WORDS
                    && one.name() == other.name()
                    && self.is_alone(lefts[it.old])
                    && let digests = [one, other].map(Digest::of_node)
                    && let Some(leader) = self.link(lefts[it.old], rights[it.new])
                    && digests[0] != digests[1]
                {
                    self.accords.insert(leader, Accord::Rivals(digests[0].beside(digests[1])));
                }
            }
        }
    }

    /// Nodes without keys that two sides put at one place.
    pub(super) fn join_equal_nodes(&mut self, place: Range<usize>, keys: &Keys<'_>) {
        let tracks = self.list.tracks.len();
        for (early, late) in (0..tracks).flat_map(|late| (0..late).map(move |early| (early, late)))
        {
            let of = |track: usize| -> (Vec<usize>, Vec<Digest>) {
                let own = place.clone().filter(|&index| self.insertions[index].track == track);
                let said = |index: usize| match self.is_alone(index)
                    || !self.accords.contains_key(&self.leaders[index])
                {
                    true => self.insertions[index].node.map(Digest::of_node),
                    false => Some(Digest(self.leaders[index] as u64)),
                };
                own.filter_map(|index| Some((index, said(index)?))).unzip()
            };
            let ((lefts, left), (rights, right)) = (of(early), of(late));
            let common = sequence::common(&left, &right);
            let is_held = common.len() == left.len().min(right.len()) || self.list.is_two_way;
            // Sides may have added the same nodes in different orders.
            let mut crossing = sequence::unique_pairs(&left, &right);
            crossing.retain(|pair| common.binary_search(pair).is_err());
            for (nth, &(in_left, in_right)) in common.iter().chain(&crossing).enumerate() {
                let (one, other) = (lefts[in_left], rights[in_right]);
                let is_new = |index: usize| self.insertions[index].moved.is_none();
                let leads = (in_left, in_right) == (nth, nth);
                let node = self.insertions[one].node;
                if !node
                    .is_some_and(|it| is_held && nth < common.len() || self.is_distinct(it, leads))
                {
                    continue;
                }
                // What one side moved here and another typed here is the moved node.
                match (is_new(one), is_new(other)) {
                    (true, true) => {
                        self.link(one, other);
                    }
                    (false, true) => self.link_under(one, other),
                    (true, false) => self.link_under(other, one),
                    (false, false) => {}
                }
            }
            if lefts.len() * rights.len() <= COMPARED_PAIRS {
                self.join_nested(&lefts, &rights, keys);
            }
        }
    }

    /// Whether a node that two differing runs share is one addition, and no boilerplate of each.
    fn is_distinct(&self, node: Node<'m>, leads: bool) -> bool {
        let digest = Digest::of_node(node);
        let siblings = self.list.base.parent.children().take(256);
        let mut lookalikes = siblings
            .filter(|it| it.name() == node.name() && it.text().len() <= 2 * node.text().len());
        let says_something = !node.inner().is_empty() || !node.fields().is_empty();
        says_something
            && (leads || node.kind() != Kind::Remark)
            && !lookalikes.any(|it| Digest::of_node(it) == digest)
    }

    fn join_nested(&mut self, lefts: &[usize], rights: &[usize], keys: &Keys<'_>) {
        for (&one, &other) in
            lefts.iter().flat_map(|one| rights.iter().map(move |other| (one, other)))
        {
            let fresh = |index: usize| {
                let insertion = self.insertions[index];
                insertion.node.filter(|_| self.is_alone(index) && insertion.moved.is_none())
            };
            let Some((left, right)) = fresh(one).zip(fresh(other)) else { continue };
            let is_record =
                |node: Node<'m>| node.children().next().is_some() && keys.of(node).is_none();
            if left.name() != right.name()
                || !is_record(left)
                || !is_record(right)
                || Digest::of_node(left) == Digest::of_node(right)
            {
                continue;
            }
            if holds(left, right) {
                self.link_under(one, other);
            } else if holds(right, left) {
                self.link_under(other, one);
            }
        }
    }

    /// Equal remarks before the members of one entry introduce it once.
    pub(super) fn join_remarks(&mut self) {
        for follower in (1..self.insertions.len()).rev().chain((1..self.insertions.len()).rev()) {
            let remark_before = |index: usize| {
                let (own, before) =
                    (self.insertions[index], self.insertions[index.checked_sub(1)?]);
                let remark = before
                    .node
                    .filter(|it| it.kind() == Kind::Remark && before.cell == own.cell)?;
                Some(Digest::of_node(remark))
            };
            let leader = self.leaders[follower];
            if leader != follower
                && remark_before(follower).is_some_and(|it| Some(it) == remark_before(leader))
            {
                self.link(leader - 1, follower - 1);
            }
        }
    }

    /// Where sides delete the same node and share none of what they put in its place, each has
    /// rewritten it, unless keys show the new nodes to be entries of their own.
    pub(super) fn find_rival_rewrites(&mut self, place: Range<usize>, keys: &Keys<'_>) {
        let (list, cells) = (self.list, self.cells);
        if !place.clone().all(|index| self.is_alone(index)) {
            return;
        }
        let is_new = |it: &&Insertion<'m>| {
            it.moved.is_none() && it.node.is_some_and(|it| it.kind() != Kind::Remark)
        };
        let new = || self.insertions[place.clone()].iter().filter(is_new);
        let (first, last) =
            (self.insertions[place.start].cell, self.insertions[place.end - 1].cell);
        let start =
            (0..first).rev().take_while(|&cell| cells.is_deleted(cell)).last().unwrap_or(first);
        let is_rewritten = |cell: usize| {
            let deleters = cells.acts(cell).iter().enumerate().filter(|(_, act)| act.op.deletes());
            let mut nodes = list.base.parent.outermost_in(cells.old(cell));
            deleters.filter(|(track, _)| new().any(|it| it.track == *track)).nth(1).is_some()
                && nodes.any(|it| {
                    it.kind() != Kind::Remark && list.engine.inputs.moves_of(it).next().is_none()
                })
        };
        let has_keyless = || new().filter_map(|it| it.node).any(|node| keys.of(node).is_none());
        if let Some(cell) = (start..last).find(|&cell| is_rewritten(cell)).filter(|_| has_keyless())
            && let Some(old) = list.base.parent.outermost_in(cells.old(cell)).next()
        {
            self.marks.add(
                cell.min(first)..last + 1,
                Subject::in_base(old).dispute(ConflictKind::Replace, REPLACED),
            );
        }
    }

    /// Two different nodes in the place of one conflict, whatever their keys.
    pub(super) fn find_rival_replacements(&mut self) {
        let (list, cells) = (self.list, self.cells);
        let replaced = |index: usize| {
            let insertion = self.insertions[index];
            let act = cells.acts(insertion.cell)[insertion.track];
            let old =
                list.base.parent.outermost_in(act.hunk).next().filter(|_| act.op.replaces())?;
            let is_moved =
                insertion.moved.is_some() || list.engine.inputs.moves_of(old).next().is_some();
            (insertion.node.is_some() && !is_moved).then_some(old)
        };
        for (_, group) in
            self.groups(|index| replaced(index).map(|old| Digest(u64::from(old.id().0))))
        {
            if let Some(old) = replaced(group[0]) {
                let subject = Subject::in_base(old);
                let dispute = subject.dispute(ConflictKind::Replace, REPLACED);
                self.marks.add(cells.overlapping(old.whole()), dispute);
            }
        }
    }
}

/// Whether `large` has every field and every child of `small`, in order, and the same text.
pub(super) fn holds(large: Node<'_>, small: Node<'_>) -> bool {
    if Digest::of_prefix(large) != Digest::of_prefix(small) {
        return false;
    }
    let fields = |node: Node<'_>| -> HashSet<Digest> { Digest::of_fields(node).collect() };
    if content::has_text(large) || content::has_text(small) || small.children().next().is_none() {
        return Digest::of_node(large) == Digest::of_node(small);
    }
    let mut candidates = large.children();
    fields(small).is_subset(&fields(large))
        && work::deeper(|| small.children().all(|child| candidates.any(|it| holds(it, child))))
}
