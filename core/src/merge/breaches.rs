//! Checks a result against its format and rules, and traces what it breaks back to the changes.

use std::sync::Arc;

use foldhash::{HashMap, HashMapExt, HashSet};

use super::contests::{Contests, Site, Target};
use super::dispute::{Dispute, Subject};
use super::engine::{Engine, Inputs, Version};
use super::moves;
use super::output::{Fragment, Output};
use crate::conflict::{Choice, Side};
use crate::format::Breach;
use crate::log::Origin;
use crate::merged::Merged;
use crate::span::Span;
use crate::tree::{Document, Node};

pub(super) struct Inspector<'m> {
    inputs: &'m Inputs<'m>,
    /// The base as its format read it, with no pairs.
    plain_base: &'m Document<'m>,
    /// The causes of the breaches that a side has by itself. Read on first need.
    inherited: Option<HashSet<String>>,
    /// How many passes each cause has outlived.
    outlived: HashMap<String, usize>,
}

impl<'m> Inspector<'m> {
    pub fn new(inputs: &'m Inputs<'m>, plain_base: &'m Document<'m>) -> Self {
        Self { inputs, plain_base, inherited: None, outlived: HashMap::new() }
    }

    /// The version that `text` shares most with, to judge by its length.
    fn nearest(&self, text: &str) -> &'m Document<'m> {
        // A format would not know its own nodes among pairs.
        let sides =
            self.inputs.logs.iter().map(|log| &log.side).filter(|_| !self.inputs.rules.has_pairs());
        sides.min_by_key(|side| side.text().len().abs_diff(text.len())).unwrap_or(self.plain_base)
    }

    fn all_breaches(&self, text: &str, like: &Document<'_>) -> Vec<Breach> {
        let rules = self.inputs.rules;
        let mut breaches = self.plain_base.format().breaches_beside(text, self.plain_base, like);
        if rules.has_constraints()
            && let Ok(merged) = like.read_version(text)
        {
            breaches.extend(rules.breaches(&merged.paired(rules), self.inputs.base));
        }
        breaches
    }

    /// What `text` breaks that no side does.
    pub fn new_breaches(&mut self, text: &str) -> Vec<Breach> {
        let mut breaches = self.all_breaches(text, self.nearest(text));
        if !breaches.is_empty() && self.inherited.is_none() {
            let own = self
                .inputs
                .logs
                .iter()
                .flat_map(|log| self.all_breaches(log.side.text(), self.plain_base));
            self.inherited = Some(own.map(|breach| breach.cause).collect());
        }
        breaches.retain(|breach| self.inherited.iter().all(|own| !own.contains(&breach.cause)));
        breaches
    }

    /// Contests the changes behind any breach in the result, or in the result with one side taken
    /// throughout. Says whether there is one.
    pub fn contest_breaches(
        &mut self,
        merged: &Merged,
        output: &Output,
        contests: &mut Contests,
    ) -> bool {
        let views = if merged.conflicts().is_empty() { 1 } else { self.inputs.logs.len() };
        let mut causes = HashSet::default();
        for side in (0..views).map(Side) {
            let breaches = self.new_breaches(&merged.text_taking(&Choice::Side(side)));
            if breaches.is_empty() {
                continue;
            }
            let map = SourceMap::new(output, side);
            let mut sites = Vec::new();
            for breach in breaches {
                let widening = self.outlived.get(&breach.cause).copied().unwrap_or(0);
                sites.extend(self.sites(&breach, &map, widening));
                causes.insert(breach.cause);
            }
            contests.add(sites);
        }
        let found = !causes.is_empty();
        causes.into_iter().for_each(|cause| *self.outlived.entry(cause).or_default() += 1);
        found
    }

