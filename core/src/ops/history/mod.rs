//! Histories for peers: transactions that integrate in any causal order, with no server.

mod clock;
mod draft;
mod filing;
mod ledger;
mod settle;
mod transaction;
mod view;
mod weave;

use std::collections::BTreeMap;
use std::fmt;

pub use clock::{Clock, Site, TransactionId};
use ledger::{Ledger, Role};
use settle::{Outcome, Settler};
pub use transaction::Transaction;
use transaction::{Change, Edit};
use weave::ChangeIndex;

use super::error::offset;
use super::stored::Version;
use super::{Base, Fingerprint, LogError, OpLog};
use crate::format::Format;
use crate::tree::Document;

/// Why a [`History`] refused. It is then as it was.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum HistoryError {
    /// A local log does not fit, or an undo would leave an ill-formed document.
    #[error(transparent)]
    Log(#[from] LogError),
    /// The transaction's history starts from another text.
    #[error("transaction {0} belongs to the history of another document")]
    Unrelated(TransactionId),
    /// Two transactions have one name: two replicas have used one site.
    #[error("there are two different transactions {0}: two replicas have used one site")]
    Forked(TransactionId),
    /// The transaction does not fit its own past.
    #[error("transaction {0} is damaged")]
    Damaged(TransactionId),
    /// The history lacks this transaction.
    #[error("the history has no transaction {0}")]
    Unknown(TransactionId),
    /// The clock holds a transaction that the history lacks, or one without its past.
    #[error("the clock is not a state of this history")]
    UnknownState,
}

/// What [`History::receive`] did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Received {
    /// From the text before to the text now: the transformed transactions, as one log.
    pub log: OpLog,
    /// The transactions that were integrated, in that order; some may have been held back before.
    pub integrated: Vec<TransactionId>,
}

/// One peer's copy of a document, with all that was done to it since a base.
///
/// Peers that have the same transactions have the same text, in whichever order they came. A tree
/// stays well-formed: of concurrent changes that cannot stand together, one is
/// [dropped](History::dropped). To see conflicts instead, take the two peers' logs from
/// [`log_between`](History::log_between) to a [`Merger`](crate::Merger), and commit its result.
///
/// ```
/// use pleach_core::ops::{History, OpLog, Site};
///
/// let (mut here, mut there) = (History::new("ac")?, History::new("ac")?);
/// let inserted = here.commit(Site(1), &OpLog::between("ac", "abc")?)?;
/// let deleted = there.commit(Site(2), &OpLog::between("ac", "c")?)?;
/// here.receive([deleted])?;
/// there.receive([inserted])?;
/// assert_eq!((here.text(), there.text()), ("bc", "bc"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct History<'f> {
    format: Option<&'f dyn Format>,
    origin: u64,
    ledger: Ledger,
    /// Transactions whose past has not all come.
    held: BTreeMap<TransactionId, Transaction>,
    text: String,
    /// What had to be dropped to reach `text`, and is not yet recorded by a transaction.
    dropped: Vec<ChangeIndex>,
}

