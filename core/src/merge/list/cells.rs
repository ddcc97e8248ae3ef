//! The transformation: one linear sweep that lines up all sides' runs over the base.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::List;
use super::marks::Marks;
use crate::conflict::ConflictKind;
use crate::content::space::{self, Separation};
use crate::log::{Edge, NodeLog, Op, Restructure, Run};
use crate::span::Span;

/// What one track does to one cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Act<'m> {
    pub op: Op<&'m NodeLog>,
    /// The cell in the side; empty, at its place, if the side does not have it.
    pub new: Span,
    /// The whole run in the base. For a replacement, all that it deletes.
    pub hunk: Span,
    /// For a replacement, all that it inserts.
    pub replacement: Span,
}

/// The base's list cut wherever any side's run starts or ends, so that each track does one thing
/// to a cell. An insertion is an empty cell of its own: a *slot*.
pub(super) struct Cells<'m> {
    old: SmallVec<[Span; 4]>,
    /// For each cell, one act for each track.
    acts: SmallVec<[Act<'m>; 8]>,
    tracks: usize,
}

/// How far the sweep is in one track.
#[derive(Clone, Copy)]
struct Cursor {
    run: usize,
    /// Where the side's last item so far ends.
    end: u32,
}

impl<'m> Cells<'m> {
    /// Sweeps the tracks of `list`, cutting also at the offsets `cuts`, which are sorted.
    pub fn sweep(list: &List<'m>, cuts: &[u32]) -> (Self, Marks) {
        let (text, content) = (list.base.text(), list.base.span);
        let mut cells = Self { old: smallvec![], acts: smallvec![], tracks: list.tracks.len() };
        let mut marks = Marks::default();
        let mut cursors: SmallVec<[Cursor; 2]> = list
            .tracks
            .iter()
            .map(|track| Cursor { run: 0, end: track.window.span.start })
            .collect();
        let mut cuts = cuts.iter().copied().peekable();
        let mut from = content.start;
        loop {
            let start =
                if list.cut.has_gaps() { space::after(text, from, content.end).end } else { from };
            cells.push_slots(list, &mut cursors, start);
            if start >= content.end {
                return (cells, marks);
            }
            while cuts.next_if(|&cut| cut <= start).is_some() {}
            let runs = list.tracks.iter().zip(&cursors).filter_map(|(it, at)| it.runs.get(at.run));
            let ends = runs.map(|run| run.old.end).chain(cuts.peek().copied());
            from = ends.filter(|&end| end > start).fold(content.end, u32::min);
            let old = list.cut.tighten(text, Span::new(start, from));
            for (track, cursor) in list.tracks.iter().zip(&mut cursors) {
                let act = act_on(old, &track.runs[cursor.run.min(track.runs.len())..], cursor.end);
                // Sides that cut one word differently cannot be lined up inside it.
                if !matches!(act.op, Op::Keep | Op::Delete(..)) && act.hunk != old {
                    let reason = "both sides changed the same text";
                    let dispute =
                        list.text_subject(act.hunk.start).dispute(ConflictKind::Replace, reason);
                    marks.add(cells.len()..cells.len() + 1, dispute);
                }
                cursor.run += usize::from(act.hunk.end <= from);
                cursor.end = cursor.end.max(act.new.end);
                cells.acts.push(act);
            }
            cells.old.push(old);
        }
    }

    /// Adds a slot for each insertion that stands before the item at `next`.
    fn push_slots(&mut self, list: &List<'m>, cursors: &mut [Cursor], next: u32) {
        let mut waiting = SmallVec::<[(Precedence, usize, Range<usize>); 2]>::new();
        for (index, (track, cursor)) in list.tracks.iter().zip(&*cursors).enumerate() {
            let rest = track.runs.get(cursor.run..).unwrap_or_default();
            let count =
                rest.iter().take_while(|run| run.op.inserts() && run.old.start <= next).count();
            if count > 0 {
                waiting.push((
                    Precedence::of(&rest[..count]),
                    index,
                    cursor.run..cursor.run + count,
                ));
            }
        }
        // Of wrappers that share an edge, the longer one is outside.
        waiting.sort_by_key(|(precedence, index, runs)| {
            let track = &list.tracks[*index];
            let tags = track.runs[runs.start].new.join(track.runs[runs.end - 1].new);
            let wraps = track.restructures.iter().filter(|it| it.new.overlaps(tags));
            let far_end = match precedence {
                Precedence::Opening => wraps.map(|it| it.old.end).max(),
                Precedence::Closing => wraps.map(|it| it.old.start).min(),
                _ => None,
            };
            // Where the base has a blank line, what stands above it comes before what stands below.
            let has_blank_line = |text: &str, offset: u32| {
                Separation::of(space::before(text, offset, 0).of(text)) == Separation::BlankLine
            };
            let is_below =
                has_blank_line(list.base.text(), next) && has_blank_line(track.text(), tags.start);
            (*precedence, std::cmp::Reverse(far_end), is_below, *index)
        });
        for (_, actor, range) in waiting {
            let runs = &list.tracks[actor].runs;
            for index in range {
                let run = runs[index];
                let replaced = index.checked_sub(1).filter(|_| run.op.replaces());
                let hunk = replaced.map_or(run.old, |deletion| runs[deletion].old);
                cursors[actor] = Cursor { run: index + 1, end: run.new.end };
                self.old.push(run.old);
                self.acts.extend(cursors.iter().enumerate().map(|(track, cursor)| {
                    match track == actor {
                        true => Act { op: run.op, new: run.new, hunk, replacement: run.new },
                        false => Act::idle(run.old, cursor.end),
                    }
                }));
            }
        }
    }

