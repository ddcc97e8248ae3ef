//! How alike nodes are, by the words that they share.

use foldhash::{HashMap, HashMapExt};

use super::vocabulary::Words;
use crate::tree::Node;
use crate::work;

/// A word that more candidates share than this suggests no pair.
const COMMON: u32 = 48;
/// How many partners are kept for each new node.
const SHORTLIST: usize = 4;
/// About how many bytes of a node are read as words; larger nodes are sampled.
const SAMPLED_BYTES: usize = 1 << 13;

/// How many siblings are read to learn what is boilerplate, and a size that they may always have.
const BACKGROUND: usize = 12;
const BACKGROUND_BYTES: usize = 1024;

/// Into how many batches the new nodes are divided at most. Each has a tally of all the old ones.
const BATCHES: usize = 64;

/// A share from 0 to 1.
pub(crate) type Score = f32;

/// Dice's coefficient.
pub(super) fn of(one: &Words, other: &Words) -> Score {
    2.0 * one.shared(other) as Score / (one.len() + other.len()).max(1) as Score
}

/// A pair of nodes that share words.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub old: usize,
    pub new: usize,
    pub score: Score,
    /// How much of the smaller one the larger one has.
    pub cover: Score,
    /// The weight of what they share; a word that no other node has counts 1.
    pub shared: Score,
}

/// The likeliest partners among `olds` of each of `news`. A word counts the less, the more nodes
/// have it, so that records are not alike by their boilerplate. `others` only add to that count.
pub(crate) fn candidates(
    olds: &[Node<'_>],
    news: &[Node<'_>],
    others: &[Node<'_>],
) -> Vec<Candidate> {
    let bytes: usize = olds.iter().chain(news).map(|node| node.text().len()).sum();
    let typical = bytes / (olds.len() + news.len()).max(1);
    let mask = (typical / SAMPLED_BYTES).next_power_of_two().min(64) as u32 - 1;
    let read = |nodes: &[Node<'_>]| work::map(nodes, bytes, |&node| Words::sampled(node, mask));
    let index = Index::of(&read(olds), &read(news), &read(others));
    let old_totals: Vec<Score> = (0..olds.len()).map(|old| index.total(old)).collect();

    let indices: Vec<usize> = (0..news.len()).collect();
    let batches: Vec<_> = indices.chunks(news.len().div_ceil(BATCHES).max(BATCHES)).collect();
    let shortlists = work::map(&batches, bytes, |&batch| {
        let (mut tally, mut sharers) = (vec![0.0; olds.len()], Vec::new());
        let mut found = Vec::<Candidate>::new();
        for &new in batch {
            for word in index.words_of(olds.len() + new).filter(|it| it.in_olds <= COMMON) {
                for old in index.holders(word) {
                    sharers.extend((tally[old] == 0.0).then_some(old));
                    tally[old] += word.weight();
                }
            }
            let (new_total, first) = (index.total(olds.len() + new), found.len());
            for old in sharers.drain(..) {
                let shared = std::mem::take(&mut tally[old]);
                let score = 2.0 * shared / (old_totals[old] + new_total);
                let cover = shared / old_totals[old].min(new_total);
                let is_better = |it: &Candidate| {
                    let nearness = |old: usize| (old.abs_diff(new), old);
                    it.score > score || it.score == score && nearness(it.old) < nearness(old)
                };
                let place = found[first..].iter().take_while(|it| is_better(it)).count();
                found.insert(first + place, Candidate { old, new, score, cover, shared });
                found.truncate(first + SHORTLIST);
            }
        }
        found
    });
    shortlists.concat()
}

/// How many nodes have one word.
#[derive(Clone, Copy, Default)]
struct Use {
    in_olds: u32,
    in_news: u32,
    in_others: u32,
    /// Where the old nodes that have it start among [`Index::holders`].
    first: u32,
}

impl Use {
    fn weight(self) -> Score {
        1.0 / (self.in_olds.max(self.in_news) + self.in_others) as Score
    }
}

/// The words of the old and then the new nodes, numbered so that each is looked up only once.
struct Index {
    uses: Vec<Use>,
    /// The numbers of each node's words, node after node.
    words: Vec<u32>,
    /// Where each node starts in `words`, and where the last ends.
    starts: Vec<usize>,
    holders: Vec<u32>,
}

impl Index {
    fn of(olds: &[Words], news: &[Words], others: &[Words]) -> Self {
        let count: usize = olds.iter().chain(news).map(Words::len).sum();
        let mut numbers = HashMap::<u32, u32>::with_capacity(count.min(1 << 14));
        let mut uses = Vec::<Use>::with_capacity(count.min(1 << 14));
        let (mut words, mut starts) = (Vec::with_capacity(count), vec![0]);
        for (node, own) in olds.iter().chain(news).enumerate() {
            for &hash in own.hashes() {
                let number = *numbers.entry(hash).or_insert_with(|| {
                    uses.push(Use::default());
                    uses.len() as u32 - 1
                });
                let used = &mut uses[number as usize];
                *(if node < olds.len() { &mut used.in_olds } else { &mut used.in_news }) += 1;
                words.push(number);
            }
            starts.push(words.len());
        }
        for number in others.iter().flat_map(Words::hashes).filter_map(|it| numbers.get(it)) {
            uses[*number as usize].in_others += 1;
        }
        let mut end = 0;
        for used in &mut uses {
            end += used.in_olds;
            used.first = end;
        }
        let mut holders = vec![0; end as usize];
        for old in 0..olds.len() {
            for &number in &words[starts[old]..starts[old + 1]] {
                let used = &mut uses[number as usize];
                used.first -= 1;
                holders[used.first as usize] = old as u32;
            }
        }
        Self { uses, words, starts, holders }
    }

    fn words_of(&self, node: usize) -> impl Iterator<Item = Use> {
        self.words[self.starts[node]..self.starts[node + 1]]
            .iter()
            .map(|&it| self.uses[it as usize])
    }

    fn total(&self, node: usize) -> Score {
        self.words_of(node).map(Use::weight).sum()
    }

    /// The old nodes that have `word`.
    fn holders(&self, word: Use) -> impl Iterator<Item = usize> {
        self.holders[word.first as usize..][..word.in_olds as usize].iter().map(|&old| old as usize)
    }
}

/// A few children of `parent` that are not much larger than `compared`, and not among them.
pub(crate) fn background<'d>(parent: Node<'d>, compared: &[Node<'d>]) -> Vec<Node<'d>> {
    let typical = compared.first().map_or(0, |node| node.text().len());
    let largest = (2 * typical).clamp(BACKGROUND_BYTES, 4 * BACKGROUND_BYTES);
    (parent.children().take(4 * BACKGROUND))
        .filter(|child| child.text().len() <= largest && !compared.contains(child))
        .take(BACKGROUND)
        .collect()
}
