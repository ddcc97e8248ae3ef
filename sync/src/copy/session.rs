//! One command's hold on a working copy: its lock, its state, and the contents that it keeps.

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use rusqlite::{Connection, OptionalExtension, params};
use serde::{Deserialize, Serialize};

use super::disk::{self, Found};
use super::graph::Graph;
use super::journal::Write;
use crate::content::{Coding, decode, encode, verified};
use crate::database::Layout;
use crate::documents::Treatment;
use crate::durability::sync_folder;
use crate::error::{Error, Result};
use crate::link::Location;
use crate::names::{Changes, Digest, FilePath, Id, RECORDS};
use crate::options::Options;
use crate::outcome::Unsettled;

const DATABASE: &str = "copy.db";

const LAYOUT: Layout = Layout {
    application: i32::from_be_bytes(*b"PlWc"),
    tables: "CREATE TABLE state (digest BLOB NOT NULL, content BLOB NOT NULL);
             CREATE TABLE blobs (digest BLOB NOT NULL UNIQUE, content BLOB NOT NULL);",
};

#[derive(Serialize, Deserialize)]
pub(super) struct State {
    pub store: Location,
    pub graph: Graph,
    /// A commit that was sent, and to which no reply has come.
    pub attempt: Option<Attempt>,
    /// Conflicts that a merge left. They stand as long as their signs are on disk.
    pub conflicts: BTreeMap<FilePath, Sign>,
    /// Writes that the graph counts on, and that may not have happened yet.
    pub journal: Vec<Write>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Attempt {
    pub commit: Id,
    pub step: Id,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Sign {
    /// The file has more markers than these, which are part of its text.
    Markers(usize),
    /// This file exists.
    Aside(FilePath),
}

/// Nothing that is done to the state or the contents lasts unless it is [saved](Session::save).
pub(super) struct Session {
    pub root: PathBuf,
    pub options: Options,
    pub state: State,
    database: Connection,
    /// Held until the database is closed, and by the system no longer than the process lives.
    _lock: File,
}

impl Session {
    /// Makes `root` a working copy of version 0, unless it is a working copy already.
    pub fn create(root: &Path, store: &Location, id: Id) -> Result<()> {
        let records = root.join(RECORDS);
        fs::create_dir_all(&records).map_err(Error::io(&records, "make the folder"))?;
        let (store, graph, (attempt, conflicts, journal)) =
            (store.clone(), Graph::new(id), Default::default());
        let state = encode(&State { store, graph, attempt, conflicts, journal });
        LAYOUT.create(&records.join(DATABASE), |database| {
            database
                .execute("INSERT INTO state VALUES (?, ?)", params![Digest::of(&state).0, state])?;
            Ok(())
        })?;
        sync_folder(root);
        Ok(())
    }

    /// Waits for any other command, then finishes what an interrupted one left.
    pub fn open(root: &Path, options: &Options) -> Result<Self> {
        let (records, no_copy) = (root.join(RECORDS), Error::NoCopy { place: String::new() });
        if !records.is_dir() {
            return Err(no_copy);
        }
        let place = records.join("lock");
        let lock = File::create(&place).and_then(|file| file.lock().map(|()| file));
        let _lock = lock.map_err(Error::io(&place, "lock"))?;
        let database = LAYOUT.open(&records.join(DATABASE))?.ok_or(no_copy)?;
        database.execute_batch("BEGIN")?;
        let (digest, state) =
            database.query_row("SELECT digest, content FROM state", [], |row| row.try_into())?;
        let state: State = decode(&verified(state, Digest(digest))?)?;
        state.graph.check()?;
        let mut session =
            Self { root: root.to_owned(), options: options.clone(), state, database, _lock };
        session.finish_writes()?;
        Ok(session)
    }

    /// Makes the state last, with the contents that it names and no others.
    pub fn save(&mut self) -> Result<()> {
        self.state.graph.prune();
        let State { graph, journal, .. } = &self.state;
        let replaced = journal.iter().filter_map(|write| write.before);
        let needed: HashSet<_> = graph.files().map(|(_, digest)| digest).chain(replaced).collect();
        let mut query = self.database.prepare("SELECT digest FROM blobs")?;
        let kept = query
            .query_map([], |row| row.get(0).map(Digest))?
            .collect::<Result<HashSet<_>, _>>()?;
        if !needed.is_subset(&kept) {
            return Err(Error::damaged("the content of a file is missing"));
        }
        for digest in kept.difference(&needed) {
            self.database.execute("DELETE FROM blobs WHERE digest = ?", [digest.0])?;
        }
        let state = encode(&self.state);
        let row = params![Digest::of(&state).0, state];
        self.database.execute("UPDATE state SET digest = ?, content = ?", row)?;
        Ok(self.database.execute_batch("COMMIT; BEGIN")?)
    }

    pub fn has_blob(&self, digest: Digest) -> Result<bool> {
        Ok(self.database.prepare("SELECT 1 FROM blobs WHERE digest = ?")?.exists([digest.0])?)
    }

    pub fn blob(&self, digest: Digest) -> Result<Vec<u8>> {
        let query = "SELECT content FROM blobs WHERE digest = ?";
        let bytes = self.database.query_row(query, [digest.0], |row| row.get(0)).optional()?;
        let bytes = bytes.ok_or(Error::damaged("the content of a file is missing"));
        bytes.and_then(|it| verified(it, digest)).map_err(|error| error.at(self.root.display()))
    }

    pub fn blob_if_any(&self, digest: Option<Digest>) -> Result<Option<Vec<u8>>> {
        digest.map(|digest| self.blob(digest)).transpose()
    }

    pub fn keep(&self, bytes: &[u8]) -> Result<Digest> {
        let digest = Digest::of(bytes);
        self.database
            .execute("INSERT OR IGNORE INTO blobs VALUES (?, ?)", params![digest.0, bytes])?;
        Ok(digest)
    }

    pub fn treatment<'p>(&self, path: &'p FilePath, versions: &[&[u8]]) -> Result<Treatment<'p>> {
        Treatment::of(&self.root, path, versions, &self.options)
    }

