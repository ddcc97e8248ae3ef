//! A log as a flat list that people can read.

use std::ops::Range;

use foldhash::HashMap;

use super::{Edge, Log, NodeLog, Op, Run};
use crate::content::digest::Digest;
use crate::content::has_text;
use crate::content::space::Separation;
use crate::path::Paths;
use crate::rules::Rules;
use crate::span::Span;
use crate::tree::{Kind, Node, NodeId};

/// One thing that a side did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// What was done.
    pub kind: ChangeKind,
    /// The node or field; for text, the node that holds it. It is a path in the base, unless the
    /// base has no such node.
    pub path: String,
    /// For a move, the node's path in the side.
    pub destination: Option<String>,
    /// The bytes of the base; empty, at its place, for what was added.
    pub old: Range<usize>,
    /// The bytes of the side; empty, at its place, for what was removed.
    pub new: Range<usize>,
}

/// What a [`Change`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ChangeKind {
    /// A node, a field or text was added.
    Insert,
    /// A node, a field or text was removed.
    Delete,
    /// Text or a field took the place of another.
    Replace,
    /// A node has another name. The ranges are the starts of its head.
    Rename,
    /// A node stands elsewhere. Changes inside it are listed apart.
    Move,
    /// A new node encloses old content.
    Wrap,
    /// A node is gone and its content stays.
    Unwrap,
    /// A node became several.
    Split,
    /// Several nodes became one.
    Join,
    /// Only white space or spelling differs.
    Layout,
}

impl ChangeKind {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Insert => "insert",
            Self::Delete => "delete",
            Self::Replace => "replace",
            Self::Rename => "rename",
            Self::Move => "move",
            Self::Wrap => "wrap",
            Self::Unwrap => "unwrap",
            Self::Split => "split",
            Self::Join => "join",
            Self::Layout => "layout",
        }
    }
}

impl Log<'_> {
    /// What the side did, in the order of the base. `rules` give the keys that paths show.
    pub fn changes(&self, rules: &dyn Rules) -> Vec<Change> {
        let paths = (Paths::new(rules), Paths::new(rules));
        let mut lister = Lister {
            log: self,
            old_paths: paths.0,
            new_paths: paths.1,
            inline: HashMap::default(),
            changes: Vec::new(),
        };
        self.node_logs().for_each(|log| lister.node(log));
        for moved in self.moves.all() {
            let (old, new) = (self.base.node(moved.old), self.side.node(moved.new));
            let destination = lister.new_paths.of(new);
            lister.note(ChangeKind::Move, old, old.whole(), new.whole()).destination =
                Some(destination);
        }
        lister.changes.sort_by_key(|change| (change.old.start, change.new.start));
        lister.changes
    }
}

struct Lister<'l> {
    log: &'l Log<'l>,
    old_paths: Paths<'l>,
    new_paths: Paths<'l>,
    /// Whether a node has text, for those that were asked.
    inline: HashMap<NodeId, bool>,
    changes: Vec<Change>,
}

impl<'l> Lister<'l> {
    fn note(&mut self, kind: ChangeKind, node: Node<'l>, old: Span, new: Span) -> &mut Change {
        let is_old = std::ptr::eq(node.document(), &self.log.base);
        let path = if is_old { self.old_paths.of(node) } else { self.new_paths.of(node) };
        let index = self.changes.len();
        self.changes.push(Change {
            kind,
            path,
            destination: None,
            old: old.range(),
            new: new.range(),
        });
        &mut self.changes[index]
    }

    fn node(&mut self, log: &'l NodeLog) {
        let (old, new) = (self.log.base.node(log.old), self.log.side.node(log.new));
        self.head(old, new);
        for it in log.restructures() {
            let subject = old.outermost_in(it.old).next().filter(|_| it.kind != ChangeKind::Wrap);
            self.note(it.kind, subject.unwrap_or(old), it.old, it.new);
        }
        // The ends of the last run, if it stands in both versions.
        let mut kept_ends = Some((old.inner().start, new.inner().start));
        for (index, run) in log.runs.iter().enumerate() {
            let is_kept = !run.op.deletes() && !run.op.inserts();
            if let Some(ends) = kept_ends.filter(|_| is_kept) {
                self.gap(old, Span::new(ends.0, run.old.start), Span::new(ends.1, run.new.start));
            }
            kept_ends = is_kept.then_some((run.old.end, run.new.end));
            self.run(old, new, run, log.runs.get(index + 1));
        }
        if let Some(ends) = kept_ends {
            self.gap(old, Span::new(ends.0, old.inner().end), Span::new(ends.1, new.inner().end));
        }
    }

