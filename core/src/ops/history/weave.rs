//! Every item that was ever inserted, in one order on which all peers agree.
//!
//! An item is a byte of text, or the mark of the place where a move arrives. Items are never taken
//! out or reordered: deletions and moves are notes on them, which a [`View`](super::view::View)
//! reads.

use super::Site;
use super::transaction::{Edit, Effect};

/// An item's offset in the store. It differs from peer to peer, so it never travels.
pub(super) type Item = u32;

/// A change's place in the order in which this peer integrated them. The base is the first.
pub(super) type ChangeIndex = usize;

const NONE: u32 = u32::MAX;

/// Neighbouring items with one fate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Segment {
    pub start: Item,
    pub length: u32,
    arrival: u32,
    /// The latest of the deletions that cover it.
    deletion: u32,
}

/// One insertion or mark, and its neighbours when it was made.
#[derive(Clone, Copy, Debug)]
struct Arrival {
    change: u32,
    site: Site,
    start: Item,
    left: Item,
    left_change: u32,
    right: Item,
    /// For a mark, the index of its move.
    moves: u32,
}

#[derive(Clone, Copy, Debug)]
struct Deletion {
    change: u32,
    earlier: u32,
}

/// A range of the weave that is shown at a mark.
#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub change: ChangeIndex,
    pub first: Item,
    pub last: Item,
}

#[derive(Clone, Debug)]
pub(super) struct Weave {
    /// The base, then each insertion as it came, and one byte for each mark.
    pub store: String,
    pub segments: Vec<Segment>,
    pub moves: Vec<Move>,
    arrivals: Vec<Arrival>,
    deletions: Vec<Deletion>,
}

/// What it takes to return a weave to an earlier state.
pub(super) struct Bookmark {
    segments: Vec<Segment>,
    lengths: [usize; 4],
}

impl Weave {
    pub fn new(base: &str) -> Self {
        let whole = Segment { start: 0, length: base.len() as u32, arrival: 0, deletion: NONE };
        let (left, right, moves) = (NONE, NONE, NONE);
        let arrival =
            Arrival { change: 0, site: Site(0), start: 0, left, left_change: 0, right, moves };
        Self {
            store: base.to_owned(),
            segments: (!base.is_empty()).then_some(whole).into_iter().collect(),
            moves: Vec::new(),
            arrivals: vec![arrival],
            deletions: Vec::new(),
        }
    }

    pub fn bookmark(&self) -> Bookmark {
        let lengths =
            [self.store.len(), self.moves.len(), self.arrivals.len(), self.deletions.len()];
        Bookmark { segments: self.segments.clone(), lengths }
    }

    pub fn rewind(&mut self, Bookmark { segments, lengths }: Bookmark) {
        self.segments = segments;
        self.store.truncate(lengths[0]);
        self.moves.truncate(lengths[1]);
        self.arrivals.truncate(lengths[2]);
        self.deletions.truncate(lengths[3]);
    }

    pub fn text(&self, segment: Segment) -> &str {
        &self.store[segment.start as usize..(segment.start + segment.length) as usize]
    }

    /// The change that inserted the segment.
    #[inline]
    pub fn author(&self, segment: Segment) -> ChangeIndex {
        self.arrivals[segment.arrival as usize].change as usize
    }

    /// The index of the move that arrives here, if the segment is a mark.
    #[inline]
    pub fn arriving(&self, segment: Segment) -> Option<usize> {
        let moves = self.arrivals[segment.arrival as usize].moves;
        (moves != NONE).then_some(moves as usize)
    }

    /// The changes that delete the segment.
    #[inline]
    pub fn deleters(&self, segment: Segment) -> impl Iterator<Item = ChangeIndex> {
        let find = |index: u32| self.deletions.get(index as usize);
        std::iter::successors(find(segment.deletion), move |deletion| find(deletion.earlier))
            .map(|deletion| deletion.change as usize)
    }

    /// Numbers the items as a site did that had the changes `known`.
    pub fn positions(&self, known: &[bool]) -> Positions {
        let mut positions = Positions { starts: Vec::with_capacity(self.segments.len()), count: 0 };
        for segment in self.segments.iter().filter(|segment| known[self.author(**segment)]) {
            positions.starts.push((positions.count, segment.start));
            positions.count += segment.length;
        }
        positions
    }

    /// Whether `edits` are in order, in range, on character boundaries, and not too long.
    pub fn admits(&self, edits: &[Edit], positions: &Positions) -> bool {
        let is_place = |at: u32| match positions.item(at) {
            Some(item) => self.store.is_char_boundary(item as usize),
            None => at == positions.count,
        };
        let (mut done, mut stored) = (0, self.store.len());
        edits.iter().all(|edit| {
            let in_order = done <= edit.at && is_place(edit.at);
            done = edit.at;
            let whole = match &edit.effect {
                Effect::Insert(text) => {
                    stored += text.len();
                    !text.is_empty()
                }
                Effect::Delete(length) => {
                    done = done.saturating_add(*length);
                    *length > 0 && is_place(done)
                }
                Effect::Move(first, last) => {
                    stored += 1;
                    first <= last && is_place(*first) && is_place(last.saturating_add(1))
                }
            };
            in_order && whole && stored < NONE as usize
        })
    }

