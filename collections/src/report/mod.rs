//! What a batch did, as data for people and programs.

mod combine;
mod junit;
mod record;

use std::fmt;

use serde::{Deserialize, Serialize};

pub use self::record::{Action, FileConflict, FileConflictKind, Record, Status};
use crate::batch::Options;
use crate::shard::Shard;

const VERSION: u32 = 1;

/// What a batch did. As JSON, this is the file that `pleach batch --report` writes.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format, which rises only when a field changes its meaning or goes.
    pub version: u32,
    /// Whether nothing was written.
    pub dry_run: bool,
    /// The part of the collection that it covers, if not all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// A hash of the names in the trees, which is the same for all their shards.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub collection: Option<String>,
    /// The counts.
    pub summary: Summary,
    /// Each file.
    #[serde(default)]
    pub files: Vec<Record>,
}

/// The counts of a [`Report`]. It displays as one line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// All files: the clean, the conflicted and the failed.
    pub files: usize,
    /// Files in which no conflict stands.
    pub clean: usize,
    /// Files in which one does.
    pub conflicted: usize,
    /// Files with no result.
    pub failed: usize,
    /// Files that no side changed.
    pub unchanged: usize,
    /// Files with one change.
    pub taken: usize,
    /// Files whose changes were merged.
    pub merged: usize,
    /// New files.
    pub added: usize,
    /// Files that are not in the result.
    pub deleted: usize,
    /// Files that were kept in a conflict over the whole file.
    pub kept: usize,
    /// Files with a new name, whatever else happened to them.
    pub renamed: usize,
    /// Conflicts that stand.
    pub conflicts: usize,
    /// Conflicts that a policy settled, other than those over lines.
    pub settled: usize,
}

/// A line of a report in JSON Lines.
#[derive(Serialize)]
struct Line<T> {
    r#type: &'static str,
    #[serde(flatten)]
    content: T,
}

fn json_line(r#type: &'static str, content: impl Serialize) -> String {
    serde_json::to_string(&Line { r#type, content }).expect(ONLY_DATA) + "\n"
}

const ONLY_DATA: &str = "a report holds only strings and numbers";

impl Report {
    pub(crate) fn new(options: &Options, collection: Option<String>) -> Self {
        let (dry_run, shard, summary) = (options.dry_run, options.shard, Summary::default());
        Self { version: VERSION, dry_run, shard, collection, summary, files: Vec::new() }
    }

    /// The report as indented JSON, with a final line end.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect(ONLY_DATA) + "\n"
    }

    /// A [line](Record::to_json_line) for each file, and then one with all else.
    pub fn to_json_lines(&self) -> String {
        let rest = Self { files: Vec::new(), collection: self.collection.clone(), ..*self };
        let mut rest = serde_json::to_value(rest).expect(ONLY_DATA);
        rest.as_object_mut().and_then(|fields| fields.remove("files"));
        self.files.iter().map(Record::to_json_line).chain([json_line("summary", rest)]).collect()
    }
}

impl Record {
    /// Its line in a report in JSON Lines, with the line end.
    pub fn to_json_line(&self) -> String {
        #[derive(Serialize)]
        struct Versioned<'r> {
            version: u32,
            #[serde(flatten)]
            record: &'r Record,
        }
        json_line("file", Versioned { version: VERSION, record: self })
    }
}

impl Summary {
    pub(crate) fn add(&mut self, record: &Record) {
        self.files += 1;
        *match record.status {
            Status::Clean => &mut self.clean,
            Status::Conflicted => &mut self.conflicted,
            Status::Failed => &mut self.failed,
        } += 1;
        let Some(action) = record.action else { return };
        *match action {
            Action::Unchanged => &mut self.unchanged,
            Action::Taken => &mut self.taken,
            Action::Merged => &mut self.merged,
            Action::Added => &mut self.added,
            Action::Deleted => &mut self.deleted,
            Action::Kept => &mut self.kept,
        } += 1;
        self.renamed += usize::from(record.renamed_from.is_some());
        self.conflicts += record.standing();
        let whole = record.file_conflicts.iter().filter(|conflict| conflict.settled_by.is_some());
        self.settled += record.settled.len() + whole.count();
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { files, clean, conflicted, failed, .. } = self;
        let noun = if *files == 1 { "file" } else { "files" };
        write!(
            formatter,
            "{files} {noun}: {clean} clean, {conflicted} conflicted, {failed} failed"
        )?;
        let details = [
            (self.merged, "merged"),
            (self.taken, "taken from a side"),
            (self.added, "added"),
            (self.deleted, "deleted"),
            (self.kept, "kept"),
            (self.unchanged, "unchanged"),
            (self.renamed, "renamed"),
            (self.settled, "settled by a policy"),
        ];
        let details = details.iter().filter(|(count, _)| *count > 0);
        let details: Vec<String> = details.map(|(count, what)| format!("{count} {what}")).collect();
        if details.is_empty() { Ok(()) } else { write!(formatter, " ({})", details.join(", ")) }
    }
}
