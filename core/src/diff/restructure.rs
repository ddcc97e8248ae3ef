//! Recognises wraps, unwraps, splits and joins.
//!
//! Such a node is *opened*: its head, its items and its tail become items of the parent's list.
//! What is inside then keeps its identity, and only tags are inserted or deleted.

use std::cell::LazyCell;
use std::ops::Range;

use foldhash::{HashMap, HashMapExt, HashSet};

use super::exact::identity;
use super::likeness::{self, Score};
use super::matching::{Hunk, Matching, Row};
use super::vocabulary::Words;
use crate::content::digest::Digest;
use crate::content::keys::Keys;
use crate::content::{self, Cut, Item, Part};
use crate::log::ChangeKind;
use crate::rules::Rules;
use crate::tree::{Kind, Node, NodeId};

/// Hunks with more pairs of nodes than this are not searched for splits or for edited content.
const SEARCHED_PAIRS: usize = 900;
/// How many wrappers deep the wrapped content is looked for.
const WRAPPER_DEPTH: usize = 2;
/// What the white space of a small node may grow by.
const LAYOUT_BYTES: usize = 32;
const ALIKE: Score = 0.6;
/// A node so many times as large as another is not read to see whether they are alike.
const SIZE_RATIO: usize = 5;

/// The nodes that one restructure opens.
#[derive(Clone, Debug)]
pub(super) struct Opening {
    pub old: Vec<NodeId>,
    pub new: Vec<NodeId>,
}

impl Opening {
    pub fn kind(&self) -> ChangeKind {
        match (self.old.len(), self.new.len()) {
            (0, _) => ChangeKind::Wrap,
            (_, 0) => ChangeKind::Unwrap,
            (1, _) => ChangeKind::Split,
            _ => ChangeKind::Join,
        }
    }

    /// The tags of the side that are tags of the base: the outer ones of a split or a join.
    pub fn kept_tags(&self) -> impl Iterator<Item = (Part, Part)> + use<> {
        let heads = self.new.first().zip(self.old.first());
        let tails = self.new.last().zip(self.old.last());
        let heads = heads.map(|(&new, &old)| (Part::Head(new), Part::Head(old)));
        heads.into_iter().chain(tails.map(|(&new, &old)| (Part::Tail(new), Part::Tail(old))))
    }
}

pub(super) fn find(rules: &dyn Rules, matching: &Matching<'_>, keys: &Keys<'_>) -> Vec<Opening> {
    let mut openings = Vec::new();
    let mut taken = [HashSet::default(), HashSet::default()];
    let mut take = |opening: Opening| {
        let ids = [&opening.old, &opening.new];
        if (0..2).all(|version| ids[version].iter().all(|id| !taken[version].contains(id))) {
            (0..2).for_each(|version| taken[version].extend(ids[version].iter().copied()));
            openings.push(opening);
        }
    };
    let search = Search { rules, keys, cut: matching.cut };
    let (old, new) = (&matching.old, &matching.new);
    let hunks = matching.hunks();
    // In a short list the pieces are found even where a reorder parts them from the whole.
    let stretches = match old.items.len() * new.items.len() <= SEARCHED_PAIRS {
        true => vec![Hunk { old: old.all(), new: new.all() }],
        false => hunks.iter().map(|hunk| with_edited_neighbours(matching, hunk)).collect(),
    };
    for wide in stretches {
        for (whole, pieces) in search.splits((old, wide.old.clone()), (new, wide.new.clone())) {
            take(Opening { old: vec![whole], new: pieces });
        }
        for (whole, pieces) in search.splits((new, wide.new), (old, wide.old)) {
            take(Opening { old: pieces, new: vec![whole] });
        }
    }
    for hunk in hunks {
        for wrapper in search.wrappers((new, hunk.new.clone()), (old, hunk.old.clone())) {
            take(Opening { old: Vec::new(), new: vec![wrapper] });
        }
        for wrapper in search.wrappers((old, hunk.old), (new, hunk.new)) {
            take(Opening { old: vec![wrapper], new: Vec::new() });
        }
    }
    openings
}

/// Whether `outer` has a child that is nearer to `inner`, in name and size, than it is itself.
pub(super) fn may_wrap(outer: Node<'_>, inner: Node<'_>) -> bool {
    let distance = |node: Node<'_>| node.descendants().len().abs_diff(inner.descendants().len());
    distance(outer) > 0
        && outer.children().any(|it| distance(it) < distance(outer) && it.name() == inner.name())
}

