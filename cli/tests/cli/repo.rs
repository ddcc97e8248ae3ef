//! `pleach repo`.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::support::{PLEACH, Run, Sandbox};

const BOOK: &str =
    "<book>\n  <part id=\"a\">One two.</part>\n  <part id=\"b\">Three four.</part>\n</book>\n";

impl Sandbox {
    pub fn repo_command(&self, folder: &str, line: &str) -> Command {
        let mut command = self.command(PLEACH);
        command.current_dir(self.path(folder)).env("PLEACH_AUTHOR", folder);
        command.arg("repo").args(line.split(' '));
        command
    }

    /// Runs `pleach repo` in a folder, with the words of `line`.
    pub fn repo(&self, folder: &str, line: &str) -> Run {
        Run::of(&mut self.repo_command(folder, line))
    }

    pub fn replace(&self, name: &str, old: &str, new: &str) -> &Self {
        let text = self.read(name);
        assert!(text.contains(old), "no {old:?} in {text}");
        self.write(name, text.replacen(old, new, 1))
    }
}

/// A store with the book as version 1, and the working copies `one` and `two`.
fn team() -> Sandbox {
    let sandbox = Sandbox::in_memory();
    sandbox.repo("", "init store").exits(0);
    sandbox.write("one/docs/book.xml", BOOK).repo("", "checkout store one").exits(0);
    let run = sandbox.repo("one", "commit -m Begin").exits(0);
    assert_eq!(run.stdout, "added    docs/book.xml\ncommitted version 1\n");
    sandbox.repo("", "checkout store two").exits(0);
    sandbox
}

fn json_of(run: Run) -> Value {
    serde_json::from_str(&run.stdout).unwrap()
}

#[test]
fn commit_update_history_and_revert() {
    let sandbox = team();
    sandbox.replace("one/docs/book.xml", "One", "First").repo("one", "commit -m Reword").exits(0);
    sandbox.replace("two/docs/book.xml", "four", "fourth");
    assert_eq!(
        sandbox.repo("two/docs", "status").exits(0).stdout,
        "modified docs/book.xml\nat version 1\n"
    );
    sandbox.repo("two", "commit -m Late").exits(2).says("hint: run `pleach repo update`");
    sandbox.repo("two", "update").exits(0);
    sandbox.repo("two", "commit -m Late").exits(0);
    assert_eq!(sandbox.repo("two", "commit -m Again").exits(0).stdout, "nothing to commit\n");

    let history =
        json_of(sandbox.repo("two/docs", "history book.xml --element part[a] --json").exits(0));
    let versions = history["versions"].as_array().unwrap();
    assert_eq!(
        (versions.len(), &versions[0]["number"], &versions[0]["author"]),
        (2, &json!(2), &json!("one"))
    );
    let shown = sandbox.repo("", "history --store store -n 1").exits(0).stdout;
    assert!(
        shown.starts_with("version 3  2")
            && shown.ends_with("Z  two\n    Late\n  modified docs/book.xml\n"),
        "{shown}"
    );
    sandbox.repo("two", "history nothing.xml").exits(2).says("no version has this file");

    sandbox.repo("two", "revert 2").exits(0);
    assert_eq!(sandbox.read("two/docs/book.xml"), BOOK.replace("four", "fourth"));
    sandbox.repo("", "checkout store old --version 1").exits(0);
    assert_eq!(sandbox.read("old/docs/book.xml"), BOOK);
    sandbox.repo("", "checkout store never --version 9").exits(2).says("no version 9");
    assert!(!sandbox.path("never").exists());
}

#[test]
fn checkout_at_a_time() {
    let sandbox = team();
    let history = json_of(sandbox.repo("one", "history --json"));
    let time = history["versions"][0]["time"].as_str().unwrap();
    for at in [time, &time[..10], &time[..16], &time.replace('Z', "-01:00")] {
        assert!(
            sandbox
                .repo("", &format!("checkout store at --at {at}"))
                .exits(0)
                .stdout
                .ends_with("at version 1\n")
        );
    }
    let earlier = time.replace('Z', "+01:00");
    sandbox
        .repo("", &format!("checkout store at --at {earlier}"))
        .exits(2)
        .says("nothing had been");
    sandbox.repo("", "checkout store at --at 03/04/2026").exits(2).says("expected a time like");
}

