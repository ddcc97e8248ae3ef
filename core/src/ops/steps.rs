//! Edits as an editor makes them, one after another, and their normal form.

use std::ops::Range;

use super::error::offset;
use super::pieces::{self, Lane, Lanes, Piece};
use super::{Fault, LogError, OpLog};

/// One edit of a sequence. Its positions are byte offsets of the text that the steps before it
/// left.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step<'t> {
    /// New text arrives.
    Insert {
        /// Before which byte.
        at: usize,
        /// The new text.
        text: &'t str,
    },
    /// Text is deleted.
    Delete {
        /// Its bytes.
        range: Range<usize>,
        /// What must stand there, if that is to be checked.
        text: Option<&'t str>,
    },
    /// A range moves.
    Move {
        /// Before which byte, counted while the range is still in its old place.
        at: usize,
        /// The bytes that move.
        from: Range<usize>,
    },
}

impl OpLog {
    /// The normal form of `steps` on `base`, in O(n log n) time for n insertions and deletions.
    pub fn normalize(base: &str, steps: &[Step<'_>]) -> Result<Self, LogError> {
        let attempt = |steps: &[Step<'_>]| -> Result<Result<Self, Fault>, LogError> {
            let (pieces, inserted) = Sorter::run(base, steps, Deleted::Dropped)?;
            let log = match Self::from_pieces(base, &pieces, &inserted) {
                Err(LogError::OtherResult) => return Ok(Err(Fault::InsideCharacter)),
                log => log?,
            };
            Ok(if deletes_as_said(base, steps)? { Ok(log) } else { Err(Fault::ContentDiffers) })
        };
        let mut fault = match attempt(steps)? {
            Ok(log) => return Ok(log),
            Err(fault) => fault,
        };
        // These faults show only in the outcome, so the step is found by bisection.
        let (mut good, mut bad) = (0, steps.len());
        while good + 1 < bad {
            let middle = good.midpoint(bad);
            match attempt(&steps[..middle])? {
                Ok(_) => good = middle,
                Err(earlier) => (bad, fault) = (middle, earlier),
            }
        }
        Err(fault.at(good))
    }
}

/// Whether each deletion that says what it deletes is right.
fn deletes_as_said(base: &str, steps: &[Step<'_>]) -> Result<bool, LogError> {
    if !steps.iter().any(|step| matches!(step, Step::Delete { text: Some(_), .. })) {
        return Ok(true);
    }
    let (pieces, inserted) = Sorter::run(base, steps, Deleted::KeptAtEnd)?;
    let Some(all) = pieces::text(&pieces, base, &inserted) else { return Ok(false) };
    let mut end = all.len();
    Ok(steps.iter().all(|step| {
        let Step::Delete { range, text } = step else { return true };
        end -= range.len();
        text.is_none_or(|text| all.get(end..end + range.len()) == Some(text))
    }))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Deleted {
    Dropped,
    /// Moved behind the text, before what was deleted earlier.
    KeptAtEnd,
}

/// A merge sort, whose merge is the composition of two runs of steps.
struct Sorter {
    deleted: Deleted,
    /// The length of the text, and that with what is kept behind it.
    length: u32,
    total: u32,
    inserted: String,
    lanes: Lanes,
    /// The pieces of the runs of steps not yet composed, end to end.
    pieces: Vec<Piece>,
    /// Where each of those runs starts.
    starts: Vec<usize>,
    scratch: Vec<Piece>,
}

impl Sorter {
    fn run(
        base: &str,
        steps: &[Step<'_>],
        deleted: Deleted,
    ) -> Result<(Vec<Piece>, String), LogError> {
        let length = offset(base.len())?;
        let mut sorter = Self {
            deleted,
            length,
            total: length,
            inserted: String::new(),
            lanes: Lanes::default(),
            pieces: vec![Piece::new(0..length, Lane::STAYS)],
            starts: vec![0],
            scratch: Vec::new(),
        };
        for (index, step) in steps.iter().enumerate() {
            if let Step::Insert { text, .. } = step {
                offset(base.len() + sorter.inserted.len() + text.len())?;
            }
            sorter.add(step).map_err(|fault| fault.at(index))?;
            for _ in 0..(index + 1).trailing_zeros() {
                sorter.compose_last_two();
            }
        }
        while sorter.starts.len() > 1 {
            sorter.compose_last_two();
        }
        sorter.pieces.retain(|piece| piece.length > 0);
        Ok((sorter.pieces, sorter.inserted))
    }

    fn add(&mut self, step: &Step<'_>) -> Result<(), Fault> {
        let (length, total) = (self.length, self.total);
        let place =
            |at: usize| (at <= length as usize).then_some(at as u32).ok_or(Fault::OutOfRange);
        let span = |range: &Range<usize>| match range.start <= range.end {
            true => Ok((place(range.start)?, place(range.end)?)),
            false => Err(Fault::OutOfRange),
        };
        let stays = |range| Piece::new(range, Lane::STAYS);
        self.starts.push(self.pieces.len());
        let (start, end, at) = match step {
            Step::Insert { at, text } => {
                let (at, stored, added) =
                    (place(*at)?, self.inserted.len() as u32, text.len() as u32);
                self.inserted.push_str(text);
                let new = Piece::new(stored..stored + added, Lane::INSERTED);
                self.pieces.extend([stays(0..at), new, stays(at..total)]);
                (self.length, self.total) = (length + added, total + added);
                return Ok(());
            }
            Step::Delete { range, .. } => {
                let (start, end) = span(range)?;
                self.length -= end - start;
                if self.deleted == Deleted::Dropped {
                    self.pieces.extend([stays(0..start), stays(end..total)]);
                    self.total = self.length;
                    return Ok(());
                }
                (start, end, length)
            }
            Step::Move { at, from } => {
                let (start, end) = span(from)?;
                (start, end, place(*at)?)
            }
        };
        let moved = Piece::new(start..end, self.lanes.fresh());
        self.pieces.extend(match at {
            _ if at <= start => [stays(0..at), moved, stays(at..start), stays(end..total)],
            _ if end <= at => [stays(0..start), stays(end..at), moved, stays(at..total)],
            _ => return Err(Fault::Cycle),
        });
        Ok(())
    }

    fn compose_last_two(&mut self) {
        let (Some(second), Some(&first)) = (self.starts.pop(), self.starts.last()) else { return };
        let (earlier, later) = self.pieces[first..].split_at(second - first);
        self.scratch.clear();
        pieces::compose(earlier, later, &mut self.lanes, &mut self.scratch);
        self.pieces.truncate(first);
        self.pieces.extend_from_slice(&self.scratch);
    }
}
