//! What one side did to the base, as a log per changed node.
//!
//! Positions are byte offsets of the base. They count deleted items, as tombstones would, so they
//! never shift, and logs that cut a text differently still line up.

mod changes;
mod fate;
mod kept;
mod shift;

pub use changes::{Change, ChangeKind};
pub(crate) use fate::{Fate, Origin};
pub use kept::Kept;
pub(crate) use shift::Shift;

use crate::span::Span;
use crate::tree::{Document, NodeId};

/// The operations that turn a base into one side. Made by [`diff`](crate::diff) or
/// [`Log::recorded`], and merged by [`Merger::merge_logs`](crate::Merger::merge_logs).
#[derive(Debug)]
pub struct Log<'t> {
    pub(crate) base: Document<'t>,
    pub(crate) side: Document<'t>,
    /// `None` if the side is the base.
    pub(crate) root: Option<NodeLog>,
    pub(crate) moves: Moves,
    /// The nodes that stay in place under another key: each in the base and in the side.
    pub(crate) rekeyed: Vec<(NodeId, NodeId)>,
}

impl<'t> Log<'t> {
    /// The document that the log starts from.
    pub fn base(&self) -> &Document<'t> {
        &self.base
    }

    /// The log of every changed node, moved or not.
    pub(crate) fn node_logs(&self) -> impl Iterator<Item = &NodeLog> {
        let moved = self.moves.all().iter().filter_map(|moved| moved.log.as_deref());
        self.root.iter().chain(moved).flat_map(NodeLog::and_below)
    }

    /// The document that the log leads to.
    pub fn side(&self) -> &Document<'t> {
        &self.side
    }
}

/// The most that a log does, from the mildest up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Impact {
    Layout,
    Order,
    Content,
}

/// The operations on one node. Changes to its head are the difference of the two heads.
#[derive(Debug)]
pub(crate) struct NodeLog {
    pub old: NodeId,
    pub new: NodeId,
    pub impact: Impact,
    /// Whether the node may have another key than before.
    pub is_rekeyed: bool,
    /// Whether the content was not compared, and is replaced whole.
    pub is_shallow: bool,
    /// In normal form: in the order of the base, covering every item once, with each insertion
    /// after the deletion at its place. The white space between runs is layout.
    pub runs: Vec<Run>,
    /// What few logs have.
    pub rare: Option<Box<Rare>>,
}

#[derive(Debug, Default)]
pub(crate) struct Rare {
    pub restructures: Vec<Restructure>,
    /// The base nodes whose content is spread among the runs, in order.
    pub opened: Vec<NodeId>,
    /// Reorders among the children, until the diff gathers them into [`Moves`].
    pub reorders: Vec<Move>,
}

impl NodeLog {
    pub fn restructures(&self) -> &[Restructure] {
        self.rare.as_ref().map_or(&[], |rare| &rare.restructures)
    }

    pub fn opened(&self) -> &[NodeId] {
        self.rare.as_ref().map_or(&[], |rare| &rare.opened)
    }

    /// The logs of the children that stay in place.
    pub fn edits(&self) -> impl Iterator<Item = &NodeLog> {
        self.runs.iter().filter_map(|run| match &run.op {
            Op::Edit(log) => Some(&**log),
            _ => None,
        })
    }

    /// This log and those below it, in document order.
    pub fn and_below(&self) -> impl Iterator<Item = &NodeLog> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let log = pending.pop()?;
            let first = pending.len();
            pending.extend(log.edits());
            pending[first..].reverse();
            Some(log)
        })
    }
}

/// Logs nest as deep as documents do, so they are taken apart without recursion.
impl Drop for NodeLog {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.runs);
        while let Some(run) = pending.pop() {
            if let Op::Edit(mut log) = run.op {
                pending.append(&mut log.runs);
            }
        }
    }
}

/// A stretch of the base, the stretch of the side that it became, and how.
///
/// An insertion's `old` is the empty span at the end of the base item before it, and a deletion's
/// `new` likewise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run<Nested = Box<NodeLog>> {
    pub old: Span,
    pub new: Span,
    pub op: Op<Nested>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Op<Nested = Box<NodeLog>> {
    /// The same bytes.
    Keep,
    /// One piece of text with the same meaning.
    Respell,
    /// One child, changed inside.
    Edit(Nested),
    Delete(Stuff, Pairing),
    Insert(Stuff, Pairing),
    /// The head or tail of an opened node that stays: the node in the base, and in the side.
    KeepTag(Edge, NodeId, NodeId),
    DeleteTag,
    InsertTag(Edge, NodeId),
}

impl Run {
    pub fn borrowed(&self) -> Run<&NodeLog> {
        Run { old: self.old, new: self.new, op: self.op.map(|log| &**log) }
    }
}

