//! A log as byte provenance.

use super::{Log, NodeLog, Op};
use crate::content::space;
use crate::span::Span;
use crate::tree::Node;

/// Bytes of a side that are bytes of the base.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kept {
    /// Where they start in the base.
    pub old: usize,
    /// Where they start in the side.
    pub new: usize,
    /// How many they are.
    pub length: usize,
}

impl Log<'_> {
    /// Which bytes of the side are which bytes of the base, in the order of the side. No byte is
    /// in two ranges, and ranges that moved are out of order in the base.
    pub fn kept(&self) -> Vec<Kept> {
        let mut collector = Collector { log: self, kept: Vec::new() };
        let tops = self.moves.all().iter().map(|it| (it.old, it.new, it.log.as_deref()));
        let roots = (self.base.root().id(), self.side.root().id(), self.root.as_ref());
        for (old, new, log) in tops.chain([roots]) {
            match log {
                Some(log) => log.and_below().for_each(|log| collector.node(log)),
                None => collector.same(self.base.node(old).whole(), self.side.node(new).whole()),
            }
        }
        let mut kept = collector.kept;
        kept.sort_unstable_by_key(|kept| kept.new);
        kept.dedup_by(|next, last| {
            let follows = (last.old + last.length, last.new + last.length) == (next.old, next.new);
            last.length += if follows { next.length } else { 0 };
            follows
        });
        kept
    }
}

struct Collector<'l> {
    log: &'l Log<'l>,
    kept: Vec<Kept>,
}

impl Collector<'_> {
    /// Notes two spans if they have the same bytes.
    fn same(&mut self, old: Span, new: Span) {
        if !old.is_empty() && old.of(self.log.base.text()) == new.of(self.log.side.text()) {
            let (old, new, length) = (old.start as usize, new.start as usize, old.len() as usize);
            self.kept.push(Kept { old, new, length });
        }
    }

    fn node(&mut self, log: &NodeLog) {
        let (old, new) = (self.log.base.node(log.old), self.log.side.node(log.new));
        self.head(old, new);
        self.same(old.tail_span(), new.tail_span());
        let gaps_after = |ends: (u32, u32)| {
            let old_gap = space::after(old.document().text(), ends.0, old.inner().end);
            (old_gap, space::after(new.document().text(), ends.1, new.inner().end))
        };
        // Each gap of the base goes with the run after it, unless that is an insertion.
        let mut ends = (old.inner().start, new.inner().start);
        let mut new_gap_is_free = true;
        for run in &log.runs {
            if !run.op.inserts() && new_gap_is_free && (!run.op.deletes() || run.op.replaces()) {
                let old_gap = Span::new(ends.0, run.old.start);
                let new_gap = match run.op.deletes() {
                    true => gaps_after(ends).1,
                    false => Span::new(ends.1, run.new.start),
                };
                self.same(old_gap, new_gap);
                new_gap_is_free = !run.op.deletes();
            }
            new_gap_is_free |= !run.new.is_empty();
            match run.op {
                Op::KeepTag(super::Edge::Head, old, new) => {
                    self.head(self.log.base.node(old), self.log.side.node(new));
                }
                Op::Keep | Op::KeepTag(..) => self.same(run.old, run.new),
                _ => {}
            }
            ends = (run.old.end, run.new.end);
        }
        self.same(Span::new(ends.0, old.inner().end), Span::new(ends.1, new.inner().end));
    }

    fn head(&mut self, old: Node<'_>, new: Node<'_>) {
        let (old_head, new_head) = (old.head(), new.head());
        if old_head == new_head {
            return self.same(old.head_span(), new.head_span());
        }
        let mut same = |in_old: Span, in_new: Span| {
            self.same(in_old.shifted(old.whole().start), in_new.shifted(new.whole().start));
        };
        let (old_fields, new_fields) = (old.fields(), new.fields());
        // A renamed node keeps the bytes that open it, and with them its identity.
        let opening = old_head.chars().next().map_or(0, |sign| sign.len_utf8() as u32);
        let is_renamed =
            old_head.get(..old_fields.start as usize) != new_head.get(..new_fields.start as usize);
        let prefix = Span::new(0, if is_renamed { opening } else { old_fields.start });
        same(prefix, prefix);
        let mut unpaired = foldhash::HashMap::default();
        let mut old_end = old_fields.start;
        for field in old_fields.iter() {
            unpaired.insert(field.name(old_head), (old_end, field));
            old_end = field.end;
        }
        let (mut new_end, mut passed) = (new_fields.start, 0);
        for field in new_fields.iter() {
            // Fields that were reordered count as typed again: only nodes move.
            if let Some((start, was)) =
                unpaired.remove(field.name(new_head)).filter(|it| it.0 >= passed)
            {
                same(Span::new(start, was.value.start), Span::new(new_end, field.value.start));
                same(was.value, field.value);
                same(Span::new(was.value.end, was.end), Span::new(field.value.end, field.end));
                passed = was.end;
            }
            new_end = field.end;
        }
        same(Span::new(old_end, old_head.len() as u32), Span::new(new_end, new_head.len() as u32));
    }
}
