//! The default rules for changes to the same items.

use super::cells::{Act, Cells};
use super::marks::Marks;
use super::{List, retyped};
use crate::conflict::ConflictKind;
use crate::content::digest::Digest;
use crate::content::{self, Cut, keys};
use crate::log::{Edge, Impact, Log, NodeLog, Op, Pairing, Stuff};
use crate::merge::dispute::Subject;
use crate::span::Span;
use crate::work;

const DELETED_AND_CHANGED: &str = "one side deleted it and another changed it";

pub(super) fn find(list: &List<'_>, cells: &Cells<'_>, marks: &mut Marks) {
    for cell in 0..cells.len() {
        if cells.is_slot(cell) {
            insertion_into_deletion(list, cells, cell, marks);
        } else if cells.is_deleted(cell) {
            let known = marks.len();
            deletion_against_edit(list, cells, cell, marks);
            two_deletions(list, cells, cell, marks);
            if marks.len() == known {
                retyped::check(list, cells, cell, marks);
            }
        }
    }
}

fn deletion_against_edit(list: &List<'_>, cells: &Cells<'_>, cell: usize, marks: &mut Marks) {
    let acts = cells.acts(cell);
    for (editor, act) in acts.iter().enumerate() {
        let mut deleters = (0..acts.len()).filter(|&track| acts[track].op.deletes());
        let lost = match act.op {
            Op::Edit(log) => {
                let survives = |deleter| survives(log, list.log(editor), list.log(deleter));
                (!deleters.all(survives)).then_some(log.old)
            }
            Op::KeepTag(Edge::Head, old, new) => {
                let heads =
                    [list.base_node(old), list.tracks[editor].node(new)].map(Digest::of_head);
                (heads[0] != heads[1]).then_some(old)
            }
            Op::DeleteTag if acts.iter().any(|act| matches!(act.op, Op::Delete(..))) => {
                Some(list.base.parent.document().node_around(cells.old(cell).range()).id())
            }
            _ => None,
        };
        if let Some(old) = lost {
            let subject = Subject::in_base(list.base_node(old));
            marks.add_cell(cell, subject.dispute(ConflictKind::DeleteEdit, DELETED_AND_CHANGED));
        }
    }
}

/// Whether all that `log` of `editor` changes lies in nodes which `deleter` moved to safety.
fn survives(log: &NodeLog, editor: &Log<'_>, deleter: &Log<'_>) -> bool {
    if log.impact < Impact::Content || deleter.moves.of_old(log.old).is_some() {
        return true;
    }
    let (old, new) = (editor.base.node(log.old), editor.side.node(log.new));
    let mut changes =
        log.runs.iter().filter(|run| !matches!(run.op, Op::Keep | Op::Respell)).peekable();
    Digest::of_head(old) == Digest::of_head(new)
        && changes.peek().is_some()
        && changes.all(|run| match &run.op {
            Op::Edit(child) => work::deeper(|| survives(child, editor, deleter)),
            Op::Delete(Stuff::Nodes, _) => {
                old.outermost_in(run.old).all(|node| deleter.moves.of_old(node.id()).is_some())
            }
            _ => false,
        })
}

