//! The user's files: reading one, and finding all. No link is ever followed.

use std::collections::BTreeSet;
use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::path::Path;

use pleach_schemas::Source;

use crate::error::{Error, Result};
use crate::names::{ASIDE_SUFFIX, FilePath, RECORDS, STORE_FILE, is_reserved};
use crate::store::check_size;

const IGNORE_FILE: &str = ".pleachignore";

/// What is at a path.
pub(super) enum Found {
    Nothing,
    File(Metadata),
    Folder,
    /// A file is where this folder of the path would be.
    FileAbove(FilePath),
    /// This part of the path is a link, a special file, a store or another working copy.
    Foreign(FilePath),
}

pub(super) fn look(root: &Path, path: &FilePath) -> Result<Found> {
    for part in path.folders().chain([path.clone()]) {
        let place = part.under(root)?;
        match fs::symlink_metadata(&place) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Found::Nothing),
            Err(error) => return Err(Error::io(&place, "read")(error)),
            Ok(it) if it.is_file() && part == *path => return Ok(Found::File(it)),
            Ok(it) if it.is_file() => return Ok(Found::FileAbove(part)),
            Ok(it) if it.is_dir() && !is_anothers(&place) => {}
            Ok(_) => return Ok(Found::Foreign(part)),
        }
    }
    Ok(Found::Folder)
}

fn is_anothers(folder: &Path) -> bool {
    folder.join(RECORDS).is_dir() || folder.join(STORE_FILE).is_file()
}

/// `None` if no plain file is there.
pub(super) fn read(root: &Path, path: &FilePath) -> Result<Option<Vec<u8>>> {
    let Found::File(metadata) = look(root, path)? else { return Ok(None) };
    check_size(path, metadata.len())?;
    let place = path.under(root)?;
    fs::read(&place).map(Some).map_err(Error::io(&place, "read"))
}

/// All that is in a folder and below it, but for the folders themselves.
#[derive(Default)]
pub(super) struct Listing {
    pub files: BTreeSet<FilePath>,
    /// Links and special files.
    pub skipped: Vec<String>,
}

/// The files that could be versioned, and that `.pleachignore` does not name.
pub(super) fn list(root: &Path) -> Result<Listing> {
    let ignored = Ignored::read(root)?;
    let mut listing = Listing::default();
    let mut folders = vec![(root.to_owned(), String::new())];
    while let Some((folder, prefix)) = folders.pop() {
        let failed = Error::io(&folder, "list");
        for entry in fs::read_dir(&folder).map_err(&failed)? {
            let entry = entry.map_err(&failed)?;
            let (name, kind) = (entry.file_name(), entry.file_type().map_err(&failed)?);
            let shown = name.to_string_lossy();
            let path = format!("{prefix}{shown}");
            if is_reserved(&shown)
                || shown.ends_with(ASIDE_SUFFIX)
                || ignored.has(&path, kind.is_dir())
            {
                continue;
            } else if name.to_str().is_none() {
                return Err(Error::bad_path(path, "its name is not UTF-8"));
            } else if kind.is_file() {
                listing.files.insert(FilePath(path));
            } else if !kind.is_dir() {
                listing.skipped.push(path);
            } else if !is_anothers(&entry.path()) {
                folders.push((entry.path(), path + "/"));
            }
        }
    }
    listing.skipped.sort_unstable();
    Ok(listing)
}

/// Whether `folder` would hold nothing but folders once the files that `leaves` are gone.
pub(super) fn empties(
    root: &Path,
    folder: &FilePath,
    leaves: &dyn Fn(&FilePath) -> bool,
) -> Result<bool> {
    let place = folder.under(root)?;
    for entry in fs::read_dir(&place).map_err(Error::io(&place, "list"))? {
        let entry = entry.map_err(Error::io(&place, "list"))?;
        let path = FilePath(format!("{folder}/{}", entry.file_name().to_string_lossy()));
        let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir()) && path.check().is_ok();
        if !(if is_folder { empties(root, &path, leaves)? } else { leaves(&path) }) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Removes a folder that holds nothing but folders.
pub(super) fn remove_empty(folder: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            remove_empty(&entry.path())?;
        }
    }
    fs::remove_dir(folder)
}

/// The patterns of `.pleachignore`.
struct Ignored(Vec<String>);

impl Ignored {
    fn read(root: &Path) -> Result<Self> {
        let bytes = read(root, &FilePath(IGNORE_FILE.to_owned()))?.unwrap_or_default();
        let text = Source::new(IGNORE_FILE, bytes).text().map_err(|error| Error::Settings {
            cause: error.to_string(),
            hint: error.hint().map(str::to_owned),
        })?;
        let lines = text.lines().map(str::trim).filter(|it| !it.is_empty() && !it.starts_with('#'));
        Ok(Self(lines.map(str::to_owned).collect()))
    }

    /// The last pattern that matches decides, as in git.
    fn has(&self, path: &str, is_folder: bool) -> bool {
        let name = path.rsplit('/').next().unwrap_or(path);
        let matches = |line: &&String| {
            let pattern = line.trim_start_matches('!');
            let glob = pattern.trim_end_matches('/');
            let subject = if glob.contains('/') { path } else { name };
            (is_folder || glob == pattern)
                && fast_glob::glob_match(glob.trim_start_matches('/'), subject)
        };
        self.0.iter().rfind(matches).is_some_and(|line| !line.starts_with('!'))
    }
}