    /// Where to contest a breach. Each `widening` goes one node further up.
    fn sites(&self, breach: &Breach, map: &SourceMap, widening: usize) -> Vec<Site> {
        let base = self.inputs.base;
        let providers = breach.providers.iter().map(|range| {
            let node = base.node_around(range.clone());
            let field = field_at(node, range.start as u32)
                .filter(|_| range.end <= node.inner_range().start);
            field.map_or((range.clone().into(), Target::Changes), |it| {
                (node.head_span(), Target::Field(it))
            })
        });
        let places =
            breach.places.iter().filter_map(|place| self.change_at(map.source(place.start)?));
        let mut spots: Vec<(Span, Target)> = providers.chain(places).collect();
        if spots.is_empty() {
            spots.push((base.root().whole(), Target::Changes));
        }
        let holder = |span: Span| base.node_around(span.range());
        let dispute = Subject::in_base(holder(spots[0].0)).breach(&breach.cause);
        let mut sites = Vec::new();
        for (span, target) in spots {
            let lineage = || std::iter::once(holder(span)).chain(holder(span).ancestors());
            if widening > 0 {
                let span = lineage().nth(widening - 1).unwrap_or_else(|| base.root()).whole();
                sites.push(Site { span, target: Target::Changes, dispute: dispute.clone() });
                let moved = lineage().find(|&node| self.inputs.moves_of(node).next().is_some());
                sites.extend(
                    moved
                        .into_iter()
                        .flat_map(|it| moves::ends_of(self.inputs, it, dispute.clone())),
                );
            }
            sites.push(Site { span, target, dispute: dispute.clone() });
        }
        sites
    }

    /// The place in the base of the change that wrote a byte.
    fn change_at(&self, (version, offset): (Version, u32)) -> Option<(Span, Target)> {
        let Version::Side(side) = version else {
            return Some((Span::at(offset), Target::Changes));
        };
        let log = self.inputs.logs[side.0];
        match log.origin(offset)? {
            Origin::Inserted(run) => Some((run.old, Target::Insertion(side, offset))),
            Origin::Kept(node) => Some((Span::at(node.inner().start), Target::Changes)),
            Origin::Tag(old) => {
                let new = log.side.node_around(offset as usize..offset as usize + 1);
                Some(match field_at(new, offset) {
                    Some(name) => (old.head_span(), Target::Field(name)),
                    None => (old.whole(), Target::Changes),
                })
            }
        }
    }

    /// The last resort: each side's document against the others'.
    pub fn whole_document_conflict(&self) -> Output {
        let root = self.inputs.base.root();
        let cause =
            self.outlived.keys().min().map_or("the moves cannot be told apart", String::as_str);
        let dispute: Arc<Dispute> = Subject::in_base(root).breach(cause);
        let held: Vec<_> = self.inputs.sides().map(|(side, log)| (side, log.side.root())).collect();
        let contests = Contests::default();
        let engine = Engine { inputs: self.inputs, contests: &contests };
        let mut out = Output::default();
        out.hole(engine.whole_hole(dispute, root.whole(), &held));
        out
    }
}

/// The name of the field of `node` that holds the byte `offset` of its document.
fn field_at(node: Node<'_>, offset: u32) -> Option<String> {
    let inside = offset.checked_sub(node.whole().start)? as usize;
    let fields = node.fields();
    let field = fields.iter().find(|field| field.range().contains(&inside))?;
    Some(field.name(node.head()).to_owned())
}

/// Where the bytes of a result came from, with one side taken in every hole.
struct SourceMap(Vec<(usize, Option<(Version, Span)>)>);

impl SourceMap {
    fn new(output: &Output, side: Side) -> Self {
        let mut start = 0;
        let entries = output.fragments.iter().map(|fragment| {
            let (length, source) = match fragment {
                Fragment::Copy(version, span) => (fragment.len(), Some((*version, *span))),
                Fragment::Text(_) => (fragment.len(), None),
                Fragment::Hole(hole) => {
                    let place = hole.base.span.map(|span| (Version::Base, Span::at(span.start)));
                    let own =
                        hole.sides[side.0].span.map(|it| (Version::Side(side), Span::at(it.start)));
                    (hole.sides[side.0].text.len(), own.or(place))
                }
            };
            start += length;
            (start - length, source)
        });
        Self(entries.collect())
    }

    fn source(&self, offset: usize) -> Option<(Version, u32)> {
        let before = &self.0[..self.0.partition_point(|(start, _)| *start <= offset)];
        let (start, (version, span)) = before.iter().rev().find_map(|it| Some((it.0, it.1?)))?;
        Some((version, span.start + ((offset - start) as u32).min(span.len().saturating_sub(1))))
    }
}