#[test]
fn conflicts_are_marked_unless_a_flag_or_the_configuration_settles_them() {
    let sandbox = team();
    sandbox.replace("one/docs/book.xml", "One", "First").replace(
        "two/docs/book.xml",
        "One",
        "Single",
    );
    sandbox
        .repo("two", "sync ../one")
        .exits(1)
        .says("docs/book.xml:2: conflict at /book/part[@id=a]");
    let status = json_of(sandbox.repo("two", "status --json").exits(1));
    assert_eq!(status["conflicts"], json!([{ "path": "docs/book.xml", "aside": null }]));
    sandbox
        .repo("two", "commit -m Early")
        .exits(2)
        .says("still in conflict")
        .says("pleach resolve");
    sandbox
        .write("two/docs/book.xml", BOOK.replace("One", "Both"))
        .repo("two", "sync ../one")
        .exits(0);

    sandbox.replace("one/docs/book.xml", "Three", "3").replace("two/docs/book.xml", "Three", "III");
    sandbox.repo("one", "sync ../two --resolve ours").exits(0).says("the policy `ours` settled");
    sandbox
        .write("one/.pleach.toml", "[[documents]]\nfiles = [\"docs/*\"]\nresolve = \"theirs\"\n");
    sandbox.replace("one/docs/book.xml", "four", "4").replace("two/docs/book.xml", "four", "IV");
    sandbox.repo("one", "sync ../two").exits(0);
    assert!(sandbox.read("two/docs/book.xml").contains("Both two.</part>\n  <part id=\"b\">3 IV."));
}

#[test]
fn mistakes_get_a_hint() {
    let sandbox = team();
    sandbox.repo("", "status").exits(2).says("not a working copy").says("pleach repo checkout");
    sandbox.repo("", "checkout nowhere copy").exits(2).says("nowhere: this is not a store");
    sandbox.repo("", "init store").exits(2).says("already");
    sandbox.repo("", "init http://127.0.0.1:1").exits(2).says("cannot be made at a URL");
    sandbox.repo("", "serve store").exits(2).says("needs a token");
    sandbox
        .write("one/bad.xml", "<a>\n<b></a>")
        .repo("one", "commit -m Bad")
        .exits(2)
        .says("bad.xml:2:");
}

/// A `pleach repo serve`, which ends with this.
pub struct Serving(pub Child, pub String);

impl Serving {
    /// The token is in the sandbox's file `token`.
    pub fn new(sandbox: &Sandbox, folder: &str) -> Self {
        let mut command =
            sandbox.repo_command("", &format!("serve {folder} --port 0 --token-file token"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut url = String::new();
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut url).unwrap();
        Self(child, url.trim().to_owned())
    }
}

impl Drop for Serving {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

#[test]
fn a_url_does_for_a_folder() {
    let sandbox = team();
    sandbox.write("token", "\u{feff}the-secret\r\n").write("wrong", "another");
    let (mut store, peer) = (Serving::new(&sandbox, "store"), Serving::new(&sandbox, "two"));
    assert!(store.1.starts_with("http://127.0.0.1:"));
    let checkout = format!("checkout {} far", store.1);
    sandbox.repo("", &checkout).exits(2).says("needs its token");
    sandbox.repo("", &format!("{checkout} --token-file wrong")).exits(2).says("refused the token");

    let with_token = |folder, line: &str| {
        Run::of(sandbox.repo_command(folder, line).env("PLEACH_TOKEN", "the-secret"))
    };
    with_token("", &checkout).exits(0);
    sandbox.replace("two/docs/book.xml", "One", "First");
    with_token("far", &format!("sync {}", store.1)).exits(2).says("not a working copy");
    with_token("far", &format!("sync {}", peer.1)).exits(0);
    with_token("far", "commit -m Far").exits(0);
    sandbox.repo("one", "update").exits(0);
    assert_eq!(sandbox.read("one/docs/book.xml"), BOOK.replace("One", "First"));

    store.0.kill().unwrap();
    let log = std::io::read_to_string(store.0.stderr.take().unwrap()).unwrap();
    assert!(log.contains("serving") && !log.contains("the-secret"));
}

#[cfg(unix)]
#[test]
fn the_walk_through_of_the_manual_runs() {
    let page = std::fs::read_to_string(crate::support::in_project("docs/repository.md")).unwrap();
    let blocks = page.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let sandbox = Sandbox::in_memory();
    sandbox.run("sh", &["-ec", &blocks.collect::<String>()]).exits(0);
    assert!(sandbox.read("office/shop.xml").contains("price=\"4\" stock=\"9\""));
    assert_eq!(sandbox.read("office/notes.txt"), "Order more tea.\n");
}

#[test]
fn resolve_settles_what_an_update_marked() {
    let sandbox = team();
    sandbox.replace("one/docs/book.xml", "One", "First").repo("one", "commit -m Reword").exits(0);
    sandbox.replace("two/docs/book.xml", "One two", "Single 2").repo("two", "update").exits(1);
    sandbox.pleach(&["resolve", "two", "--resolve", "ours"]).exits(0);
    sandbox.repo("two", "commit -m Settle").exits(0);
    assert_eq!(sandbox.read("two/docs/book.xml"), BOOK.replace("One two", "Single 2"));
}
