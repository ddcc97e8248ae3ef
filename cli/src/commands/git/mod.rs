//! `pleach git`: Pleach inside git.

mod attributes;
mod diff;
mod driver;
mod install;
mod replay;

pub(super) use self::driver::ABORT;
use crate::failure::Outcome;

#[derive(Debug, clap::Subcommand)]
#[command(defer = true)]
pub(crate) enum Command {
    /// Have git merge and diff XML files with Pleach
    Install(install::Args),
    /// Undo `install`
    Uninstall(install::Scope),
    /// Replay this repository's past merges, and compare with what was committed
    Replay(replay::Args),
    /// The merge driver, which git calls
    Driver(driver::Args),
    /// The diff driver, which git calls
    DiffDriver(diff::Args),
}

pub(crate) fn run(command: &Command) -> Outcome {
    match command {
        Command::Install(args) => install::install(args),
        Command::Uninstall(scope) => install::uninstall(scope),
        Command::Replay(args) => replay::run(args),
        Command::Driver(args) => Ok(driver::run(args)),
        Command::DiffDriver(args) => diff::run(args),
    }
}
