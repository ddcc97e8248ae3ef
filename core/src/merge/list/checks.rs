//! What can be judged only on the merged list: its order, and whether its tags nest.

use super::List;
use super::cells::Cells;
use super::chunks::{self, Body, Chunk};
use super::insertions::{Entry, Insertion};
use super::marks::Marks;
use crate::conflict::ConflictKind;
use crate::log::{ChangeKind, Edge, Fate, Impact, Move, Op, Reach};
use crate::rules::Order;
use crate::span::Span;
use crate::tree::{Kind, NodeId};

/// Reorders that would take more comparisons than this are taken to contradict each other.
const COMPARISONS: usize = 1 << 24;

pub(super) fn apply<'m>(
    list: &List<'m>,
    cells: &Cells<'m>,
    chunks: &[Chunk<'m>],
    marks: &mut Marks,
) {
    if list.tracks.len() < 2 {
        return;
    }
    if list.tracks.iter().any(|track| !track.restructures.is_empty())
        && let Some(near) = misnested(list, cells, chunks)
    {
        marks.add_restructures(list, cells, near);
    }
    if (0..list.tracks.len()).any(|track| !list.log(track).moves.all().is_empty()) {
        check_order(list, cells, chunks, marks);
        check_copies(list, cells, chunks, marks);
        check_left_behind(list, cells, chunks, marks);
        check_crossings(list, cells, chunks, marks);
        check_rival_readings(list, cells, marks);
    }
}

/// A head or a tail that stands in the list by itself.
struct Tag<'m> {
    edge: Edge,
    name: &'m str,
    /// For a wrapper, its track and node: it must close itself.
    wrapper: Option<(usize, NodeId)>,
    old: Span,
}

fn tag<'m>(list: &List<'m>, cells: &Cells<'m>, chunk: &Chunk<'m>) -> Option<Tag<'m>> {
    let cell = match &chunk.body {
        Body::Cell(cell) => *cell,
        Body::Entry(entry) => entry.first().cell,
        _ => return None,
    };
    let tags = cells.acts(cell).iter().zip(&list.tracks).enumerate().filter_map(
        |(index, (act, track))| {
            let (edge, old, new) = match act.op {
                Op::KeepTag(edge, old, new) => (edge, Some(list.base_node(old)), track.node(new)),
                Op::InsertTag(edge, new) => (edge, None, track.node(new)),
                _ => return None,
            };
            let wraps = track
                .restructures
                .iter()
                .any(|it| it.kind == ChangeKind::Wrap && it.new == new.whole());
            let tag = Tag {
                edge,
                name: new.name(),
                wrapper: wraps.then_some((index, new.id())),
                old: cells.old(cell),
            };
            Some((old.is_some_and(|old| old.name() != new.name()), tag))
        },
    );
    tags.max_by_key(|(is_renamed, _)| *is_renamed).map(|(_, tag)| tag)
}

/// The stretch of the base between the first two tags that do not fit together, or that another
/// side left nothing between.
fn misnested<'m>(list: &List<'m>, cells: &Cells<'m>, chunks: &[Chunk<'m>]) -> Option<Span> {
    let mut open: Vec<Tag<'_>> = Vec::new();
    for (previous, chunk) in chunks.iter().zip(&chunks[1..]) {
        let Some(tag) = tag(list, cells, chunk) else { continue };
        let is_emptied = previous.place.tag == Some(Edge::Head);
        if tag.edge == Edge::Head {
            open.push(tag);
            continue;
        }
        match open.pop() {
            Some(head) if (head.name, head.wrapper) == (tag.name, tag.wrapper) && !is_emptied => {}
            head => return Some(head.map_or(tag.old, |head| head.old.join(tag.old))),
        }
    }
    open.pop().map(|head| head.old)
}

/// A stretch of base items in the merged list, and where it starts in the base and in each track.
struct Ranked {
    base: u32,
    tracks: Vec<Option<u32>>,
    is_moved: bool,
}

