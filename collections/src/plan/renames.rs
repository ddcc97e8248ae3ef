//! Finds the files that a side renamed.
//!
//! A missed rename costs a conflict, but a wrong one puts an edit into the wrong document. So a
//! pair must be each other's one best match, and share more than the collection's boilerplate.

use std::cmp::Ordering;

use foldhash::{HashMap, HashSet};
use pleach_documents::is_binary;
use rayon::prelude::*;

use super::likeness::Sketch;
use crate::listing::Listing;
use crate::name::Name;
use crate::stored::{Fingerprint, Kind};

/// The share of its own content that a renamed file must have kept.
const ALIKE: f32 = 0.5;

/// A piece in more deleted files than this suggests none of them. That keeps the search linear.
const COMMON: usize = 8;

/// How many of the deleted files that share most pieces with a new one are compared with it.
const CANDIDATES: usize = 4;

/// How many files on either side of a deleted one show what its folder's files have in common.
const NEIGHBOURS: usize = 2;

/// How far to look for those.
const NEIGHBOURHOOD: usize = 64;

/// An entry of the base, and the entry of a side that it became.
type Rename = (usize, usize);

/// Pairs entries that are `gone` from the base with those that are `new` in the side.
pub(super) fn find(base: &Listing, gone: &[usize], side: &Listing, new: &[usize]) -> Vec<Rename> {
    if gone.is_empty() || new.is_empty() {
        return Vec::new();
    }
    let mut renames = identical(base, gone, side, new);
    let (from, to): (HashSet<usize>, HashSet<usize>) = renames.iter().copied().unzip();
    let rest = |all: &[usize], paired: HashSet<usize>| -> Vec<usize> {
        all.iter().copied().filter(|index| !paired.contains(index)).collect()
    };
    let (gone, new) = (rest(gone, from), rest(new, to));
    if !gone.is_empty() && !new.is_empty() {
        renames.extend(similar(base, &gone, side, &new));
    }
    renames
}

fn identical(base: &Listing, gone: &[usize], side: &Listing, new: &[usize]) -> Vec<Rename> {
    let mut groups: HashMap<Fingerprint, [Vec<usize>; 2]> = HashMap::default();
    for (which, (tree, indices)) in [(base, gone), (side, new)].into_iter().enumerate() {
        let fingerprint = |&index: &usize| {
            let stored = tree.input(index).read().ok()?;
            let content = stored.content();
            (!content.bytes.trim_ascii().is_empty()).then(|| (content.fingerprint(), index))
        };
        for (fingerprint, index) in indices.par_iter().filter_map(fingerprint).collect::<Vec<_>>() {
            groups.entry(fingerprint).or_default()[which].push(index);
        }
    }
    groups.into_values().flat_map(|copies| by_name([base, side], copies)).collect()
}

/// Pairs copies of one content: those whose paths end alike, and then the last two.
fn by_name(trees: [&Listing; 2], copies: [Vec<usize>; 2]) -> Vec<Rename> {
    let mut renames = Vec::new();
    let mut pending = vec![(copies, 0)];
    while let Some((copies, depth)) = pending.pop() {
        match copies.each_ref().map(Vec::as_slice) {
            [[], _] | [_, []] => continue,
            [[from], [to]] => {
                renames.push((*from, *to));
                continue;
            }
            _ => {}
        }
        let mut groups: HashMap<Option<&[u8]>, [Vec<usize>; 2]> = HashMap::default();
        for which in 0..2 {
            for &index in &copies[which] {
                let part = parts_from_last(&trees[which].entries[index].name).nth(depth);
                groups.entry(part).or_default()[which].push(index);
            }
        }
        let mut unmatched = [Vec::new(), Vec::new()];
        for (part, [gone, new]) in groups {
            if part.is_none() || gone.is_empty() || new.is_empty() {
                unmatched[0].extend(gone);
                unmatched[1].extend(new);
            } else {
                pending.push(([gone, new], depth + 1));
            }
        }
        if let [[from], [to]] = unmatched.each_ref().map(Vec::as_slice) {
            renames.push((*from, *to));
        }
    }
    renames
}

fn parts_from_last(name: &Name) -> impl Iterator<Item = &[u8]> {
    name.bytes().rsplit(|byte| *byte == b'/')
}