impl<Nested> Op<Nested> {
    /// The same operation, with another log for an edit.
    pub fn map<'o, Other>(&'o self, nested: impl FnOnce(&'o Nested) -> Other) -> Op<Other> {
        match *self {
            Op::Edit(ref log) => Op::Edit(nested(log)),
            Op::Keep => Op::Keep,
            Op::Respell => Op::Respell,
            Op::Delete(stuff, pairing) => Op::Delete(stuff, pairing),
            Op::Insert(stuff, pairing) => Op::Insert(stuff, pairing),
            Op::KeepTag(edge, old, new) => Op::KeepTag(edge, old, new),
            Op::DeleteTag => Op::DeleteTag,
            Op::InsertTag(edge, new) => Op::InsertTag(edge, new),
        }
    }

    pub fn deletes(&self) -> bool {
        matches!(self, Self::Delete(..) | Self::DeleteTag)
    }

    pub fn inserts(&self) -> bool {
        matches!(self, Self::Insert(..) | Self::InsertTag(..))
    }

    pub fn replaces(&self) -> bool {
        matches!(self, Self::Delete(_, Pairing::Replacing) | Self::Insert(_, Pairing::Replacing))
    }
}

/// What a deletion or an insertion holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stuff {
    /// Whole nodes alone.
    Nodes,
    /// Some text.
    Text,
}

/// Whether a deletion and the insertion after it are one act.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pairing {
    Alone,
    Replacing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edge {
    Head,
    Tail,
}

/// A wrap, unwrap, split or join: tag operations that stand or fall together.
#[derive(Clone, Debug)]
pub(crate) struct Restructure {
    pub kind: ChangeKind,
    /// From its first tag to its last, in the base.
    pub old: Span,
    /// The same in the side.
    pub new: Span,
}

/// Says that a node inside a deletion is the node inside an insertion.
#[derive(Debug)]
pub(crate) struct Move {
    pub old: NodeId,
    pub new: NodeId,
    /// `None` if the bytes are the same.
    pub log: Option<Box<NodeLog>>,
    /// The base node whose log has the insertion.
    pub into: NodeId,
    /// The insertion's place in the base.
    pub slot: u32,
    pub reach: Reach,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Among its siblings.
    Reorder,
    /// To another parent.
    Across,
}

/// All the moves of one side.
#[derive(Debug, Default)]
pub(crate) struct Moves {
    /// In the order of the side.
    by_new: Vec<Move>,
    /// Indices into `by_new`, in the order of the base.
    by_old: Vec<(NodeId, u32)>,
    /// The nodes of the side that came from another parent, in order.
    imports: Vec<NodeId>,
}

impl Moves {
    pub fn new(mut by_new: Vec<Move>) -> Self {
        by_new.sort_by_key(|moved| moved.new);
        let mut by_old: Vec<_> = by_new.iter().map(|moved| moved.old).zip(0..).collect();
        by_old.sort_unstable();
        let across = by_new.iter().filter(|moved| moved.reach == Reach::Across);
        Self { imports: across.map(|moved| moved.new).collect(), by_new, by_old }
    }

    pub fn extend(&mut self, more: Vec<Move>) {
        if !more.is_empty() {
            *self = Self::new(std::mem::take(&mut self.by_new).into_iter().chain(more).collect());
        }
    }

    pub fn all(&self) -> &[Move] {
        &self.by_new
    }

    pub fn of_old(&self, old: NodeId) -> Option<&Move> {
        let found = self.by_old.binary_search_by_key(&old, |entry| entry.0).ok()?;
        Some(&self.by_new[self.by_old[found].1 as usize])
    }

    pub fn of_new(&self, new: NodeId) -> Option<&Move> {
        let found = self.by_new.binary_search_by_key(&new, |moved| moved.new).ok()?;
        Some(&self.by_new[found])
    }

    /// Whether a base node in `ids` went to another parent.
    pub fn exports_any(&self, ids: std::ops::Range<NodeId>) -> bool {
        self.reaches(ids).any(|reach| reach == Reach::Across)
    }

    /// Whether a base node in `ids` moved among its siblings.
    pub fn reorders_any(&self, ids: std::ops::Range<NodeId>) -> bool {
        self.reaches(ids).any(|reach| reach == Reach::Reorder)
    }

    fn reaches(&self, ids: std::ops::Range<NodeId>) -> impl Iterator<Item = Reach> {
        let first = self.by_old.partition_point(|entry| entry.0 < ids.start);
        let inside = self.by_old[first..].iter().take_while(move |entry| entry.0 < ids.end);
        inside.map(|entry| self.by_new[entry.1 as usize].reach)
    }

    /// The moves from another parent whose nodes in the side are in `ids`, in order.
    pub fn imports(&self, ids: std::ops::Range<NodeId>) -> impl Iterator<Item = &Move> {
        let first = self.imports.partition_point(|&id| id < ids.start);
        let inside = self.imports[first..].iter().take_while(move |&&id| id < ids.end);
        inside.filter_map(|&id| self.of_new(id))
    }
}
