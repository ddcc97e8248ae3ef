//! Transforms two logs of a list in one pass over their runs.
//!
//! Two logs of one base need no weave: their positions already count what either deletes. The
//! outcome is that of a [`History`](super::History), at a fraction of the cost.

use super::log::{Body, Run, RunKind, take};

/// Stretches up to this long are copied as a block of this length, which needs no branch on theirs.
const BLOCK: usize = 32;

/// Each of two logs without moves restated over the result of the other, and the merged text.
/// `None` if they do not fit `base`.
pub(super) fn sweep(base: &str, logs: [&Body; 2]) -> Option<([Body; 2], Vec<u8>)> {
    let mut sides = logs.map(Side::new);
    let inserted = logs[0].inserted.len() + logs[1].inserted.len();
    let mut text = Vec::with_capacity(base.len() + inserted + BLOCK);
    let mut done = 0;
    loop {
        let next = usize::from(sides[1].passed.turn() < sides[0].passed.turn());
        let other = sides[1 - next].passed;
        let side = &mut sides[next];
        let Some(&run) = side.passed.ahead.first() else { break };
        side.passed.pass();
        let (at, length) = (run.at as usize, run.length as usize);
        base.is_char_boundary(at).then_some(())?;
        append(&mut text, &base.as_bytes()[done..], at.saturating_sub(done));
        if run.kind == RunKind::Insert {
            append(&mut text, side.inserted, length);
            side.inserted = &side.inserted[length..];
            side.rebased.insert_run(other.place(run.at), run.length);
            done = done.max(at);
        } else {
            let deleted = take(&mut side.deleted, length);
            base.as_bytes()
                .get(at..at + length)?
                .iter()
                .copied()
                .eq(deleted.bytes())
                .then_some(())?;
            side.delete(run, deleted, other);
            done = done.max(at + length);
        }
    }
    text.extend_from_slice(&base.as_bytes()[done..]);
    Some((sides.map(|side| side.rebased), text))
}

/// Appends the first `length` bytes of `source`.
#[inline]
fn append(text: &mut Vec<u8>, source: &[u8], length: usize) {
    let end = text.len() + length;
    match source.first_chunk::<BLOCK>() {
        Some(block) if length <= BLOCK => text.extend_from_slice(block),
        _ => text.extend_from_slice(&source[..length]),
    }
    text.truncate(end);
}

struct Side<'l> {
    passed: Passed<'l>,
    /// The texts of the runs ahead.
    inserted: &'l [u8],
    deleted: &'l str,
    rebased: Body,
}

impl<'l> Side<'l> {
    fn new(log: &'l Body) -> Self {
        let rebased = Body {
            runs: Vec::with_capacity(log.runs.len()),
            inserted: log.inserted.clone(),
            deleted: String::with_capacity(log.deleted.len()),
        };
        let passed = Passed { ahead: &log.runs, shift: 0, deleted_until: 0 };
        Self { passed, inserted: log.inserted.as_bytes(), deleted: &log.deleted, rebased }
    }

    /// Deletes what the other side leaves of `run`, around what it inserts there.
    #[inline]
    fn delete(&mut self, run: Run, mut text: &str, mut other: Passed<'_>) {
        let (mut at, end) = (run.at, run.at + run.length);
        while at < end {
            while other.next_place() <= at {
                other.pass();
            }
            let is_gone = at < other.deleted_until;
            let until = end.min(if is_gone { other.deleted_until } else { other.next_place() });
            let part = take(&mut text, (until - at) as usize);
            if !is_gone {
                let place = other.place(at);
                self.rebased.delete_range(place..place + (until - at));
                self.rebased.deleted.push_str(part);
            }
            at = until;
        }
    }
}

/// The effect of a log's runs that lie to the left.
#[derive(Clone, Copy)]
struct Passed<'l> {
    ahead: &'l [Run],
    /// What they insert less what they delete, wrapping.
    shift: u32,
    deleted_until: u32,
}

impl Passed<'_> {
    #[inline]
    fn next_place(&self) -> u32 {
        self.ahead.first().map_or(u32::MAX, |run| run.at)
    }

    /// When the next run is due: by its place, and an insertion before a deletion.
    #[inline]
    fn turn(&self) -> u64 {
        let turn = |run: &Run| 2 * u64::from(run.at) + u64::from(run.kind != RunKind::Insert);
        self.ahead.first().map_or(u64::MAX, turn)
    }

    #[inline]
    fn pass(&mut self) {
        let Some((run, rest)) = self.ahead.split_first() else { return };
        if run.kind == RunKind::Insert {
            self.shift = self.shift.wrapping_add(run.length);
        } else {
            self.shift = self.shift.wrapping_sub(run.length);
            self.deleted_until = run.at + run.length;
        }
        self.ahead = rest;
    }

    /// Where the base's offset `at` is now.
    #[inline]
    fn place(&self, at: u32) -> u32 {
        at.max(self.deleted_until).wrapping_add(self.shift)
    }
}
