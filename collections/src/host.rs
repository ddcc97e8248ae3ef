//! What a batch leaves to the program that runs it.

use std::fs::File;
use std::ops::Deref;
use std::path::Path;

use pleach_documents::{Cause, Policy, Schema};

use crate::problem::Problem;

/// The bytes of a file that is mapped into memory.
pub type Mapping = Box<dyn Deref<Target = [u8]>>;

/// The program that runs a [`Batch`](crate::Batch).
pub trait Host: Sync {
    /// How to merge the file at `path`, which need not exist, whose text begins with `start`.
    fn treatment(&self, path: &Path, start: &str) -> Result<Treatment, Problem>;

    /// Maps a file of this size into memory, if that pays. Otherwise it is read.
    fn map(&self, _file: &File, _size: u64) -> Option<Mapping> {
        None
    }

    /// A better hint than the library's own, such as the flag that raises a limit.
    fn hint(&self, _cause: &Cause) -> Option<&'static str> {
        None
    }
}

/// How one file merges.
#[derive(Clone, Debug)]
pub struct Treatment {
    pub(crate) schema: Option<Schema>,
    pub(crate) policy: Policy,
}

impl Treatment {
    /// By structure under `schema`, or else by line. `policy` settles conflicts over lines and over
    /// the whole file; a schema brings its own.
    pub fn new(schema: Option<Schema>, policy: Policy) -> Self {
        Self { schema, policy }
    }
}
