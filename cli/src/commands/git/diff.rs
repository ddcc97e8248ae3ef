//! `pleach git diff-driver`: git's external diff, which shows `pleach diff`.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};

use pleach_documents::{Limits, start_of};

use crate::failure::{Exit, Failure, Outcome};
use crate::selection::{SchemaArgs, Selector, is_named_as_prose};
use crate::terminal::{self, printable};
use crate::{files, git};

/// What git passes for the version that does not exist.
const NO_FILE: &str = "/dev/null";

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The path; the old file, id and mode; the new file, id and mode; any new path
    #[arg(required = true, allow_hyphen_values = true, trailing_var_arg = true)]
    words: Vec<OsString>,
}

/// Differences are no reason for an exit code here: any but 0 would make git give up.
pub(crate) fn run(args: &Args) -> Outcome {
    let shown = |word: &OsString| printable(&word.to_string_lossy()).into_owned();
    match &args.words[..] {
        [path] => terminal::print(format!("* Unmerged path {}\n", shown(path)))?,
        [path, old, _, old_mode, new, _, new_mode, renaming @ ..] => {
            let new_path = renaming.first().unwrap_or(path);
            let mut heading = format!("diff --pleach a/{} b/{}\n", shown(path), shown(new_path));
            if old == NO_FILE || new == NO_FILE {
                heading += if old == NO_FILE { "new file\n" } else { "deleted file\n" };
            } else if old_mode != new_mode {
                heading += &format!("old mode {}\nnew mode {}\n", shown(old_mode), shown(new_mode));
            }
            terminal::print(heading)?;
            let (old, new) = (Path::new(old), Path::new(new));
            if !(is_structured(new, Path::new(new_path)) && by_structure(old, new, new_path)) {
                terminal::print(terminal::printable_lines(&git::line_diff(old, new)?, ""))?;
            }
        }
        _ => return Err(Failure::new("the diff driver needs git's seven arguments")),
    }
    Ok(Exit::Clean)
}

/// Whether `file`, a version of `path`, is a document and not just named like one.
fn is_structured(file: &Path, path: &Path) -> bool {
    let is_document = || {
        let bytes = files::read_within(file, Limits::DEFAULT.size)?;
        Selector::new(&SchemaArgs::default())?.is_document(path, &start_of([&*bytes]))
    };
    is_named_as_prose(path) || is_document().unwrap_or(false)
}

/// Prints the structural diff, and tells whether there was one. It runs as a process of its own,
/// so that no failure of it can end git's whole diff.
fn by_structure(old: &Path, new: &Path, path: &OsString) -> bool {
    let Ok(pleach) = std::env::current_exe() else { return false };
    let mut named = OsString::from("--path=");
    named.push(path);
    let mut diff = Command::new(pleach);
    diff.arg("diff").arg(named).arg("--").args([old, new]).stderr(Stdio::null());
    ![old, new].contains(&Path::new(NO_FILE))
        && diff.status().is_ok_and(|status| matches!(status.code(), Some(0 | 1)))
}
