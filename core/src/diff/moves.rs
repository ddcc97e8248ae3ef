//! Finds the nodes that changed parents, among all that a log deletes and inserts.

use foldhash::{HashMap, HashMapExt, HashSet};

use super::likeness::{self, Score};
use super::vocabulary::Words;
use super::{Differ, sequence};
use crate::content::digest::Digest;
use crate::content::keys;
use crate::log::{Move, NodeLog, Op, Reach};
use crate::tree::{Document, Kind, Node, NodeId};
use crate::work;

/// How often the logs of moved nodes are searched for further moves.
const ROUNDS: usize = 3;
/// How far below a deleted or inserted node its parts are looked for.
const DEPTH: usize = 4;
/// More loose nodes than this are paired only where they are equal.
const COMPARED_NODES: usize = 4000;
/// The likeness at which an edited node is known under another parent, without and with a key.
const ALIKE: Score = 0.75;
const ALIKE_KEYED: Score = 0.5;
/// How many words of its own an edited node without a key must have kept.
const OWN_WORDS: Score = 3.0;

/// A node inside a deletion or an insertion.
#[derive(Clone, Copy)]
struct Loose<'d> {
    node: Node<'d>,
    /// How many deleted or inserted nodes hold it.
    depth: usize,
    /// The base node whose log has the run, and the run's place there.
    list: NodeId,
    slot: u32,
}

/// The loose nodes of one version.
#[derive(Default)]
struct Pool<'d> {
    loose: Vec<Loose<'d>>,
    /// Nodes that are part of a move.
    moved: HashSet<NodeId>,
    /// Nodes that hold such a node, and so cannot move whole.
    holders: HashSet<NodeId>,
}

impl<'d> Pool<'d> {
    fn add(&mut self, loose: Loose<'d>) {
        if self.moved.contains(&loose.node.id()) {
            return;
        }
        self.loose.push(loose);
        // The two halves of a pair mean nothing apart.
        if loose.depth < DEPTH && loose.node.kind() != Kind::Pair {
            for node in loose.node.children() {
                self.add(Loose { node, depth: loose.depth + 1, ..loose });
            }
        }
    }

    fn is_free(&self, loose: Loose<'_>) -> bool {
        let mut lineage =
            std::iter::once(loose.node).chain(loose.node.ancestors().take(loose.depth));
        !self.holders.contains(&loose.node.id()) && !lineage.any(|it| self.moved.contains(&it.id()))
    }

    fn take(&mut self, loose: Loose<'_>) {
        self.moved.insert(loose.node.id());
        self.holders.extend(loose.node.ancestors().take(loose.depth).map(Node::id));
    }

    fn free(&self) -> Vec<Loose<'d>> {
        let mut free: Vec<_> = self.loose.iter().copied().filter(|&it| self.is_free(it)).collect();
        free.sort_by_key(|loose| loose.node.id());
        free
    }
}

struct Finder<'d> {
    differ: Differ<'d>,
    base: &'d Document<'d>,
    side: &'d Document<'d>,
    deleted: Pool<'d>,
    inserted: Pool<'d>,
    moves: Vec<Move>,
    rekeyed: Vec<(NodeId, NodeId)>,
}

/// All the moves of the side whose log is `root`, the reorders that it holds included, and the
/// nodes that got another key.
pub(super) fn find(
    differ: Differ<'_>,
    base: &Document<'_>,
    side: &Document<'_>,
    root: &mut NodeLog,
) -> (Vec<Move>, Vec<(NodeId, NodeId)>) {
    let (deleted, inserted) = (Pool::default(), Pool::default());
    let mut finder =
        Finder { differ, base, side, deleted, inserted, moves: Vec::new(), rekeyed: Vec::new() };
    finder.gather(root);
    let mut gathered = finder.gather_moved(0);
    for _ in 0..ROUNDS {
        if finder.deleted.loose.is_empty() || finder.inserted.loose.is_empty() {
            break;
        }
        finder.pair_loose();
        let loose = (finder.deleted.loose.len(), finder.inserted.loose.len());
        gathered = finder.gather_moved(gathered);
        if loose == (finder.deleted.loose.len(), finder.inserted.loose.len()) {
            break;
        }
    }
    (finder.moves, finder.rekeyed)
}

