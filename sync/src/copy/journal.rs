//! Changes the user's files so that no interruption loses an edit.
//!
//! First every new content is written to a staging folder, which is all that needs room on disk. Then
//! one transaction saves the new state with the list of writes. Then each staged file is renamed into
//! place, so a write has happened exactly if its staged file is gone. The next command does those that
//! are left. A file that was edited in the meantime is merged again, never overwritten.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs::{self, File};
use std::io::{self, Write as _};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use pleach_core::ops::OpLog;
use serde::{Deserialize, Serialize};

use super::bases::Incoming;
use super::disk::{self, Found};
use super::merging::{IllFormed, Merged, Versions, conflict_over, merge};
use super::session::{Session, Sign, count_markers};
use crate::durability::{is_synced_at_once, sync_file_system, sync_folder};
use crate::error::{Error, Result};
use crate::names::{Digest, FilePath, Id, RECORDS};
use crate::outcome::{FileChange, Settled, Update};
use crate::protocol::Time;

/// How often files that change under a command are merged again.
const ROUNDS: usize = 8;

/// The logs that editors recorded, by the digests of their base and their result.
pub(super) type Recorded = HashMap<(Digest, Digest), OpLog>;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Write {
    path: FilePath,
    /// What the file was when this was planned.
    pub before: Option<Digest>,
    /// The name of the staged file. For a deletion it is empty, and only marks the write as due.
    staged: Id,
    is_deletion: bool,
}

/// Writes that are staged, and what they will do.
#[derive(Default)]
pub(super) struct Plan {
    writes: BTreeMap<FilePath, Write>,
    signs: BTreeMap<FilePath, Sign>,
    /// How many files were staged for it.
    staged: usize,
    pub update: Update,
}

impl Session {
    /// Merges `incoming` with the files on disk, and stages the results.
    pub(super) fn plan(
        &self,
        incoming: &[Incoming],
        recorded: &Recorded,
        ill_formed: IllFormed,
    ) -> Result<Plan> {
        let mut plan = Plan::default();
        for &Incoming { ref path, base, theirs } in incoming {
            if let Found::Foreign(part) = disk::look(&self.root, path)?
                && theirs.is_some()
            {
                let cause = format!("{part} is a link, a special file or another working copy");
                return Err(Error::bad_path(path, cause));
            }
            let bytes = disk::read(&self.root, path)?;
            let ours = bytes.as_deref().map(Digest::of);
            if ours == theirs {
                continue;
            }
            bytes.as_deref().map(|bytes| self.keep(bytes)).transpose()?;
            let merged = if ours == base {
                Merged { bytes: self.blob_if_any(theirs)?, ..Merged::default() }
            } else {
                let log = base.zip(theirs).and_then(|digests| recorded.get(&digests));
                let versions = Versions {
                    base: self.blob_if_any(base)?,
                    ours: bytes,
                    theirs: self.blob_if_any(theirs)?,
                };
                merge(&self.treatment(path, &versions.present())?, versions, log, ill_formed)?
            };
            self.add(&mut plan, path, ours, merged)?;
        }
        self.clear_the_way(&mut plan)?;
        let own = plan.writes.values().filter(|write| write.path.check().is_ok());
        plan.update.files =
            own.map(|it| FileChange::new(&it.path, it.before.is_some(), !it.is_deletion)).collect();
        Ok(plan)
    }

    /// Saves the state, which must be what holds after `plan`, and carries the plan out.
    pub(super) fn carry_out(&mut self, plan: Plan) -> Result<Update> {
        // No plan is made while one of these stands.
        self.state.conflicts.clear();
        let mut update = self.begin_writes(plan)?;
        let later = self.finish_writes()?;
        update.conflicts.extend(later.conflicts);
        update.settled.extend(later.settled);
        Ok(Update { version: self.state.graph.version, ..update })
    }

