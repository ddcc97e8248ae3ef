//! Levels, conflict rules and policies: what a schema tells the engine.

use std::fmt;
use std::sync::Arc;

use crate::conflict::{Choice, Conflict};
use crate::format::Breach;
use crate::tree::{Document, Node};

/// What documents mean, beyond their syntax. Every method has a default that leaves the matter to
/// the engine.
///
/// The engine asks only about nodes that a side changed, and their siblings and ancestors.
pub trait Rules: Sync {
    /// The settings of a node.
    fn level(&self, _node: Node<'_>) -> Level<'_> {
        Level::default()
    }

    /// The settings of the field `name` of a node.
    fn field_level(&self, _node: Node<'_>, _name: &str) -> Level<'_> {
        Level::default()
    }

    /// The settings of a level inside text. [`Rule::Any`] on [`Unit::Character`] makes characters
    /// the smallest unit in place of words.
    fn unit_level(&self, _unit: Unit) -> Level<'_> {
        Level::default()
    }

    /// The policy where no level gives one.
    fn policy(&self) -> &Policy {
        &Policy::Mark
    }

    /// A node's identity among its siblings of that name.
    fn key(&self, _node: Node<'_>) -> Key {
        Key::Inferred
    }

    /// Of nodes that different sides insert at one place, those of lower rank come first.
    fn rank(&self, _node: Node<'_>) -> Option<u32> {
        None
    }

    /// Whether [`starts_pair`](Rules::starts_pair) is ever true.
    fn has_pairs(&self) -> bool {
        false
    }

    /// Whether a node and the next sibling that is no remark form one [`Pair`](crate::Kind::Pair).
    fn starts_pair(&self, _node: Node<'_>) -> bool {
        false
    }

    /// Whether [`breaches`](Rules::breaches) can find any. If not, a result's tree is never built.
    fn has_constraints(&self) -> bool {
        false
    }

    /// The constraints that `merged` breaks. Repeated keys need not be among them: the engine
    /// finds those itself.
    fn breaches(&self, _merged: &Document<'_>, _base: &Document<'_>) -> Vec<Breach> {
        Vec::new()
    }
}

/// The rules of no schema.
#[derive(Clone, Copy, Debug, Default)]
pub struct DefaultRules;

impl Rules for DefaultRules {}

/// The settings that hold for one node, field or unit of text.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Level<'r> {
    /// The level's name, for reports.
    pub name: Option<&'r str>,
    /// Whether the order of the children matters.
    pub children: Order,
    /// How the text is cut; `None` leaves it to the format and the data.
    pub text: Option<TextStyle>,
    /// How often such a node may stand under one parent; `None` leaves it to the data.
    pub occurs: Option<Occurs>,
    /// When two sides conflict here, besides when their changes overlap.
    pub conflict: &'r [Rule],
    /// Who wins here and below; `None` leaves it to the level above.
    pub resolve: Option<&'r Policy>,
}

/// The answer to [`Rules::key`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Key {
    /// Look for one in the data.
    Inferred,
    /// The node has none, whatever its fields look like.
    Absent,
    /// This is the key. It is shown in paths.
    Value(String),
}

/// Whether the order of a node's children matters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// It does: contradicting reorders conflict.
    #[default]
    Ordered,
    /// It does not: the first side that reorders wins.
    Unordered,
    /// As `Unordered`, and children inserted at one place are put in the order of their keys.
    Sorted,
}

/// How often a node may stand under one parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Occurs {
    /// At most once, so its name is its key.
    Once,
    /// Any number of times, even if no input shows it.
    Many,
}

/// The pieces in which text merges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TextStyle {
    /// Prose. White space between words is layout.
    Words,
    /// Lines, in which every byte is content.
    Lines,
    /// One value.
    Value,
    /// A set of tokens with white space between them.
    Tokens,
}

/// A level inside prose.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Unit {
    /// Text up to a blank line.
    Paragraph,
    /// Text up to a full stop, a question mark or the like.
    Sentence,
    /// A word or a punctuation mark.
    Word,
    /// One character as a reader sees it.
    Character,
}

impl Unit {
    /// Every unit, the largest first.
    pub const ALL: &[Self] = &[Self::Paragraph, Self::Sentence, Self::Word, Self::Character];

    /// The name of its level.
    pub fn name(self) -> &'static str {
        match self {
            Self::Paragraph => "paragraph",
            Self::Sentence => "sentence",
            Self::Word => "word",
            Self::Character => "character",
        }
    }
}

/// When two sides conflict at a level.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Rule {
    /// Their changes overlap. This always holds.
    Overlap,
    /// Both changed the unit, anywhere inside it, differently. It is then resolved whole.
    Any,
    /// Both inserted children.
    Inserts,
    /// Both inserted children at the same place.
    SamePlace,
    /// Their changes are at most this many children apart.
    Within(u32),
    /// A program's own rule says so.
    Custom(Arc<dyn ConflictRule>),
}

impl Rule {
    /// Its name in schemas and reports.
    pub fn name(&self) -> &str {
        match self {
            Self::Overlap => "overlap",
            Self::Any => "any",
            Self::Inserts => "inserts",
            Self::SamePlace => "same-place",
            Self::Within(_) => "within",
            Self::Custom(rule) => rule.name(),
        }
    }
}

/// A conflict rule written in Rust.
pub trait ConflictRule: fmt::Debug + Send + Sync {
    /// Its name in reports.
    fn name(&self) -> &str;

    /// Why the sides conflict, if they do. The node is then resolved whole.
    fn objection(&self, contention: &Contention<'_>) -> Option<String>;
}

/// A node that two or more sides changed differently.
#[derive(Debug)]
#[non_exhaustive]
pub struct Contention<'d> {
    /// The node in the base.
    pub base: Node<'d>,
    /// The node in each side that changed it.
    pub sides: Vec<Node<'d>>,
}

/// How a conflict is settled.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Policy {
    /// It is left standing.
    Mark,
    /// The first side wins.
    Ours,
    /// The last side that changed it wins.
    Theirs,
    /// The base stays.
    Base,
    /// Every side's version is kept, where the syntax allows it.
    Union,
    /// The highest number, version or date wins.
    Max,
    /// The lowest number, version or date wins.
    Min,
    /// It is left standing, for a person to be asked.
    Ask,
    /// A program's own resolver chooses.
    Custom(Arc<dyn Resolver>),
}

impl Policy {
    /// Its name in schemas and reports.
    pub fn name(&self) -> &str {
        match self {
            Self::Mark => "mark",
            Self::Ours => "ours",
            Self::Theirs => "theirs",
            Self::Base => "base",
            Self::Union => "union",
            Self::Max => "max",
            Self::Min => "min",
            Self::Ask => "ask",
            Self::Custom(resolver) => resolver.name(),
        }
    }

    /// The policy that [`Policy::name`] calls `name`.
    pub fn named(name: &str) -> Option<Self> {
        use Policy::{Ask, Base, Mark, Max, Min, Ours, Theirs, Union};
        [Mark, Ours, Theirs, Base, Union, Max, Min, Ask].into_iter().find(|it| it.name() == name)
    }
}

/// A policy written in Rust.
pub trait Resolver: fmt::Debug + Send + Sync {
    /// Its name in reports.
    fn name(&self) -> &str;

    /// How to settle `conflict`; `None` leaves it standing.
    fn resolve(&self, conflict: &Conflict) -> Option<Choice>;
}
