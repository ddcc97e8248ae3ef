//! How alike nodes are, by the words that they share.

use foldhash::{HashMap, HashMapExt};

use crate::tree::Node;
use crate::work;

/// A word that more candidates share than this suggests no pair.
const COMMON: usize = 48;
/// How many partners are kept for each new node.
const SHORTLIST: usize = 4;
/// About how many bytes of a node are read as words; larger nodes are sampled.
const SAMPLED_BYTES: usize = 1 << 13;

/// How many siblings are read to learn what is boilerplate, and a size that they may always have.
const BACKGROUND: usize = 12;
const BACKGROUND_BYTES: usize = 1024;

const RECENT: usize = 64;
/// An odd number with well-spread bits: 2^64 divided by the golden ratio.
const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
const IS_LETTER: [bool; 256] = {
    let (mut table, mut byte) = ([true; 256], 0);
    while byte < 128 {
        table[byte] = (byte as u8).is_ascii_alphanumeric();
        byte += 1;
    }
    table
};

/// A share from 0 to 1.
pub(crate) type Score = f32;

/// The distinct words of a node, its own name aside, as sorted hashes.
pub(crate) struct Words(Vec<u32>);

impl Words {
    pub fn of(node: Node<'_>) -> Self {
        Self::sampled(node, 0)
    }

    /// Only the words whose hash has none of the bits of `mask`.
    fn sampled(node: Node<'_>, mask: u32) -> Self {
        let fields = node.head().get(node.fields().start as usize..).unwrap_or_default();
        let mut hashes = Vec::with_capacity((fields.len() + node.inner_text().len()) / 8);
        // Boilerplate repeats at short range, and is dropped here before it has to be sorted.
        let mut recent = [0; RECENT];
        for text in [fields, node.inner_text()] {
            hash_words(text, |hash| {
                let seen = std::mem::replace(&mut recent[(hash >> 8) as usize % RECENT], hash);
                if hash & mask == 0 && seen != hash {
                    hashes.push(hash);
                }
            });
        }
        hashes.sort_unstable();
        hashes.dedup();
        Self(hashes)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Dice's coefficient.
    pub fn likeness(&self, other: &Self) -> Score {
        let shared = self.0.iter().filter(|word| other.0.binary_search(word).is_ok()).count();
        2.0 * shared as Score / (self.len() + other.len()).max(1) as Score
    }
}

/// Gives a hash of each word. Scripts without spaces take three bytes a letter or more, and each
/// such letter is a word.
fn hash_words(text: &str, mut note: impl FnMut(u32)) {
    let mut hash = 0u64;
    for byte in text.bytes().chain([b' ']) {
        let is_letter = IS_LETTER[usize::from(byte)];
        if hash != 0 && (!is_letter || byte >= 0xe0) {
            note((std::mem::take(&mut hash).wrapping_mul(MIXER) >> 32) as u32);
        }
        if is_letter {
            hash = hash.rotate_left(7) ^ u64::from(byte);
        }
    }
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
    let (olds, news, others) = (read(olds), read(news), read(others));

    #[derive(Default)]
    struct Use {
        olds: smallvec::SmallVec<[u32; 2]>,
        in_news: u32,
        in_others: u32,
    }
    let mut uses =
        HashMap::<u32, Use>::with_capacity(olds.iter().map(Words::len).sum::<usize>().min(1 << 16));
    for (words, index) in olds.iter().zip(0..) {
        words.0.iter().for_each(|&word| uses.entry(word).or_default().olds.push(index));
    }
    news.iter().flat_map(|words| &words.0).for_each(|&it| uses.entry(it).or_default().in_news += 1);
    for word in others.iter().flat_map(|words| &words.0) {
        uses.entry(*word).and_modify(|known| known.in_others += 1);
    }
    let weight =
        |used: &Use| 1.0 / ((used.olds.len() as u32).max(used.in_news) + used.in_others) as Score;
    let total = |words: &Words| words.0.iter().map(|word| weight(&uses[word])).sum::<Score>();
    let old_totals: Vec<Score> = olds.iter().map(total).collect();

    let indices: Vec<usize> = (0..news.len()).collect();
    let shortlists = work::map(&indices, bytes, |&new| {
        let mut shared = HashMap::<u32, Score>::new();
        for used in news[new].0.iter().map(|word| &uses[word]) {
            if used.olds.len() <= COMMON {
                used.olds.iter().for_each(|&old| *shared.entry(old).or_default() += weight(used));
            }
        }
        let new_total = total(&news[new]);
        let mut shortlist: Vec<Candidate> = shared
            .into_iter()
            .map(|(old, shared)| {
                let score = 2.0 * shared / (old_totals[old as usize] + new_total);
                let cover = shared / old_totals[old as usize].min(new_total);
                Candidate { old: old as usize, new, score, cover, shared }
            })
            .collect();
        shortlist.sort_by(|left, right| {
            let nearness = |it: &Candidate| (it.old.abs_diff(new), it.old);
            right.score.total_cmp(&left.score).then(nearness(left).cmp(&nearness(right)))
        });
        shortlist.truncate(SHORTLIST);
        shortlist
    });
    shortlists.concat()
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
