//! Operation logs per node, and their merge, for any tree-shaped document.
//!
//! A [`Format`] reads text into a [`Document`]. [`diff`] turns a base and one side into a [`Log`],
//! and a [`Merger`] combines the logs of any number of sides under a set of [`Rules`]. The outcome
//! is a [`Merged`] value: the merged text, with a hole for each [`Conflict`].

mod conflict;
mod content;
mod diff;
mod enclosing;
mod format;
mod log;
mod merge;
mod merged;
pub mod ops;
mod path;
mod rules;
mod span;
mod tree;
mod work;

pub use conflict::{Choice, Conflict, ConflictId, ConflictKind, Side};
pub use diff::diff;
pub use enclosing::unit_around;
pub use format::{Breach, Field, Fields, Format, ReadError};
pub use log::{Change, ChangeKind, Kept, Log};
pub use merge::{Merger, merge};
pub use merged::{Hole, Merged, Piece, UnknownChoice};
pub use path::node_paths;
pub use rules::{
    ConflictRule, Contention, DefaultRules, Key, Level, Occurs, Order, Policy, Resolver, Rule,
    Rules, TextStyle, Unit,
};
pub use tree::{Children, Document, Kind, Node, Tag, TooLarge, Tree, TreeBuilder};
