//! A merge tool for XML and other hierarchical documents.

mod commands;
mod dialogue;
mod failure;
mod fallback;
mod files;
mod git;
mod limits;
mod memory;
mod merging;
mod pages;
mod selection;
mod settling;
mod terminal;
mod threads;

use std::process::ExitCode;

use clap::Parser;

use crate::failure::Exit;

/// Merges XML and other hierarchical documents by their structure.
#[derive(Parser)]
#[command(name = "pleach", version, after_help = EXIT_CODES)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

const EXIT_CODES: &str = "Exit codes: 0 clean, valid or equal; \
    1 conflicts, problems or differences; 2 an error, with nothing written.";

fn main() -> ExitCode {
    memory::tune_heap();
    let exit = match Cli::try_parse() {
        Ok(cli) => cli.command.run().unwrap_or_else(|failure| {
            failure.print();
            Exit::Error
        }),
        Err(usage) => {
            // A closed pipe is the only way for this to fail.
            let _ = usage.print();
            if usage.use_stderr() { commands::usage_exit() } else { Exit::Clean }
        }
    };
    exit.into()
}
