//! The store: numbered versions in one SQLite file.

mod calls;
mod revisions;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::time::SystemTime;

use rusqlite::{Connection, OptionalExtension, params};

use crate::content::LARGEST_FILE;
use crate::database::Layout;
use crate::durability::sync_folder;
use crate::error::{Error, Result};
use crate::names::{Changes, Digest, FilePath, Id, STORE_FILE, Stamp, Tree, Version, changed};
use crate::outcome::FileChange;
use crate::protocol::{History, Propose, Record, Time};

/// A working copy knows the steps of so many of the last versions, so that it can bring a peer up to
/// date across them with no store in reach.
pub(crate) const REMEMBERED_VERSIONS: u32 = 1000;

/// The most versions in one reply about the history.
const PAGE: u32 = 1000;

const LAYOUT: Layout = Layout {
    application: i32::from_be_bytes(*b"PlSt"),
    tables: "
        CREATE TABLE versions (
            number INTEGER PRIMARY KEY, id BLOB NOT NULL UNIQUE, time INTEGER NOT NULL,
            author TEXT NOT NULL, message TEXT NOT NULL, tree BLOB NOT NULL, steps BLOB NOT NULL);
        CREATE TABLE files (id INTEGER PRIMARY KEY, path TEXT NOT NULL UNIQUE);
        CREATE TABLE revisions (
            file INTEGER NOT NULL, version INTEGER NOT NULL, existed INTEGER NOT NULL,
            digest BLOB, delta BLOB);
        CREATE UNIQUE INDEX revisions_by_file ON revisions (file, version);
        CREATE INDEX revisions_by_version ON revisions (version);
        CREATE TABLE snapshots (
            file INTEGER NOT NULL, version INTEGER NOT NULL, content BLOB NOT NULL,
            UNIQUE (file, version));",
};

pub(crate) struct Store {
    database: Connection,
}

impl Store {
    pub fn create(folder: &Path) -> Result<()> {
        fs::create_dir_all(folder).map_err(Error::io(folder, "make the folder"))?;
        let is_new = LAYOUT.create(&folder.join(STORE_FILE), |database| {
            let row = params![Id::random()?.0, Digest::of_tree(&Tree::new()).0];
            database.execute("INSERT INTO versions VALUES (0, ?, 0, '', '', ?, x'')", row)?;
            Ok(())
        })?;
        if !is_new {
            let cause = "there is a store here already".to_owned();
            return Err(Error::Occupied { place: folder.display().to_string(), cause });
        }
        sync_folder(&folder.join(".."));
        Ok(())
    }

    pub fn open(folder: &Path) -> Result<Self> {
        let database = LAYOUT.open(&folder.join(STORE_FILE))?;
        Ok(Self { database: database.ok_or(Error::NoStore { place: String::new() })? })
    }

    fn latest(&self) -> Result<Version> {
        let query = "SELECT max(number) FROM versions";
        Ok(Version(self.database.query_row(query, [], |row| row.get(0))?))
    }

    /// A version's stamp, its time, and the digest of its tree.
    fn version(&self, version: Version) -> Result<(Stamp, Time, Digest)> {
        let query = "SELECT id, time, tree FROM versions WHERE number = ?";
        let found = self.database.query_row(query, [version.0], |row| {
            Ok((Stamp { version, id: Id(row.get(0)?) }, Time(row.get(1)?), Digest(row.get(2)?)))
        });
        match found.optional()? {
            Some(found) => Ok(found),
            None => match self.latest()? {
                latest if latest < version => Err(Error::NoVersion { version, latest }),
                _ => Err(Error::damaged(format_args!("version {version} is missing"))),
            },
        }
    }

    fn stamp(&self, version: Version) -> Result<Stamp> {
        Ok(self.version(version)?.0)
    }

    /// Refuses a version that is not part of this history.
    fn recognise(&self, known: Stamp) -> Result<()> {
        if known.version <= self.latest()? && self.stamp(known.version)? == known {
            Ok(())
        } else {
            Err(Error::Diverged { version: known.version })
        }
    }

    /// The last version committed by then. Times never go back, so bisection finds it.
    fn at(&self, time: Time) -> Result<Version> {
        let (mut low, mut high) = (0, self.latest()?.0);
        while low < high {
            let middle = high - (high - low) / 2;
            if self.version(Version(middle))?.1 <= time { low = middle } else { high = middle - 1 }
        }
        Ok(Version(low))
    }

    fn find(&self, id: Id) -> Result<Option<Version>> {
        let query = "SELECT number FROM versions WHERE id = ?";
        Ok(self.database.query_row(query, [id.0], |row| row.get(0)).optional()?.map(Version))
    }

