//! What versions, steps, contents and files are called.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use crate::error::{Error, Result};

/// The folder in which a working copy keeps its records.
pub(crate) const RECORDS: &str = ".pleach";
/// The file that makes a folder a store.
pub(crate) const STORE_FILE: &str = "pleach-store.db";
/// How the name of a file ends that holds one side of a conflict over a whole file.
pub(crate) const ASIDE_SUFFIX: &str = ".pleach-conflict";

/// The number of a version. A new store is at version 0, which has no file.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Version(pub u32);

impl Version {
    pub(crate) const EMPTY: Self = Self(0);

    pub(crate) fn back(self, count: u32) -> Self {
        Self(self.0.saturating_sub(count))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// Names a store, a commit or a step. It is random and no counter, so two duplicates of one working
/// copy never give one name to different work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Id(pub [u8; 16]);

impl Id {
    pub fn random() -> Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|error| Error::Io {
            place: String::new(),
            action: "get random bytes".to_owned(),
            cause: error.to_string(),
        })?;
        Ok(Self(bytes))
    }
}

impl fmt::Display for Id {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:032x}", u128::from_be_bytes(self.0))
    }
}

/// A version of one particular history. The id of version 0 is that of the store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Stamp {
    pub version: Version,
    pub id: Id,
}

/// The 128-bit XXH3 hash of a file's bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Digest(pub [u8; 16]);

impl Digest {
    pub fn of(bytes: &[u8]) -> Self {
        Self(xxh3_128(bytes).to_be_bytes())
    }

    pub fn of_tree(tree: &Tree) -> Self {
        let mut hasher = Xxh3::new();
        for (path, digest) in tree {
            [path.0.as_bytes(), &[0], &digest.0].iter().for_each(|part| hasher.update(part));
        }
        Self(hasher.digest128().to_be_bytes())
    }
}

/// The files of a version.
pub(crate) type Tree = BTreeMap<FilePath, Digest>;

/// How files differ from a [`Tree`]; `None` for one that is deleted.
pub(crate) type Changes = BTreeMap<FilePath, Option<Digest>>;

pub(crate) fn changed(tree: &Tree, changes: &Changes) -> Tree {
    let mut tree = tree.clone();
    for (path, digest) in changes {
        match digest {
            Some(digest) => tree.insert(path.clone(), *digest),
            None => tree.remove(path),
        };
    }
    tree
}

pub(crate) fn changes_between(old: &Tree, new: &Tree) -> Changes {
    let differing = old.keys().chain(new.keys()).filter(|path| old.get(*path) != new.get(*path));
    differing.map(|path| (path.clone(), new.get(path).copied())).collect()
}

/// A file's path from the root of a working copy, with `/`. It may come from anyone, so the only way
/// to a place on disk is [`FilePath::under`], which checks it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct FilePath(pub String);

impl FilePath {
    pub fn under(&self, root: &Path) -> Result<PathBuf> {
        self.check_names()?;
        Ok(self.0.split('/').fold(root.to_owned(), |path, name| path.join(name)))
    }

    /// Refuses a path that no versioned file can have.
    pub fn check(&self) -> Result<()> {
        if self.0.split('/').any(|name| name.ends_with(ASIDE_SUFFIX)) {
            return Err(Error::bad_path(self, "such names are kept for conflicts"));
        }
        self.check_names()
    }

    fn check_names(&self) -> Result<()> {
        let fault = |name: &str| {
            if matches!(name, "" | "." | "..") || cfg!(windows) && name.contains(':') {
                Some("it is not a plain path inside the working copy")
            } else if name.contains(|it: char| it == '\\' || it.is_control()) {
                Some("it has a backslash or a control character")
            } else if name.len() > 255 {
                Some("a name in it is longer than 255 bytes")
            } else {
                is_reserved(name).then_some("it leads into the records of Pleach or git")
            }
        };
        self.0.split('/').find_map(fault).map_or(Ok(()), |cause| Err(Error::bad_path(self, cause)))
    }

    /// The folders that it is in, outermost first.
    pub fn folders(&self) -> impl Iterator<Item = Self> + '_ {
        self.0.match_indices('/').map(|(end, _)| Self(self.0[..end].to_owned()))
    }

    /// Where the version of this file called `label` is set aside.
    pub fn aside(&self, label: &str) -> Self {
        Self(format!("{self}.{label}{ASIDE_SUFFIX}"))
    }
}

/// Some file systems ignore case, and dots and spaces at the end, and have short names.
pub(crate) fn is_reserved(name: &str) -> bool {
    let name = name.trim_end_matches(['.', ' ']);
    [RECORDS, STORE_FILE, ".git", "git~1", "pleach~1"]
        .iter()
        .any(|it| it.eq_ignore_ascii_case(name))
}

impl fmt::Display for FilePath {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}
