//! The sorts of node that need no pattern.

use pleach_core::{Kind, Tag, TextStyle};

/// A sort of node. Its tag is its place in [`Block::ALL`]; later tags are levels with a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Block {
    Root,
    Section,
    Heading,
    Paragraph,
    List,
    Item,
    Table,
    Row,
    Quote,
    Definition,
    Code,
    Html,
    FrontMatter,
}

impl Block {
    pub const ALL: &[Self] = &[
        Self::Root,
        Self::Section,
        Self::Heading,
        Self::Paragraph,
        Self::List,
        Self::Item,
        Self::Table,
        Self::Row,
        Self::Quote,
        Self::Definition,
        Self::Code,
        Self::Html,
        Self::FrontMatter,
    ];

    pub fn of(tag: Tag) -> Option<Self> {
        Self::ALL.get(usize::from(tag.0)).copied()
    }

    pub fn tag(self) -> Tag {
        Tag(self as u16)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Root => "",
            Self::Section => "section",
            Self::Heading => "heading",
            Self::Paragraph => "paragraph",
            Self::List => "list",
            Self::Item => "item",
            Self::Table => "table",
            Self::Row => "row",
            Self::Quote => "quote",
            Self::Definition => "definition",
            Self::Code => "code",
            Self::Html => "html",
            Self::FrontMatter => "front-matter",
        }
    }

    pub fn kind(self) -> Kind {
        match self.text_style() {
            TextStyle::Lines => Kind::Verbatim,
            _ => Kind::Group,
        }
    }

    pub fn text_style(self) -> TextStyle {
        match self {
            Self::Code | Self::Html | Self::FrontMatter => TextStyle::Lines,
            Self::Definition => TextStyle::Value,
            _ => TextStyle::Words,
        }
    }
}
