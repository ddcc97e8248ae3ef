//! Conflicts as elements, in a document that stays well-formed.
//!
//! A `conflict` holds a `base` and a `side` for each side. It stands in place of the content in
//! dispute. Where no element can stand, ours stays in the document, and a `conflict` near it says
//! with `about` which part it gives the versions of.

mod read;
mod write;

use std::ops::Range;

use pleach_core::{Document, Kind, Node};

pub(crate) use read::read;
pub(crate) use write::write;

/// The namespace of conflict elements. It ends with the version of their format.
pub const NAMESPACE: &str = "urn:pleach:conflict:1";

/// What a conflict element holds the versions of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum About {
    /// What belongs in its own place.
    Content,
    /// The start tag of its parent, each version written as an empty element.
    StartTag,
    /// What stands before the root element, as text.
    Prolog,
    /// What stands after the root element, as text.
    Epilog,
    /// The whole document, as text.
    Document,
}

impl About {
    const NAMED: [(Self, &str); 4] = [
        (Self::StartTag, "start-tag"),
        (Self::Prolog, "prolog"),
        (Self::Epilog, "epilog"),
        (Self::Document, "document"),
    ];

    /// Whether ours stands in the document, and its `side` is empty.
    fn leaves_ours_in_place(self) -> bool {
        !matches!(self, Self::Content | Self::Document)
    }

    fn name(self) -> Option<&'static str> {
        Self::NAMED.iter().find(|it| it.0 == self).map(|it| it.1)
    }

    fn named(name: &str) -> Option<Self> {
        Self::NAMED.iter().find(|it| it.1 == name).map(|it| it.0)
    }
}

fn is_element(node: &Node<'_>) -> bool {
    node.kind() == Kind::Branch && !node.name().starts_with(['?', '!'])
}

fn root_element<'d>(document: &'d Document<'_>) -> Option<Node<'d>> {
    document.root().children().find(is_element)
}

fn head_range(node: Node<'_>) -> Range<usize> {
    node.range().start..node.inner_range().start
}
