//! What becomes of each sort of file.

use std::fs;

use super::{ABSENT, CLASH, CLEAN, TREES, trees};
use crate::support::in_project;

#[test]
fn each_document_gets_what_a_single_merge_gives() {
    let sandbox = trees();
    let mut names = Vec::new();
    for sample in fs::read_dir(in_project("samples/schemas")).unwrap().map(Result::unwrap) {
        for file in fs::read_dir(sample.path()).into_iter().flatten().map(|it| it.unwrap().path()) {
            let (tree, extension) = (file.file_stem().unwrap(), file.extension().unwrap());
            let name = format!("{}.{}", sample.file_name().display(), extension.display());
            if TREES.iter().any(|it| tree == *it) && extension != "txt" {
                sandbox.write(format!("{}/{name}", tree.display()), fs::read(&file).unwrap());
                names.extend((tree == "base").then_some(name));
            }
        }
    }
    assert!(names.len() > 10);
    sandbox.put("clash.xml", &CLASH);
    let flags = ["--with-base", "--label", "left"];
    sandbox.batch(&flags).exits(1).says("out/clash.xml:1: conflict at /a");
    for name in names.iter().map(String::as_str).chain(["clash.xml"]) {
        let [base, ours, theirs] = TREES.map(|tree| format!("{tree}/{name}"));
        let single = sandbox.pleach(&[&["merge", &base, &ours, &theirs], &flags[..]].concat());
        assert_eq!(sandbox.bytes(format!("out/{name}")), single.bytes, "{name}");
    }
}

#[test]
fn files_are_added_deleted_and_taken() {
    let sandbox = trees();
    sandbox.put("same.xml", &["<not even xml"; 3]).put("taken.c", &["1", "1", "2"]);
    sandbox.put("mended.xml", &["<a>", "<a/>", "<a>"]);
    sandbox.put("gone/one.xml", &["<one/>", ABSENT, "<one/>"]).put("both.xml", &["<both/>"]);
    sandbox.put("new/ours.xml", &[ABSENT, "<new/>"]).put("alike.txt", &[ABSENT, "x", "x"]);
    sandbox.put("twice.xml", &[ABSENT, "<a x='1'/>", "<a y='2'/>"]).put(".git/HEAD", &CLASH);
    fs::create_dir(sandbox.path("theirs/empty")).unwrap();
    let inputs = TREES.map(|tree| sandbox.tree(tree));

    sandbox.batch(&[]).exits(0).says(
        "8 files: 8 clean, 0 conflicted, 0 failed \
        (1 merged, 2 taken from a side, 2 added, 2 deleted, 1 unchanged)",
    );
    sandbox.assert_output(&[
        ("same.xml", "<not even xml"),
        ("taken.c", "2"),
        ("mended.xml", "<a/>"),
        ("new/ours.xml", "<new/>"),
        ("alike.txt", "x"),
        ("twice.xml", "<a x='1' y='2'/>"),
        ("empty", "/"),
    ]);
    assert_eq!(TREES.map(|tree| sandbox.tree(tree)), inputs);
}

#[test]
fn other_text_merges_by_line_whatever_the_flags_say_of_documents() {
    let sandbox = trees();
    sandbox.put("apart.txt", &["a\nb\nc\n", "A\nb\nc\n", "a\nb\nC\n"]);
    sandbox.put("code.c", &["one and two\n", "1 and two\n", "one and 2\n"]);
    for flags in [&[][..], &["--unit", "word"], &["--schema", "xml"]] {
        sandbox
            .batch(flags)
            .exits(1)
            .says("out/code.c:1: conflict: both sides changed these lines");
        let marked = "<<<<<<< ours\n1 and two\n=======\none and 2\n>>>>>>> theirs\n";
        sandbox.assert_output(&[("apart.txt", "A\nb\nC\n"), ("code.c", marked)]);
    }
    sandbox.batch(&["--schema", "text"]).exits(0);
    assert_eq!(sandbox.read("out/code.c"), "1 and 2\n");
}

