//! Finds where two long lists part and rejoin, so that only what lies between is cut into items.

use super::Window;
use super::window::common_prefix;
use crate::span::Span;
use crate::tree::Node;

/// Shorter lists are cut whole.
const LONG_LIST: u32 = 1 << 12;
/// So many equal children in a row show that the lists have rejoined. As many at each end of a
/// stretch are left out of it, for the finer passes to line up.
const REJOINED: usize = 3;
/// How many times further than in the base the children are looked for in the side.
const REACH: usize = 4;
const LEAST_REACH: usize = 2048;

/// Runs of children that have the same bytes in both lists, in the order of both.
pub(super) fn find(old: Window<'_>, new: Window<'_>) -> Vec<[Span; 2]> {
    let mut stretches = Vec::new();
    let mut rests = [old.span, new.span];
    if old.span.len().min(new.span.len()) < LONG_LIST {
        return stretches;
    }
    while let Some((rejoined, start)) = rejoin(old, new, rests) {
        let after = [
            Span::new(rejoined.end, old.span.end),
            Span::new(start + rejoined.len(), new.span.end),
        ];
        let same =
            common_prefix(after[0].of(old.text()).as_bytes(), after[1].of(new.text()).as_bytes());
        let shift = start.wrapping_sub(rejoined.start);
        let parting =
            old.parent.child_before(rejoined.end + same as u32).map_or(rejoined, Node::whole);
        let mut backwards = std::iter::successors(Some(parting), |child| {
            old.parent.child_before(child.start).map(Node::whole)
        });
        let first = old.parent.outermost_in(after[0]).next().map(Node::whole);
        if let Some((first, last)) = first.zip(backwards.nth(REJOINED))
            && first.start <= last.start
            && is_child(new, first.shifted(shift))
            && is_child(new, last.shifted(shift))
        {
            stretches.push([first.join(last), first.join(last).shifted(shift)]);
        }
        let resume = parting.start.max(rejoined.end);
        rests =
            [Span::new(resume, old.span.end), Span::new(resume.wrapping_add(shift), new.span.end)];
    }
    stretches
}

fn is_child(list: Window<'_>, span: Span) -> bool {
    list.parent.child_before(span.start + 1).is_some_and(|child| child.whole() == span)
}

/// A few children in the rest of the base, and where the rest of the side has them too.
fn rejoin(old: Window<'_>, new: Window<'_>, rests: [Span; 2]) -> Option<(Span, u32)> {
    let mut children = old.parent.outermost_in(rests[0]).map(Node::whole);
    let mut skipped = 1;
    loop {
        let first = children.nth(skipped)?;
        let (second, third) = (children.next()?, children.next()?);
        let needle = first.join(third);
        // Among equal siblings, the lists would seem to rejoin anywhere.
        let is_telling = [second, third].iter().all(|it| it.of(old.text()) != first.of(old.text()));
        let reach = (needle.end - rests[0].start) as usize * REACH + LEAST_REACH;
        let bytes = needle.of(old.text());
        let near = new.parent.outermost_in(rests[1]).map(Node::whole);
        let mut near = near.take_while(|child| (child.start - rests[1].start) as usize <= reach);
        let found = near.find(|child| {
            child.len() == first.len()
                && Span::new(child.start, rests[1].end).of(new.text()).starts_with(bytes)
        });
        if let Some(found) = found.filter(|_| is_telling) {
            return Some((needle, found.start));
        }
        skipped *= REACH;
    }
}
