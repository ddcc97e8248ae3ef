//! Looks at an output folder before anything is written, and refuses one that is not safe to use.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path, PathBuf};

use super::journal::{self, Line};
use super::{JOURNAL, STATE_FOLDER, is_state, state_file, state_files};
use crate::listing::Listing;
use crate::name::Name;
use crate::problem::Problem;
use crate::shard::Shard;
use crate::stored::{Fingerprint, Input, Kind};

const OTHER_FOLDER: &str = "give -o a new or empty folder";

/// An output folder that holds nothing but what earlier runs on the same trees wrote.
pub(crate) struct Survey {
    pub(super) root: PathBuf,
    pub(super) trees: Vec<Name>,
    pub(super) reserved: Vec<Name>,
    pub(super) earlier: BTreeMap<Name, Earlier>,
}

/// A file that was there before this run.
pub(super) struct Earlier {
    pub kind: Kind,
    /// What runs have put there, or were about to.
    pub written: Vec<Fingerprint>,
    /// Whether one of them did the work that this run does.
    pub is_of_this_shard: bool,
    is_known: bool,
}

impl Survey {
    /// `trees` and `reserved` are [`real`] paths. The latter may be inside the folder.
    pub fn of(
        root: &Path,
        trees: &[PathBuf],
        reserved: &[PathBuf],
        shard: Shard,
    ) -> Result<Self, Problem> {
        let real_root = real(root);
        let overlaps =
            |tree: &&PathBuf| tree.starts_with(&real_root) || real_root.starts_with(tree);
        if let Some(tree) = trees.iter().find(overlaps) {
            let cause = format!("the output folder overlaps the input {}", tree.display());
            return Err(Problem::in_file(root, cause).with_hint(OTHER_FOLDER));
        }
        let inside = reserved.iter().filter_map(|path| path.strip_prefix(&real_root).ok());
        let mut survey = Self {
            root: root.to_owned(),
            trees: trees.iter().map(|tree| Name::from_path(tree)).collect(),
            reserved: inside.map(Name::from_path).collect(),
            earlier: BTreeMap::new(),
        };
        if fs::symlink_metadata(root).is_ok() {
            // In this order, a file that another shard adds meanwhile is in its journal already.
            survey.list()?;
            if !survey.earlier.is_empty() {
                survey.read_journals(shard)?;
            }
        }
        let mut unrelated = survey.earlier.iter().filter(|(_, earlier)| !earlier.is_known);
        if let Some((name, _)) = unrelated.next() {
            let more = match unrelated.count() {
                0 => String::new(),
                count => format!(" and {count} more"),
            };
            let cause = format!("the output folder holds unrelated files: {name}{more}");
            return Err(Problem::in_file(root, cause).with_hint(OTHER_FOLDER));
        }
        Ok(survey)
    }

    fn list(&mut self) -> Result<(), Problem> {
        let is_wanted = |name: &Name, is_folder: bool| {
            // A report that was being replaced when its writer was killed.
            let file = name.file_name();
            let is_temporary = file.starts_with(b".pleach-") && file.ends_with(b".tmp");
            if is_folder { !is_state(name) } else { !is_temporary }
        };
        let mut listing = Listing::of(&self.root, is_wanted)?;
        if let Some((_, problem)) = listing.unreadable.pop() {
            return Err(problem);
        }
        let found = listing.entries.into_iter().map(|entry| {
            let (kind, written) = (entry.kind, Vec::new());
            (entry.name, Earlier { kind, written, is_of_this_shard: false, is_known: false })
        });
        self.earlier = found.collect();
        Ok(())
    }

    fn read_journals(&mut self, shard: Shard) -> Result<(), Problem> {
        if self.earlier.contains_key(STATE_FOLDER.as_bytes()) {
            return Ok(());
        }
        for path in state_files(&self.root, JOURNAL)? {
            let is_ours = shard == Shard::WHOLE || path == state_file(&self.root, JOURNAL, shard);
            journal::read(&path, |line| {
                let (name, fingerprint) = match line {
                    Line::Run { trees, .. } => return self.check_trees(&trees),
                    Line::Result(name, fingerprint) => (name, Some(fingerprint)),
                    Line::Reserved(name) => (name, None),
                };
                if let Some(earlier) = self.earlier.get_mut(&name) {
                    earlier.is_known = true;
                    earlier.is_of_this_shard |= is_ours;
                    earlier.written.extend(fingerprint);
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    fn check_trees(&self, trees: &[Name]) -> Result<(), Problem> {
        if trees == self.trees {
            return Ok(());
        }
        let names: Vec<String> = trees.iter().map(Name::to_string).collect();
        let source = if names.is_empty() { "a manifest".to_owned() } else { names.join(", ") };
        let cause = format!("the output folder holds the merge of other inputs: {source}");
        Err(Problem::in_file(&self.root, cause).with_hint(OTHER_FOLDER))
    }
}

impl Earlier {
    /// Whether the file at `path` is still as a run wrote it.
    pub fn is_untouched(&self, path: &Path) -> bool {
        let stored = Input { path: path.to_owned(), kind: self.kind }.read();
        stored.is_ok_and(|stored| self.written.contains(&stored.content().fingerprint()))
    }
}

/// `path` from the root, through no link. Its last parts need not exist.
pub(crate) fn real(path: &Path) -> PathBuf {
    if let Ok(real) = fs::canonicalize(path) {
        return real;
    }
    let mut real = PathBuf::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        match part {
            Component::ParentDir => drop(real.pop()),
            part => real.push(part),
        }
        real = fs::canonicalize(&real).unwrap_or(real);
    }
    real
}