impl<'d> Finder<'d> {
    /// Takes the reorders out of `root` and the logs below, and notes what they delete and insert.
    fn gather(&mut self, root: &mut NodeLog) {
        let mut pending = vec![root];
        while let Some(log) = pending.pop() {
            self.rekeyed.extend(log.is_rekeyed.then_some((log.old, log.new)));
            if log.is_shallow {
                continue;
            }
            let reorders = log.rare.as_mut().map(|rare| std::mem::take(&mut rare.reorders));
            let reorders = reorders.unwrap_or_default();
            let mut reordered_old: Vec<NodeId> = reorders.iter().map(|it| it.old).collect();
            reordered_old.sort_unstable();
            let (old, new, list) = (self.base.node(log.old), self.side.node(log.new), log.old);
            for run in &mut log.runs {
                let loose = |node| Loose { node, depth: 0, list, slot: run.old.start };
                match &mut run.op {
                    Op::Edit(log) => pending.push(log),
                    Op::Delete(..) => (old.outermost_in(run.old))
                        .filter(|node| reordered_old.binary_search(&node.id()).is_err())
                        .for_each(|node| self.deleted.add(loose(node))),
                    Op::Insert(..) => (new.outermost_in(run.new))
                        .filter(|node| {
                            reorders.binary_search_by_key(&node.id(), |it| it.new).is_err()
                        })
                        .for_each(|node| self.inserted.add(loose(node))),
                    _ => {}
                }
            }
            self.moves.extend(reorders);
        }
    }

    /// Gathers from the logs of the moves from `next` on, and says how many are done.
    fn gather_moved(&mut self, mut next: usize) -> usize {
        while let Some(moved) = self.moves.get_mut(next) {
            if let Some(mut log) = moved.log.take() {
                self.gather(&mut log);
                self.moves[next].log = Some(log);
            }
            next += 1;
        }
        next
    }

