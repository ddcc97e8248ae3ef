//! Decides which insertions stand, and in what order.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::List;
use super::cells::Cells;
use super::marks::Marks;
use super::twins::{self, Accord};
use crate::content::{self, Cut, keys};
use crate::diff::sequence;
use crate::log::{Fate, Impact, Move, Op, Reach, Stuff};
use crate::rules::Order;
use crate::span::Span;
use crate::tree::{Kind, Node};

/// One inserted node, or one inserted run of text.
#[derive(Clone, Copy)]
pub(super) struct Insertion<'m> {
    pub cell: usize,
    pub track: usize,
    /// The first cell of its *place*: a stretch with nothing in it but insertions and deletions.
    pub place: usize,
    pub span: Span,
    pub node: Option<Node<'m>>,
    pub moved: Option<&'m Move>,
}

/// What stands once in the result, for one insertion or for the same one on several sides.
pub(super) struct Entry<'m> {
    /// The earliest side's first. It gives the entry its place.
    pub members: SmallVec<[Insertion<'m>; 1]>,
    pub accord: Accord,
}

impl<'m> Entry<'m> {
    pub fn first(&self) -> &Insertion<'m> {
        &self.members[0]
    }
}

/// The entries outside the holes, in their final order.
pub(super) fn plan<'m>(list: &List<'m>, cells: &Cells<'m>, marks: &mut Marks) -> Vec<Entry<'m>> {
    let mut insertions = collect(list, cells, marks);
    if insertions.is_empty() && list.tracks.len() < 2 {
        return Vec::new();
    }
    insertions.retain(|insertion| !is_void_reorder(list, insertion));
    let mut entries = if list.tracks.len() > 1 {
        twins::join(list, cells, &insertions, marks)
    } else {
        insertions
            .iter()
            .map(|&it| Entry { members: smallvec![it], accord: Accord::Take(0) })
            .collect()
    };
    entries.retain(|entry| {
        // A choice must bring in all copies of an entry or none.
        let holes = entry.members.iter().filter_map(|member| marks.around(member.cell));
        let Some(dispute) = holes.flat_map(|mark| &mark.disputes).next().cloned() else {
            return true;
        };
        entry.members.iter().for_each(|member| marks.add_cell(member.cell, dispute.clone()));
        false
    });
    let mut ordered = Vec::with_capacity(entries.len());
    let mut entries = entries.into_iter().peekable();
    while let Some(first) = entries.next() {
        let (place, start) = (first.first().place, ordered.len());
        ordered.push(first);
        ordered.extend(std::iter::from_fn(|| entries.next_if(|it| it.first().place == place)));
        let is_shared = |entry: &Entry<'m>| {
            entry.members.iter().any(|it| it.track != ordered[start].first().track)
        };
        if ordered[start..].iter().any(is_shared) {
            let woven = weave(list, ordered.split_off(start));
            ordered.extend(super::rank::by_rank(list, sort(list, woven)));
        }
    }
    ordered
}

/// The stretches of cells that hold only insertions and deletions, on one side of any hole's edge.
fn places(cells: &Cells<'_>, marks: &Marks) -> Vec<Range<usize>> {
    let mut places: Vec<Range<usize>> = Vec::new();
    let hole = |cell: usize| marks.around(cell).map(|mark| mark.cells.start);
    for slot in (0..cells.len()).filter(|&cell| cells.is_slot(cell)) {
        match places.last_mut() {
            Some(last)
                if (last.end..=slot).all(|it| {
                    (it == slot || cells.is_deleted(it)) && hole(it) == hole(last.start)
                }) =>
            {
                last.end = slot + 1;
            }
            _ => places.push(slot..slot + 1),
        }
    }
    places
}

