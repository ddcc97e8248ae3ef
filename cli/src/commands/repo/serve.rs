//! `pleach repo serve`.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::PathBuf;

use pleach_sync::Server;

use super::settings::{AccessArgs, for_serving};
use super::summary;
use crate::failure::{Exit, Failure, Outcome};
use crate::terminal::say;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A store's folder, or a working copy
    #[arg(default_value = ".")]
    folder: PathBuf,
    /// The address to listen at
    #[arg(long, value_name = "ADDRESS", default_value_t = Ipv4Addr::LOCALHOST.into())]
    bind: IpAddr,
    /// The port; 0 takes any free one
    #[arg(long, default_value_t = 7532)]
    port: u16,
    /// Refuse requests of more than so many MiB
    #[arg(long, value_name = "MIB", default_value_t = (Server::DEFAULT_LIMIT >> 20) as u16,
        value_parser = clap::value_parser!(u16).range(1..=1024))]
    max_request: u16,
    #[command(flatten)]
    access: AccessArgs,
}

pub(super) fn run(args: &Args) -> Outcome {
    let token = args.access.token()?.ok_or_else(|| {
        Failure::new("a server needs a token")
            .hint("put a long random secret in PLEACH_TOKEN, or in a file for --token-file")
    })?;
    let address = SocketAddr::new(args.bind, args.port);
    let server = Server::bind(&args.folder, address, token, &for_serving())?
        .with_limit(usize::from(args.max_request) << 20);
    if !args.bind.is_loopback() {
        say("warning: HTTP is not encrypted; on a network that you do not trust, use a TLS proxy");
    }
    summary::line(format_args!("http://{}", server.address()))?;
    say(format_args!("serving {} until interrupted", args.folder.display()));
    server.run()?;
    Ok(Exit::Clean)
}
