//! `pleach completions` and `pleach man`: help for shells and for `man`, made from the flags.

use std::fs;
use std::path::PathBuf;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::failure::{Exit, Failure, Outcome};
use crate::{Cli, terminal};

#[derive(Debug, clap::Args)]
pub(crate) struct CompletionsArgs {
    /// The shell that will load the script
    shell: Shell,
}

#[derive(Debug, clap::Args)]
pub(crate) struct ManArgs {
    /// Write a page for each command into this folder [default: print the main page]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub(crate) fn completions(args: &CompletionsArgs) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "pleach", &mut script);
    terminal::print(script)?;
    Ok(Exit::Clean)
}

pub(crate) fn man(args: &ManArgs) -> Outcome {
    match &args.output {
        Some(folder) => fs::create_dir_all(folder)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), folder))
            .map_err(|error| Failure::io(folder, "write", &error))?,
        None => {
            let mut page = Vec::new();
            clap_mangen::Man::new(Cli::command()).render(&mut page).map_err(Failure::new)?;
            terminal::print(page)?;
        }
    }
    Ok(Exit::Clean)
}
