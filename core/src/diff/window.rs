//! Skips the ends of two lists that have the same bytes.

use crate::content::{Cut, space};
use crate::span::Span;
use crate::tree::Node;

/// How much of an unchanged end is still compared item by item, so that an insertion which could
/// stand in several places is put in the same one whatever else changed.
const MARGIN_BYTES: u32 = 512;
/// Bytes compared at once, to let `memcmp` do the work.
const BLOCK: usize = 256;
const WORD: usize = 8;

/// A stretch of a node's content, or the value of one of its fields.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window<'d> {
    pub parent: Node<'d>,
    pub span: Span,
}

impl<'d> Window<'d> {
    pub fn content(parent: Node<'d>) -> Self {
        Self { parent, span: parent.inner() }
    }

    pub fn text(self) -> &'d str {
        self.parent.document().text()
    }

    fn bytes(self) -> &'d [u8] {
        self.span.of(self.text()).as_bytes()
    }

    /// The child that `offset` lies strictly inside.
    fn child_across(self, offset: u32) -> Option<Span> {
        self.parent.child_before(offset).map(Node::whole).filter(|child| offset < child.end)
    }

    /// The last place up to `offset` where an item starts whatever follows `offset`.
    fn boundary_before(self, offset: u32, cut: Cut) -> u32 {
        let child = self.parent.child_before(offset).map(Node::whole);
        if let Some(child) = child.filter(|child| offset < child.end) {
            return child.start;
        }
        let from = child.map_or(self.span.start, |child| child.end.max(self.span.start));
        let text = &self.text().as_bytes()[from as usize..offset as usize];
        from + text.iter().rposition(|&byte| parts(cut, byte)).map_or(0, |at| at as u32 + 1)
    }

    /// The first place from `offset` where an item starts whatever precedes `offset`.
    fn boundary_after(self, offset: u32, cut: Cut) -> u32 {
        if let Some(child) = self.child_across(offset) {
            return child.end;
        }
        let rest = Span::new(offset, self.span.end);
        let limit = self.parent.outermost_in(rest).next().map_or(rest.end, |it| it.whole().start);
        let text = &self.text().as_bytes()[offset as usize..limit as usize];
        text.iter().position(|&byte| parts(cut, byte)).map_or(limit, |at| offset + at as u32 + 1)
    }
}

/// Whether `byte` always ends an item of text.
fn parts(cut: Cut, byte: u8) -> bool {
    match cut {
        Cut::Words | Cut::Tokens => space::is_space(byte),
        Cut::Lines | Cut::TrimmedLines => byte == b'\n',
        Cut::Value => false,
    }
}

pub(super) fn common_prefix(left: &[u8], right: &[u8]) -> usize {
    fn on_from<const STEP: usize>(same: usize, both: [&[u8]; 2]) -> usize {
        let [left, right] = both.map(|bytes| bytes[same..].as_chunks::<STEP>().0);
        same + left.iter().zip(right).take_while(|(left, right)| left == right).count() * STEP
    }
    let both = [left, right];
    on_from::<1>(on_from::<WORD>(on_from::<BLOCK>(0, both), both), both)
}

fn common_suffix(left: &[u8], right: &[u8]) -> usize {
    fn back_from<const STEP: usize>(same: usize, both: [&[u8]; 2]) -> usize {
        let [left, right] =
            both.map(|bytes| bytes[..bytes.len() - same].as_rchunks::<STEP>().1.iter().rev());
        same + left.zip(right).take_while(|(left, right)| left == right).count() * STEP
    }
    let both = [left, right];
    back_from::<1>(back_from::<WORD>(back_from::<BLOCK>(0, both), both), both)
}

/// How many bytes two texts share at their ends.
pub(super) fn common_ends(left: &str, right: &str) -> usize {
    let (left, right) = (left.as_bytes(), right.as_bytes());
    let prefix = common_prefix(left, right);
    prefix + common_suffix(&left[prefix..], &right[prefix..])
}

