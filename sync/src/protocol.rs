//! What a store and a peer can be asked, in a folder or over HTTP alike.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::{Duration, SystemTime};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::content::Content;
use crate::copy::graph::Graph;
use crate::error::Result;
use crate::names::{Digest, FilePath, Id, Stamp, Tree, Version};
use crate::options::Options;
use crate::outcome::FileChange;

/// The version of the protocol, which leads every route.
pub(crate) const ROUTE: &str = "/v1/";
pub(crate) const MEDIA_TYPE: &str = "application/vnd.pleach.v1";

/// A request. Asking twice has the effect of asking once.
pub(crate) trait Call: Serialize + DeserializeOwned {
    const NAME: &str;
    type Reply: Serialize + DeserializeOwned;

    /// Has the store or working copy in `folder` answer.
    fn answer(self, folder: &Path, options: &Options) -> Result<Self::Reply>;
}

/// Microseconds since 1970 began, in UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Time(pub i64);

impl From<SystemTime> for Time {
    fn from(time: SystemTime) -> Self {
        let since = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        Self(since.as_micros().try_into().unwrap_or(i64::MAX))
    }
}

impl From<Time> for SystemTime {
    fn from(time: Time) -> Self {
        /// The end of the year 9999, which every system can count to.
        const LAST: i64 = 253_402_300_799_999_999;
        Self::UNIX_EPOCH + Duration::from_micros(time.0.clamp(0, LAST).unsigned_abs())
    }
}

/// Which store this is, and its latest version, or the latest at a time.
#[derive(Serialize, Deserialize)]
pub(crate) struct Head {
    pub at: Option<Time>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct HeadReply {
    pub store: Id,
    pub stamp: Stamp,
}

/// The files of a version.
#[derive(Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub version: Version,
    /// The version that the caller has, which must be part of this history.
    pub known: Option<Stamp>,
    /// Steps of which the caller wants to know whether a later version holds them.
    pub steps: Vec<Id>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ManifestReply {
    pub id: Id,
    pub tree: Tree,
    /// The version that took in each step: those asked about, and all of the last versions.
    pub committed: BTreeMap<Id, Version>,
}

/// The contents of files. The reply may stop short, but not before the first.
#[derive(Serialize, Deserialize)]
pub(crate) struct Contents(pub Vec<Want>);

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Want {
    pub path: FilePath,
    pub version: Version,
    /// A version, earlier or later, of which the caller has this file.
    pub known: Option<Version>,
}

/// Versions from `until` back; with a path, those that changed that file, or a file in that folder.
#[derive(Serialize, Deserialize)]
pub(crate) struct History {
    pub path: Option<FilePath>,
    pub until: Version,
    pub limit: u32,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Record {
    pub version: Version,
    pub time: Time,
    pub author: String,
    pub message: String,
    pub files: Vec<FileChange>,
}

/// The version that the commit with this id became, if it arrived.
#[derive(Serialize, Deserialize)]
pub(crate) struct Find(pub Id);

/// A new version, if `base` is still the latest.
#[derive(Serialize, Deserialize)]
pub(crate) struct Propose {
    pub id: Id,
    pub base: Stamp,
    /// `None` for the store's own clock.
    pub time: Option<Time>,
    pub author: String,
    pub message: String,
    /// The steps whose work it holds.
    pub steps: Vec<Id>,
    /// `None` deletes a file.
    pub files: BTreeMap<FilePath, Option<(Digest, Content)>>,
}

/// A peer's work, for one who has this graph.
#[derive(Serialize, Deserialize)]
pub(crate) struct Offer(pub Graph);

/// Work for a peer to take in, unless that would leave it with a conflict. The reply is what changed
/// there, or `None` if it would.
#[derive(Serialize, Deserialize)]
pub(crate) struct Accept(pub Parcel);

/// A graph, and those of its contents that the receiver lacks.
#[derive(Serialize, Deserialize)]
pub(crate) struct Parcel {
    pub graph: Graph,
    pub contents: Vec<(Digest, Content)>,
}
