//! Logs as values: their laws, histories, recording, convergence, and the papers' examples.

mod convergence;
mod flawed;
mod histories;
mod laws;
mod merging;
mod papers;
mod recording;
mod support;
mod trees;
