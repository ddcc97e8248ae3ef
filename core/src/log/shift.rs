//! Copies a node's log for a side that has the same new node at another place.

use super::{NodeLog, Op, Rare, Restructure, Run};
use crate::tree::NodeId;
use crate::work;

/// How much further on the node stands in that side. Both wrap around.
#[derive(Clone, Copy)]
pub(crate) struct Shift {
    pub bytes: u32,
    pub nodes: u32,
}

impl NodeLog {
    /// The copy. It has no reorders.
    pub fn shifted(&self, shift: Shift) -> Self {
        let id = |id: NodeId| NodeId(id.0.wrapping_add(shift.nodes));
        let run = |run: &Run| {
            let op = match run.op.map(|log| Box::new(work::deeper(|| log.shifted(shift)))) {
                Op::KeepTag(edge, old, new) => Op::KeepTag(edge, old, id(new)),
                Op::InsertTag(edge, new) => Op::InsertTag(edge, id(new)),
                op => op,
            };
            Run { old: run.old, new: run.new.shifted(shift.bytes), op }
        };
        let rare = self.rare.as_ref().map(|rare| {
            let restructures = (rare.restructures.iter())
                .map(|it| Restructure { new: it.new.shifted(shift.bytes), ..*it })
                .collect();
            Box::new(Rare { restructures, opened: rare.opened.clone(), reorders: Vec::new() })
        });
        Self { new: id(self.new), runs: self.runs.iter().map(run).collect(), rare, ..*self }
    }
}