    /// Adds edits that it [admits](Self::admits), in one sweep. Their changes are numbered from
    /// `known.len()`.
    pub fn integrate(&mut self, site: Site, edits: &[Edit], known: &[bool], positions: &Positions) {
        let ends = edits.iter().filter_map(|edit| match edit.effect {
            Effect::Move(first, last) => Some([first, last + 1]),
            _ => None,
        });
        let mut cuts: Vec<u32> = ends.flatten().collect();
        cuts.sort_unstable_by(|one, other| other.cmp(one));
        let mut rest = std::mem::take(&mut self.segments);
        self.segments.reserve(rest.len() + 2 * edits.len() + cuts.len());
        self.arrivals.reserve(edits.len());
        rest.reverse();
        let mut sweep = Sweep { weave: self, rest, known, cuts, at: 0, left: (NONE, 0) };
        for edit in edits {
            let change = known.len() as u32 + edit.change;
            sweep.advance(edit.at, None);
            match &edit.effect {
                Effect::Delete(length) => sweep.advance(edit.at + length, Some(change)),
                Effect::Insert(text) => sweep.arrive(site, change, text, NONE),
                Effect::Move(first, last) => {
                    let [first, last] = [*first, *last].map(|at| positions.item(at).unwrap_or(0));
                    sweep.arrive(site, change, "\0", sweep.weave.moves.len() as u32);
                    sweep.weave.moves.push(Move { change: change as usize, first, last });
                }
            }
        }
        sweep.advance(positions.count, None);
        let rest = sweep.rest;
        self.segments.extend(rest.into_iter().rev());
    }
}

/// The items that one site knew, by position.
pub(super) struct Positions {
    starts: Vec<(u32, Item)>,
    count: u32,
}

impl Positions {
    pub fn item(&self, position: u32) -> Option<Item> {
        let index = self.starts.partition_point(|(start, _)| *start <= position).checked_sub(1)?;
        let (start, item) = self.starts[index];
        (position < self.count).then(|| item + (position - start))
    }
}

/// Copies the segments from left to right, adding one transaction's edits.
struct Sweep<'w> {
    weave: &'w mut Weave,
    /// The segments not yet copied, the next one last.
    rest: Vec<Segment>,
    known: &'w [bool],
    /// The positions at which a moved range starts or ends, the next one last.
    cuts: Vec<u32>,
    at: u32,
    /// The last item that the transaction knows or made, and its change.
    left: (Item, u32),
}

impl Sweep<'_> {
    fn advance(&mut self, to: u32, deleter: Option<u32>) {
        while self.at < to
            && let Some(mut segment) = self.rest.pop()
        {
            let author = self.weave.author(segment);
            if self.known[author] {
                while self.cuts.pop_if(|cut| *cut <= self.at).is_some() {}
                let room = self.cuts.last().map_or(to, |cut| to.min(*cut)) - self.at;
                if room < segment.length {
                    let (start, length) = (segment.start + room, segment.length - room);
                    self.rest.push(Segment { start, length, ..segment });
                    segment.length = room;
                }
                if let Some(change) = deleter {
                    self.weave.deletions.push(Deletion { change, earlier: segment.deletion });
                    segment.deletion = self.weave.deletions.len() as u32 - 1;
                }
                self.at += segment.length;
                self.left = (segment.start + segment.length - 1, author as u32);
            }
            self.weave.segments.push(segment);
        }
    }

    fn arrive(&mut self, site: Site, change: u32, text: &str, moves: u32) {
        let is_known = |segment: &&Segment| self.known[self.weave.author(**segment)];
        let right = self.rest.iter().rev().find(is_known).map_or(NONE, |segment| segment.start);
        let follows_own = self.left.1 as usize >= self.known.len();
        let passed = if follows_own { 0 } else { self.concurrent_before(site, right) };
        let weave = &mut *self.weave;
        weave.segments.extend(self.rest.drain(self.rest.len() - passed..).rev());

        let (start, length) = (weave.store.len() as u32, text.len() as u32);
        let (left, left_change) = self.left;
        let arrival = weave.arrivals.len() as u32;
        weave.store.push_str(text);
        weave.arrivals.push(Arrival { change, site, start, left, left_change, right, moves });
        weave.segments.push(Segment { start, length, arrival, deletion: NONE });
        self.left = (start + length - 1, change);
    }

    /// How many of the concurrent segments at this place go before the new one.
    ///
    /// Sites break a tie only between insertions with the same left neighbour, and what was later
    /// written into or before one of those goes with it. Comparing the sites of whatever stands
    /// next would depend on the order of arrival.
    fn concurrent_before(&self, site: Site, right: Item) -> usize {
        let mut passed = 0;
        let mut undecided = false;
        for (index, segment) in self.rest.iter().rev().enumerate() {
            let other = &self.weave.arrivals[segment.arrival as usize];
            if self.known[other.change as usize] {
                break;
            }
            if segment.start == other.start && self.known[other.left_change as usize] {
                if other.left != self.left.0 || other.site > site && other.right == right {
                    break;
                }
                undecided = other.site > site;
            }
            if !undecided {
                passed = index + 1;
            }
        }
        passed
    }
}
