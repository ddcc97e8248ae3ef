//! The files that the arguments lead to, and what is known of how each came about.

use std::path::{Path, PathBuf};

use pleach_collections::{Conflicted, conflicted, is_output_folder};
use pleach_documents::Policy;

use super::{folders, index};
use crate::failure::Failure;
use crate::files;
use crate::selection::SchemaArgs;

pub(super) struct Source {
    pub path: PathBuf,
    /// Whether an argument names the file itself.
    pub is_named: bool,
    /// What a batch noted, if it wrote the file.
    pub batch: Option<Conflicted>,
}

pub(super) fn find(arguments: &[PathBuf]) -> Result<Vec<Source>, Failure> {
    let found = |path| Source { path, is_named: false, batch: None };
    if arguments.is_empty() {
        return Ok(index::unmerged_files()?.into_iter().map(found).collect());
    }
    let mut sources = Vec::new();
    for path in arguments {
        if files::is_standard_stream(path) {
            return Err(Failure::new("conflicts are settled in a file, not on standard input"));
        } else if is_output_folder(path) {
            let noted =
                conflicted(path)?.into_iter().filter(|it| it.file.symlink_metadata().is_ok());
            sources.extend(noted.map(|it| Source {
                path: it.file.clone(),
                is_named: false,
                batch: Some(it),
            }));
        } else if path.is_dir() {
            let below = folders::conflicted_files(path)?.into_iter();
            sources
                .extend(below.map(|path| Source { batch: noted_by_batch(&path), ..found(path) }));
        } else {
            sources.push(Source {
                path: path.clone(),
                is_named: true,
                batch: noted_by_batch(path),
            });
        }
    }
    Ok(sources)
}

fn noted_by_batch(file: &Path) -> Option<Conflicted> {
    let file = std::path::absolute(file).ok()?;
    let folder = file.ancestors().skip(1).find(|folder| is_output_folder(folder))?;
    conflicted(folder).ok()?.into_iter().find(|noted| noted.file == file)
}

impl Source {
    /// The path that chooses its schema.
    pub fn document(&self) -> &Path {
        self.batch.as_ref().map_or(&self.path, |batch| &batch.document)
    }

    /// The flags that are given, over those that its batch had.
    pub fn flags(&self, given: &SchemaArgs) -> SchemaArgs {
        let (given, noted) =
            (given.clone(), self.batch.as_ref().map(|it| it.flags.clone()).unwrap_or_default());
        SchemaArgs {
            schema: given.schema.or(noted.schema),
            unit: given.unit.or(noted.unit),
            resolve: given.resolve.or_else(|| Policy::named(&noted.resolve?)),
        }
    }

    /// What its batch could not settle about the file as a whole, unless the other sides' copies
    /// are gone or, with none, the file has been edited.
    pub fn conflicts_over_file(&self) -> Vec<String> {
        let Some(batch) = &self.batch else { return Vec::new() };
        let depth = batch.record.path.to_path().components().count();
        let folder = batch.file.ancestors().nth(depth).unwrap_or(Path::new(""));
        let standing = batch.record.file_conflicts.iter().filter(|it| it.settled_by.is_none());
        let messages = standing.filter_map(|conflict| {
            let copies = conflict.copies.iter().map(|copy| folder.join(copy.to_path()));
            let copies = copies.filter(|copy| copy.symlink_metadata().is_ok());
            let see: String = copies.map(|copy| format!("; see also {}", copy.display())).collect();
            let stands =
                if conflict.copies.is_empty() { batch.is_untouched() } else { !see.is_empty() };
            stands.then(|| format!("{}{see}", conflict.reason))
        });
        messages.collect()
    }
}
