//! What travels between peers.

use serde::{Deserialize, Serialize};

use super::{Clock, Site, TransactionId};
use crate::ops::stored::Version;

/// One site's log, in a form that any peer can integrate once it has the transaction's past.
///
/// Its positions count every item that its past ever inserted, deleted or not, so no deletion
/// elsewhere can make two places look like one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Transaction {
    pub(super) version: Version,
    /// The hash of the text that the history starts from.
    pub(super) origin: u64,
    pub(super) site: Site,
    pub(super) past: Clock,
    /// Sorted by position.
    pub(super) edits: Vec<Edit>,
    pub(super) changes: Vec<Change>,
}

impl Transaction {
    /// Its name.
    pub fn id(&self) -> TransactionId {
        TransactionId { site: self.site, number: self.past.count(self.site).saturating_add(1) }
    }

    /// The transactions that its site had when it was made.
    pub fn past(&self) -> &Clock {
        &self.past
    }

    /// Its past and itself.
    pub fn clock(&self) -> Clock {
        self.past.clone().with(self.id())
    }
}

/// An operation over the items of the weave.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Edit {
    pub at: u32,
    /// The index of the change that it is part of.
    pub change: u32,
    pub effect: Effect,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Effect {
    Insert(String),
    /// So many items.
    Delete(u32),
    /// The items from the first to the last position, both included, arrive here.
    Move(u32, u32),
}

/// Operations that stand or fall together, such as the two tags of a wrap.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Change {
    Edit {
        /// The positions of the node that it adds to and of its two neighbours. It falls when all
        /// three are gone.
        needs: Vec<u32>,
        /// What only one of several concurrent changes may set: a node, and a hash of its part.
        claims: Vec<(u32, u64)>,
    },
    /// Cancels the first of these changes, and with it the others, which cannot stand alone.
    Undo(Vec<ChangeId>),
    /// Cancels for good what the site had to drop to reach its text.
    Settle(Vec<ChangeId>),
}

/// A transaction, and the index of one of its changes.
pub(super) type ChangeId = (TransactionId, u32);
