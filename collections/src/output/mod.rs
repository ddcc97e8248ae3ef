//! The output folder: results appear in it whole or not at all, and nothing else in it is harmed.

mod conflicted;
mod journal;
mod survey;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use foldhash::HashSet;
use tempfile::TempPath;

pub(crate) use self::conflicted::Noted;
pub use self::conflicted::{Conflicted, Flags, conflicted};
use self::journal::{Journal, Line};
use self::survey::Earlier;
pub(crate) use self::survey::{Survey, real};
use crate::name::{Name, path_of};
use crate::plan::Case;
use crate::problem::Problem;
use crate::shard::Shard;
use crate::stored::{Content, Input, Kind, Mode};

/// The folder, at the top of an output folder, in which batches keep track of their work.
pub const STATE_FOLDER: &str = ".pleach-batch";

const JOURNAL: &str = "journal";
const CONFLICTS: &str = "conflicts";
const WORK: &str = "work";

/// Whether a batch has written into this folder.
pub fn is_output_folder(folder: &Path) -> bool {
    folder.join(STATE_FOLDER).is_dir()
}

/// Whether `name` is the state folder, or inside it.
pub(crate) fn is_state(name: &Name) -> bool {
    name.folders().next().unwrap_or(name.bytes()).eq_ignore_ascii_case(STATE_FOLDER.as_bytes())
}

fn state_file(root: &Path, sort: &str, shard: Shard) -> PathBuf {
    root.join(STATE_FOLDER).join(format!("{sort}-{}-of-{}", shard.index, shard.count))
}

/// Every shard's file of this sort.
fn state_files(root: &Path, sort: &str) -> Result<Vec<PathBuf>, Problem> {
    let state = root.join(STATE_FOLDER);
    let listed = fs::read_dir(&state).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut entries = match listed {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        listed => listed.map_err(|error| Problem::io(&state, "list", &error))?,
    };
    let prefix = format!("{sort}-");
    entries.retain(|entry| entry.file_name().as_encoded_bytes().starts_with(prefix.as_bytes()));
    Ok(entries.iter().map(fs::DirEntry::path).collect())
}

/// Gives the permissions of a folder of the result.
pub(crate) type FolderModes<'m> = &'m (dyn Fn(&[u8]) -> Mode + Sync);

pub(crate) struct Output {
    root: PathBuf,
    shard: Shard,
    journal: Journal,
    /// Where files are written before they get their names.
    work: PathBuf,
    /// The permissions that new files and folders can be given as they are made.
    unmasked: Mode,
    reserved: Vec<Name>,
    earlier: BTreeMap<Name, Earlier>,
    /// Those of `earlier` that this run has a result for.
    renewed: Mutex<HashSet<Name>>,
    /// Held while an earlier file makes way for a folder, or a folder for a file.
    clearing: Mutex<()>,
    overwrites: bool,
}

impl Output {
    pub fn open(survey: Survey, shard: Shard, overwrites: bool) -> Result<Self, Problem> {
        let Survey { root, trees, reserved, earlier } = survey;
        let problem = |error| Problem::io(&root, "write", &error);
        fs::create_dir_all(root.join(STATE_FOLDER)).map_err(problem)?;
        let journal = Journal::open(&state_file(&root, JOURNAL, shard), &trees)?;
        for name in &reserved {
            journal.note(&Line::Reserved(name.clone())).map_err(problem)?;
        }
        let work = state_file(&root, WORK, shard);
        // What a killed run left.
        let _ = fs::remove_dir_all(&work);
        // A folder each, or the threads would queue for its lock.
        for thread in 0..rayon::current_num_threads() {
            fs::create_dir_all(work.join(thread.to_string())).map_err(problem)?;
        }
        let unmasked = Mode::of(&fs::metadata(&work).map_err(problem)?);
        let (renewed, clearing) = Default::default();
        Ok(Self {
            root,
            shard,
            journal,
            work,
            unmasked,
            reserved,
            earlier,
            renewed,
            clearing,
            overwrites,
        })
    }

    pub fn case(&self) -> Case {
        let is_folded = self.root.join(STATE_FOLDER.to_uppercase()).exists();
        if is_folded { Case::Folded } else { Case::Distinct }
    }

    pub fn put(
        &self,
        name: &Name,
        content: Content<'_>,
        mode: Mode,
        folder_modes: FolderModes<'_>,
    ) -> Result<(), Problem> {
        let path = self.root.join(name.to_path());
        if self.reserved.contains(name) {
            return Err(Problem::in_file(&path, "a report is to be written here")
                .with_hint("give --report a file outside the output folder"));
        }
        let earlier = self.earlier.get(name);
        if let Some(earlier) = earlier {
            self.renewed.lock().unwrap_or_else(PoisonError::into_inner).insert(name.clone());
            let found = Input { path: path.clone(), kind: earlier.kind }.read();
            let has_mode = |found: Option<Mode>| found.is_none_or(|found| found == mode);
            if found.is_ok_and(|found| found.content() == content && has_mode(found.mode)) {
                return Ok(());
            }
            self.check_untouched(&path, earlier)?;
        } else if !self.earlier.is_empty() {
            self.clear_way(name)?;
        }

        let write = || {
            let temporary = self.stage(content, mode)?;
            self.journal.note(&Line::Result(name.clone(), content.fingerprint()))?;
            if earlier.is_some() {
                return Ok(temporary.persist(&path)?);
            }
            // Nothing is replaced unseen, whichever names the file system takes for one.
            match temporary.persist_noclobber(&path) {
                Err(failed) if failed.error.kind() == io::ErrorKind::NotFound => {
                    self.create_folders(name.folders(), folder_modes)?;
                    Ok(failed.path.persist_noclobber(&path)?)
                }
                done => io::Result::Ok(done?),
            }
        };
        write().map_err(|error| Problem::io(&path, "write", &error))
    }

