//! The commands, one module each.

pub(crate) mod merge;

use crate::failure::Outcome;

// Only the chosen command's arguments are built, which keeps start-up quick.
#[derive(clap::Subcommand)]
#[command(defer = true)]
pub(crate) enum Command {
    /// Merge versions of one document
    Merge(merge::Args),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Merge(args) => merge::run(&args),
        }
    }
}
