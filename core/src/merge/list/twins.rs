//! Finds the insertions that several sides share, and those that cannot both stand.

use foldhash::{HashMap, HashMapExt, HashSet};
use smallvec::smallvec;

use super::List;
use super::cells::Cells;
use super::clashes::digests;
use super::insertions::{Entry, Insertion};
use super::marks::Marks;
use crate::conflict::ConflictKind;
use crate::content::digest::Digest;
use crate::content::keys::Keys;
use crate::content::{self, Cut};
use crate::diff::sequence;
use crate::log::{Edge, Impact, Op, Reach, Stuff};
use crate::rules::{Occurs, Order};
use crate::tree::{Kind, Node};
use crate::work;

/// A place with more pairs of insertions than this is searched for equal ones only.
const COMPARED_PAIRS: usize = 2500;

/// How the members of an entry become one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Accord {
    /// This member says all that the others do.
    Take(usize),
    /// They are one node, known by this identity, and merge with no base.
    Merge(Digest),
    /// They are rivals for a role that only one can have.
    Rivals(Digest),
}

/// Groups `insertions`, which come in the order of their cells, into entries in that order.
pub(super) fn join<'m>(
    list: &List<'m>,
    cells: &Cells<'m>,
    insertions: &[Insertion<'m>],
    marks: &mut Marks,
) -> Vec<Entry<'m>> {
    let parents = list.tracks.iter().map(|track| track.window.parent);
    let mut joiner = Joiner {
        list,
        cells,
        insertions,
        leaders: (0..insertions.len()).collect(),
        tracks: HashMap::new(),
        accords: HashMap::new(),
        marks,
    };
    let is_shared = insertions.iter().any(|it| it.track != insertions[0].track);
    let rekeyed = rekeyed(list, cells);
    if is_shared || !rekeyed.is_empty() {
        let base = (!list.is_two_way).then_some(list.base.parent);
        let keys = Keys::among(list.engine.inputs.rules, parents.chain(base));
        joiner.join_moved();
        joiner.join_keyed(&keys, &rekeyed);
        let mut first = 0;
        for place in insertions.chunk_by(|left, right| left.place == right.place) {
            if place.iter().any(|it| it.track != place[0].track) {
                joiner.join_texts(first..first + place.len());
                joiner.join_equal_nodes(first..first + place.len(), &keys);
            }
            first += place.len();
        }
        joiner.join_singletons(&keys);
        joiner.join_remarks();
        joiner.find_rival_replacements();
    }
    joiner.entries()
}

/// The children that a side gave another key: their cells, tracks and new versions.
fn rekeyed<'m>(list: &List<'m>, cells: &Cells<'m>) -> Vec<(usize, usize, Node<'m>)> {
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

struct Joiner<'j, 'm> {
    list: &'j List<'m>,
    cells: &'j Cells<'m>,
    insertions: &'j [Insertion<'m>],
    /// For each insertion, the one that leads its entry.
    leaders: Vec<usize>,
    /// For each leader with followers, their tracks.
    tracks: HashMap<usize, Vec<usize>>,
    /// For each leader, how its entry becomes one. `Take` counts among the insertions here.
    accords: HashMap<usize, Accord>,
    marks: &'j mut Marks,
}

