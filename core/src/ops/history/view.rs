//! The text that a set of changes makes of the weave.

use std::cmp::Reverse;
use std::ops::Range;

use foldhash::HashMap;

use super::weave::{ChangeIndex, Weave};
use crate::ops::pieces::{self, Lane, Lanes, Piece};

/// Which segments show, and in which order. Lane `n` is that of the weave's `n`th move.
pub(super) struct View {
    /// The offset in the text and the index of each segment that shows.
    pub shown: Vec<(u32, u32)>,
    /// The lane of each segment: that of the innermost move around it.
    pub lanes: Vec<Lane>,
    /// Where each lane is shown; `None` for one that does not apply, or is in or under a cycle.
    pub stretches: Vec<Option<Stretch>>,
}

#[derive(Clone)]
pub(super) struct Stretch {
    /// The index of the segment that marks the place.
    pub mark: usize,
    pub text: Range<u32>,
}

impl View {
    /// Of two moves of one range, that with the higher `rank` takes it.
    pub fn new<R: Ord>(weave: &Weave, active: &[bool], rank: impl Fn(ChangeIndex) -> R) -> Self {
        let lanes = lanes(weave, active, rank);
        let mut members = vec![Vec::new(); weave.moves.len() + 1];
        members[0].reserve(weave.segments.len());
        for (index, &segment) in weave.segments.iter().enumerate() {
            let stands = || !weave.deleters(segment).any(|change| active[change]);
            if active[weave.author(segment)] && (stands() || weave.arriving(segment).is_some()) {
                members[lanes[index].index()].push(index as u32);
            }
        }

        let mut shown = Vec::with_capacity(members[0].len());
        let mut stretches = vec![None; members.len()];
        let mut at = 0;
        let mut stack = vec![(members[0].iter(), 0, Stretch { mark: 0, text: 0..0 })];
        while let Some((rest, ..)) = stack.last_mut() {
            if let Some(&index) = rest.next() {
                let segment = weave.segments[index as usize];
                if let Some(lane) = weave.arriving(segment).map(|moves| moves + 1) {
                    let stretch = Stretch { mark: index as usize, text: at..at };
                    stack.push((members[lane].iter(), lane, stretch));
                } else {
                    shown.push((at, index));
                    at += segment.length;
                }
            } else if let Some((_, lane, Stretch { mark, text })) = stack.pop() {
                stretches[lane] = Some(Stretch { mark, text: text.start..at });
            }
        }
        Self { shown, lanes, stretches }
    }

    pub fn text(&self, weave: &Weave) -> String {
        let length = self.stretches[0].as_ref().map_or(0, |all| all.text.len());
        let mut text = String::with_capacity(length);
        text.extend(
            self.shown.iter().map(|(_, index)| weave.text(weave.segments[*index as usize])),
        );
        text
    }

    /// The moves of each cycle: every one arrives inside the range of the next.
    pub fn cycles(&self, weave: &Weave, active: &[bool]) -> Vec<Vec<ChangeIndex>> {
        let mut outer: Vec<Option<usize>> = vec![None; weave.moves.len()];
        for (segment, lane) in weave.segments.iter().zip(&self.lanes) {
            if let Some(moves) = weave.arriving(*segment)
                && active[weave.moves[moves].change]
                && self.stretches[moves + 1].is_none()
            {
                outer[moves] = lane.index().checked_sub(1);
            }
        }
        let mut cycles = Vec::new();
        for start in 0..outer.len() {
            let (mut path, mut moves) = (Vec::new(), start);
            while let Some(next) = outer[moves].take() {
                path.push(std::mem::replace(&mut moves, next));
            }
            if let Some(entry) = path.iter().position(|earlier| *earlier == moves) {
                cycles.push(path[entry..].iter().map(|moves| weave.moves[*moves].change).collect());
            }
        }
        cycles
    }

    /// This view's text as pieces of that of `earlier`, with the weave's store for new text.
    pub fn pieces_of(&self, earlier: &Self, weave: &Weave) -> Vec<Piece> {
        let mut offsets = vec![None; weave.segments.len()];
        for &(at, index) in &earlier.shown {
            offsets[index as usize] = Some(at);
        }
        let mut labels = Lanes::default();
        let mut carried = vec![None; self.stretches.len()];
        carried[0] = Some(Lane::STAYS);
        // What is in one lane in both views travels with that lane's mark.
        let mut label = |mut index: usize| {
            let mut path = Vec::new();
            let label = loop {
                let (before, after) = (earlier.lanes[index], self.lanes[index]);
                match (&self.stretches[after.index()], carried[after.index()]) {
                    (_, Some(label)) if before == after => break label,
                    (Some(stretch), _) if before == after => index = stretch.mark,
                    _ => break labels.pair(before, after),
                }
                path.push(after);
            };
            path.into_iter().for_each(|lane| carried[lane.index()] = Some(label));
            label
        };
        let mut result = Vec::with_capacity(self.shown.len());
        for &(_, index) in &self.shown {
            let segment = weave.segments[index as usize];
            let (source, lane) = match offsets[index as usize] {
                Some(at) => (at, label(index as usize)),
                None => (segment.start, Lane::INSERTED),
            };
            pieces::push(&mut result, Piece { source, length: segment.length, lane });
        }
        result
    }
}

/// Gives each segment to the move whose range starts last before it and has not ended.
fn lanes<R: Ord>(weave: &Weave, active: &[bool], rank: impl Fn(ChangeIndex) -> R) -> Vec<Lane> {
    let moves = || weave.moves.iter().enumerate().filter(|(_, moved)| active[moved.change]);
    let mut firsts: HashMap<_, _> = moves().map(|(_, moved)| (moved.first, 0)).collect();
    let mut lasts: HashMap<_, _> = moves().map(|(_, moved)| (moved.last, 0)).collect();
    if firsts.is_empty() {
        return vec![Lane::STAYS; weave.segments.len()];
    }
    for (index, segment) in weave.segments.iter().enumerate() {
        let last = segment.start + segment.length - 1;
        for found in [firsts.get_mut(&segment.start), lasts.get_mut(&last)].into_iter().flatten() {
            *found = index;
        }
    }
    let mut ranges: Vec<_> = moves()
        .map(|(index, it)| (firsts[&it.first], Reverse(lasts[&it.last]), rank(it.change), index))
        .collect();
    ranges.sort_unstable();

    let mut ahead = ranges.into_iter().peekable();
    let mut open = Vec::new();
    let lane_of = |index| {
        while let Some((_, Reverse(last), _, moves)) = ahead.next_if(|range| range.0 == index) {
            open.push((last, Lane(moves as u32 + 1)));
        }
        while open.pop_if(|(last, _)| *last < index).is_some() {}
        open.last().map_or(Lane::STAYS, |(_, lane)| *lane)
    };
    (0..weave.segments.len()).map(lane_of).collect()
}
