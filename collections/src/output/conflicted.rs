//! The conflicted files of an output folder, and what each was made of, for resolving them later.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{CONFLICTS, Output, STATE_FOLDER, is_output_folder, state_file, state_files};
use crate::job::Job;
use crate::merge::Fingerprints;
use crate::name::Name;
use crate::problem::Problem;
use crate::report::Record;
use crate::stored::{Content, Fingerprint, Input, Kind, Mode};

const VERSION: u32 = 1;

/// How a run was told to choose schemas, as on the command line.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Flags {
    /// A built-in's name, or the absolute path of a schema file.
    pub schema: Option<String>,
    /// The name of a level.
    pub unit: Option<String>,
    /// The name of a policy.
    pub resolve: Option<String>,
}

/// A result in which a conflict stood when it was written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conflicted {
    /// Its name in the collection, and its conflicts.
    pub record: Record,
    /// The result.
    pub file: PathBuf,
    /// The path that chose its schema.
    pub document: PathBuf,
    /// The base, then the sides; `None` where one lacks the file.
    pub inputs: Vec<Option<PathBuf>>,
    /// The flags of the run.
    pub flags: Flags,
    versions: Vec<Option<NotedInput>>,
    result: Fingerprint,
}

#[derive(Serialize, Deserialize)]
struct List {
    version: u32,
    flags: Flags,
    files: Vec<Noted>,
}

/// A conflicted file as the list holds it. Paths are absolute.
#[derive(Serialize, Deserialize)]
pub(crate) struct Noted {
    record: Record,
    document: Name,
    inputs: Vec<Option<NotedInput>>,
    result: Fingerprint,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct NotedInput {
    path: Name,
    is_link: bool,
    fingerprint: Fingerprint,
}

impl Noted {
    pub fn new(job: &Job, fingerprints: Fingerprints) -> Self {
        let absolute =
            |path: &Path| Name::from_path(std::path::absolute(path).as_deref().unwrap_or(path));
        let inputs = job.inputs.iter().zip(fingerprints.inputs).map(|(input, fingerprint)| {
            let (Input { path, kind }, fingerprint) = input.as_ref().zip(fingerprint)?;
            Some(NotedInput { path: absolute(path), is_link: *kind == Kind::Link, fingerprint })
        });
        Self {
            record: job.record.clone(),
            document: absolute(&job.document),
            inputs: inputs.collect(),
            result: fingerprints.result,
        }
    }
}

impl Output {
    /// Replaces this shard's list. What the last one had stays, where this run has no newer result.
    pub fn list_conflicts(
        &self,
        mut files: Vec<Noted>,
        flags: &Flags,
        is_outdated: impl Fn(&Name) -> bool,
    ) -> Result<(), Problem> {
        let path = state_file(&self.root, CONFLICTS, self.shard);
        let kept = read(&path).into_iter().flat_map(|list| list.files);
        let is_current = |name: &Name| self.earlier.contains_key(name) && !is_outdated(name);
        files.extend(kept.filter(|file| is_current(&file.record.path)));
        let list = List { version: VERSION, flags: flags.clone(), files };
        let write = || {
            let bytes = serde_json::to_vec(&list)?;
            // It quotes the documents, some of which may be private.
            let is_private = |file: &Noted| {
                let metadata = fs::symlink_metadata(self.root.join(file.record.path.to_path()));
                metadata.is_ok_and(|metadata| Mode::of(&metadata).0 & 0o004 == 0)
            };
            let mode = if list.files.iter().any(is_private) { Mode(0o600) } else { Mode::FILE };
            std::io::Result::Ok(self.stage(Content::file(&bytes), mode)?.persist(&path)?)
        };
        write().map_err(|error| Problem::io(&path, "write", &error))?;

        // A run that was split another way is superseded.
        let split = format!("-of-{}", self.shard.count);
        for other in state_files(&self.root, CONFLICTS)? {
            if !other.to_string_lossy().ends_with(&split) {
                let _ = fs::remove_file(other);
            }
        }
        Ok(())
    }
}

fn read(path: &Path) -> Result<List, Problem> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let bytes = fs::read(path).map_err(|error| Problem::io(path, "read", &error))?;
    let problem = |error| Problem::json(path, 0, &error).with_hint("run the batch again");
    let Versioned { version } = serde_json::from_slice(&bytes).map_err(problem)?;
    Problem::check_version(path, version, VERSION)?;
    serde_json::from_slice(&bytes).map_err(problem)
}

/// The conflicted results of the runs that wrote into `folder`, by name.
pub fn conflicted(folder: &Path) -> Result<Vec<Conflicted>, Problem> {
    let lists = state_files(folder, CONFLICTS)?;
    if lists.is_empty() {
        return Err(if is_output_folder(folder) {
            Problem::in_file(folder, "the batch did not finish").with_hint("run it again")
        } else {
            let cause = format!("this is not the output of a batch: it has no {STATE_FOLDER}");
            Problem::in_file(folder, cause)
        });
    }
    let mut found = BTreeMap::new();
    for path in lists {
        let List { flags, files, .. } = read(&path)?;
        for Noted { record, document, inputs, result } in files {
            let Some(name) = record.path.plain() else {
                let cause = format!("{} is not a name inside the folder", record.path);
                return Err(Problem::in_file(&path, cause));
            };
            let conflicted = Conflicted {
                file: folder.join(name.to_path()),
                document: document.to_path(),
                inputs: inputs.iter().map(|input| Some(input.as_ref()?.path.to_path())).collect(),
                flags: flags.clone(),
                versions: inputs,
                record,
                result,
            };
            found.insert(name, conflicted);
        }
    }
    Ok(found.into_values().collect())
}

impl Conflicted {
    /// What was merged: the base, empty if there was none, and then the sides that have the file.
    /// It fails if one of them has changed since.
    pub fn read_versions(&self) -> Result<Vec<Vec<u8>>, Problem> {
        let mut versions = Vec::new();
        for (index, input) in self.versions.iter().enumerate() {
            match input.as_ref().filter(|input| !input.is_link) {
                None => versions.extend((index == 0).then(Vec::new)),
                Some(input) => {
                    let path = input.path.to_path();
                    let bytes = fs::read(&path).map_err(|it| Problem::io(&path, "read", &it))?;
                    if Content::file(&bytes).fingerprint() != input.fingerprint {
                        return Err(Problem::in_file(
                            &path,
                            "this has changed since it was merged",
                        )
                        .with_hint("run the batch again"));
                    }
                    versions.push(bytes);
                }
            }
        }
        Ok(versions)
    }

    /// Whether the result is still what the batch wrote.
    pub fn is_untouched(&self) -> bool {
        let kind = if self.file.is_symlink() { Kind::Link } else { Kind::File };
        let stored = Input { path: self.file.clone(), kind }.read();
        stored.is_ok_and(|stored| stored.content().fingerprint() == self.result)
    }
}
