//! The facade, as a program that embeds it sees it.

mod lines;
mod ops;
mod storage;
