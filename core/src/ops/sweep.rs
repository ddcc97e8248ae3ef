//! Transforms two logs of a list in one pass over their runs.
//!
//! Two logs of one base need no weave: their positions already count what either deletes. The
//! outcome is that of a [`History`](super::History), at a fraction of the cost.

use super::log::{Body, Run, RunKind, take};

/// Each of two logs without moves restated over the result of the other, and the merged text.
/// `None` if they do not fit `base`.
pub(super) fn sweep(base: &str, logs: [&Body; 2]) -> Option<([Body; 2], String)> {
    let mut sides = logs.map(Side::new);
    let mut text =
        String::with_capacity(base.len() + logs[0].inserted.len() + logs[1].inserted.len());
    let mut done = 0;
    loop {
        let next = usize::from(sides[1].passed.turn() < sides[0].passed.turn());
        let other = sides[1 - next].passed;
        let side = &mut sides[next];
        let Some(&run) = side.passed.ahead.first() else { break };
        side.passed.pass();
        let at = run.at as usize;
        if done < at {
            text.push_str(base.get(done..at)?);
            done = at;
        }
        if run.kind == RunKind::Insert {
            base.is_char_boundary(at).then_some(())?;
            text.push_str(take(&mut side.inserted, run.length as usize));
            side.rebased.insert_run(other.place(run.at), run.length);
        } else {
            let deleted = take(&mut side.deleted, run.length as usize);
            (base.get(at..at + deleted.len())? == deleted).then_some(())?;
            done = done.max(at + deleted.len());
            side.delete(run, deleted, other);
        }
    }
    text.push_str(base.get(done..)?);
    Some((sides.map(|side| side.rebased), text))
}

struct Side<'l> {
    passed: Passed<'l>,
    /// The texts of the runs ahead.
    inserted: &'l str,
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
        Self { passed, inserted: &log.inserted, deleted: &log.deleted, rebased }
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
