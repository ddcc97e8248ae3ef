//! The merged list as a sequence of chunks, each of which knows where it stands in each version.

use foldhash::{HashMap, HashMapExt};
use smallvec::{SmallVec, smallvec};

use super::List;
use super::cells::Cells;
use super::insertions::Entry;
use super::marks::{Mark, Marks};
use crate::log::{Edge, Op};
use crate::span::Span;

pub(super) enum Body<'m> {
    /// The start or the end of the list.
    Edge,
    /// A cell of the base that stays.
    Cell(usize),
    Entry(Entry<'m>),
    Hole(Mark),
}

pub(super) struct Chunk<'m> {
    pub body: Body<'m>,
    pub place: Place,
}

/// Where a chunk stands in the versions that have it at this point of the list.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub base: Option<Span>,
    pub tracks: SmallVec<[Option<Span>; 2]>,
    /// Whether the base item before it is gone.
    pub follows_deletion: bool,
    /// Set if it is the head or the tail of an opened node.
    pub tag: Option<Edge>,
    /// If a tag before it is gone: the track that took it out, and the place in that track.
    pub seam: Option<(usize, u32)>,
}

impl Place {
    pub fn nowhere(list: &List<'_>) -> Self {
        Self {
            base: None,
            tracks: smallvec![None; list.tracks.len()],
            follows_deletion: false,
            tag: None,
            seam: None,
        }
    }

    fn edge(list: &List<'_>, offset: fn(Span) -> u32) -> Self {
        let tracks = list.tracks.iter().map(|it| Some(Span::at(offset(it.window.span)))).collect();
        Self {
            base: Some(Span::at(offset(list.base.span))),
            tracks,
            follows_deletion: false,
            tag: None,
            seam: None,
        }
    }
}

/// The chunks of the list, between two edges.
pub(super) fn build<'m>(
    list: &List<'m>,
    cells: &Cells<'m>,
    marks: &Marks,
    entries: Vec<Entry<'m>>,
) -> Vec<Chunk<'m>> {
    let mut chunks = Vec::with_capacity(cells.len() + entries.len() + 2);
    chunks.push(Chunk { body: Body::Edge, place: Place::edge(list, |span| span.start) });
    let mut entries = entries.into_iter().peekable();
    let mut holes = marks.all().iter().peekable();
    let seam = |cell: usize| {
        let track = cells.acts(cell).iter().position(|act| matches!(act.op, Op::DeleteTag))?;
        Some((cell, (track, cells.acts(cell)[track].new.start)))
    };
    let mut seams =
        (0..cells.len()).filter(|_| !list.opened.is_empty()).filter_map(seam).peekable();
    let mut seam_before =
        |cell: usize| std::iter::from_fn(|| seams.next_if(|it| it.0 < cell)).last().map(|it| it.1);
    let (mut cell, mut follows_deletion) = (0, false);
    while cell < cells.len() {
        if let Some(mark) = holes.next_if(|mark| mark.cells.start == cell) {
            cell = mark.cells.end;
            seam_before(cell);
            follows_deletion = false;
            match chunks.last_mut() {
                // The insertions between two holes may all stand elsewhere.
                Some(Chunk { body: Body::Hole(last), .. }) => {
                    last.cells.end = mark.cells.end;
                    last.disputes.extend(mark.disputes.iter().cloned());
                }
                _ => chunks
                    .push(Chunk { body: Body::Hole(mark.clone()), place: Place::nowhere(list) }),
            }
            continue;
        }
        while let Some(entry) = entries.next_if(|entry| entry.first().place <= cell) {
            let mut place = Place {
                tag: cells.tag(entry.first().cell),
                seam: seam_before(entry.first().cell),
                ..Place::nowhere(list)
            };
            entry.members.iter().for_each(|member| place.tracks[member.track] = Some(member.span));
            chunks.push(Chunk { body: Body::Entry(entry), place });
        }
        if cells.is_deleted(cell) {
            follows_deletion = true;
        } else if !cells.is_slot(cell) {
            let tracks = cells.acts(cell).iter().map(|act| Some(act.new)).collect();
            let place = Place {
                base: Some(cells.old(cell)),
                tracks,
                follows_deletion,
                tag: cells.tag(cell),
                seam: seam_before(cell),
            };
            chunks.push(Chunk { body: Body::Cell(cell), place });
            follows_deletion = false;
        }
        cell += 1;
    }
    chunks.push(Chunk {
        body: Body::Edge,
        place: Place {
            follows_deletion,
            seam: seam_before(cell),
            ..Place::edge(list, |it| it.end)
        },
    });
    if list.tracks.len() > 1 {
        chunks = with_riders_following(list, cells, chunks);
    }
    chunks
}

/// The base nodes on either side of an insertion, if one other side moved both and kept them
/// together: that side's track, and the first node's span there.
pub(super) fn carriers(
    list: &List<'_>,
    cells: &Cells<'_>,
    entry: &Entry<'_>,
) -> Option<(usize, Span)> {
    let insertion = entry.first();
    let before = (0..insertion.cell).rev().find(|&cell| !cells.is_slot(cell))?;
    if entry.members.len() > 1 || insertion.moved.is_some() || !cells.is_deleted(before) {
        return None;
    }
    let left = list.base.parent.child_before(cells.old(insertion.cell).start)?;
    let right = left.next_sibling()?;
    (0..list.tracks.len()).filter(|&track| track != insertion.track).find_map(|track| {
        let log = list.log(track);
        let new = log.side.node(log.moves.of_old(left.id())?.new);
        let is_together = new.next_sibling()?.id() == log.moves.of_old(right.id())?.new;
        is_together.then_some((track, new.whole()))
    })
}

/// Takes each insertion along with the neighbours that another side reordered.
fn with_riders_following<'m>(
    list: &List<'m>,
    cells: &Cells<'m>,
    chunks: Vec<Chunk<'m>>,
) -> Vec<Chunk<'m>> {
    if (0..list.tracks.len()).all(|track| list.log(track).moves.all().is_empty()) {
        return chunks;
    }
    let carrier = |chunk: &Chunk<'m>| match &chunk.body {
        Body::Entry(entry) => carriers(list, cells, entry),
        _ => None,
    };
    let mut riders: HashMap<(usize, Span), Vec<Chunk<'m>>> = HashMap::new();
    let wanted: foldhash::HashSet<_> = chunks.iter().filter_map(carrier).collect();
    if wanted.is_empty() {
        return chunks;
    }
    let spans = |chunk: &Chunk<'m>| -> SmallVec<[(usize, Span); 2]> {
        let spans = chunk.place.tracks.iter().enumerate();
        spans.filter_map(|(track, span)| Some((track, (*span)?))).collect()
    };
    for carrier in chunks.iter().flat_map(spans).filter(|span| wanted.contains(span)) {
        riders.insert(carrier, Vec::new());
    }
    let mut staying = Vec::with_capacity(chunks.len());
    for chunk in chunks {
        match carrier(&chunk).and_then(|carrier| riders.get_mut(&carrier)) {
            Some(riders) => riders.push(chunk),
            None => staying.push(chunk),
        }
    }
    let mut result = Vec::with_capacity(staying.len() + riders.len());
    for chunk in staying {
        let own = spans(&chunk);
        result.push(chunk);
        result.extend(own.iter().filter_map(|carrier| riders.remove(carrier)).flatten());
    }
    result
}
