//! The versions that git's index keeps of unmerged files.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::failure::Failure;
use crate::git;

/// The unmerged files of the whole repository around the current folder.
pub(super) fn unmerged_files() -> Result<Vec<PathBuf>, Failure> {
    let listed = git::run(["ls-files", "--unmerged", "-z", "--", ":/"]).map_err(|failure| {
        failure.hint("name a file or a folder, or run this in a git repository")
    })?;
    let mut files: Vec<PathBuf> =
        git::fields(&listed).filter_map(entry).map(|it| git::path_from(it.path)).collect();
    files.dedup();
    Ok(files)
}

/// The base, ours and theirs of `file`, each as a checkout would write it, if git has it unmerged.
pub(super) fn stages(file: &Path) -> Option<[Option<Vec<u8>>; 3]> {
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty());
    let name = file.file_name()?;
    let in_folder = |words: &[&str], last: &[&OsStr]| {
        let start = [
            "--literal-pathspecs".as_ref(),
            "-C".as_ref(),
            folder.unwrap_or(Path::new(".")).as_os_str(),
        ];
        git::run(start.into_iter().chain(words.iter().map(OsStr::new)).chain(last.iter().copied()))
            .ok()
    };
    let listed = in_folder(&["ls-files", "--unmerged", "--full-name", "-z", "--"], &[name])?;
    let mut stages = [None, None, None];
    for Entry { object, stage, path } in git::fields(&listed).filter_map(entry) {
        let path = git::path_from(path);
        let content = in_folder(&["cat-file", "--filters", object, "--path"], &[path.as_os_str()]);
        *stages.get_mut(stage.checked_sub(1)?)? = Some(content.unwrap_or_default());
    }
    stages.iter().any(Option::is_some).then_some(stages)
}

struct Entry<'l> {
    object: &'l str,
    stage: usize,
    path: &'l [u8],
}

/// `MODE OBJECT STAGE`, a tab, and the path.
fn entry(line: &[u8]) -> Option<Entry<'_>> {
    let tab = line.iter().position(|byte| *byte == b'\t')?;
    let mut words = str::from_utf8(&line[..tab]).ok()?.split(' ').skip(1);
    Some(Entry {
        object: words.next()?,
        stage: words.next()?.parse().ok()?,
        path: &line[tab + 1..],
    })
}
