//! What a batch shows while it runs: a bar on a terminal, and a line for whatever needs attention.

use std::path::{MAIN_SEPARATOR, Path};

use pleach_collections::{Action, Record, Status};

use super::bar::Bar;
use crate::failure::Failure;
use crate::terminal::{print, printable, say};

pub(super) struct Progress {
    bar: Bar,
    /// The output folder, as it stands before a result's name.
    folder: String,
    is_quiet: bool,
    lists_changes: bool,
}

impl Progress {
    pub fn start(output: Option<&Path>, is_quiet: bool, lists_changes: bool) -> Self {
        let bar = Bar::new("reading the inputs", !is_quiet);
        let folder = output.map(|folder| {
            format!("{}{MAIN_SEPARATOR}", folder.to_string_lossy().trim_end_matches(MAIN_SEPARATOR))
        });
        Self { bar, folder: folder.unwrap_or_default(), is_quiet, lists_changes }
    }

    /// Begins to count files, of which there are this many.
    pub fn expect(&mut self, count: Option<usize>) {
        self.bar.count_to(count);
    }

    pub fn show(&mut self, record: &Record) {
        if let Some(line) = self.lists_changes.then(|| change(record)).flatten() {
            self.make_way();
            // The list is a courtesy; the results and reports do not depend on it.
            let _ = print(format!("{}\n", printable(&line)));
        }
        if let Some(problem) = &record.error {
            self.make_way();
            Failure::from(problem.clone()).print();
        }
        if !self.is_quiet && (record.status == Status::Conflicted || !record.warnings.is_empty()) {
            self.make_way();
            record.warnings.iter().for_each(say);
            record.messages().iter().for_each(|line| say(format_args!("{}{line}", self.folder)));
        }
        self.bar.advance();
    }

    /// Takes the bar off the terminal, for a line of other output.
    pub fn make_way(&mut self) {
        self.bar.clear();
    }
}

/// What happened to a file, unless nothing did.
fn change(record: &Record) -> Option<String> {
    let what = match (record.status, record.action, &record.renamed_from) {
        (Status::Failed, ..) | (_, None, _) => "failed",
        (Status::Conflicted, ..) => "conflict",
        (_, Some(Action::Unchanged), None) => return None,
        (_, Some(Action::Unchanged), Some(_)) => "renamed",
        (_, Some(action), _) => action.name(),
    };
    let old = record.renamed_from.as_ref().map(|old| format!("{old} -> ")).unwrap_or_default();
    Some(format!("{what:<8} {old}{}", record.path))
}
