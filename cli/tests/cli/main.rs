//! Runs the binary as users do. One module for each command.

mod merge;
mod support;
