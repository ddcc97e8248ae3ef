//! How many threads do the work.

use std::num::NonZeroUsize;

/// Below this many bytes of input nothing runs in parallel, so no thread is worth starting.
const SMALL_INPUT: usize = 256 << 10;

#[derive(Clone, Copy, Debug, clap::Args)]
pub(crate) struct Jobs {
    /// Use at most N threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
}

impl Jobs {
    /// Sizes the thread pool for work on this many bytes. The pool otherwise starts on first use.
    pub fn prepare(self, input_size: usize) {
        if let Some(jobs) = self.jobs.filter(|_| input_size >= SMALL_INPUT) {
            // This fails only if there is a pool already, which then serves.
            let _ = rayon::ThreadPoolBuilder::new().num_threads(jobs.get()).build_global();
        }
    }
}
