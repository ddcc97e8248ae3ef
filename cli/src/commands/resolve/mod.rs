//! `pleach resolve`: settles the conflicts that were left in files.

mod file;
mod folders;
mod index;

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
    let selector = Selector::new(&args.schema)?;
    let files = args.files()?;
    if files.is_empty() {
        say("nothing is in conflict");
    }
    let mut dialogue = Dialogue::new(&args.dialogue);
    let (mut has_failed, mut has_conflicts) = (false, false);
    for (path, number) in files.iter().zip(1..) {
        let (limits, position) = (args.limits.limits(), (number, files.len()));
        let job = file::Job {
            path,
            position,
            selector: &selector,
            limits,
            policy: args.schema.resolve.as_ref(),
        };
        // One bad file does not stop the others.
        let Ok(left) = job.run(&mut dialogue).inspect_err(Failure::print) else {
            has_failed = true;
            if dialogue.is_over() {
                break;
            }
            continue;
        };
        has_conflicts |= left.is_conflicted;
        if left.ending == Ending::Quit && number < files.len() {
            say(format_args!("{} not looked at", counted(files.len() - number, "more file")));
            has_conflicts = true;
            break;
        }
    }
    Ok(if has_failed { Exit::Error } else { Exit::found_if(has_conflicts) })
}

impl Args {
    fn files(&self) -> Result<Vec<PathBuf>, Failure> {
        if self.files.is_empty() {
            return index::unmerged_files();
        }
        let mut files = Vec::new();
        for path in &self.files {
            if crate::files::is_standard_stream(path) {
                return Err(Failure::new("conflicts are settled in a file, not on standard input"));
            }
            files.extend(if path.is_dir() {
                folders::conflicted_files(path)?
            } else {
                vec![path.clone()]
            });
        }
        Ok(files)
    }
}
