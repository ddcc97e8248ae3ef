//! Logs from two texts, and back to which bytes of one are which of the other.

use std::cmp::Reverse;
use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput};

use super::error::offset;
use super::pieces::{self, Lane, Piece};
use super::{LogError, OpLog};
use crate::log::Kept;

impl OpLog {
    /// A log from `base` to `side` that knows nothing of their format: it compares lines, then
    /// trims what changed lines share at their ends.
    pub fn between(base: &str, side: &str) -> Result<Self, LogError> {
        offset(base.len() + side.len())?;
        let input = InternedInput::new(base, side);
        let starts = |lines: &[imara_diff::Token]| {
            let mut starts = vec![0];
            for line in lines {
                starts.push(starts[starts.len() - 1] + input.interner[*line].len());
            }
            starts
        };
        let (old, new) = (starts(&input.before), starts(&input.after));
        let mut kept = Vec::new();
        let (mut base_done, mut side_done) = (0, 0);
        for hunk in Diff::compute(Algorithm::Histogram, &input).hunks() {
            let before = old[hunk.before.start as usize]..old[hunk.before.end as usize];
            let after = new[hunk.after.start as usize]..new[hunk.after.end as usize];
            let (prefix, suffix) = shared_ends(&base[before.clone()], &side[after.clone()]);
            kept.push(Kept {
                old: base_done,
                new: side_done,
                length: before.start + prefix - base_done,
            });
            (base_done, side_done) = (before.end - suffix, after.end - suffix);
        }
        kept.push(Kept { old: base_done, new: side_done, length: base.len() - base_done });
        Self::from_kept(base, side, kept, Vec::new())
    }

    /// The log in which `kept` survives, and the ranges `moved` of the base travel. An entry whose
    /// two texts differ, or that overlaps an earlier one, counts as not kept.
    pub(super) fn from_kept(
        base: &str,
        side: &str,
        mut kept: Vec<Kept>,
        mut moved: Vec<Range<usize>>,
    ) -> Result<Self, LogError> {
        offset(base.len())?;
        let side_length = offset(side.len())?;
        kept.retain(|&Kept { old, new, length }| {
            let text = base.get(old..old + length);
            length > 0 && text.is_some() && text == side.get(new..new + length)
        });
        kept.sort_by_key(|kept| kept.old);
        moved.sort_by_key(|range| (Reverse(range.start), range.end));

        let mut placed = Vec::with_capacity(kept.len());
        let mut open: Vec<(usize, Lane)> = Vec::new();
        let mut done = 0;
        for (range, at) in kept.iter().map(|kept| (kept.old..kept.old + kept.length, kept.new)) {
            if range.start < done {
                continue;
            }
            done = range.end;
            while let Some(next) = moved.pop_if(|next| next.start < range.end) {
                open.push((next.end, Lane(moved.len() as u32 + 1)));
            }
            while open.pop_if(|(end, _)| *end <= range.start).is_some() {}
            let lane = open.last().map_or(Lane::STAYS, |(_, lane)| *lane);
            placed.push((at as u32, Piece::new(range.start as u32..range.end as u32, lane)));
        }
        placed.sort_by_key(|(at, _)| *at);

        let mut all = Vec::with_capacity(2 * placed.len() + 1);
        let mut done = 0;
        for (at, piece) in placed {
            if done <= at {
                pieces::push(&mut all, Piece::new(done..at, Lane::INSERTED));
                pieces::push(&mut all, piece);
                done = at + piece.length;
            }
        }
        pieces::push(&mut all, Piece::new(done..side_length, Lane::INSERTED));
        Self::from_pieces(base, &all, side)
    }

    /// Which bytes of the result are which bytes of the base, in the order of the result.
    pub fn kept(&self) -> Vec<Kept> {
        let pieces = self.pieces();
        let kept = pieces::placed(&pieces).filter(|(_, piece)| !piece.is_inserted());
        let bytes = |(at, piece): (u32, Piece)| Kept {
            old: piece.source as usize,
            new: at as usize,
            length: piece.length as usize,
        };
        kept.map(bytes).collect()
    }
}

/// How many bytes two texts share at their start, and then at their end, in whole characters.
pub(super) fn shared_ends(old: &str, new: &str) -> (usize, usize) {
    fn shared(old: impl Iterator<Item = char>, new: impl Iterator<Item = char>) -> usize {
        old.zip(new).take_while(|(old, new)| old == new).map(|(old, _)| old.len_utf8()).sum()
    }
    let prefix = shared(old.chars(), new.chars());
    (prefix, shared(old[prefix..].chars().rev(), new[prefix..].chars().rev()))
}
