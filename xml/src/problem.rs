//! What can be wrong with a text that should be XML.

use pleach_core::ReadError;

/// A fault at one place of a text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{fault}")]
#[non_exhaustive]
pub struct Problem {
    /// The byte at fault. [`Position`](crate::Position) turns it into a line and a column.
    pub offset: usize,
    /// What is wrong there.
    pub fault: Fault,
}

impl Problem {
    #[cold]
    pub(crate) fn new(offset: usize, fault: Fault) -> Self {
        Self { offset, fault }
    }
}

impl From<Problem> for ReadError {
    fn from(problem: Problem) -> Self {
        Self::new(problem.offset, problem.fault)
    }
}

/// A breach of well-formedness or of a limit. It is the cause of every [`ReadError`] from
/// [`Xml`](crate::Xml).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum Fault {
    #[error("leftover conflict marker")]
    ConflictMarker,
    #[error("the document is larger than the limit of {0} bytes")]
    TooLarge(usize),
    #[error("elements are nested deeper than the limit of {0}")]
    TooDeep(usize),
    #[error("{0}")]
    Syntax(String),
}

impl Fault {
    /// The fault behind `error`, if [`Xml`](crate::Xml) made it.
    pub fn of(error: &ReadError) -> Option<&Self> {
        error.cause.downcast_ref()
    }

    /// What the user can do about it, where the message does not say.
    pub fn hint(&self) -> Option<&'static str> {
        matches!(self, Self::ConflictMarker).then_some("resolve the conflict first")
    }
}
