//! The conflict rules that a schema sets on a list, or on the sentences and paragraphs in it.

use std::ops::Range;

use super::List;
use super::cells::Cells;
use super::clashes::digests;
use super::marks::Marks;
use crate::content::space::{self, Separation};
use crate::content::{self, Cut, units};
use crate::log::{Impact, Op};
use crate::merge::dispute::Subject;
use crate::rules::{Rule, Unit};
use crate::span::Span;

/// The spans of the units of text that have rules of their own.
#[derive(Default)]
pub(super) struct Units(Vec<(Unit, Vec<Span>)>);

impl Units {
    pub fn spans(&self) -> impl Iterator<Item = Span> {
        self.0.iter().flat_map(|(_, spans)| spans).copied()
    }
}

pub(super) fn units(list: &List<'_>) -> Units {
    let rules = list.engine.inputs.rules;
    let has_rules = |unit: &Unit| {
        rules.unit_level(*unit).conflict.iter().any(|rule| match rule {
            Rule::Overlap | Rule::Custom(_) => false,
            // Words are whole as long as characters are no unit.
            Rule::Any => *unit != Unit::Word,
            _ => true,
        })
    };
    let mut ruled =
        [Unit::Paragraph, Unit::Sentence, Unit::Word].into_iter().filter(has_rules).peekable();
    if list.cut != Cut::Words || list.tracks.len() < 2 || ruled.peek().is_none() {
        return Units::default();
    }
    let items = content::items_in(list.base.parent, list.base.span, Cut::Words);
    if items.iter().all(|item| item.node().is_some()) {
        return Units::default();
    }
    Units(ruled.map(|unit| (unit, units::spans(list.base.text(), &items, unit))).collect())
}

pub(super) fn apply<'m>(list: &List<'m>, cells: &Cells<'m>, units: &Units, marks: &mut Marks) {
    let whole = Scope { list, cells, range: 0..cells.len(), span: list.base.span, unit: None };
    // `any` and custom rules on a node are asked before its list is merged.
    let own = list.level.conflict.iter().filter(|rule| !matches!(rule, Rule::Any));
    own.for_each(|rule| whole.apply(rule, marks));
    for (unit, spans) in &units.0 {
        let level = list.engine.inputs.rules.unit_level(*unit);
        for &span in spans {
            let range = unit_cells(list, cells, *unit, span);
            let scope = Scope { list, cells, range, span, unit: Some(*unit) };
            level.conflict.iter().for_each(|rule| scope.apply(rule, marks));
        }
    }
}

/// The cells of a unit, with the insertions at its ends that are no units of their own.
fn unit_cells(list: &List<'_>, cells: &Cells<'_>, unit: Unit, span: Span) -> Range<usize> {
    let Range { mut start, mut end } = cells.overlapping(span);
    let inserted = |cell: usize| {
        let (track, act) = cells.inserter(cell)?;
        Some((list.tracks[track].text(), act.new, act.op.replaces()))
    };
    let is_break = |text: &str, gap: Span| Separation::of(gap.of(text)) == Separation::BlankLine;
    while let Some((text, new, replaces)) = (end < cells.len()).then(|| inserted(end)).flatten() {
        let is_apart = is_break(text, space::before(text, new.start, 0))
            || unit == Unit::Word
            || unit == Unit::Sentence && units::ends_sentence(span.of(list.base.text()));
        if is_apart && !replaces {
            break;
        }
        end += 1;
    }
    while let Some((text, new, replaces)) = start.checked_sub(1).and_then(inserted) {
        let is_apart = is_break(text, space::after(text, new.end, text.len() as u32))
            || unit == Unit::Word
            || unit == Unit::Sentence && units::ends_sentence(new.of(text));
        if is_apart || replaces {
            break;
        }
        start -= 1;
    }
    start..end
}

/// The cells of a node or of one unit of text.
struct Scope<'s, 'm> {
    list: &'s List<'m>,
    cells: &'s Cells<'m>,
    range: Range<usize>,
    span: Span,
    unit: Option<Unit>,
}

/// A change of content: its cell, and the track that makes it.
type Change = (usize, usize);

impl Scope<'_, '_> {
    fn subject(&self, offset: u32) -> Subject {
        let subject = self.list.subject.at(offset);
        self.unit.map_or(subject.clone(), |unit| subject.unit(unit))
    }

    fn changes(&self) -> impl Iterator<Item = Change> {
        self.range.clone().flat_map(|cell| {
            let acts = self.cells.acts(cell).iter().enumerate();
            acts.filter(|(_, act)| match act.op {
                Op::Edit(log) => log.impact > Impact::Layout,
                _ => act.op.inserts() || act.op.deletes(),
            })
            .map(move |(track, _)| (cell, track))
        })
    }

