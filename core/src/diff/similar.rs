//! Pairs the nodes that were edited, by place and by likeness.

use foldhash::{HashMap, HashMapExt, HashSet};

use super::likeness::{self, Candidate, Score};
use super::matching::{Hunk, Matching, Row};
use super::sequence::{self, Pair};
use super::window;
use crate::content::digest::Digest;
use crate::content::keys::Keys;
use crate::content::{self, Cut};
use crate::rules::{Occurs, Rules};
use crate::tree::{Kind, Node};

/// What standing in the same hunk adds to a pair's claim.
const NEARNESS: Score = 0.15;
/// From this likeness on, a pair may cross others.
const STRONG: Score = 0.6;
/// A node that grew or shrank beyond likeness is known by keeping so many words of its own.
const KEPT_WORDS: Score = 4.0;

/// How two nodes differ in what names them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Naming {
    Same,
    OtherKey,
    OtherName,
}

impl Naming {
    fn of(old: Node<'_>, new: Node<'_>, keys: &Keys<'_>) -> Option<Self> {
        if old.kind() != new.kind() {
            return None;
        }
        if old.name() != new.name() {
            return matches!(old.kind(), Kind::Branch | Kind::Group).then_some(Self::OtherName);
        }
        // A node that holds another's key in a child took that node in, and is not it.
        let holds = |node: Node<'_>, key: Digest| {
            let mut namesakes = node.children().filter(|child| child.name() == node.name());
            namesakes.any(|child| keys.of(child) == Some(key))
        };
        match (keys.of(old), keys.of(new)) {
            (old, new) if old == new => Some(Self::Same),
            (Some(key), _) if holds(new, key) => None,
            (_, Some(key)) if holds(old, key) => None,
            (Some(_), Some(_)) => Some(Self::OtherKey),
            _ => Some(Self::Same),
        }
    }

    /// The likeness that makes such nodes one, in one hunk or far apart.
    fn threshold(self, is_near: bool) -> Score {
        match (self, is_near) {
            (Self::Same, true) => 0.3,
            (Self::Same, false) => STRONG,
            (Self::OtherKey, true) => 0.5,
            (Self::OtherKey, false) => 0.8,
            (Self::OtherName, true) => STRONG,
            (Self::OtherName, false) => 0.95,
        }
    }
}

pub(super) fn pair(rules: &dyn Rules, matching: &mut Matching<'_>, keys: &Keys<'_>) {
    if !matching.has_free_nodes() {
        return;
    }
    pair_by_key_and_head(matching, keys);
    pair_only_children(rules, matching, keys);
    pair_touched_up(matching, keys);
    if matching.has_free_nodes() {
        pair_by_words(matching, keys);
        matching.hunks().into_iter().for_each(|hunk| pair_in_place(matching, keys, hunk));
    }
}

/// Pairs the nodes whose key repeats, where their other fields tell them apart.
fn pair_by_key_and_head(matching: &mut Matching<'_>, keys: &Keys<'_>) {
    let known = |row: &Row<'_>| -> (Vec<usize>, Vec<Digest>) {
        let nodes = row.free_nodes(row.all()).filter(|(_, node)| !node.fields().is_empty());
        nodes
            .filter_map(|(index, node)| Some((index, keys.of(node)?.and(Digest::of_head(node)))))
            .unzip()
    };
    let olds = known(&matching.old);
    if olds.0.is_empty() {
        return;
    }
    let news = known(&matching.new);
    for (old, new) in sequence::unique_pairs(&olds.1, &news.1) {
        matching.link(olds.0[old], news.0[new]);
    }
}

/// Pairs the two nodes of a hunk that has no others, if they differ in one small stretch.
fn pair_touched_up(matching: &mut Matching<'_>, keys: &Keys<'_>) {
    for hunk in matching.hunks().into_iter().filter(|it| it.old.len() == 1 && it.new.len() == 1) {
        let (old, new) = (hunk.old.start, hunk.new.start);
        let texts = (matching.old.text(old), matching.new.text(new));
        if matching.old.is_free(old)
            && matching.new.is_free(new)
            && window::common_ends(texts.0, texts.1) * 5 >= texts.0.len().max(texts.1.len()) * 4
            && has_same_naming(matching, keys, (old, new))
        {
            matching.guess(old, new);
        }
    }
}

/// For each item of the two versions, the number of the hunk that it stands in.
fn hunk_numbers(matching: &Matching<'_>) -> (Vec<usize>, Vec<usize>) {
    let mut numbers = (vec![0; matching.old.items.len()], vec![0; matching.new.items.len()]);
    for (hunk, number) in matching.hunks().into_iter().zip(1..) {
        numbers.0[hunk.old].fill(number);
        numbers.1[hunk.new].fill(number);
    }
    numbers
}