/// The hunk with the pairs at its ends, where those are edited: a piece may have kept the key.
fn with_edited_neighbours(matching: &Matching<'_>, hunk: &Hunk) -> Hunk {
    let is_edited = |old, new| matching.nodes(old, new).is_some() && !matching.are_copies(old, new);
    let (old, new) = (&hunk.old, &hunk.new);
    let before = usize::from(old.start > 0 && is_edited(old.start - 1, new.start - 1));
    let after = usize::from(is_edited(old.end, new.end));
    Hunk { old: old.start - before..old.end + after, new: new.start - before..new.end + after }
}

/// The lists with the nodes of `openings` spread out, and nothing paired.
pub(super) fn spread<'d>(
    rules: &dyn Rules,
    matching: &Matching<'d>,
    openings: &[Opening],
) -> Matching<'d> {
    let spread_row = |row: &Row<'d>, opened: HashSet<NodeId>| {
        let mut items = Vec::with_capacity(row.items.len());
        for (index, &item) in row.items.iter().enumerate() {
            let Some(node) = row.node(index).filter(|node| opened.contains(&node.id())) else {
                items.push(item);
                continue;
            };
            items.push(Item { span: node.head_span(), part: Part::Head(node.id()) });
            items.extend(content::items(node, opened_cut(rules, node, matching.cut)));
            items.push(Item { span: node.tail_span(), part: Part::Tail(node.id()) });
        }
        Row::new(row.parent, items)
    };
    let old = spread_row(&matching.old, openings.iter().flat_map(|it| it.old.clone()).collect());
    let new = spread_row(&matching.new, openings.iter().flat_map(|it| it.new.clone()).collect());
    Matching::of_rows(old, new, matching.cut)
}

/// Whether the tags that splits and joins keep were paired and stay in place.
pub(super) fn holds(matching: &Matching<'_>, openings: &[Opening]) -> bool {
    let anchors = matching.anchors();
    let tags = anchors.iter().filter(|anchor| matching.old.items[anchor.0].is_tag());
    tags.count() == openings.iter().flat_map(Opening::kept_tags).count()
}

/// Words go on being words inside an opened node, however few it has.
fn opened_cut(rules: &dyn Rules, node: Node<'_>, outer: Cut) -> Cut {
    let level = rules.level(node);
    match Cut::of(node, &level) {
        Cut::Value if level.text.is_none() => outer,
        cut => cut,
    }
}

/// Some items of one version of the list.
type Stretch<'a, 'd> = (&'a Row<'d>, Range<usize>);

/// Items by identity, with how many there are of each.
struct Bag(HashMap<Digest, u32>);

impl Bag {
    fn of(identities: impl Iterator<Item = Digest>) -> Self {
        let mut counts = HashMap::with_capacity(identities.size_hint().0);
        identities.for_each(|identity| *counts.entry(identity).or_default() += 1);
        Self(counts)
    }

    fn take(&mut self, identity: Digest) -> bool {
        self.0.get_mut(&identity).filter(|count| **count > 0).map(|count| *count -= 1).is_some()
    }
}

struct Search<'s> {
    rules: &'s dyn Rules,
    keys: &'s Keys<'s>,
    cut: Cut,
}

