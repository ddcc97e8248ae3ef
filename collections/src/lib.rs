//! Merges collections of files: folder trees, or the jobs of a manifest.
//!
//! A [`Batch`] pairs the files of each version, following renames, merges each group on its own,
//! and puts the results into an output folder. What became of each file is a [`Record`]. The crate
//! knows nothing of terminals, and leaves the choice of schemas to a [`Host`].
//!
//! ```
//! use std::{fs, path::Path};
//!
//! use pleach_collections::{Batch, Collection, Host, Options, Problem, Treatment};
//! use pleach_documents::{Policy, Schema};
//!
//! struct BuiltIns;
//!
//! impl Host for BuiltIns {
//!     fn treatment(&self, path: &Path, start: &str) -> Result<Treatment, Problem> {
//!         let schema = Schema::for_document(&path.to_string_lossy(), start);
//!         Ok(Treatment::new(Some(schema), Policy::Mark))
//!     }
//! }
//!
//! let folder = tempfile::tempdir()?;
//! let trees = ["base", "ours", "theirs"].map(|tree| folder.path().join(tree));
//! let files = [("a.xml", "<a x='1'/>"), ("b.xml", "<a x='1'/>"), ("a.xml", "<a x='2'/>")];
//! for (tree, (name, text)) in trees.iter().zip(files) {
//!     fs::create_dir(tree)?;
//!     fs::write(tree.join(name), text)?;
//! }
//!
//! let output = folder.path().join("merged");
//! let batch = Batch::prepare(Collection::Trees(trees.into()), Some(&output), Options::default())?;
//! let report = batch.run(&BuiltIns, |record| println!("{}", record.path))?;
//! assert_eq!(report.summary.renamed, 1);
//! assert_eq!(fs::read_to_string(output.join("b.xml"))?, "<a x='2'/>");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod batch;
mod filter;
mod host;
mod job;
mod listing;
mod manifest;
mod merge;
mod name;
mod output;
mod plan;
mod problem;
mod report;
mod shard;
mod stored;

pub use batch::{Batch, Collection, Options};
pub use filter::Filter;
pub use host::{Host, Mapping, Treatment};
pub use manifest::Manifest;
pub use name::Name;
pub use output::{Conflicted, Flags, STATE_FOLDER, conflicted, is_output_folder};
pub use problem::Problem;
pub use report::{Action, FileConflict, FileConflictKind, Record, Report, Status, Summary};
pub use shard::Shard;
