//! Headless Chromium, driven through its DevTools protocol on a pipe, and the page that it opens.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;

const PATIENCE: Duration = Duration::from_secs(60);

/// Chromium reads descriptor 3 and writes descriptor 4. It is kept from looking up any name.
const START: &str = "exec chromium --headless --no-sandbox --disable-gpu --no-first-run \
    --disable-background-networking --disable-component-update --no-proxy-server \
    --host-resolver-rules='MAP * ~NOTFOUND, EXCLUDE 127.0.0.1' --window-size=1280,800 \
    --remote-debugging-pipe --user-data-dir=\"$0\" 3<&0 4>&1 </dev/null >/dev/null 2>&1";

pub struct Browser {
    process: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    session: Option<String>,
    calls: u64,
    _profile: TempDir,
}

impl Browser {
    /// `None`, with a message, where there is no Chromium.
    pub fn start() -> Option<Self> {
        if Command::new("chromium").arg("--version").output().is_err() {
            let _ = writeln!(std::io::stderr(), "skipped: chromium is not installed");
            return None;
        }
        let profile = TempDir::new().unwrap();
        let mut command = Command::new("sh");
        command
            .args(["-c", START])
            .arg(profile.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut process = command.spawn().unwrap();
        let input = process.stdin.take().unwrap();
        let output = BufReader::new(process.stdout.take().unwrap());
        let mut browser =
            Self { process, input, output, session: None, calls: 0, _profile: profile };
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attach = json!({ "targetId": target["targetId"], "flatten": true });
        let session = browser.call("Target.attachToTarget", attach);
        browser.session = session["sessionId"].as_str().map(str::to_owned);
        Some(browser)
    }

    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut message = json!({ "id": self.calls, "method": method, "params": params });
        self.session.iter().for_each(|session| message["sessionId"] = json!(session));
        self.input.write_all(format!("{message}\0").as_bytes()).unwrap();
        loop {
            let mut bytes = Vec::new();
            assert!(self.output.read_until(0, &mut bytes).unwrap() > 0, "Chromium has ended");
            let mut reply: Value = serde_json::from_slice(&bytes[..bytes.len() - 1]).unwrap();
            if reply["id"] == self.calls {
                return reply["result"].take();
            }
        }
    }

    pub fn open(&mut self, address: &str) {
        self.call("Page.navigate", json!({ "url": address }));
    }

    pub fn evaluate(&mut self, script: &str) -> Value {
        let params = json!({ "expression": script, "returnByValue": true, "awaitPromise": true });
        self.call("Runtime.evaluate", params)["result"]["value"].take()
    }

    /// Waits until what a reader sees of the element has `text` in it.
    #[track_caller]
    pub fn sees(&mut self, selector: &str, text: &str) {
        let (script, start) =
            (format!("document.querySelector({})?.innerText", json!(selector)), Instant::now());
        loop {
            let seen = self.evaluate(&script);
            if seen.as_str().is_some_and(|seen| seen.contains(text)) {
                return;
            }
            assert!(start.elapsed() < PATIENCE, "no {text:?} in {selector}: {seen}");
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        let _ = self.input.write_all(b"{\"id\":0,\"method\":\"Browser.close\"}\0");
        let _ = self.process.wait();
    }
}

/// A `pleach` that serves the page.
pub struct Served {
    process: Child,
    pub address: String,
}

impl Served {
    pub fn start(command: &mut Command) -> Self {
        let mut process =
            command.args(["--web", "--no-open"]).stderr(Stdio::piped()).spawn().unwrap();
        let said = BufReader::new(process.stderr.as_mut().unwrap()).lines().map(Result::unwrap);
        let address = said
            .into_iter()
            .find_map(|line| Some(line.strip_prefix("the page is at ")?.to_owned()));
        Self { process, address: address.expect("no address was printed") }
    }

    pub fn exit_code(mut self) -> Option<i32> {
        self.process.stderr.take()?.read_to_end(&mut Vec::new()).unwrap();
        self.process.wait().unwrap().code()
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
