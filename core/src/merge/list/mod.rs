//! Merges one list: the content of a node, or a field's value.
//!
//! The sides' runs are swept into cells; rules mark the cells that conflict; insertions are
//! matched across the sides; and what remains is written with the white space that fits.

mod cells;
mod checks;
mod chunks;
mod clashes;
mod gaps;
mod insertions;
mod marks;
mod rank;
mod retyped;
mod scopes;
mod twins;
mod write;

use smallvec::SmallVec;

use super::dispute::Subject;
use super::engine::{Edit, Engine, Held};
use super::output::Output;
use crate::conflict::{ConflictKind, Side};
use crate::content::{self, Cut};
use crate::diff::Window;
use crate::log::{Edge, Log, NodeLog, Op, Pairing, Restructure, Run, Stuff};
use crate::rules::{Level, Unit};
use crate::span::Span;
use crate::tree::{Node, NodeId};
use cells::Cells;
use chunks::Chunk;
use marks::Marks;
pub(super) use retyped::Additions;

/// After so many rounds of finding further conflicts in a list, all of it is one.
const ROUNDS: usize = 8;

/// What one side did to the list.
#[derive(Clone)]
pub(super) struct Track<'m> {
    side: Side,
    window: Window<'m>,
    runs: SmallVec<[Run<&'m NodeLog>; 4]>,
    restructures: Vec<&'m Restructure>,
    opened: &'m [NodeId],
}

impl<'m> Track<'m> {
    pub fn edited((side, log): Edit<'m>, window: Window<'m>) -> Self {
        let runs = log.runs.iter().map(Run::borrowed).collect();
        let restructures = log.restructures().iter().collect();
        Self { side, window, runs, restructures, opened: log.opened() }
    }

    /// The content of a node that the base lacks, as one insertion at `place`.
    pub fn added((side, node): Held<'m>, place: Span, cut: Cut) -> Self {
        let new = cut.tighten(node.document().text(), node.inner());
        let stuff =
            if content::has_text(node) || !cut.has_gaps() { Stuff::Text } else { Stuff::Nodes };
        let run = Run { old: place, new, op: Op::Insert(stuff, Pairing::Alone) };
        let runs = (!new.is_empty()).then_some(run).into_iter().collect();
        Self { side, window: Window::content(node), runs, restructures: Vec::new(), opened: &[] }
    }

    fn text(&self) -> &'m str {
        self.window.text()
    }

    fn node(&self, id: NodeId) -> Node<'m> {
        self.window.parent.document().node(id)
    }
}

#[derive(Clone)]
pub(super) struct List<'m> {
    engine: Engine<'m>,
    base: Window<'m>,
    cut: Cut,
    level: Level<'m>,
    subject: Subject,
    /// The sides that changed the list. The earlier one wins a tie.
    tracks: SmallVec<[Track<'m>; 2]>,
    /// Whether there is no base to tell an addition from a change.
    is_two_way: bool,
    /// The nodes whose content some side spread into this list, in order.
    opened: Vec<NodeId>,
}

/// The merged list, ready to be written.
struct Arrangement<'m> {
    cells: Cells<'m>,
    marks: Marks,
    chunks: Vec<Chunk<'m>>,
}

impl Arrangement<'_> {
    fn is_clean(&self) -> bool {
        self.marks.len() == 0
    }
}

impl<'m> List<'m> {
    pub fn new(
        engine: Engine<'m>,
        base: Window<'m>,
        cut: Cut,
        level: Level<'m>,
        subject: Subject,
        tracks: impl Iterator<Item = Track<'m>>,
    ) -> Self {
        let (tracks, is_two_way) = (tracks.collect(), base.text().is_empty());
        let mut list =
            Self { engine, base, cut, level, subject, tracks, is_two_way, opened: Vec::new() };
        list.spread_opened();
        list
    }

    #[must_use]
    pub fn two_way(self) -> Self {
        Self { is_two_way: true, ..self }
    }

    pub fn write(&self, out: &mut Output) {
        let arrangement = self.arrange();
        if self.may_turn_on_ties(&arrangement) {
            let mirrored =
                Self { tracks: self.tracks.iter().rev().cloned().collect(), ..self.clone() };
            let other = mirrored.arrange();
            if other.is_clean() != arrangement.is_clean() {
                return write::chunks(&mirrored, &other.cells, &other.chunks, out);
            }
        }
        write::chunks(self, &arrangement.cells, &arrangement.chunks, out);
    }

