//! The result under construction: spans of the inputs, and holes.

use std::sync::Arc;

use super::dispute::Dispute;
use super::engine::{Inputs, Version};
use crate::span::Span;
use crate::tree::NodeId;

#[derive(Debug)]
pub(super) enum Fragment {
    Copy(Version, Span),
    Text(Box<str>),
    Hole(Box<Vacancy>),
}

/// A hole, before its disputes are joined into conflicts.
#[derive(Debug)]
pub(super) struct Vacancy {
    pub disputes: Vec<Arc<Dispute>>,
    pub base: Variant,
    /// One for each side.
    pub sides: Vec<Variant>,
    pub union: Option<String>,
}

/// What one version has in a hole.
#[derive(Clone, Debug)]
pub(super) struct Variant {
    /// Its bytes in that version; `None` for a side that has the base's.
    pub span: Option<Span>,
    /// With the white space that joins it to its neighbours.
    pub text: String,
    /// What a report shows, where that is not the trimmed text.
    pub value: Option<String>,
}

impl Variant {
    pub fn new(span: Span, text: impl Into<String>) -> Self {
        Self { span: Some(span), text: text.into(), value: None }
    }

    pub fn value(&self) -> &str {
        self.value.as_deref().unwrap_or_else(|| self.text.trim_ascii())
    }
}

impl Vacancy {
    /// A hole in which the sides that `changed` does not name have the base's variant.
    pub fn new(
        inputs: &Inputs<'_>,
        disputes: Vec<Arc<Dispute>>,
        base: Variant,
        changed: impl IntoIterator<Item = (crate::Side, Variant)>,
    ) -> Self {
        let mut sides = vec![Variant { span: None, ..base.clone() }; inputs.logs.len()];
        changed.into_iter().for_each(|(side, variant)| sides[side.0] = variant);
        Self { disputes, base, sides, union: None }
    }
}

#[derive(Debug, Default)]
pub(super) struct Output {
    pub fragments: Vec<Fragment>,
    /// The moved nodes written, once for each time, where a second side has a say in their place.
    pub placed: Vec<NodeId>,
    /// Moved nodes that another side deleted or opened.
    pub stranded: Vec<NodeId>,
}

impl Output {
    pub fn copy(&mut self, version: Version, span: Span) {
        match self.fragments.last_mut() {
            _ if span.is_empty() => {}
            Some(Fragment::Copy(from, last)) if *from == version && last.end == span.start => {
                last.end = span.end;
            }
            _ => self.fragments.push(Fragment::Copy(version, span)),
        }
    }

    pub fn text(&mut self, text: impl Into<Box<str>>) {
        self.fragments.push(Fragment::Text(text.into()));
    }

    pub fn hole(&mut self, vacancy: Vacancy) {
        self.fragments.push(Fragment::Hole(Box::new(vacancy)));
    }

    pub fn append(&mut self, mut other: Self) {
        self.fragments.append(&mut other.fragments);
        self.placed.append(&mut other.placed);
        self.stranded.append(&mut other.stranded);
    }

    pub fn holes(&self) -> impl Iterator<Item = &Vacancy> {
        self.fragments.iter().filter_map(|fragment| match fragment {
            Fragment::Hole(vacancy) => Some(&**vacancy),
            _ => None,
        })
    }

    /// The text, unless there is a hole.
    pub fn clean_text(&self, inputs: &Inputs<'_>) -> Option<String> {
        self.fragments.iter().map(|fragment| fragment.text(inputs)).collect()
    }
}

impl Fragment {
    /// Its bytes in the agreed text.
    pub fn len(&self) -> usize {
        match self {
            Self::Copy(_, span) => span.len() as usize,
            Self::Text(text) => text.len(),
            Self::Hole(_) => 0,
        }
    }

    pub fn text<'a>(&'a self, inputs: &Inputs<'a>) -> Option<&'a str> {
        match self {
            Self::Copy(version, span) => Some(span.of(inputs.document(*version).text())),
            Self::Text(text) => Some(text),
            Self::Hole(_) => None,
        }
    }
}
