//! The commands, one module each.

mod batch;
mod check;
mod diff;
mod git;
mod manual;
mod merge;
mod merge_file;
mod ops;
mod patch;
mod repo;
mod resolve;
mod schema;

use crate::failure::{Exit, Outcome};

// Only the chosen command's arguments are built, which keeps start-up quick.
#[derive(clap::Subcommand)]
#[command(defer = true)]
pub(crate) enum Command {
    /// Merge versions of one document
    Merge(merge::Args),
    /// Merge whole folders, or the jobs of a manifest
    Batch(batch::Args),
    /// Settle the conflicts that were left in files, in the terminal or in a browser
    Resolve(resolve::Args),
    /// List what is wrong with documents: syntax, leftover markers, keys and constraints
    Check(check::Args),
    /// Compare two versions of a document, or write the log between them
    Diff(diff::Args),
    /// Apply a log to a document, or undo it
    Patch(patch::Args),
    /// Normalize, compose, invert, transform and merge logs
    #[command(subcommand)]
    Ops(ops::Command),
    /// List, check, explain and draft schemas
    #[command(subcommand)]
    Schema(schema::Command),
    /// Use Pleach in git, or try it on a repository's history
    #[command(subcommand)]
    Git(git::Command),
    /// Merge with the arguments and exit codes of `git merge-file`
    MergeFile(merge_file::Args),
    /// Keep documents in a repository, and exchange work with colleagues
    #[command(subcommand)]
    Repo(repo::Command),
    /// Print a script that completes commands and flags in a shell
    Completions(manual::CompletionsArgs),
    /// Print the manual page, or write all pages
    Man(manual::ManArgs),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Merge(args) => merge::run(&args),
            Self::Batch(args) => batch::run(&args),
            Self::Resolve(args) => resolve::run(&args),
            Self::Check(args) => check::run(&args),
            Self::Diff(args) => diff::run(&args),
            Self::Patch(args) => patch::run(&args),
            Self::Ops(command) => ops::run(&command),
            Self::Schema(command) => schema::run(&command),
            Self::Git(command) => git::run(&command),
            Self::MergeFile(args) => merge_file::run(&args),
            Self::Repo(command) => repo::run(&command),
            Self::Completions(args) => manual::completions(&args),
            Self::Man(args) => manual::man(&args),
        }
    }
}

/// The exit code for wrong arguments. Those who call in git's way would take 2 for conflicts.
pub(crate) fn usage_exit() -> Exit {
    let words: Vec<_> = std::env::args_os().skip(1).take(2).collect();
    match &words[..] {
        [first, ..] if first == "merge-file" => Exit::Code(merge_file::USAGE_ERROR),
        [first, second] if first == "git" && second == "driver" => Exit::Code(git::ABORT),
        _ => Exit::Error,
    }
}
