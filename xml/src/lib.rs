//! Lossless XML reading and well-formedness checks for Pleach.
//!
//! [`decode`] turns a file's bytes into text, [`Xml`] reads that text as a tree for `pleach-core`
//! or [checks](Xml::check) it, and [`encode`] turns a merged text back into bytes. Entities are
//! never expanded, and nothing external is loaded.
//!
//! ```
//! use pleach_core::Document;
//! use pleach_xml::{Xml, decode, encode};
//!
//! let bytes = b"<?xml version='1.0' encoding='ISO-8859-1'?><dish name='cr\xEApe'/>";
//! let decoded = decode(bytes)?;
//! let xml = Xml::new();
//! let document = Document::read(&xml, &decoded.text)?;
//! let dish = document.root().children().last().unwrap();
//! assert_eq!(dish.field("name"), Some("crêpe"));
//! assert_eq!(*encode(&decoded.text, decoded.encoding)?, *bytes);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod breaches;
mod chars;
mod cursor;
mod dtd;
mod encoding;
mod escape;
mod format;
mod head;
pub mod import;
mod keys;
mod marker;
mod namespaces;
mod position;
mod problem;
mod read;

pub use encoding::{
    DecodeError, DecodeWarning, Decoded, EncodeError, Encoding, decode, decode_plain, encode,
    encode_plain,
};
pub use format::{Limits, Xml};
pub use marker::leftover_markers;
pub use position::{Locator, Position};
pub use problem::{Fault, Problem};