    /// The changes that no other side makes in the same way.
    fn own_changes(&self) -> Vec<Change> {
        let outcome = |(cell, track): Change| {
            let act = self.cells.acts(cell)[track];
            (act.hunk, digests(self.list, track, act.replacement))
        };
        let all: Vec<Change> = self.changes().collect();
        let places = all.chunk_by(|left, right| self.cells.old(left.0) == self.cells.old(right.0));
        places
            .flat_map(|place| {
                place.iter().copied().filter(|&own| {
                    !place.iter().any(|&other| other.1 != own.1 && outcome(other) == outcome(own))
                })
            })
            .collect()
    }

    fn apply(&self, rule: &Rule, marks: &mut Marks) {
        let by_several = |changes: &[Change]| changes.iter().any(|change| change.1 != changes[0].1);
        if matches!(rule, Rule::Overlap | Rule::Custom(_))
            || !by_several(&self.changes().collect::<Vec<_>>())
        {
            return;
        }
        let mut own = self.own_changes();
        match rule {
            Rule::Any if !own.is_empty() => {
                let reason = "both sides changed it, and its level allows only one";
                marks.add(self.range.clone(), self.subject(self.span.start).against(rule, reason));
            }
            Rule::Inserts | Rule::SamePlace => {
                own.retain(|&change| self.is_addition(change));
                let is_one_place = |left: &Change, right: &Change| {
                    let between = left.0..right.0;
                    matches!(rule, Rule::Inserts)
                        || between
                            .into_iter()
                            .all(|it| self.cells.is_slot(it) || self.cells.is_deleted(it))
                };
                for place in own.chunk_by(is_one_place).filter(|place| by_several(place)) {
                    let reason = match rule {
                        Rule::Inserts => "both sides added to it, and its level allows only one",
                        _ => "both sides added at the same place, and its level allows only one",
                    };
                    let dispute =
                        self.subject(self.cells.old(place[0].0).start).against(rule, reason);
                    place.iter().for_each(|change| marks.add_cell(change.0, dispute.clone()));
                }
            }
            Rule::Within(limit) => self.within(rule, *limit as usize, &own, marks),
            _ => {}
        }
    }

    /// Whether a change adds a child, and does not just replace a word or reorder.
    fn is_addition(&self, (cell, track): Change) -> bool {
        let act = self.cells.acts(cell)[track];
        let (moves, parent) = (&self.list.log(track).moves, self.list.tracks[track].window.parent);
        match act.op {
            Op::Insert(crate::log::Stuff::Text, _) => !act.op.replaces(),
            Op::Insert(..) => parent.outermost_in(act.new).any(|node| {
                moves.of_new(node.id()).is_none_or(|moved| moved.reach == crate::log::Reach::Across)
            }),
            _ => false,
        }
    }

    /// The spans of the children: the items, or the next smaller units.
    fn children(&self) -> Vec<Span> {
        let base = self.list.base;
        let items = content::items_in(base.parent, self.span, self.list.cut);
        match self.unit {
            Some(Unit::Paragraph) => units::spans(base.text(), &items, Unit::Sentence),
            Some(Unit::Word) => content::characters(base.parent.document(), self.span),
            _ => items.iter().map(|item| item.span).collect(),
        }
    }

    fn within(&self, rule: &Rule, limit: usize, own: &[Change], marks: &mut Marks) {
        let children = self.children();
        let first =
            |cell: usize| children.partition_point(|it| it.end <= self.cells.old(cell).start);
        let last = |cell: usize| match self.cells.is_slot(cell) {
            true => first(cell),
            false => {
                children.partition_point(|it| it.start < self.cells.old(cell).end).saturating_sub(1)
            }
        };
        let mut latest: Vec<Option<usize>> = vec![None; self.list.tracks.len()];
        for &(cell, track) in own {
            let others = latest.iter().enumerate().filter(|other| other.0 != track);
            let near =
                others.filter_map(|other| *other.1).filter(|&it| first(cell) <= last(it) + limit);
            if let Some(earlier) = near.min() {
                let reason = format!("the sides' changes are at most {limit} apart");
                let dispute = self.subject(self.cells.old(earlier).start).against(rule, reason);
                marks.add(earlier..cell + 1, dispute);
            }
            // A replacement ends with what it deletes.
            if !(self.cells.is_slot(cell) && self.cells.acts(cell)[track].op.replaces()) {
                latest[track] = Some(cell);
            }
        }
    }
}