    fn gap(&mut self, node: Node<'l>, old: Span, new: Span) {
        let (before, after) = (old.of(self.log.base.text()), new.of(self.log.side.text()));
        if before == after {
            return;
        }
        let is_inside = node.inner().start < old.start && old.end < node.inner().end;
        let parts_words = before.is_empty() != after.is_empty()
            && *self.inline.entry(node.id()).or_insert_with(|| has_text(node));
        let parts_groups = Separation::of(before) != Separation::of(after)
            && node.document().node_around(old.range()).kind() == Kind::Group;
        let is_content = is_inside && (parts_words || parts_groups);
        self.note(
            if is_content { ChangeKind::Replace } else { ChangeKind::Layout },
            node,
            old,
            new,
        );
    }

    fn run(&mut self, old: Node<'l>, new: Node<'l>, run: &Run, next: Option<&Run>) {
        use super::Stuff::{Nodes, Text};
        let moves = &self.log.moves;
        match run.op {
            Op::Respell => drop(self.note(ChangeKind::Layout, old, run.old, run.new)),
            Op::KeepTag(Edge::Head, old, new) => {
                self.head(self.log.base.node(old), self.log.side.node(new));
            }
            Op::Delete(Nodes, _) => {
                for node in old.outermost_in(run.old).filter(|it| moves.of_old(it.id()).is_none()) {
                    self.note(ChangeKind::Delete, node, node.whole(), run.new);
                }
            }
            Op::Insert(Nodes, _) => {
                for node in new.outermost_in(run.new).filter(|it| moves.of_new(it.id()).is_none()) {
                    self.note(ChangeKind::Insert, node, run.old, node.whole());
                }
            }
            Op::Delete(Text, _) => match next.filter(|_| run.op.replaces()) {
                Some(next) => drop(self.note(ChangeKind::Replace, old, run.old, next.new)),
                None => drop(self.note(ChangeKind::Delete, old, run.old, run.new)),
            },
            Op::Insert(Text, _) if !run.op.replaces() => {
                self.note(ChangeKind::Insert, old, run.old, run.new);
            }
            _ => {}
        }
    }

    fn head(&mut self, old: Node<'l>, new: Node<'l>) {
        let (old_head, new_head) = (old.head(), new.head());
        if old_head == new_head {
            if old.tail() != new.tail() {
                self.note(ChangeKind::Layout, old, old.tail_span(), new.tail_span());
            }
            return;
        }
        let listed = self.changes.len();
        let (old_fields, new_fields) = (old.fields(), new.fields());
        let in_old = |range: Range<usize>| Span::from(range).shifted(old.whole().start);
        let in_new = |range: Range<usize>| Span::from(range).shifted(new.whole().start);
        let prefixes = (in_old(0..old_fields.start as usize), in_new(0..new_fields.start as usize));
        if Digest::of_prefix(old) != Digest::of_prefix(new) {
            self.note(ChangeKind::Rename, old, prefixes.0, prefixes.1);
        }
        let mut field = |kind, name: &str, before: Span, after: Span| {
            let path = &mut self.note(kind, old, before, after).path;
            *path = format!("{path}/@{name}");
        };
        let mut added: HashMap<_, _> =
            new_fields.iter().map(|it| (it.name(new_head), it)).collect();
        for was in old_fields.iter() {
            let (name, before) = (was.name(old_head), in_old(was.range()));
            let value = |node: Node<'_>, text| Digest::of_value(node.document(), text);
            match added.remove(name) {
                None => field(ChangeKind::Delete, name, before, Span::at(prefixes.1.end)),
                Some(is) if value(old, was.value(old_head)) != value(new, is.value(new_head)) => {
                    field(ChangeKind::Replace, name, before, in_new(is.range()));
                }
                Some(_) => {}
            }
        }
        for is in new_fields.iter().filter(|is| added.contains_key(is.name(new_head))) {
            field(
                ChangeKind::Insert,
                is.name(new_head),
                Span::at(prefixes.0.end),
                in_new(is.range()),
            );
        }
        if self.changes.len() == listed {
            self.note(ChangeKind::Layout, old, old.head_span(), new.head_span());
        }
    }
}