    /// Whether the other order of the sides may overrule `arrangement`, so that both orders come to
    /// one verdict. Reorders agree if either suits them all. Tags must nest in both, or their
    /// nesting is a guess.
    fn may_turn_on_ties(&self, arrangement: &Arrangement<'_>) -> bool {
        let inserts = |track: &&Track<'_>| track.runs.iter().any(|run| run.op.inserts());
        let is_open = match self.tracks.iter().any(|track| !track.restructures.is_empty()) {
            true => arrangement.is_clean(),
            false => arrangement.marks.has(ConflictKind::Order),
        };
        is_open && self.tracks.iter().filter(inserts).nth(1).is_some()
    }

    fn arrange(&self) -> Arrangement<'m> {
        let units = scopes::units(self);
        let (cells, mut marks) = Cells::sweep(self, &marks::cuts(self, &units));
        if self.tracks.len() > 1 {
            clashes::find(self, &cells, &mut marks);
            scopes::apply(self, &cells, &units, &mut marks);
        }
        marks.contest(self, &cells);
        let mut round = 0;
        loop {
            if round == ROUNDS {
                let reason = "the changes here depend on each other";
                marks.add(
                    0..cells.len(),
                    self.subject.clone().dispute(ConflictKind::Structure, reason),
                );
            }
            marks.widen(self, &cells);
            let known = marks.len();
            let entries = insertions::plan(self, &cells, &mut marks);
            let chunks = chunks::build(self, &cells, &marks, entries);
            checks::apply(self, &cells, &chunks, &mut marks);
            if marks.len() == known || round == ROUNDS {
                return Arrangement { cells, marks, chunks };
            }
            round += 1;
        }
    }

    /// Replaces each edit of a node that another side opened by the runs inside it, so that all
    /// tracks speak of the same items.
    fn spread_opened(&mut self) {
        self.opened = self.tracks.iter().flat_map(|track| track.opened).copied().collect();
        let mut is_settled = self.opened.is_empty();
        while !is_settled {
            is_settled = true;
            self.opened.sort_unstable();
            let mut further = Vec::new();
            for track in &mut self.tracks {
                for run in std::mem::take(&mut track.runs) {
                    match run.op {
                        Op::Edit(log) if self.opened.binary_search(&log.old).is_ok() => {
                            spread(track, self.base.parent.document().node(log.old), log);
                            further.extend(log.opened());
                            is_settled = false;
                        }
                        _ => track.runs.push(run),
                    }
                }
            }
            self.opened.append(&mut further);
        }
    }

    fn log(&self, track: usize) -> &'m Log<'m> {
        self.engine.inputs.logs[self.tracks[track].side.0]
    }

    fn base_node(&self, id: NodeId) -> Node<'m> {
        self.engine.inputs.base.node(id)
    }

    /// What a conflict over text at `offset` of the base is about.
    fn text_subject(&self, offset: u32) -> Subject {
        // With no base, the offset is only that of the first side's insertion.
        let subject = self.subject.at(if self.is_two_way { 0 } else { offset });
        if self.cut == Cut::Words { subject.unit(Unit::Word) } else { subject }
    }
}

fn spread<'m>(track: &mut Track<'m>, old: Node<'m>, log: &'m NodeLog) {
    let new = track.node(log.new);
    let mut push = |old: Span, new: Span, op| track.runs.push(Run { old, new, op });
    if new.tail().is_empty() != old.tail().is_empty() {
        push(old.whole(), Span::at(new.whole().start), Op::Delete(Stuff::Text, Pairing::Replacing));
        push(Span::at(old.whole().end), new.whole(), Op::Insert(Stuff::Text, Pairing::Replacing));
        return;
    }
    let has_tags = !old.head().is_empty();
    if has_tags {
        push(old.head_span(), new.head_span(), Op::KeepTag(Edge::Head, log.old, log.new));
    }
    log.runs.iter().map(Run::borrowed).for_each(|run| push(run.old, run.new, run.op));
    if has_tags {
        push(old.tail_span(), new.tail_span(), Op::KeepTag(Edge::Tail, log.old, log.new));
    }
    track.restructures.extend(log.restructures());
}
