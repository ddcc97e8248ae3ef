//! The cells of a list that are in conflict.

use std::ops::Range;
use std::sync::Arc;

use super::List;
use super::cells::Cells;
use super::scopes::Units;
use crate::conflict::ConflictKind;
use crate::log::Op;
use crate::merge::contests::{Site, Target};
use crate::merge::dispute::Dispute;
use crate::span::Span;

/// Cells that become one hole.
#[derive(Clone, Debug)]
pub(super) struct Mark {
    pub cells: Range<usize>,
    pub disputes: Vec<Arc<Dispute>>,
}

#[derive(Debug, Default)]
pub(super) struct Marks {
    /// In order, and apart.
    settled: Vec<Mark>,
    /// Added since the last widening.
    fresh: Vec<Mark>,
}

/// The offsets at which the sweep must cut, so that holes can start and end there.
pub(super) fn cuts(list: &List<'_>, units: &Units) -> Vec<u32> {
    let document = list.base.parent.document();
    let is_in_list = |span: &Span| {
        let holder = document.node_around(span.range());
        let holder = if holder.whole() == *span { holder.parent() } else { Some(holder) };
        holder.is_some_and(|holder| holder.id() == list.base.parent.id())
    };
    let contested = sites(list).filter(|site| site.target == Target::Changes).map(|site| site.span);
    let spans = contested.filter(|span| !span.is_empty()).filter(is_in_list).chain(units.spans());
    let mut cuts: Vec<u32> = spans.flat_map(|span| [span.start, span.end]).collect();
    cuts.sort_unstable();
    cuts
}

fn sites<'l>(list: &'l List<'_>) -> impl Iterator<Item = &'l Site> {
    list.engine.contests.within(list.base.span).filter(|_| !list.is_two_way)
}

impl Marks {
    pub fn len(&self) -> usize {
        self.settled.len() + self.fresh.len()
    }

    pub fn all(&self) -> &[Mark] {
        &self.settled
    }

    pub fn has(&self, kind: ConflictKind) -> bool {
        self.settled.iter().flat_map(|mark| &mark.disputes).any(|dispute| dispute.kind == kind)
    }

    /// The hole that a cell was in at the last widening.
    pub fn around(&self, cell: usize) -> Option<&Mark> {
        let found = self.settled.partition_point(|mark| mark.cells.end <= cell);
        self.settled.get(found).filter(|mark| mark.cells.contains(&cell))
    }

    /// Marks `cells`, unless they are already in a hole of that dispute.
    pub fn add(&mut self, cells: Range<usize>, dispute: Arc<Dispute>) {
        let is_known = self.around(cells.start).is_some_and(|mark| {
            cells.end <= mark.cells.end && mark.disputes.iter().any(|known| known.id == dispute.id)
        });
        if !is_known && !cells.is_empty() {
            self.fresh.push(Mark { cells, disputes: vec![dispute] });
        }
    }

    pub fn add_cell(&mut self, cell: usize, dispute: Arc<Dispute>) {
        self.add(cell..cell + 1, dispute);
    }

    /// Marks the changes that the merge as a whole contests, where they belong to this list.
    pub fn contest(&mut self, list: &List<'_>, cells: &Cells<'_>) {
        for site in sites(list) {
            if let Target::Insertion(side, offset) = site.target {
                let holds_it = |&cell: &usize| {
                    cells.inserter(cell).is_some_and(|(track, act)| {
                        list.tracks[track].side == side
                            && act.new.range().contains(&(offset as usize))
                    })
                };
                if let Some(cell) = cells.touching(site.span).find(holds_it) {
                    self.add_cell(cell, site.dispute.clone());
                    continue;
                }
            }
            let range = cells.overlapping(site.span);
            let is_here = |cell: usize| {
                let mut acts = cells.acts(cell).iter().enumerate();
                acts.any(|(track, act)| {
                    act.is_active() && !is_further_in(list, track, act.op, site)
                })
            };
            if range.clone().any(is_here) {
                self.add(range, site.dispute.clone());
            }
        }
    }