    fn pair_loose(&mut self) {
        let (olds, news) = (self.deleted.free(), self.inserted.free());
        let mut pairs = match self.differ.provenance {
            Some(provenance) => {
                let by_id: HashMap<_, _> = olds.iter().map(|old| (old.node.id(), *old)).collect();
                let source = |new: &Loose<'d>| {
                    Some((*by_id.get(&provenance.source(self.base, new.node)?.id())?, *new))
                };
                news.iter().filter_map(source).collect()
            }
            None => [equal_pairs(&olds, &news), self.alike_pairs(&olds, &news)].concat(),
        };
        // A node that moved whole takes its parts along.
        pairs.sort_by_key(|(old, new)| old.depth + new.depth);
        pairs.retain(|&(old, new)| {
            let is_free = self.deleted.is_free(old) && self.inserted.is_free(new);
            if is_free {
                self.deleted.take(old);
                self.inserted.take(new);
            }
            is_free
        });
        let bytes = pairs.iter().map(|(old, _)| old.node.text().len()).sum();
        self.moves.extend(work::map(&pairs, bytes, |(old, new)| Move {
            old: old.node.id(),
            new: new.node.id(),
            log: self.differ.nested(old.node, new.node).map(Box::new),
            into: new.list,
            slot: new.slot,
            reach: Reach::Across,
        }));
    }

    fn alike_pairs(&self, olds: &[Loose<'d>], news: &[Loose<'d>]) -> Vec<(Loose<'d>, Loose<'d>)> {
        let comparable = |pool: &[Loose<'d>],
                          others: &[Loose<'d>]|
         -> (Vec<Loose<'d>>, Vec<Node<'d>>) {
            let names: HashSet<&str> = others.iter().map(|loose| loose.node.name()).collect();
            let outer = pool.iter().filter(|it| it.depth <= 2 && names.contains(it.node.name()));
            outer.map(|&loose| (loose, loose.node)).unzip()
        };
        if olds.len() + news.len() > COMPARED_NODES {
            return Vec::new();
        }
        let ((olds, old_nodes), (news, new_nodes)) =
            (comparable(olds, news), comparable(news, olds));
        let rules = self.differ.rules;
        let mut pairs = Vec::new();
        // Each name apart: a node shares all its words with those around it.
        let mut names: Vec<&str> = old_nodes.iter().map(|node| node.name()).collect();
        names.sort_unstable();
        names.dedup();
        for name in names {
            let named = |nodes: &[Node<'d>]| -> (Vec<usize>, Vec<Node<'d>>) {
                nodes.iter().copied().enumerate().filter(|(_, node)| node.name() == name).unzip()
            };
            let ((old_indices, old_nodes), (new_indices, new_nodes)) =
                (named(&old_nodes), named(&new_nodes));
            let parent = old_nodes.first().and_then(|node| node.parent());
            let background = parent.map_or(Vec::new(), |it| likeness::background(it, &old_nodes));
            let mut candidates = likeness::candidates(&old_nodes, &new_nodes, &background);
            candidates.retain(|it| it.score >= ALIKE_KEYED && it.shared >= 1.0);
            candidates.retain(|it| {
                let (old, new) = (olds[old_indices[it.old]], news[new_indices[it.new]]);
                let is_alike =
                    match (keys::portable(rules, old.node), keys::portable(rules, new.node)) {
                        (Some(old), Some(new)) => old == new,
                        _ => it.score >= ALIKE && it.shared >= OWN_WORDS,
                    };
                is_alike && may_be_one(old, new)
            });
            let mut claims = [HashMap::<usize, u32>::new(), HashMap::new()];
            for it in &candidates {
                *claims[0].entry(it.old).or_default() += 1;
                *claims[1].entry(it.new).or_default() += 1;
            }
            let sole = candidates.iter().filter(|it| claims[0][&it.old] + claims[1][&it.new] == 2);
            pairs.extend(sole.map(|it| (olds[old_indices[it.old]], news[new_indices[it.new]])));
        }
        pairs
    }
}

/// A part of a deleted node that turns up as a part of an inserted one is a lookalike, as a rule.
fn may_be_one(old: Loose<'_>, new: Loose<'_>) -> bool {
    let is_record = |node: Node<'_>| node.children().nth(1).is_some() || Words::of(node).len() >= 8;
    old.node.kind() == new.node.kind() && (old.depth == 0 || new.depth == 0 || is_record(old.node))
}

fn equal_pairs<'d>(olds: &[Loose<'d>], news: &[Loose<'d>]) -> Vec<(Loose<'d>, Loose<'d>)> {
    let digests = |pool: &[Loose<'d>]| {
        let bytes = pool.iter().map(|loose| loose.node.text().len()).sum();
        work::map(pool, bytes, |loose| Digest::of_node(loose.node))
    };
    let pairs = sequence::unique_pairs(&digests(olds), &digests(news)).into_iter();
    pairs
        .map(|(old, new)| (olds[old], news[new]))
        .filter(|&(old, new)| may_be_one(old, new) && is_distinctive(old, new))
        .collect()
}

/// Whether a node says enough for a copy under another parent to be the same node. A flag that
/// was cleared on one record and set on another did not move.
fn is_distinctive(old: Loose<'_>, new: Loose<'_>) -> bool {
    let node = old.node;
    let words = Words::of(node).len();
    let has_namesakes = |node: Node<'_>| {
        let siblings = node.parent().into_iter().flat_map(Node::children).take(64);
        siblings.filter(|sibling| sibling.name() == node.name()).nth(1).is_some()
    };
    let is_keyed = || keys::apparent(&crate::rules::DefaultRules, node).is_some();
    words >= 3 || words > 0 && (is_keyed() || has_namesakes(node) || has_namesakes(new.node))
}
