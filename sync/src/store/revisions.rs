//! The states of one file: a log for each version that changed it, and a snapshot now and then.

use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_to_vec_with_limit;
use rusqlite::{OptionalExtension, params};

use super::{Store, check_size};
use crate::content::{Coding, Content, Delta, LARGEST_FILE, decode, encode, verified};
use crate::error::{Error, Result};
use crate::names::{Digest, FilePath, Version};
use crate::protocol::Want;

/// No state is this many logs away from a snapshot, however long the history.
const CHAIN: u32 = 64;

/// The first byte of a stored value.
const PLAIN: u8 = 0;
const DEFLATED: u8 = 1;

/// A row of the table of files.
#[derive(Clone, Copy)]
struct FileId(i64);

impl Store {
    pub(super) fn content(&self, Want { path, version, known }: &Want) -> Result<Content> {
        let absent =
            || Error::not_found(format_args!("{path}: version {version} has no such file"));
        self.stamp(*version)?;
        let file = self.file(path)?.ok_or_else(absent)?;
        let digest = self.digest(file, *version)?.ok_or_else(absent)?;
        if let Some(known) = *known
            && let Some(from) = self.digest(file, known)?
            && let Some(mut delta) =
                self.composed(file, known.min(*version), known.max(*version))?
        {
            if known > *version {
                let coding = Coding::split(&self.read(file, *version, digest)?).0;
                delta = Delta { log: delta.log.invert(), coding, ..delta };
            }
            return Ok(Content::Delta(from, delta));
        }
        self.read(file, *version, digest).map(Content::Whole)
    }

    /// Stores what `version` makes of a file; `None` deletes it.
    pub(super) fn add_revision(
        &self,
        path: &FilePath,
        version: Version,
        state: Option<(Digest, Content)>,
    ) -> Result<()> {
        self.database.execute("INSERT OR IGNORE INTO files (path) VALUES (?)", [&path.0])?;
        let file = self.file(path)?.ok_or(Error::damaged("a file has no row"))?;
        let before = self.digest(file, version)?;
        let digest = state.as_ref().map(|(digest, _)| digest.0);
        let mut stored = None;
        if let Some((digest, content)) = state {
            let delta = match &content {
                Content::Delta(_, delta) => Some(delta.clone()),
                Content::Whole(_) => None,
            };
            let bytes = content.into_bytes(digest, |from| match before {
                Some(before) if before == from => self.read(file, version, before),
                _ => Err(Error::damaged(format_args!("the log of {path} is of another version"))),
            })?;
            check_size(path, bytes.len() as u64)?;
            // A chain of logs is applied with no bytes in between, so each must give the very text
            // that the next one starts from.
            stored = delta
                .filter(|it| Coding::split(&bytes).0 == it.coding)
                .map(|it| pack(&encode(&it)));
            if stored.is_none() || self.is_due_a_snapshot(file, version, bytes.len())? {
                let row = params![file.0, version.0, pack(&bytes)];
                self.database.execute("INSERT INTO snapshots VALUES (?, ?, ?)", row)?;
            }
        }
        let row = params![file.0, version.0, before.is_some(), digest, stored];
        self.database.execute("INSERT INTO revisions VALUES (?, ?, ?, ?, ?)", row)?;
        Ok(())
    }

    fn file(&self, path: &FilePath) -> Result<Option<FileId>> {
        let query = "SELECT id FROM files WHERE path = ?";
        Ok(self.database.query_row(query, [&path.0], |row| row.get(0)).optional()?.map(FileId))
    }

    fn digest(&self, file: FileId, version: Version) -> Result<Option<Digest>> {
        let query = "SELECT digest FROM revisions WHERE file = ? AND version <= ?
                     ORDER BY version DESC LIMIT 1";
        let found = self.database.query_row(query, params![file.0, version.0], |row| row.get(0));
        Ok(found.optional()?.flatten().map(Digest))
    }

    fn read(&self, file: FileId, version: Version, digest: Digest) -> Result<Vec<u8>> {
        let query = "SELECT version, content FROM snapshots WHERE file = ? AND version <= ?
                     ORDER BY version DESC LIMIT 1";
        let found = self.database.query_row(query, params![file.0, version.0], |row| {
            Ok((Version(row.get(0)?), row.get::<_, Vec<u8>>(1)?))
        });
        let (since, packed) = found.optional()?.ok_or(Error::damaged("a snapshot is missing"))?;
        let bytes = unpack(packed)?;
        let deltas =
            self.deltas(file, since, version)?.ok_or(Error::damaged("a log is missing"))?;
        let Some(last) = deltas.last() else { return verified(bytes, digest) };
        let text = Coding::split(&bytes).1.into_owned();
        let text = deltas.iter().try_fold(text, |text, delta| delta.log.apply(&text));
        verified(last.coding.join(text.map_err(Error::damaged)?), digest)
    }

    /// The logs after one version up to another, unless they are many or one has none.
    fn deltas(&self, file: FileId, after: Version, until: Version) -> Result<Option<Vec<Delta>>> {
        let mut query = self.database.prepare(
            "SELECT delta FROM revisions WHERE file = ? AND version > ? AND version <= ?
             ORDER BY version",
        )?;
        let mut rows = query.query(params![file.0, after.0, until.0])?;
        let mut deltas = Vec::new();
        while let Some(row) = rows.next()? {
            match row.get(0)? {
                Some(packed) if deltas.len() < CHAIN as usize => {
                    deltas.push(decode(&unpack(packed)?)?)
                }
                _ => return Ok(None),
            }
        }
        Ok(Some(deltas))
    }

    fn composed(&self, file: FileId, after: Version, until: Version) -> Result<Option<Delta>> {
        let mut deltas = self.deltas(file, after, until)?.into_iter().flatten();
        let Some(first) = deltas.next() else { return Ok(None) };
        let composed = deltas.try_fold(first, |earlier, later| {
            let is_recorded = earlier.is_recorded && later.is_recorded;
            earlier.log.compose(&later.log).map(|log| Delta { log, is_recorded, ..later })
        });
        composed.map(Some).map_err(Error::damaged)
    }

    /// Whether the logs since the last snapshot are many, or outweigh a file of this size.
    fn is_due_a_snapshot(&self, file: FileId, version: Version, size: usize) -> Result<bool> {
        let query =
            "SELECT count(*), total(length(delta)) FROM revisions WHERE file = ?1 AND version >
                         (SELECT max(version) FROM snapshots WHERE file = ?1 AND version < ?2)";
        let (count, weight): (u32, f64) =
            self.database.query_row(query, params![file.0, version.0], |row| row.try_into())?;
        Ok(count + 1 >= CHAIN || weight > size.max(1 << 14) as f64)
    }
}

fn pack(bytes: &[u8]) -> Vec<u8> {
    let level = if bytes.len() < 8 << 20 { 6 } else { 1 };
    match (bytes.len() >= 128).then(|| compress_to_vec(bytes, level)) {
        Some(deflated) if deflated.len() < bytes.len() => [&[DEFLATED], &deflated[..]].concat(),
        _ => [&[PLAIN], bytes].concat(),
    }
}

fn unpack(packed: Vec<u8>) -> Result<Vec<u8>> {
    let bytes = match packed.split_first() {
        Some((&PLAIN, bytes)) => Some(bytes.to_vec()),
        Some((&DEFLATED, bytes)) => decompress_to_vec_with_limit(bytes, 2 * LARGEST_FILE).ok(),
        _ => None,
    };
    bytes.ok_or(Error::damaged("a stored file cannot be unpacked"))
}
