//! Conflicts as values.

use std::fmt;
use std::num::ParseIntError;
use std::ops::Range;
use std::str::FromStr;

use crate::rules::Policy;

/// One of the versions being merged, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Side(pub usize);

impl Side {
    /// The first side.
    pub const OURS: Self = Self(0);
    /// The second side.
    pub const THEIRS: Self = Self(1);
}

/// Names a conflict. The same inputs and rules give the same ids, in whichever order the sides
/// come. Written as twelve hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConflictId(u64);

impl ConflictId {
    pub(crate) fn from_hash(hash: u64) -> Self {
        Self(hash >> 16)
    }
}

impl fmt::Display for ConflictId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:012x}", self.0)
    }
}

impl FromStr for ConflictId {
    type Err = ParseIntError;

    fn from_str(text: &str) -> Result<Self, ParseIntError> {
        u64::from_str_radix(text, 16).map(Self)
    }
}

/// What the sides disagree about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ConflictKind {
    /// A level's rule forbids changes that would otherwise merge.
    Rule,
    /// The changes together break a constraint of the format or the schema.
    Constraint,
    /// A node was moved to two places, into itself, or against a deletion.
    Move,
    /// Siblings were put in contradicting orders.
    Order,
    /// Wraps, unwraps, splits or joins cross each other or another change.
    Structure,
    /// One side deleted what another changed.
    DeleteEdit,
    /// Sides replaced one node, word or value differently.
    Replace,
    /// Sides added different things where only one can stand.
    Insert,
}

impl ConflictKind {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rule => "rule",
            Self::Constraint => "constraint",
            Self::Move => "move",
            Self::Order => "order",
            Self::Structure => "structure",
            Self::DeleteEdit => "delete-edit",
            Self::Replace => "replace",
            Self::Insert => "insert",
        }
    }
}

/// A way to settle a conflict.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Choice {
    /// Take this side's version.
    Side(Side),
    /// Keep the base.
    Base,
    /// Keep every side's version, in the order of the sides.
    Union,
    /// Put these texts into the conflict's [holes](crate::Hole), one each.
    Texts(Vec<String>),
}

/// A disagreement between sides. It stands in one [`Hole`](crate::Hole) or, like a move, in several.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conflict {
    /// Its stable name.
    pub id: ConflictId,
    /// What the sides disagree about.
    pub kind: ConflictKind,
    /// Where it is, such as `/book/chapter[intro]/para[2]` or `/svg/@width`.
    pub path: String,
    /// The name of the nearest level, or else of the node.
    pub level: String,
    /// The name of the [`Rule`](crate::Rule) that found it.
    pub rule: String,
    /// Why it is a conflict, in plain words.
    pub reason: String,
    /// The bytes of the base at each of its holes.
    pub base_ranges: Vec<Range<usize>>,
    /// What the base has there, as written. For a field, the value alone.
    pub base: String,
    /// What each side has there, in the same way.
    pub sides: Vec<String>,
    /// The policy that holds there.
    pub policy: Policy,
    /// How it is settled; `None` while it stands.
    pub choice: Option<Choice>,
}