fn ranked(list: &List<'_>, cells: &Cells<'_>, chunk: &Chunk<'_>) -> Option<Ranked> {
    let entry = match &chunk.body {
        Body::Cell(_) => {
            let tracks =
                chunk.place.tracks.iter().map(|span| span.map(|span| span.start)).collect();
            return Some(Ranked { base: chunk.place.base?.start, tracks, is_moved: false });
        }
        Body::Entry(entry) => entry,
        _ => return None,
    };
    let old = list.base_node(entry.first().moved.filter(|it| it.reach == Reach::Reorder)?.old);
    let source = cells.overlapping(old.whole()).start;
    let start = |track: usize| match list.log(track).moves.of_old(old.id()) {
        Some(moved) => Some(list.tracks[track].node(moved.new).whole().start),
        None => {
            let new = cells.acts(source)[track].new;
            (!new.is_empty()).then(|| new.start + (old.whole().start - cells.old(source).start))
        }
    };
    let tracks = (0..list.tracks.len()).map(start).collect();
    (old.kind() != Kind::Remark).then_some(Ranked {
        base: old.whole().start,
        tracks,
        is_moved: true,
    })
}

fn entries<'c, 'm>(chunks: &'c [Chunk<'m>]) -> impl Iterator<Item = &'c Entry<'m>> {
    chunks.iter().filter_map(|chunk| match &chunk.body {
        Body::Entry(entry) => Some(entry),
        _ => None,
    })
}

/// The insertions that put a sibling in another place.
fn reorders<'c, 'm>(chunks: &'c [Chunk<'m>]) -> impl Iterator<Item = &'c Insertion<'m>> {
    let members = entries(chunks).flat_map(|entry| &entry.members);
    members.filter(|member| member.moved.is_some_and(|moved| moved.reach == Reach::Reorder))
}

