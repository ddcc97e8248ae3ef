//! Merges the heads and tails of a node: its name, its fields and their layout.

use std::sync::Arc;

use foldhash::HashSet;

use super::contests::Target;
use super::dispute::{Dispute, Subject};
use super::engine::{Engine, Held, Version};
use super::fields::{Parsed, Spelling, field_order, parse, undone_removals};
use super::list::{List, Track};
use super::output::{Output, Vacancy, Variant};
use crate::conflict::ConflictKind;
use crate::content::Cut;
use crate::content::digest::Digest;
use crate::diff::{Differ, Window};
use crate::rules::{Rule, TextStyle};
use crate::span::Span;
use crate::tree::Node;

/// The versions of one node. Sides that left it alone are not among them.
pub(super) struct Heads<'h, 'm> {
    pub engine: Engine<'m>,
    pub base: Option<Node<'m>>,
    pub held: &'h [Held<'m>],
    pub subject: Subject,
}

fn prefix(node: Node<'_>) -> Span {
    Span::new(0, node.fields().start).shifted(node.whole().start)
}

fn suffix(node: Node<'_>) -> Span {
    let fields = node.fields();
    let start = fields.last().map_or(fields.start, |last| last.end);
    Span::new(node.whole().start + start, node.inner().start)
}

fn text_of(node: Node<'_>, span: Span) -> &str {
    span.of(node.document().text())
}

