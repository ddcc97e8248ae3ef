//! Finds the conflicted files in a folder.

use std::fs;
use std::path::{Path, PathBuf};

use pleach_documents::is_binary;
use pleach_resolve::Marked;

use crate::failure::Failure;
use crate::files;

/// Where version control keeps its own files.
const PRIVATE: [&str; 5] = [".git", ".hg", ".jj", ".svn", ".pleach"];

/// The files below `top` that have conflicts, or markers that cannot be read, in order. Links are
/// not followed.
pub(super) fn conflicted_files(top: &Path) -> Result<Vec<PathBuf>, Failure> {
    let (mut folders, mut found) = (vec![top.to_owned()], Vec::new());
    while let Some(folder) = folders.pop() {
        let unreadable = |error| Failure::io(&folder, "read", &error);
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let kind = entry.file_type().map_err(unreadable)?;
            if kind.is_dir() && !PRIVATE.iter().any(|name| entry.file_name() == *name) {
                folders.push(entry.path());
            } else if kind.is_file() && is_conflicted(&files::read(&entry.path())?) {
                found.push(entry.path());
            }
        }
    }
    found.sort();
    Ok(found)
}

fn is_conflicted(bytes: &[u8]) -> bool {
    !is_binary(bytes) && !matches!(Marked::read(bytes), Ok(None))
}
