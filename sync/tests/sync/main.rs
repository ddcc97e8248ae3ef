//! Uses the library as a program does, over folders and over HTTP on loopback.

mod elements;
mod exchange;
mod files;
mod fixtures;
mod http;
mod papers;
mod random;
mod store;
mod support;
