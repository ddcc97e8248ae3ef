//! Tokens, limits, and connections that drop.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use pleach_sync::{At, Error, Options, Repository, Token, Version};

use crate::support::*;

/// Passes connections on to a server, but for the next call of one name.
struct Proxy {
    url: String,
    fault: Arc<Mutex<Option<(&'static str, Lost)>>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Lost {
    Request,
    Reply,
}

impl Proxy {
    fn new(served: &Served) -> Self {
        let (listener, target) =
            (TcpListener::bind("127.0.0.1:0").unwrap(), served.server.address());
        let proxy = Self {
            url: format!("http://{}", listener.local_addr().unwrap()),
            fault: Arc::default(),
        };
        let fault = proxy.fault.clone();
        thread::spawn(move || {
            for mut client in listener.incoming().map(Result::unwrap) {
                let mut start = [0; 24];
                client.read_exact(&mut start).unwrap();
                let line = String::from_utf8_lossy(&start);
                let lost =
                    fault.lock().unwrap().take_if(|(name, _)| line.contains(*name)).map(|it| it.1);
                if lost == Some(Lost::Request) {
                    continue;
                }
                let mut server = TcpStream::connect(target).unwrap();
                server.write_all(&start).unwrap();
                let (mut from, mut to) = (client.try_clone().unwrap(), server.try_clone().unwrap());
                thread::spawn(move || io::copy(&mut from, &mut to));
                let mut reply = Vec::new();
                server.read_to_end(&mut reply).unwrap();
                client.write_all(&reply[..reply.len() - usize::from(lost.is_some())]).unwrap();
                let _ = client.shutdown(Shutdown::Both);
            }
        });
        proxy
    }

    #[track_caller]
    fn loses<T: std::fmt::Debug>(
        &self,
        name: &'static str,
        lost: Lost,
        call: impl FnOnce() -> Result<T, Error>,
    ) {
        *self.fault.lock().unwrap() = Some((name, lost));
        refuses(call(), "the connection failed");
    }
}

const FILE: &str = "a.xml";

fn team() -> Team {
    Team::new(&[(FILE, "<a x=\"0\" y=\"0\"/>")])
}

#[test]
fn a_commit_that_is_retried_is_stored_once() {
    for lost in [Lost::Request, Lost::Reply] {
        let team = team();
        let served = Served::new(&team.store);
        let proxy = Proxy::new(&served);
        let copy = team.member_at("copy", &proxy.url);
        proxy.loses("commit", lost, || copy.edit(FILE, "x=\"0\"", "x=\"1\"").commit("one", "Try"));
        assert_eq!(copy.commits(), Version(2));
        assert_eq!(team.repository().version(At::Latest), Ok(Version(2)));
    }
}

#[test]
fn edits_made_after_a_lost_reply_build_on_the_commit() {
    let team = team();
    let served = Served::new(&team.store);
    let proxy = Proxy::new(&served);
    let (copy, [other]) = (team.member_at("copy", &proxy.url), team.members());
    proxy.loses("commit", Lost::Reply, || {
        copy.edit(FILE, "x=\"0\"", "x=\"1\"").commit("one", "Try")
    });
    assert_eq!(copy.edit(FILE, "x=\"1\"", "x=\"2\"").commits(), Version(3));

    proxy.loses("commit", Lost::Reply, || {
        copy.edit(FILE, "x=\"2\"", "x=\"3\"").commit("one", "Try")
    });
    other.updates().edit(FILE, "y=\"0\"", "y=\"1\"").commits();
    assert_eq!(copy.edit(FILE, "x=\"3\"", "x=\"4\"").updates().read(FILE), "<a x=\"4\" y=\"1\"/>");
}

#[test]
fn an_update_or_a_sync_that_loses_its_connection_can_be_repeated() {
    for lost in [Lost::Request, Lost::Reply] {
        for call in ["manifest", "contents", "offer", "accept"] {
            let team = team();
            let [peer] = team.members();
            let served = [Served::new(&team.store), Served::new(peer.root())];
            let [store, peers] = served.each_ref().map(Proxy::new);
            let copy = team.member_at("copy", &store.url);
            copy.edit(FILE, "x=\"0\"", "x=\"1\"");
            peer.edit(FILE, "y=\"0\"", "y=\"1\"");
            if matches!(call, "offer" | "accept") {
                peers.loses(call, lost, || copy.sync(&peers.url));
                copy.edit(FILE, "x=\"1\"", "x=\"2\"").syncs(&peer);
            } else {
                peer.commits();
                store.loses(call, lost, || copy.update());
                copy.edit(FILE, "x=\"1\"", "x=\"2\"").updates();
            }
            assert_eq!(copy.read(FILE), "<a x=\"2\" y=\"1\"/>");
        }
    }
}

#[test]
fn a_wrong_token_is_refused_and_never_shown() {
    let team = team();
    let served = Served::new(&team.store);
    for wrong in ["wrong", &SECRET[..5], &SECRET.repeat(2)] {
        let mut options = Options::default();
        options.token = Some(Token::new(wrong).unwrap());
        refuses(
            Repository::open(&served.url, &options).unwrap().version(At::Latest),
            "refused the token",
        );
        assert!(!format!("{options:?} {:?} {:?}", options.token, served.server).contains(wrong));
    }
    refuses(Repository::open(&served.url, &Options::default()), "needs its token");
    refuses(Token::new(" "), "visible ASCII");
    let with_password = Repository::open(served.url.replace("//", "//me:hidden@"), &options());
    assert!(!with_password.unwrap_err().to_string().contains("hidden"));
}

#[test]
fn an_oversized_or_garbled_request_is_refused_and_the_server_lives() {
    let team = team();
    let served = Served::with_limit(&team.store, 2000);
    let copy = team.member_at("copy", &served.url);
    refuses(
        copy.write("large", vec![1; 3 << 20]).commit("one", "Large"),
        "larger than the server accepts",
    );

    let chunked =
        format!("Transfer-Encoding: chunked\r\n\r\n1000\r\n{}\r\n0\r\n\r\n", "a".repeat(4096));
    for (line, token, rest, status) in [
        ("POST /v1/commit", SECRET, "Content-Length: 900000000000000000\r\n\r\n", "413"),
        ("POST /v1/commit", "wrong", "Content-Length: 18000000000000000000\r\n\r\n", "401"),
        ("POST /v1/commit", SECRET, &chunked, "413"),
        ("POST /v1/commit", SECRET, "Content-Length: 3\r\n\r\nabc", "400"),
        ("POST /v2/head", SECRET, "\r\n", "404"),
        ("GET /v1/head", SECRET, "\r\n", "405"),
        ("GET /", "", "\r\n", "401"),
    ] {
        let mut stream = TcpStream::connect(served.server.address()).unwrap();
        write!(
            stream,
            "{line} HTTP/1.1\r\nConnection: close\r\nAuthorization: Bearer {token}\r\n{rest}"
        )
        .unwrap();
        let mut start = [0; 12];
        stream.read_exact(&mut start).unwrap();
        assert_eq!(String::from_utf8_lossy(&start[9..]), status, "{line} {rest:.30}");
    }
    assert_eq!(copy.write("large", "no more").commits(), Version(2));
}