impl<'m> Heads<'_, 'm> {
    /// The base's version, if there is one, and then the sides'.
    fn versions(&self) -> impl Iterator<Item = (Version, Node<'m>)> + Clone {
        let sides = self.held.iter().map(|&(side, node)| (Version::Side(side), node));
        self.base.map(|base| (Version::Base, base)).into_iter().chain(sides)
    }

    /// The version whose `part` wins a merge of layout: the first that differs from the base.
    fn layout(
        &self,
        among: impl Fn(Node<'m>) -> bool,
        part: impl Fn(Node<'m>) -> Span,
    ) -> Option<(Version, Node<'m>)> {
        let mut versions = self.versions().filter(|version| among(version.1));
        let first = versions.next()?;
        let differs = |&(_, node): &(Version, Node<'m>)| {
            first.0 == Version::Base && text_of(node, part(node)) != text_of(first.1, part(first.1))
        };
        Some(versions.find(differs).unwrap_or(first))
    }

    pub fn all_have_tails(&self) -> bool {
        self.versions().all(|(_, node)| !node.tail().is_empty() || node.head().is_empty())
    }

    /// Whether a node with no content is written with a tail.
    pub fn prefers_tail(&self) -> bool {
        self.layout(|_| true, Node::tail_span).is_some_and(|(_, node)| !node.tail().is_empty())
    }

    /// The sides that renamed the node; with no base, all.
    fn renamers(&self) -> impl Iterator<Item = Held<'m>> + Clone {
        let is_renamed = |&(_, node): &Held<'m>| {
            self.base.is_none_or(|base| {
                node.head() != base.head() && Digest::of_prefix(node) != Digest::of_prefix(base)
            })
        };
        self.held.iter().copied().filter(is_renamed)
    }

    fn naming_dispute(&self) -> Option<Arc<Dispute>> {
        let mut names = self.renamers().map(|(_, node)| Digest::of_prefix(node));
        let first = names.next()?;
        let reason = "both sides renamed it, differently";
        names
            .any(|name| name != first)
            .then(|| self.subject.clone().dispute(ConflictKind::Replace, reason))
    }

    /// A hole in which each version has the text that `part` gives.
    fn hole(&self, dispute: Arc<Dispute>, part: impl Fn(Node<'m>) -> Variant) -> Vacancy {
        let base = self.base.map_or_else(|| Variant::new(Span::default(), ""), &part);
        let sides = self.held.iter().map(|&(side, node)| (side, part(node)));
        Vacancy::new(self.engine.inputs, vec![dispute], base, sides)
    }

    pub fn write_head(&self, has_tail: bool, out: &mut Output) {
        let is_of_form = |node: Node<'m>| node.tail().is_empty() != has_tail;
        let span = self.base.map(Node::head_span).unwrap_or_default();
        let is_contested = self.engine.contests.within(span).any(|site| site.span == span);
        if let Some((version, winner)) = self.layout(|_| true, Node::head_span) {
            let agrees = |(_, node): (Version, Node<'m>)| {
                node.head() == winner.head() || self.base.is_some_and(|it| it.head() == node.head())
            };
            if !is_contested
                && (is_of_form(winner) || span.is_empty() && winner.head().is_empty())
                && self.versions().all(agrees)
            {
                return out.copy(version, winner.head_span());
            }
        }
        if let Some(dispute) = self.naming_dispute() {
            out.hole(
                self.hole(dispute, |node| Variant::new(prefix(node), text_of(node, prefix(node)))),
            );
        } else if let Some((side, node)) = self.renamers().next() {
            out.copy(Version::Side(side), prefix(node));
        } else if let Some((version, node)) = self.layout(|_| true, prefix) {
            out.copy(version, prefix(node));
        }
        let base = self.base.map(|base| parse(Version::Base, base));
        let sides: Vec<Parsed<'m>> =
            self.held.iter().map(|it| parse(Version::Side(it.0), it.1)).collect();
        let undone = base.as_ref().map(|base| undone_removals(base, &sides)).unwrap_or_default();
        for name in field_order(base.as_ref(), &sides) {
            let spellings: Vec<_> =
                sides.iter().map(|side| side.fields.get(name).copied()).collect();
            self.write_field(
                name,
                base.as_ref().and_then(|it| it.fields.get(name).copied()),
                &spellings,
                undone.get(name).copied(),
                out,
            );
        }
        if let Some((version, node)) =
            self.layout(is_of_form, suffix).or_else(|| self.layout(|_| true, suffix))
        {
            out.copy(version, suffix(node));
        }
    }

    pub fn write_tail(&self, out: &mut Output) {
        let Some((version, model)) = self.layout(|node| !node.tail().is_empty(), Node::tail_span)
        else {
            return;
        };
        let named_after = |node: Node<'m>| model.tail().replacen(model.name(), node.name(), 1);
        let named = self.renamers().next().map(|held| held.1).or(self.base).unwrap_or(model);
        match self.naming_dispute() {
            Some(dispute) if self.versions().any(|(_, node)| node.name() != model.name()) => {
                let value = Some(String::new());
                let tail = |node: Node<'m>| Variant {
                    value: value.clone(),
                    ..Variant::new(node.tail_span(), named_after(node))
                };
                out.hole(self.hole(dispute, tail));
            }
            _ if named.name() == model.name() => out.copy(version, model.tail_span()),
            _ => out.text(named_after(named)),
        }
    }

    /// `removed` is the field that this one would bring back.
    fn write_field(
        &self,
        name: &str,
        base: Option<Spelling<'m>>,
        sides: &[Option<Spelling<'m>>],
        removed: Option<&str>,
        out: &mut Output,
    ) {
        let was = base.map(Spelling::meaning);
        let changed: Vec<_> =
            sides.iter().copied().filter(|it| it.map(Spelling::meaning) != was).collect();
        let present = || sides.iter().flatten().copied();
        let layout = |part: fn(Spelling<'m>) -> Span| {
            let differs = |it: &Spelling<'m>| {
                base.is_none_or(|base| it.text(part(*it)) != base.text(part(base)))
            };
            present().find(differs).or(base)
        };
        let mut disputes = if changed.is_empty() { Vec::new() } else { self.contests_of(name) };
        if let Some(removed) = removed {
            let reason = "one side renamed it, and another removed it or renamed it differently";
            disputes.push(self.subject.field(removed).dispute(ConflictKind::DeleteEdit, reason));
        }
        let meanings: HashSet<_> = changed.iter().map(|it| it.map(Spelling::meaning)).collect();
        let winner = changed.first().copied().unwrap_or_else(|| layout(|it| it.body));
        let merged_value = (meanings.len() > 1).then(|| self.merge_value(name, base, sides));
        if let Some(None) = merged_value {
            let (kind, reason) = match (base, meanings.contains(&None)) {
                (_, true) => {
                    (ConflictKind::DeleteEdit, "one side removed it and another changed it")
                }
                (Some(_), _) => {
                    (ConflictKind::Replace, "both sides changed the value, differently")
                }
                (None, _) => (ConflictKind::Insert, "both sides set it, to different values"),
            };
            disputes.push(self.subject.field(name).dispute(kind, reason));
        }
        if !disputes.is_empty() {
            return out.hole(self.field_hole(disputes, base, sides));
        }
        let (Some(winner), Some(leader)) = (winner, layout(|it| it.lead)) else { return };
        out.copy(leader.version, leader.lead);
        match merged_value.flatten() {
            None => out.copy(winner.version, winner.body),
            Some(value) => {
                out.copy(winner.version, Span::new(winner.body.start, winner.value.start));
                out.text(value);
                out.copy(winner.version, Span::new(winner.value.end, winner.body.end));
            }
        }
    }

    fn contests_of(&self, name: &str) -> Vec<Arc<Dispute>> {
        let sites =
            self.base.into_iter().flat_map(|base| self.engine.contests.within(base.head_span()));
        let own =
            sites.filter(|site| matches!(&site.target, Target::Field(field) if field == name));
        own.map(|site| site.dispute.clone()).collect()
    }

    fn field_hole(
        &self,
        disputes: Vec<Arc<Dispute>>,
        base: Option<Spelling<'m>>,
        sides: &[Option<Spelling<'m>>],
    ) -> Vacancy {
        let place = Span::at(self.base.map_or(0, |base| prefix(base).end));
        let variant = |spelling: Option<Spelling<'m>>| match spelling {
            None => Variant::new(place, ""),
            Some(it) => Variant {
                value: Some(it.text(it.value).to_owned()),
                ..Variant::new(it.body, it.text(it.lead.join(it.body)))
            },
        };
        let sides = self
            .held
            .iter()
            .zip(sides)
            .map(|(held, &it)| (held.0, Variant { span: None, ..variant(it) }));
        Vacancy::new(self.engine.inputs, disputes, variant(base), sides)
    }

    /// Merges a value that its level cuts into pieces, if they do not conflict.
    fn merge_value(
        &self,
        name: &str,
        base: Option<Spelling<'m>>,
        sides: &[Option<Spelling<'m>>],
    ) -> Option<String> {
        let rules = self.engine.inputs.rules;
        let node = self.versions().next()?.1;
        let level = rules.field_level(node, name);
        let cut = Cut::from(level.text.filter(|&style| style != TextStyle::Value)?);
        if level.conflict.iter().any(|rule| matches!(rule, Rule::Any)) {
            return None;
        }
        let window = |it: Spelling<'m>| Window { parent: it.node, span: it.value };
        let nowhere = Window { parent: self.engine.inputs.base.root(), span: Span::default() };
        let old = base.map_or(nowhere, window);
        let mut logs = Vec::new();
        for (held, spelling) in self.held.iter().zip(sides) {
            match spelling {
                Some(it) => {
                    logs.push((held.0, window(*it), Differ::new(rules).list(old, window(*it), cut)))
                }
                None if base.is_some() => return None,
                None => {}
            }
        }
        let tracks = logs.iter().map(|(side, new, log)| Track::edited((*side, log), *new));
        let mut out = Output::default();
        List::new(self.engine, old, cut, level, self.subject.field(name), tracks).write(&mut out);
        out.clean_text(self.engine.inputs)
    }
}
