//! One pass of the merge: the recursion over nodes.

use std::sync::OnceLock;

use foldhash::HashSet;
use smallvec::SmallVec;

use super::contests::Contests;
use super::dispute::Subject;
use super::head::Heads;
use super::list::{Additions, List, Track};
use super::output::{Output, Vacancy, Variant};
use super::reindent::Reindent;
use crate::conflict::Side;
use crate::content::digest::Digest;
use crate::content::{Cut, keys};
use crate::diff::Window;
use crate::log::{Fate, Impact, Log, Move, NodeLog, Reach};
use crate::rules::{Contention, Level, Rule, Rules};
use crate::span::Span;
use crate::tree::{Document, Kind, Node};
use crate::work;

/// The base or one side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Version {
    Base,
    Side(Side),
}

/// What every pass reads.
pub(super) struct Inputs<'m> {
    pub rules: &'m dyn Rules,
    pub base: &'m Document<'m>,
    pub logs: Vec<&'m Log<'m>>,
    /// The names of parent and child, wherever an input has two such children under one parent.
    repeats: OnceLock<HashSet<Digest>>,
    additions: Vec<OnceLock<Additions>>,
}

impl<'m> Inputs<'m> {
    pub fn new(rules: &'m dyn Rules, base: &'m Document<'m>, logs: Vec<&'m Log<'m>>) -> Self {
        let additions = logs.iter().map(|_| OnceLock::new()).collect();
        Self { rules, base, logs, repeats: OnceLock::new(), additions }
    }

    pub fn document(&self, version: Version) -> &'m Document<'m> {
        match version {
            Version::Base => self.base,
            Version::Side(side) => &self.logs[side.0].side,
        }
    }

    pub fn sides(&self) -> impl Iterator<Item = (Side, &'m Log<'m>)> {
        self.logs.iter().enumerate().map(|(index, &log)| (Side(index), log))
    }

    /// Whether any input has two children called `child` under one node called `parent`.
    pub fn ever_repeats(&self, parent: &str, child: &str) -> bool {
        let repeats = self.repeats.get_or_init(|| {
            let mut repeats = HashSet::default();
            let mut names = Vec::new();
            let documents = self.logs.iter().map(|log| &log.side).chain([self.base]);
            for node in documents.flat_map(Document::nodes) {
                names.clear();
                names.extend(node.children().map(Node::name));
                names.sort_unstable();
                let repeated =
                    names.chunk_by(|left, right| left == right).filter(|it| it.len() > 1);
                repeats
                    .extend(repeated.map(|same| Digest::of_bytes(node.name()).and_bytes(same[0])));
            }
            repeats
        });
        repeats.contains(&Digest::of_bytes(parent).and_bytes(child))
    }

    /// All that a side inserted, indexed on first need.
    pub fn additions(&self, side: Side) -> &Additions {
        self.additions[side.0].get_or_init(|| Additions::of(self.logs[side.0]))
    }

    /// The moves that the sides made of the base node `old`.
    pub fn moves_of(&self, old: Node<'_>) -> impl Iterator<Item = (Side, &'m Move)> {
        let id = old.id();
        self.sides().filter_map(move |(side, log)| Some((side, log.moves.of_old(id)?)))
    }
}

/// One side's log of a node.
pub(super) type Edit<'m> = (Side, &'m NodeLog);
/// One side's version of a node.
pub(super) type Held<'m> = (Side, Node<'m>);

#[derive(Clone, Copy)]
pub(super) struct Engine<'m> {
    pub inputs: &'m Inputs<'m>,
    pub contests: &'m Contests,
}

impl<'m> Engine<'m> {
    pub fn document(self) -> Output {
        let mut out = Output::default();
        let edits = self.inputs.sides().filter_map(|(side, log)| Some((side, log.root.as_ref()?)));
        self.node(self.inputs.base.root(), &edits.collect::<Vec<_>>(), &mut out);
        out
    }

