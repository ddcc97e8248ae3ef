//! Merges stored documents: bytes in, bytes and conflicts out.
//!
//! This is the crate to embed. It decodes each version, reads it as XML or text, merges under a
//! [`Schema`], and stores the result the way the inputs were stored. It touches no file.
//!
//! ```
//! let base = br#"<server host="alpha" port="80"/>"#;
//! let ours = br#"<server host="beta" port="80"/>"#;
//! let theirs = br#"<server host="alpha" port="443"/>"#;
//!
//! let output = pleach_documents::merge("server.xml", base, &[ours, theirs])?;
//! assert!(output.report.clean);
//! assert_eq!(*output.bytes, *br#"<server host="beta" port="443"/>"#);
//! # Ok::<(), pleach_documents::Error>(())
//! ```
//!
//! [`merge`] takes every default. To choose the schema, the limits or the markers, or to settle
//! conflicts yourself, take its steps one by one: [`Inputs::decode`], [`Inputs::merge`] and
//! [`Merge::write`].
//!
//! ```
//! use pleach_documents::{Choice, Inputs, Limits, Markers, Schema, Side};
//!
//! let (base, ours, theirs) = (b"<port>80</port>", b"<port>81</port>", b"<port>82</port>");
//! let schema = Schema::builtin("xml")?;
//! let inputs = Inputs::decode("port.xml", base, &[ours, theirs], &schema, &Limits::default())?;
//! let mut merge = inputs.merge()?;
//!
//! let conflict = merge.merged().conflicts()[0].id;
//! merge.merged_mut().choose(conflict, Some(Choice::Side(Side::THEIRS)))?;
//! assert_eq!(*merge.write(&Markers::default())?.bytes, *theirs);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod declaration;
mod error;
mod inputs;
mod limits;
mod line_ends;
mod lines;
pub mod logs;
mod markers;
mod merge;
mod report;

pub use error::{Cause, Error, Version};
pub use inputs::{Inputs, start_of};
pub use limits::Limits;
pub use lines::{LineMerge, is_binary, merge_lines};
pub use markers::{MarkerStyle, Markers};
pub use merge::{Merge, Output, merge};
pub use pleach_core::{Choice, Conflict, Merged, Policy, Side};
pub use pleach_schemas::{Schema, Source};
pub use pleach_xml::{DecodeWarning, Position};
pub use report::{Kept, Lost, Report, ReportedConflict, SettledConflict};
