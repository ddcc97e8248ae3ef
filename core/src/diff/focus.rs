//! Spares the diff of what only one side changed, or two alike.
//!
//! A node that the other sides left alone is copied from its side whole, so its log would never be
//! read. Such a node gets a *shallow* log, which replaces all its content. Only a move could make
//! the details matter, and a move matters only if its source is something that another side
//! touched; in that case the shallow logs are filled in.

use super::Differ;
use crate::content::Cut;
use crate::log::{Fate, Impact, Log, NodeLog, Op, Pairing, Run, Shift, Stuff};
use crate::span::Span;
use crate::tree::{Document, Node};

/// The log of a node that needs no diff: all of `others` left it alone, or one changed it alike.
pub(super) fn spared(
    others: &[Log<'_>],
    old: Node<'_>,
    new: Node<'_>,
    cut: Cut,
) -> Option<NodeLog> {
    let mut is_left_alone = true;
    for other in others {
        let fate = other.fate(old);
        is_left_alone &= matches!(fate, Fate::Untouched);
        if let Fate::Edited(log) = fate
            && let twin = other.side.node(log.new)
            && twin.text() == new.text()
            && twin.descendants().len() == new.descendants().len()
            // Reorders have been taken out of that log.
            && !other.moves.reorders_any(old.ids_below())
        {
            let bytes = new.whole().start.wrapping_sub(twin.whole().start);
            let mut log = log.shifted(Shift { bytes, nodes: new.id().0.wrapping_sub(twin.id().0) });
            log.is_rekeyed = false;
            return Some(log);
        }
    }
    is_left_alone.then(|| shallow(old, new, cut))
}

fn shallow(old: Node<'_>, new: Node<'_>, cut: Cut) -> NodeLog {
    let [was, is] = [old, new].map(|node| cut.tighten(node.document().text(), node.inner()));
    let pairing = if was.is_empty() || is.is_empty() { Pairing::Alone } else { Pairing::Replacing };
    let runs = [
        Run { old: was, new: Span::at(new.inner().start), op: Op::Delete(Stuff::Text, pairing) },
        Run { old: Span::at(was.end), new: is, op: Op::Insert(Stuff::Text, pairing) },
    ];
    let runs = runs.into_iter().filter(|run| !run.old.is_empty() || !run.new.is_empty()).collect();
    NodeLog {
        old: old.id(),
        new: new.id(),
        impact: Impact::Content,
        is_rekeyed: false,
        is_shallow: true,
        runs,
        rare: None,
    }
}

/// Whether `root` deletes anything that one of `others` deleted, changed or added to.
pub(super) fn is_entangled(root: &NodeLog, base: &Document<'_>, others: &[Log<'_>]) -> bool {
    let mut pending = vec![root];
    while let Some(log) = pending.pop() {
        let reorders = log.rare.iter().flat_map(|rare| &rare.reorders);
        pending.extend(
            log.edits()
                .chain(reorders.filter_map(|it| it.log.as_deref()))
                .filter(|it| !it.is_shallow),
        );
        let may_have_moved = |run: &&Run| match run.op {
            Op::Delete(Stuff::Text, Pairing::Replacing) => {
                base.node(log.old).outermost_in(run.old).next().is_some()
            }
            _ => run.op.deletes(),
        };
        let is_touched = |run: &Run, other: &Log<'_>| match other.fate(base.node(log.old)) {
            Fate::Untouched => false,
            Fate::Deleted => true,
            Fate::Edited(theirs) | Fate::Opened(theirs) => {
                let first = theirs.runs.partition_point(|it| it.old.end <= run.old.start);
                let mut overlapping =
                    theirs.runs[first..].iter().take_while(|it| it.old.start < run.old.end);
                overlapping.any(|it| !matches!(it.op, Op::Keep))
            }
        };
        if log
            .runs
            .iter()
            .filter(may_have_moved)
            .any(|run| others.iter().any(|it| is_touched(run, it)))
        {
            return true;
        }
    }
    false
}

/// Replaces each shallow log in and below `root` by the real one.
pub(super) fn fill_in(
    differ: Differ<'_>,
    root: &mut NodeLog,
    base: &Document<'_>,
    side: &Document<'_>,
) {
    let mut pending = vec![root];
    while let Some(log) = pending.pop() {
        if log.is_shallow {
            let is_rekeyed = log.is_rekeyed;
            *log = differ.node(base.node(log.old), side.node(log.new));
            log.is_rekeyed = is_rekeyed;
            continue;
        }
        let reorders = log.rare.iter_mut().flat_map(|rare| &mut rare.reorders);
        pending.extend(reorders.filter_map(|moved| moved.log.as_deref_mut()));
        pending.extend(log.runs.iter_mut().filter_map(|run| match &mut run.op {
            Op::Edit(log) => Some(&mut **log),
            _ => None,
        }));
    }
}
