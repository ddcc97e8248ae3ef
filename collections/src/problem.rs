//! Why a file, or a whole run, has no result.

use std::fmt::Display;
use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::name::Name;

/// An error for the user: `FILE:LINE:COLUMN: cause`, as far as the place is known, and a hint.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Problem {
    /// The place and the cause.
    pub message: String,
    /// What the user can do about it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
}

impl Problem {
    /// A problem whose message starts with its place.
    pub fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), hint: None }
    }

    /// Adds what the user can do about it.
    #[must_use]
    pub fn with_hint(self, hint: impl Display) -> Self {
        Self { hint: Some(hint.to_string()), ..self }
    }

    pub(crate) fn in_file(file: &Path, cause: impl Display) -> Self {
        Self::new(format_args!("{}: {cause}", Name::from_path(file)))
    }

    pub(crate) fn at(file: &Path, place: impl Display, cause: impl Display) -> Self {
        Self::new(format_args!("{}:{place}: {cause}", Name::from_path(file)))
    }

    /// `FILE: cannot ACTION: cause`.
    pub(crate) fn io(file: &Path, action: &str, error: &io::Error) -> Self {
        let cause = error.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        let problem = Self::in_file(file, format_args!("cannot {action}: {cause}"));
        match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                problem.with_hint("make room, and run the same command again")
            }
            _ => problem,
        }
    }

    /// An error in JSON that begins after `lines_before` lines of `file`.
    pub(crate) fn json(file: &Path, lines_before: usize, error: &serde_json::Error) -> Self {
        let cause = error.to_string();
        let cause = cause.rsplit_once(" at line ").map_or(&*cause, |(cause, _)| cause);
        let (line, column) = (lines_before + error.line().max(1), error.column().max(1));
        Self::at(file, format_args!("{line}:{column}"), cause)
    }

    /// Refuses a file whose format is of another version than the one that this program reads.
    pub(crate) fn check_version(file: &Path, found: u32, known: u32) -> Result<(), Self> {
        if found == known {
            return Ok(());
        }
        Err(Self::in_file(file, format_args!("this has version {found} of its format"))
            .with_hint(format_args!("this Pleach reads version {known}")))
    }
}
