//! Searches every small case for one in which replicas diverge.
//!
//! [`check`] takes any [`Subject`]: a [`Transformation`] function, or a whole replica such as a
//! [`History`](super::History). It tries fewer operations first, then smaller objects, so the
//! counterexample that it reports is a smallest one.

mod pairwise;
mod search;

use std::fmt::{self, Debug};

pub use pairwise::Transformation;

/// Who makes an operation, and when.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Author {
    /// The site: 0, 1 or 2.
    pub site: usize,
    /// How many operations the case has had, at any site. It serves to make new content unique.
    pub turn: usize,
}

/// A way of keeping replicas equal. An `Err` from any method is a failure of the subject.
pub trait Subject {
    /// One site's copy, with all that it remembers.
    type Replica: Clone;
    /// What a user does.
    type Operation: Clone + Debug;
    /// What the other sites are told of that.
    type Message;
    /// What a site does with a message: the transformed operation.
    type Effect: Debug;

    /// A fresh replica of every object of this size.
    fn replicas(&self, size: usize) -> Vec<Self::Replica>;

    /// The object. Replicas have converged when these are equal.
    fn show(&self, replica: &Self::Replica) -> String;

    /// Every operation that `author` can make on it.
    fn choices(&self, replica: &Self::Replica, author: Author) -> Vec<Self::Operation>;

    /// Makes a local operation.
    fn perform(
        &self,
        replica: &mut Self::Replica,
        author: Author,
        operation: &Self::Operation,
    ) -> Result<Self::Message, String>;

    /// Takes a message whose past the replica has.
    fn integrate(
        &self,
        replica: &mut Self::Replica,
        message: &Self::Message,
    ) -> Result<Self::Effect, String>;

    /// Whether two effects are the same.
    fn same_effect(&self, one: &Self::Effect, other: &Self::Effect) -> bool;
}

/// What must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Condition {
    /// Two concurrent operations give one object, in either order.
    C1,
    /// A third concurrent operation has one effect, after the other two in either order.
    C2,
    /// Three sites make up to so many operations in all, at most 16, and hear of each other's at
    /// any time. Every causal order of them gives one object.
    Histories(usize),
}

/// A case in which a [`Condition`] fails. It displays as a short story.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// The condition that fails.
    pub condition: Condition,
    /// The object at the start.
    pub start: String,
    /// Each operation, with its site and those that the site had by then.
    pub operations: Vec<String>,
    /// The orders that disagree, each with its outcome; or the one that fails.
    pub outcomes: Vec<String>,
}

impl fmt::Display for Counterexample {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?} fails on {}", self.condition, self.start)?;
        let mut lines = self.operations.iter().chain(&self.outcomes);
        lines.try_for_each(|line| write!(formatter, "\n  {line}"))
    }
}

impl std::error::Error for Counterexample {}

/// Tries `condition` on every object up to `size`, and tells how many cases that was.
pub fn check<S: Subject>(
    subject: &S,
    condition: Condition,
    size: usize,
) -> Result<u64, Counterexample> {
    let lengths = match condition {
        Condition::C1 => 2..=2,
        Condition::C2 => 3..=3,
        Condition::Histories(operations) => 2..=operations.min(16),
    };
    let mut cases = 0;
    for length in lengths {
        for start in (0..=size).flat_map(|size| subject.replicas(size)) {
            cases += search::search(subject, condition, &start, length)?;
        }
    }
    Ok(cases)
}
