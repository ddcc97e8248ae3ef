//! Transforms two logs of a list in one pass over their runs.
//!
//! Two logs of one base need no weave: their positions already count what either deletes. The
//! outcome is that of a [`History`](super::History), at a fraction of the cost.

use super::log::{Body, Run, RunKind, take};

/// `log` restated over the result of `other`. Neither has a move.
pub(super) fn rebase(log: &Body, other: &Body, goes_first: bool) -> Body {
    let mut rebased = Body {
        runs: Vec::with_capacity(log.runs.len()),
        inserted: String::with_capacity(log.inserted.len()),
        deleted: String::with_capacity(log.deleted.len()),
    };
    let (mut inserted, mut deleted) = (log.inserted.as_str(), log.deleted.as_str());
    let mut passed = Passed { ahead: &other.runs, shift: 0, deleted_until: 0 };
    for run in &log.runs {
        if run.kind == RunKind::Insert {
            passed.advance(run.at + u32::from(!goes_first));
            rebased.insert(passed.place(run.at), take(&mut inserted, run.length as usize));
            continue;
        }
        let (mut at, end) = (run.at, run.at + run.length);
        while at < end {
            passed.advance(at + 1);
            let is_gone = at < passed.deleted_until;
            let next = passed.ahead.first().map_or(end, |next| next.at);
            let until = end.min(if is_gone { passed.deleted_until } else { next });
            let text = take(&mut deleted, (until - at) as usize);
            if !is_gone {
                let place = passed.place(at);
                rebased.delete_range(place..place + (until - at));
                rebased.deleted.push_str(text);
            }
            at = until;
        }
    }
    rebased
}

/// The effect of the other log's runs that lie to the left.
struct Passed<'l> {
    ahead: &'l [Run],
    /// What they insert less what they delete, wrapping.
    shift: u32,
    deleted_until: u32,
}

impl Passed<'_> {
    /// Passes the runs that start before `limit`.
    #[inline]
    fn advance(&mut self, limit: u32) {
        while let [run, rest @ ..] = self.ahead
            && run.at < limit
        {
            if run.kind == RunKind::Insert {
                self.shift = self.shift.wrapping_add(run.length);
            } else {
                self.shift = self.shift.wrapping_sub(run.length);
                self.deleted_until = run.at + run.length;
            }
            self.ahead = rest;
        }
    }

    /// Where the base's offset `at` is now.
    #[inline]
    fn place(&self, at: u32) -> u32 {
        at.max(self.deleted_until).wrapping_add(self.shift)
    }
}