#[test]
fn a_conflict_over_a_whole_file_loses_no_content() {
    let sandbox = trees();
    sandbox.put("logo.png", &["\0a", "\0b", "\0c"]).put("logo.png~theirs", &["old"; 3]);
    sandbox.put("icon.png", &["\0d", "\0d", "\0e"]).put("a.plist", &["\0f", "\0g", "\0h"]);
    sandbox.put("edited.xml", &["<a/>", ABSENT, "<a b='1'/>"]);
    sandbox.put("spot", &[ABSENT, "file"]).put("spot/inner", &[ABSENT, ABSENT, "inner"]);
    sandbox.put("was", &["a file", ABSENT, "a file"]).put("was/now", &[ABSENT, "folder"]);
    sandbox
        .batch(&[])
        .exits(1)
        .says("out/edited.xml: conflict: ours deleted it, and theirs changed it")
        .says("binary file; see also logo.png~theirs-2")
        .says("out/spot~ours: conflict: spot is a file in ours and a folder in another side")
        .says("4 conflicted");
    sandbox.assert_output(&[
        ("logo.png", "\0b"),
        ("logo.png~theirs", "old"),
        ("logo.png~theirs-2", "\0c"),
        ("icon.png", "\0e"),
        ("a.plist", "\0g"),
        ("a.plist~theirs", "\0h"),
        ("edited.xml", "<a b='1'/>"),
        ("spot~ours", "file"),
        ("spot/inner", "inner"),
        ("was/now", "folder"),
    ]);
}

#[test]
fn a_policy_settles_whole_files_and_lines_too() {
    let sandbox = trees();
    sandbox.put("a.png", &["\0a", "\0b", "\0c"]).put("b.c", &["1\n", "2\n", "3\n"]);
    sandbox.put("c.xml", &["<a/>", ABSENT, "<b/>"]);
    sandbox.batch(&["--resolve", "ours"]).exits(0).says("2 settled by a policy");
    sandbox.assert_output(&[("a.png", "\0b"), ("b.c", "2\n")]);
    sandbox.batch(&["--resolve", "base"]).exits(0);
    sandbox.assert_output(&[("a.png", "\0a"), ("b.c", "1\n"), ("c.xml", "<a/>")]);
    sandbox.write(".pleach.toml", "[[documents]]\nfiles = ['*']\nresolve = 'theirs'\n");
    sandbox.batch(&[]).exits(0);
    sandbox.assert_output(&[("a.png", "\0c"), ("b.c", "3\n"), ("c.xml", "<b/>")]);
}

#[test]
fn further_sides_merge_and_keep_their_labels() {
    let sandbox = trees();
    sandbox.put("a.xml", &CLEAN).write("more/a.xml", "<a x='1' y='1' z='3'/>\n");
    sandbox.put("b.xml", &[CLASH[0], ABSENT, CLASH[1]]).write("more/b.xml", CLASH[2]);
    sandbox.batch(&["more"]).exits(1);
    sandbox.assert_output(&[
        ("a.xml", "<a x='2' y='2' z='3'/>\n"),
        ("b.xml", "<<<<<<< theirs\n<a>2</a>\n=======\n<a>3</a>\n>>>>>>> side 3\n"),
    ]);
}

#[test]
fn a_bad_file_stops_nothing() {
    let sandbox = trees();
    sandbox.put("a.xml", &["<a/>", "<a/>", "<a>\n</b>"]).put("b.xml", &CLEAN);
    sandbox.batch(&[]).exits(2).says("theirs/a.xml:2:1: ").says("1 clean, 0 conflicted, 1 failed");
    sandbox.assert_output(&[("b.xml", CLEAN[3])]);
    sandbox.batch(&["--max-size", "12"]).exits(2).says("base/b.xml: ").says("--max-size sets");
}