fn collect<'m>(list: &List<'m>, cells: &Cells<'m>, marks: &Marks) -> Vec<Insertion<'m>> {
    let mut insertions = Vec::new();
    for range in places(cells, marks) {
        let place = range.start;
        for (cell, (track, act)) in range.filter_map(|cell| Some((cell, cells.inserter(cell)?))) {
            let whole = Insertion { cell, track, place, span: act.new, node: None, moved: None };
            let (parent, moves) = (list.tracks[track].window.parent, &list.log(track).moves);
            match act.op {
                Op::Insert(Stuff::Nodes, _) => {
                    insertions.extend(parent.outermost_in(act.new).map(|node| Insertion {
                        span: node.whole(),
                        node: Some(node),
                        moved: moves.of_new(node.id()),
                        ..whole
                    }));
                }
                Op::Insert(..) if list.cut == Cut::Tokens => {
                    let tokens = content::items_in(parent, act.new, list.cut);
                    insertions
                        .extend(tokens.iter().map(|token| Insertion { span: token.span, ..whole }));
                }
                _ => insertions.push(whole),
            }
        }
    }
    insertions
}

/// A mere reorder gives way to another side's deletion, or to its move to another parent.
fn is_void_reorder(list: &List<'_>, insertion: &Insertion<'_>) -> bool {
    let Some(moved) = insertion.moved.filter(|moved| moved.reach == Reach::Reorder) else {
        return false;
    };
    let (inputs, old) = (list.engine.inputs, list.base_node(moved.old));
    let is_edited = moved.log.as_ref().is_some_and(|log| log.impact == Impact::Content);
    list.tracks.len() > 1
        && (inputs.moves_of(old).any(|(_, other)| other.reach == Reach::Across)
            || !is_edited && inputs.logs.iter().any(|log| matches!(log.fate(old), Fate::Deleted)))
}

/// Orders the entries of one place, so that each side's stay in its own order around those that
/// the sides share.
fn weave<'m>(list: &List<'m>, entries: Vec<Entry<'m>>) -> Vec<Entry<'m>> {
    let place = entries.first().map(|entry| entry.first().place);
    let mut order: Vec<usize> = Vec::new();
    for track in 0..list.tracks.len() {
        let start = |index: usize| {
            let mut members = entries[index].members.iter();
            members.find(|it| it.track == track && Some(it.place) == place).map(|it| it.span.start)
        };
        let mut own: Vec<usize> =
            (0..entries.len()).filter(|&index| start(index).is_some()).collect();
        own.sort_by_key(|&index| start(index));
        let mut positions = vec![None; entries.len()];
        own.iter().enumerate().for_each(|(position, &index)| positions[index] = Some(position));
        let shared: Vec<_> =
            order.iter().enumerate().filter_map(|(at, &it)| Some((at, positions[it]?))).collect();
        let mut woven = Vec::with_capacity(order.len() + own.len());
        let mut from = (0, 0);
        for to in sequence::in_order(&shared).into_iter().chain([(order.len(), own.len())]) {
            let is_new = |index: &usize| entries[*index].first().track == track;
            let mut added = own[from.1..to.1].iter().copied().filter(is_new).peekable();
            for &earlier in &order[from.0..to.0] {
                let is_before =
                    |it: &usize| entries[*it].first().cell < entries[earlier].first().cell;
                woven.extend(std::iter::from_fn(|| added.next_if(is_before)));
                woven.push(earlier);
            }
            woven.extend(added.chain(order.get(to.0).copied()));
            from = (to.0 + 1, to.1 + 1);
        }
        order = woven;
    }
    let mut entries: Vec<Option<Entry<'m>>> = entries.into_iter().map(Some).collect();
    order.into_iter().filter_map(|index| entries[index].take()).collect()
}

/// Puts the entries of one place in the order of their keys, if the list is sorted. A remark
/// stays before the entry that follows it.
fn sort<'m>(list: &List<'m>, entries: Vec<Entry<'m>>) -> Vec<Entry<'m>> {
    if list.level.children != Order::Sorted || entries.iter().any(|it| it.first().node.is_none()) {
        return entries;
    }
    let mut following = None;
    let mut keyed: Vec<_> = (entries.into_iter().rev())
        .map(|entry| {
            if let Some(node) = entry.first().node.filter(|node| node.kind() != Kind::Remark) {
                let key = keys::label(list.engine.inputs.rules, node);
                following = Some(key.unwrap_or_else(|| node.inner_text().trim().to_owned()));
            }
            (following.clone(), entry)
        })
        .collect();
    keyed.reverse();
    keyed.sort_by_cached_key(|(key, _)| {
        (key.is_none(), key.as_ref().map(|it| it.to_lowercase()), key.clone())
    });
    keyed.into_iter().map(|(_, entry)| entry).collect()
}
