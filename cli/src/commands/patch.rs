//! `pleach patch`: applies a log to a document.

use std::path::PathBuf;

use pleach_documents::logs::LogFileError;

use super::ops::files::{DocumentArgs, Named};
use crate::failure::{Exit, Outcome};
use crate::files;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The document
    file: PathBuf,
    /// The log, as `pleach diff --format json` writes it
    log: PathBuf,
    /// Undo the log: turn its result back into its base
    #[arg(short = 'R', long)]
    reverse: bool,
    /// Write the result here, atomically; it may be FILE [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    document: DocumentArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    Named::check_streams([&args.file, &args.log])?;
    let mut log = Named::read(&args.log)?;
    if args.reverse {
        log.file = log.file.reversed().map_err(|error| log.failure(&error, &args.file))?;
    }
    let versions = args.document.read(&[&args.file])?;
    let base = args.document.decode(&versions)?.remove(0);
    let bytes = log.file.patch(&base).map_err(|error| {
        let failure = log.failure(&error, &args.file);
        match log.file.reversed().and_then(|reversed| reversed.patch(&base)) {
            Ok(_) if args.reverse => {
                failure.hint("the log is not applied here: leave out --reverse")
            }
            Ok(_) => failure.hint("the log is applied here already: --reverse undoes it"),
            Err(_) if args.reverse && matches!(error, LogFileError::Operation { .. }) => failure
                .hint("that is an operation of the inverse, as `pleach ops invert` writes it"),
            Err(_) => failure,
        }
    })?;
    files::write_output(args.output.as_deref(), &bytes)?;
    Ok(Exit::Clean)
}