    /// How the files differ from the version, and what was skipped. `each` sees the new contents.
    pub fn scan(
        &self,
        mut each: impl FnMut(&FilePath, &[u8]) -> Result<()>,
    ) -> Result<(Changes, Vec<String>)> {
        let (graph, listing) = (&self.state.graph, disk::list(&self.root)?);
        let mut paths = graph.tracked();
        paths.extend(&listing.files);
        let mut changes = Changes::new();
        for path in paths {
            let bytes = disk::read(&self.root, path)?;
            let digest = bytes.as_deref().map(Digest::of);
            if digest != graph.tree().get(path).copied() {
                bytes.map_or(Ok(()), |bytes| each(path, &bytes))?;
                changes.insert(path.clone(), digest);
            }
        }
        Ok((changes, listing.skipped))
    }

    /// How the files differ from the version, with their contents kept. Refuses work that is not fit
    /// to leave the working copy.
    pub fn collect(&mut self) -> Result<Changes> {
        self.refuse_conflicts()?;
        let (changes, _) = self.scan(|path, bytes| {
            self.treatment(path, &[bytes])?.check(bytes)?;
            self.keep(bytes).map(drop)
        })?;
        self.state.conflicts.clear();
        Ok(changes)
    }

    pub fn unsettled(&self) -> Result<Vec<Unsettled>> {
        let mut unsettled = Vec::new();
        for (path, sign) in &self.state.conflicts {
            let (stands, aside) = match sign {
                Sign::Markers(own) => (
                    disk::read(&self.root, path)?.is_some_and(|it| count_markers(&it) > *own),
                    None,
                ),
                Sign::Aside(aside) => (
                    matches!(disk::look(&self.root, aside)?, Found::File(_)),
                    Some(aside.to_string()),
                ),
            };
            unsettled.extend(stands.then(|| Unsettled { path: path.to_string(), aside }));
        }
        Ok(unsettled)
    }

    pub fn refuse_conflicts(&self) -> Result<()> {
        match self.unsettled()?.into_iter().next() {
            Some(Unsettled { path, aside }) => Err(Error::InConflict { path, aside }),
            None => Ok(()),
        }
    }
}

pub(super) fn count_markers(bytes: &[u8]) -> usize {
    let text =
        pleach_xml::decode_plain(bytes).map_or_else(|_| Coding::split(bytes).1, |it| it.text);
    pleach_xml::leftover_markers(&text).len()
}