/// The bytes that two lists share at their ends: each end in the base and in the side. The lists
/// inside them need not compare those bytes again.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ends {
    front: [Span; 2],
    back: [Span; 2],
}

impl Ends {
    fn common_prefix(self, old: Window<'_>, new: Window<'_>) -> u32 {
        let [in_old, in_new] = self.front;
        let known = (in_old.end.checked_sub(old.span.start))
            .filter(|&known| {
                known <= in_old.len() && new.span.start.checked_add(known) == Some(in_new.end)
            })
            .map_or(0, |known| known.min(old.span.len()).min(new.span.len()));
        known + common_prefix(&old.bytes()[known as usize..], &new.bytes()[known as usize..]) as u32
    }

    /// Of what follows the first `prefix` bytes.
    fn common_suffix(self, old: Window<'_>, new: Window<'_>, prefix: u32) -> u32 {
        let [in_old, in_new] = self.back;
        let known = (old.span.end.checked_sub(in_old.start))
            .filter(|&known| known <= in_old.len() && in_new.start + known == new.span.end)
            .map_or(0, |known| known.min(old.span.len().min(new.span.len()) - prefix));
        let [old, new] =
            [old, new].map(|it| &it.bytes()[prefix as usize..(it.span.len() - known) as usize]);
        known + common_suffix(old, new) as u32
    }
}

/// The parts of two lists between their common ends, cut between items, and those ends uncut.
/// `outer` are the ends of some lists around these.
pub(super) fn narrow<'d>(
    old: Window<'d>,
    new: Window<'d>,
    cut: Cut,
    outer: Ends,
) -> ([Window<'d>; 2], Ends) {
    // A group has no tail, so the same bytes can end inside one in one list and not in the other.
    let mut prefix = outer.common_prefix(old, new);
    let front = [old, new].map(|it| Span::new(it.span.start, it.span.start + prefix));
    loop {
        let at = |list: Window<'_>| {
            list.boundary_before(list.span.start + prefix, cut) - list.span.start
        };
        let shorter = at(old).min(at(new));
        if shorter == prefix {
            break;
        }
        prefix = shorter;
    }
    let mut suffix = outer.common_suffix(old, new, prefix);
    let back = [old, new].map(|it| Span::new(it.span.end - suffix, it.span.end));
    let at = |list: Window<'_>, suffix: u32| {
        let offset = list.span.end - suffix;
        let is_clear = (offset == list.span.start + prefix
            || list.boundary_before(offset, cut) == offset)
            && list.child_across(offset).is_none();
        if is_clear { suffix } else { list.span.end - list.boundary_after(offset, cut) }
    };
    loop {
        let shorter = at(old, suffix).min(at(new, suffix));
        if shorter == suffix {
            break;
        }
        suffix = shorter;
    }
    let inner = |span: Span| Span::new(span.start + prefix, span.end - suffix);
    ([old, new].map(|list| Window { span: inner(list.span), ..list }), Ends { front, back })
}

/// The narrowed parts with some of their common end given back, if there is any.
pub(super) fn with_margin<'o, 'n>(
    whole: Window<'o>,
    old: Window<'o>,
    new: Window<'n>,
    cut: Cut,
) -> Option<(Window<'o>, Window<'n>)> {
    let wanted = whole.span.end.min(old.span.end.saturating_add(MARGIN_BYTES));
    let end = match whole.child_across(wanted) {
        Some(child) => child.start,
        None => whole.boundary_after(wanted, cut),
    };
    let margin = end.checked_sub(old.span.end).filter(|&margin| margin > 0)?;
    let new_end = new.span.end + margin;
    new.child_across(new_end).is_none().then_some((
        Window { span: Span::new(old.span.start, end), ..old },
        Window { span: Span::new(new.span.start, new_end), ..new },
    ))
}
