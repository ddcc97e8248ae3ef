//! `pleach ops`: the algebra of log files.

pub(super) mod files;
mod merge;
mod sequence;

use std::path::{Path, PathBuf};

use files::{DocumentArgs, Named};
use pleach_documents::logs::{LogFile, LogFileError, Stored};

use crate::failure::{Exit, Failure, Outcome};
use crate::selection::SchemaArgs;

#[derive(Debug, clap::Subcommand)]
#[command(defer = true)]
pub(crate) enum Command {
    /// Put a log into normal form, in which equivalent logs are equal
    Normalize(sequence::NormalizeArgs),
    /// Make one log of several that follow each other
    Compose(sequence::ComposeArgs),
    /// Make the log that undoes a log
    Invert(sequence::InvertArgs),
    /// Restate a log so that it applies after another log of the same base
    Transform(merge::TransformArgs),
    /// Merge logs of one base
    Merge(merge::MergeArgs),
}

pub(crate) fn run(command: &Command) -> Outcome {
    match command {
        Command::Normalize(args) => sequence::normalize(args),
        Command::Compose(args) => sequence::compose(args),
        Command::Invert(args) => sequence::invert(args),
        Command::Transform(args) => merge::transform(args),
        Command::Merge(args) => merge::merge(args),
    }
}

#[derive(Debug, clap::Args)]
struct CommonArgs {
    /// The document that the logs start from; with it, they are checked and filed by node
    #[arg(short, long, value_name = "FILE")]
    base: Option<PathBuf>,
    /// Write the log here, atomically [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    document: DocumentArgs,
}

/// What a subcommand works on.
struct Work<'w> {
    args: &'w CommonArgs,
    base: Option<Stored<'w>>,
    logs: Vec<Named<'w>>,
}

impl CommonArgs {
    /// Reads the base and `logs`, and runs `command` on them.
    fn with_work(
        &self,
        logs: &[&PathBuf],
        flags: SchemaArgs,
        command: impl FnOnce(&Work<'_>) -> Outcome,
    ) -> Outcome {
        Named::check_streams(logs.iter().copied().chain(&self.base))?;
        let logs = logs.iter().map(|path| Named::read(path)).collect::<Result<_, _>>()?;
        let versions = self.base.as_deref().map(|base| self.document.read(&[base])).transpose()?;
        let base = versions.as_ref().map(|it| self.document.decode_under(it, flags)).transpose()?;
        command(&Work { args: self, base: base.and_then(|mut all| all.pop()), logs })
    }
}

impl Work<'_> {
    /// The base, without which `what` cannot be done.
    fn base_for(&self, what: &str) -> Result<&Stored<'_>, Failure> {
        let missing =
            || Failure::new(format_args!("{what} needs the document that the logs start from"));
        self.base.as_ref().ok_or_else(|| missing().hint("give it with --base FILE"))
    }

    /// Blames the log at `index` for an error.
    fn blame<T, E: Into<LogFileError>>(
        &self,
        index: usize,
        result: Result<T, E>,
    ) -> Result<T, Failure> {
        let base = self.args.base.as_deref().unwrap_or(Path::new(""));
        result.map_err(|error| self.logs[index].failure(&error.into(), base))
    }

    /// The text of a log of `base`, which must give a well-formed document if `base` is known.
    fn json(&self, log: &LogFile, base: Option<&Stored<'_>>) -> Result<String, Failure> {
        let json = log.to_json(base);
        let checked =
            json.and_then(|json| base.map(|base| log.apply(base)).transpose().map(|_| json));
        let path = self.args.base.as_deref().unwrap_or(Path::new(""));
        checked.map_err(|error| files::failure(&error, Path::new("the new log"), path))
    }

    fn write(&self, log: &LogFile, base: Option<&Stored<'_>>) -> Outcome {
        crate::files::write_output(self.args.output.as_deref(), self.json(log, base)?.as_bytes())?;
        Ok(Exit::Clean)
    }
}
