//! Places of the base where changes must become conflicts, though their lists would merge them.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashSet;

use super::dispute::{Dispute, Subject};
use crate::conflict::Side;
use crate::content::digest::Digest;
use crate::rules::Rule;
use crate::span::Span;
use crate::tree::Document;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Target {
    /// Every change to the span.
    Changes,
    /// The insertion of this side that holds this byte of it. The span is its place.
    Insertion(Side, u32),
    /// One field. The span is the head.
    Field(String),
}

#[derive(Clone, Debug)]
pub(super) struct Site {
    pub span: Span,
    pub target: Target,
    pub dispute: Arc<Dispute>,
}

#[derive(Debug, Default)]
pub(super) struct Contests {
    /// In the order of their starts.
    sites: Vec<Site>,
    known: HashSet<(Span, Target, Digest)>,
}

impl Contests {
    pub fn asked_for(base: &Document<'_>, ranges: &[Range<usize>]) -> Self {
        let mut contests = Self::default();
        let fitting = ranges.iter().filter(|range| base.text().get((*range).clone()).is_some());
        contests.add(fitting.map(|range| {
            let subject = Subject::in_base(base.node_around(range.clone())).at(range.start as u32);
            let dispute = subject.against(&Rule::Any, "the changes here are settled as a whole");
            Site { span: range.clone().into(), target: Target::Changes, dispute }
        }));
        contests
    }

    /// Adds sites, and says whether any is new.
    pub fn add(&mut self, sites: impl IntoIterator<Item = Site>) -> bool {
        let before = self.sites.len();
        let is_new =
            |site: &Site| self.known.insert((site.span, site.target.clone(), site.dispute.id));
        self.sites.extend(sites.into_iter().filter(is_new));
        self.sites.sort_by_key(|site| site.span);
        self.sites.len() > before
    }

    /// The sites that lie within `span`.
    pub fn within(&self, span: Span) -> impl Iterator<Item = &Site> {
        let first = self.sites.partition_point(|site| site.span.start < span.start);
        let starting =
            self.sites[first..].iter().take_while(move |site| site.span.start <= span.end);
        starting.filter(move |site| site.span.end <= span.end)
    }
}
