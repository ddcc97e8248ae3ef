//! Finds the insertions that several sides share, and those that cannot both stand.

mod keyed;
mod keyless;
mod texts;

use std::ops::Range;

use foldhash::{HashMap, HashMapExt};
use smallvec::SmallVec;

use super::List;
use super::cells::{Act, Cells};
use super::insertions::{Entry, Insertion};
use super::marks::Marks;
use crate::content::digest::Digest;
use crate::content::keys::Keys;
use crate::rules::Order;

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
    let rekeyed = keyed::rekeyed(list, cells);
    if is_shared || !rekeyed.is_empty() {
        let base = (!list.is_two_way).then_some(list.base.parent);
        let keys = Keys::among(list.engine.inputs.rules, parents.chain(base));
        joiner.join_moved();
        joiner.join_keyed(&keys, &rekeyed);
        let places = shared_places(insertions);
        for place in places.clone() {
            joiner.join_texts(place.clone());
            joiner.join_equal_nodes(place, &keys);
        }
        joiner.join_singletons(&keys);
        joiner.join_remarks();
        for place in places {
            joiner.find_near_copies(place.clone(), &keys);
            joiner.find_rival_rewrites(place, &keys);
        }
        joiner.find_rival_replacements();
    }
    joiner.entries()
}

/// The indices of the insertions at each place where several sides insert.
fn shared_places(insertions: &[Insertion<'_>]) -> impl Iterator<Item = Range<usize>> + Clone {
    let places = insertions.chunk_by(|left, right| left.place == right.place);
    let ranges = places.scan(0, |end, place| {
        *end += place.len();
        Some(*end - place.len()..*end)
    });
    ranges.filter(|place| {
        place.clone().any(|it| insertions[it].track != insertions[place.start].track)
    })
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
    fn act(&self, index: usize) -> Act<'m> {
        self.cells.acts(self.insertions[index].cell)[self.insertions[index].track]
    }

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
                let members: SmallVec<_> =
                    [leader].iter().chain(&indices).map(|&it| self.insertions[it]).collect();
                Entry { members, accord }
            })
            .collect()
    }
}
