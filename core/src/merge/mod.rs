//! Merges the sides of a document.

use std::ops::Range;

use crate::conflict::{Conflict, ConflictId, ConflictKind};
use crate::merged::{Hole, Merged};
use crate::rules::Rules;
use crate::tree::Document;

/// Merges `sides`, which are versions of `base`, under `rules`.
pub fn merge(base: &Document<'_>, sides: &[Document<'_>], rules: &dyn Rules) -> Merged {
    Merger::new(rules).merge(base, sides)
}

/// A merge with settings.
#[derive(Clone)]
pub struct Merger<'r> {
    rules: &'r dyn Rules,
    contested: Vec<Range<usize>>,
}

impl<'r> Merger<'r> {
    /// A merger that follows `rules`.
    pub fn new(rules: &'r dyn Rules) -> Self {
        Self { rules, contested: Vec::new() }
    }

    /// Makes all changes to these bytes of the base one conflict, to be resolved whole. The range
    /// is a node, or a stretch of one node's content.
    #[must_use]
    pub fn contest(mut self, base_range: Range<usize>) -> Self {
        self.contested.push(base_range);
        self
    }

    /// Merges `sides`, which are versions of `base`. The document is the only unit so far.
    pub fn merge(&self, base: &Document<'_>, sides: &[Document<'_>]) -> Merged {
        let sides: Vec<String> = sides.iter().map(|side| side.text().to_owned()).collect();
        let base = base.text().to_owned();
        let mut changed = sides.iter().filter(|side| **side != base);
        let first = changed.next().unwrap_or(&base);
        if changed.all(|side| side == first) {
            return Merged { agreed: first.clone(), holes: Vec::new(), conflicts: Vec::new() };
        }
        let conflict = Conflict {
            id: ConflictId::from_hash(0),
            kind: ConflictKind::Replace,
            path: "/".to_owned(),
            level: "document".to_owned(),
            rule: "overlap".to_owned(),
            reason: "both sides changed the document".to_owned(),
            base_ranges: std::iter::once(0..base.len()).collect(),
            base: base.clone(),
            sides: sides.clone(),
            policy: self.rules.policy().clone(),
            choice: None,
        };
        let hole = Hole { base, sides, union: None, at: 0, conflict: 0, ordinal: 0 };
        Merged { agreed: String::new(), holes: vec![hole], conflicts: vec![conflict] }
    }
}
