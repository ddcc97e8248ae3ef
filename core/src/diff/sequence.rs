//! Common subsequences, in time that stays near linear on any input.

use foldhash::{HashMap, HashMapExt};
use imara_diff::{Algorithm, Diff, Token};

use crate::content::digest::Digest;

/// The longest pair of lists, taken together, that is searched in full.
const SEARCH_ITEMS: usize = 3000;
/// Up to so many pairs, comparing each is quicker than building a table.
const FEW_PAIRS: usize = 256;
/// How often long lists are divided at the members that they hold once.
const DIVISIONS: usize = 4;

/// Indices into two lists.
pub(crate) type Pair = (usize, usize);

/// The indices of a longest strictly increasing subsequence of `values`.
pub(crate) fn longest_increasing(values: &[usize]) -> Vec<usize> {
    if values.is_sorted_by(|left, right| left < right) {
        return (0..values.len()).collect();
    }
    let mut ends: Vec<usize> = Vec::new();
    let mut previous = vec![None; values.len()];
    for (index, &value) in values.iter().enumerate() {
        let length = ends.partition_point(|&end| values[end] < value);
        previous[index] = length.checked_sub(1).map(|shorter| ends[shorter]);
        match ends.get_mut(length) {
            Some(end) => *end = index,
            None => ends.push(index),
        }
    }
    let mut chain: Vec<_> =
        std::iter::successors(ends.last().copied(), |&at| previous[at]).collect();
    chain.reverse();
    chain
}

/// As many of `pairs` as keep their order in both lists. They come sorted by their first index.
pub(crate) fn in_order(pairs: &[Pair]) -> Vec<Pair> {
    let seconds: Vec<usize> = pairs.iter().map(|pair| pair.1).collect();
    longest_increasing(&seconds).into_iter().map(|index| pairs[index]).collect()
}

/// The members that each list holds exactly once, in the order of `old`.
pub(crate) fn unique_pairs(old: &[Digest], new: &[Digest]) -> Vec<Pair> {
    #[derive(Clone, Copy)]
    enum Seen {
        InOld,
        InBoth(u32),
        Repeated,
    }
    if old.len() * new.len() <= FEW_PAIRS {
        let only = |list: &[Digest], digest: &Digest| {
            let first = list.iter().position(|it| it == digest)?;
            (!list[first + 1..].contains(digest)).then_some(first)
        };
        return old
            .iter()
            .filter_map(|it| only(new, it).and_then(|to| Some((only(old, it)?, to))))
            .collect();
    }
    let mut seen = HashMap::with_capacity(old.len());
    for digest in old {
        seen.entry(digest).and_modify(|seen| *seen = Seen::Repeated).or_insert(Seen::InOld);
    }
    for (digest, index) in new.iter().zip(0..) {
        if let Some(seen) = seen.get_mut(digest) {
            *seen = if matches!(seen, Seen::InOld) { Seen::InBoth(index) } else { Seen::Repeated };
        }
    }
    let partner = |digest| match seen.get(digest) {
        Some(&Seen::InBoth(index)) => Some(index as usize),
        _ => None,
    };
    old.iter().enumerate().filter_map(|(index, digest)| Some((index, partner(digest)?))).collect()
}

/// Whether `small` stands unbroken in `large`.
pub(crate) fn holds_run(large: &[Digest], small: &[Digest]) -> bool {
    let bytes = |digests: &[Digest]| -> Vec<u8> {
        digests.iter().flat_map(|digest| digest.0.to_le_bytes()).collect()
    };
    small.len() <= large.len() && memchr::memmem::find(&bytes(large), &bytes(small)).is_some()
}