/// Two items must be swapped in the result exactly when some side swapped them.
fn check_order(list: &List<'_>, cells: &Cells<'_>, chunks: &[Chunk<'_>], marks: &mut Marks) {
    let first = reorders(chunks).next().map(|insertion| insertion.track);
    if list.level.children != Order::Ordered || reorders(chunks).all(|it| Some(it.track) == first) {
        return;
    }
    let ranks: Vec<Ranked> = chunks.iter().filter_map(|chunk| ranked(list, cells, chunk)).collect();
    let is_right = |before: &Ranked, after: &Ranked| {
        let was_so = before.base < after.base;
        let mut orders =
            before.tracks.iter().zip(&after.tracks).filter_map(|it| Some((*it.0)? < (*it.1)?));
        if was_so { orders.all(|is_so| is_so) } else { orders.any(|is_so| is_so) }
    };
    let moved = || ranks.iter().enumerate().filter(|(_, rank)| rank.is_moved);
    let is_one_order =
        |track: usize| ranks.iter().filter_map(|rank| rank.tracks[track]).is_sorted();
    let agrees = match moved().count() * ranks.len() <= COMPARISONS {
        true => moved().all(|(at, rank)| {
            ranks[..at].iter().all(|it| is_right(it, rank))
                && ranks[at + 1..].iter().all(|it| is_right(rank, it))
        }),
        false => reorders(chunks)
            .map(|it| it.track)
            .collect::<foldhash::HashSet<_>>()
            .into_iter()
            .all(is_one_order),
    };
    if !agrees {
        let reason = "the sides put its children in contradicting orders";
        let dispute = list.subject.clone().dispute(ConflictKind::Order, reason);
        reorders(chunks).for_each(|insertion| marks.add_cell(insertion.cell, dispute.clone()));
    }
}

/// A side that edits a node, and puts a copy where another side moves it, has two nodes. Taking the
/// copy for the moved node would write the edit over it.
fn check_copies(list: &List<'_>, cells: &Cells<'_>, chunks: &[Chunk<'_>], marks: &mut Marks) {
    for entry in entries(chunks).filter(|entry| entry.members.len() > 1) {
        let has_edited_original = |moved: &Move| {
            entry.members.iter().map(|member| list.log(member.track)).any(|log| {
                let fate = log.fate(list.base_node(moved.old));
                log.moves.of_old(moved.old).is_none()
                    && matches!(fate, Fate::Edited(edit) if edit.impact == Impact::Content)
            })
        };
        let brings_one = |member: &Insertion<'_>| {
            let nodes = list.tracks[member.track].window.parent.outermost_in(member.span);
            let inside = nodes.flat_map(|node| list.log(member.track).moves.imports(node.ids()));
            member.moved.into_iter().chain(inside).any(has_edited_original)
        };
        if entry.members.iter().any(brings_one) {
            let reason = "one side moved a node here, and another copied it here and edited it";
            let place = cells.old(entry.first().cell).start;
            let dispute = list.subject.at(place).dispute(ConflictKind::Move, reason);
            entry.members.iter().for_each(|member| marks.add_cell(member.cell, dispute.clone()));
        }
    }
}

/// An insertion between two nodes that went to another parent has lost its context.
fn check_left_behind(list: &List<'_>, cells: &Cells<'_>, chunks: &[Chunk<'_>], marks: &mut Marks) {
    for chunk in chunks {
        if let Body::Entry(entry) = &chunk.body
            && let Some((track, carrier)) = chunks::carriers(list, cells, entry)
            && let moved = list.log(track).side.node_around(carrier.range())
            && list.log(track).moves.of_new(moved.id()).is_some_and(|it| it.reach == Reach::Across)
        {
            let cell = entry.first().cell;
            let reason = "one side added to a stretch that another moved to another parent";
            let dispute =
                list.subject.at(cells.old(cell).start).dispute(ConflictKind::Move, reason);
            let before = (0..cell).rev().find(|&it| !cells.is_slot(it)).unwrap_or(cell);
            let after = (cell..cells.len()).find(|&it| !cells.is_slot(it)).unwrap_or(cell);
            marks.add(before..after + 1, dispute);
        }
    }
}

/// Which of two swapped nodes moved is a guess, and it must not decide what a wrapper holds.
fn check_crossings(list: &List<'_>, cells: &Cells<'_>, chunks: &[Chunk<'_>], marks: &mut Marks) {
    let reorders: Vec<&Insertion<'_>> = reorders(chunks).collect();
    for (track, it) in list.tracks.iter().enumerate() {
        for restructure in &it.restructures {
            let tags = cells.tags_of(track, restructure);
            let crosses = |insertion: &&Insertion<'_>| {
                let Some(moved) = insertion.moved.filter(|_| insertion.track != track) else {
                    return false;
                };
                let own = &list.tracks[insertion.track].restructures;
                if own.iter().any(|own| (own.kind, own.old) == (restructure.kind, restructure.old))
                {
                    return false;
                }
                let source = cells.overlapping(list.base_node(moved.old).whole()).start;
                let part =
                    |cell: usize| tags.partition_point(|&tag| tag < cell) % tags.len().max(1);
                part(source) != part(insertion.cell)
            };
            if let Some(crossing) = reorders.iter().copied().find(crosses) {
                marks.add_restructures(list, cells, restructure.old.join(cells.old(crossing.cell)));
            }
        }
    }
}

/// A new node beside a wrap or a split, which takes its children from there, is that same change
/// as another side's diff has read it. Applying both would make it twice.
fn check_rival_readings(list: &List<'_>, cells: &Cells<'_>, marks: &mut Marks) {
    for (track, it) in list.tracks.iter().enumerate() {
        for restructure in &it.restructures {
            let inside = cells.touching(restructure.old);
            let first = (0..inside.start).rev().take_while(|&cell| cells.is_slot(cell)).last();
            let takes_from_it = |&cell: &usize| {
                let Some((other, act)) = cells.inserter(cell).filter(|it| it.0 != track) else {
                    return false;
                };
                let nodes = list.tracks[other].window.parent.outermost_in(act.new);
                let mut imports =
                    nodes.flat_map(|node| list.log(other).moves.imports(node.ids_below()));
                imports.any(|moved| restructure.old.holds(list.base_node(moved.old).whole()))
            };
            if let Some(cell) = (first.unwrap_or(inside.start)..inside.end).find(takes_from_it) {
                marks.add_restructures(list, cells, restructure.old.join(cells.old(cell)));
            }
        }
    }
}
