//! What commands did, as data for people and programs.

use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::names::Version;

/// What happened to a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Change {
    /// It is new.
    Added,
    /// Its bytes are different.
    Modified,
    /// It is gone.
    Deleted,
}

/// A file, and what happened to it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FileChange {
    /// From the root of the working copy, with `/`.
    pub path: String,
    /// What happened.
    pub change: Change,
}

impl FileChange {
    pub(crate) fn new(path: impl ToString, existed: bool, exists: bool) -> Self {
        let change = match (existed, exists) {
            (_, false) => Change::Deleted,
            (false, true) => Change::Added,
            (true, true) => Change::Modified,
        };
        Self { path: path.to_string(), change }
    }
}

/// One version in a history.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// Its number.
    pub version: Version,
    /// When it was committed; never before the version that it follows.
    pub time: SystemTime,
    /// Who committed it, in their own words.
    pub author: String,
    /// Why.
    pub message: String,
    /// All that it changed.
    pub files: Vec<FileChange>,
}

/// How a working copy differs from its version.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Status {
    /// The version that it was last updated to, or committed.
    pub version: Version,
    /// What a commit would take.
    pub files: Vec<FileChange>,
    /// The files that are still in conflict.
    pub conflicts: Vec<Unsettled>,
    /// Links and special files, which are not versioned.
    pub skipped: Vec<String>,
}

/// A file that is still in conflict.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Unsettled {
    /// The file.
    pub path: String,
    /// The file beside it whose removal settles the conflict; `None` if it has markers instead.
    pub aside: Option<String>,
}

/// A commit that the store has.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Committed {
    /// What it became.
    pub version: Version,
    /// What it changed.
    pub files: Vec<FileChange>,
}

/// What a checkout, an update, a revert or a sync did to a working copy.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Update {
    /// The version that the working copy has now.
    pub version: Version,
    /// The files that were written or deleted.
    pub files: Vec<FileChange>,
    /// The conflicts that stand.
    pub conflicts: Vec<Conflict>,
    /// The conflicts that a policy settled.
    pub settled: Vec<Settled>,
}

/// What a sync did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exchange {
    /// What it did here.
    pub received: Update,
    /// What changed at the peer; `None` if conflicts stand here, and so nothing was sent.
    pub sent: Option<Vec<FileChange>>,
}

/// A conflict that stands.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// The file.
    pub path: String,
    /// The line of its first marker; `None` for a conflict over the whole file.
    pub line: Option<usize>,
    /// Where it is in a document's tree.
    pub node: Option<String>,
    /// Why it is a conflict, in plain words.
    pub reason: String,
}

/// A conflict that a policy settled.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Settled {
    /// The file.
    pub path: String,
    /// Where it was in a document's tree.
    pub node: Option<String>,
    /// The name of the policy.
    pub policy: String,
    /// In a document, the versions that lost.
    pub lost: Vec<String>,
}
