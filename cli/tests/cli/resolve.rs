//! `pleach resolve` and the dialogue, in a terminal and without one.

use crate::pseudo_terminal::Terminal;
use crate::repository::{CONFLICTING, Repository, SAME_LINE};
use crate::support::{PLEACH, Sandbox, is_well_formed};

const MERGE: [&str; 6] = ["merge", "base.xml", "ours.xml", "theirs.xml", "-o", "out.xml"];

fn merge<'a>(flags: &[&'a str]) -> Vec<&'a str> {
    [&MERGE[..], flags].concat()
}

fn ferry([verb, time, pier, fare]: [&str; 4]) -> String {
    format!(
        "<r>\n<p>The ferry {verb} us at {time}. It is slow.</p>\n<x/>\n<pier>{pier}</pier>\n<y/>\n<fare>{fare}</fare>\n</r>\n"
    )
}

fn ferries() -> [String; 3] {
    [["takes", "dawn", "1", "10"], ["brings", "noon", "2", "20"], ["takes", "dusk", "3", "30"]]
        .map(ferry)
}

fn in_terminal(sandbox: &Sandbox, args: &[&str]) -> Terminal {
    let mut command = sandbox.command(PLEACH);
    command.args(args).env("EDITOR", "sh editor.sh");
    Terminal::run(command)
}

#[test]
fn the_dialogue_shows_widens_edits_and_undoes() {
    let sandbox = Sandbox::new();
    // The editor opens a tag the first time, and closes it if it gets its text back.
    let editor = "case $(cat \"$1\") in 2) echo '<b>4';; '<b>4') echo '<b>4</b>';; esac >typed; cp typed \"$1\"";
    sandbox.write_versions(ferries()).write("editor.sh", editor);
    let mut terminal = in_terminal(&sandbox, &merge(&["--resolve", "ask"]));
    terminal
        .shows("conflict 1 of 3")
        .shows("path  /r/p")
        .shows("level word")
        .shows("why   both sides");
    terminal.shows("at [-dawn-].").shows("at {+noon+}.").shows("at {+dusk+}.");
    terminal.answer("what").shows("undo the last step");
    terminal.answer("O").shows("settled 3 conflicts").exits(0);
    assert_eq!(sandbox.read("out.xml"), ferries()[1]);

    let mut terminal = in_terminal(&sandbox, &merge(&["--resolve", "ask"]));
    terminal.answer("b").shows("conflict 2 of 3").answer("u").shows("conflict 1 of 3");
    terminal.answer("w").shows("level sentence").answer("t");
    terminal.answer("e").shows("that would break the document").shows("your text is kept");
    terminal.answer("e").shows("conflict 3 of 3").answer("base").exits(0);
    assert_eq!(sandbox.read("out.xml"), ferry(["takes", "dusk", "<b>4</b>", "10"]));
}

#[test]
fn quitting_keeps_the_choices_and_edits_by_hand_are_kept() {
    for form in ["markers", "elements"] {
        let sandbox = Sandbox::new();
        sandbox.write_versions(ferries());
        let ask = merge(&["--resolve", "ask", "--conflicts", form]);
        in_terminal(&sandbox, &ask).answer("s").answer("t").answer("q").exits(1);
        let left = sandbox.read("out.xml");
        assert_eq!(is_well_formed(&left), form == "elements");
        sandbox.write("out.xml", left.replace("<x/>", "<mine/>").replace("30", "35"));

        in_terminal(&sandbox, &["resolve", "out.xml"])
            .shows("1 of 2")
            .answer("o")
            .answer("\x04")
            .exits(1);
        in_terminal(&sandbox, &["resolve", "out.xml"]).shows("1 of 1").answer("t").exits(0);
        assert_eq!(
            sandbox.read("out.xml"),
            ferry(["brings", "noon", "3", "35"]).replace("<x/>", "<mine/>")
        );
    }
}

#[test]
fn git_gives_the_files_and_their_versions() {
    for repository in [Repository::new(), Repository::with_pleach()] {
        repository.diverge("docs/ferry é.xml", &ferries());
        repository.try_git("merge topic").exits(1);
        let left = repository.read("docs/ferry é.xml");
        let mut terminal = in_terminal(&repository, &["resolve"]);
        terminal.answer("w").shows("The ferry takes us at {+dusk+}").answer("q").exits(1);
        assert_eq!(repository.read("docs/ferry é.xml"), left);

        repository.write("docs/ferry é.xml", left.replace("<r>", "<r by='hand'>"));
        in_terminal(&repository, &["resolve"]).answer("T").shows("`git add`").exits(0);
        let expected = ferry(["brings", "dusk", "3", "30"]).replace("<r>", "<r by='hand'>");
        assert_eq!(repository.read("docs/ferry é.xml"), expected);
    }
}

