//! The schema format of Pleach, and its built-in schemas.
//!
//! A [`Schema`] tells a merge what a document's levels are, what identifies a node, and what counts
//! as a conflict. It implements [`pleach_core::Rules`]. The crate opens no file: a [`Loader`]
//! supplies those that a schema names.
//!
//! ```
//! use pleach_schemas::Schema;
//!
//! let schema = Schema::for_document("notes.md", "# Notes\n").with_unit("sentence")?;
//! assert_eq!(schema.name(), "markdown");
//! # Ok::<(), pleach_schemas::UnknownName>(())
//! ```

mod builtin;
mod check;
mod config;
mod constraints;
mod error;
mod explain;
mod file;
mod infer;
#[cfg(test)]
mod json_schema;
mod key;
mod level;
mod load;
mod pattern;
mod schema;
mod selection;
mod source;

pub use builtin::Builtin;
pub use config::{Config, Settings};
pub use error::{SchemaError, UnknownName};
pub use explain::{Applied, Explanation, IdleLevel};
pub use infer::Draft;
pub use schema::{Schema, Syntax};
pub use source::{Loader, Place, Source};

/// The JSON Schema of a schema file, for completion and checking in editors.
pub const SCHEMA_JSON_SCHEMA: &str = include_str!("../json/schema.json");

/// The JSON Schema of a `.pleach.toml` file.
pub const CONFIG_JSON_SCHEMA: &str = include_str!("../json/config.json");
