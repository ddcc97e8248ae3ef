//! Gives inserted lines the indentation that another side gave their neighbours.

use super::engine::Version;
use super::output::Output;
use crate::conflict::Side;
use crate::content::space;
use crate::rules::TextStyle;
use crate::span::Span;
use crate::tree::{Document, Kind};

/// A change of indentation: of the siblings, and of each step deeper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reindent<'m> {
    pub from: &'m str,
    pub to: &'m str,
    pub step: Option<(&'m str, &'m str)>,
}

impl Reindent<'_> {
    /// The new form of one line's indentation, if it is that of a sibling or deeper.
    pub fn apply(self, indent: &str) -> Option<String> {
        let deeper = indent.strip_prefix(self.from)?;
        let deeper = self.step.map_or_else(|| deeper.to_owned(), |it| deeper.replace(it.0, it.1));
        Some(format!("{}{deeper}", self.to))
    }

    /// Writes `span` of a side, its lines reindented wherever white space is layout.
    pub fn write(self, side: Side, document: &Document<'_>, span: Span, out: &mut Output) {
        let text = document.text();
        let mut from = span.start;
        for newline in memchr::memchr_iter(b'\n', span.of(text).as_bytes()) {
            let start = span.start + newline as u32 + 1;
            let line = Span::new(start, span.end).of(text);
            let indent = space::leading_indent(line);
            let is_blank = line[indent.len()..].starts_with(['\r', '\n']);
            if let Some(new) =
                self.apply(indent).filter(|_| !is_blank && is_layout(document, start))
            {
                out.copy(Version::Side(side), Span::new(from, start));
                out.text(new);
                from = start + indent.len() as u32;
            }
        }
        out.copy(Version::Side(side), Span::new(from, span.end));
    }
}

/// Whether white space at `offset` means nothing.
fn is_layout(document: &Document<'_>, offset: u32) -> bool {
    let node = document.node_around(offset as usize..offset as usize);
    if offset < node.inner().start {
        let inside = Span::at(offset - node.whole().start);
        return !node.fields().iter().any(|field| field.value.holds(inside));
    }
    let is_preserved = document.format().text_style(node) == Some(TextStyle::Lines);
    match node.kind() {
        Kind::Verbatim | Kind::Leaf => false,
        Kind::Remark => true,
        _ => !is_preserved || !crate::content::has_text(node),
    }
}
