//! Sites, the names of transactions, and vector clocks.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

/// One replica. Where the order is otherwise open, the lower site goes first and wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Site(pub u64);

/// Names a transaction wherever it travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TransactionId {
    /// Where it was made.
    pub site: Site,
    /// Which of that site's transactions it is, counted from 1.
    pub number: u64,
}

impl fmt::Display for TransactionId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} of site {}", self.number, self.site.0)
    }
}

/// A set of transactions, as how many of each site's it holds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Vec<(Site, u64)>", into = "Vec<(Site, u64)>")]
pub struct Clock(BTreeMap<Site, u64>);

impl Clock {
    /// How many of `site`'s transactions it holds.
    pub fn count(&self, site: Site) -> u64 {
        self.0.get(&site).copied().unwrap_or(0)
    }

    /// Whether it holds that transaction.
    pub fn contains(&self, id: TransactionId) -> bool {
        (1..=self.count(id.site)).contains(&id.number)
    }

    /// Whether it holds all that `other` holds.
    pub fn covers(&self, other: &Self) -> bool {
        other.latest().all(|id| self.contains(id))
    }

    /// What both hold: the base of a merge between two peers.
    #[must_use]
    pub fn meet(&self, other: &Self) -> Self {
        let counts = self.latest().map(|id| (id.site, id.number.min(other.count(id.site))));
        counts.collect::<Vec<_>>().into()
    }

    /// What either holds.
    #[must_use]
    pub fn join(&self, other: &Self) -> Self {
        other.latest().fold(self.clone(), Self::with)
    }

    /// The last transaction of each site.
    pub fn latest(&self) -> impl Iterator<Item = TransactionId> + '_ {
        self.0.iter().map(|(&site, &number)| TransactionId { site, number })
    }

    /// Adds a transaction and those before it at its site.
    #[must_use]
    pub fn with(mut self, id: TransactionId) -> Self {
        if id.number > self.count(id.site) {
            self.0.insert(id.site, id.number);
        }
        self
    }
}

impl From<Vec<(Site, u64)>> for Clock {
    fn from(counts: Vec<(Site, u64)>) -> Self {
        let ids = counts.into_iter().map(|(site, number)| TransactionId { site, number });
        ids.fold(Self::default(), Self::with)
    }
}

impl From<Clock> for Vec<(Site, u64)> {
    fn from(clock: Clock) -> Self {
        clock.0.into_iter().collect()
    }
}
