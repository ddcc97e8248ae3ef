//! The transactions that a peer has integrated, and what their changes ask for.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use super::transaction::{Change, ChangeId};
use super::view::View;
use super::weave::{Bookmark, ChangeIndex, Item, Weave};
use super::{Clock, HistoryError, Site, Transaction, TransactionId};

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub transaction: Transaction,
    pub id: TransactionId,
    /// How many transactions its past holds: more than the past of any of those.
    pub depth: u64,
    pub changes: Range<ChangeIndex>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
    Edit,
    Undo,
    Settle,
}

/// A [`Change`] in this peer's numbering.
#[derive(Clone, Debug, Default)]
pub(super) struct Filed {
    pub entry: usize,
    pub role: Role,
    pub needs: Vec<Item>,
    pub claims: Vec<(Item, u64)>,
    pub cancels: Vec<ChangeIndex>,
}

#[derive(Clone, Debug)]
pub(super) struct Ledger {
    pub weave: Weave,
    /// In the order of integration, which is a causal one.
    pub entries: Vec<Entry>,
    pub changes: Vec<Filed>,
    pub clock: Clock,
    by_site: BTreeMap<Site, Vec<usize>>,
}

impl Ledger {
    pub fn new(base: &str) -> Self {
        Self {
            weave: Weave::new(base),
            entries: Vec::new(),
            changes: vec![Filed::default()],
            clock: Clock::default(),
            by_site: BTreeMap::new(),
        }
    }

    pub fn entry(&self, id: TransactionId) -> Option<&Entry> {
        let index = usize::try_from(id.number.checked_sub(1)?).ok()?;
        Some(&self.entries[*self.by_site.get(&id.site)?.get(index)?])
    }

    /// The entry of any change but the base.
    pub fn entry_of(&self, change: ChangeIndex) -> &Entry {
        &self.entries[self.changes[change].entry]
    }

    pub fn id_of(&self, change: ChangeIndex) -> ChangeId {
        let entry = self.entry_of(change);
        (entry.id, (change - entry.changes.start) as u32)
    }

    /// Whether `change` was made with `other` in view, or together with it.
    pub fn knows(&self, change: ChangeIndex, other: ChangeIndex) -> bool {
        let (entry, other) = (self.entry_of(change), self.entry_of(other));
        entry.id == other.id || entry.transaction.past.contains(other.id)
    }

    /// Whether `clock` holds only integrated transactions, and the past of each.
    pub fn is_state(&self, clock: &Clock) -> bool {
        let has_past = |entry: &Entry| clock.covers(&entry.transaction.past);
        clock.latest().all(|id| self.entry(id).is_some_and(has_past))
    }

    /// For each change, whether `clock` holds it.
    pub fn within(&self, clock: &Clock) -> Vec<bool> {
        let mut within = vec![true; self.changes.len()];
        for entry in self.entries.iter().filter(|entry| !clock.contains(entry.id)) {
            within[entry.changes.clone()].fill(false);
        }
        within
    }

    /// For each change, whether it applies: `clock` holds it, and it is neither `dropped` nor
    /// cancelled by one that applies.
    pub fn active(&self, clock: &Clock, dropped: &[ChangeIndex]) -> Vec<bool> {
        let mut active = self.within(clock);
        dropped.iter().for_each(|change| active[*change] = false);
        for (index, change) in self.changes.iter().enumerate().rev() {
            if active[index] {
                change.cancels.iter().for_each(|cancelled| active[*cancelled] = false);
            }
        }
        active
    }

    /// The later of two moves of one range takes it; of two equally late, that of the lower site.
    pub fn view(&self, active: &[bool]) -> View {
        View::new(&self.weave, active, |change| {
            let entry = self.entry_of(change);
            (entry.depth, Reverse(entry.id.site))
        })
    }

    /// Integrates the next transaction of its site, whose past is all here.
    pub fn add(&mut self, transaction: Transaction) -> Result<(), HistoryError> {
        let id = transaction.id();
        let known = self.within(&transaction.past);
        let positions = self.weave.positions(&known);
        let file = |change: &Change| {
            let entry = self.entries.len();
            let (role, cancelled) = match change {
                Change::Edit { needs, claims } => {
                    let needs = needs.iter().map(|at| positions.item(*at));
                    let claims =
                        claims.iter().map(|(at, part)| Some((positions.item(*at)?, *part)));
                    let (needs, claims) =
                        (needs.collect::<Option<_>>()?, claims.collect::<Option<_>>()?);
                    return Some(Filed { entry, needs, claims, ..Filed::default() });
                }
                Change::Undo(cancelled) => (Role::Undo, cancelled),
                Change::Settle(cancelled) => (Role::Settle, cancelled),
            };
            let find = |(id, index): &ChangeId| {
                self.entry(*id)?.changes.clone().nth(*index as usize).filter(|it| known[*it])
            };
            let cancels: Vec<_> = cancelled.iter().map(find).collect::<Option<_>>()?;
            let undone = cancels.first().filter(|_| role == Role::Undo);
            let claims = undone.map(|undone| self.changes[*undone].claims.clone());
            Some(Filed {
                entry,
                role,
                claims: claims.unwrap_or_default(),
                cancels,
                needs: Vec::new(),
            })
        };
        let filed: Option<Vec<Filed>> = transaction.changes.iter().map(file).collect();
        let is_edit = |index: u32| {
            matches!(transaction.changes.get(index as usize), Some(Change::Edit { .. }))
        };
        let fits = self.is_state(&transaction.past)
            && transaction.edits.iter().all(|edit| is_edit(edit.change))
            && self.weave.admits(&transaction.edits, &positions);
        let filed = filed.filter(|_| fits).ok_or(HistoryError::Damaged(id))?;

        self.weave.integrate(id.site, &transaction.edits, &known, &positions);
        self.changes.extend(filed);
        self.by_site.entry(id.site).or_default().push(self.entries.len());
        self.clock = std::mem::take(&mut self.clock).with(id);
        let depth = transaction.past.latest().map(|id| id.number).sum();
        self.entries.push(Entry {
            transaction,
            id,
            depth,
            changes: known.len()..self.changes.len(),
        });
        Ok(())
    }

    /// Takes out the transactions that `clock` lacks, which were all added after `bookmark`.
    pub fn rewind(&mut self, clock: Clock, bookmark: Bookmark) -> Vec<Transaction> {
        let mut undone = Vec::new();
        while let Some(entry) = self.entries.pop_if(|entry| !clock.contains(entry.id)) {
            self.changes.truncate(entry.changes.start);
            self.by_site.entry(entry.id.site).or_default().pop();
            undone.push(entry.transaction);
        }
        self.weave.rewind(bookmark);
        self.clock = clock;
        undone
    }
}