/// How well two files match: by content, and then by how many last parts their paths share.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Score(f32, usize);

fn similar(base: &Listing, gone: &[usize], side: &Listing, new: &[usize]) -> Vec<Rename> {
    let sources: Vec<(usize, Sketch)> =
        gone.par_iter().filter_map(|&index| Some((index, sketch(base, index)?))).collect();
    // Each hash with the place of a source that has it, sorted.
    let mut holders: Vec<(u32, u32)> = (sources.iter().zip(0..))
        .flat_map(|((_, sketch), place)| sketch.hashes().iter().map(move |hash| (*hash, place)))
        .collect();
    holders.par_sort_unstable();

    let best_source = |&to: &usize| {
        let sketch = sketch(side, to)?;
        let scores = candidates(&holders, &sketch).into_iter().map(|place| {
            let (from, source) = &sources[place as usize];
            let parts = parts_from_last(&base.entries[*from].name)
                .zip(parts_from_last(&side.entries[to].name));
            let shared = parts.take_while(|(old, new)| old == new).count();
            (Score(source.likeness(&sketch), shared), *from)
        });
        let (score @ Score(likeness, _), from) = only_best(scores)?;
        let is_alike = likeness >= ALIKE && {
            let usual = boilerplate(base, from, &sketch);
            likeness - usual >= ALIKE * (1.0 - usual)
        };
        is_alike.then_some((from, score, to))
    };
    let mut matches: Vec<_> = new.par_iter().filter_map(best_source).collect();
    matches.sort_unstable_by_key(|(from, ..)| *from);
    let best_target = |rivals: &[(usize, Score, usize)]| {
        only_best(rivals.iter().map(|&(from, score, to)| (score, (from, to)))).map(|best| best.1)
    };
    matches.chunk_by(|first, second| first.0 == second.0).filter_map(best_target).collect()
}

fn sketch(tree: &Listing, index: usize) -> Option<Sketch> {
    let stored = tree.input(index).read().ok()?;
    let content = stored.content();
    (content.kind == Kind::File && !is_binary(content.bytes)).then(|| Sketch::of(content.bytes))
}

/// The sources that share the most uncommon pieces with `sketch`.
fn candidates(holders: &[(u32, u32)], sketch: &Sketch) -> Vec<u32> {
    let mut votes: Vec<u32> = Vec::new();
    for hash in sketch.hashes() {
        let rest = &holders[holders.partition_point(|(it, _)| it < hash)..];
        let count = rest.iter().take(COMMON + 1).take_while(|(it, _)| it == hash).count();
        if count <= COMMON {
            votes.extend(rest[..count].iter().map(|(_, place)| *place));
        }
    }
    votes.sort_unstable();
    let mut tallies: Vec<&[u32]> = votes.chunk_by(u32::eq).collect();
    tallies.sort_by_key(|tally| std::cmp::Reverse(tally.len()));
    tallies.iter().take(CANDIDATES).map(|tally| tally[0]).collect()
}

/// The highest, unless there is a tie.
fn only_best<T>(scored: impl Iterator<Item = (Score, T)>) -> Option<(Score, T)> {
    let (mut best, mut is_tied) = (None::<(Score, T)>, false);
    for next in scored {
        match best.as_ref().and_then(|best| next.0.partial_cmp(&best.0)) {
            Some(Ordering::Less) => {}
            Some(Ordering::Equal) => is_tied = true,
            _ => (best, is_tied) = (Some(next), false),
        }
    }
    best.filter(|_| !is_tied)
}

/// How like `new` the files around `source` are, which are surely other documents.
fn boilerplate(base: &Listing, source: usize, new: &Sketch) -> f32 {
    let extension = base.entries[source].name.extension();
    let is_same_sort = |index: &usize| base.entries[*index].name.extension() == extension;
    let before = (0..source).rev().take(NEIGHBOURHOOD).filter(is_same_sort).take(NEIGHBOURS);
    let after = (source + 1..base.entries.len()).take(NEIGHBOURHOOD).filter(is_same_sort);
    let neighbours = before.chain(after.take(NEIGHBOURS)).filter_map(|index| sketch(base, index));
    neighbours.map(|neighbour| neighbour.likeness(new)).fold(0.0, f32::max)
}
