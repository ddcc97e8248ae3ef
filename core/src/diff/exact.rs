//! Pairs the items that have the same bytes, the same key or the same content.

use foldhash::{HashMap, HashMapExt};

use super::matching::{Hunk, Matching, Row};
use super::restructure::{Opening, may_wrap};
use super::sequence::{self, Pair};
use super::window;
use crate::content::digest::Digest;
use crate::content::keys::Keys;
use crate::content::{Cut, Item, Part};
use crate::tree::{Document, Kind, Node};
use crate::work;

/// A node of this size is told by its bytes, since reading its content would cost more.
const LARGE_NODE: u32 = 2048;
/// How much of each end of a node is hashed to look for its copy.
const GLANCE_BYTES: usize = 240;
/// About how many children of two large nodes are compared to see whether they are one.
const SAMPLED_CHILDREN: usize = 6;

pub(super) fn pair(matching: &mut Matching<'_>, keys: &Keys<'_>, openings: &[Opening]) {
    // In prose the words decide the order; elsewhere the nodes that are unmistakable.
    let is_prose = matching.has_text();
    if !is_prose {
        pair_copies(matching);
    }
    if [&matching.old, &matching.new].iter().any(|row| row.free(row.all()).next().is_none()) {
        return;
    }
    let kept_tags: HashMap<_, _> = openings.iter().flat_map(Opening::kept_tags).collect();
    let old = identities(&matching.old, matching.cut, keys, |tag| (0, tag));
    let new = identities(&matching.new, matching.cut, keys, |tag| {
        kept_tags.get(&tag).map_or((1, tag), |&old| (0, old))
    });
    if !is_prose {
        pair_unique(matching, &old, &new);
    }
    pair_within_hunks(matching, &old, &new);
    if is_prose {
        pair_unique(matching, &old, &new);
    }
    slide_down(matching, &old, &new);
    pair_large_lookalikes(matching);
    pair_large_by_head(matching, keys);
    pair_reordered_repeats(matching, &old, &new);
}

/// Pairs the nodes whose bytes stand once in each version, which spares reading them.
fn pair_copies(matching: &mut Matching<'_>) {
    let hashed = |row: &Row<'_>| -> (Vec<usize>, Vec<Digest>) {
        let nodes: Vec<usize> = row.free_nodes(row.all()).map(|(index, _)| index).collect();
        let bytes = nodes.len() * GLANCE_BYTES;
        let digests =
            work::map(&nodes, bytes, |&index| Digest::of_ends(row.text(index), GLANCE_BYTES));
        (nodes, digests)
    };
    let (olds, news) = (hashed(&matching.old), hashed(&matching.new));
    for (old, new) in sequence::unique_pairs(&olds.1, &news.1) {
        matching.link_copies(olds.0[old], news.0[new]);
    }
}

/// What tells an item from its siblings: its key if it has one, else its content.
pub(super) fn identity(document: &Document<'_>, item: Item, cut: Cut, keys: &Keys<'_>) -> Digest {
    let node = item.node().map(|id| document.node(id));
    node.and_then(|node| keys.of(node)).unwrap_or_else(|| keyless_identity(document, item, cut))
}

fn keyless_identity(document: &Document<'_>, item: Item, cut: Cut) -> Digest {
    match item.node() {
        Some(_) if item.span.len() >= LARGE_NODE => Digest::of_bytes(item.span.of(document.text())),
        _ => Digest::of_item(document, item, cut),
    }
}

/// The identities of the free items. `owner` says whose tag a tag is: the base's or the side's.
fn identities(
    row: &Row<'_>,
    cut: Cut,
    keys: &Keys<'_>,
    owner: impl Fn(Part) -> (u8, Part) + Sync,
) -> Vec<Digest> {
    let document = row.parent.document();
    let free: Vec<usize> = row.free(row.all()).collect();
    let bytes = free.iter().map(|&index| row.items[index].span.len() as usize).sum();
    let found = work::map(&free, bytes, |&index| match row.items[index] {
        item if item.is_tag() => (Digest::of_bytes(&format!("\0{:?}", owner(item.part))), false),
        item => match row.node(index).and_then(|node| keys.of(node)) {
            Some(key) => (key, true),
            None => (keyless_identity(document, item, cut), false),
        },
    });
    let mut repeats = HashMap::with_capacity(found.iter().filter(|found| found.1).count());
    for (key, _) in found.iter().filter(|found| found.1) {
        repeats.entry(*key).and_modify(|repeated| *repeated = true).or_insert(false);
    }
    let any_repeats = repeats.values().any(|&repeated| repeated);
    let mut identities = vec![Digest::default(); row.items.len()];
    for (&index, (identity, is_key)) in free.iter().zip(found) {
        let is_repeated = any_repeats && is_key && repeats[&identity];
        identities[index] =
            if is_repeated { keyless_identity(document, row.items[index], cut) } else { identity };
    }
    identities
}

fn pick(identities: &[Digest], indices: &[usize]) -> Vec<Digest> {
    indices.iter().map(|&index| identities[index]).collect()
}

/// Pairs the free nodes and tags whose identity stands once in each version, wherever they are.
fn pair_unique(matching: &mut Matching<'_>, old: &[Digest], new: &[Digest]) {
    let is_prose = matching.has_text();
    let marked = |row: &Row<'_>| -> Vec<usize> {
        row.free(row.all()).filter(|&index| row.items[index].part != Part::Text).collect()
    };
    let (olds, news) = (marked(&matching.old), marked(&matching.new));
    for (in_old, in_new) in sequence::unique_pairs(&pick(old, &olds), &pick(new, &news)) {
        let (in_old, in_new) = (olds[in_old], news[in_new]);
        if matching.old.node(in_old).is_none_or(|node| is_telling(node, is_prose)) {
            matching.link(in_old, in_new);
        }
    }
}

