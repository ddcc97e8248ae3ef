//! Runs the binary as users do. One module for each command.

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
mod repo;
mod repo_faults;
mod repository;
mod schema;
mod support;