impl<'m> Joiner<'_, 'm> {
    fn is_alone(&self, index: usize) -> bool {
        self.leaders[index] == index && !self.tracks.contains_key(&index)
    }

    /// Makes two insertions one entry, led by the earlier side's, if their tracks allow it.
    fn link(&mut self, one: usize, other: usize) -> Option<usize> {
        let (one, other) = (self.leaders[one], self.leaders[other]);
        let is_earlier = self.insertions[one].track < self.insertions[other].track;
        let (leader, follower) = if is_earlier { (one, other) } else { (other, one) };
        let track = self.insertions[follower].track;
        let is_taken = self.tracks.get(&leader).is_some_and(|tracks| tracks.contains(&track));
        if !self.is_alone(follower) || is_taken || track == self.insertions[leader].track {
            return None;
        }
        self.leaders[follower] = leader;
        self.tracks.entry(leader).or_default().push(track);
        Some(leader)
    }

    /// Links two insertions of which `larger` says all that the other does.
    fn link_under(&mut self, larger: usize, smaller: usize) {
        let shown = self.accords.get(&self.leaders[smaller]).copied();
        if let Some(leader) = self.link(larger, smaller)
            && shown.is_none_or(|shown| shown == Accord::Take(smaller))
        {
            self.accords.insert(leader, Accord::Take(larger));
        }
    }

    /// Insertions with one identity, each group in the order of the sides.
    fn groups(&self, identity: impl Fn(usize) -> Option<Digest>) -> Vec<(Digest, Vec<usize>)> {
        let mut known: Vec<_> = (0..self.insertions.len())
            .filter(|&index| self.is_alone(index))
            .filter_map(|index| Some((identity(index)?, self.insertions[index].track, index)))
            .collect();
        known.sort_unstable();
        let groups = known.chunk_by(|left, right| left.0 == right.0);
        // An identity that one side uses twice is none.
        let shared = groups.filter(|it| it.len() > 1 && it.windows(2).all(|it| it[0].1 != it[1].1));
        shared.map(|group| (group[0].0, group.iter().map(|it| it.2).collect())).collect()
    }

    fn join_moved(&mut self) {
        let moved =
            |index: usize| self.insertions[index].moved.map(|it| Digest(u64::from(it.old.0)));
        for (_, group) in self.groups(moved) {
            let place = self.insertions[group[0]].place;
            for &other in &group[1..] {
                if self.list.level.children != Order::Ordered
                    || self.insertions[other].place == place
                {
                    self.link(group[0], other);
                }
            }
        }
    }

    /// The node of an insertion that is new to this list.
    fn newcomer(&self, index: usize) -> Option<Node<'m>> {
        let insertion = self.insertions[index];
        insertion.node.filter(|_| insertion.moved.is_none_or(|it| it.reach == Reach::Across))
    }

    fn join_keyed(&mut self, keys: &Keys<'_>, rekeyed: &[(usize, usize, Node<'m>)]) {
        let list = self.list;
        let key = |index: usize| match self.insertions[index] {
            it if list.cut == Cut::Tokens => digests(list, it.track, it.span).first().copied(),
            _ => keys.of(self.newcomer(index)?),
        };
        let known: Vec<Option<Digest>> = (0..self.insertions.len()).map(key).collect();
        let groups = self.groups(|index| known[index]);
        if groups.is_empty() && rekeyed.is_empty() {
            return;
        }
        // A key that a side shares among siblings tells nothing.
        let mut repeated = HashSet::default();
        for track in &list.tracks {
            let mut seen = HashSet::default();
            let all = track.window.parent.children().filter_map(|child| keys.of(child));
            repeated.extend(all.filter(|&key| !seen.insert(key)));
        }
        for (key, group) in groups.into_iter().filter(|group| !repeated.contains(&group.0)) {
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

    fn mark_repeated_key(&mut self, key: Digest, cells: Vec<usize>) {
        let reason = "two different nodes would have the same key";
        let dispute = self.list.subject.at(key.0 as u32).dispute(ConflictKind::Constraint, reason);
        cells.into_iter().for_each(|cell| self.marks.add_cell(cell, dispute.clone()));
    }

    /// Makes `group` one entry, which has the accord `otherwise` if its members differ.
    fn unite(&mut self, group: &[usize], otherwise: Accord) {
        let said = |&index: &usize| self.insertions[index].node.map(Digest::of_node);
        let differ = group.iter().any(|index| said(index) != said(&group[0]));
        for &other in &group[1..] {
            self.link(group[0], other);
        }
        if differ {
            self.accords.insert(group[0], otherwise);
        }
    }

    /// Runs of text and tags at one place.
    fn join_texts(&mut self, place: std::ops::Range<usize>) {
        let (list, cells) = (self.list, self.cells);
        let act = |it: Insertion<'m>| cells.acts(it.cell)[it.track];
        let is_text = |it: Insertion<'m>| !matches!(act(it).op, Op::Insert(Stuff::Nodes, _));
        if list.cut == Cut::Tokens || !place.clone().any(|index| is_text(self.insertions[index])) {
            return;
        }
        let reach = (COMPARED_PAIRS / place.len()).max(2 * list.tracks.len());
        for one in place.clone() {
            for other in (one + 1..place.end).take(reach) {
                let (left, right) = (self.insertions[one], self.insertions[other]);
                if left.track == right.track || !is_text(left) && !is_text(right) {
                    continue;
                }
                let is_one_slot = cells.old(left.cell) == cells.old(right.cell);
                let clashes = match (act(left).op, act(right).op) {
                    (Op::InsertTag(..), Op::InsertTag(..)) => {
                        let tag = |it: Insertion<'m>| it.span.of(list.tracks[it.track].text());
                        if is_one_slot && tag(left) == tag(right) {
                            self.link(one, other);
                        }
                        false
                    }
                    (Op::InsertTag(..), _) => is_one_slot && self.splits_text(left, right),
                    (_, Op::InsertTag(..)) => is_one_slot && self.splits_text(right, left),
                    _ => {
                        !self.join_words(one, other)
                            && is_one_slot
                            && !act(left).op.replaces()
                            && !act(right).op.replaces()
                    }
                };
                if clashes {
                    let (kind, reason) =
                        (ConflictKind::Insert, "both sides added different text at one place");
                    let dispute =
                        list.text_subject(cells.old(left.cell).start).dispute(kind, reason);
                    self.marks.add(left.cell..right.cell + 1, dispute);
                }
            }
        }
    }

    /// Whether `tag` is part of a split, at which `text` could belong to either half.
    fn splits_text(&self, tag: Insertion<'m>, text: Insertion<'m>) -> bool {
        let slots = self.cells.touching(self.cells.old(tag.cell));
        let has = |edge| {
            let mut ops = slots.clone().map(|cell| self.cells.acts(cell)[tag.track].op);
            ops.any(|op| matches!(op, Op::InsertTag(it, _) if it == edge))
        };
        let op = self.cells.acts(text.cell)[text.track].op;
        matches!(op, Op::Insert(Stuff::Text, _))
            && !op.replaces()
            && has(Edge::Head)
            && has(Edge::Tail)
    }

    /// Links two runs of text if they are equal, or one holds the other, and says whether they are.
    fn join_words(&mut self, one: usize, other: usize) -> bool {
        let act = |index: usize| {
            self.cells.acts(self.insertions[index].cell)[self.insertions[index].track]
        };
        let said = |index: usize| {
            digests(self.list, self.insertions[index].track, self.insertions[index].span)
        };
        let (left, right) = (said(one), said(other));
        let may_nest = self.list.cut != Cut::Value && !self.list.is_two_way;
        // A replacement holds only the insertion that stands next to it, at that end.
        let holds =
            |large: (usize, &[Digest]), small: (usize, &[Digest])| match act(large.0).op.replaces()
            {
                _ if !may_nest || act(small.0).op.replaces() => false,
                true if large.0 < small.0 => large.1.ends_with(small.1),
                true => large.1.starts_with(small.1),
                false => sequence::holds_run(large.1, small.1),
            };
        let both_replace = act(one).op.replaces() && act(other).op.replaces();
        if left == right && (!both_replace || act(one).hunk == act(other).hunk) {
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

    /// Nodes without keys that two sides put at one place.
    fn join_equal_nodes(&mut self, place: std::ops::Range<usize>, keys: &Keys<'_>) {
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
            for (nth, &(in_left, in_right)) in common.iter().enumerate() {
                let (one, other) = (lefts[in_left], rights[in_right]);
                let is_new = |index: usize| self.insertions[index].moved.is_none();
                let leads = (in_left, in_right) == (nth, nth);
                let node = self.insertions[one].node;
                if is_new(one)
                    && is_new(other)
                    && node.is_some_and(|it| is_held || self.is_distinct(it, leads))
                {
                    self.link(one, other);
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

    /// Children that no input ever has twice under such a parent.
    fn join_singletons(&mut self, keys: &Keys<'_>) {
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

    /// Equal remarks before the members of one entry introduce it once.
    fn join_remarks(&mut self) {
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

    fn find_rival_replacements(&mut self) {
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
                let subject = crate::merge::dispute::Subject::in_base(old);
                let dispute =
                    subject.dispute(ConflictKind::Replace, "both sides replaced it, differently");
                self.marks.add(cells.overlapping(old.whole()), dispute);
            }
        }
    }

    fn entries(self) -> Vec<Entry<'m>> {
        let mut followers = HashMap::<usize, Vec<usize>>::new();
        for (index, &leader) in self.leaders.iter().enumerate().filter(|(index, it)| index != *it) {
            followers.entry(leader).or_default().push(index);
        }
        let leaders = (0..self.insertions.len()).filter(|&index| self.leaders[index] == index);
        leaders
            .map(|leader| {
                let mut indices = followers.remove(&leader).unwrap_or_default();
                indices.sort_by_key(|&index| self.insertions[index].track);
                let accord = match self.accords.get(&leader) {
                    Some(Accord::Take(shown)) => Accord::Take(
                        indices.iter().position(|it| it == shown).map_or(0, |it| it + 1),
                    ),
                    accord => accord.copied().unwrap_or(Accord::Take(0)),
                };
                let mut members = smallvec![self.insertions[leader]];
                smallvec::SmallVec::extend(
                    &mut members,
                    indices.iter().map(|&it| self.insertions[it]),
                );
                Entry { members, accord }
            })
            .collect()
    }
}

/// Whether `large` has every field and every child of `small`, in order, and the same text.
fn holds(large: Node<'_>, small: Node<'_>) -> bool {
    if Digest::of_prefix(large) != Digest::of_prefix(small) {
        return false;
    }
    let has_field = |field: &crate::format::Field| {
        let value = |node: Node<'_>, text: &str| Digest::of_value(node.document(), text);
        let own = large.field(field.name(small.head()));
        own.is_some_and(|own| value(large, own) == value(small, field.value(small.head())))
    };
    if content::has_text(large) || content::has_text(small) || small.children().next().is_none() {
        return Digest::of_node(large) == Digest::of_node(small);
    }
    let mut candidates = large.children();
    small.fields().iter().all(has_field)
        && work::deeper(|| small.children().all(|child| candidates.any(|it| holds(it, child))))
}
