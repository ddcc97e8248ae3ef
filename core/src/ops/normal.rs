//! From pieces to the normal form.
//!
//! In the normal form, operations are sorted by their place in the base. What arrives at a place
//! stands right after the last byte that is kept there, so before any deletion; neighbours of one
//! kind are fused; a moved range starts and ends with bytes that travel with it; moved ranges nest
//! or lie apart; and no move leaves things as they were.

use super::log::{Body, Run, RunKind};
use super::pieces::{Lane, Piece};
use super::sets::Sets;

/// Whether moves that change nothing are dissolved, and moves that travel side by side are fused.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Moves {
    Fused,
    AsGiven,
}

/// The operations that make `pieces` out of a base of `base_length` bytes, with the content of the
/// deletions left to the caller. `None` if a piece cuts a character of `inserted`.
pub(super) fn body(
    base_length: u32,
    pieces: &[Piece],
    inserted: &str,
    moves: Moves,
) -> Option<Body> {
    let kept = || pieces.iter().copied().filter(|piece| !piece.is_inserted());
    let mut body = Body::default();
    if kept().is_sorted_by_key(|piece| piece.source) && moves == Moves::Fused {
        body.runs.reserve(pieces.len());
        let mut at = 0;
        for piece in pieces {
            if piece.is_inserted() {
                body.insert(at, inserted.get(piece.range())?);
            } else {
                body.delete_range(at..piece.source);
                at = piece.end();
            }
        }
        body.delete_range(at..base_length);
        return Some(body);
    }

    let kept: Vec<Piece> = kept().collect();
    let mut base_order: Vec<usize> = (0..kept.len()).collect();
    base_order.sort_by_key(|index| kept[*index].source);
    let labels = labels(&kept, &base_order, moves);
    let lanes = nest(&nest_in_result(&kept, &labels), &base_order);

    let mut runs = arrivals(pieces, &kept, &lanes);
    let mut at = 0;
    for piece in base_order.iter().map(|index| kept[*index]) {
        runs.push((Run { at, length: piece.source - at, kind: RunKind::Delete }, 0));
        at = piece.end();
    }
    runs.push((Run { at, length: base_length - at, kind: RunKind::Delete }, 0));
    runs.sort_by_key(|(run, _)| run.at);
    for (run, source) in runs {
        match run.kind {
            RunKind::Insert => {
                body.insert(run.at, inserted.get(source as usize..(source + run.length) as usize)?);
            }
            RunKind::Delete => body.delete_range(run.at..run.at + run.length),
            RunKind::Move { .. } => body.runs.push(run),
        }
    }
    Some(body)
}

/// The lane that each kept piece asks for. Pieces that follow each other in both texts share one.
fn labels(kept: &[Piece], base_order: &[usize], moves: Moves) -> Vec<usize> {
    let mut used: Vec<Lane> = kept.iter().map(|piece| piece.lane).chain([Lane::STAYS]).collect();
    used.sort_unstable();
    used.dedup();
    let labels: Vec<usize> =
        kept.iter().map(|piece| used.partition_point(|lane| *lane < piece.lane)).collect();
    if moves == Moves::AsGiven {
        return labels;
    }
    let mut sets = Sets::new(used.len());
    for pair in base_order.windows(2).filter(|pair| pair[0] + 1 == pair[1]) {
        sets.unite(labels[pair[0]], labels[pair[1]]);
    }
    for end in [0, kept.len() - 1].into_iter().filter(|end| base_order[*end] == *end) {
        sets.unite(labels[end], 0);
    }
    labels.into_iter().map(|label| sets.find(label)).collect()
}

/// Splits lanes until each runs forward through the base, and they nest in the result.
fn nest_in_result(kept: &[Piece], labels: &[usize]) -> Vec<usize> {
    // For each label, how far its latest lane has come, and that lane.
    let mut latest = vec![(0, None); kept.len() + 2];
    let stray = kept.len() + 1;
    let mut count = 0;
    let mut forward = Vec::with_capacity(kept.len());
    for (piece, &label) in kept.iter().zip(labels) {
        let label = if label == 0 && piece.source < latest[0].0 { stray } else { label };
        let (end, lane) = &mut latest[label];
        if label != 0 && (lane.is_none() || piece.source < *end) {
            count += 1;
            *lane = Some(count);
        }
        *end = piece.end();
        forward.push(lane.unwrap_or(0));
    }
    nest(&forward, &(0..kept.len()).collect::<Vec<_>>())
}

/// Splits each lane where, in `order`, a lane around it shows again.
fn nest(lanes: &[usize], order: &[usize]) -> Vec<usize> {
    let mut nested = vec![0; lanes.len()];
    let mut open: Vec<Option<usize>> = vec![None; lanes.len() + 1];
    open[0] = Some(0);
    let mut stack = vec![0];
    let mut count = 0;
    for &index in order {
        let lane = lanes[index];
        if open[lane].is_some() {
            while let Some(inner) = stack.pop_if(|inner| *inner != lane) {
                open[inner] = None;
            }
        }
        nested[index] = *open[lane].get_or_insert_with(|| {
            stack.push(lane);
            count += 1;
            count
        });
    }
    nested
}

/// The insertions, each with its offset in the store, and the moves, in the order of the result.
fn arrivals(pieces: &[Piece], kept: &[Piece], lanes: &[usize]) -> Vec<(Run, u32)> {
    let mut ends = vec![0; kept.len() + 1];
    for (piece, lane) in kept.iter().zip(lanes) {
        ends[*lane] = piece.end();
    }
    let mut runs = Vec::new();
    let mut lanes = lanes.iter().copied();
    // The innermost open lane and the end of its last piece, and the same for those around it.
    let (mut current, mut at) = (0, 0);
    let mut outer = Vec::new();
    for piece in pieces {
        if piece.is_inserted() {
            runs.push((Run { at, length: piece.length, kind: RunKind::Insert }, piece.source));
            continue;
        }
        let lane = lanes.next().unwrap_or(0);
        if lane != current {
            let kind = RunKind::Move { from: piece.source };
            runs.push((Run { at, length: ends[lane] - piece.source, kind }, 0));
            outer.push((current, at));
        }
        (current, at) = (lane, piece.end());
        if at == ends[lane] {
            (current, at) = outer.pop().unwrap_or((current, at));
        }
    }
    runs
}
