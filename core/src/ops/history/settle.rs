//! Which concurrent changes must give way for a tree to stay a tree.
//!
//! The answer depends on nothing but the set of transactions, so peers with one set have one text.
//! The next commit records it, so only changes that some head has not seen are ever in question.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use foldhash::HashMap;

use super::Clock;
use super::ledger::{Entry, Ledger};
use super::view::View;
use super::weave::{ChangeIndex, Item, Segment};
use crate::format::Format;
use crate::ops::LogError;
use crate::tree::Document;

/// The text of a set of transactions.
pub(super) struct Outcome {
    pub dropped: Vec<ChangeIndex>,
    pub view: View,
    pub text: String,
}

pub(super) struct Settler<'h> {
    pub ledger: &'h Ledger,
    pub format: Option<&'h dyn Format>,
    pub clock: &'h Clock,
}

impl Settler<'_> {
    pub fn settle(&self) -> Outcome {
        let latest: Vec<&Entry> =
            self.clock.latest().filter_map(|id| self.ledger.entry(id)).collect();
        let is_seen =
            |entry: &Entry| latest.iter().any(|it| it.transaction.past.contains(entry.id));
        let heads = latest.iter().filter(|entry| !is_seen(entry));
        let heads: Vec<Clock> = heads.map(|entry| entry.transaction.clock()).collect();
        let [first, _, ..] = &heads[..] else { return self.plainly(self.clock, Vec::new()) };

        let common = heads.iter().fold(first.clone(), |common, head| common.meet(head));
        let contested: Vec<bool> = self.ledger.within(&common).iter().map(|seen| !seen).collect();
        let outcome = self.by_rules(&contested, Vec::new());
        if self.faults(&outcome.text).is_ok_and(|faults| faults.is_empty()) {
            return outcome;
        }
        let faults = heads.iter().map(|head| self.faults(&self.plainly(head, Vec::new()).text));
        let tolerated: Vec<String> = faults.flatten().flatten().collect();
        if self.check(&outcome.text, &tolerated).is_ok() {
            return outcome;
        }
        self.by_trial(first, &contested, &tolerated)
    }

    /// The outcome with only `dropped` left out.
    pub fn plainly(&self, clock: &Clock, dropped: Vec<ChangeIndex>) -> Outcome {
        let view = self.ledger.view(&self.ledger.active(clock, &dropped));
        Outcome { dropped, text: view.text(&self.ledger.weave), view }
    }

    /// The outcome when `dropped` is left out, and then what the rules of trees demand.
    pub fn by_rules(&self, contested: &[bool], mut dropped: Vec<ChangeIndex>) -> Outcome {
        let ledger = self.ledger;
        dropped.extend(self.outbid(contested, &ledger.active(self.clock, &dropped)));
        let mut active = ledger.active(self.clock, &dropped);
        dropped.extend(self.drop_orphans(contested, &mut active));
        loop {
            let view = ledger.view(&active);
            let cycles = view.cycles(&ledger.weave, &active);
            if cycles.is_empty() {
                return Outcome { dropped, text: view.text(&ledger.weave), view };
            }
            let weakness = |change: &ChangeIndex| (contested[*change], ledger.id_of(*change));
            for weakest in cycles.into_iter().filter_map(|it| it.into_iter().max_by_key(weakness)) {
                active[weakest] = false;
                dropped.push(weakest);
            }
        }
    }

    /// The changes that set what a concurrent change of a lower site sets too.
    fn outbid(&self, contested: &[bool], active: &[bool]) -> Vec<ChangeIndex> {
        let ledger = self.ledger;
        let bids = |change: &usize| active[*change] && !ledger.changes[*change].claims.is_empty();
        let mut bidders: Vec<_> =
            (0..active.len()).filter(|it| contested[*it]).filter(bids).collect();
        bidders.sort_by_key(|change| (ledger.entry_of(*change).id.site, Reverse(*change)));
        // The holders of one claim each know the one before, so two neighbours speak for all.
        let mut holders: HashMap<(Item, u64), BTreeSet<ChangeIndex>> = HashMap::default();
        bidders.retain(|&change| {
            let claims = &ledger.changes[change].claims;
            let loses = claims.iter().filter_map(|claim| holders.get(claim)).any(|chain| {
                chain.range(..change).next_back().is_some_and(|it| !ledger.knows(change, *it))
                    || chain.range(change..).next().is_some_and(|it| !ledger.knows(*it, change))
            });
            for claim in claims.iter().filter(|_| !loses) {
                holders.entry(*claim).or_default().insert(change);
            }
            loses
        });
        bidders
    }

    /// Drops the changes that add to a node which is gone.
    fn drop_orphans(&self, contested: &[bool], active: &mut [bool]) -> Vec<ChangeIndex> {
        let (ledger, weave) = (self.ledger, &self.ledger.weave);
        let needs_some = |change: &usize| !ledger.changes[*change].needs.is_empty();
        let mut needy: Vec<_> = (0..active.len())
            .filter(|it| contested[*it] && active[*it])
            .filter(needs_some)
            .collect();
        self.sort(&mut needy);
        let mut by_item: Option<Vec<Segment>> = None;
        let mut orphans = Vec::new();
        for change in needy {
            let by_item = by_item.get_or_insert_with(|| {
                let mut segments = weave.segments.clone();
                segments.sort_unstable_by_key(|segment| segment.start);
                segments
            });
            // One who deletes around a change, and knows of it, means it to stay.
            let is_gone = |item: &Item| {
                let segment = by_item[by_item.partition_point(|it| it.start <= *item) - 1];
                !active[weave.author(segment)]
                    || weave.deleters(segment).any(|it| active[it] && !ledger.knows(it, change))
            };
            if ledger.changes[change].needs.iter().all(is_gone) {
                active[change] = false;
                orphans.push(change);
            }
        }
        orphans
    }

    /// Starts from the text of `head`, and lets in each other change that keeps it well-formed.
    fn by_trial(&self, head: &Clock, contested: &[bool], tolerated: &[String]) -> Outcome {
        let ledger = self.ledger;
        let (present, trusted) = (ledger.within(self.clock), ledger.within(head));
        let mut waiting: Vec<_> =
            (0..present.len()).filter(|it| present[*it] && !trusted[*it]).collect();
        self.sort(&mut waiting);

        let mut best = self.plainly(self.clock, waiting.clone());
        let mut refused = Vec::new();
        let mut batches = Vec::new();
        batches.push(0..waiting.len());
        while let Some(batch) = batches.pop() {
            let outcome = self.by_rules(contested, [&refused, &waiting[batch.end..]].concat());
            if self.check(&outcome.text, tolerated).is_ok() {
                best = outcome;
            } else if batch.len() > 1 {
                let middle = batch.start.midpoint(batch.end);
                batches.extend([middle..batch.end, batch.start..middle]);
            } else {
                refused.extend_from_slice(&waiting[batch]);
            }
        }
        best
    }

    /// Puts changes into a causal order that is the same for every peer.
    fn sort(&self, changes: &mut [ChangeIndex]) {
        changes.sort_by_key(|change| {
            (self.ledger.entry_of(*change).depth, self.ledger.id_of(*change))
        });
    }

    /// What the format holds against `text`, if it can read it at all.
    pub fn faults(&self, text: &str) -> Result<Vec<String>, LogError> {
        let Some(format) = self.format else { return Ok(Vec::new()) };
        let document = Document::read(format, text)?;
        Ok(format.breaches(text, &document).into_iter().map(|breach| breach.cause).collect())
    }

    pub fn check(&self, text: &str, tolerated: &[String]) -> Result<(), LogError> {
        let new = self.faults(text)?.into_iter().find(|fault| !tolerated.contains(fault));
        new.map_or(Ok(()), |cause| Err(LogError::IllFormed { offset: 0, cause }))
    }
}
