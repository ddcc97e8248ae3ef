//! Edits a document and keeps the log of it.

mod part;

use std::fmt;
use std::ops::Range;

pub use part::{Part, Place};
use part::{has_room, node_at};

use super::{Fault, LogError, OpLog, Step};
use crate::format::Format;
use crate::tree::{Document, Node};

/// Why a [`Recorder`] refused an edit. The document is then as it was.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RecordError {
    /// The path, range, unit or field does not exist.
    #[error("the document has no such part")]
    NoSuchPart,
    /// The edit takes a node with both a head and a tail, unlike `<a/>` or a paragraph of text.
    #[error("the node is not enclosed in two tags")]
    NoTags,
    /// A step does not fit the text.
    #[error("the edit does not fit: {0}")]
    Step(#[from] Fault),
    /// The document is ill-formed, or would be.
    #[error(transparent)]
    Log(#[from] LogError),
}

/// A [`Step`] that owns its text.
#[derive(Clone, Debug)]
enum Edit {
    Insert(usize, String),
    Delete(Range<usize>),
    Move(Range<usize>, usize),
}

/// A document being edited.
///
/// Texts are taken as the format writes them, escapes and all. An edit of a [`Part`] reads the
/// document, and is refused if the result is ill-formed. A [`step`](Recorder::step) reads nothing,
/// so it suits keystrokes, which may pass through ill-formed states.
#[derive(Clone)]
pub struct Recorder<'d> {
    base: &'d str,
    format: &'d dyn Format,
    text: String,
    edits: Vec<Edit>,
}

impl<'d> Recorder<'d> {
    /// Starts to edit `base`.
    pub fn new(base: &Document<'d>) -> Self {
        let (text, format) = (base.text(), base.format());
        Self { base: text, format, text: text.to_owned(), edits: Vec::new() }
    }

