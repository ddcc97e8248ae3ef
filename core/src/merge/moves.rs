//! Checks that each moved node stands exactly once, whichever way conflicts are settled.

use std::sync::Arc;

use foldhash::{HashMap, HashMapExt, HashSet};

use super::contests::{Contests, Site, Target};
use super::dispute::{Dispute, Subject};
use super::engine::Inputs;
use super::output::{Output, Vacancy, Variant};
use crate::conflict::ConflictKind;
use crate::log::{Fate, Reach};
use crate::span::Span;
use crate::tree::{Node, NodeId};

/// The holes of a pass, by their spans in one version.
struct Holes<'o>(Vec<(Span, &'o Vacancy)>);

impl<'o> Holes<'o> {
    fn by(output: &'o Output, variant: impl Fn(&Vacancy) -> &Variant) -> Self {
        let spans = output.holes().filter_map(|hole| Some((variant(hole).span?, hole)));
        let mut holes: Vec<_> = spans.filter(|(span, _)| !span.is_empty()).collect();
        holes.sort_by_key(|(span, _)| *span);
        Self(holes)
    }

    fn around(&self, span: Span) -> Option<&'o Vacancy> {
        let last = self.0.partition_point(|(hole, _)| hole.start <= span.start).checked_sub(1)?;
        self.0[last].0.holds(span).then_some(self.0[last].1)
    }
}

/// How the moves of a pass came out.
pub(super) enum Verdict {
    Sound,
    /// Some failed, and are now contested.
    Contested,
    /// Some failed though they were contested.
    Hopeless,
}

/// Contests both ends of every move that failed, or that has one end in a conflict.
pub(super) fn contest_loose_ends(
    inputs: &Inputs<'_>,
    output: &Output,
    contests: &mut Contests,
) -> Verdict {
    if inputs.logs.iter().all(|log| log.moves.all().is_empty()) {
        return Verdict::Sound;
    }
    let mut placed = HashMap::<NodeId, usize>::new();
    output.placed.iter().for_each(|&id| *placed.entry(id).or_default() += 1);
    let stranded: HashSet<NodeId> = output.stranded.iter().copied().collect();
    let sources = Holes::by(output, |hole| &hole.base);
    let mut sites = Vec::new();
    for (side, log) in inputs.sides() {
        let targets = Holes::by(output, |hole| &hole.sides[side.0]);
        for moved in log.moves.all() {
            let old = inputs.base.node(moved.old);
            let times = placed.get(&moved.old).copied().unwrap_or(0);
            let ends =
                (sources.around(old.whole()), targets.around(log.side.node(moved.new).whole()));
            let dispute = match ends {
                (Some(source), Some(target)) if share_a_dispute(source, target) => continue,
                (Some(hole), _) | (_, Some(hole)) => hole.disputes.first().cloned(),
                _ if stranded.contains(&moved.old) || times > 1 => {
                    Some(failure(inputs, old, times))
                }
                _ if times == 0 && moved.reach == Reach::Across => {
                    Some(failure(inputs, old, times))
                }
                _ => continue,
            };
            sites.extend(dispute.into_iter().flat_map(|dispute| ends_of(inputs, old, dispute)));
        }
    }
    match sites.is_empty() {
        true => Verdict::Sound,
        false if contests.add(sites) => Verdict::Contested,
        false => Verdict::Hopeless,
    }
}

fn share_a_dispute(one: &Vacancy, other: &Vacancy) -> bool {
    std::ptr::eq(one, other)
        || one.disputes.iter().any(|own| other.disputes.iter().any(|theirs| own.id == theirs.id))
}

/// The place of `old` in the base, and every place that a side moved it to.
pub(super) fn ends_of(inputs: &Inputs<'_>, old: Node<'_>, dispute: Arc<Dispute>) -> Vec<Site> {
    let targets = inputs.moves_of(old).map(|(side, moved)| {
        let new = inputs.logs[side.0].side.node(moved.new).whole().start;
        Site {
            span: Span::at(moved.slot),
            target: Target::Insertion(side, new),
            dispute: dispute.clone(),
        }
    });
    let mut sites: Vec<Site> = targets.collect();
    sites.push(Site { span: old.whole(), target: Target::Changes, dispute });
    sites
}

fn failure(inputs: &Inputs<'_>, old: Node<'_>, times: usize) -> Arc<Dispute> {
    let fates = || inputs.logs.iter().map(|log| log.fate(old));
    let is_reordered = inputs.moves_of(old).all(|(_, moved)| moved.reach == Reach::Reorder);
    let (kind, reason) = if fates().any(|fate| matches!(fate, Fate::Deleted)) {
        (ConflictKind::Move, "one side moved it and another deleted it")
    } else if fates().any(|fate| matches!(fate, Fate::Opened(_))) {
        (ConflictKind::Move, "one side moved it and another unwrapped, split or joined it")
    } else if is_reordered {
        (ConflictKind::Order, "both sides moved it among its siblings, to different places")
    } else if times > 1 || inputs.moves_of(old).nth(1).is_some() {
        (ConflictKind::Move, "both sides moved it, to different places")
    } else {
        (ConflictKind::Move, "together the moves would put it inside itself, or leave it no place")
    };
    Subject::in_base(old).dispute(kind, reason)
}
