//! What concurrent logs start from.

use crate::format::Format;
use crate::tree::Document;

/// A text that logs apply to. Made from a `&str` it is a list of characters; made from a
/// [`Document`] it is a tree, and every result stays well-formed.
#[derive(Clone, Copy)]
pub struct Base<'t, 'f> {
    pub(super) text: &'t str,
    pub(super) format: Option<&'f dyn Format>,
}

impl<'t, 'f> Base<'t, 'f> {
    /// A tree, for a caller whose format outlives the text.
    pub fn tree(text: &'t str, format: &'f dyn Format) -> Self {
        Self { text, format: Some(format) }
    }
}

impl<'t> From<&'t str> for Base<'t, '_> {
    fn from(text: &'t str) -> Self {
        Self { text, format: None }
    }
}

impl<'t> From<&Document<'t>> for Base<'t, 't> {
    fn from(document: &Document<'t>) -> Self {
        Self::tree(document.text(), document.format())
    }
}

impl std::fmt::Debug for Base<'_, '_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let shape = if self.format.is_some() { "tree" } else { "list" };
        write!(formatter, "Base({shape} of {} bytes)", self.text.len())
    }
}
