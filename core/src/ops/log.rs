//! The portable log.

use std::fmt;
use std::ops::Range;

use super::arrange::arrange;
use super::error::offset;
use super::normal::{self, Moves};
use super::pieces::{self, Piece};
use super::{Fault, Fingerprint, LogError};

/// One operation of an [`OpLog`]. Every position is a byte offset of the base, whatever the other
/// operations do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operation<'t> {
    /// New text arrives.
    Insert {
        /// Before which byte.
        at: usize,
        /// The new text.
        text: &'t str,
    },
    /// Text is deleted.
    Delete {
        /// Its first byte.
        at: usize,
        /// The deleted text.
        text: &'t str,
    },
    /// A range arrives from elsewhere, with all that other operations do inside it.
    Move {
        /// Before which byte.
        at: usize,
        /// The bytes that move.
        from: Range<usize>,
    },
}

impl Operation<'_> {
    /// Where it arrives, or starts to delete.
    pub fn at(&self) -> usize {
        let (Self::Insert { at, .. } | Self::Delete { at, .. } | Self::Move { at, .. }) = self;
        *at
    }

    /// The bytes of the base that it deletes or moves; for an insertion, none, at its place.
    pub fn taken(&self) -> Range<usize> {
        match self {
            Self::Insert { at, .. } => *at..*at,
            Self::Delete { at, text } => *at..at.saturating_add(text.len()),
            Self::Move { from, .. } => from.clone(),
        }
    }

    /// What keeps it from applying to `base`.
    fn fault_in(&self, base: &str) -> Option<Fault> {
        let taken = self.taken();
        let places = [self.at(), taken.start, taken.end];
        if places.iter().any(|place| *place > base.len()) || taken.end < taken.start {
            Some(Fault::OutOfRange)
        } else if matches!(self, Self::Delete { text, .. } if base.get(taken) != Some(text)) {
            Some(Fault::ContentDiffers)
        } else {
            let whole = places.iter().all(|place| base.is_char_boundary(*place));
            (!whole).then_some(Fault::InsideCharacter)
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum RunKind {
    Insert,
    Delete,
    Move { from: u32 },
}

/// An operation without its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Run {
    pub at: u32,
    pub length: u32,
    pub kind: RunKind,
}

/// Runs in the order of the base, and their texts end to end in that order.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Body {
    pub runs: Vec<Run>,
    pub inserted: String,
    pub deleted: String,
}

impl Body {
    #[inline]
    pub fn insert(&mut self, at: u32, text: &str) {
        self.inserted.push_str(text);
        self.insert_run(at, text.len() as u32);
    }

    /// Appends an insertion, but not its text. One that follows a deletion at once goes before it.
    #[inline]
    pub fn insert_run(&mut self, at: u32, length: u32) {
        let deletion = self.runs.pop_if(|last| last.deletes_until(at));
        let at = deletion.map_or(at, |deletion| deletion.at);
        match self.runs.last_mut() {
            Some(last) if last.kind == RunKind::Insert && last.at == at => last.length += length,
            _ => self.runs.push(Run { at, length, kind: RunKind::Insert }),
        }
        self.runs.extend(deletion);
    }

    /// Appends a deletion, but not its text.
    #[inline]
    pub fn delete_range(&mut self, range: Range<u32>) {
        let length = range.end - range.start;
        match self.runs.last_mut() {
            _ if length == 0 => {}
            Some(last) if last.deletes_until(range.start) => last.length += length,
            _ => self.runs.push(Run { at: range.start, length, kind: RunKind::Delete }),
        }
    }

    /// Takes the text of every deletion from `base`.
    pub fn fill_deleted(&mut self, base: &str) -> Option<()> {
        for run in self.runs.iter().filter(|run| run.kind == RunKind::Delete) {
            self.deleted.push_str(base.get(run.at as usize..(run.at + run.length) as usize)?);
        }
        Some(())
    }

    pub fn operations(&self) -> impl ExactSizeIterator<Item = Operation<'_>> {
        let (mut inserted, mut deleted) = (self.inserted.as_str(), self.deleted.as_str());
        self.runs.iter().map(move |run| {
            let (at, length) = (run.at as usize, run.length as usize);
            match run.kind {
                RunKind::Insert => Operation::Insert { at, text: take(&mut inserted, length) },
                RunKind::Delete => Operation::Delete { at, text: take(&mut deleted, length) },
                RunKind::Move { from } => {
                    Operation::Move { at, from: from as usize..from as usize + length }
                }
            }
        })
    }

    pub fn has_moves(&self) -> bool {
        self.runs.iter().any(|run| matches!(run.kind, RunKind::Move { .. }))
    }

    /// The result, given a base that the runs fit.
    pub fn result(&self, base: &str) -> Option<String> {
        if self.has_moves() {
            let pieces = arrange(base.len() as u32, &self.runs).ok()?;
            return pieces::text(&pieces, base, &self.inserted);
        }
        let mut result = String::with_capacity(base.len() + self.inserted.len());
        let mut done = 0;
        for operation in self.operations() {
            result.push_str(base.get(done..operation.at())?);
            if let Operation::Insert { text, .. } = operation {
                result.push_str(text);
            }
            done = operation.taken().end;
        }
        result.push_str(base.get(done..)?);
        Some(result)
    }
}

impl Run {
    #[inline]
    fn deletes_until(self, end: u32) -> bool {
        self.kind == RunKind::Delete && self.at + self.length == end
    }
}

