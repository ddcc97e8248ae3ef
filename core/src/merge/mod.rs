//! Merges the logs of several sides.
//!
//! One pass goes down from the root and merges each changed node's lists by a linear sweep. What
//! no single list can see (the two ends of a move, a constraint on the whole document) is checked
//! on the outcome; the places at fault are then *contested*, and the pass runs again.

mod assemble;
mod breaches;
mod contests;
mod dispute;
mod engine;
mod fields;
mod head;
mod list;
mod moves;
mod natural;
mod output;
mod policy;
mod reindent;

use std::ops::Range;

use crate::conflict::ConflictKind;
use crate::diff::{agree, diff, focused};
use crate::log::Log;
use crate::merged::Merged;
use crate::rules::Rules;
use crate::tree::Document;
use crate::work;
use breaches::Inspector;
use contests::Contests;
use engine::{Engine, Inputs};
use moves::Verdict;

/// After so many passes the whole document is one conflict.
const PASSES: usize = 16;

/// Merges `sides`, which are versions of `base`, under `rules`.
pub fn merge(base: &Document<'_>, sides: &[Document<'_>], rules: &dyn Rules) -> Merged {
    Merger::new(rules).merge(base, sides)
}

/// A merge with settings.
#[derive(Clone)]
pub struct Merger<'r> {
    rules: &'r dyn Rules,
    contested: Vec<Range<usize>>,
}

impl<'r> Merger<'r> {
    /// A merger that follows `rules`.
    pub fn new(rules: &'r dyn Rules) -> Self {
        Self { rules, contested: Vec::new() }
    }

    pub(crate) fn rules(&self) -> &'r dyn Rules {
        self.rules
    }

    /// Makes all changes to these bytes of the base one conflict, to be resolved whole. The range
    /// is a node, or a stretch of one node's content.
    #[must_use]
    pub fn contest(mut self, base_range: Range<usize>) -> Self {
        self.contested.push(base_range);
        self
    }

    /// Merges `sides`, which are versions of `base`.
    pub fn merge(&self, base: &Document<'_>, sides: &[Document<'_>]) -> Merged {
        let paired = base.paired(self.rules);
        let bytes = base.text().len();
        // Large sides gain more from being diffed side by side.
        let mut logs = match work::is_large(bytes / 8) || !self.contested.is_empty() {
            true => work::map(sides, bytes, |side| diff(&paired, side, self.rules)),
            false => focused(&paired, sides, self.rules),
        };
        loop {
            agree(&mut logs, self.rules);
            let merged = self.merge_logs(base, &logs);
            // A conflict over nodes may hold one end of a move that a shallow log hides.
            let is_over_nodes =
                merged.conflicts().iter().any(|it| it.kind != ConflictKind::Replace);
            let is_shallow = |log: &&mut Log<'_>| log.node_logs().any(|log| log.is_shallow);
            match logs.iter_mut().filter(|_| is_over_nodes).find(is_shallow) {
                Some(log) => *log = diff(&log.base, &log.side, self.rules),
                None => {
                    work::discard(logs, bytes);
                    return merged;
                }
            }
        }
    }

    /// Merges one log for each side. A log of another base is diffed against `base` afresh.
    pub fn merge_logs(&self, base: &Document<'_>, logs: &[Log<'_>]) -> Merged {
        let paired = base.paired(self.rules);
        let fits = |log: &Log<'_>| {
            let (text, own) = (base.text(), log.base.text());
            (std::ptr::eq(text, own) || text == own)
                && log.base.nodes().len() == paired.nodes().len()
        };
        let redone: Vec<Option<Log<'_>>> = logs
            .iter()
            .map(|log| (!fits(log)).then(|| diff(&paired, &log.side, self.rules)))
            .collect();
        let logs = logs.iter().zip(&redone).map(|(log, redone)| redone.as_ref().unwrap_or(log));
        let inputs = Inputs::new(self.rules, &paired, logs.collect());

        let mut contests = Contests::asked_for(&paired, &self.contested);
        let mut inspector = Inspector::new(&inputs, base);
        for _ in 0..PASSES {
            let output = Engine { inputs: &inputs, contests: &contests }.document();
            match moves::contest_loose_ends(&inputs, &output, &mut contests) {
                Verdict::Sound => {}
                Verdict::Contested => continue,
                Verdict::Hopeless => break,
            }
            let mut merged = assemble::merged(&inputs, &output);
            if !inspector.contest_breaches(&merged, &output, &mut contests) {
                policy::settle(&mut merged, &mut inspector);
                return merged;
            }
        }
        let mut merged = assemble::merged(&inputs, &inspector.whole_document_conflict());
        policy::settle(&mut merged, &mut inspector);
        merged
    }
}
