//! Serves a store or a working copy.

use std::io::{self, Read};
use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fmt, thread};

use tiny_http::{Header, Method, Request, Response};

use crate::content::{decode, encode};
use crate::error::{Error, Result};
use crate::names::STORE_FILE;
use crate::options::{Options, Token};
use crate::protocol::{
    Accept, Call, Contents, Find, Head, History, MEDIA_TYPE, Manifest, Offer, Propose, ROUTE,
};
use crate::{WorkingCopy, store};

/// No limit lets a larger request in.
const LARGEST_REQUEST: usize = 1 << 30;

/// A store or a working copy, served over HTTP to those who have the token.
pub struct Server {
    http: tiny_http::Server,
    address: SocketAddr,
    folder: PathBuf,
    token: Token,
    options: Options,
    limit: usize,
    is_stopped: AtomicBool,
}

/// A status code, and a line for people.
type Refusal = (u16, &'static str);

const TOO_LARGE: Refusal = (413, "the request is too large");

impl Server {
    /// The most bytes of one request, unless [another limit](Server::with_limit) is set.
    pub const DEFAULT_LIMIT: usize = 256 << 20;

    /// Listens at `address` for calls to the store or working copy in `folder`.
    pub fn bind(
        folder: impl AsRef<Path>,
        address: impl ToSocketAddrs + fmt::Display,
        token: Token,
        options: &Options,
    ) -> Result<Self> {
        let mut folder = folder.as_ref().to_owned();
        if folder.join(STORE_FILE).exists() {
            store::Store::open(&folder).map_err(|error| error.at(folder.display()))?;
        } else {
            let copy = WorkingCopy::open(&folder, options)?;
            copy.location()?;
            folder = copy.root().to_owned();
        }
        let place = PathBuf::from(address.to_string());
        let failed = Error::io(&place, "listen");
        let listener = TcpListener::bind(address).map_err(&failed)?;
        let address = listener.local_addr().map_err(&failed)?;
        let http = tiny_http::Server::from_listener(listener, None)
            .map_err(|error| failed(io::Error::other(error)))?;
        let (options, limit) = (options.clone(), Self::DEFAULT_LIMIT);
        Ok(Self { http, address, folder, token, options, limit, is_stopped: false.into() })
    }

    /// Refuses requests of more than so many bytes, and those of more than 1 GiB in any case.
    #[must_use]
    pub fn with_limit(self, bytes: usize) -> Self {
        Self { limit: bytes.min(LARGEST_REQUEST), ..self }
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Answers requests, side by side, until it is [stopped](Server::stop) or can listen no longer.
    pub fn run(&self) -> Result<()> {
        thread::scope(|scope| {
            loop {
                match self.http.recv() {
                    // With no thread to be had, the request is dropped, which answers it with 500.
                    Ok(request) => drop(
                        thread::Builder::new().spawn_scoped(scope, move || self.serve(request)),
                    ),
                    Err(_) if self.is_stopped.load(Ordering::SeqCst) => return Ok(()),
                    Err(error) => {
                        return Err(Error::io(Path::new(&self.address.to_string()), "listen")(
                            error,
                        ));
                    }
                }
            }
        })
    }

    /// Makes [`Server::run`] return, once it has answered the requests that it began.
    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::SeqCst);
        self.http.unblock();
    }

    fn serve(&self, mut request: Request) {
        let (status, media_type, body) = match self.reply(&mut request) {
            Ok(body) => (200, MEDIA_TYPE, body),
            Err((status, line)) => (status, "text/plain", format!("{line}\n").into_bytes()),
        };
        let challenge = (status == 401).then_some(("WWW-Authenticate", "Bearer"));
        let headers = [("Content-Type", media_type), ("Connection", "close")];
        let headers = headers.into_iter().chain(challenge);
        let response = headers
            .filter_map(|(name, value)| Header::from_bytes(name, value).ok())
            .fold(Response::from_data(body).with_status_code(status), Response::with_header);
        match request.body_length() {
            Some(declared) if declared > LARGEST_REQUEST => {
                // On being dropped, a request allocates all of its body that has not been read, and
                // a length that cannot be had would abort the server.
                let mut stream = request.upgrade("none", response);
                let read = io::copy(&mut stream, &mut io::sink()).unwrap_or_default();
                if (declared as u64).saturating_sub(read) > LARGEST_REQUEST as u64 {
                    std::mem::forget(stream);
                }
            }
            // A client that has gone will ask again.
            _ => drop(request.respond(response)),
        }
    }

    fn reply(&self, request: &mut Request) -> Result<Vec<u8>, Refusal> {
        let credentials = request.headers().iter().find(|it| it.field.equiv("Authorization"));
        if !credentials.is_some_and(|header| self.token.admits(header.value.as_str())) {
            return Err((401, "the token is missing or wrong"));
        }
        let answer = match request.url().strip_prefix(ROUTE).unwrap_or_default() {
            Head::NAME => Self::answer::<Head>,
            Manifest::NAME => Self::answer::<Manifest>,
            Contents::NAME => Self::answer::<Contents>,
            History::NAME => Self::answer::<History>,
            Find::NAME => Self::answer::<Find>,
            Propose::NAME => Self::answer::<Propose>,
            Offer::NAME => Self::answer::<Offer>,
            Accept::NAME => Self::answer::<Accept>,
            _ => return Err((404, "this server speaks version 1 of Pleach's protocol")),
        };
        if *request.method() != Method::Post {
            return Err((405, "every call is a POST"));
        } else if request.body_length().is_some_and(|length| length > self.limit) {
            return Err(TOO_LARGE);
        }
        let mut body = Vec::new();
        let read = request.as_reader().take(self.limit as u64 + 1).read_to_end(&mut body);
        match read {
            Ok(length) if length > self.limit => Err(TOO_LARGE),
            Ok(_) => answer(self, body),
            Err(_) => Err((400, "the request is cut short")),
        }
    }

    fn answer<C: Call>(&self, body: Vec<u8>) -> Result<Vec<u8>, Refusal> {
        let call: C = decode(&body).map_err(|_| (400, "the request cannot be read"))?;
        drop(body);
        Ok(encode(&call.answer(&self.folder, &self.options)))
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Server({} at {})", self.folder.display(), self.address)
    }
}