    pub fn edited(self, (side, log): Edit<'m>) -> Node<'m> {
        self.inputs.logs[side.0].side.node(log.new)
    }

    /// The moves from another parent that end inside the edited node.
    pub fn imports(self, edit: Edit<'m>) -> impl Iterator<Item = &'m Move> {
        self.inputs.logs[edit.0.0].moves.imports(self.edited(edit).ids_below())
    }

    /// Writes the base node `base` with the changes of `edits`.
    pub fn node(self, base: Node<'m>, edits: &[Edit<'m>], out: &mut Output) {
        let Some(&first) = edits.first() else {
            return out.copy(Version::Base, base.whole());
        };
        // What only one side changed, or all alike, is that side's text, unless another side may
        // have changed what was moved into it.
        let is_alike = |&edit: &Edit<'m>| self.edited(edit).text() == self.edited(first).text();
        let imported = || edits.iter().flat_map(|&edit| self.imports(edit)).map(|moved| moved.old);
        if edits[1..].iter().all(is_alike)
            && imported().all(|old| base.ids().contains(&old))
            && self.contests.within(base.whole()).next().is_none()
        {
            let mut placed: Vec<_> = imported().collect();
            placed.sort_unstable();
            placed.dedup();
            out.placed.append(&mut placed);
            return out.copy(Version::Side(first.0), self.edited(first).whole());
        }
        work::deeper(|| self.combine(base, edits, out));
    }

    fn combine(self, base: Node<'m>, edits: &[Edit<'m>], out: &mut Output) {
        let level = self.inputs.rules.level(base);
        let held: SmallVec<[Held<'m>; 2]> =
            edits.iter().map(|&it| (it.0, self.edited(it))).collect();
        let subject = Subject::in_base(base);
        let changed = edits.iter().filter(|edit| edit.1.impact > Impact::Layout);
        if let Some((rule, reason)) = objection(&level, base, changed.map(|&it| self.edited(it))) {
            return out.hole(self.whole_hole(subject.against(rule, reason), base.whole(), &held));
        }
        let tracks =
            edits.iter().map(|&edit| Track::edited(edit, Window::content(self.edited(edit))));
        let cut = Cut::of(base, &level);
        let list = List::new(self, Window::content(base), cut, level, subject.clone(), tracks);
        self.enclose(&Heads { engine: self, base: Some(base), held: &held, subject }, &list, out);
    }

    /// Writes one node for `held`, which sides added in the same role at `place` in the base.
    pub fn twins(self, held: &[Held<'m>], place: Window<'m>, subject: Subject, out: &mut Output) {
        let Some(&(_, first)) = held.first() else { return };
        let level = self.inputs.rules.level(first);
        if let Some(rule) = level.conflict.iter().find(|rule| matches!(rule, Rule::Any)) {
            let dispute = subject.against(rule, "both sides added it, differently");
            return out.hole(self.whole_hole(dispute, place.span, held));
        }
        // The coarsest cut, so that the order of the sides does not matter.
        let cuts = held.iter().map(|held| Cut::of(held.1, &level));
        let cut =
            cuts.max_by_key(|&cut| (!cut.has_gaps(), cut == Cut::Value)).unwrap_or(Cut::Value);
        let tracks = held.iter().map(|&held| Track::added(held, place.span, cut));
        let list = List::new(self, place, cut, level, subject.clone(), tracks).two_way();
        work::deeper(|| {
            self.enclose(&Heads { engine: self, base: None, held, subject }, &list, out)
        });
    }

    fn enclose(self, heads: &Heads<'_, 'm>, list: &List<'m>, out: &mut Output) {
        if heads.all_have_tails() {
            heads.write_head(true, out);
            list.write(out);
            return heads.write_tail(out);
        }
        let mut content = Output::default();
        list.write(&mut content);
        let has_tail = !content.fragments.is_empty() || heads.prefers_tail();
        heads.write_head(has_tail, out);
        out.append(content);
        if has_tail {
            heads.write_tail(out);
        }
    }

    /// A hole in which each side has its own node.
    pub fn whole_hole(
        self,
        dispute: std::sync::Arc<super::dispute::Dispute>,
        base: Span,
        held: &[Held<'m>],
    ) -> Vacancy {
        let inside = self.contests.within(base).filter(|_| !base.is_empty());
        let disputes = [dispute].into_iter().chain(inside.map(|site| site.dispute.clone()));
        let variants =
            held.iter().map(|&(side, node)| (side, Variant::new(node.whole(), node.text())));
        let base = Variant::new(base, base.of(self.inputs.base.text()));
        let mut hole = Vacancy::new(self.inputs, disputes.collect(), base, variants);
        let may_repeat = |&(_, node): &Held<'m>| {
            node.kind() != Kind::Root && keys::apparent(self.inputs.rules, node).is_none()
        };
        if held.iter().all(may_repeat) {
            let separator = held.first().map_or("", |held| separator(held.1));
            hole.union =
                Some(held.iter().map(|it| it.1.text()).collect::<Vec<_>>().join(separator));
        }
        hole
    }

    /// Writes `span` of a side, new text in which nodes that were moved there take on the other
    /// sides' changes.
    pub fn inserted(
        self,
        side: Side,
        at: Window<'m>,
        reindent: Option<Reindent<'m>>,
        out: &mut Output,
    ) {
        let log = self.inputs.logs[side.0];
        let copy = |span: Span, out: &mut Output| match reindent {
            Some(reindent) => reindent.write(side, &log.side, span, out),
            None => out.copy(Version::Side(side), span),
        };
        let mut from = at.span.start;
        let has_moves = !log.moves.all().is_empty();
        for top in at.parent.outermost_in(at.span).take_while(|_| has_moves) {
            let mut rest = top.ids();
            let mut next = log.moves.of_new(top.id());
            while let Some(moved) = next.take().or_else(|| log.moves.imports(rest.clone()).next()) {
                let new = log.side.node(moved.new);
                copy(Span::new(from, new.whole().start), out);
                self.moved(moved, out);
                (from, rest.start) = (new.whole().end, new.ids().end);
            }
        }
        copy(Span::new(from, at.span.end), out);
    }

    /// Writes a moved node at its new place.
    fn moved(self, moved: &Move, out: &mut Output) {
        let old = self.inputs.base.node(moved.old);
        if moved.reach == Reach::Across || self.inputs.moves_of(old).nth(1).is_some() {
            out.placed.push(old.id());
        }
        let mut homes = self.inputs.moves_of(old).filter(|it| it.1.reach == Reach::Across);
        match self.edits_of(old) {
            // With one home for each node, no node can be reached from inside itself.
            Some(edits) if homes.all(|(_, other)| other.into == moved.into) => {
                self.node(old, &edits, out)
            }
            _ => out.stranded.push(old.id()),
        }
    }

    /// The sides' logs of a base node, unless one of them deleted or opened it.
    pub fn edits_of(self, old: Node<'m>) -> Option<SmallVec<[Edit<'m>; 2]>> {
        let mut edits = SmallVec::new();
        for (side, log) in self.inputs.sides() {
            match log.fate(old) {
                Fate::Untouched => {}
                Fate::Edited(log) => edits.push((side, log)),
                Fate::Deleted | Fate::Opened(_) => return None,
            }
        }
        Some(edits)
    }
}

/// The white space that stands between `node` and a sibling.
fn separator(node: Node<'_>) -> &str {
    let text = node.document().text();
    let limit = node.parent().map_or(0, |parent| parent.inner().start);
    match crate::content::space::before(text, node.whole().start, limit).of(text) {
        "" if node.kind() == Kind::Group => "\n\n",
        gap => gap,
    }
}

/// The rule of `level` that makes a node one conflict, given the versions that changed it.
fn objection<'l, 'd>(
    level: &Level<'l>,
    base: Node<'d>,
    changed: impl Iterator<Item = Node<'d>>,
) -> Option<(&'l Rule, String)> {
    if !level.conflict.iter().any(|rule| matches!(rule, Rule::Any | Rule::Custom(_))) {
        return None;
    }
    let contention = Contention { base, sides: changed.collect() };
    let (&first, others) = contention.sides.split_first().filter(|it| !it.1.is_empty())?;
    let digest = Digest::of_node(first);
    if others.iter().all(|&other| Digest::of_node(other) == digest) {
        return None;
    }
    level.conflict.iter().find_map(|rule| match rule {
        Rule::Any => {
            Some((rule, "both sides changed it, and its level allows only one".to_owned()))
        }
        Rule::Custom(custom) => Some((rule, custom.objection(&contention)?)),
        _ => None,
    })
}
