//! Writes the chunks of a list, merging the children inside them in parallel.

use std::ops::Range;

use smallvec::SmallVec;

use super::List;
use super::cells::Cells;
use super::chunks::{Body, Chunk, Place};
use super::gaps::Gap;
use super::insertions::Entry;
use super::marks::Mark;
use super::twins::Accord;
use crate::conflict::ConflictKind;
use crate::content::{Cut, space};
use crate::diff::Window;
use crate::log::{Edge, Op};
use crate::merge::contests::Contests;
use crate::merge::dispute::Subject;
use crate::merge::engine::{Edit, Engine, Held, Version};
use crate::merge::head::Heads;
use crate::merge::output::{Output, Vacancy, Variant};
use crate::merge::reindent::Reindent;
use crate::span::Span;
use crate::work;

/// Into about how many batches a large list is divided.
const BATCHES: usize = 64;
/// How far an insertion looks for neighbours that the base has.
const NEIGHBOURHOOD: usize = 256;

pub(super) fn chunks<'m>(
    list: &List<'m>,
    cells: &Cells<'m>,
    chunks: &[Chunk<'m>],
    out: &mut Output,
) {
    let writer = Writer { list, cells, chunks };
    let bytes = list.base.span.len() as usize;
    if !work::is_large(bytes) {
        return writer.batch(1..chunks.len(), out);
    }
    let size = chunks.len().div_ceil(BATCHES);
    let batches: Vec<_> =
        (1..chunks.len()).step_by(size).map(|it| it..chunks.len().min(it + size)).collect();
    let outputs = work::map(&batches, bytes, |batch| {
        let mut out = Output::default();
        writer.batch(batch.clone(), &mut out);
        out
    });
    outputs.into_iter().for_each(|output| out.append(output));
}

struct Writer<'w, 'm> {
    list: &'w List<'m>,
    cells: &'w Cells<'m>,
    chunks: &'w [Chunk<'m>],
}

