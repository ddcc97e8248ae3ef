//! Files that come, go, clash, or are not documents.

use std::fs;

use pleach_core::Policy;
use pleach_sync::{At, Change, Version, WorkingCopy};

use crate::support::*;

fn changes(copy: &Member) -> Vec<(String, Change)> {
    copy.status().unwrap().files.into_iter().map(|it| (it.path, it.change)).collect()
}

#[test]
fn a_commit_takes_new_changed_and_deleted_files() {
    let team = Team::new(&[("a.xml", "<a/>"), ("old/deep/b.txt", "Old.")]);
    let [one, two] = team.members();
    one.write("a.xml", "<b/>").remove("old/deep/b.txt").write("new/c.bin", [0, 255]);
    let expected = [
        ("a.xml", Change::Modified),
        ("new/c.bin", Change::Added),
        ("old/deep/b.txt", Change::Deleted),
    ];
    assert_eq!(changes(&one), expected.map(|(path, change)| (path.to_owned(), change)));
    one.commits();
    assert_eq!(two.updates().files(), one.files());
    assert!(!two.root().join("old").exists());
}

#[test]
fn an_ill_formed_document_is_refused_by_name() {
    let team = Team::new(&[("a.xml", "<a/>")]);
    let [one, two] = team.members();
    for (path, text) in [
        ("b.xml", "<b>\n<c></b>"),
        ("b.xml", ""),
        ("b.xml", " \n"),
        ("b.config", "<?xml version=\"1.0\"?><b>"),
    ] {
        refuses(one.write(path, text).commit("one", "Break"), &format!("{path}:"));
        one.remove(path);
    }
    one.write("binary.plist", "bplist00\0");
    one.write("page.html", "<!DOCTYPE html><p>No XML<br>").write("a.xml", "<a b=\"1\"/>").commits();
    refuses(two.write("a.xml", "<a>").update(), "a.xml:1:");
    assert_eq!((two.files().len(), two.read("a.xml")), (1, "<a>".to_owned()));
}

#[test]
fn other_text_merges_by_line_and_its_own_markers_are_no_conflict() {
    let code = "<<<<<<< an example\n>>>>>>> of markers\n\nlet a = 1 + 1;\n";
    let team = Team::new(&[("main.rs", code)]);
    let [one, two] = team.members();
    one.edit("main.rs", "a =", "b =").commits();
    assert_eq!(two.edit("main.rs", "+ 1", "+ 2").update().unwrap().conflicts[0].line, Some(4));
    refuses(two.commit("two", "Early"), "main.rs: still in conflict");
    assert_eq!(two.write("main.rs", code).commits(), Version(3));
}

#[test]
fn conflicts_over_whole_files_lose_neither_side() {
    let team =
        Team::new(&[("binary", "\0"), ("gone-here.xml", "<a/>"), ("gone-there.xml", "<a/>")]);
    let [one, two] = team.members();
    one.write("binary", "\0one")
        .write("gone-here.xml", "<one/>")
        .remove("gone-there.xml")
        .commits();
    two.write("binary", "\0two").remove("gone-here.xml").write("gone-there.xml", "<two/>");
    assert_eq!(two.update().unwrap().conflicts.len(), 3);
    assert_eq!([two.read("binary"), two.read("binary.theirs.pleach-conflict")], ["\0two", "\0one"]);
    assert_eq!(
        [two.read("gone-there.xml"), two.read("gone-here.xml.theirs.pleach-conflict")],
        ["<two/>", "<one/>"]
    );
    for conflict in two.status().unwrap().conflicts {
        refuses(two.commit("two", "Early"), &conflict.path);
        two.remove(&conflict.aside.unwrap());
    }
    two.commits();
    assert_eq!(one.updates().files(), two.files());
}

#[test]
fn a_policy_settles_whole_files_too() {
    let team = Team::new(&[("binary", "\0"), ("a.xml", "<a/>")]);
    let [one, two] = team.members();
    one.write("binary", "\0one").remove("a.xml").commits();
    let update =
        two.write("binary", "\0two").write("a.xml", "<b/>").under(Policy::Theirs, None).update();
    assert_eq!((update.unwrap().settled.len(), two.files()), (2, one.files()));
}

