//! Who changed what.

use std::collections::HashMap;
use std::ops::Range;

use pleach_core::{Change, ChangeKind, Document, Rules, Side, diff};

use super::passage::{Passage, Quote};
use super::surroundings::Surroundings;
use crate::resolution::Resolution;

/// Changes to one node that are at most so many bytes apart are shown as one.
const NEAR: usize = 120;

/// The changes that sides made to a base.
#[derive(Debug)]
pub struct Review<'d> {
    base: Document<'d>,
    sides: Vec<Document<'d>>,
    is_xml: bool,
    edits: Vec<Edit>,
    layout_changes: Vec<usize>,
}

/// A change, or a few that stand together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Edit {
    /// The sides that made it.
    pub sides: Vec<Side>,
    /// What was done.
    pub kind: ChangeKind,
    /// Where.
    pub path: String,
    /// For a move, where to.
    pub destination: Option<String>,
    /// Whether it is part of a conflict. If not, it is in the result.
    pub is_disputed: bool,
    old: Range<usize>,
    /// In the first of `sides`.
    new: Range<usize>,
}

impl<'i> Resolution<'i> {
    /// What each side changed, unless there are only hunks to go by.
    pub fn review(&self) -> Option<Review<'i>> {
        let merge = self.merge()?;
        let ranges = self.cases().iter().flat_map(|case| case.base_ranges.iter().cloned());
        let disputed: Vec<_> = ranges.collect();
        Some(Review::of(merge.base(), merge.sides(), merge.inputs().schema(), disputed))
    }
}

impl<'d> Review<'d> {
    /// What `new` changed in `old`.
    pub fn between(old: &Document<'d>, new: &Document<'d>, rules: &dyn Rules) -> Self {
        Self::of(old, std::slice::from_ref(new), rules, Vec::new())
    }

    fn of(
        base: &Document<'d>,
        sides: &[Document<'d>],
        rules: &dyn Rules,
        mut disputed: Vec<Range<usize>>,
    ) -> Self {
        disputed.sort_by_key(|range| (range.start, range.end));
        let (mut edits, mut layout_changes) = (Vec::<Edit>::new(), Vec::new());
        let mut known = HashMap::new();
        for (index, side) in sides.iter().enumerate() {
            let mut changes = diff(base, side, rules).changes(rules);
            let count = changes.len();
            changes.retain(|change| change.kind != ChangeKind::Layout);
            layout_changes.push(count - changes.len());
            let edit = |change: Change| Edit {
                sides: vec![Side(index)],
                kind: change.kind,
                is_disputed: is_among(&change.old, &disputed),
                path: change.path,
                destination: change.destination,
                old: change.old,
                new: change.new,
            };
            let mut own: Vec<Edit> = changes.into_iter().map(edit).collect();
            own.dedup_by(|next, last| last.absorb(next));
            for edit in own {
                let outcome = (edit.kind, edit.old.clone(), &side.text()[edit.new.clone()]);
                let first =
                    *known.entry((outcome, edit.destination.clone())).or_insert(edits.len());
                match edits.get_mut(first).filter(|same| !same.sides.contains(&Side(index))) {
                    Some(same) => same.sides.push(Side(index)),
                    None => edits.push(edit),
                }
            }
        }
        edits.sort_by_key(|edit| edit.old.start);
        // Only XML has escapes.
        let is_xml = base.format().find_escape("&amp;").is_some();
        Self { base: base.clone(), sides: sides.to_vec(), is_xml, edits, layout_changes }
    }

    /// The changes of content, in the order of the base.
    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }

    /// For each side, in how many places it changed only the layout.
    pub fn layout_changes(&self) -> &[usize] {
        &self.layout_changes
    }

    /// One of [`Review::edits`] amid its context, with the old words beside the new.
    pub fn passage(&self, edit: &Edit) -> Passage {
        // What is gone is shown where it was, with the layout that it had.
        let is_gone = edit.new.is_empty();
        let side = &self.sides[edit.sides[0].0];
        let (document, range) = if is_gone { (&self.base, &edit.old) } else { (side, &edit.new) };
        let text = document.text();
        let around = Surroundings::of(text, Some(document), range.clone(), self.is_xml);
        let (before, after) =
            (&text[around.range.start..range.start], &text[range.end..around.range.end]);
        let quote = |version| Quote { before, version, after, around: &around };
        let (old, new) = (&self.base.text()[edit.old.clone()], &side.text()[edit.new.clone()]);
        let mut passage =
            quote(new).replacing(if edit.kind == ChangeKind::Move { new } else { old });
        passage.is_prose = match edit.kind {
            ChangeKind::Move => around.read_as_prose([quote(new).prose()].into_iter()),
            _ => around.read_as_prose([old, new].into_iter().map(|it| quote(it).prose())),
        };
        passage
    }
}

impl Edit {
    /// Takes in `next` if the two read as one, and tells whether it did.
    fn absorb(&mut self, next: &Self) -> bool {
        use ChangeKind::{Delete, Insert, Replace};
        let gap = |last: &Range<usize>, next: &Range<usize>| next.start.checked_sub(last.end);
        let gaps = [gap(&self.old, &next.old), gap(&self.new, &next.new)];
        let is_one = (&self.path, self.is_disputed) == (&next.path, next.is_disputed)
            && [self.kind, next.kind].iter().all(|kind| matches!(kind, Insert | Delete | Replace))
            && gaps.iter().all(|gap| gap.is_some_and(|gap| gap <= NEAR));
        if is_one {
            (self.old.end, self.new.end) = (next.old.end, next.new.end);
            self.kind = if self.kind == next.kind { self.kind } else { Replace };
        }
        is_one
    }
}

/// Whether `range` lies in one of `disputed`, which are in order and apart.
fn is_among(range: &Range<usize>, disputed: &[Range<usize>]) -> bool {
    let begun = &disputed[..disputed.partition_point(|it| it.start <= range.start)];
    begun.last().is_some_and(|it| range.end <= it.end)
}