impl<'m> Writer<'_, 'm> {
    /// Writes each of the chunks `range` with the gap before it. A hole holds both its gaps.
    fn batch(&self, range: Range<usize>, out: &mut Output) {
        for index in range {
            let (previous, chunk) = (&self.chunks[index - 1], &self.chunks[index]);
            if let Body::Hole(mark) = &chunk.body {
                out.hole(self.hole(mark, &previous.place, &self.chunks[index + 1].place));
                continue;
            }
            let reindent = self.reindent(index);
            if !matches!(previous.body, Body::Hole(_)) {
                write_gap(self.list.gap(&previous.place, &chunk.place), reindent, out);
            }
            match &chunk.body {
                Body::Cell(cell) => self.cell(*cell, out),
                Body::Entry(entry) => self.entry(entry, reindent.map(|it| it.1), out),
                Body::Edge | Body::Hole(_) => {}
            }
        }
    }

    /// For an insertion, the version that it comes from and how its lines are to be reindented.
    fn reindent(&self, index: usize) -> Option<(Version, Reindent<'m>)> {
        let Body::Entry(entry) = &self.chunks[index].body else { return None };
        if entry.members.len() > 1 || self.list.tracks.len() < 2 {
            return None;
        }
        let stays = |chunk: &&Chunk<'m>| chunk.place.base.is_some();
        let reach = if entry.first().moved.is_some() { 8 } else { NEIGHBOURHOOD };
        let before = self.chunks[..index].iter().rev().take(reach).find(stays)?;
        let after = self.chunks[index..].iter().take(reach).find(stays)?;
        let track = entry.first().track;
        let reindent = self.list.reindent(track, &before.place, &after.place)?;
        Some((Version::Side(self.list.tracks[track].side), reindent))
    }

    fn cell(&self, cell: usize, out: &mut Output) {
        let list = self.list;
        let mut edits = SmallVec::<[Edit<'m>; 2]>::new();
        let mut held = SmallVec::<[Held<'m>; 2]>::new();
        let (mut tag, mut spelling) = (None, None);
        for (act, track) in self.cells.acts(cell).iter().zip(&list.tracks) {
            match act.op {
                Op::Edit(log) => edits.push((track.side, log)),
                Op::Respell => spelling = spelling.or(Some((Version::Side(track.side), act.new))),
                Op::KeepTag(edge, old, new) => {
                    held.push((track.side, track.node(new)));
                    tag = Some((edge, list.base_node(old)));
                }
                _ => {}
            }
        }
        // The tracks may be mirrored, which is no concern of the children.
        edits.sort_unstable_by_key(|edit| edit.0.0);
        held.sort_unstable_by_key(|held| held.0.0);
        if let Some(&(_, log)) = edits.first() {
            list.engine.node(list.base_node(log.old), &edits, out);
        } else if let Some((edge, base)) = tag {
            let heads = Heads {
                engine: list.engine,
                base: Some(base),
                held: &held,
                subject: Subject::in_base(base),
            };
            if edge == Edge::Head { heads.write_head(true, out) } else { heads.write_tail(out) }
        } else {
            let (version, span) = spelling.unwrap_or((Version::Base, self.cells.old(cell)));
            out.copy(version, span);
        }
    }

    fn entry(&self, entry: &Entry<'m>, reindent: Option<Reindent<'m>>, out: &mut Output) {
        let list = self.list;
        let identity = match entry.accord {
            Accord::Take(shown) => {
                let (member, track) =
                    (entry.members[shown], &list.tracks[entry.members[shown].track]);
                return list.engine.inserted(
                    track.side,
                    Window { span: member.span, ..track.window },
                    reindent,
                    out,
                );
            }
            Accord::Merge(identity) | Accord::Rivals(identity) => identity,
        };
        let members = entry.members.iter();
        let held: Vec<Held<'m>> =
            members.filter_map(|it| Some((list.tracks[it.track].side, it.node?))).collect();
        let Some(&(side, node)) = held.first() else { return };
        let subject = list.subject.added(Version::Side(side), node, identity);
        let place = Window { span: self.cells.old(entry.first().cell), ..list.base };
        if let Accord::Merge(_) = entry.accord {
            return list.engine.twins(&held, place, subject, out);
        }
        let reason = "both sides added it, differently, and only one can stand";
        out.hole(list.engine.whole_hole(
            subject.dispute(ConflictKind::Insert, reason),
            place.span,
            &held,
        ));
    }

    fn hole(&self, mark: &Mark, before: &Place, after: &Place) -> Vacancy {
        let (list, inputs) = (self.list, self.list.engine.inputs);
        let old = self.cells.old_extent(mark.cells.clone());
        let inside = list
            .engine
            .contests
            .within(old)
            .filter(|site| !list.is_two_way && old.overlaps(site.span));
        let disputes = mark.disputes.iter().cloned().chain(inside.map(|site| site.dispute.clone()));

        let enclosed = |place: &Place, text: &str| match text {
            "" => list.gap(before, after).text.to_owned(),
            _ => [list.gap(before, place).text, text, list.gap(place, after).text].concat(),
        };
        let base_place = Place { base: Some(old), ..Place::nowhere(list) };
        let base = Variant::new(old, enclosed(&base_place, old.of(list.base.text())));
        let own: Vec<(Place, Span, String)> = (0..list.tracks.len())
            .map(|track| {
                let span = self.cells.new_extent(mark.cells.clone(), track);
                let mut place = Place::nowhere(list);
                place.tracks[track] = Some(span);
                (place, span, self.own_text(mark, track, span))
            })
            .collect();
        let sides = own
            .iter()
            .zip(&list.tracks)
            .map(|(it, track)| (track.side, Variant::new(it.1, enclosed(&it.0, &it.2))));
        let mut hole = Vacancy::new(inputs, disputes.collect(), base, sides);

        let mut kept: Vec<&(Place, Span, String)> = Vec::new();
        for version in own.iter().filter(|it| !it.2.is_empty() && it.2 != old.of(list.base.text()))
        {
            kept.extend(kept.iter().all(|known| known.2 != version.2).then_some(version));
        }
        if list.cut != Cut::Value
            || kept.len() < 2
            || !crate::content::has_text(list.tracks[0].window.parent)
        {
            hole.union = Some(self.union(&kept, before, after));
        }
        hole
    }

    /// Several versions one after the other.
    fn union(&self, versions: &[&(Place, Span, String)], before: &Place, after: &Place) -> String {
        let mut text = String::new();
        let mut previous = before;
        for (index, (place, _, own)) in versions.iter().enumerate() {
            let gap = self.list.gap(previous, place).text;
            let runs_on = index > 0 && gap.is_empty() && !text.ends_with(['>', '\n']);
            text.extend([
                if !runs_on {
                    gap
                } else if self.list.cut.has_gaps() {
                    " "
                } else {
                    "\n"
                },
                own,
            ]);
            previous = place;
        }
        text + self.list.gap(previous, after).text
    }

    /// A track's text in a hole. Nodes whose place alone is in dispute have all sides' edits.
    fn own_text(&self, mark: &Mark, track: usize, span: Span) -> String {
        let (list, inputs) = (self.list, self.list.engine.inputs);
        let (log, parent) = (list.log(track), list.tracks[track].window.parent);
        let text = log.side.text();
        let (mut merged, mut from) = (String::new(), span.start);
        let has_moves = inputs.logs.iter().any(|log| !log.moves.all().is_empty());
        let is_whole = mark.disputes.iter().any(|dispute| dispute.kind == ConflictKind::Rule);
        for cell in mark.cells.clone().filter(|_| has_moves && !is_whole) {
            let act = self.cells.acts(cell)[track];
            for new in parent.outermost_in(act.new) {
                let old = match act.op {
                    Op::Insert(..) => {
                        log.moves.of_new(new.id()).map(|moved| list.base_node(moved.old))
                    }
                    Op::Edit(log) => Some(list.base_node(log.old)),
                    Op::Keep => {
                        let old = new
                            .whole()
                            .shifted(self.cells.old(cell).start.wrapping_sub(act.new.start));
                        list.base.parent.outermost_in(old).next()
                    }
                    _ => None,
                };
                if let Some(node) = old.and_then(|old| self.in_transit(old)) {
                    merged.extend([Span::new(from, new.whole().start).of(text), &node]);
                    from = new.whole().end;
                }
            }
        }
        merged + Span::new(from, span.end).of(text)
    }

    /// The merged text of a moved node, if it is clean and nothing moves into or out of it.
    fn in_transit(&self, old: crate::tree::Node<'m>) -> Option<String> {
        let inputs = self.list.engine.inputs;
        inputs.moves_of(old).next()?;
        let contests = Contests::default();
        let engine = Engine { inputs, contests: &contests };
        let edits = engine.edits_of(old)?;
        if edits.iter().any(|&edit| engine.imports(edit).next().is_some())
            || inputs.logs.iter().any(|log| log.moves.exports_any(old.ids_below()))
        {
            return None;
        }
        let mut out = Output::default();
        engine.node(old, &edits, &mut out);
        out.clean_text(inputs).filter(|_| out.stranded.is_empty())
    }
}

fn write_gap(gap: Gap<'_>, reindent: Option<(Version, Reindent<'_>)>, out: &mut Output) {
    let own = reindent.filter(|(version, _)| *version == gap.version);
    let indents =
        own.zip(space::gap_indent(gap.text)).and_then(|(it, old)| Some((old, it.1.apply(old)?)));
    match indents {
        Some((old, new)) => out.text([&gap.text[..gap.text.len() - old.len()], &new].concat()),
        None if gap.span.is_empty() && !gap.text.is_empty() => out.text(gap.text),
        None => out.copy(gap.version, gap.span),
    }
}
