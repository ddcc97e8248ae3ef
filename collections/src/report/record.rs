//! What became of one file.

use pleach_documents::{ReportedConflict, SettledConflict};
use serde::{Deserialize, Serialize};

use crate::name::Name;
use crate::problem::Problem;

/// What became of one file.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The name of the result in the output folder. For a job that cannot be read, its place.
    pub path: Name,
    /// How it ended.
    pub status: Status,
    /// What was done, unless it failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub action: Option<Action>,
    /// Its name in the base, if a side changed that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub renamed_from: Option<Name>,
    /// The name of the schema, if it was merged by structure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub schema: Option<String>,
    /// The conflicts that are marked in a merge by structure.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub conflicts: Vec<ReportedConflict>,
    /// Those that a policy settled.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub settled: Vec<SettledConflict>,
    /// The line of each conflict that is marked in a merge by line.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub conflict_lines: Vec<usize>,
    /// The conflicts over the file as a whole, or over its name.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub file_conflicts: Vec<FileConflict>,
    /// What deserves a look, but is no conflict.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// Why it failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<Problem>,
}

/// How the merge of a file ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// No conflict stands.
    Clean,
    /// A conflict stands.
    Conflicted,
    /// There is no result.
    Failed,
}

/// What was done with a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Action {
    /// No side changed its content or permissions.
    Unchanged,
    /// There was one change, which the result has.
    Taken,
    /// Different changes were merged.
    Merged,
    /// It is new, with one content.
    Added,
    /// It is not in the result.
    Deleted,
    /// It was kept in a conflict over the whole file.
    Kept,
}

/// A conflict that no marker can show.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FileConflict {
    /// What the sides disagree about.
    pub kind: FileConflictKind,
    /// The same, in plain words.
    pub reason: String,
    /// The files in the output folder that hold the other sides' versions.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub copies: Vec<Name>,
    /// The name of the policy that settled it, if one did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub settled_by: Option<String>,
}

/// What sides disagree about in a [`FileConflict`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FileConflictKind {
    /// One deleted the file, and another changed it.
    DeleteEdit,
    /// One deleted the file, and another renamed it.
    RenameDelete,
    /// They gave the file different names.
    RenameRename,
    /// They gave different files one name.
    SameName,
    /// Two names differ only in case, which the output folder ignores.
    Case,
    /// One has a file where another has a folder.
    FileFolder,
    /// One has a file where another has a link.
    FileLink,
    /// They point a link to different places.
    Link,
    /// They have different versions of a binary file.
    Binary,
}

impl Action {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unchanged => "unchanged",
            Self::Taken => "taken",
            Self::Merged => "merged",
            Self::Added => "added",
            Self::Deleted => "deleted",
            Self::Kept => "kept",
        }
    }
}

impl FileConflictKind {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::DeleteEdit => "delete-edit",
            Self::RenameDelete => "rename-delete",
            Self::RenameRename => "rename-rename",
            Self::SameName => "same-name",
            Self::Case => "case",
            Self::FileFolder => "file-folder",
            Self::FileLink => "file-link",
            Self::Link => "link",
            Self::Binary => "binary",
        }
    }
}

impl FileConflict {
    pub(crate) fn new(kind: FileConflictKind, reason: String) -> Self {
        Self { kind, reason, copies: Vec::new(), settled_by: None }
    }
}

impl Record {
    pub(crate) fn new(path: Name) -> Self {
        Self {
            path,
            status: Status::Clean,
            action: None,
            renamed_from: None,
            schema: None,
            conflicts: Vec::new(),
            settled: Vec::new(),
            conflict_lines: Vec::new(),
            file_conflicts: Vec::new(),
            warnings: Vec::new(),
            error: None,
        }
    }

    pub(crate) fn failed(self, problem: Problem) -> Self {
        let Self { path, renamed_from, .. } = self;
        Self { status: Status::Failed, error: Some(problem), renamed_from, ..Self::new(path) }
    }

    pub(crate) fn conclude(&mut self, action: Action) {
        self.action = Some(action);
        self.status = if self.standing() == 0 { Status::Clean } else { Status::Conflicted };
    }

    /// How many conflicts stand, of any sort.
    pub(crate) fn standing(&self) -> usize {
        self.conflicts.len() + self.conflict_lines.len() + self.standing_over_file().count()
    }

    fn standing_over_file(&self) -> impl Iterator<Item = &FileConflict> {
        self.file_conflicts.iter().filter(|conflict| conflict.settled_by.is_none())
    }

    /// A line for each conflict that stands, which starts with [`path`](Self::path).
    pub fn messages(&self) -> Vec<String> {
        let file = &self.path;
        let whole = self.standing_over_file().map(|conflict| {
            let copies: Vec<String> = conflict.copies.iter().map(Name::to_string).collect();
            let see = if copies.is_empty() { "" } else { "; see also " };
            format!("{file}: conflict: {}{see}{}", conflict.reason, copies.join(", "))
        });
        let lines = (self.conflict_lines.iter())
            .map(|line| format!("{file}:{line}: conflict: both sides changed these lines"));
        let nodes = (self.conflicts.iter())
            .map(|it| format!("{file}:{}: conflict at {}: {}", it.line, it.path, it.reason));
        whole.chain(lines).chain(nodes).collect()
    }
}