#[test]
fn patterns_choose_files() {
    let sandbox = trees();
    for name in ["a.xml", "a.txt", "build/b.xml", "doc/build/c.xml", "doc/d.xml", "doc/e.svg"] {
        sandbox.put(name, &CLEAN);
    }
    let chosen = |flags: &[&str]| {
        let listed = sandbox.batch(&[flags, &["--dry-run"]].concat()).stdout;
        listed.lines().map(|line| &line[9..]).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(chosen(&["--include", "*.xml", "--exclude", "build"]), "a.xml doc/d.xml");
    assert_eq!(
        chosen(&["--include", "doc/", "--exclude", "*.{svg,txt}"]),
        "doc/build/c.xml doc/d.xml"
    );
    assert_eq!(chosen(&["--include", "/build", "--include", "doc/*.svg"]), "build/b.xml doc/e.svg");
    assert!(!sandbox.path("out").exists());
}

#[cfg(target_os = "linux")]
mod linux {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::path::Path;

    use super::*;

    #[test]
    fn links_merge_by_their_targets_and_are_never_followed() {
        let sandbox = trees();
        sandbox.write("outside/secret.xml", "<secret/>");
        let links =
            [("one", ["a", "a", "b"]), ("two", ["a", "b", "c"]), ("out", ["../outside"; 3])];
        for (name, targets) in links {
            for (tree, target) in TREES.iter().zip(targets) {
                symlink(target, sandbox.path(tree).join(name)).unwrap();
            }
        }
        symlink("../outside", sandbox.path("ours/spot")).unwrap();
        sandbox.put("spot/planted", &[ABSENT, ABSENT, "planted"]);
        symlink("elsewhere", sandbox.path("theirs/mixed")).unwrap();
        sandbox.put("mixed", &["old", "new"]);
        sandbox.batch(&[]).exits(1).says("3 conflicted");
        sandbox.assert_output(&[
            ("one", "-> b"),
            ("two", "-> b"),
            ("two~theirs", "-> c"),
            ("out", "-> ../outside"),
            ("spot~ours", "-> ../outside"),
            ("spot/planted", "planted"),
            ("mixed", "new"),
            ("mixed~theirs", "-> elsewhere"),
        ]);
        assert_eq!(sandbox.tree("outside").len(), 1);
    }

    #[test]
    fn permissions_merge_bit_by_bit() {
        let sandbox = trees();
        sandbox.put("private/run.xml", &CLEAN);
        for (name, modes) in
            [("private", [0o755, 0o755, 0o700]), ("private/run.xml", [0o644, 0o744, 0o600])]
        {
            for (tree, mode) in TREES.iter().zip(modes) {
                fs::set_permissions(sandbox.path(tree).join(name), PermissionsExt::from_mode(mode))
                    .unwrap();
            }
        }
        sandbox.batch(&[]).exits(0);
        let mode = |name| fs::metadata(sandbox.path(name)).unwrap().permissions().mode() & 0o777;
        assert_eq!([mode("out/private"), mode("out/private/run.xml")], [0o700, 0o700]);
    }

    #[test]
    fn names_are_bytes() {
        let sandbox = trees();
        let name = Path::new(OsStr::from_bytes(b"caf\xE9.xml"));
        sandbox
            .put(name, &CLEAN)
            .put("Read.me", &[ABSENT, "1"])
            .put("READ.ME", &[ABSENT, ABSENT, "2"]);
        sandbox.batch(&["--report", "r.json"]).exits(0).says("differs from READ.ME only in case");
        assert_eq!(sandbox.read(Path::new("out").join(name)), CLEAN[3]);
        assert_eq!([sandbox.read("out/Read.me"), sandbox.read("out/READ.ME")], ["1", "2"]);
        assert_eq!(sandbox.json("r.json")["files"][2]["path"], "caf\u{FFFD}E9.xml");
        sandbox.batch(&[]).exits(0);
    }

    #[test]
    fn a_pipe_is_reported_and_not_opened() {
        let sandbox = trees();
        sandbox.put("a.xml", &CLEAN).run("mkfifo", &["ours/pipe"]).exits(0);
        sandbox.batch(&[]).exits(2).says("ours/pipe: this is neither a file nor a link");
        sandbox.assert_output(&[("a.xml", CLEAN[3])]);
    }

    #[test]
    fn a_folder_that_cannot_be_listed_does_not_pass_for_deleted() {
        // Permissions would not stop root, but a path past the system's limit stops everyone.
        let sandbox = trees();
        let folder = "d".repeat(200);
        sandbox.put(format!("{folder}/a.xml"), &[CLEAN[0]; 3]).put("b.xml", &CLEAN);
        let far = format!("{}ours", "./".repeat(1980));
        let run = sandbox.pleach(&["batch", "base", &far, "theirs", "-o", "out"]);
        run.exits(2)
            .says("cannot list")
            .says("2 files: 1 clean, 0 conflicted, 1 failed (1 merged)");
    }
}