    /// Does the journal's writes that are still due. Tells of the merges that this took.
    pub(super) fn finish_writes(&mut self) -> Result<Update> {
        let mut update = Update::default();
        for _ in 0..ROUNDS {
            let (mut edited, mut folders) = (Vec::new(), BTreeSet::new());
            for write in std::mem::take(&mut self.state.journal) {
                let staged = self.staged(write.staged);
                if !staged.try_exists().map_err(Error::io(&staged, "read"))? {
                    continue;
                } else if self.is_as_planned(&write)? {
                    let place = write.path.under(&self.root)?;
                    self.perform(&write, &staged, &place).map_err(Error::io(&place, "write"))?;
                    folders.extend(write.path.folders().filter_map(|it| it.under(&self.root).ok()));
                    folders.extend([self.root.clone(), self.staging()]);
                } else {
                    let bytes = fs::read(&staged).map_err(Error::io(&staged, "read"))?;
                    let theirs = (!write.is_deletion).then(|| self.keep(&bytes)).transpose()?;
                    edited.push(Incoming { path: write.path, base: write.before, theirs });
                }
            }
            if is_synced_at_once(folders.len()) {
                sync_file_system(&self.root)?;
            } else {
                folders.iter().for_each(|folder| sync_folder(folder));
            }
            if edited.is_empty() {
                // What is left was staged by a command that never saved its plan.
                for entry in fs::read_dir(self.staging()).into_iter().flatten().flatten() {
                    let _ = fs::remove_file(entry.path());
                }
                return Ok(update);
            }
            let plan = self.plan(&edited, &Recorded::new(), IllFormed::MergeByLine)?;
            let again = self.begin_writes(plan)?;
            update.conflicts.extend(again.conflicts);
            update.settled.extend(again.settled);
        }
        Err(Error::Busy)
    }

    fn begin_writes(&mut self, Plan { writes, signs, staged, update }: Plan) -> Result<Update> {
        self.note_settled(&update.settled)?;
        if is_synced_at_once(staged) {
            sync_file_system(&self.staging())?;
        } else if staged > 0 {
            sync_folder(&self.staging());
        }
        // Deletions go first: they may make way for a folder or a file of the same name.
        self.state.journal = writes.into_values().collect();
        self.state.journal.sort_by_key(|write| !write.is_deletion);
        for (path, sign) in signs {
            // Where a file is merged a second time, the markers of the first are not its own text.
            self.state.conflicts.entry(path).or_insert(sign);
        }
        self.save()?;
        Ok(update)
    }

    fn add(
        &self,
        plan: &mut Plan,
        path: &FilePath,
        before: Option<Digest>,
        merged: Merged,
    ) -> Result<()> {
        let Merged { bytes, hunks, aside, conflicts, settled } = merged;
        if let Some(bytes) = bytes.as_deref().filter(|_| hunks > 0) {
            plan.signs
                .insert(path.clone(), Sign::Markers(count_markers(bytes).saturating_sub(hunks)));
        }
        if let Some((aside, bytes)) = aside {
            plan.signs.insert(path.clone(), Sign::Aside(aside.clone()));
            self.stage(plan, aside, None, Some(&bytes))?;
        }
        if bytes.as_deref().map(Digest::of) != before {
            self.stage(plan, path.clone(), before, bytes.as_deref())?;
        }
        plan.update.conflicts.extend(conflicts);
        plan.update.settled.extend(settled);
        Ok(())
    }

