//! Applies log files to stored documents.

use std::borrow::Cow;

use pleach_core::ops::{Fingerprint, OpLog, Operation};
use pleach_core::{Choice, Document, Merger};
use pleach_xml::Position;

use super::{Content, LogFile, LogFileError, Stored};
use crate::inputs::Inputs;
use crate::line_ends::LineEnds;
use crate::markers::Markers;
use crate::merge::{Merge, Output};

/// How many operations near a fault are tried as its cause.
const SUSPECTS: usize = 16;

impl LogFile {
    /// The bytes that the log makes of `base`.
    pub fn patch(&self, base: &Stored<'_>) -> Result<Vec<u8>, LogFileError> {
        Ok(self.apply(base)?.encode()?.into_owned())
    }

    /// The version that the log makes of `base`, which must be well-formed.
    ///
    /// It is stored in the log's encoding if the log changes that, and otherwise as `base` is. A
    /// base that differs from the log's in its line ends alone fits too, and keeps them.
    pub fn apply(&self, base: &Stored<'_>) -> Result<Stored<'static>, LogFileError> {
        let (text, own_ends) = self.with_fitting_line_ends(base.text());
        let log = self.as_written(Some(&text))?;
        let mut result = base.with_text(log.apply(&text)?);
        if !result.is_blank()
            && let Err(error) = Document::read(base.format(), result.text())
        {
            base.read()?;
            return Err(LogFileError::IllFormed {
                name: self.name_of(self.culprit(&log, &text, base, error.offset)),
                position: Position::of(result.text(), error.offset),
                cause: error.to_string(),
            });
        }
        self.as_promised(log)?;
        if let Some(ends) = own_ends {
            result = base.with_text(ends.apply(result.text()).into_owned());
        }
        Ok(match self.encodings {
            Some([old, new]) if old != new => result.in_encoding(new),
            _ => result,
        })
    }

    /// `text` with the line ends that make it the log's base, and its own if those differ.
    fn with_fitting_line_ends<'t>(&self, text: &'t str) -> (Cow<'t, str>, Option<LineEnds>) {
        if let Content::Nodes { base, .. } = self.content
            && base != Fingerprint::of(text)
            && let Some(own) = LineEnds::of(text).filter(|own| own.is_pure())
        {
            let mut others =
                [LineEnds::Lf, LineEnds::CrLf, LineEnds::Cr].into_iter().map(|it| it.apply(text));
            if let Some(fitting) = others.find(|other| Fingerprint::of(other) == base) {
                return (fitting, Some(own));
            }
        }
        (Cow::Borrowed(text), None)
    }

    /// The index of an operation without which the result could be read, or else of the one
    /// nearest to the byte `offset` of the result.
    fn culprit(&self, log: &OpLog, text: &str, base: &Stored<'_>, offset: usize) -> usize {
        let operations: Vec<Operation<'_>> = self.entries().map(|(_, it)| it.operation()).collect();
        let reads = |log: Result<OpLog, _>| {
            let result = log.and_then(|log| log.apply(text));
            result.is_ok_and(|result| Document::read(base.format(), &result).is_ok())
        };
        if let Content::Steps(entries) = &self.content {
            // The step after the last state that could be read.
            let steps: Vec<_> = entries.iter().map(super::Entry::step).collect();
            let (mut good, mut bad) = (0, steps.len());
            while good + 1 < bad {
                let middle = good.midpoint(bad);
                *if reads(OpLog::normalize(text, &steps[..middle])) {
                    &mut good
                } else {
                    &mut bad
                } = middle;
            }
            return good;
        }
        let kept = log.kept().into_iter().take_while(|kept| kept.new <= offset).last();
        let place = kept.map_or(0, |kept| kept.old + kept.length.min(offset - kept.new));
        let mut suspects: Vec<usize> = (0..operations.len()).collect();
        suspects.sort_by_key(|index| operations[*index].at().abs_diff(place));
        let is_cause = |index: &&usize| {
            reads(OpLog::new(text, &[&operations[..**index], &operations[**index + 1..]].concat()))
        };
        suspects.iter().take(SUSPECTS).find(is_cause).or(suspects.first()).copied().unwrap_or(0)
    }

    /// Merges logs of `base` under its schema's rules and policies.
    ///
    /// Gives the result with `markers` around the conflicts that stand, and the result in which
    /// those keep the base. [`LogFile::diff`] from a side to the latter is its catch-up log.
    pub fn merge(
        base: &Stored<'_>,
        logs: &[Self],
        markers: &Markers,
    ) -> Result<(Output<'static>, Stored<'static>), LogFileError> {
        let (name, schema, limits) = (base.name(), base.schema(), base.limits());
        let sides = logs.iter().map(|log| log.patch(base)).collect::<Result<Vec<_>, _>>()?;
        let (bytes, sides): (_, Vec<&[u8]>) =
            (base.encode()?, sides.iter().map(|it| &**it).collect());
        let inputs = Inputs::decode(name, &bytes, &sides, schema, limits)?;
        let (old, sides) = inputs.read()?;
        // Where the inputs' line ends differ, the engine reads other texts than the log's.
        let recorded = logs.iter().zip(&sides).map(|(file, side)| {
            let log = file.log_of(Some(old.text())).ok();
            let recorded = log.and_then(|log| log.to_log(&old, side, schema).ok());
            recorded.unwrap_or_else(|| pleach_core::diff(&old, side, schema))
        });
        let merged = Merger::new(schema).merge_logs(&old, &recorded.collect::<Vec<_>>());
        let merge = Merge::of(&inputs, old, sides, merged);

        let text = merge.merged().text_taking(&Choice::Base);
        let bytes = inputs.encode(&text)?;
        let agreed = Stored::decode(name, &bytes, schema, limits)?;
        let agreed = agreed.with_text(agreed.text().to_owned());
        Ok((merge.write(markers)?.into_owned(), agreed))
    }
}
