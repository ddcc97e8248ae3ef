//! Shows and settles the conflicts that a merge leaves.
//!
//! A [`Resolution`] is the one model behind the terminal dialogue, the web page and decisions
//! files. It starts from a merge, or from the hunks of a [`Marked`] file, and refuses any choice
//! that would break the document. It touches no file and no terminal.
//!
//! ```
//! use pleach_documents::{Inputs, Limits, Schema};
//! use pleach_resolve::{Form, Resolution};
//!
//! let (base, ours, theirs) = (b"<port>80</port>", b"<port>81</port>", b"<port>82</port>");
//! let schema = Schema::builtin("xml")?;
//! let inputs = Inputs::decode("port.xml", base, &[ours, theirs], &schema, &Limits::default())?;
//! let mut resolution = Resolution::new(inputs.merge()?);
//!
//! assert!(resolution.choose(0, resolution.typed(0, &["<b>"])).is_err());
//! resolution.choose(0, resolution.typed(0, &["83"]))?;
//! assert_eq!(resolution.write(&Form::Elements)?.bytes, b"<port>83</port>");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod decisions;
mod draft;
mod elements;
mod frame;
mod grammar;
mod marked;
mod markers;
mod markup;
mod resolution;
mod scopes;
mod show;
mod writing;

pub use decisions::{Decisions, DecisionsError};
pub use draft::Case;
pub use elements::NAMESPACE;
pub use marked::{Marked, MarkedError};
pub use resolution::{Refusal, Resolution};
pub use show::{Edit, OutlineRow, Passage, Review, Role, Run, Style, Viewer};
pub use writing::{Form, WriteError, Written};
