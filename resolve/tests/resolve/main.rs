//! The resolution model, from merges and from files that were left in conflict.

mod choosing;
mod decisions;
mod elements;
mod laws;
mod markers;
mod showing;
mod support;