impl Search<'_> {
    fn can_open(&self, node: Node<'_>) -> bool {
        matches!(node.kind(), Kind::Branch | Kind::Group)
            && !content::space::is_blank(node.inner_text())
            && opened_cut(self.rules, node, self.cut).has_gaps() == self.cut.has_gaps()
    }

    /// The identity and the size of each item of `node`; in prose, of the words in its children too.
    fn contents(&self, node: Node<'_>) -> Vec<(Digest, u32)> {
        let (document, cut) = (node.document(), opened_cut(self.rules, node, self.cut));
        let is_prose = content::has_text(node) || node.children().all(content::has_text);
        let mut contents = Vec::new();
        let mut pending = content::items(node, cut);
        while let Some(item) = pending.pop() {
            match item.node().map(|id| document.node(id)) {
                Some(child) if is_prose && !child.inner().is_empty() => {
                    pending.extend(content::items(child, cut));
                }
                _ => contents.push((identity(document, item, cut, self.keys), item.span.len())),
            }
        }
        contents
    }

    /// The nodes of `wholes` whose items are shared out among neighbours in `pieces`.
    fn splits(
        &self,
        wholes: Stretch<'_, '_>,
        pieces: Stretch<'_, '_>,
    ) -> Vec<(NodeId, Vec<NodeId>)> {
        if pieces.1.len() < 2 || wholes.1.len() * pieces.1.len() > SEARCHED_PAIRS {
            return Vec::new();
        }
        let (row, range) = pieces;
        let mut cache = HashMap::<usize, Vec<(Digest, u32)>>::new();
        let mut found = Vec::new();
        let is_changed = |&index: &usize| {
            wholes.0.partner(index).is_none_or(|at| row.text(at) != wholes.0.text(index))
        };
        let nodes = wholes.1.clone().filter_map(|index| Some((index, wholes.0.node(index)?)));
        for (index, whole) in nodes.filter(|(index, _)| is_changed(index)) {
            let may_be_renamed =
                whole.kind() == Kind::Branch && wholes.0.is_free(index) && content::has_text(whole);
            let may_be_piece = |at: usize| row.is_free(at) || row.partner(at) == Some(index);
            // The pieces stand together, and the node that kept the key is one of them.
            let reaches_partner = |start: usize| {
                wholes
                    .0
                    .partner(index)
                    .is_none_or(|it| start <= it && (start..it).all(may_be_piece))
            };
            let is_piece = |at: usize| {
                may_be_piece(at)
                    && row.node(at).is_some_and(|piece| {
                        (piece.name() == whole.name() || may_be_renamed && content::has_text(piece))
                            && self.can_open(piece)
                    })
            };
            // Pieces are smaller than the whole, and together not much larger.
            let fits = |at: usize| {
                let sizes =
                    [at, at + 1].map(|at| row.node(at).map_or(0, |it| it.inner_range().len()));
                let size = whole.inner_range().len();
                sizes[0].max(sizes[1]) < size
                    && (sizes[0] + sizes[1]) * 5 <= (size + LAYOUT_BYTES) * 8
            };
            let starts: Vec<usize> = (range.start..range.end - 1)
                .filter(|&at| may_be_piece(at) && may_be_piece(at + 1) && reaches_partner(at))
                .filter(|&at| fits(at) && is_piece(at) && is_piece(at + 1))
                .collect();
            if starts.is_empty() || !self.can_open(whole) {
                continue;
            }
            let contents = self.contents(whole);
            let size: u32 = contents.iter().map(|item| item.1).sum();
            for start in starts {
                let mut bag = Bag::of(contents.iter().map(|item| item.0));
                let (mut covered, mut end) = (0, start);
                while let Some(piece) = row.node(end).filter(|_| end < range.end && is_piece(end)) {
                    let items = cache.entry(end).or_insert_with(|| self.contents(piece));
                    let total: u32 = items.iter().map(|item| item.1).sum();
                    let shared: u32 = items.iter().filter(|it| bag.take(it.0)).map(|it| it.1).sum();
                    if shared < total.div_ceil(2) {
                        break;
                    }
                    (covered, end) = (covered + shared, end + 1);
                }
                // A piece that has the children of another node here is that node, grown.
                let is_another = || {
                    let mut others =
                        wholes.0.free_nodes(wholes.1.clone()).filter(|it| it.0 != index);
                    others.any(|(_, other)| {
                        (start..end)
                            .filter_map(|at| row.node(at))
                            .any(|it| self.has_children_of(it, other))
                    })
                };
                let has_partner =
                    wholes.0.partner(index).is_none_or(|it| (start..end).contains(&it));
                if end - start >= 2
                    && u64::from(covered) * 5 >= u64::from(size) * 3
                    && has_partner
                    && !is_another()
                {
                    let pieces = row.items[start..end].iter().filter_map(|item| item.node());
                    found.push((whole.id(), pieces.collect()));
                    break;
                }
            }
        }
        found
    }

    /// Whether `node` has most of the children of its namesake `other`, and so is that node.
    fn has_children_of(&self, node: Node<'_>, other: Node<'_>) -> bool {
        if node.name() != other.name() {
            return false;
        }
        let mut own = Bag::of(node.children().map(Digest::of_node));
        let shared = other.children().filter(|&child| own.take(Digest::of_node(child)));
        shared.map(|child| child.text().len()).sum::<usize>() * 2 > other.inner_text().len()
    }

    /// The free nodes of `outer` whose content stands bare in `bare`.
    fn wrappers(&self, outer: Stretch<'_, '_>, bare: Stretch<'_, '_>) -> Vec<NodeId> {
        let candidates: Vec<_> = outer.0.free_nodes(outer.1).map(|(_, node)| node).collect();
        let (row, range) = bare;
        let free: Vec<usize> = row.free(range.clone()).collect();
        if candidates.is_empty() || free.is_empty() {
            return Vec::new();
        }
        let nodes: Vec<Node<'_>> = row.free_nodes(range).map(|(_, node)| node).collect();
        let mut pool = Pool {
            has_text: free.iter().any(|&index| row.items[index].part == Part::Text),
            names: nodes.iter().map(|node| node.name()).collect(),
            nodes: if nodes.len() * candidates.len() <= SEARCHED_PAIRS {
                nodes
            } else {
                Vec::new()
            },
            words: HashMap::new(),
            bag: None,
            row,
            free,
        };
        let size: u32 = pool.free.iter().map(|&index| row.items[index].span.len()).sum();
        let wraps = |node: &Node<'_>| {
            let is_sole_namesake = matches!(pool.nodes[..], [only] if Digest::of_head(only) == Digest::of_head(*node)
                && pool.free.len() == 1 && !may_wrap(*node, only));
            if is_sole_namesake
                || !self.can_open(*node)
                || !pool.may_hold_content_of(*node, WRAPPER_DEPTH)
            {
                return false;
            }
            let found = pool.find_content(self, *node, WRAPPER_DEPTH);
            let is_enough = found.bytes >= found.sought.div_ceil(2)
                || found.likeness > 0.0 && found.bytes >= size.div_ceil(2);
            found.bytes > 0
                && is_enough
                && pool.likeness(*node) < found.likeness.max(ALIKE)
                && !pool.nodes.iter().any(|&other| self.has_children_of(*node, other))
        };
        candidates.into_iter().filter(wraps).map(Node::id).collect()
    }
}

