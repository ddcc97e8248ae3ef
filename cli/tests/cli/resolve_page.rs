//! The page and the HTML reports, in a real browser.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::json;

use crate::browser::{Browser, Served};
use crate::repository::CONFLICTING;
use crate::support::{PLEACH, Sandbox};

const MERGE: [&str; 6] = ["merge", "base.xml", "ours.xml", "theirs.xml", "-o", "out.xml"];
const CONTROL: u8 = 2;

fn story([verb, time, pier, coat]: [&str; 4]) -> String {
    format!(
        "<story>\n  <p>The <em>small</em> ferry {verb} the bay at {time}. It is slow.</p>\n  \
         <stop pier=\"{pier}\"/>\n  <p>Do bring a {coat} for the way.</p>\n</story>\n"
    )
}

fn press(browser: &mut Browser, key: &str, modifiers: u8) {
    browser.call(
        "Input.dispatchKeyEvent",
        json!({ "type": "keyDown", "key": key, "modifiers": modifiers }),
    );
}

fn type_over(browser: &mut Browser, text: &str) {
    browser.evaluate("document.querySelector('textarea').select()");
    browser.call("Input.insertText", json!({ "text": text }));
}

/// One browser for all, since it is slow to start.
#[test]
fn in_chromium() {
    let Some(mut browser) = Browser::start() else { return };
    conflicts_are_settled_by_keyboard(&mut browser);
    files_come_in_turn_and_a_changed_one_is_kept(&mut browser);
    a_document_runs_nothing(&mut browser);
    the_index_of_a_batch_filters(&mut browser);
}

fn conflicts_are_settled_by_keyboard(browser: &mut Browser) {
    let sandbox = Sandbox::new();
    let versions = [
        ["leaves", "dawn", "1", "coat"],
        ["quits", "noon", "2", "coat"],
        ["leaves", "dusk", "3", "hat"],
    ];
    sandbox.write_versions(versions.map(story));
    let served = Served::start(sandbox.command(PLEACH).args(MERGE));
    browser.open(&served.address);
    browser.sees(".theirs .passage", "The small ferry quits the bay at dusk.");
    browser.sees("#outline", "@pier");
    press(browser, "v", 0);
    browser.sees(".theirs .passage", "<em>small</em>");
    press(browser, "v", 0);

    press(browser, "r", 0);
    browser.sees("main", "2 changes merged automatically");
    for key in ["r", "o", "u", "w"] {
        press(browser, key, 0);
    }
    browser.sees(".theirs .passage", "ferry leaves the bay at dusk.");
    press(browser, "t", 0);
    browser.sees(".where", "/story/stop/@pier");

    press(browser, "e", 0);
    browser.sees("#result", "as you type");
    type_over(browser, "4 & 5");
    press(browser, "Enter", CONTROL);
    browser.sees("#fault", "that would break the document");
    assert_eq!(browser.evaluate("document.querySelector('textarea').value"), "4 & 5");
    type_over(browser, "East");
    browser.sees("#result", "pier=\"East\"");
    press(browser, "Enter", CONTROL);
    browser.sees("#count", "2 of 2 settled");
    browser.evaluate("document.querySelector('#finish').click()");
    browser.sees("h1", "Done");
    assert_eq!(served.exit_code(), Some(0));
    assert_eq!(sandbox.read("out.xml"), story(["leaves", "dusk", "East", "hat"]));
}

fn files_come_in_turn_and_a_changed_one_is_kept(browser: &mut Browser) {
    let sandbox = Sandbox::new();
    sandbox.write_versions(CONFLICTING);
    let marked = sandbox.pleach(&[&MERGE[..4], &["--with-base"]].concat()).stdout;
    sandbox.write("all/a.xml", &marked).write("all/b.xml", &marked);
    let served = Served::start(sandbox.command(PLEACH).args(["resolve", "all"]));
    browser.open(&served.address);
    browser.sees("#file", "a.xml (1 of 2)");
    ["t", "f"].iter().for_each(|key| press(browser, key, 0));
    browser.sees("#file", "b.xml (2 of 2)");
    sandbox.write("all/b.xml", "<mine/>");
    ["o", "f"].iter().for_each(|key| press(browser, key, 0));
    browser.sees("body", "it changed on disk");
    assert_eq!(served.exit_code(), Some(2));
    assert_eq!([sandbox.read("all/a.xml"), sandbox.read("all/b.xml")], [CONFLICTING[2], "<mine/>"]);
}

