//! Lets one side's reading of a change stand for another's.
//!
//! Sides often hold the same change, amid others. Where one diff saw a node moved or given a new
//! key, and another saw it deleted and that same new node inserted, the second learns the move.

use foldhash::{HashMap, HashMapExt, HashSet};

use super::Differ;
use crate::content::digest::Digest;
use crate::log::{Fate, Log, Move, NodeLog, Op, Reach, Stuff};
use crate::rules::Rules;
use crate::tree::NodeId;

pub(crate) fn agree(logs: &mut [Log<'_>], rules: &dyn Rules) {
    let learnt: Vec<Vec<Move>> =
        (0..logs.len()).map(|learner| lessons(logs, learner, rules)).collect();
    logs.iter_mut().zip(learnt).for_each(|(log, moves)| log.moves.extend(moves));
}

/// The nodes that `log` moved or gave another key: each in the base and in the side.
fn followed<'l>(log: &'l Log<'_>) -> impl Iterator<Item = (NodeId, NodeId)> + 'l {
    let changed = log.moves.all().iter().filter(|it| it.reach == Reach::Across || it.log.is_some());
    let rekeyed = log.rekeyed.iter().copied();
    changed.map(|moved| (moved.old, moved.new)).chain(rekeyed)
}

fn lessons(logs: &[Log<'_>], learner: usize, rules: &dyn Rules) -> Vec<Move> {
    let log = &logs[learner];
    let mut wanted = HashMap::<Digest, NodeId>::new();
    for (_, teacher) in logs.iter().enumerate().filter(|other| other.0 != learner) {
        for (old, new) in followed(teacher) {
            let node = log.base.node(old);
            if matches!(log.fate(node), Fate::Deleted) && !log.moves.exports_any(node.ids()) {
                wanted.insert(Digest::of_node(teacher.side.node(new)), old);
            }
        }
    }
    let mut learnt = Vec::new();
    let mut taken = HashSet::default();
    for list in log.node_logs().take_while(|_| !wanted.is_empty()) {
        let insertions = list.runs.iter().filter(|it| matches!(it.op, Op::Insert(Stuff::Nodes, _)));
        for run in insertions {
            for new in log.side.node(list.new).outermost_in(run.new) {
                let is_new = log.moves.of_new(new.id()).is_none()
                    && log.moves.imports(new.ids()).next().is_none();
                let Some(&old) = wanted.get(&Digest::of_node(new)).filter(|_| is_new) else {
                    continue;
                };
                let old = log.base.node(old);
                let nested = Differ::new(rules).nested(old, new).map(Box::new);
                // Moves inside it would have to be gathered too; such a node is left as it was.
                let is_plain = |log: &NodeLog| log.and_below().all(|it| it.rare.is_none());
                if nested.as_deref().is_none_or(is_plain) && taken.insert(old.id()) {
                    let stays = old.parent().is_some_and(|parent| parent.id() == list.old);
                    let reach = if stays { Reach::Reorder } else { Reach::Across };
                    let (old, new, slot) = (old.id(), new.id(), run.old.start);
                    learnt.push(Move { old, new, log: nested, into: list.old, slot, reach });
                }
            }
        }
    }
    learnt
}
