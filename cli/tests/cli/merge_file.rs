//! `pleach merge-file`: beside git's, and inside Mercurial and Subversion.

use std::fs;
use std::io::Write;

use crate::repository::{CONFLICTING, Repository, SAME_LINE};
use crate::support::{PLEACH, Sandbox, in_project};

#[test]
fn flags_results_and_exit_codes_are_gits() {
    let repository = Repository::new();
    let twice =
        |value| format!("<r>\n<a>{value}</a>\n<b/>\n<c/>\n<d/>\n<e/>\n<f>{value}</f>\n</r>\n");
    repository.write_versions([1, 2, 3].map(twice));
    repository.write("a.c", "f(1, 1);\n").write("b.c", "f(2, 1);\n").write("c.c", "f(1, 2);");
    repository.write("binary", "\0\0\0");
    let files = "ours.xml base.xml theirs.xml";
    let calls = [
        format!("-p {files}"),
        format!("--stdout -q --diff3 -L mine -L old {files}"),
        format!("-pq --zdiff3 --marker-size=3 -Lmine {files}"),
        format!("-p --diff3 --no-diff3 {files}"),
        format!("-p --theirs --ours {files}"),
        format!("{files} --theirs -p"),
        format!("-p --ours --no-ours {files}"),
        "-p b.c a.c c.c".to_owned(),
        "-p --union c.c a.c b.c".to_owned(),
        "-p binary a.c b.c".to_owned(),
        "-p gone.xml base.xml theirs.xml".to_owned(),
        "-p base.xml".to_owned(),
        format!("-p -L 1 -L 2 -L 3 -L 4 {files}"),
    ];
    for style in ["merge", "diff3"] {
        repository.git(&format!("config merge.conflictStyle {style}"));
        for call in &calls {
            let words: Vec<_> = ["merge-file"].into_iter().chain(call.split(' ')).collect();
            let [git, pleach] = ["git", PLEACH].map(|program| repository.run(program, &words));
            assert_eq!((pleach.code, pleach.stdout), (git.code, git.stdout), "{style}: {call}");
        }
    }
}

#[test]
fn the_result_replaces_the_current_file() {
    let sandbox = Sandbox::new();
    sandbox.write_versions([SAME_LINE[0], SAME_LINE[1], SAME_LINE[2]]);
    sandbox.pleach(&["merge-file", "ours.xml", "base.xml", "theirs.xml"]).exits(0);
    assert_eq!(sandbox.read("ours.xml"), SAME_LINE[3]);
}

#[test]
fn the_exit_code_stops_at_127() {
    let lines =
        |value| (0..200).map(|line| format!("{line} {value}\nsame {line}\n")).collect::<String>();
    let sandbox = Sandbox::new();
    sandbox.write("a", lines(1)).write("b", lines(2)).write("c", lines(3));
    assert_eq!(sandbox.pleach(&["merge-file", "-q", "b", "a", "c"]).exits(127).stderr, "");
}

#[test]
fn blobs_can_stand_for_files() {
    let repository = Repository::new();
    repository.diverge("doc.xml", &SAME_LINE);
    let run = repository.pleach(&[
        "merge-file",
        "--object-id",
        "main:doc.xml",
        "main^:doc.xml",
        "topic:doc.xml",
    ]);
    assert_eq!(
        repository.git(&format!("cat-file blob {}", run.exits(0).stdout.trim())),
        SAME_LINE[3]
    );
}

/// The first block of code under a heading of the manual.
fn recipe(heading: &str) -> String {
    let manual = fs::read_to_string(in_project("docs/version-control.md")).unwrap();
    let section = manual.split_once(&format!("## {heading}\n")).unwrap().1;
    section.split("```").nth(1).unwrap().split_once('\n').unwrap().1.to_owned()
}

fn is_installed(sandbox: &Sandbox, program: &str) -> bool {
    let is_installed = sandbox.command(program).arg("--version").output().is_ok();
    if !is_installed {
        // The test harness would swallow `eprintln!`.
        let _ = writeln!(std::io::stderr(), "skipped: {program} is not installed");
    }
    is_installed
}

/// Writes the version with this index of a file that merges, and of one that conflicts.
fn write_pair(sandbox: &Sandbox, folder: &str, index: usize) {
    sandbox.write(format!("{folder}/clean one.xml"), SAME_LINE[index]);
    sandbox.write(format!("{folder}/conflict.xml"), CONFLICTING[index]);
}

fn assert_pair_merged(sandbox: &Sandbox, folder: &str) {
    assert_eq!(sandbox.read(format!("{folder}/clean one.xml")), SAME_LINE[3]);
    assert!(
        sandbox.read(format!("{folder}/conflict.xml")).contains("<a>2</a>\n=======\n<a>3</a>\n")
    );
}

#[test]
fn the_recipe_for_mercurial_works() {
    let sandbox = Sandbox::new();
    if !is_installed(&sandbox, "hg") {
        return;
    }
    fs::write(sandbox.home().join(".hgrc"), recipe("Mercurial")).unwrap();
    let hg = |words: &str| sandbox.run("hg", &words.split(' ').collect::<Vec<_>>());
    hg("init").exits(0);
    for index in [0, 2, 1] {
        if index == 1 {
            hg("update 0").exits(0);
        }
        write_pair(&sandbox, ".", index);
        hg("commit --addremove --user test -m change").exits(0);
    }
    hg("merge").exits(1);
    assert_pair_merged(&sandbox, ".");
    assert_eq!(hg("resolve --list").stdout, "R clean one.xml\nU conflict.xml\n");
}

#[cfg(unix)]
#[test]
fn the_recipe_for_subversion_works() {
    let sandbox = Sandbox::new();
    if !is_installed(&sandbox, "svn") {
        return;
    }
    // Written by another process: a file that any thread's child holds open cannot be run.
    sandbox.write("recipe", recipe("Subversion"));
    sandbox.run("install", &["recipe", "pleach-diff3"]).exits(0);
    sandbox.run("svnadmin", &["create", "store"]).exits(0);
    let svn =
        |words: &[&str]| sandbox.run("svn", &[&["--non-interactive"], words].concat()).exits(0);
    let url = format!("file://{}", sandbox.path("store").display());
    write_pair(&sandbox, "first", 0);
    svn(&["import", "first", &url, "-m", "base"]);
    for (copy, index) in [("ours", 1), ("theirs", 2)] {
        svn(&["checkout", &url, copy]);
        write_pair(&sandbox, copy, index);
    }
    svn(&["commit", "theirs", "-m", "change"]);
    svn(&["update", "ours", "--diff3-cmd", sandbox.path("pleach-diff3").to_str().unwrap()]);
    assert_pair_merged(&sandbox, "ours");
    let status = svn(&["status", "--quiet", "ours"]).stdout;
    assert!(
        status.starts_with("M       ours/clean one.xml\nC       ours/conflict.xml\n"),
        "{status}"
    );
}
