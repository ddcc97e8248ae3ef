//! Logs as values: recording them, their algebra, histories for peers, and a convergence checker.

mod arrange;
mod base;
mod engine;
mod error;
mod fingerprint;
mod history;
mod log;
mod normal;
mod pieces;
mod provenance;
mod sequence;
mod sets;
mod steps;
mod stored;

pub use base::Base;
pub use error::{Fault, LogError};
pub use fingerprint::Fingerprint;
pub use history::{Clock, History, HistoryError, Received, Site, Transaction, TransactionId};
pub use log::{OpLog, Operation};
pub use steps::Step;
