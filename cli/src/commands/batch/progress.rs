//! What a batch shows while it runs: a bar on a terminal, and a line for whatever needs attention.

use std::path::{MAIN_SEPARATOR, Path};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use pleach_collections::{Action, Record, Status};

use crate::failure::Failure;
use crate::terminal::{print, printable, say};

const TICK: Duration = Duration::from_millis(120);

pub(super) struct Progress {
    /// It hides itself unless standard error is a terminal.
    bar: ProgressBar,
    /// The output folder, as it stands before a result's name.
    folder: String,
    is_quiet: bool,
    lists_changes: bool,
}

impl Progress {
    pub fn start(output: Option<&Path>, is_quiet: bool, lists_changes: bool) -> Self {
        let bar = if is_quiet { ProgressBar::hidden() } else { ProgressBar::new_spinner() };
        let bar = bar.with_style(style("{spinner} pairing files"));
        if !bar.is_hidden() {
            bar.enable_steady_tick(TICK);
        }
        let folder = output.map(|folder| {
            format!("{}{MAIN_SEPARATOR}", folder.to_string_lossy().trim_end_matches(MAIN_SEPARATOR))
        });
        let (bar, folder) = (bar.with_finish(ProgressFinish::AndClear), folder.unwrap_or_default());
        Self { bar, folder, is_quiet, lists_changes }
    }

    /// Begins to count files, of which there are this many.
    pub fn expect(&self, count: Option<usize>) {
        let Some(count) = count else {
            return self.bar.set_style(style("{spinner} {human_pos} files"));
        };
        self.bar.set_length(count as u64);
        self.bar.set_style(style("{wide_bar} {human_pos}/{human_len} files, {eta} left"));
        self.bar.reset_eta();
        self.bar.tick();
    }

    pub fn show(&self, record: &Record) {
        self.bar.inc(1);
        if let Some(line) = self.lists_changes.then(|| change(record)).flatten() {
            // The list is a courtesy; the results and reports do not depend on it.
            let _ = self.aside(|| print(format!("{}\n", printable(&line))));
        }
        if let Some(problem) = &record.error {
            self.aside(|| Failure::from(problem.clone()).print());
        }
        if !self.is_quiet && (record.status == Status::Conflicted || !record.warnings.is_empty()) {
            self.aside(|| {
                record.warnings.iter().for_each(say);
                record
                    .messages()
                    .iter()
                    .for_each(|line| say(format_args!("{}{line}", self.folder)));
            });
        }
    }

    /// Lets `write` use the terminal, with the bar out of its way.
    pub fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        self.bar.suspend(write)
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar())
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
