//! From operations over base positions to the pieces of their result.

use std::cmp::Reverse;
use std::ops::Range;

use super::log::{Run, RunKind};
use super::pieces::{self, Lane, Piece};
use super::{Fault, LogError};

/// The pieces that `runs` make of a base of `base_length` bytes. The runs are in range and sorted
/// by place, and the store of new text holds their insertions in that order. Lane `n` is that of
/// the `n`th move. An error names a run by its index.
pub(super) fn arrange(base_length: u32, runs: &[Run]) -> Result<Vec<Piece>, LogError> {
    let mut sweep = Sweep::new(runs);
    let mut stored = 0;
    let mut arrivals = 0;
    for (index, run) in runs.iter().enumerate() {
        sweep.advance(run.at)?;
        match run.kind {
            RunKind::Insert => {
                sweep.add(Item::Piece(Piece::new(stored..stored + run.length, Lane::INSERTED)));
                stored += run.length;
            }
            RunKind::Delete if run.at < sweep.deleted_until => return Err(Fault::Overlap.at(index)),
            RunKind::Delete => sweep.deleted_until = run.at + run.length,
            RunKind::Move { .. } => {
                arrivals += 1;
                sweep.add(Item::Arrival(Lane(arrivals)));
            }
        }
    }
    sweep.advance(base_length)?;
    sweep.finish()
}

#[derive(Clone, Copy)]
enum Item {
    Piece(Piece),
    Arrival(Lane),
}

struct Moved {
    range: Range<u32>,
    lane: Lane,
    run: usize,
}

/// Deals the base out to the lanes, from left to right.
struct Sweep {
    at: u32,
    deleted_until: u32,
    /// The moved ranges not yet reached, the next one last.
    ahead: Vec<Moved>,
    /// Those that hold the present place, the innermost last.
    open: Vec<Moved>,
    /// What each lane holds, and the run that moves it.
    lanes: Vec<(Vec<Item>, Option<usize>)>,
}

impl Sweep {
    fn new(runs: &[Run]) -> Self {
        let mut lanes = vec![(Vec::with_capacity(2 * runs.len() + 1), None)];
        let mut ahead = Vec::new();
        for (index, run) in runs.iter().enumerate() {
            if let RunKind::Move { from } = run.kind {
                let lane = Lane(lanes.len() as u32);
                ahead.push(Moved { range: from..from + run.length, lane, run: index });
                lanes.push((Vec::new(), Some(index)));
            }
        }
        ahead.sort_by_key(|moved| (Reverse(moved.range.start), moved.range.end));
        Self { at: 0, deleted_until: 0, ahead, open: Vec::new(), lanes }
    }

    fn lane(&self) -> Lane {
        self.open.last().map_or(Lane::STAYS, |moved| moved.lane)
    }

    fn add(&mut self, item: Item) {
        let lane = self.lane();
        self.lanes[lane.index()].0.push(item);
    }

    /// A place at the edge of a moved range is outside it.
    fn advance(&mut self, to: u32) -> Result<(), LogError> {
        while self.at < to {
            while let Some(moved) = self.ahead.pop_if(|moved| moved.range.start == self.at) {
                if let Some(outer) = self.open.last()
                    && (outer.range.end < moved.range.end || outer.range == moved.range)
                {
                    return Err(Fault::Overlap.at(moved.run.max(outer.run)));
                }
                self.open.push(moved);
            }
            let next_start = self.ahead.last().map_or(to, |moved| moved.range.start);
            let end = self.open.last().map_or(to, |moved| moved.range.end).min(next_start).min(to);
            let start = self.at.max(self.deleted_until);
            if start < end {
                self.add(Item::Piece(Piece::new(start..end, self.lane())));
            }
            self.at = end;
            while self.open.pop_if(|moved| moved.range.end == end).is_some() {}
        }
        Ok(())
    }

    /// Reads the lanes from the top. One that is never reached arrives inside itself.
    fn finish(mut self) -> Result<Vec<Piece>, LogError> {
        let mut result = Vec::with_capacity(self.lanes[0].0.len());
        let mut enter = |lane: Lane| std::mem::take(&mut self.lanes[lane.index()]).0.into_iter();
        let mut stack = vec![enter(Lane::STAYS)];
        while let Some(items) = stack.last_mut() {
            match items.next() {
                Some(Item::Piece(piece)) => pieces::push(&mut result, piece),
                Some(Item::Arrival(lane)) => stack.push(enter(lane)),
                None => drop(stack.pop()),
            }
        }
        match self.lanes.iter().find_map(|(_, run)| *run) {
            Some(run) => Err(Fault::Cycle.at(run)),
            None => Ok(result),
        }
    }
}