#[test]
fn what_git_could_not_merge_may_need_no_question() {
    let wide =
        |it: &str| format!("\u{feff}{it}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for versions in [SAME_LINE.map(|it| it.replace('\n', "\r\n").into_bytes()), SAME_LINE.map(wide)]
    {
        let repository = Repository::new();
        repository.git("config core.autocrlf true");
        repository.diverge("a.xml", &versions);
        repository.try_git("merge topic").exits(1);
        repository.pleach(&["resolve"]).exits(0).says("1 marked place merged by structure");
        assert_eq!(repository.bytes("a.xml"), versions[3]);
    }
}

#[test]
fn a_file_that_one_side_deleted_is_left_to_git() {
    let repository = Repository::new();
    repository.diverge("a.xml", &CONFLICTING);
    repository.git("rm -q a.xml");
    repository.git("commit -q -m gone");
    repository.try_git("merge topic").exits(1);
    repository.pleach(&["resolve"]).exits(1).says("a.xml: one side has no such file");
}

#[test]
fn git_mergetool_enters_the_dialogue_and_keeps_what_was_chosen() {
    let repository = Repository::with_pleach();
    repository.diverge("a.xml", &ferries());
    repository.try_git("merge topic").exits(1);
    let mergetool = || {
        let mut command = repository.command("git");
        command.args(["mergetool", "--tool=pleach", "--no-prompt"]);
        Terminal::run(command)
    };
    mergetool().answer("t").answer("q").exits(1);
    mergetool().shows("1 of 2").answer("O").exits(0);
    assert_eq!(repository.git("show :0:a.xml"), ferry(["brings", "dusk", "2", "20"]));
}

#[test]
fn other_files_are_settled_hunk_by_hunk_and_cannot_drive_the_terminal() {
    let sandbox = Sandbox::new();
    let hunk = "<<<<<<< \x1b[1m\none\x1b]0;\x07\u{9b}\n=======\ntwo\n>>>>>>> topic\n";
    sandbox.write("out/\x1b[2J.c", format!("start\n{hunk}")).write("out/clean.c", "start\n");
    let mut terminal = in_terminal(&sandbox, &["resolve", "out"]);
    terminal.shows("path  line 2").shows("theirs (topic)").answer("a").exits(0);
    assert!(!terminal.screen().contains(['\x1b', '\x07', '\u{9b}']), "{:?}", terminal.screen());
    assert_eq!(sandbox.read("out/\x1b[2J.c"), "start\none\x1b]0;\x07\u{9b}\ntwo\n");
}

#[test]
fn a_batch_gives_its_files_with_their_versions_and_its_flags() {
    let sandbox = Sandbox::new();
    for (tree, version) in ["base", "ours", "theirs"].iter().zip(ferries()) {
        sandbox
            .write(format!("{tree}/a/ferry.xml"), version)
            .write(format!("{tree}/logo"), format!("\0{tree}"));
    }
    sandbox
        .pleach(&["batch", "base", "ours", "theirs", "-o", "out", "--unit", "sentence"])
        .exits(1);
    let mut terminal = in_terminal(&sandbox, &["resolve", "out/a/ferry.xml"]);
    terminal.shows("level sentence").shows("[-dawn-]").answer("t").answer("q").exits(1);
    let mut terminal = in_terminal(&sandbox, &["resolve", "out"]);
    terminal.shows("1 of 2").answer("o").answer("t").shows("see also out/logo~theirs").exits(1);
    assert_eq!(sandbox.read("out/a/ferry.xml"), ferry(["takes", "dusk", "2", "30"]));
    std::fs::remove_file(sandbox.path("out/logo~theirs")).unwrap();
    sandbox.pleach(&["resolve", "out"]).exits(0);
}

#[test]
fn a_file_that_changed_meanwhile_is_not_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.write_versions(CONFLICTING).pleach(&merge(&["--with-base"])).exits(1);
    let mut terminal = in_terminal(&sandbox, &["resolve", "out.xml"]);
    terminal.shows("conflict 1 of 1");
    sandbox.write("out.xml", "<mine/>");
    let screen = terminal.answer("t").exits(2).screen();
    let (_, copy) = screen
        .split_once("it changed on disk, so it is left as it is; your result is in ")
        .unwrap();
    assert_eq!([sandbox.read("out.xml"), sandbox.read(copy.trim())], ["<mine/>", CONFLICTING[2]]);
}

#[test]
fn asking_without_a_terminal_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox
        .write_versions(CONFLICTING)
        .pleach(&merge(&["--resolve", "ask"]))
        .exits(2)
        .says("hint: use --web");
    assert!(!sandbox.path("out.xml").exists());
    sandbox.pleach(&MERGE).exits(1);
    sandbox.pleach(&["resolve", "out.xml"]).exits(2).says("no terminal");
    sandbox.pleach(&["resolve", "out.xml", "--resolve", "theirs"]).exits(0);
    assert_eq!(sandbox.read("out.xml"), CONFLICTING[2]);
    sandbox.pleach(&["resolve"]).exits(2).says("hint: name a file");
}

#[test]
fn decisions_go_by_the_ids_of_the_report() {
    let sandbox = Sandbox::new();
    sandbox.write_versions(ferries()).pleach(&merge(&["--report", "report.json"])).exits(1);
    let report: serde_json::Value = serde_json::from_str(&sandbox.read("report.json")).unwrap();
    let id = |index: usize| report["conflicts"][index]["id"].as_str().unwrap();
    let decisions = serde_json::json!({ id(0): "theirs", id(1): { "text": "7" }, id(2): "base" });
    sandbox.write("decisions.json", format!("{{\"version\": 1, \"decisions\": {decisions}}}"));
    let decided = merge(&["--decisions", "decisions.json", "--report", "report.html"]);
    sandbox.pleach(&decided).exits(0);
    let settled = ferry(["brings", "dusk", "7", "10"]);
    assert_eq!(sandbox.read("out.xml"), settled);
    assert_eq!(sandbox.read("report.html").matches("✗ lost").count(), 5);

    sandbox.write("theirs.xml", ferries()[2].replace("30", "10"));
    sandbox
        .pleach(&decided)
        .exits(2)
        .says("decisions.json:1:")
        .says(&format!("no conflict {}", id(2)));
    assert_eq!(sandbox.read("out.xml"), settled);
}
