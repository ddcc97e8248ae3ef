//! Runs the binary as users do. One module for each command.

mod batch;
#[cfg(unix)]
mod browser;
mod cases;
mod check;
mod diff;
mod git_driver;
mod git_install;
mod git_replay;
mod manual;
mod merge;
mod merge_file;
mod ops;
mod patch;
#[cfg(unix)]
mod pseudo_terminal;
mod repo;
mod repo_faults;
mod repository;
#[cfg(unix)]
mod resolve;
#[cfg(unix)]
mod resolve_page;
mod schema;
mod support;