/// Cuts the first `length` bytes off `text`.
#[inline]
pub(super) fn take<'t>(text: &mut &'t str, length: usize) -> &'t str {
    let (taken, rest) = text.split_at_checked(length).unwrap_or((text, ""));
    *text = rest;
    taken
}

/// What turns one text into another, in normal form: equivalent logs are equal.
///
/// It stands alone. It carries all that it inserts and deletes, so it has an inverse, and it knows
/// its base and its result by their fingerprints.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OpLog {
    pub(super) base: Fingerprint,
    pub(super) result: Fingerprint,
    pub(super) body: Body,
}

impl OpLog {
    /// The log that leaves `base` as it is.
    pub fn empty(base: &str) -> Self {
        let base = Fingerprint::of(base);
        Self { base, result: base, body: Body::default() }
    }

    /// The log of `operations` on `base`. They may come in any order; those that arrive at one
    /// place do so in the order given.
    pub fn new(base: &str, operations: &[Operation<'_>]) -> Result<Self, LogError> {
        check(operations.iter().cloned(), base)?;
        let (pieces, body) = arranged(offset(base.len())?, operations)?;
        Self::from_pieces(base, &pieces, &body.inserted)
    }

    /// As [`OpLog::new`], without the base at hand. What cannot be checked now is checked when the
    /// log is applied.
    pub fn from_parts(
        base: Fingerprint,
        result: Fingerprint,
        operations: &[Operation<'_>],
    ) -> Result<Self, LogError> {
        let base_length = offset(base.length)?;
        let (pieces, given) = arranged(base_length, operations)?;
        if pieces.iter().map(|piece| piece.length as usize).sum::<usize>() != result.length {
            return Err(LogError::OtherResult);
        }
        let body = normal::body(base_length, &pieces, &given.inserted, Moves::Fused);
        let body = Body { deleted: given.deleted, ..body.ok_or(LogError::OtherResult)? };
        Ok(Self { base, result, body })
    }

    pub(super) fn from_pieces(
        base: &str,
        pieces: &[Piece],
        inserted: &str,
    ) -> Result<Self, LogError> {
        let result = pieces::text(pieces, base, inserted).ok_or(LogError::OtherResult)?;
        offset(result.len())?;
        let body = normal::body(offset(base.len())?, pieces, inserted, Moves::Fused);
        let mut body = body.ok_or(LogError::OtherResult)?;
        body.fill_deleted(base).ok_or(LogError::OtherResult)?;
        Ok(Self { base: Fingerprint::of(base), result: Fingerprint::of(&result), body })
    }

    /// The text that it applies to.
    pub fn base(&self) -> Fingerprint {
        self.base
    }

    /// The text that it gives.
    pub fn result(&self) -> Fingerprint {
        self.result
    }

    /// Whether it has no operation.
    pub fn is_empty(&self) -> bool {
        self.body.runs.is_empty()
    }

    /// Its operations, in the order of the base.
    pub fn operations(&self) -> impl ExactSizeIterator<Item = Operation<'_>> {
        self.body.operations()
    }

    /// The result of the log on `base`.
    pub fn apply(&self, base: &str) -> Result<String, LogError> {
        self.fits(base)?;
        let result = self.body.result(base).filter(|text| Fingerprint::of(text) == self.result);
        result.ok_or(LogError::OtherResult)
    }

    /// Whether `base` is its base, and has all that it deletes.
    pub(super) fn fits(&self, base: &str) -> Result<(), LogError> {
        self.base.expect(Fingerprint::of(base))?;
        check(self.operations(), base)
    }

    /// The pieces of the result, over the base and the inserted text.
    pub(super) fn pieces(&self) -> Vec<Piece> {
        // Runs in normal form neither overlap nor form a cycle.
        arrange(self.base.length as u32, &self.body.runs).unwrap_or_default()
    }
}

impl fmt::Debug for OpLog {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.operations()).finish()
    }
}

fn check<'t>(operations: impl Iterator<Item = Operation<'t>>, base: &str) -> Result<(), LogError> {
    let mut faults = operations.enumerate();
    faults.find_map(|(index, it)| Some(it.fault_in(base)?.at(index))).map_or(Ok(()), Err)
}

/// The pieces that `operations` make, and the operations themselves, sorted.
fn arranged(
    base_length: u32,
    operations: &[Operation<'_>],
) -> Result<(Vec<Piece>, Body), LogError> {
    let mut order: Vec<usize> = (0..operations.len()).collect();
    order.sort_by_key(|index| operations[*index].at());
    let mut body = Body::default();
    let mut origins = Vec::with_capacity(order.len());
    for index in order {
        let operation = &operations[index];
        let taken = operation.taken();
        if operation.at().max(taken.end) > base_length as usize || taken.end < taken.start {
            return Err(Fault::OutOfRange.at(index));
        }
        let (kind, length) = match operation {
            Operation::Insert { text, .. } => {
                body.inserted.push_str(text);
                offset(base_length as usize + body.inserted.len())?;
                (RunKind::Insert, text.len())
            }
            Operation::Delete { text, .. } => {
                body.deleted.push_str(text);
                (RunKind::Delete, text.len())
            }
            Operation::Move { from, .. } => (RunKind::Move { from: from.start as u32 }, from.len()),
        };
        if length > 0 {
            body.runs.push(Run { at: operation.at() as u32, length: length as u32, kind });
            origins.push(index);
        }
    }
    match arrange(base_length, &body.runs) {
        Ok(pieces) => Ok((pieces, body)),
        Err(LogError::Operation { index, fault }) => Err(fault.at(origins[index])),
        Err(error) => Err(error),
    }
}