/// A long common subsequence of two lists.
pub(crate) fn common(old: &[Digest], new: &[Digest]) -> Vec<Pair> {
    let mut pairs = Vec::new();
    collect_common(old, new, (0, 0), DIVISIONS, &mut pairs);
    // Among equal siblings, edits in place are likelier than a deletion and an insertion.
    let in_place = || (0..old.len()).filter(|&index| old[index] == new[index]);
    if old.len() == new.len() && in_place().count() >= pairs.len() {
        return in_place().map(|index| (index, index)).collect();
    }
    pairs
}

fn collect_common(old: &[Digest], new: &[Digest], at: Pair, divisions: usize, out: &mut Vec<Pair>) {
    let prefix = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    out.extend((0..prefix).map(|index| (at.0 + index, at.1 + index)));
    let (old, new, at) = (&old[prefix..], &new[prefix..], (at.0 + prefix, at.1 + prefix));
    let suffix = old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count();
    let (old, new) = (&old[..old.len() - suffix], &new[..new.len() - suffix]);
    if old.len() * new.len() <= FEW_PAIRS && !old.iter().any(|it| new.contains(it)) {
        // Nothing is left to pair.
    } else if old.len() + new.len() <= SEARCH_ITEMS {
        out.extend(search(old, new).map(|pair| (at.0 + pair.0, at.1 + pair.1)));
    } else {
        divide(old, new, at, divisions, out);
    }
    out.extend((0..suffix).map(|index| (at.0 + old.len() + index, at.1 + new.len() + index)));
}

fn divide(old: &[Digest], new: &[Digest], at: Pair, divisions: usize, out: &mut Vec<Pair>) {
    let anchors = if divisions > 0 { in_order(&unique_pairs(old, new)) } else { Vec::new() };
    if anchors.is_empty() {
        return search_by_windows(old, new, at, out);
    }
    let mut from = (0, 0);
    for anchor in anchors.into_iter().map(Some).chain([None]) {
        let to = anchor.unwrap_or((old.len(), new.len()));
        let start = (at.0 + from.0, at.1 + from.1);
        collect_common(&old[from.0..to.0], &new[from.1..to.1], start, divisions - 1, out);
        out.extend(anchor.map(|anchor| (at.0 + anchor.0, at.1 + anchor.1)));
        from = (to.0 + 1, to.1 + 1);
    }
}

/// Searches a window at a time, and trusts the first half of what each finds.
fn search_by_windows(old: &[Digest], new: &[Digest], at: Pair, out: &mut Vec<Pair>) {
    let window = SEARCH_ITEMS / 4;
    let mut from = (0, 0);
    while from.0 < old.len() && from.1 < new.len() {
        let to = (old.len().min(from.0 + window), new.len().min(from.1 + window));
        let mut found: Vec<Pair> = search(&old[from.0..to.0], &new[from.1..to.1]).collect();
        if to != (old.len(), new.len()) {
            found.truncate(found.len().div_ceil(2));
        }
        out.extend(found.iter().map(|pair| (at.0 + from.0 + pair.0, at.1 + from.1 + pair.1)));
        let last = found.last().filter(|last| last.0.max(last.1) >= window / 8);
        from = last.map_or(to, |last| (from.0 + last.0 + 1, from.1 + last.1 + 1));
    }
}

fn search(old: &[Digest], new: &[Digest]) -> impl Iterator<Item = Pair> + use<> {
    let mut tokens = HashMap::with_capacity(old.len());
    let mut intern = |digests: &[Digest]| -> Vec<Token> {
        let interned = digests.iter().map(|&digest| {
            let next = Token(tokens.len() as u32);
            *tokens.entry(digest).or_insert(next)
        });
        interned.collect()
    };
    let (before, after) = (intern(old), intern(new));
    let mut diff = Diff::default();
    diff.compute_with(Algorithm::Myers, &before, &after, tokens.len() as u32);
    let kept_old: Vec<usize> = (0..old.len()).filter(|&at| !diff.is_removed(at as u32)).collect();
    kept_old.into_iter().zip((0..new.len()).filter(move |&at| !diff.is_added(at as u32)))
}
