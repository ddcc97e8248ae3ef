//! Hashes of what nodes and texts say, whatever their layout.

use smallvec::SmallVec;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::{Cut, Item, Part, has_text, space};
use crate::format::{Field, Fields};
use crate::rules::TextStyle;
use crate::span::Span;
use crate::tree::{Document, Kind, Node};
use crate::work;

/// Equal for equal content. The same on every machine, so that results are too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Digest(pub u64);

impl Digest {
    pub fn of_bytes(text: &str) -> Self {
        Self(xxh3_64(text.as_bytes()))
    }

    /// Of the length of `text`, and of so many `bytes` at each of its ends.
    pub fn of_ends(text: &str, bytes: usize) -> Self {
        let (front, rest) = text.as_bytes().split_at(bytes.min(text.len()));
        let back = &rest[rest.len().saturating_sub(bytes)..];
        Self(xxh3_64(front) ^ xxh3_64(back).rotate_left(1)).beside(Self(text.len() as u64))
    }

    #[must_use]
    pub fn and_bytes(self, text: &str) -> Self {
        Self(xxh3_64_with_seed(text.as_bytes(), self.0))
    }

    #[must_use]
    pub fn and(self, next: Self) -> Self {
        Self(xxh3_64_with_seed(&next.0.to_le_bytes(), self.0))
    }

    /// Combines digests whose order does not matter.
    #[must_use]
    pub fn beside(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }

    /// Of a text in which any white space is as good as any other.
    pub fn of_text(document: &Document<'_>, text: &str) -> Self {
        let meaning = document.format().meaning(text);
        if is_plainly_spaced(&meaning) {
            return Self::of_bytes(&meaning);
        }
        let mut spaced = SmallVec::<[u8; 512]>::from_slice(meaning.trim_ascii().as_bytes());
        let (bytes, mut length, mut after_space) = (&mut spaced[..], 0, false);
        for index in 0..bytes.len() {
            let is_space = bytes[index].is_ascii_whitespace();
            bytes[length] = if is_space { b' ' } else { bytes[index] };
            length += usize::from(!(is_space & after_space));
            after_space = is_space;
        }
        Self(xxh3_64(&bytes[..length]))
    }

    /// Of a text in which only the form of line ends is layout.
    fn of_lines(document: &Document<'_>, text: &str) -> Self {
        let meaning = document.format().meaning(text);
        if meaning.contains('\r') {
            return Self::of_bytes(&meaning.replace("\r\n", "\n"));
        }
        Self::of_bytes(&meaning)
    }

    /// Of a field's value. Its spaces are content, unless it is wrapped over lines.
    pub fn of_value(document: &Document<'_>, value: &str) -> Self {
        if value.contains('\n') {
            Self::of_text(document, value)
        } else {
            Self::of_lines(document, value)
        }
    }

    pub fn of_item(document: &Document<'_>, item: Item, cut: Cut) -> Self {
        let text = item.span.of(document.text());
        match item.part {
            Part::Node(id) => Self::of_node(document.node(id)),
            Part::Head(id) => Self::of_head(document.node(id)),
            _ if cut == Cut::Lines => Self::of_literal(document, item.span),
            Part::Text if cut == Cut::Value => Self::of_value(document, text),
            Part::Text | Part::Tail(_) | Part::Stretch => Self::of_text(document, text),
        }
    }

    /// Of lines, in which an escape is none if they stand in a verbatim node.
    fn of_literal(document: &Document<'_>, span: Span) -> Self {
        let text = span.of(document.text());
        let has_escape = document.format().find_escape(text).is_some();
        if has_escape && document.node_around(span.range()).kind() == Kind::Verbatim {
            return Self::of_bytes(&text.replace("\r\n", "\n"));
        }
        Self::of_lines(document, text)
    }

    /// Of what stands before a node's fields: its name, mostly.
    pub fn of_prefix(node: Node<'_>) -> Self {
        Self::of_prefix_before(node, &node.fields())
    }

    fn of_prefix_before(node: Node<'_>, fields: &Fields) -> Self {
        Self::of_text(node.document(), node.head().get(..fields.start as usize).unwrap_or_default())
    }

    fn of_field(node: Node<'_>, field: &Field) -> Self {
        let head = node.head();
        Self::of_value(node.document(), field.value(head)).and_bytes(field.name(head))
    }

    /// Of each field, with its name.
    pub fn of_fields(node: Node<'_>) -> impl Iterator<Item = Self> {
        let fields = node.fields();
        (0..fields.len()).map(move |index| Self::of_field(node, &fields[index]))
    }

    pub fn of_head(node: Node<'_>) -> Self {
        let fields = node.fields();
        let each = fields.iter().map(|field| Self::of_field(node, field));
        each.fold(Self::of_prefix_before(node, &fields), Self::beside)
    }

    pub fn of_node(node: Node<'_>) -> Self {
        Self::of_head(node).and(Self::of_content(node))
    }

    pub fn of_content(node: Node<'_>) -> Self {
        let document = node.document();
        let is_literal = || match node.kind() {
            Kind::Verbatim => true,
            Kind::Remark => false,
            _ => document.format().text_style(node) == Some(TextStyle::Lines),
        };
        if node.children().next().is_none() {
            return if is_literal() {
                Self::of_literal(document, node.inner())
            } else {
                Self::of_text(document, node.inner_text())
            };
        }
        let is_mixed = has_text(node);
        let is_literal = is_mixed && is_literal();
        let inner = space::trim(document.text(), node.inner());
        let stretch = |so_far: Self, span: Span| {
            let text = span.of(document.text());
            if is_literal {
                so_far.and(Self::of_lines(document, text))
            } else if is_mixed {
                // Whether there is a space beside an inline node is content.
                let spaced = |edge: Option<u8>| u64::from(edge.is_some_and(space::is_space));
                let edges = spaced(text.bytes().next()) * 2 + spaced(text.bytes().next_back());
                so_far.and(Self::of_text(document, text).beside(Self(edges)))
            } else {
                so_far
            }
        };
        work::deeper(|| {
            let (mut digest, mut from) = (Self::default(), inner.start);
            for child in node.children() {
                digest = stretch(digest, Span::new(from, child.whole().start));
                digest = digest.and(Self::of_node(child));
                from = child.whole().end;
            }
            stretch(digest, Span::new(from, inner.end))
        })
    }
}

/// Whether all white space in `text` is single spaces between words.
fn is_plainly_spaced(text: &str) -> bool {
    let bytes = text.as_bytes();
    let Some((&first, rest)) = bytes.split_first() else { return true };
    // With no early way out, this is done many bytes at a time.
    let is_odd = bytes.iter().zip(rest).fold(false, |is_odd, (&byte, &next)| {
        is_odd | matches!(next, b'\n' | b'\t' | b'\r') | (byte == b' ') & (next == b' ')
    });
    !is_odd && !space::is_space(first) && rest.last() != Some(&b' ')
}
