//! The protocol over HTTP.

pub(crate) mod client;
pub(crate) mod server;
