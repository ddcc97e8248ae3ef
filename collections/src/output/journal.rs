//! The list of the files that batches put into an output folder.
//!
//! A file is listed before it appears, so whenever a run ends, the next can tell its results from
//! files that are not its to touch. Each shard appends to a journal of its own.

use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::name::Name;
use crate::problem::Problem;
use crate::stored::Fingerprint;

const VERSION: u32 = 1;

/// One line of JSON.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Line {
    /// A run began. The jobs of a manifest have no trees.
    Run { version: u32, trees: Vec<Name> },
    /// A result is about to appear.
    Result(Name, Fingerprint),
    /// A file that is no result belongs here, such as a report.
    Reserved(Name),
}

pub(super) struct Journal(File);

impl Journal {
    /// Begins a run, which has the journal to itself until it ends.
    pub fn open(path: &Path, trees: &[Name]) -> Result<Self, Problem> {
        let problem = |error| Problem::io(path, "write", &error);
        let file = File::options().read(true).append(true).create(true).open(path);
        let journal = Self(file.map_err(problem)?);
        // Some network file systems have no locks, which is no reason to refuse them.
        if let Err(TryLockError::WouldBlock) = journal.0.try_lock() {
            return Err(Problem::in_file(path, "another run is doing the same work")
                .with_hint("wait for it to end"));
        }
        journal.note(&Line::Run { version: VERSION, trees: trees.to_vec() }).map_err(problem)?;
        Ok(journal)
    }

    pub fn note(&self, line: &Line) -> io::Result<()> {
        // The line end goes first, so that a line cut short by a full disk spoils no other.
        let mut bytes = vec![b'\n'];
        serde_json::to_writer(&mut bytes, line)?;
        (&self.0).write_all(&bytes)
    }
}

/// Visits the whole lines of a journal. The file of a line that was cut short never appeared.
pub(super) fn read(
    path: &Path,
    mut visit: impl FnMut(Line) -> Result<(), Problem>,
) -> Result<(), Problem> {
    let problem = |error| Problem::io(path, "read", &error);
    for line in BufReader::new(File::open(path).map_err(problem)?).split(b'\n') {
        let Ok(line) = serde_json::from_slice(&line.map_err(problem)?) else { continue };
        if let Line::Run { version, .. } = line {
            Problem::check_version(path, version, VERSION)?;
        }
        visit(line)?;
    }
    Ok(())
}
