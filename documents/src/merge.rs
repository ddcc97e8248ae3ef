//! A merge of decoded inputs, and its result as bytes.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use pleach_core::{Document, Merged, Merger, Piece};
use pleach_schemas::Schema;

use crate::error::Error;
use crate::inputs::{Inputs, start_of};
use crate::limits::Limits;
use crate::markers::{Markers, Stretch};
use crate::report::Report;

/// Merges the `sides` of the document called `name`, with the built-in schema that suits it and
/// the default limits and markers. Conflicts are no error: see [`Report::clean`].
pub fn merge(name: &str, base: &[u8], sides: &[&[u8]]) -> Result<Output<'static>, Error> {
    let schema = Schema::for_document(name, &start_of([base].into_iter().chain(sides.to_vec())));
    let inputs = Inputs::decode(name, base, sides, &schema, &Limits::DEFAULT)?;
    Ok(inputs.merge()?.write(&Markers::default())?.into_owned())
}

/// A merge whose conflicts can still be settled or widened. Made by [`Inputs::merge`].
#[derive(Clone, Debug)]
pub struct Merge<'i> {
    inputs: &'i Inputs<'i>,
    base: Document<'i>,
    sides: Vec<Document<'i>>,
    merged: Merged,
}

/// The result of a merge.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output<'m> {
    /// The merged document, with markers where conflicts stand.
    pub bytes: Cow<'m, [u8]>,
    /// Its conflicts.
    pub report: Report,
    /// How many marked hunks it has. Conflicts on one line share a hunk, and a move has several.
    pub hunks: usize,
}

impl Output<'_> {
    /// The same, no longer borrowing from its merge.
    pub fn into_owned(self) -> Output<'static> {
        Output {
            bytes: Cow::Owned(self.bytes.into_owned()),
            report: self.report,
            hunks: self.hunks,
        }
    }
}

impl<'i> Merge<'i> {
    pub(crate) fn new(
        inputs: &'i Inputs<'i>,
        base: Document<'i>,
        sides: Vec<Document<'i>>,
    ) -> Self {
        let merged = pleach_core::merge(&base, &sides, inputs.schema());
        Self { inputs, base, sides, merged }
    }

    /// A merge that has been made from recorded logs.
    pub(crate) fn of(
        inputs: &'i Inputs<'i>,
        base: Document<'i>,
        sides: Vec<Document<'i>>,
        merged: Merged,
    ) -> Self {
        Self { inputs, base, sides, merged }
    }

    /// The inputs, which know the schema and how a result is stored.
    pub fn inputs(&self) -> &'i Inputs<'i> {
        self.inputs
    }

    /// The base as the engine saw it. The ranges in conflicts are ranges of its text.
    pub fn base(&self) -> &Document<'i> {
        &self.base
    }

    /// The sides as the engine saw them.
    pub fn sides(&self) -> &[Document<'i>] {
        &self.sides
    }

    /// The merged text and its conflicts.
    pub fn merged(&self) -> &Merged {
        &self.merged
    }

    /// The same, to [choose](Merged::choose) in.
    pub fn merged_mut(&mut self) -> &mut Merged {
        &mut self.merged
    }

    /// Merges afresh, with each of these ranges of the base [contested](Merger::contest) as one
    /// conflict. Earlier choices and ranges are forgotten.
    pub fn contest(&mut self, base_ranges: impl IntoIterator<Item = Range<usize>>) {
        let merger =
            base_ranges.into_iter().fold(Merger::new(self.inputs.schema()), Merger::contest);
        self.merged = merger.merge(&self.base, &self.sides);
    }

    /// The result as bytes, with `markers` around the conflicts that stand, and its report.
    pub fn write(&self, markers: &Markers) -> Result<Output<'_>, Error> {
        let inputs = self.inputs;
        let report = |lines: &[usize]| {
            Report::new(inputs.name(), inputs.schema().name(), self.merged.conflicts(), lines)
        };
        let stretches = self.stretches();
        if let [Stretch::Agreed(text)] = stretches[..] {
            return Ok(Output { bytes: inputs.encode(text)?, report: report(&[]), hunks: 0 });
        }
        let encoding = inputs.encoding_for(&first_tag(&stretches));
        let marked = markers.render(&stretches, inputs.line_end());
        let bytes = inputs.store(Cow::Owned(marked.text), encoding)?;
        Ok(Output { bytes, report: report(&marked.lines), hunks: marked.hunks })
    }

    fn stretches(&self) -> Vec<Stretch<'_>> {
        let conflicts = self.merged.conflicts().iter();
        let indices: HashMap<_, _> = conflicts.map(std::ptr::from_ref).zip(0..).collect();
        let stretch = |piece| match piece {
            Piece::Agreed(text) => Stretch::Agreed(text),
            Piece::Hole(hole, found) => {
                let conflict = indices[&std::ptr::from_ref(found)];
                match &found.choice {
                    Some(choice) => Stretch::Settled {
                        conflict,
                        text: hole.version(choice).unwrap_or(&hole.base),
                    },
                    None => {
                        let sides = hole.sides.iter().map(String::as_str).collect();
                        Stretch::Open { conflict, base: &hole.base, sides }
                    }
                }
            }
        };
        self.merged.pieces().map(stretch).collect()
    }
}

/// The result up to its first `>`, which ends any declaration, as the first side would have it.
fn first_tag(stretches: &[Stretch<'_>]) -> String {
    let mut tag = String::new();
    for stretch in stretches {
        let text = match stretch {
            Stretch::Agreed(text) | Stretch::Settled { text, .. } => text,
            Stretch::Open { base, sides, .. } => sides.first().unwrap_or(base),
        };
        tag.extend(text.split_inclusive('>').next());
        if tag.ends_with('>') {
            break;
        }
    }
    tag
}
