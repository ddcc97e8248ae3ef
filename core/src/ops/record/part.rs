//! How an editor names the parts of a document, and the places between them.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use super::RecordError;
use crate::rules::Unit;
use crate::tree::{Document, Node};

/// Something that can be deleted, moved or set. A node is named by its path: the index of each
/// child on the way down from the root, whose own path is empty.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part<'p> {
    /// A node, with its tags.
    Node(&'p [usize]),
    /// All between a node's tags.
    Content(&'p [usize]),
    /// These bytes of a node's content.
    Text(&'p [usize], Range<usize>),
    /// The paragraph, sentence, word or character with this index in a node's own text. Text
    /// inside its children does not count, and a child ends a unit.
    Unit(&'p [usize], Unit, usize),
    /// A node's field of this name.
    Field(&'p [usize], &'p str),
    /// A node's name.
    Name(&'p [usize]),
}

/// Where something can arrive.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place<'p> {
    /// Right before a part.
    Before(Part<'p>),
    /// Right after a part.
    After(Part<'p>),
    /// After a node's last field, or its name if it has none.
    Fields(&'p [usize]),
}

impl Part<'_> {
    /// Its bytes. A field's include the white space before it.
    pub(super) fn range(&self, document: &Document<'_>) -> Result<Range<usize>, RecordError> {
        let range = match self {
            Self::Node(path) => Some(node_at(document, path)?.range()),
            Self::Content(path) => Some(node_at(document, path)?.inner_range()),
            Self::Text(path, range) => {
                let node = node_at(document, path)?;
                let start = node.inner_range().start;
                node.inner_text().get(range.clone()).map(|_| start + range.start..start + range.end)
            }
            Self::Unit(path, unit, index) => units(node_at(document, path)?, *unit).nth(*index),
            Self::Field(path, name) => {
                let node = node_at(document, path)?;
                let (head, start) = (node.head(), node.range().start);
                node.fields().iter().find(|field| field.name(head) == *name).map(|field| {
                    start + head[..field.range().start].trim_end().len()..start + field.range().end
                })
            }
            Self::Name(_) => self.values(document)?.into_iter().next(),
        };
        range.ok_or(RecordError::NoSuchPart)
    }

    /// The bytes that setting it replaces, in order: a field's value, a name in both tags.
    pub(super) fn values(&self, document: &Document<'_>) -> Result<Vec<Range<usize>>, RecordError> {
        let mut values = Vec::new();
        match self {
            Self::Field(path, name) => {
                let node = node_at(document, path)?;
                let (fields, start) = (node.fields(), node.range().start);
                let field = fields.iter().find(|field| field.name(node.head()) == *name);
                values.extend(
                    field.map(|it| it.value.range()).map(|it| start + it.start..start + it.end),
                );
            }
            Self::Name(path) => {
                let node = node_at(document, path)?;
                let tags =
                    [(node.head(), node.range().start), (node.tail(), node.inner_range().end)];
                let found =
                    tags.into_iter().filter_map(|(tag, at)| Some(at + tag.find(node.name())?));
                values
                    .extend(found.map(|at| at..at + node.name().len()).filter(|it| !it.is_empty()));
            }
            _ => values.push(self.range(document)?),
        }
        if values.is_empty() { Err(RecordError::NoSuchPart) } else { Ok(values) }
    }
}

impl Place<'_> {
    pub(super) fn offset(&self, document: &Document<'_>) -> Result<usize, RecordError> {
        let outside_tags = |part: &Part<'_>| match part {
            // The content of `<a/>` lies after it, where it is not meant to be.
            Part::Content(path) | Part::Text(path, _) if !has_room(node_at(document, path)?) => {
                Err(RecordError::NoTags)
            }
            _ => part.range(document),
        };
        match self {
            Self::Before(part) => Ok(outside_tags(part)?.start),
            Self::After(part) => Ok(outside_tags(part)?.end),
            Self::Fields(path) => {
                let node = node_at(document, path)?;
                let fields = node.fields();
                let end = fields.last().map_or(fields.start as usize, |field| field.range().end);
                Ok(node.range().start + end)
            }
        }
    }
}

/// Whether text put at a node's content is inside the node.
pub(super) fn has_room(node: Node<'_>) -> bool {
    node.head().is_empty() || node.head().len() < node.text().len()
}

pub(super) fn node_at<'d>(
    document: &'d Document<'_>,
    path: &[usize],
) -> Result<Node<'d>, RecordError> {
    let node = path.iter().try_fold(document.root(), |node, index| node.children().nth(*index));
    node.ok_or(RecordError::NoSuchPart)
}

/// The units of the text between a node's children, without the white space around them.
fn units(node: Node<'_>, unit: Unit) -> impl Iterator<Item = Range<usize>> {
    let (text, inner) = (node.document().text(), node.inner_range());
    let starts = std::iter::once(inner.start).chain(node.children().map(|child| child.range().end));
    let ends = node.children().map(|child| child.range().start).chain([inner.end]);
    starts.zip(ends).flat_map(move |(start, end)| {
        let own = &text[start..end];
        let cuts: Vec<usize> = match unit {
            Unit::Character => own.grapheme_indices(true).map(|(at, _)| at).collect(),
            Unit::Word => own.split_word_bound_indices().map(|(at, _)| at).collect(),
            // A line end inside a paragraph is layout, and ends no sentence.
            Unit::Sentence => {
                let unwrapped = own.replace(['\r', '\n'], " ");
                let sentences = unwrapped.split_sentence_bound_indices().map(|(at, _)| at);
                let mut cuts: Vec<usize> = sentences.chain(paragraph_starts(own)).collect();
                cuts.sort_unstable();
                cuts
            }
            Unit::Paragraph => paragraph_starts(own).collect(),
        };
        let nexts: Vec<usize> = cuts.iter().skip(1).copied().chain([own.len()]).collect();
        cuts.into_iter().zip(nexts).filter_map(move |(from, to)| {
            let piece = &own[from..to];
            let trimmed = if unit == Unit::Character { piece } else { piece.trim() };
            let at = start + from + piece.find(trimmed)?;
            (!trimmed.is_empty()).then(|| at..at + trimmed.len())
        })
    })
}

/// The start of `text`, and of each blank line in it.
fn paragraph_starts(text: &str) -> impl Iterator<Item = usize> {
    let lines = text
        .split_inclusive('\n')
        .scan(0, |at, line| Some((std::mem::replace(at, *at + line.len()), line)));
    lines.filter(|(at, line)| *at == 0 || line.trim().is_empty()).map(|(at, _)| at)
}
