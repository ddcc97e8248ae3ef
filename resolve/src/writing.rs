//! The bytes of a resolution, with the conflicts that stand as markers or as elements.

use std::borrow::Cow;

use pleach_core::{Choice, Side};
use pleach_documents::{Markers, Merge, Report};
use pleach_xml::EncodeError;

use crate::elements;
use crate::marked::Marked;
use crate::resolution::{Origin, Resolution};

/// How the conflicts that stand are written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Form {
    /// Between markers on lines of their own.
    Markers(Markers),
    /// As elements in the [`NAMESPACE`](crate::NAMESPACE), so that XML stays well-formed.
    Elements,
}

/// The result of a [`Resolution`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Written {
    /// The document, stored the way its versions were.
    pub bytes: Vec<u8>,
    /// How many conflicts stand in it.
    pub open: usize,
    /// Its conflicts, if a merge is behind it.
    pub report: Option<Report>,
    /// Why it is ill-formed with nothing left open. Only hunks that no choice can mend give that.
    pub fault: Option<String>,
}

/// Why a [`Resolution`] has no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// Conflict elements were asked for in plain text.
    #[error("conflicts can be elements only in XML")]
    NotXml,
    /// The result of a merge cannot be stored.
    #[error("{}", .0.cause())]
    Merge(#[from] pleach_documents::Error),
    /// A marked file's encoding lacks a character.
    #[error(transparent)]
    Encode(#[from] EncodeError),
}

impl Resolution<'_> {
    /// The document with the choices made so far. Hunks that stand are left as they were,
    /// whatever the `form`.
    pub fn write(&self, form: &Form) -> Result<Written, WriteError> {
        let narrowed = self.narrowed();
        let resolution = narrowed.as_ref().unwrap_or(self);
        let open = resolution.cases().iter().filter(|case| case.is_open()).count();
        let written = match &resolution.origin {
            Origin::Merge(merge) => resolution.write_merge(merge, form)?,
            Origin::Hunks(marked) => resolution.write_hunks(marked, open)?,
        };
        Ok(Written { open, ..written })
    }

    pub(crate) fn encode<'t>(&self, text: &'t str) -> Result<Cow<'t, [u8]>, WriteError> {
        Ok(match &self.origin {
            Origin::Merge(merge) => merge.inputs().encode(text)?,
            Origin::Hunks(marked) => marked.encode(text)?,
        })
    }

    fn write_merge(&self, merge: &Merge<'_>, form: &Form) -> Result<Written, WriteError> {
        let mut merge = merge.clone();
        for case in self.cases().iter().filter(|case| !case.is_by_policy) {
            // Every choice was checked against the same holes when it was made.
            let chosen = case.id.map(|id| merge.merged_mut().choose(id, case.choice.clone()));
            debug_assert_eq!(chosen, Some(Ok(())));
        }
        let output = match form {
            Form::Markers(markers) => merge.write(markers)?,
            Form::Elements => merge.write(&Markers::default())?,
        };
        let (mut bytes, mut report) = (output.bytes.into_owned(), output.report);
        if matches!(form, Form::Elements) && !report.clean {
            let grammar = self.grammar.as_ref().filter(|it| it.is_xml).ok_or(WriteError::NotXml)?;
            let embedded = elements::write(&self.draft, grammar);
            bytes = self.encode(&embedded.text)?.into_owned();
            let (mut standing, mut settled) =
                (report.conflicts.iter_mut(), report.settled.iter_mut());
            for (case, line) in self.cases().iter().zip(embedded.lines) {
                let reported = match case.is_open() {
                    true => standing.next(),
                    false => settled.next().map(|it| &mut it.conflict),
                };
                reported.into_iter().for_each(|conflict| conflict.line = line);
            }
        }
        Ok(Written { bytes, open: 0, report: Some(report), fault: None })
    }

    fn write_hunks(&self, marked: &Marked, open: usize) -> Result<Written, WriteError> {
        let text = marked.replacing(|hunk| {
            let is_settled = !self.cases()[hunk].is_open();
            is_settled.then(|| self.draft.standing(hunk, &Choice::Side(Side::OURS)))
        });
        let checked = self.grammar.as_ref().filter(|_| open == 0);
        let fault = checked.and_then(|grammar| grammar.faults(&text).syntax.into_iter().next());
        Ok(Written { bytes: self.encode(&text)?.into_owned(), open, report: None, fault })
    }
}