    /// Grows the marks until each is a hole that any side's text can fill: no replacement and no
    /// wrap is cut in two, and some text stands between one hole and the next.
    pub fn widen(&mut self, list: &List<'_>, cells: &Cells<'_>) {
        while !self.fresh.is_empty() {
            let mut marks = std::mem::take(&mut self.settled);
            marks.append(&mut self.fresh);
            marks.sort_by_key(|mark| mark.cells.start);
            for mark in marks {
                let is_gone = |cell: usize| cells.is_deleted(cell);
                match self.settled.last_mut() {
                    Some(last) if (last.cells.end..mark.cells.start).all(is_gone) => {
                        last.cells.end = last.cells.end.max(mark.cells.end);
                        last.disputes.extend(mark.disputes);
                    }
                    _ => self.settled.push(mark),
                }
            }
            for mark in &mut self.settled {
                mark.disputes.sort_by_key(|dispute| dispute.id);
                mark.disputes.dedup_by_key(|dispute| dispute.id);
                let whole = with_whole_replacements(cells, mark.cells.clone());
                if whole != mark.cells {
                    self.fresh.push(Mark { cells: whole, disputes: Vec::new() });
                }
            }
            self.widen_to_restructures(list, cells);
        }
    }

    fn widen_to_restructures(&mut self, list: &List<'_>, cells: &Cells<'_>) {
        for (track, it) in list.tracks.iter().enumerate() {
            for restructure in &it.restructures {
                let tags = cells.tags_of(track, restructure);
                let (Some(&first), Some(&last)) = (tags.first(), tags.last()) else { continue };
                if let Some(mark) = tags.iter().find_map(|&tag| self.around(tag))
                    && (first < mark.cells.start || mark.cells.end <= last)
                {
                    self.fresh.push(Mark { cells: first..last + 1, disputes: Vec::new() });
                }
            }
        }
        // A node that another side opened is in a hole whole, or not at all.
        for &id in &list.opened {
            let node = list.base_node(id);
            let range = cells.overlapping(node.whole());
            let ends = [range.start, range.end.saturating_sub(1)].map(|cell| self.around(cell));
            let is_torn = ends[0].map(|mark| &mark.cells) != ends[1].map(|mark| &mark.cells);
            if is_torn && !node.head().is_empty() {
                self.fresh.push(Mark { cells: range, disputes: Vec::new() });
            }
        }
    }

    /// Marks the extent of every wrap, unwrap, split and join in the list that is not in a hole.
    pub fn add_restructures(&mut self, list: &List<'_>, cells: &Cells<'_>, near: Span) {
        let all = list.tracks.iter().flat_map(|track| &track.restructures);
        let touched = all.filter(|it| it.old.start <= near.end && near.start <= it.old.end);
        let extent = touched.map(|it| it.old).fold(near, Span::join);
        let reason = "a wrap, unwrap, split or join crosses another side's change";
        let dispute = list.subject.at(extent.start).dispute(ConflictKind::Structure, reason);
        self.add(cells.touching(extent), dispute);
    }
}

/// Whether `site` lies inside a node that is merged by itself: one edited in place, or moved.
fn is_further_in(list: &List<'_>, track: usize, op: Op<&crate::log::NodeLog>, site: &Site) -> bool {
    let is_inside = |node: crate::tree::Node<'_>| match site.target {
        Target::Changes => node.inner().holds(site.span) && node.whole() != site.span,
        Target::Field(_) | Target::Insertion(..) => node.whole().holds(site.span),
    };
    match op {
        Op::Edit(log) => is_inside(list.base_node(log.old)),
        Op::Delete(..) => {
            let holder = list.base.parent.document().node_around(site.span.range());
            std::iter::once(holder)
                .chain(holder.ancestors())
                .take_while(|node| node.id() > list.base.parent.id())
                .any(|node| is_inside(node) && list.log(track).moves.of_old(node.id()).is_some())
        }
        _ => false,
    }
}

fn with_whole_replacements(cells: &Cells<'_>, range: Range<usize>) -> Range<usize> {
    let mut whole = range.clone();
    for cell in range {
        for (track, act) in cells.acts(cell).iter().enumerate() {
            let is_torn_word =
                matches!(act.op, Op::Respell | Op::Edit(_)) && act.hunk != cells.old(cell);
            if !act.op.replaces() && !is_torn_word {
                continue;
            }
            let deleted = cells.overlapping(act.hunk);
            let slots = deleted.end..cells.touching(act.hunk).end;
            let inserted = slots.into_iter().find(|&slot| cells.acts(slot)[track].op.replaces());
            whole = whole.start.min(deleted.start)
                ..whole.end.max(inserted.map_or(deleted.end, |it| it + 1));
        }
    }
    whole
}
