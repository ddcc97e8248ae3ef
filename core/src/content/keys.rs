//! Finds what identifies a node among its siblings.

use std::sync::OnceLock;

use foldhash::{HashMap, HashMapExt};
use smallvec::SmallVec;

use super::digest::Digest;
use crate::rules::{Key, Occurs, Rules};
use crate::tree::{Kind, Node};

/// How many siblings are read to learn which fields tell them apart.
const SAMPLE: usize = 24;
/// How many children are searched for an identifier.
const CLUE_CHILDREN: usize = 8;
/// A longer text is no identifier.
const CLUE_BYTES: usize = 256;

/// How much a name looks like an identifier; lower is better. Fields come before children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Field(u8),
    Child(u8),
}

/// A value that may identify a node.
#[derive(Clone, Copy)]
struct Clue<'d> {
    rank: Rank,
    name: &'d str,
    value: &'d str,
}

/// The clues of `node`, the best first.
fn clues(node: Node<'_>) -> SmallVec<[Clue<'_>; 2]> {
    let (format, head) = (node.document().format(), node.head());
    let mut clues = SmallVec::<[Clue<'_>; 2]>::new();
    for field in node.fields().iter() {
        let name = field.name(head);
        if let Some(rank) = format.key_rank(name) {
            clues.push(Clue { rank: Rank::Field(rank), name, value: field.value(head) });
        }
    }
    if clues.is_empty() && node.kind() == Kind::Branch {
        for child in node.children().take(CLUE_CHILDREN) {
            if child.kind() == Kind::Branch
                && child.children().next().is_none()
                && (1..=CLUE_BYTES).contains(&child.inner_text().len())
                && let Some(rank) = format.key_rank(child.name())
            {
                let (name, value) = (child.name(), child.inner_text());
                clues.push(Clue { rank: Rank::Child(rank), name, value });
            }
        }
        // A name in running text does not identify it.
        if !clues.is_empty() && super::has_text(node) {
            clues.clear();
        }
    }
    clues.sort_by_key(|clue| clue.rank);
    clues
}

/// The digest of the clues of `node` that are no worse than `worst`.
fn combine(node: Node<'_>, clues: &[Clue<'_>], worst: Rank) -> Option<Digest> {
    let taken = clues.iter().take_while(|clue| clue.rank <= worst);
    let sum = taken
        .map(|clue| Digest::of_text(node.document(), clue.value).and_bytes(clue.name))
        .reduce(Digest::beside)?;
    Some(sum.and_bytes(node.name()))
}

/// The key that the schema or the format states: `Some(None)` if it states that there is none.
fn stated(rules: &dyn Rules, node: Node<'_>) -> Option<Option<Digest>> {
    let named = |key: &str| Some(Some(Digest::of_bytes(key).and_bytes(node.name())));
    match rules.key(node) {
        Key::Value(key) => named(&key),
        _ if rules.level(node).occurs == Some(Occurs::Once) => named(""),
        Key::Absent => Some(None),
        Key::Inferred => named(&node.document().format().key(node)?),
    }
}

/// The key of `node` as far as the node alone can tell.
pub(crate) fn apparent(rules: &dyn Rules, node: Node<'_>) -> Option<Digest> {
    stated(rules, node).unwrap_or_else(|| {
        let clues = clues(node);
        combine(node, &clues, clues.first()?.rank)
    })
}

/// The key of `node`, unless that is only its name, which tells nothing under another parent.
pub(crate) fn portable(rules: &dyn Rules, node: Node<'_>) -> Option<Digest> {
    apparent(rules, node).filter(|&key| key != Digest::of_bytes("").and_bytes(node.name()))
}

/// The key of `node` in words, for paths, for messages and for sorting.
pub(crate) fn label(rules: &dyn Rules, node: Node<'_>) -> Option<String> {
    match rules.key(node) {
        Key::Value(key) => Some(key),
        Key::Absent => None,
        Key::Inferred => node.document().format().key(node).map(Into::into).or_else(|| {
            let clues = clues(node);
            let best = clues.first()?.rank;
            let values = clues.iter().filter(|clue| clue.rank == best);
            Some(values.map(|clue| clue.value.trim()).collect::<Vec<_>>().join(" "))
        }),
    }
}

/// The keys of the children of one node, in all its versions.
pub(crate) struct Keys<'d> {
    rules: &'d dyn Rules,
    parents: Vec<Node<'d>>,
    /// For names whose best clue repeats: how many clues it takes, if any number is enough. It is
    /// learnt when the first key has to be inferred.
    needed: OnceLock<HashMap<Digest, Option<Rank>>>,
}

impl<'d> Keys<'d> {
    pub fn among(rules: &'d dyn Rules, parents: impl IntoIterator<Item = Node<'d>>) -> Self {
        Self { rules, parents: parents.into_iter().collect(), needed: OnceLock::new() }
    }

    /// The key of a child, its name included. It may still repeat.
    pub fn of(&self, node: Node<'_>) -> Option<Digest> {
        stated(self.rules, node).unwrap_or_else(|| {
            let clues = clues(node);
            let best = clues.first()?.rank;
            let needed = Some(self.needed.get_or_init(|| self.learn())).filter(|it| !it.is_empty());
            let needed = needed.and_then(|it| it.get(&Digest::of_bytes(node.name())));
            combine(node, &clues, needed.map_or(Some(best), |worst| *worst)?)
        })
    }

    fn learn(&self) -> HashMap<Digest, Option<Rank>> {
        let mut needed = HashMap::new();
        let mut earlier = "";
        for parent in &self.parents {
            let Some(last) = parent.children().take(SAMPLE).skip(1).last() else { continue };
            let text = &parent.document().text()[parent.inner_range().start..last.range().end];
            // Versions mostly start alike, and then have the same to teach.
            if std::mem::replace(&mut earlier, text) == text {
                continue;
            }
            let mut sample: SmallVec<[_; SAMPLE]> =
                parent.children().take(SAMPLE).map(|child| (child.name(), child)).collect();
            sample.sort_unstable_by_key(|&(name, _)| (name.len(), name));
            for namesakes in sample.chunk_by(|left, right| left.0 == right.0) {
                let tell_apart = |worst: Option<Rank>| {
                    let key = |&(_, child): &(&str, Node<'_>)| {
                        let clues = clues(child);
                        combine(child, &clues, worst.or(Some(clues.first()?.rank))?)
                    };
                    let mut keys: SmallVec<[_; SAMPLE]> =
                        namesakes.iter().filter_map(key).collect();
                    keys.sort_unstable();
                    // A stray repeat does not unmake a key.
                    keys.chunk_by(Digest::eq).count() * 5 >= keys.len() * 4
                };
                if namesakes.len() > 1 && !tell_apart(None) {
                    let enough = Some(Rank::Child(u8::MAX)).filter(|&all| tell_apart(Some(all)));
                    let known = needed.entry(Digest::of_bytes(namesakes[0].0)).or_insert(enough);
                    *known = known.and(enough);
                }
            }
        }
        needed
    }
}
