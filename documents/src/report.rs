//! What a merge found, as data for people and programs.

use pleach_core::{Choice, Conflict};
use serde::{Deserialize, Serialize};

/// The conflicts of one merge. As JSON, this is the file that `pleach merge --report` writes.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format, which rises only when a field changes its meaning or goes.
    pub version: u32,
    /// The document's name.
    pub document: String,
    /// The name of the schema used.
    pub schema: String,
    /// Whether no conflict stands.
    pub clean: bool,
    /// The conflicts that stand, in document order.
    pub conflicts: Vec<ReportedConflict>,
    /// The conflicts that a policy or a choice settled, in document order.
    pub settled: Vec<SettledConflict>,
}

/// A [`Conflict`] and its place in the result.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReportedConflict {
    /// Its stable name.
    pub id: String,
    /// The [name](pleach_core::ConflictKind::name) of its kind.
    pub kind: String,
    /// The line of its first marker in the result, or of the text that settled it; from 1.
    pub line: usize,
    /// Where it is in the tree.
    pub path: String,
    /// The name of the nearest level, or else of the node.
    pub level: String,
    /// The name of the rule that found it.
    pub rule: String,
    /// Why it is a conflict, in plain words.
    pub reason: String,
    /// What the base has there.
    pub base: String,
    /// What each side has there.
    pub sides: Vec<String>,
}

/// A conflict that is not marked in the result.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SettledConflict {
    /// The conflict.
    #[serde(flatten)]
    pub conflict: ReportedConflict,
    /// The name of the policy that holds there.
    pub policy: String,
    /// What the result has.
    #[serde(flatten)]
    pub kept: Kept,
    /// The changes that the result does not have.
    pub lost: Vec<Lost>,
}

/// What stands in the result for a settled conflict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kept", content = "side", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kept {
    /// The version of the side with this index.
    Side(usize),
    /// The base.
    Base,
    /// Every side's version.
    Union,
    /// A text that a person or a resolver wrote.
    Text,
}

/// A side's version that lost.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Lost {
    /// The index of the side: 0 is ours.
    pub side: usize,
    /// What it had there.
    pub text: String,
}

impl Report {
    /// `lines` holds the line of each of `conflicts`.
    pub(crate) fn new(
        document: &str,
        schema: &str,
        conflicts: &[Conflict],
        lines: &[usize],
    ) -> Self {
        let (mut standing, mut settled) = (Vec::new(), Vec::new());
        for (index, conflict) in conflicts.iter().enumerate() {
            let line = lines.get(index).copied().unwrap_or(1);
            match &conflict.choice {
                None => standing.push(ReportedConflict::new(conflict, line)),
                Some(choice) => settled.push(SettledConflict::new(conflict, choice, line)),
            }
        }
        Self {
            version: 1,
            document: document.to_owned(),
            schema: schema.to_owned(),
            clean: standing.is_empty(),
            conflicts: standing,
            settled,
        }
    }

    /// The report as indented JSON, with a final line end.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a report holds only strings and numbers") + "\n"
    }
}

impl ReportedConflict {
    fn new(conflict: &Conflict, line: usize) -> Self {
        Self {
            id: conflict.id.to_string(),
            kind: conflict.kind.name().to_owned(),
            line,
            path: conflict.path.clone(),
            level: conflict.level.clone(),
            rule: conflict.rule.clone(),
            reason: conflict.reason.clone(),
            base: conflict.base.clone(),
            sides: conflict.sides.clone(),
        }
    }
}

impl SettledConflict {
    fn new(conflict: &Conflict, choice: &Choice, line: usize) -> Self {
        let (kept, winner) = match choice {
            Choice::Side(side) => (Kept::Side(side.0), conflict.sides.get(side.0)),
            Choice::Base => (Kept::Base, None),
            Choice::Union => (Kept::Union, None),
            _ => (Kept::Text, None),
        };
        let has_lost = |text: &String| match kept {
            // A union keeps every text, so only a deletion is overruled.
            Kept::Union => text.is_empty(),
            _ => Some(text) != winner,
        };
        let sides = conflict.sides.iter().enumerate();
        let lost = sides.filter(|(_, text)| **text != conflict.base && has_lost(text));
        Self {
            conflict: ReportedConflict::new(conflict, line),
            policy: conflict.policy.name().to_owned(),
            kept,
            lost: lost.map(|(side, text)| Lost { side, text: text.clone() }).collect(),
        }
    }
}
