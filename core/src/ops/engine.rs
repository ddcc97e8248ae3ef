//! Between portable logs and the engine's logs per node.

use std::ops::Range;

use foldhash::HashMap;

use super::provenance::shared_ends;
use super::{LogError, OpLog, Operation};
use crate::conflict::Choice;
use crate::log::{Kept, Log};
use crate::merge::Merger;
use crate::merged::Merged;
use crate::path::Paths;
use crate::rules::Rules;
use crate::tree::{Document, Node};

/// The operations on one node's tags and content, but not on those of its children.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NodeOperations<'l> {
    /// The node in the base, as conflicts name it: `/book/chapter[intro]/para[2]`.
    pub path: String,
    /// In the order of the base. A move is filed where it arrives.
    pub operations: Vec<Operation<'l>>,
}

impl OpLog {
    /// The log that the engine's [diff](crate::diff) finds from `base` to `side`.
    pub fn diff(
        base: &Document<'_>,
        side: &Document<'_>,
        rules: &dyn Rules,
    ) -> Result<Self, LogError> {
        Self::from_log(&crate::diff(base, side, rules))
    }

    /// The portable form of one of the engine's logs.
    pub fn from_log(log: &Log<'_>) -> Result<Self, LogError> {
        let (base, side) = (log.base(), log.side());
        let mut kept = log.kept();
        let moves = log.moves.all().iter();
        let edited = log.root.iter().chain(moves.clone().filter_map(|moved| moved.log.as_deref()));
        for node in edited.flat_map(|log| log.and_below()) {
            kept.extend(kept_brackets(base.node(node.old), side.node(node.new)));
        }
        let moved = moves.map(|moved| base.node(moved.old).range()).collect();
        Self::from_kept(base.text(), side.text(), kept, moved)
    }

    /// The engine's logs per node for this log from `base` to `side`, its result. They follow what
    /// was recorded, where a diff would guess by likeness.
    pub fn to_log<'t>(
        &self,
        base: &Document<'t>,
        side: &Document<'t>,
        rules: &dyn Rules,
    ) -> Result<Log<'t>, LogError> {
        self.fits(base.text())?;
        self.result.expect(super::Fingerprint::of(side.text())).or(Err(LogError::OtherResult))?;
        Ok(Log::recorded(base, side, &self.kept(), rules))
    }

    /// Files each operation in the log of its node of `base`. `rules` give the keys in the paths.
    pub fn by_node(
        &self,
        base: &Document<'_>,
        rules: &dyn Rules,
    ) -> Result<Vec<NodeOperations<'_>>, LogError> {
        self.fits(base.text())?;
        let base = base.paired(rules);
        let mut paths = Paths::new(rules);
        let mut indices = HashMap::default();
        let mut nodes = Vec::new();
        for operation in self.operations() {
            let place = match operation {
                Operation::Delete { .. } => operation.taken(),
                _ => operation.at()..operation.at(),
            };
            let around = base.node_around(place.clone());
            let mut lineage = std::iter::once(around).chain(around.ancestors());
            let node = lineage.find(|node| node.range() != place).unwrap_or(base.root());
            let index = *indices.entry(node.id()).or_insert_with(|| {
                nodes.push(NodeOperations { path: paths.of(node), operations: Vec::new() });
                nodes.len() - 1
            });
            nodes[index].operations.push(operation);
        }
        Ok(nodes)
    }
}

/// What two spellings of a tail share at their ends. A node that keeps these keeps its edges, so
/// what another side adds there stays inside it, or outside.
fn kept_brackets(old: Node<'_>, new: Node<'_>) -> Vec<Kept> {
    if old.tail() == new.tail() {
        return Vec::new();
    }
    let (prefix, suffix) = shared_ends(old.tail(), new.tail());
    let (old, new): (Range<usize>, Range<usize>) =
        (old.tail_span().range(), new.tail_span().range());
    let opening = Kept { old: old.start, new: new.start, length: prefix };
    vec![opening, Kept { old: old.end - suffix, new: new.end - suffix, length: suffix }]
}

/// Merges any number of logs of `base` under the rules and policies of `merger`.
pub fn merge_logs(
    merger: &Merger<'_>,
    base: &Document<'_>,
    logs: &[OpLog],
) -> Result<MergedLogs, LogError> {
    let texts = logs.iter().map(|log| log.apply(base.text())).collect::<Result<Vec<_>, _>>()?;
    let sides = logs.iter().zip(&texts);
    let recorded = sides.map(|(log, text)| log.to_log(base, &version(base, text)?, merger.rules()));
    let recorded = recorded.collect::<Result<Vec<_>, _>>()?;
    let merged = merger.merge_logs(base, &recorded);
    drop(recorded);
    Ok(MergedLogs { merged, sides: texts })
}

/// The outcome of [`merge_logs`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MergedLogs {
    /// The merged document and its conflicts, which can still be [settled](Merged::choose).
    pub merged: Merged,
    /// The text that each log gives.
    pub sides: Vec<String>,
}

impl MergedLogs {
    /// For each side, the log from its text to the merged one: it brings the other sides' work,
    /// and inverts the side's own operations that lost. A conflict that stands counts as lost by
    /// every side. `base` and `rules` are those of the merge.
    pub fn catch_up(&self, base: &Document<'_>, rules: &dyn Rules) -> Result<Vec<OpLog>, LogError> {
        let merged = self.merged.text_taking(&Choice::Base);
        let merged = version(base, &merged)?;
        self.sides.iter().map(|side| OpLog::diff(&version(base, side)?, &merged, rules)).collect()
    }
}

fn version<'t>(base: &Document<'t>, text: &'t str) -> Result<Document<'t>, LogError> {
    Ok(if text == base.text() { base.clone() } else { base.read_version(text)? })
}