impl<'f> History<'f> {
    /// A history with no transaction yet.
    pub fn new<'t>(base: impl Into<Base<'t, 'f>>) -> Result<Self, LogError> {
        let Base { text, format } = base.into();
        offset(text.len())?;
        Ok(Self {
            format,
            origin: Fingerprint::of(text).hash,
            ledger: Ledger::new(text),
            held: BTreeMap::new(),
            text: text.to_owned(),
            dropped: Vec::new(),
        })
    }

    /// The document as it is now.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The transactions integrated so far.
    pub fn clock(&self) -> &Clock {
        &self.ledger.clock
    }

    /// The integrated transactions that `clock` lacks, in a causal order. With the base, those
    /// since the empty clock are all that it takes to build this history again.
    pub fn since<'a>(&'a self, clock: &'a Clock) -> impl Iterator<Item = &'a Transaction> {
        let entries = self.ledger.entries.iter().filter(|entry| !clock.contains(entry.id));
        entries.map(|entry| &entry.transaction)
    }

    /// The transactions that came early, and wait for their past.
    pub fn held(&self) -> impl ExactSizeIterator<Item = &Transaction> {
        self.held.values()
    }

    /// The transactions of which a change had to give way to a concurrent one.
    pub fn dropped(&self) -> Vec<TransactionId> {
        let ledger = &self.ledger;
        let settled = ledger.changes.iter().filter(|change| change.role == Role::Settle);
        let changes = settled.flat_map(|change| &change.cancels).chain(&self.dropped);
        let lost = changes.filter(|change| ledger.changes[**change].role != Role::Settle);
        let mut ids: Vec<_> = lost.map(|change| ledger.entry_of(*change).id).collect();
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    /// Applies a log of the present text as `site`'s next transaction, for sending to peers.
    pub fn commit(&mut self, site: Site, log: &OpLog) -> Result<Transaction, HistoryError> {
        let text = log.apply(&self.text)?;
        let mut documents = None;
        if let Some(format) = self.format.filter(|_| !log.is_empty()) {
            documents = match Document::read(format, &self.text) {
                Ok(old) => Some([old.clone(), old.read_version(&text).map_err(LogError::from)?]),
                Err(_) => Document::read(format, &text).map(|_| None).map_err(LogError::from)?,
            };
        }
        let view = self.ledger.view(&self.ledger.active(self.clock(), &self.dropped));
        let (edits, changes) = draft::draft(&self.ledger.weave, &view, log, documents.as_ref());
        self.publish(site, edits, changes, text)
    }

    /// Takes back one transaction, anyone's, and keeps the later ones, as `site`'s next
    /// transaction. What was later added inside a node that it inserted goes with that node, and a
    /// field or name that was later set again stays. Undoing an undo does it again.
    pub fn undo(&mut self, site: Site, id: TransactionId) -> Result<Transaction, HistoryError> {
        let ledger = &self.ledger;
        let changes = ledger.entry(id).ok_or(HistoryError::Unknown(id))?.changes.clone();
        let active = ledger.active(self.clock(), &self.dropped);
        let later = ledger.changes.iter().zip(&active).skip(changes.end);
        let later = later.filter(|(change, active)| **active && change.role == Role::Edit);
        let set_again: foldhash::HashSet<_> =
            later.flat_map(|(change, _)| &change.claims).collect();
        let targets: Vec<ChangeIndex> = changes
            .filter(|change| ledger.changes[*change].role != Role::Settle)
            .filter(|change| {
                !ledger.changes[*change].claims.iter().any(|it| set_again.contains(it))
            })
            .collect();

        let settler = self.settler(self.clock());
        let meant = [&self.dropped[..], &targets].concat();
        let contested = vec![!targets.is_empty(); active.len()];
        let Outcome { dropped, text, .. } = settler.by_rules(&contested, meant.clone());
        if text != self.text {
            settler.check(&text, &settler.faults(&self.text).unwrap_or_default())?;
        }
        let mut sequels = dropped[meant.len()..].iter();
        let undo = |target| {
            let cancelled = std::iter::once(target).chain(sequels.by_ref());
            Change::Undo(cancelled.map(|change| ledger.id_of(*change)).collect())
        };
        let changes = targets.iter().map(undo).collect();
        self.publish(site, Vec::new(), changes, text)
    }

    /// Integrates transactions of any site. One that comes before its past is held back until that
    /// has come, and one that came before is ignored.
    pub fn receive(
        &mut self,
        transactions: impl IntoIterator<Item = Transaction>,
    ) -> Result<Received, HistoryError> {
        let fresh = self.fresh(transactions)?;
        let fresh_ids: Vec<TransactionId> = fresh.keys().copied().collect();
        self.held.extend(fresh);
        let (before, bookmark) = (self.clock().clone(), self.ledger.weave.bookmark());
        let mut integrated = Vec::new();
        while let Some(transaction) = self.take_ready() {
            integrated.push(transaction.id());
            if let Err(error) = self.ledger.add(transaction) {
                let undone = self.ledger.rewind(before, bookmark);
                self.held.extend(undone.into_iter().map(|it| (it.id(), it)));
                self.held.retain(|id, _| fresh_ids.binary_search(id).is_err());
                return Err(error);
            }
        }
        if integrated.is_empty() {
            return Ok(Received { log: OpLog::empty(&self.text), integrated });
        }
        let earlier = self.ledger.view(&self.ledger.active(&before, &self.dropped));
        let now = self.settler(self.clock()).settle();
        let weave = &self.ledger.weave;
        let log =
            OpLog::from_pieces(&self.text, &now.view.pieces_of(&earlier, weave), &weave.store);
        (self.text, self.dropped) = (now.text, now.dropped);
        Ok(Received { log: log?, integrated })
    }

    /// The document of a peer that has just the transactions of `clock`.
    pub fn text_at(&self, clock: &Clock) -> Result<String, HistoryError> {
        Ok(self.outcome(clock)?.text)
    }

    /// The log from the text at one clock to that at another. It keeps the identity of all that
    /// both have, moved or not.
    pub fn log_between(&self, from: &Clock, to: &Clock) -> Result<OpLog, HistoryError> {
        let (from, to, weave) = (self.outcome(from)?, self.outcome(to)?, &self.ledger.weave);
        Ok(OpLog::from_pieces(&from.text, &to.view.pieces_of(&from.view, weave), &weave.store)?)
    }

    fn outcome(&self, clock: &Clock) -> Result<Outcome, HistoryError> {
        if clock == self.clock() {
            Ok(self.settler(clock).plainly(clock, self.dropped.clone()))
        } else if self.ledger.is_state(clock) {
            Ok(self.settler(clock).settle())
        } else {
            Err(HistoryError::UnknownState)
        }
    }

    fn settler<'a>(&'a self, clock: &'a Clock) -> Settler<'a> {
        Settler { ledger: &self.ledger, format: self.format, clock }
    }

    fn publish(
        &mut self,
        site: Site,
        edits: Vec<Edit>,
        mut changes: Vec<Change>,
        text: String,
    ) -> Result<Transaction, HistoryError> {
        if !self.dropped.is_empty() {
            let mut ids: Vec<_> = self.dropped.iter().map(|it| self.ledger.id_of(*it)).collect();
            ids.sort_unstable();
            changes.push(Change::Settle(ids));
        }
        let (origin, past) = (self.origin, self.clock().clone());
        let transaction = Transaction { version: Version, origin, site, past, edits, changes };
        if self.held.keys().any(|held| held.site == site) {
            return Err(HistoryError::Forked(transaction.id()));
        }
        self.ledger.add(transaction.clone())?;
        (self.text, self.dropped) = (text, Vec::new());
        debug_assert_eq!(self.outcome(self.clock()).map(|it| it.text).as_ref(), Ok(&self.text));
        Ok(transaction)
    }

    /// Those of `transactions` that have not come before.
    fn fresh(
        &self,
        transactions: impl IntoIterator<Item = Transaction>,
    ) -> Result<BTreeMap<TransactionId, Transaction>, HistoryError> {
        let mut fresh = BTreeMap::new();
        for transaction in transactions {
            let id = transaction.id();
            let integrated = self.ledger.entry(id).map(|entry| &entry.transaction);
            match integrated.or_else(|| self.held.get(&id)).or_else(|| fresh.get(&id)) {
                _ if transaction.origin != self.origin => return Err(HistoryError::Unrelated(id)),
                Some(earlier) if *earlier != transaction => return Err(HistoryError::Forked(id)),
                Some(_) => {}
                None => drop(fresh.insert(id, transaction)),
            }
        }
        Ok(fresh)
    }

    /// A held transaction whose past is all here. Only each site's first can be one.
    fn take_ready(&mut self) -> Option<Transaction> {
        let mut from = TransactionId { site: Site(0), number: 0 };
        loop {
            let (&id, transaction) = self.held.range(from..).next()?;
            if self.ledger.clock.covers(&transaction.past) {
                return self.held.remove(&id);
            }
            from.site = Site(id.site.0.checked_add(1)?);
        }
    }
}

impl fmt::Debug for History<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "History({} bytes at {:?})", self.text.len(), self.clock())
    }
}
