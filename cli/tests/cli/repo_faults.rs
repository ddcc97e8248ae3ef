//! `pleach repo` is killed, or runs out of room. `PLEACH_KILLS=200` kills each command more often.

use std::fs;
use std::process::Stdio;
use std::time::{Duration, Instant};

use crate::support::{PLEACH, Run, Sandbox};

const FILES: usize = 8;

/// Each file has a counter for each of the copies `one` and `two`, and one that `two` raises just after
/// a kill.
struct Counters {
    sandbox: Sandbox,
    round: usize,
}

impl Counters {
    fn new() -> Self {
        let sandbox = Sandbox::in_memory();
        for file in 0..FILES {
            sandbox.write(format!("one/{file}.xml"), text(0));
        }
        for (folder, line) in [
            ("", "init store"),
            ("", "checkout store one"),
            ("one", "commit -m 0"),
            ("", "checkout store two"),
        ] {
            sandbox.repo(folder, line).exits(0);
        }
        Self { sandbox, round: 0 }
    }

    /// Children come and go too, so that an edit which applied twice would show.
    fn raise(&self, folder: &str, counter: &str) {
        let round = self.round;
        for file in 0..FILES {
            let name = format!("{folder}/{file}.xml");
            self.sandbox.replace(&name, &element(counter, round - 1), &element(counter, round));
        }
    }

    fn assert_complete(&self, folder: &str) {
        for file in 0..FILES {
            assert_eq!(
                self.sandbox.read(format!("{folder}/{file}.xml")),
                text(self.round),
                "{folder}"
            );
        }
    }

    /// Has `round` play with ever later kills, from the start of the command to its end.
    fn play(mut self, round: impl Fn(&Self, &mut dyn FnMut(&str, &str) -> bool)) {
        let kills = std::env::var("PLEACH_KILLS").map_or(8, |count| count.parse().unwrap());
        let (mut whole, mut interrupted) = (None::<Duration>, 0);
        for index in 0..=kills {
            self.round += 1;
            round(&self, &mut |folder, line| {
                let mut command = self.sandbox.repo_command(folder, line);
                let start = Instant::now();
                let mut child = command.stdout(Stdio::null()).spawn().unwrap();
                if let Some(whole) = whole {
                    std::thread::sleep(whole * (index - 1) / kills);
                    child.kill().unwrap();
                }
                let status = child.wait().unwrap();
                whole.get_or_insert(start.elapsed());
                assert!(status.success() || status.code().is_none() || cfg!(windows));
                interrupted += usize::from(!status.success());
                status.success()
            });
        }
        assert!(interrupted > 0);
    }
}

fn element(counter: &str, round: usize) -> String {
    format!("<{counter} round=\"{round}\">{}</{counter}>", "<tick/>".repeat(round % 3))
}

fn text(round: usize) -> String {
    format!("<a>\n{}\n</a>\n", ["one", "two", "late"].map(|it| element(it, round)).join("\n"))
}

#[test]
fn a_killed_commit_is_stored_once() {
    Counters::new().play(|it, killed| {
        ["one", "two", "late"].iter().for_each(|counter| it.raise("one", counter));
        let is_acknowledged = killed("one", "commit -m Killed");
        it.assert_complete("one");
        if !is_acknowledged {
            it.sandbox.repo("one", "commit -m Again").exits(0);
        }
        let updated = it.sandbox.repo("two", "update").exits(0).stdout;
        assert!(updated.ends_with(&format!("at version {}\n", it.round + 1)), "{updated}");
        it.assert_complete("two");
    });
}

#[test]
fn a_killed_update_loses_no_edit_from_before_or_after() {
    Counters::new().play(|it, killed| {
        it.raise("one", "one");
        it.sandbox.repo("one", "commit -m Change").exits(0);
        it.raise("two", "two");
        killed("two", "update");
        it.raise("two", "late");
        it.sandbox.repo("two", "update").exits(0);
        it.assert_complete("two");
    });
}

#[test]
fn a_killed_sync_loses_no_edit_on_either_side() {
    Counters::new().play(|it, killed| {
        it.raise("one", "one");
        it.raise("two", "two");
        killed("one", "sync ../two");
        let (first, second) = if it.round % 2 == 0 { ("one", "two") } else { ("two", "one") };
        it.raise(first, "late");
        it.sandbox.repo(second, &format!("sync ../{first}")).exits(0);
        it.assert_complete("one");
        it.assert_complete("two");
    });
}

/// A limit on the size of files stands in for a full disk: writes past it fail.
#[cfg(unix)]
#[test]
fn a_full_disk_loses_nothing() {
    let mut it = Counters::new();
    let mut failures = 0;
    for (blocks, line) in [0, 20, 60, 200]
        .into_iter()
        .flat_map(|it| [(it, "update"), (it, "sync ../one"), (it, "commit -m Full")])
    {
        it.round += 1;
        it.raise("one", "one");
        it.sandbox
            .write("one/large.bin", vec![it.round as u8; 70_000])
            .repo("one", "commit -m Change")
            .exits(0);
        if line.starts_with("commit") {
            it.sandbox.repo("two", "update").exits(0);
        }
        it.raise("two", "two");
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" repo {line}");
        let run = Run::of(
            it.sandbox
                .command("sh")
                .current_dir(it.sandbox.path("two"))
                .args(["-c", &script, PLEACH]),
        );
        if run.code != Some(0) {
            run.exits(2).says("cannot");
            failures += 1;
        }
        it.raise("two", "late");
        for (folder, line) in [("two", "update"), ("two", "commit -m Room"), ("one", "update")] {
            it.sandbox.repo(folder, line).exits(0);
        }
        it.assert_complete("one");
        assert_eq!(
            fs::read(it.sandbox.path("two/large.bin")).unwrap(),
            it.sandbox.bytes("one/large.bin")
        );
    }
    assert!(failures >= 6);
}
