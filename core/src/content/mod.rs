//! A node's content as a list of items: child nodes and pieces of text, with white space between.

pub(crate) mod digest;
pub(crate) mod keys;
pub(crate) mod space;
pub(crate) mod units;
mod words;

pub(crate) use words::characters;

use crate::rules::{Level, TextStyle};
use crate::span::Span;
use crate::tree::{Document, Kind, Node, NodeId};

/// The pieces into which the text of one list is cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cut {
    Words,
    Value,
    Tokens,
    /// Whole lines with their ends. Nothing lies between the items.
    Lines,
    /// Lines whose indentation is layout.
    TrimmedLines,
}

impl Cut {
    /// How `node` is cut. It is asked of the base alone, so that all sides are cut alike.
    pub fn of(node: Node<'_>, level: &Level<'_>) -> Self {
        let has_children = node.children().next().is_some();
        match level.text.or_else(|| node.document().format().text_style(node)) {
            Some(TextStyle::Lines) if node.kind() == Kind::Remark => Self::TrimmedLines,
            // Indentation between records is layout even where white space is preserved.
            Some(TextStyle::Lines) if has_children && !has_text(node) => Self::Words,
            Some(style) => style.into(),
            None if node.kind() == Kind::Verbatim => Self::Lines,
            None if node.kind() == Kind::Leaf => Self::Value,
            None if has_children || words::is_prose(node.inner_text()) => Self::Words,
            None => Self::Value,
        }
    }

    pub fn has_gaps(self) -> bool {
        self != Self::Lines
    }

    /// `span` without the white space at its ends, where that is layout.
    pub fn tighten(self, text: &str, span: Span) -> Span {
        if self.has_gaps() { space::trim(text, span) } else { span }
    }
}

impl From<TextStyle> for Cut {
    fn from(style: TextStyle) -> Self {
        match style {
            TextStyle::Words => Self::Words,
            TextStyle::Lines => Self::Lines,
            TextStyle::Value => Self::Value,
            TextStyle::Tokens => Self::Tokens,
        }
    }
}

/// Whether any text but white space stands directly in `node`.
pub(crate) fn has_text(node: Node<'_>) -> bool {
    let text = node.document().text();
    let mut from = node.inner().start;
    for child in node.children() {
        if !space::is_blank(Span::new(from, child.whole().start).of(text)) {
            return true;
        }
        from = child.whole().end;
    }
    !space::is_blank(Span::new(from, node.inner().end).of(text))
}

/// One member of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Item {
    pub span: Span,
    pub part: Part,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Text,
    Node(NodeId),
    /// The head of a node whose content is spread into this list.
    Head(NodeId),
    /// The tail of such a node.
    Tail(NodeId),
    /// Many items, which both versions of the list have with the same bytes.
    Stretch,
}

impl Item {
    pub fn node(self) -> Option<NodeId> {
        if let Part::Node(id) = self.part { Some(id) } else { None }
    }

    pub fn is_tag(self) -> bool {
        matches!(self.part, Part::Head(_) | Part::Tail(_))
    }
}

/// The items of `node`.
pub(crate) fn items(node: Node<'_>, cut: Cut) -> Vec<Item> {
    items_in(node, node.inner(), cut)
}

/// The items in `span`, a stretch of the content of `parent` or of a node below it.
pub(crate) fn items_in(parent: Node<'_>, span: Span, cut: Cut) -> Vec<Item> {
    let document = parent.document();
    let mut items = Vec::new();
    let mut from = span.start;
    for node in parent.outermost_in(span) {
        cut_text(document, Span::new(from, node.whole().start), cut, &mut items);
        items.push(Item { span: node.whole(), part: Part::Node(node.id()) });
        from = node.whole().end;
    }
    cut_text(document, Span::new(from, span.end), cut, &mut items);
    items
}

fn cut_text(document: &Document<'_>, span: Span, cut: Cut, items: &mut Vec<Item>) {
    let text = document.text();
    let span = cut.tighten(text, span);
    if span.is_empty() {
        return;
    }
    let mut push = |span: Span| items.push(Item { span, part: Part::Text });
    match cut {
        Cut::Value => push(span),
        Cut::Tokens => space::tokens(text, span).for_each(push),
        Cut::Words => words::cut(document, span, push),
        Cut::Lines | Cut::TrimmedLines => {
            let mut start = span.start;
            for line in span.of(text).split_inclusive('\n') {
                let end = start + line.len() as u32;
                let line = cut.tighten(text, Span::new(start, end));
                if !line.is_empty() {
                    push(line);
                }
                start = end;
            }
        }
    }
}