    pub fn len(&self) -> usize {
        self.old.len()
    }

    pub fn old(&self, cell: usize) -> Span {
        self.old[cell]
    }

    pub fn acts(&self, cell: usize) -> &[Act<'m>] {
        &self.acts[cell * self.tracks..][..self.tracks]
    }

    pub fn is_slot(&self, cell: usize) -> bool {
        self.old[cell].is_empty()
    }

    /// The track that inserts at a slot, and its act.
    pub fn inserter(&self, cell: usize) -> Option<(usize, &Act<'m>)> {
        self.acts(cell).iter().enumerate().find(|(_, act)| act.op.inserts())
    }

    /// Which tag of an opened node the cell is, if it is one that stays.
    pub fn tag(&self, cell: usize) -> Option<Edge> {
        self.acts(cell).iter().find_map(|act| match act.op {
            Op::KeepTag(edge, ..) | Op::InsertTag(edge, _) => Some(edge),
            _ => None,
        })
    }

    /// The cells in which a track keeps, deletes or inserts the tags of `restructure`.
    pub fn tags_of(&self, track: usize, restructure: &Restructure) -> Vec<usize> {
        let is_tag = |&cell: &usize| {
            let act = self.acts(cell)[track];
            matches!(act.op, Op::KeepTag(..) | Op::DeleteTag | Op::InsertTag(..))
                && (restructure.new.holds(act.new) || !self.is_slot(cell))
        };
        self.touching(restructure.old).filter(is_tag).collect()
    }

    pub fn is_deleted(&self, cell: usize) -> bool {
        self.acts(cell).iter().any(|act| act.op.deletes())
    }

    /// The cells that share a byte with `span`, and the slots strictly inside it.
    pub fn overlapping(&self, span: Span) -> Range<usize> {
        let first = self.old.partition_point(|old| old.end <= span.start);
        first..first.max(self.old.partition_point(|old| old.start < span.end))
    }

    /// Those, and the slots at its edges.
    pub fn touching(&self, span: Span) -> Range<usize> {
        let Range { mut start, mut end } = self.overlapping(span);
        while start > 0 && self.old[start - 1] == Span::at(span.start) {
            start -= 1;
        }
        while self.old.get(end) == Some(&Span::at(span.end)) {
            end += 1;
        }
        start..end
    }

    /// The bytes of the base in `cells`; empty, at their place, if they are all slots.
    pub fn old_extent(&self, cells: Range<usize>) -> Span {
        extent(cells.map(|cell| self.old[cell]))
    }

    /// The same in a track.
    pub fn new_extent(&self, cells: Range<usize>, track: usize) -> Span {
        extent(cells.map(|cell| self.acts(cell)[track].new))
    }
}

fn extent(mut spans: impl Iterator<Item = Span> + Clone) -> Span {
    let filled = spans.clone().filter(|span| !span.is_empty()).reduce(Span::join);
    filled.or_else(|| spans.next()).unwrap_or_default()
}

impl Act<'_> {
    fn idle(old: Span, end: u32) -> Self {
        Self { op: Op::Keep, new: Span::at(end), hunk: old, replacement: Span::at(end) }
    }

    /// Whether it does anything, to layout or to content.
    pub fn is_active(&self) -> bool {
        !matches!(self.op, Op::Keep)
    }
}

/// What the first of `runs` does to its part `old`. `end` is where the side's last item ends.
fn act_on<'m>(old: Span, runs: &[Run<&'m NodeLog>], end: u32) -> Act<'m> {
    let Some(run) = runs.first() else { return Act::idle(old, end) };
    let new = match run.op {
        Op::Keep => old.shifted(run.new.start.wrapping_sub(run.old.start)),
        _ if run.op.deletes() || old.start > run.old.start => Span::at(end),
        _ => run.new,
    };
    let replacement = runs.get(1).filter(|_| run.op.replaces()).map_or(new, |next| next.new);
    Act { op: run.op, new, hunk: run.old, replacement }
}

/// Which track's insertions come first at one place. Among equals, the earlier side's do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    /// They take the place of what stands before.
    Replacing,
    /// They close a wrapper around it.
    Closing,
    Plain,
    /// They open a wrapper around what follows.
    Opening,
}

impl Precedence {
    fn of(runs: &[Run<&NodeLog>]) -> Self {
        let has =
            |edge| runs.iter().any(|run| matches!(run.op, Op::InsertTag(it, _) if it == edge));
        match (runs.iter().any(|run| run.op.replaces()), has(Edge::Tail), has(Edge::Head)) {
            (true, false, false) => Self::Replacing,
            (true, ..) | (_, true, false) => Self::Closing,
            (_, _, true) => Self::Opening,
            _ => Self::Plain,
        }
    }
}
