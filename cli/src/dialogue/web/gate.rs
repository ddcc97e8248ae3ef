//! Lets in only the page itself.
//!
//! The token keeps out other users of the machine. The host keeps out a site whose name was made
//! to lead here, and the origin keeps out scripts of other sites.

use tiny_http::{Method, Request};

use crate::failure::Failure;

pub(super) struct Gate {
    port: u16,
    token: String,
}

impl Gate {
    pub fn new(port: u16) -> Result<Self, Failure> {
        let mut random = [0; 16];
        getrandom::fill(&mut random)
            .map_err(|error| Failure::new(format_args!("cannot make a token: {error}")))?;
        Ok(Self { port, token: format!("{:032x}", u128::from_ne_bytes(random)) })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    /// What a request asks for, if it may.
    pub fn admit<'r>(&self, request: &'r Request) -> Option<&'r str> {
        let header = |name: &'static str| {
            let found = request.headers().iter().find(|header| header.field.equiv(name));
            found.map(|header| header.value.as_str())
        };
        let host = header("Host")?;
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        let is_own_host =
            matches!(name, "127.0.0.1" | "localhost") && port.parse() == Ok(self.port);
        let is_own_origin = match header("Origin") {
            Some(origin) => origin.strip_prefix("http://") == Some(host),
            None => *request.method() == Method::Get,
        };
        let (token, resource) = request.url().strip_prefix('/')?.split_once('/')?;
        (is_own_host && is_own_origin && self.is_token(token)).then_some(resource)
    }

    /// Takes as long for a near miss as for any other.
    fn is_token(&self, given: &str) -> bool {
        let differences =
            given.bytes().zip(self.token.bytes()).fold(0, |all, (a, b)| all | (a ^ b));
        given.len() == self.token.len() && differences == 0
    }
}
