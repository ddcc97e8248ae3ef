//! Working copies.

mod bases;
mod disk;
mod exchange;
pub(crate) mod graph;
mod journal;
mod merging;
mod session;
mod versions;

use std::fs;
use std::path::{Path, PathBuf};

use disk::Found;
use session::Session;

use crate::error::{Error, Result};
use crate::link::{Link, Location};
use crate::names::{Digest, RECORDS, STORE_FILE, Version};
use crate::options::Options;
use crate::outcome::{Committed, Entry, Exchange, Status, Update};
use crate::protocol::Head;
use crate::repository::{At, Repository};

/// A folder of files that people edit, with its records in `.pleach`.
///
/// Each method waits for any other that is at work on the folder, in any process, and first finishes
/// what an interrupted one left. A conflict is no error: it is marked in its file, with the base, and
/// until it is settled the working copy neither takes work in nor gives any out.
#[derive(Clone, Debug)]
pub struct WorkingCopy {
    root: PathBuf,
    options: Options,
}

impl WorkingCopy {
    /// Makes `folder` a working copy of a version. Other files in it count as added.
    ///
    /// A working copy of the same store that is there already is updated, and looks for the store at
    /// this location from now on.
    pub fn checkout(
        store: impl Into<Location>,
        folder: impl AsRef<Path>,
        at: At,
        options: &Options,
    ) -> Result<(Self, Update)> {
        let (mut location, folder) = (store.into(), folder.as_ref());
        let store = Repository::open(location.clone(), options)?;
        let (id, version) = (store.link.call(Head { at: None })?.store, store.version(at)?);
        if let Location::Folder(folder) = &mut location {
            *folder = real(folder)?;
            if folder.to_str().is_none() {
                return Err(Error::bad_path(folder.display(), "its name is not UTF-8"));
            }
        }
        let occupied =
            |cause: String| Error::Occupied { place: folder.display().to_string(), cause };
        if folder.join(STORE_FILE).exists() {
            return Err(occupied("a store cannot also be a working copy".to_owned()));
        } else if folder.is_dir() && !folder.join(RECORDS).exists() {
            for (path, digest) in store.manifest(version)?.tree {
                let is_same =
                    || Ok(disk::read(folder, &path)?.is_some_and(|it| Digest::of(&it) == digest));
                let is_free: Result<bool> = match disk::look(folder, &path)? {
                    Found::Nothing => Ok(true),
                    _ => is_same(),
                };
                if !is_free? {
                    return Err(occupied(format!("{path} is in the way of the store's file")));
                }
            }
        }
        let (had_folder, had_records) = (folder.exists(), folder.join(RECORDS).exists());
        Session::create(folder, &location, id).map_err(|error| error.at(folder.display()))?;
        let copy = Self { root: real(folder)?, options: options.clone() };
        let update = copy.session(|session| {
            let graph = &session.state.graph;
            if graph.store != id {
                return Err(occupied("it is a working copy of another store".to_owned()));
            } else if graph.version > version {
                return Err(occupied(format!(
                    "it is a working copy of the later version {}",
                    graph.version
                )));
            } else if session.state.store != location {
                session.state.store = location;
                session.store()?;
                session.save()?;
            }
            session.update(&store, version)
        });
        let is_empty = || copy.session(|it| Ok(it.state.graph.version)) == Ok(Version::EMPTY);
        if update.is_err() && !had_records && is_empty() {
            let _ = fs::remove_dir_all(folder.join(RECORDS));
            let _ = (!had_folder).then(|| fs::remove_dir(folder));
        }
        Ok((copy, update?))
    }

    /// The working copy that `folder` is, or is in.
    pub fn open(folder: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let no_copy = || Error::NoCopy { place: folder.as_ref().display().to_string() };
        let start = real(folder.as_ref()).map_err(|_| no_copy())?;
        let root = start.ancestors().find(|it| it.join(RECORDS).is_dir()).ok_or_else(no_copy)?;
        Ok(Self { root: root.to_owned(), options: options.clone() })
    }

    /// Its top folder.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Where its store is.
    pub fn location(&self) -> Result<Location> {
        self.session(|session| Ok(session.state.store.clone()))
    }

    /// Its store.
    pub fn repository(&self) -> Result<Repository> {
        self.session(|session| Ok(session.store()?.0))
    }

    /// How it differs from its version. The store is not asked.
    pub fn status(&self) -> Result<Status> {
        self.session(|session| {
            let (changes, skipped) = session.scan(|_, _| Ok(()))?;
            let (version, files) = (session.state.graph.version, session.file_changes(&changes));
            Ok(Status { version, files, conflicts: session.unsettled()?, skipped })
        })
    }

    /// Makes its new, changed and deleted files the store's next version; `None` if there are none.
    /// After a lost reply, calling it again finds the version that was stored.
    pub fn commit(&self, author: &str, message: &str) -> Result<Option<Committed>> {
        self.session(|session| session.commit(author, message))
    }

    /// Merges the store's later versions into its files.
    pub fn update(&self) -> Result<Update> {
        self.session(|session| {
            session.refuse_conflicts()?;
            let (store, latest) = session.store()?;
            session.update(&store, latest.version)
        })
    }

    /// Undoes in its files what one version did, and keeps the later ones. The result is an edit like
    /// any other, to be committed.
    pub fn revert(&self, version: Version) -> Result<Update> {
        self.session(|session| session.revert(version))
    }

    /// Exchanges uncommitted work with another working copy of the same store, which is not asked.
    ///
    /// Conflicts arise here, and never at the peer, which gets nothing until they are settled. The
    /// policy `ours` makes this copy the master, and `theirs` the peer.
    pub fn sync(&self, peer: impl Into<Location>) -> Result<Exchange> {
        let peer = peer.into();
        if matches!(&peer, Location::Folder(folder) if real(folder).is_ok_and(|it| it == self.root))
        {
            return Err(Error::bad_path(peer, "it is this working copy itself"));
        }
        exchange::sync(self, &Link::to(&peer, &self.options)?)
    }

    /// As [`Repository::element_history`], for the element as this working copy's version has it.
    pub fn element_history(&self, path: &str, element: &str) -> Result<Vec<Entry>> {
        let (store, version) = self.session(|it| Ok((it.store()?.0, it.state.graph.version)))?;
        store.element_history_under(&self.root, path, element, version)
    }

    fn session<T>(&self, work: impl FnOnce(&mut Session) -> Result<T>) -> Result<T> {
        let done = Session::open(&self.root, &self.options).and_then(|mut it| work(&mut it));
        done.map_err(|error| error.at(self.root.display()))
    }
}

fn real(folder: &Path) -> Result<PathBuf> {
    fs::canonicalize(folder).map_err(Error::io(folder, "find"))
}