    /// Where one side has a file and the other a folder, the folder stays and the file is set aside.
    fn clear_the_way(&self, plan: &mut Plan) -> Result<()> {
        let written = plan.writes.values().filter(|write| !write.is_deletion);
        for path in written.map(|write| write.path.clone()).collect::<Vec<_>>() {
            let leaves = |path: &FilePath| plan.writes.get(path).is_some_and(|it| it.is_deletion);
            let (file, aside) = match disk::look(&self.root, &path)? {
                Found::FileAbove(file) if !leaves(&file) => {
                    let (aside, bytes) = (file.aside("ours"), disk::read(&self.root, &file)?);
                    let before = bytes.as_deref().map(|bytes| self.keep(bytes)).transpose()?;
                    // A note that the other side deleted the file would only confuse.
                    plan.writes.remove(&file.aside("deleted"));
                    self.stage(plan, aside.clone(), None, bytes.as_deref())?;
                    self.stage(plan, file.clone(), before, None)?;
                    (file, aside)
                }
                Found::Folder if !disk::empties(&self.root, &path, &leaves)? => {
                    let aside = path.aside("theirs");
                    let moved = plan.writes.remove(&path).map(|it| Write {
                        path: aside.clone(),
                        before: None,
                        ..it
                    });
                    plan.writes.extend(moved.map(|write| (aside.clone(), write)));
                    (path, aside)
                }
                _ => continue,
            };
            let reason = format!("it is a file on one side and a folder on the other; see {aside}");
            plan.update.conflicts.retain(|conflict| conflict.path != file.0);
            plan.update.conflicts.push(conflict_over(&file, reason));
            plan.signs.insert(file, Sign::Aside(aside));
        }
        Ok(())
    }

    fn stage(
        &self,
        plan: &mut Plan,
        path: FilePath,
        before: Option<Digest>,
        bytes: Option<&[u8]>,
    ) -> Result<()> {
        let (staged, found) = (Id::random()?, disk::look(&self.root, &path)?);
        plan.staged += 1;
        let write = || {
            fs::create_dir_all(self.staging())?;
            let mut file = File::create_new(self.staged(staged))?;
            if let Found::File(replaced) = found {
                file.set_permissions(replaced.permissions())?;
            }
            file.write_all(bytes.unwrap_or_default())?;
            if is_synced_at_once(plan.staged) { Ok(()) } else { file.sync_all() }
        };
        write().map_err(Error::io(&path.under(&self.root)?, "write"))?;
        plan.writes
            .insert(path.clone(), Write { path, before, staged, is_deletion: bytes.is_none() });
        Ok(())
    }

    fn is_as_planned(&self, Write { path, before, .. }: &Write) -> Result<bool> {
        Ok(match disk::look(&self.root, path)? {
            Found::Nothing => before.is_none(),
            Found::Folder => before.is_none() && disk::empties(&self.root, path, &|_| false)?,
            Found::File(_) => disk::read(&self.root, path)?.as_deref().map(Digest::of) == *before,
            Found::FileAbove(_) | Found::Foreign(_) => false,
        })
    }

    fn perform(&self, write: &Write, staged: &Path, place: &Path) -> io::Result<()> {
        if write.is_deletion {
            fs::remove_file(place)?;
            let mut folders = place.ancestors().skip(1).take(write.path.folders().count());
            let current = std::env::current_dir().ok();
            // This stops at the first folder that is not empty, or that the user is in.
            let _ = folders.all(|it| Some(it) != current.as_deref() && fs::remove_dir(it).is_ok());
            return fs::remove_file(staged);
        }
        if place.is_dir() {
            disk::remove_empty(place)?;
        }
        place.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::rename(staged, place)
    }

    /// Keeps what policies dropped, since uncommitted work is nowhere else.
    fn note_settled(&self, settled: &[Settled]) -> Result<()> {
        #[derive(Serialize)]
        struct Line<'l> {
            version: u32,
            time: i64,
            #[serde(flatten)]
            settled: &'l Settled,
        }
        if settled.is_empty() {
            return Ok(());
        }
        let time = Time::from(SystemTime::now()).0 / 1_000_000;
        let place = self.root.join(RECORDS).join("settled.jsonl");
        let append = || {
            let mut lines = Vec::new();
            for settled in settled {
                serde_json::to_writer(&mut lines, &Line { version: 1, time, settled })?;
                lines.push(b'\n');
            }
            let mut file = File::options().create(true).append(true).open(&place)?;
            file.write_all(&lines)?;
            file.sync_all()
        };
        append().map_err(Error::io(&place, "write"))
    }

    fn staging(&self) -> PathBuf {
        self.root.join(RECORDS).join("staged")
    }

    fn staged(&self, name: Id) -> PathBuf {
        self.staging().join(name.to_string())
    }
}
