//! `pleach repo history`.

use std::path::{Component, Path, PathBuf};

use pleach_sync::{At, Entry, Error, Repository, WorkingCopy};
use serde_json::json;

use super::settings::AccessArgs;
use super::{here, summary};
use crate::failure::{Exit, Failure, Outcome};
use crate::selection::with_slashes;
use crate::terminal::{print, printable_lines};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// List only the versions that changed this file or folder
    path: Option<PathBuf>,
    /// List only those that changed this element: its path as conflicts show it, or the end of it
    #[arg(long, value_name = "PATH", requires = "path")]
    element: Option<String>,
    /// List at most so many, latest first
    #[arg(short = 'n', long, value_name = "N")]
    limit: Option<usize>,
    /// Ask this store, by folder or URL, in place of the working copy's
    #[arg(long, value_name = "STORE")]
    store: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    access: AccessArgs,
}

pub(super) fn run(args: &Args) -> Outcome {
    let options = args.access.options()?;
    let (store, copy) = match &args.store {
        Some(store) => (Repository::open(store, &options)?, None),
        None => here(&options).and_then(|copy| Ok((copy.repository()?, Some(copy))))?,
    };
    let path = args.path.as_deref().map(|path| from_root(copy.as_ref(), path)).transpose()?;
    let path = path.as_deref().filter(|path| !path.is_empty());
    match (path, &args.element, &copy) {
        (_, None, _) => {
            let mut entries = store.history(path).peekable();
            if let (Some(path), None) = (path, entries.peek()) {
                return Err(Failure::placed(format_args!("{path}: no version has this file")));
            }
            list(args, entries)
        }
        (path, Some(element), copy) => {
            let path = path.unwrap_or(".");
            let entries = match copy {
                Some(copy) => copy.element_history(path, element)?,
                None => store.element_history(path, element, store.version(At::Latest)?)?,
            };
            list(args, entries.into_iter().map(Ok))
        }
    }
}

/// The store's name for `path`, which need not exist any more.
fn from_root(copy: Option<&WorkingCopy>, path: &Path) -> Result<String, Failure> {
    let mut whole = match copy {
        Some(_) => {
            Path::new(".").canonicalize().map_err(|error| Failure::io(path, "find", &error))?
        }
        None => PathBuf::new(),
    };
    for component in path.components() {
        match component {
            Component::ParentDir => drop(whole.pop()),
            Component::CurDir => {}
            other => whole.push(other),
        }
    }
    let inside = whole.strip_prefix(copy.map_or(Path::new(""), WorkingCopy::root));
    inside.map(with_slashes).map_err(|_| Failure::in_file(path, "this is outside the working copy"))
}

fn list(args: &Args, entries: impl Iterator<Item = Result<Entry, Error>>) -> Outcome {
    let mut versions = Vec::new();
    for entry in entries.take(args.limit.unwrap_or(usize::MAX)) {
        let Entry { version, time, author, message, files, .. } = entry?;
        let time = humantime::format_rfc3339_seconds(time).to_string();
        if args.json {
            versions.push(json!({
                "number": version, "time": time, "author": author, "message": message, "files": files,
            }));
            continue;
        }
        summary::line(format_args!("version {version}  {time}  {author}"))?;
        print(printable_lines(message.as_bytes(), "    "))?;
        if args.path.is_none() {
            summary::files(&files, "  ")?;
        }
    }
    if args.json {
        print(format!(
            "{:#}\n",
            json!({ "version": summary::JSON_VERSION, "versions": versions })
        ))?;
    }
    Ok(Exit::Clean)
}