/// Two deletions of one item agree, unless one of them puts something else in its place.
fn two_deletions(list: &List<'_>, cells: &Cells<'_>, cell: usize, marks: &mut Marks) {
    let deleters = || cells.acts(cell).iter().enumerate().filter(|(_, act)| act.op.deletes());
    if list.cut == Cut::Tokens || deleters().nth(1).is_none() {
        return;
    }
    let start = deleters().map(|(_, act)| act.hunk.start).min().unwrap_or_default();
    for (track, act) in deleters() {
        let mut others = deleters().filter(|other| other.0 != track);
        let (kind, reason) = match act.op {
            Op::Delete(Stuff::Text, Pairing::Replacing) => {
                let agrees = |other: usize, theirs: &Act<'_>| {
                    let is_first_cell = cells.old(cell).start == act.hunk.start;
                    theirs.op.replaces()
                        && theirs.hunk == act.hunk
                        && (!is_first_cell
                            || digests(list, track, act.replacement)
                                == digests(list, other, theirs.replacement))
                };
                match others.find(|other| !agrees(other.0, other.1)) {
                    None => continue,
                    Some((_, other)) if other.op.replaces() => {
                        (ConflictKind::Replace, "both sides changed it, differently")
                    }
                    Some(_) => (ConflictKind::DeleteEdit, DELETED_AND_CHANGED),
                }
            }
            Op::Delete(Stuff::Nodes, Pairing::Replacing)
                if is_rewrite(list, track, act)
                    && others.any(|it| !it.1.op.replaces() && !adds_here(cells, it)) =>
            {
                (ConflictKind::DeleteEdit, DELETED_AND_CHANGED)
            }
            _ => continue,
        };
        return marks.add_cell(cell, list.text_subject(start).dispute(kind, reason));
    }
}

/// Whether a track inserts anything where it makes the deletion `act`.
fn adds_here(cells: &Cells<'_>, (track, act): (usize, &Act<'_>)) -> bool {
    cells.touching(act.hunk).any(|cell| cells.acts(cell)[track].op.inserts())
}

/// Whether the node that replaces another is a new version of it, and no other entry.
fn is_rewrite(list: &List<'_>, track: usize, act: &Act<'_>) -> bool {
    let old = list.base.parent.outermost_in(act.hunk).next();
    let new = list.tracks[track].window.parent.outermost_in(act.replacement).next();
    let (rules, moves) = (list.engine.inputs.rules, &list.log(track).moves);
    old.zip(new).is_some_and(|(old, new)| {
        old.name() == new.name()
            && keys::apparent(rules, old) == keys::apparent(rules, new)
            && moves.of_old(old.id()).or(moves.of_new(new.id())).is_none()
    })
}

/// What a track has in `span`, item by item.
pub(super) fn digests(list: &List<'_>, track: usize, span: Span) -> Vec<Digest> {
    let parent = list.tracks[track].window.parent;
    let items = content::items_in(parent, span, list.cut).into_iter();
    items.map(|item| Digest::of_item(parent.document(), item, list.cut)).collect()
}

/// An insertion outlives the deletion of its neighbours only where all of them are whole nodes.
fn insertion_into_deletion(list: &List<'_>, cells: &Cells<'_>, slot: usize, marks: &mut Marks) {
    let Some((inserter, act)) = cells.inserter(slot) else { return };
    let before = (0..slot).rev().find(|&cell| !cells.is_slot(cell));
    let after = (slot + 1..cells.len()).find(|&cell| !cells.is_slot(cell));
    let (Some(before), Some(after)) = (before, after) else { return };
    if list.cut == Cut::Tokens
        || act.op.replaces() && cells.acts(before).iter().filter(|it| it.op.deletes()).count() > 1
    {
        return;
    }
    let place = cells.old(slot);
    let is_in_opened = || list.opened.iter().any(|&id| list.base_node(id).whole().overlaps(place));
    for track in (0..list.tracks.len()).filter(|&track| track != inserter) {
        let (left, right) = (cells.acts(before)[track], cells.acts(after)[track]);
        let is_lost = match (left.op, right.op) {
            (Op::DeleteTag, Op::DeleteTag) => true,
            (Op::Delete(stuff, _), Op::Delete(..)) if left.hunk == right.hunk => {
                stuff == Stuff::Text
                    || !matches!(act.op, Op::Insert(Stuff::Nodes, _) | Op::InsertTag(..))
                    || is_in_opened()
            }
            _ => false,
        };
        if is_lost {
            let reason = "one side added to what another deleted or replaced";
            let dispute =
                list.text_subject(left.hunk.start).dispute(ConflictKind::DeleteEdit, reason);
            marks.add(before..after + 1, dispute);
        }
    }
}
