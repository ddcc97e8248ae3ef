//! Says what a `repo` command found or did.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use pleach_sync::{Change, Exchange, FileChange, Status, Update, WorkingCopy};
use serde_json::json;

use crate::failure::{Exit, Failure, Outcome};
use crate::terminal::{print, printable, say};

/// The version of the JSON that `status` and `history` print.
pub(super) const JSON_VERSION: u32 = 1;

/// Prints one line of the result.
pub(super) fn line(text: impl Display) -> Result<(), Failure> {
    print(format!("{}\n", printable(&text.to_string())))
}

pub(super) fn files(files: &[FileChange], lead: &str) -> Result<(), Failure> {
    let row = |file: &FileChange| {
        let verb = match file.change {
            Change::Added => "added",
            Change::Deleted => "deleted",
            _ => "modified",
        };
        format!("{lead}{verb:<9}{}\n", printable(&file.path))
    };
    print(files.iter().map(row).collect::<String>())
}

pub(super) fn status(status: &Status, as_json: bool) -> Outcome {
    let Status { version, files: changed, conflicts, skipped, .. } = status;
    if as_json {
        let json = json!({
            "version": JSON_VERSION, "at": version,
            "files": changed, "conflicts": conflicts, "skipped": skipped,
        });
        print(format!("{json:#}\n"))?;
    } else {
        let is_settled = |file: &&FileChange| conflicts.iter().all(|it| it.path != file.path);
        files(&changed.iter().filter(is_settled).cloned().collect::<Vec<_>>(), "")?;
        for conflict in conflicts {
            let aside = conflict.aside.as_ref().map(|aside| format!(" (see {aside})"));
            line(format_args!("conflict {}{}", conflict.path, aside.unwrap_or_default()))?;
        }
        for path in skipped {
            say(format_args!("{path}: warning: links and special files are not versioned"));
        }
        line(format_args!(
            "at version {version}{}",
            if changed.is_empty() { ", unchanged" } else { "" }
        ))?;
    }
    Ok(Exit::found_if(!conflicts.is_empty()))
}

/// `outcome` is the last line.
pub(super) fn update(copy: &WorkingCopy, update: &Update, outcome: impl Display) -> Outcome {
    files(&update.files, "")?;
    line(outcome)?;
    Ok(conflicts(copy, update, "commit"))
}

pub(super) fn exchange(copy: &WorkingCopy, exchange: &Exchange) -> Outcome {
    let Exchange { received, sent, .. } = exchange;
    files(&received.files, "here:  ")?;
    match sent {
        Some(sent) => {
            files(sent, "there: ")?;
            line(format_args!("both have the same work, on version {}", received.version))?;
        }
        None => line("the peer's work is here; it has not been sent ours")?,
    }
    Ok(conflicts(copy, received, "sync again"))
}

fn conflicts(copy: &WorkingCopy, update: &Update, then: &str) -> Exit {
    let at =
        |node: &Option<String>| node.as_ref().map(|it| format!(" at {it}")).unwrap_or_default();
    for settled in &update.settled {
        let (file, node, policy) = (shown(copy, &settled.path), at(&settled.node), &settled.policy);
        say(format_args!("{}: the policy `{policy}` settled a conflict{node}", file.display()));
    }
    for conflict in &update.conflicts {
        let (file, node) = (shown(copy, &conflict.path), at(&conflict.node));
        let line = conflict.line.map(|line| format!(":{line}")).unwrap_or_default();
        say(format_args!("{}{line}: conflict{node}: {}", file.display(), conflict.reason));
    }
    if update.conflicts.iter().any(|conflict| conflict.line.is_some()) {
        say(format_args!("hint: settle them with `pleach resolve FILE`, then {then}"));
    }
    if update.conflicts.iter().any(|conflict| conflict.line.is_none()) {
        say(format_args!(
            "hint: make each file what it should be, delete its .pleach-conflict file, then {then}"
        ));
    }
    Exit::found_if(!update.conflicts.is_empty())
}

/// A file's path as the user would type it here.
fn shown(copy: &WorkingCopy, path: &str) -> PathBuf {
    let (file, here) = (copy.root().join(path), Path::new(".").canonicalize().unwrap_or_default());
    file.strip_prefix(here).map_or_else(|_| file.clone(), Path::to_owned)
}
