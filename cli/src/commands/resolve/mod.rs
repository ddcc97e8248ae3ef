//! `pleach resolve`: settles the conflicts that were left in files.

mod file;
mod folders;
mod index;
mod sources;

use std::path::PathBuf;

use crate::dialogue::{Dialogue, DialogueArgs, Ending};
use crate::failure::{Exit, Failure, Outcome};
use crate::limits::LimitArgs;
use crate::pages::counted;
use crate::selection::{SchemaArgs, Selector};
use crate::terminal::say;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Files with conflicts, or folders that hold some [default: git's unmerged files]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    schema: SchemaArgs,
    #[command(flatten)]
    dialogue: DialogueArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    // Wrong flags are named once, and not for each file.
    Selector::new(&args.schema)?;
    let sources = sources::find(&args.files)?;
    if sources.is_empty() {
        say("nothing is in conflict");
    }
    let mut dialogue = Dialogue::new(&args.dialogue);
    let (mut has_failed, mut has_conflicts) = (false, false);
    for (source, number) in sources.iter().zip(1..) {
        let job =
            file::Job::new(source, (number, sources.len()), &args.schema, args.limits.limits());
        // One bad file does not stop the others.
        let left = job.and_then(|job| job.run(&mut dialogue)).inspect_err(Failure::print).ok();
        has_failed |= left.is_none();
        has_conflicts |= left.as_ref().is_some_and(|left| left.is_conflicted);
        let has_quit = dialogue.is_over() || left.is_some_and(|left| left.ending == Ending::Quit);
        if has_quit && number < sources.len() {
            say(format_args!("{} not looked at", counted(sources.len() - number, "more file")));
            has_conflicts = true;
            break;
        }
    }
    Ok(if has_failed { Exit::Error } else { Exit::found_if(has_conflicts) })
}
