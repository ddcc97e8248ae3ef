//! The drivers, as real git calls them.

use crate::repository::{CONFLICTING, Repository, SAME_LINE};
use crate::support::Sandbox;

fn diverged(versions: &[impl AsRef<[u8]>]) -> Repository {
    let repository = Repository::with_pleach();
    repository.diverge("doc.xml", versions);
    repository
}

#[test]
fn git_alone_conflicts_on_the_test_document() {
    let repository = Repository::new();
    repository.diverge("doc.xml", &SAME_LINE);
    repository.try_git("merge topic").exits(1);
}

#[test]
fn merge_rebase_and_cherry_pick_go_through() {
    for command in ["merge topic", "rebase topic", "cherry-pick topic"] {
        let repository = diverged(&SAME_LINE);
        repository.git(command);
        assert_eq!(repository.git("show HEAD:doc.xml"), SAME_LINE[3], "{command}");
        assert_eq!(repository.git("status --porcelain"), "", "{command}");
    }
}

#[test]
fn a_stash_goes_through() {
    let repository = Repository::with_pleach();
    repository.commit("doc.xml", SAME_LINE[0]);
    repository.write("doc.xml", SAME_LINE[2]);
    repository.git("stash");
    repository.commit("doc.xml", SAME_LINE[1]);
    repository.git("stash pop");
    assert_eq!(repository.read("doc.xml"), SAME_LINE[3]);
}

#[test]
fn a_file_that_both_sides_added_keeps_what_either_has() {
    let repository = Repository::with_pleach();
    repository.commit("other.txt", "");
    repository.fork("doc.xml", "<r>\n<e id=\"a\"/>\n</r>\n", "<r>\n<e id=\"b\"/>\n</r>\n");
    repository.git("merge topic");
    assert_eq!(repository.read("doc.xml"), "<r>\n<e id=\"a\"/>\n<e id=\"b\"/>\n</r>\n");
}

/// Both branches merge the other's tip, and commit their own `results`.
fn criss_cross(versions: &[&str], results: [&str; 2]) -> Repository {
    let repository = diverged(versions);
    repository.git("tag first");
    for (branch, other, result) in [("main", "topic", results[0]), ("topic", "first", results[1])] {
        repository.git(&format!("checkout -q {branch}"));
        repository.try_git(&format!("merge --no-commit {other}"));
        repository.commit("doc.xml", result);
    }
    repository.git("checkout -q main");
    assert_eq!(repository.git("merge-base --all main topic").lines().count(), 2);
    repository
}

#[test]
fn a_criss_cross_merge_keeps_a_revert() {
    // Ours takes back `a="2"`, which only the merge of both ancestors shows as a change.
    let theirs = SAME_LINE[3].replace("/>", " c=\"1\"/>");
    let repository = criss_cross(&SAME_LINE, [SAME_LINE[2], &theirs]);
    repository.git("merge topic");
    assert_eq!(repository.read("doc.xml"), "<r>\n  <e a=\"1\" b=\"2\" c=\"1\"/>\n</r>\n");
}

#[test]
fn a_criss_cross_merge_of_conflicting_ancestors_has_no_markers_in_its_base() {
    let repository = criss_cross(&CONFLICTING, [CONFLICTING[1], CONFLICTING[2]]);
    let run = repository.try_git("-c merge.conflictStyle=diff3 merge topic").exits(1);
    assert!(!run.stderr.contains("by line"), "{}", run.stderr);
    let marked = repository.read("doc.xml");
    let lines: Vec<_> = marked.lines().filter(|line| line.starts_with("<a>")).collect();
    assert_eq!(lines, ["<a>2</a>", "<a>1</a>", "<a>3</a>"]);
}

#[test]
fn autocrlf_gives_crlf_in_the_working_tree_and_lf_in_the_commit() {
    let repository = Repository::with_pleach();
    repository.git("config core.autocrlf true");
    let stored = SAME_LINE.map(|text| text.replace('\n', "\r\n"));
    repository.diverge("doc.xml", &stored);
    repository.git("merge topic");
    assert_eq!(repository.read("doc.xml"), stored[3]);
    assert_eq!(repository.git("show HEAD:doc.xml"), SAME_LINE[3]);
}

#[test]
fn working_tree_encoding_overrules_the_declaration() {
    // Ours is ASCII, so its bytes alone would suggest that it is in the declared encoding.
    let values = [("é", "1"), ("e", "1"), ("é", "ü"), ("e", "ü")];
    let utf16: fn(String) -> Vec<u8> =
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1: fn(String) -> Vec<u8> = |text| text.chars().map(|it| it as u8).collect();
    for (declared, name, store) in
        [("UTF-16", "UTF-16LE-BOM", utf16), ("ISO-8859-1", "ISO-8859-1", latin1)]
    {
        let repository = Repository::with_pleach();
        repository.write(".gitattributes", format!("*.xml text working-tree-encoding={name}\n"));
        let stored = values.map(|(a, b)| {
            store(format!("<?xml version='1.0' encoding='{declared}'?>\n<r a='{a}' b='{b}'/>\n"))
        });
        repository.diverge("doc.xml", &stored);
        assert_eq!(repository.try_git("merge topic").exits(0).stderr, "");
        assert_eq!(repository.bytes("doc.xml"), stored[3], "{name}");
    }
}