fn pair_by_words(matching: &mut Matching<'_>, keys: &Keys<'_>) {
    let (olds, old_nodes): (Vec<_>, Vec<_>) = matching.old.free_nodes(matching.old.all()).unzip();
    let (news, new_nodes): (Vec<_>, Vec<_>) = matching.new.free_nodes(matching.new.all()).unzip();
    let background = likeness::background(matching.old.parent, &old_nodes);
    let mut candidates = likeness::candidates(&old_nodes, &new_nodes, &background);
    for candidate in &mut candidates {
        (candidate.old, candidate.new) = (olds[candidate.old], news[candidate.new]);
    }
    pair_rows_in_place(matching, keys, &candidates);
    for least in [STRONG, 0.0] {
        let numbers = hunk_numbers(matching);
        let is_near = |it: &Candidate| numbers.0[it.old] == numbers.1[it.new];
        let claim = |it: &Candidate| it.score + if is_near(it) { NEARNESS } else { 0.0 };
        candidates.sort_by(|left, right| claim(right).total_cmp(&claim(left)));
        let mut taken: Vec<Pair> = Vec::new();
        for it in candidates.iter().filter(|it| it.score >= least) {
            if matching.old.is_free(it.old)
                && matching.new.is_free(it.new)
                && let Some((old, new)) = matching.nodes(it.old, it.new)
                && let Some(naming) = Naming::of(old, new, keys)
                && (it.score >= naming.threshold(is_near(it))
                    || naming == Naming::Same
                        && is_near(it)
                        && it.cover >= STRONG
                        && it.shared >= KEPT_WORDS)
                && (is_near(it) || it.shared >= 1.0)
            {
                matching.guess(it.old, it.new);
                taken.push((it.old, it.new));
            }
        }
        if least < STRONG {
            taken.sort_unstable();
            taken.iter().for_each(|pair| matching.unlink(pair.0, pair.1));
            sequence::in_order(&taken).iter().for_each(|pair| matching.guess(pair.0, pair.1));
        }
    }
}

/// Pairs a whole hunk in place if each node has most of the one there. Containers that traded
/// children may each be more like a neighbour, which would leave one of them unpaired.
fn pair_rows_in_place(matching: &mut Matching<'_>, keys: &Keys<'_>, candidates: &[Candidate]) {
    let covering = candidates.iter().filter(|it| it.cover >= STRONG && it.shared >= KEPT_WORDS);
    let covering: HashSet<Pair> = covering.map(|it| (it.old, it.new)).collect();
    for hunk in matching.hunks().into_iter().filter(|hunk| hunk.old.len() == hunk.new.len()) {
        let pairs = || hunk.old.clone().zip(hunk.new.clone());
        if pairs().all(|pair| covering.contains(&pair) && has_same_naming(matching, keys, pair)) {
            pairs().for_each(|pair| matching.guess(pair.0, pair.1));
        }
    }
}

fn has_same_naming(matching: &Matching<'_>, keys: &Keys<'_>, (old, new): Pair) -> bool {
    let nodes = matching.nodes(old, new);
    nodes.and_then(|(old, new)| Naming::of(old, new, keys)) == Some(Naming::Same)
}

/// Pairs a node that is the only one of its name in both versions, whatever it holds.
fn pair_only_children(rules: &dyn Rules, matching: &mut Matching<'_>, keys: &Keys<'_>) {
    let names: HashSet<&str> =
        matching.old.free_nodes(matching.old.all()).map(|(_, node)| node.name()).collect();
    let mut counts = HashMap::<&str, usize>::new();
    for child in matching.old.parent.children().chain(matching.new.parent.children()) {
        if names.contains(child.name()) {
            *counts.entry(child.name()).or_default() += 1;
        }
    }
    let is_prose = matching.cut == Cut::Words && content::has_text(matching.old.parent);
    let only = |row: &Row<'_>| -> (Vec<usize>, Vec<Digest>) {
        let nodes = row.free_nodes(row.all()).filter(|(_, node)| {
            counts.get(node.name()) == Some(&2)
                && node.kind() != Kind::Remark
                && !is_prose
                && rules.level(*node).occurs != Some(Occurs::Many)
        });
        nodes.map(|(index, node)| (index, Digest::of_bytes(node.name()))).unzip()
    };
    let (olds, news) = (only(&matching.old), only(&matching.new));
    for (old, new) in sequence::unique_pairs(&olds.1, &news.1) {
        if has_same_naming(matching, keys, (olds.0[old], news.0[new])) {
            matching.guess(olds.0[old], news.0[new]);
        }
    }
}

/// Pairs in order the nodes of a name that a hunk has as often in one version as in the other.
fn pair_in_place(matching: &mut Matching<'_>, keys: &Keys<'_>, hunk: Hunk) {
    let mut namesakes = HashMap::<&str, [Vec<usize>; 2]>::new();
    for (version, row, range) in [(0, &matching.old, hunk.old), (1, &matching.new, hunk.new)] {
        for (index, node) in row.free_nodes(range) {
            namesakes.entry(node.name()).or_default()[version].push(index);
        }
    }
    let mut pairs: Vec<Pair> = (namesakes.into_values())
        .filter(|[olds, news]| olds.len() == news.len())
        .flat_map(|[olds, news]| olds.into_iter().zip(news))
        .filter(|&pair| has_same_naming(matching, keys, pair))
        .filter(|pair| matching.nodes(pair.0, pair.1).is_some_and(|it| keeps_its_parts(it.0, it.1)))
        .collect();
    pairs.sort_unstable();
    sequence::in_order(&pairs).into_iter().for_each(|pair| matching.guess(pair.0, pair.1));
}

/// Whether at most one, or at most half, of a node's fields, children and text changed. A node
/// that changed more is a replacement, onto which another side's edits must not be carried.
fn keeps_its_parts(old: Node<'_>, new: Node<'_>) -> bool {
    let parts = |node: Node<'_>| -> HashSet<Digest> {
        let fields = Digest::of_fields(node);
        match content::has_text(node) {
            true => fields.chain([Digest::of_content(node)]).collect(),
            false => fields.chain(node.children().map(Digest::of_node)).collect(),
        }
    };
    let (old, new) = (parts(old), parts(new));
    let lost = old.difference(&new).count();
    lost <= 1 || lost * 2 <= old.len()
}
