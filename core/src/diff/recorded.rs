//! Pairs items by what a recording says, in place of their likeness.

use foldhash::HashMap;

use super::matching::{Matching, Row};
use super::restructure::Opening;
use crate::content::Part;
use crate::log::Kept;
use crate::span::Span;
use crate::tree::{Document, Kind, Node};

/// Which bytes of a side are which bytes of the base.
pub(super) struct Provenance {
    /// The span in the side and its start in the base, in the order of the side.
    by_new: Vec<(Span, u32)>,
    /// The spans in the base, in its order.
    by_old: Vec<Span>,
}

impl Provenance {
    pub fn new(kept: &[Kept]) -> Self {
        let kept = kept.iter().filter(|kept| kept.length > 0);
        let span = |start: usize, kept: &Kept| Span::from(start..start.saturating_add(kept.length));
        let mut by_new: Vec<_> = kept.clone().map(|it| (span(it.new, it), it.old as u32)).collect();
        let mut by_old: Vec<_> = kept.map(|it| span(it.old, it)).collect();
        by_new.sort_unstable();
        by_old.sort_unstable();
        Self { by_new, by_old }
    }

    /// The place in the base of the first kept byte in `new`.
    fn first_kept(&self, new: Span) -> Option<u32> {
        let index = self.by_new.partition_point(|(kept, _)| kept.end <= new.start);
        let &(kept, old) = self.by_new.get(index).filter(|(kept, _)| kept.start < new.end)?;
        Some(old.wrapping_add(new.start.saturating_sub(kept.start)))
    }

    fn keeps_any(&self, old: Span) -> bool {
        let index = self.by_old.partition_point(|kept| kept.end <= old.start);
        self.by_old.get(index).is_some_and(|kept| kept.start < old.end)
    }

    /// The base node that `new` is: the one whose head it kept, or for a group, whose first text.
    pub fn source<'d>(&self, base: &'d Document<'d>, new: Node<'_>) -> Option<Node<'d>> {
        let is_headless = new.head().is_empty();
        let offset = self.first_kept(if is_headless { new.whole() } else { new.head_span() })?;
        let holder = base.node_around(offset as usize..offset as usize + 1);
        let mut lineage = std::iter::once(holder).chain(holder.ancestors());
        lineage.find(|old| {
            old.kind() == new.kind()
                && if is_headless { old.name() == new.name() } else { offset < old.inner().start }
        })
    }

    pub fn pair(&self, matching: &mut Matching<'_>, openings: &[Opening]) {
        let kept_tags: HashMap<Part, Part> = openings.iter().flat_map(Opening::kept_tags).collect();
        let base = matching.old.parent.document();
        let old_parts: HashMap<Part, usize> = (matching.old.items.iter().map(|item| item.part))
            .zip(0..)
            .filter(|(part, _)| *part != Part::Text)
            .collect();
        let mut after_last_text = 0;
        for new in matching.new.all() {
            let item = matching.new.items[new];
            let old = match item.part {
                Part::Text => self.same_text(matching, new).filter(|&old| old >= after_last_text),
                Part::Node(_) => (matching.new.node(new))
                    .and_then(|node| self.source(base, node))
                    .filter(|old| old.kind() != Kind::Root)
                    .and_then(|old| old_parts.get(&Part::Node(old.id())).copied()),
                tag => kept_tags.get(&tag).and_then(|old| old_parts.get(old).copied()),
            };
            match old.filter(|&old| matching.old.is_free(old)) {
                Some(old) => {
                    after_last_text =
                        if item.part == Part::Text { old + 1 } else { after_last_text };
                    matching.guess(old, new);
                }
                None if self.first_kept(item.span).is_none() => matching.new.never_pair(new),
                None => {}
            }
        }
        let old: &mut Row<'_> = &mut matching.old;
        for index in old.all() {
            if old.is_free(index) && !self.keeps_any(old.items[index].span) {
                old.never_pair(index);
            }
        }
    }

    /// The piece of base text that the piece `new` is.
    fn same_text(&self, matching: &Matching<'_>, new: usize) -> Option<usize> {
        let offset = self.first_kept(matching.new.items[new].span)?;
        let old = matching.old.items.partition_point(|item| item.span.end <= offset);
        let is_text = matching.old.items.get(old)?.part == Part::Text;
        (is_text && matching.are_copies(old, new)).then_some(old)
    }
}
