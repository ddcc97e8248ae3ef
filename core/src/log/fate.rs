//! Looks up what a log did to one node.

use super::{Log, NodeLog, Op, Run};
use crate::span::Span;
use crate::tree::Node;

/// What became of a base node in one side, wherever it now stands.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fate<'l> {
    Untouched,
    Edited(&'l NodeLog),
    Deleted,
    /// It was unwrapped, split or joined, so that its operations are in its parent's log.
    Opened(&'l NodeLog),
}

impl<'l> From<Option<&'l NodeLog>> for Fate<'l> {
    fn from(log: Option<&'l NodeLog>) -> Self {
        log.map_or(Self::Untouched, Self::Edited)
    }
}

impl Log<'_> {
    pub(crate) fn fate(&self, node: Node<'_>) -> Fate<'_> {
        let mut below = smallvec::SmallVec::<[Node<'_>; 8]>::new();
        let mut fate = Fate::from(self.root.as_ref());
        for step in std::iter::once(node).chain(node.ancestors()) {
            if let Some(moved) = self.moves.of_old(step.id()) {
                fate = moved.log.as_deref().into();
                break;
            }
            below.extend(step.parent().map(|_| step));
        }
        for child in below.into_iter().rev() {
            let (Fate::Edited(log) | Fate::Opened(log)) = fate else { break };
            let covering = log.runs.partition_point(|run| run.old.end <= child.whole().start);
            fate = match log.runs.get(covering).map(|run| &run.op) {
                _ if log.opened().binary_search(&child.id()).is_ok() => Fate::Opened(log),
                Some(Op::Edit(log)) => Fate::Edited(log),
                Some(Op::Delete(..)) => Fate::Deleted,
                _ => Fate::Untouched,
            };
        }
        fate
    }

    /// Where the byte `offset` of the side came from.
    pub(crate) fn origin(&self, offset: u32) -> Option<Origin<'_>> {
        let mut log = self.root.as_ref()?;
        loop {
            let new = self.side.node(log.new);
            if !new.inner().overlaps(Span::new(offset, offset + 1)) {
                return Some(Origin::Tag(self.base.node(log.old)));
            }
            let run = log.runs.get(log.runs.partition_point(|run| run.new.end <= offset))?;
            match &run.op {
                Op::Edit(child) if run.new.start <= offset => log = child,
                Op::KeepTag(_, old, _) => return Some(Origin::Tag(self.base.node(*old))),
                Op::Insert(..) | Op::InsertTag(..) => return Some(Origin::Inserted(run)),
                _ => return Some(Origin::Kept(self.base.node(log.old))),
            }
        }
    }
}

/// The change that put a byte into a side.
pub(crate) enum Origin<'l> {
    /// It stands in the head or tail of this base node.
    Tag(Node<'l>),
    Inserted(&'l Run),
    /// It is unchanged content of this base node.
    Kept(Node<'l>),
}
