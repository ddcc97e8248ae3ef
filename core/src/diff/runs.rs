//! Writes the pairs of a list as runs in normal form.

use super::matching::Matching;
use super::restructure::Opening;
use super::sequence::{self, Pair};
use super::{Differ, Window, window};
use crate::content::digest::Digest;
use crate::content::{self, Cut, Item, Part, keys, space};
use crate::log::{Edge, Impact, Move, NodeLog, Op, Pairing, Rare, Reach, Restructure, Run, Stuff};
use crate::rules::{Rule, Unit};
use crate::span::Span;
use crate::tree::{Document, Kind};
use crate::work;

/// The log of the lists `wholes`, if their `parts` between the common ends need no search: they
/// are one insertion, one deletion, or one changed child.
pub(super) fn at_sight(
    differ: Differ<'_>,
    wholes: [Window<'_>; 2],
    parts: [Window<'_>; 2],
    cut: Cut,
) -> Option<NodeLog> {
    let [old, new] = parts.map(|part| Window { span: cut.tighten(part.text(), part.span), ..part });
    let mut writer = Writer::new(differ, wholes, cut);
    writer.keep_stretch(Span::new(wholes[0].span.start, parts[0].span.start), wholes[1].span.start);
    if old.span.is_empty() || new.span.is_empty() {
        let [old, new] = [old, new].map(|part| content::items_in(part.parent, part.span, cut));
        if !old.is_empty() || !new.is_empty() {
            writer.hunk(&old, &new);
            writer.note(Impact::Content);
        }
    } else {
        let [old, new] = [old, new].map(|part| {
            part.parent.outermost_in(part.span).next().filter(|it| it.whole() == part.span)
        });
        let (old, new) = old.zip(new).filter(|&(old, new)| differ.are_one(old, new))?;
        let [old_item, new_item] =
            [old, new].map(|it| Item { span: it.whole(), part: Part::Node(it.id()) });
        writer.pair(old_item, new_item, differ.nested(old, new).map(Box::new), || true);
    }
    writer.keep_stretch(Span::new(parts[0].span.end, wholes[0].span.end), parts[1].span.end);
    Some(writer.finish(Rare::default(), &[]))
}

/// The log of the lists `wholes`, of which `matching` covers the `parts` between the common ends.
pub(super) fn build(
    differ: Differ<'_>,
    matching: &Matching<'_>,
    openings: &[Opening],
    wholes: [Window<'_>; 2],
    parts: [Window<'_>; 2],
) -> NodeLog {
    let (old, new) = (&matching.old, &matching.new);
    let anchors = matching.anchors();
    let edited: Vec<Pair> = (matching.pairs())
        .filter(|&(at, to)| old.items[at].node().is_some() && !matching.are_copies(at, to))
        .collect();
    let bytes = edited.iter().map(|pair| old.items[pair.0].span.len() as usize).sum();
    let mut logs = work::map(&edited, bytes, |&(at, to)| {
        let (old, new) = matching.nodes(at, to)?;
        let mut log = Box::new(differ.nested(old, new)?);
        log.is_rekeyed = matching.is_guessed(at)
            && keys::apparent(differ.rules, old) != keys::apparent(differ.rules, new);
        Some(log)
    });
    let mut take_log =
        |at: usize| logs[edited.binary_search_by_key(&at, |pair| pair.0).ok()?].take();

    let mut writer = Writer::new(differ, wholes, matching.cut);
    let prefix = Span::new(wholes[0].span.start, parts[0].span.start);
    writer.keep_stretch(prefix, wholes[1].span.start);
    let mut rare = Rare::default();
    let mut from = (0, 0);
    for anchor in anchors.into_iter().map(Some).chain([None]) {
        let to = anchor.unwrap_or((old.items.len(), new.items.len()));
        if from != to {
            writer.hunk(&old.items[from.0..to.0], &new.items[from.1..to.1]);
            let reorder = |(at, to): Pair| Some((matching.nodes(at, to)?, take_log(at)));
            let arrivals = (from.1..to.1).filter_map(|index| Some((new.partner(index)?, index)));
            let before = rare.reorders.len();
            for ((old, new), log) in arrivals.filter_map(reorder) {
                writer
                    .note(log.as_ref().map_or(Impact::Order, |log| log.impact.max(Impact::Order)));
                let slot = writer.slot_of(new.whole());
                let (old, new, into) = (old.id(), new.id(), wholes[0].parent.id());
                rare.reorders.push(Move { old, new, log, into, slot, reach: Reach::Reorder });
            }
            let departures =
                (from.0..to.0).filter(|&at| old.node(at).and(old.partner(at)).is_some());
            if departures.count() + rare.reorders.len() - before < to.0 - from.0 + to.1 - from.1 {
                writer.note(Impact::Content);
            }
        }
        if let Some((at, to)) = anchor {
            let is_copy = || matching.are_copies(at, to);
            writer.pair(old.items[at], new.items[to], take_log(at), is_copy);
        }
        from = (to.0 + 1, to.1 + 1);
    }
    writer.keep_stretch(Span::new(parts[0].span.end, wholes[0].span.end), parts[1].span.end);
    writer.finish(rare, openings)
}

struct Writer<'a> {
    differ: Differ<'a>,
    old: Window<'a>,
    new: Window<'a>,
    cut: Cut,
    runs: Vec<Run>,
    impact: Impact,
    /// Where the last item written ends, in the base and in the side.
    end: (u32, u32),
    /// Whether the list has text, so that a space between its items is content.
    is_inline: Option<bool>,
}

impl<'a> Writer<'a> {
    fn new(differ: Differ<'a>, [old, new]: [Window<'a>; 2], cut: Cut) -> Self {
        let end = (old.span.start, new.span.start);
        let runs = Vec::with_capacity(3);
        Self { differ, old, new, cut, runs, impact: Impact::Layout, end, is_inline: None }
    }

    fn base(&self) -> &'a Document<'a> {
        self.old.parent.document()
    }

    fn side(&self) -> &'a Document<'a> {
        self.new.parent.document()
    }

    fn note(&mut self, impact: Impact) {
        self.impact = self.impact.max(impact);
    }

    fn push(&mut self, old: Span, new: Span, op: Op) {
        self.end = (old.end, new.end);
        self.runs.push(Run { old, new, op });
    }

    /// Writes a run that stands in both versions, after the gap that leads to it.
    fn push_kept(&mut self, old: Span, new: Span, op: Op) {
        let old_gap = Span::new(self.end.0, old.start).of(self.old.text());
        let new_gap = Span::new(self.end.1, new.start).of(self.new.text());
        match self.runs.last_mut() {
            Some(last) if matches!((&last.op, &op), (Op::Keep, Op::Keep)) && old_gap == new_gap => {
                (last.old.end, last.new.end) = (old.end, new.end);
                self.end = (old.end, new.end);
                return;
            }
            Some(_)
                if old_gap.is_empty() != new_gap.is_empty() && self.impact < Impact::Content =>
            {
                let parent = self.old.parent;
                if *self.is_inline.get_or_insert_with(|| content::has_text(parent)) {
                    self.impact = Impact::Content;
                }
            }
            _ => {}
        }
        self.push(old, new, op);
    }

    /// Writes the items in `old`, whose bytes the side has from `new_start` on.
    fn keep_stretch(&mut self, old: Span, new_start: u32) {
        let tight = self.cut.tighten(self.old.text(), old);
        if !tight.is_empty() {
            self.push_kept(tight, tight.shifted(new_start.wrapping_sub(old.start)), Op::Keep);
        }
    }

    fn pair(
        &mut self,
        old: Item,
        new: Item,
        log: Option<Box<NodeLog>>,
        is_copy: impl Fn() -> bool,
    ) {
        let op = match (old.part, new.part, log) {
            (.., Some(log)) => {
                self.note(log.impact);
                Op::Edit(log)
            }
            _ if old.span.is_empty() => return,
            (Part::Head(old), Part::Head(new), _) => Op::KeepTag(Edge::Head, old, new),
            (Part::Tail(old), Part::Tail(new), _) => Op::KeepTag(Edge::Tail, old, new),
            (Part::Text, ..) if !is_copy() => Op::Respell,
            _ => Op::Keep,
        };
        self.push_kept(old.span, new.span, op);
    }

    /// Writes the items between two anchors. Each tag is a run of its own.
    fn hunk(&mut self, mut old: &[Item], mut new: &[Item]) {
        while !old.is_empty() || !new.is_empty() {
            if let Some((tag, rest)) = old.split_first().filter(|(first, _)| first.is_tag()) {
                if !tag.span.is_empty() {
                    self.push(tag.span, Span::at(self.end.1), Op::DeleteTag);
                }
                old = rest;
            } else if let Some((tag, rest)) = new.split_first().filter(|(first, _)| first.is_tag())
            {
                let place = Span::at(self.end.0);
                match tag.part {
                    _ if tag.span.is_empty() => {}
                    Part::Head(id) => self.push(place, tag.span, Op::InsertTag(Edge::Head, id)),
                    Part::Tail(id) => self.push(place, tag.span, Op::InsertTag(Edge::Tail, id)),
                    _ => {}
                }
                new = rest;
            } else {
                let plain = |items: &[Item]| items.iter().take_while(|item| !item.is_tag()).count();
                let (deleted, inserted);
                ((deleted, old), (inserted, new)) =
                    (old.split_at(plain(old)), new.split_at(plain(new)));
                let (inserted, blocks) =
                    inserted.split_at(inserted.len() - self.trailing_blocks(inserted));
                self.rewrite(deleted, inserted);
                self.replace(&[], blocks);
            }
        }
    }

    /// How many nodes on lines of their own follow the text in `new`. They are no part of it.
    fn trailing_blocks(&self, new: &[Item]) -> usize {
        let is_block = |pair: &&[Item]| {
            pair[1].node().is_some()
                && Span::new(pair[0].span.end, pair[1].span.start)
                    .of(self.new.text())
                    .contains('\n')
        };
        let blocks = new.windows(2).rev().take_while(is_block).count();
        let follows_text = blocks > 0 && new[new.len() - blocks - 1].part == Part::Text;
        if follows_text && !content::has_text(self.old.parent) { blocks } else { 0 }
    }

    /// Writes a stretch that changed. Words or lines at its ends that were only touched up are
    /// replacements of their own, so that the same fix on two sides is seen to be the same.
    fn rewrite(&mut self, old: &[Item], new: &[Item]) {
        let (old_text, new_text) = (self.old.text(), self.new.text());
        let alike = |(old, new): &(&Item, &Item)| {
            (old.part, new.part) == (Part::Text, Part::Text)
                && is_touched_up(old.span.of(old_text), new.span.of(new_text))
        };
        let leading = old.iter().zip(new).take_while(alike).count();
        let rests = old[leading..].iter().rev().zip(new[leading..].iter().rev());
        let trailing = rests.take_while(alike).count();
        let ends = (old.len() - trailing, new.len() - trailing);
        for index in 0..leading {
            self.replace(&old[index..=index], &new[index..=index]);
        }
        self.replace(&old[leading..ends.0], &new[leading..ends.1]);
        for index in 0..trailing {
            self.replace(&old[ends.0 + index..][..1], &new[ends.1 + index..][..1]);
        }
    }

    fn replace(&mut self, old: &[Item], new: &[Item]) {
        let is_text = |items: &[Item]| items.iter().any(|item| item.part == Part::Text);
        let extent = |items: &[Item]| Some(items.first()?.span.join(items.last()?.span));
        if let ([old], [new]) = (old, new)
            && (old.part, new.part) == (Part::Text, Part::Text)
            && self.cut == Cut::Words
            && self.merges_characters()
        {
            return self.respell_characters(old.span, new.span);
        }
        let stuff = if is_text(old) || is_text(new) { Stuff::Text } else { Stuff::Nodes };
        let is_one_act = stuff == Stuff::Text || old.len() == 1 && new.len() == 1;
        self.write_change(extent(old), extent(new), stuff, is_one_act);
    }

    fn write_change(
        &mut self,
        old: Option<Span>,
        new: Option<Span>,
        stuff: Stuff,
        is_one_act: bool,
    ) {
        let replaces = is_one_act && old.is_some() && new.is_some();
        let pairing = if replaces { Pairing::Replacing } else { Pairing::Alone };
        if let Some(old) = old {
            self.push(old, Span::at(self.end.1), Op::Delete(stuff, pairing));
        }
        if let Some(new) = new {
            self.push(Span::at(self.end.0), new, Op::Insert(stuff, pairing));
        }
    }

    fn merges_characters(&self) -> bool {
        let level = self.differ.rules.unit_level(Unit::Character);
        level.conflict.iter().any(|rule| matches!(rule, Rule::Any))
    }

    fn respell_characters(&mut self, old: Span, new: Span) {
        let cut = |document: &Document<'_>, word: Span| -> (Vec<Span>, Vec<Digest>) {
            let digest = |sign: Span| (sign, Digest::of_bytes(sign.of(document.text())));
            content::characters(document, word).into_iter().map(digest).unzip()
        };
        let ((olds, old_digests), (news, new_digests)) =
            (cut(self.base(), old), cut(self.side(), new));
        let extent = |signs: &[Span]| Some(signs.first()?.join(*signs.last()?));
        let mut from = (0, 0);
        for anchor in
            sequence::common(&old_digests, &new_digests).into_iter().map(Some).chain([None])
        {
            let to = anchor.unwrap_or((olds.len(), news.len()));
            self.write_change(
                extent(&olds[from.0..to.0]),
                extent(&news[from.1..to.1]),
                Stuff::Text,
                true,
            );
            if anchor.is_some() {
                self.push_kept(olds[to.0], news[to.1], Op::Keep);
            }
            from = (to.0 + 1, to.1 + 1);
        }
    }

    /// The place in the base of the insertion that holds `new`.
    fn slot_of(&self, new: Span) -> u32 {
        let index = self.runs.partition_point(|run| run.new.end < new.end);
        self.runs.get(index).map_or(self.end.0, |run| run.old.start)
    }

    fn restructure(&self, opening: &Opening) -> Option<Restructure> {
        let extent = |document: &Document<'_>, ids: &[_]| {
            let nodes = ids.iter().map(|&id| document.node(id));
            nodes.filter(|node| node.kind() == Kind::Branch).map(|it| it.whole()).reduce(Span::join)
        };
        let across = |span: Span, own: fn(&Run) -> Span, other: fn(&Run) -> Span| {
            let first = self.runs.partition_point(|run| own(run).end <= span.start);
            let last = self.runs.partition_point(|run| own(run).end < span.end);
            Some(other(self.runs.get(first)?).join(other(self.runs.get(last)?)))
        };
        let (old, new) =
            match (extent(self.base(), &opening.old), extent(self.side(), &opening.new)) {
                (Some(old), Some(new)) => (old, new),
                (Some(old), None) => (old, across(old, |run| run.old, |run| run.new)?),
                (None, Some(new)) => (across(new, |run| run.new, |run| run.old)?, new),
                (None, None) => return None,
            };
        Some(Restructure { kind: opening.kind(), old, new })
    }

    fn finish(mut self, mut rare: Rare, openings: &[Opening]) -> NodeLog {
        rare.restructures = openings.iter().filter_map(|it| self.restructure(it)).collect();
        rare.opened = openings.iter().flat_map(|opening| opening.old.iter().copied()).collect();
        rare.opened.sort_unstable();
        if !openings.is_empty() {
            self.note(Impact::Content);
        }
        let is_needed = !openings.is_empty() || !rare.reorders.is_empty();
        NodeLog {
            old: self.old.parent.id(),
            new: self.new.parent.id(),
            impact: self.impact,
            is_rekeyed: false,
            is_shallow: false,
            runs: self.runs,
            rare: is_needed.then(|| Box::new(rare)),
        }
    }
}

/// Whether two words or lines share most of their bytes, or differ only in case or by a swap.
fn is_touched_up(old: &str, new: &str) -> bool {
    let letters = |text: &str| {
        let mut letters: Vec<u8> = text.bytes().map(|byte| byte.to_ascii_lowercase()).collect();
        letters.sort_unstable();
        letters
    };
    let (old, new) = (old.trim_ascii(), new.trim_ascii());
    !space::is_blank(old)
        && (window::common_ends(old, new) * 2 > old.len().max(new.len())
            || old.len() == new.len() && letters(old) == letters(new))
}
