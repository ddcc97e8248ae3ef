//! Why a log file cannot be read or applied.

use pleach_core::ops::{Fault, Fingerprint, LogError};
use pleach_xml::Position;

/// Why a log file cannot be read or applied.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LogFileError {
    /// It is not JSON, or not a log.
    #[error("{cause}")]
    Syntax {
        /// Where in the log file.
        position: Position,
        /// What is wrong there.
        cause: String,
    },
    /// It has a version that this release does not know.
    #[error("the log has version {0}, and this release reads version 1")]
    Version(String),
    /// It was made for another document.
    #[error(
        "the log was made for another document ({expected}, not {found}){}",
        misfit.as_ref().map(|misfit| format!("; {misfit}")).unwrap_or_default()
    )]
    OtherBase {
        /// The text that the log applies to.
        expected: Fingerprint,
        /// The text that it was given.
        found: Fingerprint,
        /// The first operation that shows it, if one does.
        misfit: Option<Box<LogFileError>>,
    },
    /// One operation does not fit.
    #[error("{name}: {fault}")]
    Operation {
        /// Its number in the file, its kind, its place and its node.
        name: String,
        /// What is wrong with it.
        fault: Fault,
    },
    /// The result would be no document.
    #[error("{name}: the result would be ill-formed at {position}: {cause}")]
    IllFormed {
        /// The operation most likely at fault.
        name: String,
        /// Where in the result.
        position: Position,
        /// The format's own message.
        cause: String,
    },
    /// An operation was asked for by a number beyond the last.
    #[error("there is no operation {number}: the log has {count}")]
    NoSuchOperation {
        /// The number asked for, counted from 1.
        number: usize,
        /// How many operations there are.
        count: usize,
    },
    /// A log of steps means nothing without its document.
    #[error("a log of steps needs the document that it starts from")]
    NeedsBase,
    /// The log as a whole does not fit.
    #[error(transparent)]
    Log(#[from] LogError),
    /// A document cannot be read or written.
    #[error(transparent)]
    Document(#[from] crate::Error),
}

impl LogFileError {
    /// What the user can do about it.
    pub fn hint(&self) -> Option<&str> {
        match self {
            Self::Version(_) => Some("a newer release of Pleach may read it"),
            Self::OtherBase { .. } => {
                Some("a log fits one text only; to carry its changes to another, merge the two")
            }
            Self::Document(error) => error.hint(),
            _ => None,
        }
    }
}
