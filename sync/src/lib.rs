//! A repository of documents, working copies, and direct exchange between peers.
//!
//! A [`Repository`] is a store of numbered versions, in a folder or behind a [`Server`]. A program
//! can commit to it directly, with the logs that its editor recorded, or go through a
//! [`WorkingCopy`], whose files people edit. All merging is the engine's.
//!
//! ```
//! use pleach_core::ops::OpLog;
//! use pleach_sync::{At, Commit, Options, Repository, Version, WorkingCopy};
//!
//! let folder = tempfile::tempdir()?;
//! let (store, options) = (folder.path().join("store"), Options::default());
//! let repository = Repository::init(&store, &options)?;
//! let first = Commit::new(Version(0), "editor", "Begin")?.put("a.xml", r#"<a x="1" y="1"/>"#)?;
//! let first = repository.commit(&first)?;
//!
//! let (copy, _) = WorkingCopy::checkout(&store, folder.path().join("copy"), At::Latest, &options)?;
//! std::fs::write(copy.root().join("a.xml"), r#"<a x="2" y="1"/>"#)?;
//!
//! let log = OpLog::between(r#"<a x="1" y="1"/>"#, r#"<a x="1" y="2"/>"#)?;
//! repository.commit(&Commit::new(first, "editor", "Raise y")?.apply("a.xml", log)?)?;
//!
//! assert!(copy.update()?.conflicts.is_empty());
//! copy.commit("writer", "Raise x")?;
//! assert_eq!(repository.read("a.xml", Version(3))?, br#"<a x="2" y="2"/>"#);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod content;
mod copy;
mod database;
mod documents;
mod durability;
mod element;
mod error;
mod http;
mod link;
mod names;
mod options;
mod outcome;
mod protocol;
mod repository;
mod store;

pub use copy::WorkingCopy;
pub use error::Error;
pub use http::server::Server;
pub use link::Location;
pub use names::Version;
pub use options::{Options, Token};
pub use outcome::{
    Change, Committed, Conflict, Entry, Exchange, FileChange, Settled, Status, Unsettled, Update,
};
pub use pleach_schemas::Settings;
pub use repository::{At, Commit, Repository};
