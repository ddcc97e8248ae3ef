//! `pleach repo`: a repository of documents, and direct exchange between working copies.

mod history;
mod moment;
mod serve;
mod settings;
mod summary;

use std::path::PathBuf;
use std::time::SystemTime;

use pleach_sync::{At, Error, Location, Options, Repository, Version, WorkingCopy};
use settings::{AccessArgs, MergeArgs};

use crate::failure::{Exit, Failure, Outcome};
use crate::terminal::say;

#[derive(Debug, clap::Subcommand)]
#[command(defer = true)]
pub(crate) enum Command {
    /// Make an empty store
    Init {
        /// The store's folder
        store: PathBuf,
    },
    /// Make a working copy of a store
    Checkout(CheckoutArgs),
    /// List the files that differ from the working copy's version, and the conflicts
    Status {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Make the new, changed and deleted files the store's next version
    Commit(CommitArgs),
    /// Merge the store's later versions into the working copy
    Update(MergeArgs),
    /// List the versions, or those that changed one file or one element
    History(history::Args),
    /// Undo one version in the working copy, and keep the later ones
    Revert {
        /// The version to undo
        #[arg(value_name = "N")]
        number: u32,
        #[command(flatten)]
        merge: MergeArgs,
    },
    /// Exchange uncommitted work with another working copy
    Sync {
        /// The other working copy's folder or URL
        peer: PathBuf,
        #[command(flatten)]
        merge: MergeArgs,
    },
    /// Serve a store or a working copy over HTTP
    Serve(serve::Args),
}

#[derive(Debug, clap::Args)]
pub(crate) struct CheckoutArgs {
    /// The store's folder or URL
    store: PathBuf,
    /// The working copy's folder; other files in it count as added
    dir: PathBuf,
    /// Take this version [default: the latest]
    #[arg(long, value_name = "N")]
    version: Option<u32>,
    /// Take the latest version at this time: 2026-03-14, or 2026-03-14T09:30:00+01:00 [zone: UTC]
    #[arg(long, value_name = "TIME", conflicts_with = "version", value_parser = moment::parse)]
    at: Option<SystemTime>,
    #[command(flatten)]
    access: AccessArgs,
}

#[derive(Debug, clap::Args)]
pub(crate) struct CommitArgs {
    /// What was changed, and why
    #[arg(short, long, value_name = "TEXT", allow_hyphen_values = true)]
    message: String,
    /// Who changed it [default: $PLEACH_AUTHOR, or the login name]
    #[arg(long, value_name = "NAME")]
    author: Option<String>,
    #[command(flatten)]
    access: AccessArgs,
}

pub(crate) fn run(command: &Command) -> Outcome {
    match command {
        Command::Init { store } => init(store),
        Command::Checkout(args) => checkout(args),
        Command::Status { json } => summary::status(&here(&Options::default())?.status()?, *json),
        Command::Commit(args) => commit(args),
        Command::Update(merge) => {
            let copy = here(&merge.options()?)?;
            let update = copy.update()?;
            summary::update(&copy, &update, format_args!("at version {}", update.version))
        }
        Command::History(args) => history::run(args),
        Command::Revert { number, merge } => {
            let copy = here(&merge.options()?)?;
            let update = copy.revert(Version(*number))?;
            summary::update(
                &copy,
                &update,
                format_args!("version {number} is undone here; commit to publish that"),
            )
        }
        Command::Sync { peer, merge } => {
            let copy = here(&merge.options()?)?;
            summary::exchange(&copy, &copy.sync(peer)?)
        }
        Command::Serve(args) => serve::run(args),
    }
}

/// The working copy that the command runs in.
fn here(options: &Options) -> Result<WorkingCopy, Failure> {
    Ok(WorkingCopy::open(".", options)?)
}

fn init(store: &PathBuf) -> Outcome {
    if !matches!(Location::from(store), Location::Folder(_)) {
        return Err(Failure::new("a store cannot be made at a URL")
            .hint("make it in a folder on the server, and run `pleach repo serve` there"));
    }
    Repository::init(store, &Options::default())?;
    say(format_args!("made an empty store in {}", store.display()));
    Ok(Exit::Clean)
}

fn checkout(args: &CheckoutArgs) -> Outcome {
    let numbered = args.version.map(|number| At::Version(Version(number)));
    let at = numbered.or(args.at.map(At::Time)).unwrap_or_default();
    let (copy, update) =
        WorkingCopy::checkout(&args.store, &args.dir, at, &args.access.options()?)?;
    summary::update(&copy, &update, format_args!("at version {}", update.version))
}

fn commit(args: &CommitArgs) -> Outcome {
    let variables = ["PLEACH_AUTHOR", "USER", "USERNAME", "LOGNAME"].into_iter();
    let mut names = args.author.clone().into_iter().chain(variables.flat_map(std::env::var));
    let author = names.find(|name| !name.trim().is_empty()).unwrap_or_else(|| "unknown".to_owned());
    match here(&args.access.options()?)?.commit(&author, &args.message)? {
        Some(committed) => {
            summary::files(&committed.files, "")?;
            summary::line(format_args!("committed version {}", committed.version))?;
        }
        None => summary::line("nothing to commit")?,
    }
    Ok(Exit::Clean)
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let failure = match error {
            Error::OutOfDate { .. }
            | Error::Diverged { .. }
            | Error::NoVersion { .. }
            | Error::TooFarApart { .. }
            | Error::Peer { .. }
            | Error::Busy => Self::new(&error),
            _ => Self::placed(&error),
        };
        error.hint().into_iter().fold(failure, Self::hint)
    }
}