    /// The text as it is now.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The tree as it is now.
    pub fn document(&self) -> Result<Document<'_>, LogError> {
        self.read(&self.text)
    }

    /// The path of the first node that `is_it` accepts.
    pub fn find(&self, is_it: impl Fn(Node<'_>) -> bool) -> Result<Vec<usize>, RecordError> {
        let document = self.document()?;
        let node = document.nodes().find(|node| is_it(*node)).ok_or(RecordError::NoSuchPart)?;
        let index = |node: Node<'_>| node.parent()?.children().position(|child| child == node);
        let mut path: Vec<_> =
            std::iter::once(node).chain(node.ancestors()).map_while(index).collect();
        path.reverse();
        Ok(path)
    }

    /// All edits so far, in normal form: what was typed and deleted again leaves nothing, and a
    /// run of keystrokes is one operation.
    pub fn log(&self) -> Result<OpLog, LogError> {
        self.document()?;
        let steps = self.edits.iter().map(|edit| match edit {
            Edit::Insert(at, text) => Step::Insert { at: *at, text },
            Edit::Delete(range) => Step::Delete { range: range.clone(), text: None },
            Edit::Move(from, at) => Step::Move { at: *at, from: from.clone() },
        });
        OpLog::normalize(self.base, &steps.collect::<Vec<_>>())
    }

    /// Makes one edit by byte offsets.
    pub fn step(&mut self, step: Step<'_>) -> Result<(), RecordError> {
        let edit = match step {
            Step::Insert { at, text } => Edit::Insert(at, text.to_owned()),
            Step::Delete { range, text } => match self.text.get(range.clone()).zip(text) {
                Some((found, said)) if found != said => return Err(Fault::ContentDiffers.into()),
                _ => Edit::Delete(range),
            },
            Step::Move { at, from } => Edit::Move(from, at),
        };
        edit.apply(&mut self.text)?;
        self.edits.push(edit);
        Ok(())
    }

    /// Inserts text, nodes or fields.
    pub fn insert(&mut self, place: Place<'_>, text: &str) -> Result<(), RecordError> {
        self.edit(|document| Ok(vec![Edit::Insert(place.offset(document)?, text.to_owned())]))
    }

    /// Deletes a part.
    pub fn delete(&mut self, part: Part<'_>) -> Result<(), RecordError> {
        self.edit(|document| Ok(vec![Edit::Delete(part.range(document)?)]))
    }

    /// Moves a part. What others do inside it goes with it.
    pub fn move_to(&mut self, part: Part<'_>, place: Place<'_>) -> Result<(), RecordError> {
        self.edit(|document| Ok(vec![Edit::Move(part.range(document)?, place.offset(document)?)]))
    }

    /// Replaces a part; for a field, its value. Setting a name renames the node.
    pub fn set(&mut self, part: Part<'_>, text: &str) -> Result<(), RecordError> {
        self.edit(|document| {
            if let Part::Content(_) = part {
                Place::Before(part.clone()).offset(document)?;
            }
            let values = part.values(document)?.into_iter().rev();
            let differing = values.filter(|range| document.text()[range.clone()] != *text);
            Ok(differing.flat_map(|range| replacement(range, text)).collect())
        })
    }

    /// Ends a node at a place in its content, and starts another with the same tags. Text that has
    /// no tags is split by inserting what separates its units, and joined by deleting that.
    pub fn split(&mut self, place: Place<'_>) -> Result<(), RecordError> {
        self.edit(|document| {
            let at = place.offset(document)?;
            let node = enclosed(document.node_around(at..at))?;
            Ok(vec![Edit::Insert(at, [node.tail(), node.head()].concat())])
        })
    }

    /// Makes the content of the next sibling, and all between the two, part of this node.
    pub fn join(&mut self, path: &[usize]) -> Result<(), RecordError> {
        self.edit(|document| {
            let node = enclosed(node_at(document, path)?)?;
            let next = enclosed(node.next_sibling().ok_or(RecordError::NoSuchPart)?)?;
            let mut edits = Vec::new();
            if node.tail() != next.tail() {
                edits.extend(replacement(next.tail_span().range(), node.tail()));
            }
            edits.extend([next.head_span(), node.tail_span()].map(|tag| Edit::Delete(tag.range())));
            Ok(edits)
        })
    }

    /// Puts a part between new tags.
    pub fn wrap(&mut self, part: Part<'_>, head: &str, tail: &str) -> Result<(), RecordError> {
        self.edit(|document| {
            let Range { start, end } = part.range(document)?;
            Ok(vec![Edit::Insert(end, tail.to_owned()), Edit::Insert(start, head.to_owned())])
        })
    }

    /// Takes a node's tags away, and keeps its content.
    pub fn unwrap(&mut self, path: &[usize]) -> Result<(), RecordError> {
        self.edit(|document| {
            let node = enclosed(node_at(document, path)?)?;
            Ok([node.tail_span(), node.head_span()].map(|tag| Edit::Delete(tag.range())).into())
        })
    }

    /// Makes all of the planned edits, or none.
    fn edit(
        &mut self,
        plan: impl FnOnce(&Document<'_>) -> Result<Vec<Edit>, RecordError>,
    ) -> Result<(), RecordError> {
        let edits = plan(&self.document()?)?;
        let mut text = self.text.clone();
        edits.iter().try_for_each(|edit| edit.apply(&mut text))?;
        self.read(&text)?;
        self.text = text;
        self.edits.extend(edits);
        Ok(())
    }

    fn read<'t>(&'t self, text: &'t str) -> Result<Document<'t>, LogError> {
        if text.is_empty() && self.base.is_empty() {
            return Ok(Document::empty(self.format));
        }
        Ok(Document::read(self.format, text)?)
    }
}

impl fmt::Debug for Recorder<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Recorder").field(&self.edits).finish()
    }
}

impl Edit {
    fn apply(&self, text: &mut String) -> Result<(), Fault> {
        let check = |range: &Range<usize>| match text.get(range.clone()) {
            Some(_) => Ok(()),
            None if range.start <= range.end && range.end <= text.len() => {
                Err(Fault::InsideCharacter)
            }
            None => Err(Fault::OutOfRange),
        };
        match self {
            Self::Insert(at, new) => {
                check(&(*at..*at))?;
                text.insert_str(*at, new);
            }
            Self::Delete(range) => {
                check(range)?;
                text.replace_range(range.clone(), "");
            }
            Self::Move(from, at) => {
                check(from).and(check(&(*at..*at)))?;
                if from.start < *at && *at < from.end {
                    return Err(Fault::Cycle);
                }
                let moved: String = text.drain(from.clone()).collect();
                text.insert_str(if *at <= from.start { *at } else { at - from.len() }, &moved);
            }
        }
        Ok(())
    }
}

fn replacement(range: Range<usize>, text: &str) -> [Edit; 2] {
    [Edit::Delete(range.clone()), Edit::Insert(range.start, text.to_owned())]
}

fn enclosed(node: Node<'_>) -> Result<Node<'_>, RecordError> {
    if has_room(node) && !node.tail().is_empty() { Ok(node) } else { Err(RecordError::NoTags) }
}