fn a_document_runs_nothing(browser: &mut Browser) {
    let version = |it: &str| {
        format!(
            "<html>\n<div id='&lt;img src=x onerror=\"ran=1\"&gt;'><img src='x' onerror='ran={it}'/></div>\n\
             <textarea>{it}</textarea><script>ran={it}</script>\n<p>{added}</p></html>",
            added = if it == "3" { "<script>ran=4</script><svg onload='ran=5'/>" } else { "" },
        )
    };
    let sandbox = Sandbox::new();
    sandbox.write_versions(["1", "2", "3"].map(version));
    let named = ["--path", "<img src=x onerror=ran=6>.xml", "--label", "<script>ran=7</script>"];
    let merge = [&MERGE[..], &named].concat();
    let is_inert = |browser: &mut Browser, scripts: u8| {
        let found = "[typeof ran, document.querySelectorAll('img, svg, [onerror], [onload]').length, document.scripts.length]";
        assert_eq!(browser.evaluate(found), json!(["undefined", 0, scripts]));
    };

    let served = Served::start(sandbox.command(PLEACH).args(&merge));
    browser.open(&served.address);
    browser.sees("#outline", "<img src=x");
    for (key, seen) in [
        ("e", "as you type"),
        ("Escape", "Still open"),
        ("w", "as a whole"),
        ("j", "<script>ran=3"),
        ("r", "ran=4"),
    ] {
        press(browser, key, 0);
        browser.sees("main", seen);
        is_inert(browser, 1);
    }
    press(browser, "q", 0);
    assert_eq!(served.exit_code(), Some(1));

    sandbox.pleach(&[&merge[..], &["--report", "merge.html"]].concat()).exits(1);
    sandbox
        .pleach(&["diff", "base.xml", "theirs.xml", "--format", "html", "-o", "diff.html"])
        .exits(1);
    for (report, heading) in [("merge.html", named[1]), ("diff.html", "theirs.xml")] {
        browser.open(&format!("file://{}", sandbox.path(report).display()));
        browser.sees("h1", heading);
        assert_eq!(browser.evaluate("document.body.textContent.includes('<script>ran=4')"), true);
        is_inert(browser, 0);
    }
}

fn the_index_of_a_batch_filters(browser: &mut Browser) {
    let sandbox = Sandbox::new();
    for (tree, value) in [("base", 1), ("ours", 2), ("theirs", 3)] {
        let page = format!("<p><img src='x' onerror='ran={value}'/></p>");
        sandbox.write(format!("{tree}/<img src=x onerror=ran=1>.xml"), page);
        sandbox.write(format!("{tree}/same.xml"), "<a/>").write(format!("{tree}/too.xml"), "<a/>");
    }
    sandbox
        .pleach(&["batch", "base", "ours", "theirs", "-o", "out", "--report", "r.html"])
        .exits(1);
    browser.open(&format!("file://{}", sandbox.path("r.html").display()));
    browser.sees("#shown", "3 of 3 shown");
    assert_eq!(browser.evaluate("[typeof ran, document.images.length]"), json!(["undefined", 0]));
    browser.evaluate("document.querySelector('[value=conflicted]').click()");
    browser.sees("#shown", "2 of 3 shown");
    browser.evaluate("document.querySelector('#words').focus()");
    browser.call("Input.insertText", json!({ "text": "SAME" }));
    browser.sees("#shown", "1 of 3 shown");
    browser.sees(".file:not([hidden])", "same.xml");
}

#[test]
fn the_server_wants_its_token_its_host_and_its_origin() {
    let sandbox = Sandbox::new();
    sandbox.write_versions(CONFLICTING);
    let served = Served::start(sandbox.command(PLEACH).args(MERGE));
    let (host, token) = served.address.strip_prefix("http://").unwrap().split_once('/').unwrap();
    assert!(host.starts_with("127.0.0.1:") && token.len() == 33);
    let status = |target: &str, headers: &str, body: &str| {
        let mut stream = TcpStream::connect(host).unwrap();
        stream.set_read_timeout(Some(std::time::Duration::from_secs(60))).unwrap();
        let length = body.len();
        write!(stream, "{target} HTTP/1.1\r\n{headers}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n{body}").unwrap();
        let mut reply = String::new();
        stream.read_to_string(&mut reply).unwrap();
        reply[9..12].to_owned()
    };
    let (own, page, order) =
        (format!("Host: {host}"), format!("GET /{token}"), format!("POST /{token}order"));
    let quit = r#"{"revision": 1, "case": 0, "action": {"name": "quit"}}"#;
    let from = |origin: &str| format!("{own}\r\nOrigin: http://{origin}");

    // A body that is announced and never comes must neither stall the server nor end it.
    let _stalled =
        [("POST /", 100_000), ("POST /", 1_u64 << 60), (&page, 1 << 60)].map(|(target, length)| {
            let mut stream = TcpStream::connect(host).unwrap();
            write!(stream, "{target} HTTP/1.1\r\n{own}\r\nContent-Length: {length}\r\n\r\n")
                .unwrap();
            stream
        });
    assert_eq!(status(&page, &own, ""), "200");
    assert_eq!(status("GET /", &own, ""), "403");
    assert_eq!(status(&format!("GET /{}/", "0".repeat(32)), &own, ""), "403");
    assert_eq!(status(&page, &own.replace("127.0.0.1", "other.invalid"), ""), "403");
    assert_eq!(status(&order, &own, quit), "403");
    assert_eq!(status(&order, &from("other.invalid"), quit), "403");
    assert_eq!(status(&order, &from(host), "{"), "400");
    assert!(!sandbox.path("out.xml").exists());
    assert_eq!(status(&order, &from(host), quit), "200");
    assert_eq!(served.exit_code(), Some(1));
}
