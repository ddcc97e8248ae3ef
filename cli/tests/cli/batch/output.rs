//! The output folder: what is refused, and what a second run does.

use std::fs;
use std::process::Stdio;

use super::{ABSENT, CLASH, CLEAN, trees};
use crate::support::PLEACH;

#[test]
fn a_folder_that_overlaps_an_input_or_holds_other_files_is_refused() {
    let sandbox = trees();
    sandbox.put("a.xml", &CLEAN).write("notes/mine.txt", "mine");
    let before = sandbox.tree("");
    for output in ["ours", "base/new/out", ".", "new/../theirs"] {
        sandbox.batch_into(output, &[]).exits(2).says("the output folder overlaps the input");
    }
    sandbox.batch_into("notes", &[]).exits(2).says("holds unrelated files: mine.txt");
    sandbox.batch_into("notes", &["--dry-run"]).exits(2).says("holds unrelated files");
    sandbox.batch(&["--report", "ours/r.json"]).exits(2).says("would be written into an input");
    sandbox.batch(&["nowhere"]).exits(2).says("nowhere: cannot list");
    assert_eq!(sandbox.tree(""), before);

    sandbox.batch(&["--report", "out/r.json"]).exits(0);
    sandbox.batch(&[]).exits(0);
    let other = sandbox.pleach(&["batch", "base", "ours", "notes", "-o", "out"]);
    other.exits(2).says("holds the merge of other inputs");
    sandbox.write("out/mine.txt", "mine").batch(&[]).exits(2).says("unrelated files: mine.txt");
}

#[test]
fn a_second_run_follows_the_inputs() {
    let sandbox = trees();
    sandbox.put("a.xml", &CLASH).put("b.png", &["\0a", "\0b", "\0c"]).put("old/c", &[ABSENT, "1"]);
    sandbox.put("file", &[ABSENT, "2"]).put("folder/inner/d", &[ABSENT, "3"]);
    sandbox.batch(&[]).exits(1);

    fs::remove_dir_all(sandbox.path("ours")).unwrap();
    sandbox.put("a.xml", &CLEAN).put("b.png", &["\0a", "\0a", "\0c"]);
    sandbox.put("file/e", &[ABSENT, "4"]).put("folder", &[ABSENT, "5"]);
    sandbox.batch(&["--include", "a.xml"]).exits(0);
    assert_eq!(sandbox.tree("out").len(), 6);
    sandbox.batch(&[]).exits(0);
    sandbox.assert_output(&[
        ("a.xml", CLEAN[3]),
        ("b.png", "\0c"),
        ("file/e", "4"),
        ("folder", "5"),
    ]);
}

#[test]
fn a_second_run_keeps_what_a_person_resolved() {
    let sandbox = trees();
    sandbox.put("a.xml", &CLASH).batch(&[]).exits(1);
    let marked = sandbox.read("out/a.xml");
    sandbox.write("out/a.xml", "<a>4</a>").batch(&[]).exits(2).says("out/a.xml: this was changed");
    sandbox.assert_output(&[("a.xml", "<a>4</a>")]);
    sandbox.batch(&["--overwrite"]).exits(1);
    sandbox.assert_output(&[("a.xml", &marked)]);
}

#[test]
fn the_conflicts_of_a_run_can_be_found_again() {
    let sandbox = trees();
    sandbox.put("in/a.xml", &CLASH).put("b.xml", &CLEAN).batch(&["--unit", "word"]).exits(1);
    sandbox.batch(&["--unit", "word", "--include", "b.xml"]).exits(0);
    let found = pleach_collections::conflicted(&sandbox.path("out")).unwrap();
    let [only] = &found[..] else { panic!("{found:?}") };
    assert_eq!(only.file, sandbox.path("out/in/a.xml"));
    assert_eq!(only.flags.unit.as_deref(), Some("word"));
    assert_eq!(only.read_versions().unwrap(), CLASH.map(Vec::from));
    assert!(only.is_untouched());

    sandbox.write("out/in/a.xml", "<a/>").write("ours/in/a.xml", "<a/>");
    assert!(!only.is_untouched());
    assert!(only.read_versions().unwrap_err().message.contains("has changed since"));
}

#[test]
fn a_killed_run_leaves_whole_files_and_the_next_finishes() {
    let sandbox = trees();
    for number in 0..400 {
        sandbox.put(format!("{number:03}.xml"), &CLEAN);
    }
    let mut command = sandbox.command(PLEACH);
    command.args(["batch", "base", "ours", "theirs", "-o", "out"]).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    while !sandbox.path("out/020.xml").exists() && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(sandbox.tree("out").values().all(|text| text == CLEAN[3]));

    sandbox.batch(&[]).exits(0);
    assert_eq!(sandbox.tree("out").values().filter(|text| *text == CLEAN[3]).count(), 400);
}

#[cfg(unix)]
#[test]
fn a_write_that_runs_out_of_room_leaves_nothing_and_the_next_run_finishes() {
    let large = "line\n".repeat(10_000);
    // Past the limit a write fails or, without the trap, the process dies in the middle of it.
    for (trap, code) in [("trap '' XFSZ;", Some(2)), ("", None)] {
        let sandbox = trees();
        sandbox.put("a.xml", &CLEAN).put("large.txt", &[ABSENT, &large]);
        let script = format!("{trap} ulimit -f 8; exec pleach batch base ours theirs -o out -j 1");
        assert_eq!(sandbox.run("sh", &["-c", &script]).code, code);
        sandbox.assert_output(&[("a.xml", CLEAN[3])]);
        sandbox.batch(&[]).exits(0);
        sandbox.assert_output(&[("a.xml", CLEAN[3]), ("large.txt", &large)]);
    }
}

#[cfg(unix)]
#[test]
fn a_run_that_cannot_note_its_conflicts_still_reports() {
    let sandbox = trees();
    // The list of conflicts quotes all three versions, and the result only two.
    let versions = ["1", "2", "3"].map(|digit| format!("<a>{}</a>", digit.repeat(1500)));
    sandbox.put("a.xml", &versions.each_ref().map(String::as_str));
    let script = "trap '' XFSZ; ulimit -f 8; exec pleach batch base ours theirs -o out";
    sandbox.run("sh", &["-c", script]).exits(2).says("2 files: 0 clean, 1 conflicted, 1 failed");
}

#[cfg(unix)]
#[test]
fn nothing_is_written_or_removed_through_a_link() {
    let sandbox = trees();
    sandbox.write("outside/a", "text");
    std::os::unix::fs::symlink("base", sandbox.path("alias")).unwrap();
    sandbox.batch_into("alias/out", &[]).exits(2).says("overlaps the input");

    for _ in 0..2 {
        std::os::unix::fs::symlink("../outside", sandbox.path("ours/spot")).unwrap();
        sandbox.batch(&[]).exits(0);
        sandbox.assert_output(&[("spot", "-> ../outside")]);

        fs::remove_file(sandbox.path("ours/spot")).unwrap();
        sandbox.write("ours/spot/a", "text").write("ours/spot/b", "more").batch(&[]).exits(0);
        sandbox.assert_output(&[("spot/a", "text"), ("spot/b", "more")]);
        fs::remove_dir_all(sandbox.path("ours/spot")).unwrap();
        assert_eq!(sandbox.tree("outside").into_keys().collect::<Vec<_>>(), ["a"]);
    }
}
