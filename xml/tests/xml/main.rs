//! The crate as its users see it.

mod breaches;
mod encodings;
mod limits;
mod problems;
mod tree;