    fn tree(&self, version: Version) -> Result<Tree> {
        let (_, _, expected) = self.version(version)?;
        let mut query = self.database.prepare(
            "SELECT path, (SELECT digest FROM revisions WHERE file = files.id AND version <= ?
                           ORDER BY version DESC LIMIT 1) FROM files",
        )?;
        let mut tree = Tree::new();
        let mut rows = query.query([version.0])?;
        while let Some(row) = rows.next()? {
            if let Some(digest) = row.get(1)? {
                tree.insert(FilePath(row.get(0)?), Digest(digest));
            }
        }
        if Digest::of_tree(&tree) != expected {
            return Err(Error::damaged(format_args!(
                "the list of files of version {version} is wrong"
            )));
        }
        Ok(tree)
    }

    /// The steps that the versions after `known` up to `until` took in: those of the last versions,
    /// and those that are `asked` about.
    fn committed(
        &self,
        known: Version,
        until: Version,
        asked: &[Id],
    ) -> Result<BTreeMap<Id, Version>> {
        let forgotten = until.back(REMEMBERED_VERSIONS);
        let after = if asked.is_empty() { known.max(forgotten) } else { known };
        let query = "SELECT number, steps FROM versions WHERE number > ? AND number <= ?";
        let mut query = self.database.prepare(query)?;
        let mut rows = query.query([after.0, until.0])?;
        let mut committed = BTreeMap::new();
        while let Some(row) = rows.next()? {
            let (version, steps) = (Version(row.get(0)?), row.get::<_, Vec<u8>>(1)?);
            let ids = steps.as_chunks().0.iter().copied().map(Id);
            let wanted = ids.filter(|id| version > forgotten || asked.contains(id));
            committed.extend(wanted.map(|id| (id, version)));
        }
        Ok(committed)
    }

    fn history(&self, History { path, until, limit }: &History) -> Result<Vec<Record>> {
        let (until, limit) = (until.0, PAGE.min(*limit));
        let numbers = |query: &str, values: &[&dyn rusqlite::ToSql]| -> Result<Vec<u32>> {
            let mut query = self.database.prepare(query)?;
            Ok(query.query_map(values, |row| row.get(0))?.collect::<Result<_, _>>()?)
        };
        let numbers = match path {
            None => (1..=until.min(self.latest()?.0)).rev().take(limit as usize).collect(),
            // `0` is the character after `/`.
            Some(path) => numbers(
                "SELECT DISTINCT version FROM revisions WHERE version <= ?2 AND file IN
                     (SELECT id FROM files WHERE path = ?1 OR path > ?1 || '/' AND path < ?1 || '0')
                 ORDER BY version DESC LIMIT ?3",
                params![path.0, until, limit],
            )?,
        };
        let mut versions =
            self.database.prepare("SELECT time, author, message FROM versions WHERE number = ?")?;
        let mut files = self.database.prepare(
            "SELECT path, existed, digest IS NOT NULL FROM revisions JOIN files ON file = id
             WHERE version = ? ORDER BY path",
        )?;
        let record = |number| {
            let files = files.query_map([number], |row| {
                Ok(FileChange::new(row.get::<_, String>(0)?, row.get(1)?, row.get(2)?))
            });
            let (version, files) = (Version(number), files?.collect::<Result<_, _>>()?);
            Ok(versions.query_row([number], |row| {
                let (time, author, message) = (Time(row.get(0)?), row.get(1)?, row.get(2)?);
                Ok(Record { version, time, author, message, files })
            })?)
        };
        numbers.into_iter().map(record).collect()
    }

    /// The write lock is taken before the latest version is read, so of two commits on one version
    /// the second sees the first.
    fn commit(&self, proposal: Propose) -> Result<Version> {
        let Propose { id, base, time, author, message, steps, files } = proposal;
        self.database.execute_batch("BEGIN IMMEDIATE")?;
        if let Some(version) = self.find(id)? {
            return Ok(version);
        }
        self.recognise(base)?;
        let latest = self.latest()?;
        if base.version != latest {
            return Err(Error::OutOfDate { base: base.version, latest });
        }
        let version = Version(latest.0.checked_add(1).ok_or(Error::damaged("too many versions"))?);
        let old = self.tree(latest)?;
        let digests = files.iter().map(|(path, file)| (path.clone(), file.as_ref().map(|it| it.0)));
        let new = changed(&old, &digests.collect::<Changes>());
        check_paths(&new)?;
        for (path, file) in files.into_iter().filter(|(path, _)| old.get(path) != new.get(path)) {
            self.add_revision(&path, version, file)?;
        }
        let time = time.unwrap_or_else(|| SystemTime::now().into()).max(self.version(latest)?.1);
        let steps: Vec<u8> = steps.iter().flat_map(|id| id.0).collect();
        self.database.execute(
            "INSERT INTO versions VALUES (?, ?, ?, ?, ?, ?, ?)",
            params![version.0, id.0, time.0, author, message, Digest::of_tree(&new).0, steps],
        )?;
        self.database.execute_batch("COMMIT")?;
        Ok(version)
    }
}

/// Refuses files that could not be checked out together.
pub(crate) fn check_paths(tree: &Tree) -> Result<()> {
    tree.keys().try_for_each(|path| {
        path.check()?;
        match path.folders().find(|folder| tree.contains_key(folder)) {
            Some(file) => Err(Error::bad_path(path, format_args!("{file} is a file"))),
            None => Ok(()),
        }
    })
}

pub(crate) fn check_size(path: &FilePath, size: u64) -> Result<()> {
    if size > LARGEST_FILE as u64 {
        let cause = format!("the file is larger than the limit of {LARGEST_FILE} bytes");
        return Err(Error::Document { place: path.to_string(), cause, hint: None });
    }
    Ok(())
}
