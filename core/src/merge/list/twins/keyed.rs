//! Insertions that are known by a key, or by a name that stands only once.

use std::cell::LazyCell;

use foldhash::HashSet;

use super::keyless::holds;
use super::{Accord, Joiner};
use crate::conflict::ConflictKind;
use crate::content::digest::Digest;
use crate::content::keys::Keys;
use crate::content::{self, Cut};
use crate::log::{Impact, Op, Reach};
use crate::merge::list::List;
use crate::merge::list::cells::Cells;
use crate::merge::list::clashes::digests;
use crate::rules::Occurs;
use crate::tree::{Kind, Node};

/// A run is compared once for each of its nodes, so only up to this size.
const COMPARED_RUN_BYTES: u32 = 16 << 10;

/// The children that a side gave another key: their cells, tracks and new versions.
pub(super) fn rekeyed<'m>(list: &List<'m>, cells: &Cells<'m>) -> Vec<(usize, usize, Node<'m>)> {
    let rules = list.engine.inputs.rules;
    let acts = (0..cells.len())
        .flat_map(|cell| cells.acts(cell).iter().enumerate().map(move |it| (cell, it)));
    acts.filter_map(|(cell, (track, act))| match act.op {
        Op::Edit(log) if log.impact == Impact::Content && log.is_rekeyed => {
            let new = list.tracks[track].node(log.new);
            content::keys::apparent(rules, new).map(|_| (cell, track, new))
        }
        _ => None,
    })
    .collect()
}

/// The keys that some side has twice among the children.
fn repeated_keys(list: &List<'_>, keys: &Keys<'_>) -> HashSet<Digest> {
    let mut repeated = HashSet::default();
    for track in &list.tracks {
        let mut seen = HashSet::default();
        let all = track.window.parent.children().filter_map(|child| keys.of(child));
        repeated.extend(all.filter(|&key| !seen.insert(key)));
    }
    repeated
}

impl<'m> Joiner<'_, 'm> {
    /// The node of an insertion that is new to this list.
    fn newcomer(&self, index: usize) -> Option<Node<'m>> {
        let insertion = self.insertions[index];
        insertion.node.filter(|_| insertion.moved.is_none_or(|it| it.reach == Reach::Across))
    }

    pub(super) fn join_keyed(&mut self, keys: &Keys<'_>, rekeyed: &[(usize, usize, Node<'m>)]) {
        let list = self.list;
        let key = |index: usize| match self.insertions[index] {
            it if list.cut == Cut::Tokens => digests(list, it.track, it.span).first().copied(),
            _ => keys.of(self.newcomer(index)?),
        };
        let known: Vec<Option<Digest>> = (0..self.insertions.len()).map(key).collect();
        let groups = self.groups(|index| known[index]);
        // A key that a side shares among siblings tells nothing.
        let repeated = LazyCell::new(|| repeated_keys(list, keys));
        for (key, group) in groups {
            if !self.is_one_run(&group) && repeated.contains(&key) {
                continue;
            }
            let sources = group.iter().map(|&it| self.insertions[it].moved.map(|moved| moved.old));
            match sources.collect::<HashSet<_>>() {
                sources if sources.len() > 1 => {
                    let cells = group.iter().map(|&index| self.insertions[index].cell);
                    self.mark_repeated_key(key, cells.collect());
                }
                sources if sources.contains(&None) => self.unite(&group, Accord::Merge(key)),
                _ => {}
            }
        }
        if rekeyed.is_empty() {
            return;
        }
        let added = known
            .iter()
            .zip(self.insertions)
            .filter_map(|(key, it)| Some(((*key)?, it.cell, it.track)));
        let renamed =
            rekeyed.iter().filter_map(|&(cell, track, node)| Some((keys.of(node)?, cell, track)));
        let mut claims: Vec<_> =
            added.chain(renamed).filter(|it| !repeated.contains(&it.0)).collect();
        claims.sort_unstable();
        for claims in claims.chunk_by(|left, right| left.0 == right.0) {
            let is_rival = |it: &(Digest, usize, usize)| it.1 != claims[0].1 && it.2 != claims[0].2;
            if claims.iter().any(is_rival) && claims.iter().any(|it| !self.cells.is_slot(it.1)) {
                self.mark_repeated_key(claims[0].0, claims.iter().map(|it| it.1).collect());
            }
        }
    }

    /// Whether the sides made these insertions at one place, in runs with the same bytes.
    fn is_one_run(&self, group: &[usize]) -> bool {
        let run = |&index: &usize| {
            let (insertion, run) = (self.insertions[index], self.act(index).new);
            let text = run.of(self.list.tracks[insertion.track].text());
            (
                insertion.place,
                insertion.span.start - run.start,
                insertion.moved.map(|it| it.old),
                text,
            )
        };
        self.act(group[0]).new.len() <= COMPARED_RUN_BYTES
            && group[1..].iter().all(|other| run(other) == run(&group[0]))
    }

    fn mark_repeated_key(&mut self, key: Digest, cells: Vec<usize>) {
        let reason = "two different nodes would have the same key";
        let dispute = self.list.subject.at(key.0 as u32).dispute(ConflictKind::Constraint, reason);
        cells.into_iter().for_each(|cell| self.marks.add_cell(cell, dispute.clone()));
    }

    /// Children that no input ever has twice under such a parent.
    pub(super) fn join_singletons(&mut self, keys: &Keys<'_>) {
        let list = self.list;
        let name = |index: usize| {
            let node = self.newcomer(index).filter(|node| node.kind() != Kind::Remark)?;
            keys.of(node).is_none().then(|| Digest::of_bytes(node.name()))
        };
        for (name, group) in self.groups(name) {
            let nodes: Vec<Node<'m>> =
                group.iter().filter_map(|&it| self.insertions[it].node).collect();
            let parent = nodes[0].parent().map_or("", Node::name);
            let has_namesake = |node: &Node<'m>| {
                let mut siblings = node.parent().into_iter().flat_map(Node::children);
                siblings.any(|sibling| sibling != *node && sibling.name() == node.name())
            };
            if nodes.iter().any(has_namesake)
                || nodes
                    .iter()
                    .any(|&node| list.engine.inputs.rules.level(node).occurs == Some(Occurs::Many))
                || nodes.iter().any(|node| {
                    node.kind() == Kind::Group || node.parent().is_some_and(content::has_text)
                })
                || list.engine.inputs.ever_repeats(parent, nodes[0].name())
            {
                continue;
            }
            let is_moved = group.iter().any(|&index| self.insertions[index].moved.is_some());
            let is_value = |node: &Node<'m>| {
                node.head() == nodes[0].head()
                    && node.children().next().is_none()
                    && !node.inner().is_empty()
            };
            let largest =
                (0..nodes.len()).find(|&it| nodes.iter().all(|&other| holds(nodes[it], other)));
            let accord = match largest {
                _ if is_moved => Accord::Rivals(name),
                _ if list.is_two_way || nodes.iter().all(is_value) => Accord::Merge(name),
                Some(largest) => Accord::Take(group[largest]),
                None => Accord::Rivals(name),
            };
            self.unite(&group, accord);
        }
    }
}