/// The free items among which a wrapper's content is looked for. They are read on first need.
struct Pool<'a, 'd> {
    row: &'a Row<'d>,
    free: Vec<usize>,
    has_text: bool,
    names: HashSet<&'d str>,
    nodes: Vec<Node<'d>>,
    words: HashMap<NodeId, Words>,
    bag: Option<Bag>,
}

#[derive(Default)]
struct Found {
    sought: u32,
    bytes: u32,
    /// That of the best match among the nodes.
    likeness: Score,
}

impl Pool<'_, '_> {
    fn may_hold_content_of(&self, node: Node<'_>, depth: usize) -> bool {
        self.has_text && content::has_text(node)
            || node.children().any(|child| {
                self.names.contains(child.name())
                    || depth > 0 && self.may_hold_content_of(child, depth - 1)
            })
    }

    /// How like `node` the likest namesake of about its size is.
    fn likeness(&mut self, node: Node<'_>) -> Score {
        if self.nodes.is_empty() || !self.names.contains(node.name()) {
            return 0.0;
        }
        let words = LazyCell::new(|| Words::of(node));
        let is_comparable = |other: &&Node<'_>| {
            let sizes = [node, **other].map(|it| it.text().len());
            sizes[0].max(sizes[1]) <= sizes[0].min(sizes[1]) * SIZE_RATIO
                && other.name() == node.name()
        };
        let likeness = |&other: &Node<'_>| {
            likeness::of(&words, self.words.entry(other.id()).or_insert_with(|| Words::of(other)))
        };
        self.nodes.iter().filter(is_comparable).map(likeness).fold(0.0, Score::max)
    }

    fn find_content(&mut self, search: &Search<'_>, wrapper: Node<'_>, depth: usize) -> Found {
        let document = wrapper.document();
        let cut = opened_cut(search.rules, wrapper, search.cut);
        let mut found = Found::default();
        for item in content::items(wrapper, cut) {
            let child = item.node().map(|id| document.node(id));
            let (row, free) = (self.row, &self.free);
            let bag = self.bag.get_or_insert_with(|| {
                let items = free.iter().map(|&index| row.items[index]);
                Bag::of(
                    items.map(|it| identity(row.parent.document(), it, search.cut, search.keys)),
                )
            });
            let is_there = bag.take(identity(document, item, cut, search.keys));
            let is_keyless = |child: &Node<'_>| search.keys.of(*child).is_none();
            let likeness = match child {
                // Above any likeness, so that an exact find beats a namesake of the wrapper.
                Some(_) if is_there => 2.0,
                _ => child.filter(is_keyless).map_or(0.0, |child| self.likeness(child)),
            };
            let part = match child {
                _ if is_there || likeness >= ALIKE => {
                    Found { sought: item.span.len(), bytes: item.span.len(), likeness }
                }
                Some(child) if depth > 0 && self.may_hold_content_of(child, depth - 1) => {
                    self.find_content(search, child, depth - 1)
                }
                _ => Found { sought: item.span.len(), ..Found::default() },
            };
            found.sought += part.sought;
            found.bytes += part.bytes;
            found.likeness = found.likeness.max(part.likeness);
        }
        found
    }
}
