//! Logs as values: recording them, their algebra, histories for peers, and a convergence checker.

mod arrange;
mod base;
pub mod check;
mod concurrent;
mod engine;
mod error;
mod fingerprint;
mod history;
mod log;
mod normal;
mod pieces;
mod provenance;
mod record;
mod revise;
mod sequence;
mod sets;
mod steps;
mod stored;
mod sweep;

pub use base::Base;
pub use concurrent::{Combined, Union, transform};
pub use engine::{MergedLogs, NodeOperations, merge_logs};
pub use error::{Fault, LogError};
pub use fingerprint::Fingerprint;
pub use history::{Clock, History, HistoryError, Received, Site, Transaction, TransactionId};
pub use log::{OpLog, Operation};
pub use record::{Part, Place, RecordError, Recorder};
pub use revise::{interpose, undo};
pub use steps::Step;