#[test]
fn a_file_and_a_folder_can_take_each_others_place() {
    let team = Team::new(&[("a", "file"), ("b/c", "inside")]);
    let [one, two] = team.members();
    one.remove("a").write("a/c", "inside").remove("b/c");
    fs::remove_dir(one.root().join("b")).unwrap();
    one.write("b", "file").commits();
    assert_eq!(two.updates().files(), one.files());

    one.write("d", "their file").write("e/f", "their folder").commits();
    assert_eq!(
        two.write("d/f", "our folder").write("e", "our file").update().unwrap().conflicts.len(),
        2
    );
    let paths = ["d/f", "d.theirs.pleach-conflict", "e/f", "e.ours.pleach-conflict"];
    assert_eq!(
        paths.map(|path| two.read(path)),
        ["our folder", "their file", "their folder", "our file"]
    );
}

#[test]
fn ignored_files_stay_out_but_are_never_overwritten() {
    let team = Team::new(&[("kept.log", "versioned")]);
    let [one, two] = team.members();
    two.write(".pleachignore", "\u{feff}# Scratch\r\n*.log\r\n!wanted.log\r\n/build/\r\n");
    for path in ["deep/a.log", "build/a", "deep/build/a", "wanted.log", "kept.log", ".git/config"] {
        two.write(path, "ours\n");
    }
    let paths: Vec<_> = changes(&two).into_iter().map(|(path, _)| path).collect();
    assert_eq!(paths, [".pleachignore", "deep/build/a", "kept.log", "wanted.log"]);
    one.write("deep/a.log", "theirs\n").commits();
    assert_eq!(two.update().unwrap().conflicts.len(), 1);
    assert!(two.read("deep/a.log").contains("ours\n"));
}

#[cfg(unix)]
#[test]
fn nothing_is_written_through_a_link_and_permissions_stay() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let team = Team::new(&[("run", "old")]);
    let [one, two] = team.members();
    one.write("out/a", "text").write("run", "new").commits();
    fs::create_dir(team.path("outside")).unwrap();
    symlink(team.path("outside"), two.root().join("out")).unwrap();
    assert_eq!(two.status().unwrap().skipped, ["out"]);
    refuses(two.update(), "out is a link");
    assert!(all_files(&team.path("outside")).is_empty());

    let run = two.root().join("run");
    fs::set_permissions(&run, fs::Permissions::from_mode(0o750)).unwrap();
    assert_eq!(two.remove("out").updates().read("run"), "new");
    assert_eq!(fs::metadata(run).unwrap().permissions().mode() & 0o777, 0o750);
}

#[test]
fn a_checkout_overwrites_nothing() {
    let (team, other) = (Team::new(&[("a.xml", "<a/>")]), Team::new(&[]));
    let checkout =
        |store, name| WorkingCopy::checkout(store, team.path(name), At::Latest, &options());
    fs::create_dir(team.path("taken")).unwrap();
    fs::write(team.path("taken/a.xml"), "<mine/>").unwrap();
    refuses(checkout(&team.store, "taken"), "a.xml is in the way");
    assert_eq!(all_files(&team.path("taken")).len(), 1);
    refuses(checkout(&other.store, "first"), "another store");
    refuses(checkout(&team.store, "store"), "cannot also be");
}

#[test]
fn a_revert_keeps_later_versions_and_local_edits() {
    let team = Team::new(&[("a.txt", "One two three four five."), ("gone.xml", "<a/>")]);
    let [one, behind] = team.members();
    one.edit("a.txt", "One", "First").remove("gone.xml").write("new.xml", "<b/>").commits();
    one.edit("a.txt", "three", "third").commits();
    assert_eq!(one.edit("a.txt", "five", "fifth").revert(Version(2)).unwrap().conflicts, []);
    assert_eq!(one.read("a.txt"), "One two third four fifth.");
    assert_eq!(one.files().into_keys().collect::<Vec<_>>(), ["a.txt", "gone.xml"]);
    assert_eq!(one.edit("a.txt", "third", "3").revert(Version(3)).unwrap().conflicts.len(), 1);
    refuses(behind.revert(Version(2)), "pleach repo update");
    refuses(behind.revert(Version(9)), "no version 9");
}