#[test]
fn an_odd_path_still_finds_its_settings() {
    let repository = Repository::with_pleach();
    let path = "-my docs/it's $HOME é.XML";
    repository
        .write("-my docs/.pleach.toml", "[[documents]]\nfiles = ['it*']\nresolve = 'theirs'\n");
    repository.diverge(path, &CONFLICTING);
    repository.git("merge topic");
    assert_eq!(repository.read(path), CONFLICTING[2]);
}

#[test]
fn markers_follow_gits_style_size_and_labels() {
    let repository = Repository::with_pleach();
    repository.write(".gitattributes", "*.xml conflict-marker-size=9\n");
    repository.diverge("doc.xml", &CONFLICTING);
    repository
        .try_git("-c merge.conflictStyle=zdiff3 merge topic")
        .exits(1)
        .says("doc.xml:2: conflict at");
    let marked = repository.read("doc.xml");
    let starts: Vec<_> = marked.lines().filter_map(|line| line.split(' ').next()).collect();
    let wanted = "<r> <<<<<<<<< <a>2</a> ||||||||| <a>1</a> ========= <a>3</a> >>>>>>>>> </r>";
    assert_eq!(starts.join(" "), wanted);
    // Git gives labels from 2.44 on.
    assert!(marked.contains("> topic\n") || marked.contains("> theirs\n"), "{marked}");
}

#[test]
fn an_ill_formed_side_is_named_and_merged_by_line() {
    let repository = diverged(&[CONFLICTING[0], CONFLICTING[1], "<r>\n<a>3\n</r>\n"]);
    repository.try_git("merge topic").exits(1).says("doc.xml (theirs):3:").says("by line instead");
    assert!(repository.read("doc.xml").contains("<a>2</a>\n=======\n<a>3\n>>>>>>> "));
}

#[test]
fn a_broken_configuration_ends_in_a_merge_by_line() {
    let repository = diverged(&SAME_LINE);
    repository.write(".pleach.toml", "[[document]]\n");
    repository.try_git("merge topic").exits(1).says(".pleach.toml:1:").says("by line instead");
    assert!(repository.read("doc.xml").contains("=======\n  <e a=\"1\" b=\"2\"/>\n"));
}

#[test]
fn a_missing_program_still_leaves_markers() {
    let repository = diverged(&SAME_LINE);
    let driver = repository.git("config merge.pleach.driver").replace("pleach", "/no/such/program");
    repository.run("git", &["config", "merge.pleach.driver", driver.trim()]).exits(0);
    repository.try_git("merge topic").exits(1);
    assert!(repository.read("doc.xml").contains("=======\n  <e a=\"1\" b=\"2\"/>\n"));
}

#[test]
fn a_binary_file_keeps_ours_and_conflicts() {
    let repository = diverged(&[b"bplist\0\x01", b"bplist\0\x02", b"bplist\0\x03"]);
    repository.try_git("merge topic").exits(1).says("binary");
    assert_eq!(repository.bytes("doc.xml"), b"bplist\0\x02");
}

#[test]
fn wrong_arguments_never_pass_for_a_marked_conflict() {
    let sandbox = Sandbox::new();
    sandbox.write_versions(CONFLICTING);
    let words = "git driver --bogus base.xml ours.xml theirs.xml 7 doc.xml %S %X %Y";
    sandbox.pleach(&words.split(' ').collect::<Vec<_>>()).exits(1).says("--bogus");
    assert!(sandbox.read("ours.xml").contains("<<<<<<< ours\n<a>2</a>\n=======\n<a>3</a>\n"));
    sandbox.pleach(&["git", "driver", "base.xml"]).exits(255);
    sandbox.pleach(&["git", "driver"]).exits(255);
}

#[test]
fn git_diff_shows_changed_new_and_ill_formed_files() {
    let repository = Repository::with_pleach();
    repository.write("broken.xml", "<r/>\n");
    repository.commit("doc.xml", "<r><a>old</a></r>\n");
    repository.write("broken.xml", "<r>\x1b\n").write("new.xml", "<added/>\n");
    repository.commit("doc.xml", "<r><a>fresh</a></r>\n");
    let diff = repository.git("diff HEAD^ HEAD");
    for part in
        ["diff --pleach a/doc.xml b/doc.xml", "fresh", "+<r>\\u{1b}", "new file", "+<added/>"]
    {
        assert!(diff.contains(part), "no {part} in:\n{diff}");
    }
    assert!(diff.contains("/r/a") && !diff.contains("+<r><a>"), "not by structure:\n{diff}");
}

#[test]
fn words_merge_in_prose_but_not_in_a_file_that_is_only_named_like_xml() {
    for (file, code) in [("notes.md", 0), ("kernel.config", 1)] {
        let repository = Repository::with_pleach();
        repository.write(".gitattributes", "*.md merge=pleach\n");
        repository.diverge(file, &["one two three\n", "first two three\n", "one two third\n"]);
        repository.try_git("merge topic").exits(code);
    }
}