    pub fn put_folder(&self, name: &Name, folder_modes: FolderModes<'_>) -> Result<(), Problem> {
        let folders = || name.folders().chain([name.bytes()]);
        self.remove_earlier(folders(), name)?;
        self.create_folders(folders(), folder_modes)
            .map_err(|error| Problem::io(&self.root.join(name.to_path()), "write", &error))
    }

    /// Removes the untouched results of earlier runs that this run would have renewed, if its
    /// inputs still called for them.
    pub fn sweep(&self, is_in_scope: impl Fn(&Name) -> bool) -> Result<(), Problem> {
        for (name, earlier) in self.earlier.iter().filter(|(name, _)| !self.is_renewed(name)) {
            let path = self.root.join(name.to_path());
            if earlier.is_of_this_shard
                && is_in_scope(name)
                && self.is_in_place(name)
                && earlier.is_untouched(&path)
            {
                self.remove(name, &Name::default())?;
            }
        }
        Ok(())
    }

    /// Whether an earlier run wrote this file, and this run has a result for it too.
    pub fn is_renewed(&self, name: &Name) -> bool {
        self.renewed.lock().unwrap_or_else(PoisonError::into_inner).contains(name)
    }

    /// Writes the content under a temporary name.
    fn stage(&self, content: Content<'_>, mode: Mode) -> io::Result<TempPath> {
        let thread = rayon::current_thread_index().unwrap_or(0);
        let temporary = TempPath::try_from_path(self.work.join(format!("{thread}/next")))?;
        if content.kind == Kind::Link {
            #[cfg(unix)]
            std::os::unix::fs::symlink(path_of(content.bytes), &temporary)?;
            #[cfg(windows)]
            std::os::windows::fs::symlink_file(path_of(content.bytes), &temporary)?;
            return Ok(temporary);
        }
        let mut options = File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode.0);
        let mut file = options.write(true).create_new(true).open(&temporary)?;
        file.write_all(content.bytes)?;
        if !self.unmasked.allows(mode) {
            // Some file systems have no permissions to set.
            let _ = mode.set(&file);
        }
        Ok(temporary)
    }

    fn create_folders<'n>(
        &self,
        folders: impl Iterator<Item = &'n [u8]>,
        folder_modes: FolderModes<'_>,
    ) -> io::Result<()> {
        for folder in folders {
            let path = self.root.join(path_of(folder));
            // The owner must be able to fill it.
            let mode = Mode(folder_modes(folder).0 | 0o700);
            let mut builder = fs::DirBuilder::new();
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(&mut builder, mode.0);
            match builder.create(&path) {
                Ok(()) if self.unmasked.allows(mode) => {}
                Ok(()) => drop(File::open(&path).and_then(|folder| mode.set(&folder))),
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Removes the earlier results that stand where `name` needs a folder, or is to be a file.
    /// After that no link leads to `name`.
    fn clear_way(&self, name: &Name) -> Result<(), Problem> {
        let start = name.join(b"");
        let after = self.earlier.range::<Name, _>((Bound::Included(&start), Bound::Unbounded));
        let inside = after.map(|(it, _)| it).take_while(|it| it.is_inside(name));
        self.remove_earlier(name.folders().chain(inside.map(Name::bytes)), name)?;
        // An empty folder, if anything.
        let _ = fs::remove_dir(self.root.join(name.to_path()));
        Ok(())
    }

    fn remove_earlier<'n>(
        &self,
        names: impl Iterator<Item = &'n [u8]>,
        top: &Name,
    ) -> Result<(), Problem> {
        for (name, earlier) in names.filter_map(|name| self.earlier.get_key_value(name)) {
            let _clearing = self.clearing.lock().unwrap_or_else(PoisonError::into_inner);
            if self.is_in_place(name) {
                self.check_untouched(&self.root.join(name.to_path()), earlier)?;
                self.remove(name, top)?;
            }
        }
        Ok(())
    }

    /// Whether a file or a link has this name, with only real folders on the way to it.
    fn is_in_place(&self, name: &Name) -> bool {
        let is_folder =
            |name| fs::symlink_metadata(self.root.join(path_of(name))).map(|it| it.is_dir()).ok();
        name.folders().all(|folder| is_folder(folder) == Some(true))
            && is_folder(name.bytes()) == Some(false)
    }

    fn check_untouched(&self, path: &Path, earlier: &Earlier) -> Result<(), Problem> {
        if self.overwrites || earlier.is_untouched(path) {
            return Ok(());
        }
        Err(Problem::in_file(path, "this was changed after an earlier run wrote it, and is kept")
            .with_hint("to merge it afresh, delete it or give --overwrite"))
    }

    /// Removes a file, and the folders that it leaves empty, up to `top`.
    fn remove(&self, name: &Name, top: &Name) -> Result<(), Problem> {
        let path = self.root.join(name.to_path());
        fs::remove_file(&path).map_err(|error| Problem::io(&path, "remove", &error))?;
        let mut folders = name.folders().rev().take_while(|it| it.len() >= top.bytes().len());
        let _ = folders.try_for_each(|it| fs::remove_dir(self.root.join(path_of(it))));
        Ok(())
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        // The next run removes it if this cannot.
        let _ = fs::remove_dir_all(&self.work);
    }
}
