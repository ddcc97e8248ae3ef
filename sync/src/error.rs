//! Why a command was refused, or failed.

use std::fmt::Display;
use std::io;
use std::path::Path;

use rusqlite::ErrorCode;
use serde::{Deserialize, Serialize};

use crate::names::Version;

/// Why a command was refused, or failed. No edit is lost by it.
// Errors travel in replies, by the index of their variant: add variants at the end only.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields hold")]
pub enum Error {
    /// The system refused, as it does when a disk is full.
    #[error("{place}: cannot {action}: {cause}")]
    Io { place: String, action: String, cause: String },
    /// The folder or URL has no store.
    #[error("{place}: this is not a store")]
    NoStore { place: String },
    /// The folder or URL has no working copy.
    #[error("{place}: this is not a working copy")]
    NoCopy { place: String },
    /// Something else is where a store or a working copy would go.
    #[error("{place}: {cause}")]
    Occupied { place: String, cause: String },
    /// What was stored or sent does not add up.
    #[error("{place}: the data is damaged: {cause}")]
    Damaged { place: String, cause: String },
    /// A later release wrote it.
    #[error("{place}: its format, {format}, is newer than this release can read")]
    NewerFormat { place: String, format: u32 },
    /// Someone else committed first.
    #[error("out of date: the changes are to version {base}, and the store is at version {latest}")]
    OutOfDate { base: Version, latest: Version },
    /// A conflict has not been settled.
    #[error("{path}: still in conflict")]
    InConflict { path: String, aside: Option<String> },
    /// A document is ill-formed, or a log does not fit it.
    #[error("{place}: {cause}")]
    Document { place: String, cause: String, hint: Option<String> },
    /// A path cannot be that of a versioned file.
    #[error("{path}: this path is refused: {cause}")]
    BadPath { path: String, cause: String },
    /// The other side comes from another store.
    #[error("{place}: unrelated: it belongs to another store than this working copy does")]
    Unrelated { place: String },
    /// The other side has another history of the same store.
    #[error("the histories differ: version {version} is not the same on both sides")]
    Diverged { version: Version },
    /// There is no such version.
    #[error("there is no version {version} here; the latest is {latest}")]
    NoVersion { version: Version, latest: Version },
    /// There is no such file, element or time.
    #[error("{cause}")]
    NotFound { cause: String, hint: Option<String> },
    /// The peers cannot tell which of their work the store has.
    #[error("the working copies are too far apart: at versions {ours} and {theirs}")]
    TooFarApart { ours: Version, theirs: Version },
    /// Files changed while a command was at work on them.
    #[error("files keep changing while they are merged")]
    Busy,
    /// The peer refused, or failed.
    #[error("the peer at {place}: {cause}")]
    Peer { place: String, cause: String, hint: Option<String> },
    /// A server cannot be reached, or its reply was lost.
    #[error("{place}: the connection failed: {cause}")]
    Connection { place: String, cause: String },
    /// The token is missing or wrong.
    #[error("{place}: {cause}")]
    Token { place: String, cause: String },
    /// A request is larger than the server takes.
    #[error("{place}: the request is larger than the server accepts")]
    TooLarge { place: String },
    /// A schema or its settings cannot be used.
    #[error("{cause}")]
    Settings { cause: String, hint: Option<String> },
}

impl Error {
    /// What the user can do about it.
    pub fn hint(&self) -> Option<&str> {
        Some(match self {
            Self::NoStore { .. } => "`pleach repo init` makes one",
            Self::NoCopy { .. } => "`pleach repo checkout` makes one",
            Self::Damaged { .. } => {
                "restore a store from its backup; check a working copy out afresh, and copy its \
                 edited files over"
            }
            Self::NewerFormat { .. } => "install a later release of Pleach",
            Self::OutOfDate { .. } => "run `pleach repo update`, then commit again",
            Self::InConflict { aside: None, .. } => {
                "settle it with `pleach resolve`, or edit the file until its markers are gone"
            }
            Self::InConflict { aside: Some(_), .. } => {
                "make the file what it should be, then delete the .pleach-conflict file beside it"
            }
            Self::Diverged { .. } => {
                "the store was restored or copied: check out afresh, and copy the edited files over"
            }
            Self::TooFarApart { .. } => "run `pleach repo update` in the one that is behind",
            Self::Connection { cause, .. } if cause.contains("UnknownIssuer") => {
                "if its certificate is from an authority of your own, name that in PLEACH_CA_FILE"
            }
            Self::Busy | Self::Connection { .. } => "it is safe to run the command again",
            Self::Token { .. } => "set PLEACH_TOKEN, or give --token-file",
            Self::TooLarge { .. } => "send fewer files at once, or raise the server's limit",
            Self::Document { hint, .. }
            | Self::NotFound { hint, .. }
            | Self::Peer { hint, .. }
            | Self::Settings { hint, .. } => return hint.as_deref(),
            _ => return None,
        })
    }

    /// For `map_err`, after trying to do `action` to `path`.
    pub(crate) fn io<'a>(path: &'a Path, action: &'a str) -> impl Fn(io::Error) -> Self + 'a {
        move |error| {
            let message = error.to_string();
            let cause = message.split(" (os error").next().unwrap_or(&message).to_owned();
            Self::Io { place: path.display().to_string(), action: action.to_owned(), cause }
        }
    }

    /// Its place is left for [`Error::at`].
    pub(crate) fn damaged(cause: impl Display) -> Self {
        Self::Damaged { place: String::new(), cause: cause.to_string() }
    }

    pub(crate) fn bad_path(path: impl Display, cause: impl Display) -> Self {
        Self::BadPath { path: path.to_string(), cause: cause.to_string() }
    }

    pub(crate) fn not_found(cause: impl Display) -> Self {
        Self::NotFound { cause: cause.to_string(), hint: None }
    }

    /// Names the store or working copy at fault, unless the error has a place already.
    pub(crate) fn at(mut self, name: impl Display) -> Self {
        if let Self::Io { place, .. }
        | Self::NoStore { place }
        | Self::NoCopy { place }
        | Self::Damaged { place, .. }
        | Self::NewerFormat { place, .. }
        | Self::Unrelated { place } = &mut self
            && place.is_empty()
        {
            *place = name.to_string();
        }
        self
    }
}

#[doc(hidden)]
impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            None
            | Some(
                ErrorCode::DatabaseCorrupt
                | ErrorCode::NotADatabase
                | ErrorCode::ConstraintViolation
                | ErrorCode::Unknown,
            ) => Self::damaged(error),
            Some(_) => Self::Io {
                place: String::new(),
                action: "use the database".to_owned(),
                cause: error.to_string(),
            },
        }
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;
