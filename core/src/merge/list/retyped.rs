//! Catches a deletion that another side would undo by having typed the same thing elsewhere.
//!
//! To the diff, a sentence that moved or a node that was commented out is a deletion and an
//! insertion. If a second side deletes the original too, the two deletions agree, and the copy
//! would bring back what that side wanted gone.

use foldhash::{HashMap, HashMapExt};
use smallvec::SmallVec;

use super::List;
use super::cells::Cells;
use super::marks::Marks;
use crate::conflict::ConflictKind;
use crate::content::digest::Digest;
use crate::log::{Log, Op, Pairing, Stuff};
use crate::span::Span;

/// So many words do not turn up together by chance, however long the insertion.
const TELLING_WORDS: usize = 6;
/// A word in more insertions than this points to none of them.
const RARE: usize = 2;
/// A longer insertion is not read for them.
const MOST_BYTES: u32 = 8192;
/// How many words of one deleted item are looked up.
const MOST_WORDS: usize = 64;

/// The insertions of one side, by their words.
pub(in crate::merge) struct Additions(HashMap<Digest, SmallVec<[Span; RARE + 1]>>);

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|sign: char| !sign.is_alphanumeric()).filter(|word| !word.is_empty())
}

impl Additions {
    pub fn of(log: &Log<'_>) -> Self {
        let mut index = HashMap::<Digest, SmallVec<[Span; RARE + 1]>>::new();
        let mut note = |span: Span| {
            for word in words(span.of(log.side.text())).take(MOST_BYTES as usize) {
                let spans = index.entry(Digest::of_bytes(word)).or_default();
                if spans.len() <= RARE && spans.last() != Some(&span) {
                    spans.push(span);
                }
            }
        };
        for list in log.node_logs().filter(|list| !list.is_shallow) {
            for run in &list.runs {
                match run.op {
                    Op::Insert(Stuff::Text, _) => note(run.new),
                    Op::Insert(Stuff::Nodes, _) => (log.side.node(list.new).outermost_in(run.new))
                        .filter(|node| log.moves.of_new(node.id()).is_none())
                        .for_each(|node| note(node.whole())),
                    _ => {}
                }
            }
        }
        Self(index)
    }

    /// Whether one insertion in `side` has most of the words of `deleted`, among them one that
    /// `is_gone` from the other side.
    fn revive(&self, deleted: &str, side: &str, is_gone: impl Fn(&str) -> bool) -> bool {
        let mut own: Vec<&str> = words(deleted).take(MOST_WORDS).collect();
        own.sort_unstable();
        own.dedup();
        let holds_most = |span: &Span| {
            let there: foldhash::HashSet<&str> = words(span.of(side)).collect();
            let shared = own.iter().filter(|word| there.contains(*word)).count();
            shared * 4 >= own.len() * 3 && (shared >= TELLING_WORDS || there.len() <= 2 * own.len())
        };
        let rare = own.iter().filter_map(|&word| {
            Some((word, self.0.get(&Digest::of_bytes(word)).filter(|spans| spans.len() <= RARE)?))
        });
        let mut pointers: Vec<(Span, &str)> =
            rare.flat_map(|(word, spans)| spans.iter().map(move |&it| (it, word))).collect();
        pointers.sort_unstable();
        pointers.chunk_by(|left, right| left.0 == right.0).any(|words| {
            words[0].0.len() <= MOST_BYTES
                && holds_most(&words[0].0)
                && words.iter().any(|it| is_gone(it.1))
        })
    }
}

pub(super) fn check(list: &List<'_>, cells: &Cells<'_>, cell: usize, marks: &mut Marks) {
    let (inputs, old) = (list.engine.inputs, cells.old(cell));
    let deleters = || cells.acts(cell).iter().enumerate().filter(|(_, act)| act.op.deletes());
    let is_rewritten = |op: Op<_>| matches!(op, Op::Delete(Stuff::Text, Pairing::Replacing));
    if deleters().nth(1).is_none() || deleters().all(|(_, act)| is_rewritten(act.op)) {
        return;
    }
    let is_nodes = deleters().all(|(_, act)| matches!(act.op, Op::Delete(Stuff::Nodes, _)));
    let nodes = list.base.parent.outermost_in(old).filter(|&node| {
        inputs
            .logs
            .iter()
            .all(|log| log.moves.of_old(node.id()).is_none() && !log.moves.exports_any(node.ids()))
    });
    let items: Vec<Span> =
        if is_nodes { nodes.map(|node| node.whole()).collect() } else { vec![old] };
    for (retyper, other) in deleters().flat_map(|one| deleters().map(move |other| (one.0, other.0)))
    {
        let (side, other) = (&list.tracks[retyper], &list.tracks[other]);
        let is_gone = |word: &str| {
            !inputs.additions(other.side).0.contains_key(&Digest::of_bytes(word))
                && !other.text().contains(word)
        };
        let revives = |item: &Span| {
            inputs.additions(side.side).revive(item.of(list.base.text()), side.text(), is_gone)
        };
        if side.side != other.side && items.iter().any(revives) {
            let reason = "one side deleted it and another has it elsewhere, or in another form";
            marks.add_cell(
                cell,
                list.subject.at(old.start).dispute(ConflictKind::DeleteEdit, reason),
            );
        }
    }
}
