//! Groups a log's operations into changes, by the nodes that they touch.

use std::ops::Range;

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use crate::ops::arrange::arrange;
use crate::ops::log::{Run, RunKind};
use crate::ops::pieces;
use crate::ops::sets::Sets;
use crate::tree::{Document, Kind, Node};

/// The part of a node's tags that is not a field: its name and its brackets.
const TAGS: u64 = 0;

/// What one operation has to do with the tree. Nodes are named by their offset in the old text.
#[derive(Clone, Debug, Default)]
pub(super) struct Filing {
    /// Operations with one group stand or fall together.
    pub group: usize,
    /// The node or field that it arrives in.
    pub host: Option<u32>,
    /// The node whose tags it edits, and which parts of them.
    pub claims: Vec<(u32, u64)>,
}

/// In a list only a move can fall, so each is a group and all the rest is one.
pub(super) fn in_list(runs: &[Run]) -> Vec<Filing> {
    let group = |(index, run): (usize, &Run)| match run.kind {
        RunKind::Move { .. } => index + 1,
        _ => 0,
    };
    runs.iter().enumerate().map(group).map(|group| Filing { group, ..Filing::default() }).collect()
}

/// Operations are one group if one replaces the other, or they touch one part of one node's tags.
pub(super) fn in_tree(runs: &[Run], old: &Document<'_>, new: &Document<'_>) -> Vec<Filing> {
    let pieces = arrange(old.text().len() as u32, runs).unwrap_or_default();
    let mut inserted: Vec<_> = pieces::placed(&pieces).filter(|(_, it)| it.is_inserted()).collect();
    inserted.sort_by_key(|(_, piece)| piece.source);
    let mut inserted = inserted.into_iter().map(|(at, _)| at);

    let mut groups = Sets::new(runs.len());
    let mut first_to_touch = HashMap::default();
    let mut last_insertion = None;
    let mut filings = Vec::with_capacity(runs.len());
    for (index, run) in runs.iter().enumerate() {
        match run.kind {
            RunKind::Insert => last_insertion = Some(index),
            RunKind::Delete => {
                let replacement = last_insertion.filter(|insertion| runs[*insertion].at == run.at);
                groups.unite(replacement.unwrap_or(index), index);
            }
            RunKind::Move { .. } => {}
        }
        let (document, start, here) = match run.kind {
            RunKind::Insert => (new, inserted.next().unwrap_or(0), 0),
            RunKind::Delete => (old, run.at, run.length),
            RunKind::Move { from } => (old, from, 0),
        };
        let parts = touched(document, start as usize..(start + run.length) as usize);
        for &(node, part) in &parts {
            let key = (run.kind == RunKind::Insert, node, part);
            groups.unite(*first_to_touch.entry(key).or_insert(index), index);
        }
        let place = run.at as usize..(run.at + here) as usize;
        let around = old.node_around(place.clone());
        let mut filing = Filing::default();
        if is_within_tag(around, &place) {
            let node = around.range().start as u32;
            filing.claims = parts.iter().map(|(_, part)| (node, *part)).collect();
        }
        if run.kind != RunKind::Delete {
            filing.host = host(around, place.start);
        }
        filings.push(filing);
    }
    for (index, filing) in filings.iter_mut().enumerate() {
        filing.group = groups.find(index);
    }
    filings
}

/// Whether `range` edits a head or a tail, and does not remove it.
fn is_within_tag(node: Node<'_>, range: &Range<usize>) -> bool {
    [node.head_span().range(), node.tail_span().range()].iter().any(|tag| {
        let inside = tag.start < range.start && range.start < tag.end && range.end <= tag.end;
        inside && node.kind() == Kind::Branch
    })
}

fn host(around: Node<'_>, at: usize) -> Option<u32> {
    let has_own_text =
        |node: &Node<'_>| !matches!(node.kind(), Kind::Root | Kind::Group | Kind::Pair);
    let node = std::iter::once(around).chain(around.ancestors()).find(has_own_text)?;
    let start = node.range().start;
    let fields = (at < node.inner_range().start).then(|| node.fields());
    let mut ranges = fields.iter().flat_map(|fields| fields.iter()).map(|field| field.range());
    let field = ranges.find(|field| start + field.start < at && at < start + field.end);
    Some((start + field.map_or(0, |field| field.start)) as u32)
}

/// The parts of tags that `range` overlaps, of nodes that it does not hold whole.
fn touched(document: &Document<'_>, range: Range<usize>) -> Vec<(usize, u64)> {
    let overlaps = |part: Range<usize>| part.start.max(range.start) < part.end.min(range.end);
    let mut parts = Vec::new();
    for edge in [range.start, range.end - 1] {
        let deepest = document.node_around(edge..edge + 1);
        for node in std::iter::once(deepest).chain(deepest.ancestors()) {
            let (whole, inner) = (node.range(), node.inner_range());
            if inner.start <= range.start && range.end <= inner.end {
                break;
            }
            if range.start <= whole.start && whole.end <= range.end {
                continue;
            }
            let (head, fields) = (node.head(), node.fields());
            let shifted = |part: Range<usize>| whole.start + part.start..whole.start + part.end;
            for field in fields.iter().filter(|field| overlaps(shifted(field.range()))) {
                parts.push((whole.start, xxh3_64(field.name(head).as_bytes())));
            }
            let prefix = 0..fields.start as usize;
            let after = fields.last().map_or(prefix.end, |field| field.range().end);
            let suffix =
                head.len() - head.get(after..).unwrap_or("").trim_start().len()..head.len();
            if [shifted(prefix), shifted(suffix), inner.end..whole.end].into_iter().any(overlaps) {
                parts.push((whole.start, TAGS));
            }
        }
    }
    parts.sort_unstable();
    parts.dedup();
    parts
}