/// Whether a node says enough to be known again elsewhere in its list.
fn is_telling(node: Node<'_>, is_prose: bool) -> bool {
    !is_prose || !node.inner().is_empty() || !node.fields().is_empty()
}

fn pair_within_hunks(matching: &mut Matching<'_>, old: &[Digest], new: &[Digest]) {
    for hunk in matching.hunks() {
        let olds: Vec<usize> = matching.old.free(hunk.old).collect();
        let news: Vec<usize> = matching.new.free(hunk.new).collect();
        if !olds.is_empty() && !news.is_empty() {
            for pair in sequence::common(&pick(old, &olds), &pick(new, &news)) {
                matching.link(olds[pair.0], news[pair.1]);
            }
        }
    }
}

/// Moves each lone insertion or deletion as far down as equal items allow, so that sides which
/// made the same one agree on its place.
fn slide_down(matching: &mut Matching<'_>, old: &[Digest], new: &[Digest]) {
    let mut settled = 0;
    for Hunk { old: mut olds, new: mut news } in matching.hunks() {
        while olds.start >= settled
            && olds.end < old.len()
            && matching.old.partner(olds.end) == Some(news.end)
            && olds.is_empty() != news.is_empty()
        {
            let (row, identities, range) = match olds.is_empty() {
                true => (&matching.new, new, &news),
                false => (&matching.old, old, &olds),
            };
            if !row.is_free(range.start) || identities[range.start] != identities[range.end] {
                break;
            }
            matching.unlink(olds.end, news.end);
            matching.link(olds.start, news.start);
            (olds, news) = (olds.start + 1..olds.end + 1, news.start + 1..news.end + 1);
        }
        settled = olds.end + 1;
    }
}

/// Pairs large nodes in place where most of their bytes are equal, without reading them.
fn pair_large_lookalikes(matching: &mut Matching<'_>) {
    for hunk in matching.hunks().into_iter().filter(|hunk| hunk.old.len() == hunk.new.len()) {
        let pairs: Vec<Pair> = hunk.old.zip(hunk.new).collect();
        let bytes = pairs.iter().map(|pair| matching.old.text(pair.0).len()).sum();
        let alike = work::map(&pairs, bytes, |&(old, new)| {
            matching.old.is_free(old)
                && matching.new.is_free(new)
                && matching.nodes(old, new).is_some_and(|(old, new)| look_alike(old, new))
        });
        for (&(old, new), _) in pairs.iter().zip(alike).filter(|(_, alike)| *alike) {
            matching.guess(old, new);
        }
    }
}

fn look_alike(old: Node<'_>, new: Node<'_>) -> bool {
    if old.whole().len() < LARGE_NODE || old.head() != new.head() || old.name() != new.name() {
        return false;
    }
    let step = old.children().count().div_ceil(SAMPLED_CHILDREN).max(1);
    let (mut shared, mut compared) = (0, 0);
    for (old, new) in old.children().zip(new.children()).step_by(step) {
        shared += window::common_ends(old.text(), new.text());
        compared += old.text().len().max(new.text().len());
    }
    let sizes = [old.text().len(), new.text().len()];
    compared > 0 && shared * 4 >= compared * 3 && sizes[0].abs_diff(sizes[1]) * 4 <= sizes[0]
}

/// Pairs large nodes whose head has fields and stands once in each version of the list, without
/// reading them. Such a head is as good as a key.
fn pair_large_by_head(matching: &mut Matching<'_>, keys: &Keys<'_>) {
    let is_large = |node: &Node<'_>| node.whole().len() >= LARGE_NODE;
    let mut waiting = HashMap::<&str, [(Option<usize>, usize); 2]>::new();
    for (version, row) in [&matching.old, &matching.new].into_iter().enumerate() {
        for (index, node) in row.free_nodes(row.all()).filter(|it| is_large(&it.1)) {
            waiting.entry(node.head()).or_default()[version].0 = Some(index);
        }
    }
    waiting.retain(|_, [old, new]| old.0.and(new.0).is_some());
    if waiting.is_empty() {
        return;
    }
    for (version, row) in [&matching.old, &matching.new].into_iter().enumerate() {
        for child in row.parent.children() {
            waiting.entry(child.head()).and_modify(|found| found[version].1 += 1);
        }
    }
    for found in waiting.into_values() {
        if let [(Some(old), 1), (Some(new), 1)] = found
            && let Some((was, is)) = matching.nodes(old, new)
            && !was.fields().is_empty()
            && !may_wrap(was, is)
            && !may_wrap(is, was)
            && keys.of(was) == keys.of(is)
        {
            matching.guess(old, new);
        }
    }
}

/// Pairs, in order, equal nodes that repeat and were reordered.
fn pair_reordered_repeats(matching: &mut Matching<'_>, old: &[Digest], new: &[Digest]) {
    if !matching.has_free_nodes() {
        return;
    }
    let is_prose = matching.has_text();
    let mut waiting = HashMap::<Digest, [Vec<usize>; 2]>::new();
    for (version, row, identities) in [(0, &matching.old, old), (1, &matching.new, new)] {
        for (index, node) in row.free_nodes(row.all()) {
            if node.kind() != Kind::Remark && is_telling(node, is_prose) {
                waiting.entry(identities[index]).or_default()[version].push(index);
            }
        }
    }
    for [olds, news] in waiting.into_values().filter(|[olds, news]| olds.len() == news.len()) {
        olds.into_iter().zip(news).for_each(|(old, new)| matching.link(old, new));
    }
}
