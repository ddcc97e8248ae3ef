//! The dialogue in a page, served on the loopback interface to whoever has its address.

mod actions;
mod fragments;
mod gate;

use std::io::{IsTerminal, Read};
use std::net::{Ipv4Addr, TcpListener};
use std::process::{Command, Stdio};

use tiny_http::{Header, Method, Request, Response, Server};

use super::{Ending, Sitting};
use crate::failure::Failure;
use crate::pages::STYLE;
use crate::terminal::say;
use actions::{Desk, Order};
use gate::Gate;

const PAGE: &str = include_str!("../../pages/assets/resolve.html");
const PAGE_STYLE: &str = include_str!("../../pages/assets/resolve.css");
const SCRIPT: &str = include_str!("../../pages/assets/resolve.js");

/// The most bytes that the page may send at once.
const LARGEST_ORDER: u64 = 64 << 20;

/// The longest body that `tiny_http` reads before it hands over a request.
const READ_AHEAD: usize = 1024;

const HEADERS: [(&str, &str); 4] = [
    (
        "Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; \
         img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    ("X-Content-Type-Options", "nosniff"),
    ("Referrer-Policy", "same-origin"),
    ("Cache-Control", "no-store"),
];

pub(super) struct Site {
    server: Server,
    gate: Gate,
    /// Rises whenever the indices of cases may change, so that a stale page settles nothing.
    revision: u64,
    /// Whether the page has been told that it can be closed.
    pub is_over: bool,
}

impl Site {
    pub fn start(port: Option<u16>, opens_browser: bool) -> Result<Self, Failure> {
        let unable = |error: &dyn std::fmt::Display| {
            Failure::new(format_args!("cannot serve the page: {error}")).hint("try another --port")
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port.unwrap_or(0)));
        let listener = listener.map_err(|error| unable(&error))?;
        let gate = Gate::new(listener.local_addr().map_err(|error| unable(&error))?.port())?;
        let server = Server::from_listener(listener, None).map_err(|error| unable(&error))?;
        say(format_args!("the page is at {}", gate.address()));
        say("finish there, or press Ctrl-C to stop without saving");
        if opens_browser {
            open_browser(&gate.address());
        }
        Ok(Self { server, gate, revision: 0, is_over: false })
    }

    pub fn hold(&mut self, sitting: &mut Sitting<'_, '_>) -> Result<Ending, Failure> {
        self.revision += 1;
        let mut desk = Desk::new(sitting, &mut self.revision);
        loop {
            let mut request = self.server.recv().map_err(Failure::new)?;
            let fits = request.body_length().is_none_or(|length| length as u64 <= LARGEST_ORDER);
            let Some(resource) = self.gate.admit(&request).filter(|_| fits).map(str::to_owned)
            else {
                refuse(request);
                continue;
            };
            match (request.method(), &*resource) {
                (Method::Get, "") => respond(request, 200, "text/html", PAGE),
                (Method::Get, "resolve.js") => respond(request, 200, "text/javascript", SCRIPT),
                (Method::Get, "resolve.css") => {
                    respond(request, 200, "text/css", &[STYLE, PAGE_STYLE].concat());
                }
                (Method::Post, "order") => {
                    let Some(order) = read_order(&mut request) else {
                        respond(request, 400, "text/plain", "This is no order of the page.\n");
                        continue;
                    };
                    let (reply, ending) = desk.carry_out(order);
                    self.is_over = reply.is_over;
                    let json = serde_json::to_string(&reply).map_err(Failure::new)?;
                    respond(request, 200, "application/json", &json);
                    if let Some(ending) = ending {
                        return ending;
                    }
                }
                _ => respond(request, 404, "text/plain", "There is nothing here.\n"),
            }
        }
    }
}

fn refuse(request: Request) {
    // The server reads only short bodies ahead. To drop a request, it makes room for the rest and
    // waits for it, so a stranger could stop the page by announcing much and sending nothing.
    let is_awaited = request.headers().iter().any(|header| header.field.equiv("Expect"));
    if is_awaited || request.body_length().is_some_and(|length| length > READ_AHEAD) {
        return std::mem::forget(request);
    }
    respond(request, 403, "text/plain", "Open the address that pleach printed.\n");
}

fn read_order(request: &mut Request) -> Option<Order> {
    let mut body = Vec::new();
    request.as_reader().take(LARGEST_ORDER).read_to_end(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

fn respond(request: Request, status: u16, kind: &str, body: &str) {
    let kind = format!("{kind}; charset=utf-8");
    let headers = HEADERS.into_iter().chain([("Content-Type", &*kind)]);
    let headers = headers.filter_map(|(name, value)| Header::from_bytes(name, value).ok());
    let response =
        Response::from_data(body).with_status_code(status).with_chunked_threshold(usize::MAX);
    // A browser that has gone away will ask again.
    let _ = request.respond(headers.fold(response, Response::with_header));
}

/// Starts the browser that BROWSER names or, for a person at a terminal, the desktop's. The
/// address has been printed, so a failure needs no word.
fn open_browser(address: &str) {
    let usual = match std::env::consts::OS {
        "macos" => "open",
        "windows" => "explorer",
        _ => "xdg-open",
    };
    let named = std::env::var_os("BROWSER").filter(|name| !name.is_empty());
    if let Some(program) = named.or_else(|| std::io::stderr().is_terminal().then(|| usual.into())) {
        let mut command = Command::new(program);
        command.arg(address).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        std::thread::spawn(move || command.status());
    }
}
