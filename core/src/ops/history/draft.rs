//! Restates a local log over the items of the weave.

use foldhash::HashMap;

use super::filing::{self, Filing};
use super::transaction::{Change, Edit, Effect};
use super::view::View;
use super::weave::Weave;
use crate::ops::OpLog;
use crate::ops::log::{Body, RunKind, take};
use crate::ops::normal::{self, Moves};
use crate::ops::pieces::{Lane, Lanes, Piece};
use crate::tree::Document;

/// The edits and changes of `log`, whose base is the text of `view`. For a tree, `documents` are
/// that base and the result.
pub(super) fn draft(
    weave: &Weave,
    view: &View,
    log: &OpLog,
    documents: Option<&[Document<'_>; 2]>,
) -> (Vec<Edit>, Vec<Change>) {
    let starts =
        weave.segments.iter().scan(0, |at, it| Some(std::mem::replace(at, *at + it.length)));
    let map = Map { weave, view, starts: starts.collect() };
    let recut = map.recut(log);
    let body = recut.as_ref().unwrap_or(&log.body);
    let filings = match documents {
        Some([old, new]) => filing::in_tree(&body.runs, old, new),
        None => filing::in_list(&body.runs),
    };

    let (mut edits, mut changes) = (Vec::with_capacity(body.runs.len()), Vec::new());
    let mut numbers = HashMap::default();
    let mut inserted = body.inserted.as_str();
    for (run, Filing { group, host, claims: claimed }) in body.runs.iter().zip(filings) {
        let change = *numbers.entry(group).or_insert_with(|| {
            changes.push((Vec::new(), Vec::new()));
            changes.len() as u32 - 1
        });
        let (needs, claims) = &mut changes[change as usize];
        for claim in claimed.into_iter().map(|(node, part)| (map.position(node), part)) {
            if !claims.contains(&claim) {
                claims.push(claim);
            }
        }
        let effect = match run.kind {
            RunKind::Insert => Effect::Insert(take(&mut inserted, run.length as usize).to_owned()),
            RunKind::Move { from } => {
                Effect::Move(map.position(from), map.position(from + run.length - 1))
            }
            RunKind::Delete => {
                edits.extend(map.parts(run.at, run.length).map(|(at, length)| Edit {
                    at: map.position(at),
                    change,
                    effect: Effect::Delete(length),
                }));
                continue;
            }
        };
        let at = map.gap(run.at);
        if let Some(host) = host.filter(|_| needs.is_empty()) {
            *needs = vec![map.position(host), at - 1, map.position(run.at)];
        }
        edits.push(Edit { at, change, effect });
    }
    edits.sort_by_key(|edit| (edit.at, matches!(edit.effect, Effect::Delete(_))));
    (edits, changes.into_iter().map(|(needs, claims)| Change::Edit { needs, claims }).collect())
}

/// From offsets of the text to positions of the weave.
struct Map<'h> {
    weave: &'h Weave,
    view: &'h View,
    /// The position of each segment.
    starts: Vec<u32>,
}

impl Map<'_> {
    /// The index of the segment that shows the byte `at`, and the byte's offset in it.
    fn find(&self, at: u32) -> (usize, u32) {
        let shown = &self.view.shown;
        let (start, index) = shown[shown.partition_point(|(start, _)| *start <= at) - 1];
        (index as usize, at - start)
    }

    fn position(&self, at: u32) -> u32 {
        let (index, offset) = self.find(at);
        self.starts[index] + offset
    }

    fn lane(&self, at: u32) -> Lane {
        self.view.lanes[self.find(at).0]
    }

    /// Where to put what arrives before the byte `at`: right after the byte before, so ahead of
    /// any deleted items, but outside each moved range that ends there.
    fn gap(&self, at: u32) -> u32 {
        let Some(left) = at.checked_sub(1) else { return 0 };
        let (mut position, mut lane) = (self.position(left), self.lane(left));
        while lane != Lane::STAYS
            && let Some(stretch) = &self.view.stretches[lane.index()]
            && stretch.text.end == at
        {
            (position, lane) = (self.starts[stretch.mark], self.view.lanes[stretch.mark]);
        }
        position + 1
    }

    /// Cuts a range of the text where segments meet, into offsets and lengths.
    fn parts(&self, mut at: u32, length: u32) -> impl Iterator<Item = (u32, u32)> {
        let end = at + length;
        std::iter::from_fn(move || {
            let (index, offset) = (at < end).then(|| self.find(at))?;
            let length = (self.weave.segments[index].length - offset).min(end - at);
            at += length;
            Some((at - length, length))
        })
    }

    /// A moved range must start and end in one lane of the weave. If one of the log's does not,
    /// this is the log with that move split by lanes.
    fn recut(&self, log: &OpLog) -> Option<Body> {
        let straddles = log.body.runs.iter().filter_map(|run| match run.kind {
            RunKind::Move { from } => Some(self.lane(from) != self.lane(from + run.length - 1)),
            _ => None,
        });
        let straddles: Vec<bool> = std::iter::once(false).chain(straddles).collect();
        if !straddles.contains(&true) {
            return None;
        }
        let mut lanes = Lanes::after(straddles.len() as u32);
        let mut pieces = Vec::new();
        for piece in log.pieces() {
            if piece.is_inserted() || !straddles[piece.lane.index()] {
                pieces.push(piece);
                continue;
            }
            for (source, length) in self.parts(piece.source, piece.length) {
                pieces.push(Piece {
                    source,
                    length,
                    lane: lanes.pair(piece.lane, self.lane(source)),
                });
            }
        }
        normal::body(log.base.length as u32, &pieces, &log.body.inserted, Moves::AsGiven)
    }
}
