//! Reads a text into a tree.

use pleach_core::{Kind, Tag, Tree, TreeBuilder};
use quick_xml::events::Event;

use crate::format::Limits;
use crate::head;
use crate::problem::{Fault, Problem};

#[derive(Clone, Copy)]
pub(crate) struct Traits(u16);

impl Traits {
    pub const PRESERVES_SPACE: Self = Self(1);

    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl From<Tag> for Traits {
    fn from(tag: Tag) -> Self {
        Self(tag.0)
    }
}

pub(crate) fn tree(text: &str, limits: Limits) -> Result<Tree, Problem> {
    let mut tree =
        TreeBuilder::new(text).map_err(|_| Problem::new(0, Fault::TooLarge(limits.size)))?;
    let mut reader = quick_xml::Reader::from_str(text);
    let tag = Tag::default();
    loop {
        let start = reader.buffer_position() as usize;
        let syntax = |cause: String| Problem::new(start, Fault::Syntax(cause));
        let event = reader.read_event().map_err(|error| syntax(error.to_string()))?;
        let end = reader.buffer_position() as usize;
        match event {
            Event::Start(_) if tree.depth() == limits.depth => {
                return Err(Problem::new(start, Fault::TooDeep(limits.depth)));
            }
            Event::Start(_) => tree.open(Kind::Branch, tag, start..end),
            Event::End(_) => tree.close(start..end),
            Event::Empty(_) | Event::Decl(_) | Event::DocType(_) => {
                tree.leaf(Kind::Branch, tag, start..end, end..end);
            }
            Event::Comment(_) => tree.leaf(Kind::Remark, tag, start..end, start + 4..end - 3),
            Event::CData(_) => tree.leaf(Kind::Verbatim, tag, start..end, start + 9..end - 3),
            Event::PI(_) => {
                let inner = start + head::name_end(&text[start..end])..end - 2;
                tree.leaf(Kind::Leaf, tag, start..end, inner);
            }
            Event::Eof if tree.depth() > 0 => return Err(syntax("an element is unclosed".into())),
            Event::Eof => return Ok(tree.finish()),
            Event::Text(_) | Event::GeneralRef(_) => {}
        }
    }
}
