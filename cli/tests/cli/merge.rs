//! `pleach merge`: files, flags, messages and exit codes.

use std::fs;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::repository::CONFLICTING;
use crate::support::{PLEACH, Run, Sandbox, is_well_formed};

const ONE_SIDED: [&str; 3] =
    ["<r>\n<a>1</a>\n</r>\n", "<r>\n<a>1</a>\n</r>\n", "<r>\n<a>2</a>\n</r>\n"];

fn with(versions: [impl AsRef<[u8]>; 3]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_versions(versions);
    sandbox
}

fn merge(sandbox: &Sandbox, flags: &[&str]) -> Run {
    sandbox.pleach(&[&["merge", "base.xml", "ours.xml", "theirs.xml"], flags].concat())
}

#[test]
fn a_clean_result_goes_to_standard_output_with_no_message() {
    let run = merge(&with(ONE_SIDED), &[]).exits(0);
    assert_eq!((run.stdout.as_str(), run.stderr.as_str()), (ONE_SIDED[2], ""));
    assert!(is_well_formed(&run.stdout));
}

#[test]
fn a_conflict_is_marked_and_named_by_line() {
    let run = merge(&with(CONFLICTING), &[]).exits(1).says("ours.xml:2: conflict at /");
    assert_eq!(
        run.stdout,
        "<r>\n<<<<<<< ours\n<a>2</a>\n=======\n<a>3</a>\n>>>>>>> theirs\n</r>\n"
    );
    assert_eq!(run.stderr.lines().count(), 1);
}

#[test]
fn markers_take_a_base_labels_and_a_length() {
    let flags = "--with-base --label mine --label yours --base-label old --marker-size 3";
    let run = merge(&with(CONFLICTING), &flags.split(' ').collect::<Vec<_>>()).exits(1);
    assert_eq!(
        run.stdout,
        "<r>\n<<< mine\n<a>2</a>\n||| old\n<a>1</a>\n===\n<a>3</a>\n>>> yours\n</r>\n"
    );
}

#[test]
fn an_ill_formed_side_is_named_and_nothing_is_written() {
    let sandbox = with([ONE_SIDED[0], ONE_SIDED[1], "<r>\n<a>\n</r>"]);
    merge(&sandbox, &["-o", "ours.xml", "--report", "report.json"]).exits(2).says("theirs.xml:3:");
    assert_eq!(sandbox.read("ours.xml"), ONE_SIDED[1]);
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 3);
}

#[test]
fn a_missing_input_is_named() {
    let run = with(ONE_SIDED).pleach(&["merge", "base.xml", "gone.xml", "theirs.xml"]);
    run.exits(2).says("gone.xml: cannot read: No such file");
}

#[test]
fn a_report_that_cannot_be_written_leaves_the_output_alone() {
    let sandbox = with(ONE_SIDED);
    merge(&sandbox, &["-o", "ours.xml", "--report", "no/report.json"]).exits(2).says("no/report");
    merge(&sandbox, &["--report", "./ours.xml"]).exits(2).says("would overwrite");
    assert_eq!(sandbox.read("ours.xml"), ONE_SIDED[1]);
}

#[cfg(unix)]
#[test]
fn the_output_keeps_its_permissions_and_its_link() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let sandbox = with(ONE_SIDED);
    fs::set_permissions(sandbox.path("ours.xml"), fs::Permissions::from_mode(0o751)).unwrap();
    symlink("ours.xml", sandbox.path("link.xml")).unwrap();
    merge(&sandbox, &["-o", "link.xml"]).exits(0);
    assert!(sandbox.path("link.xml").is_symlink());
    assert_eq!(sandbox.read("ours.xml"), ONE_SIDED[2]);
    assert_eq!(fs::metadata(sandbox.path("ours.xml")).unwrap().permissions().mode() & 0o777, 0o751);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let long = format!("<r>{}</r>", "x".repeat(200_000));
    let sandbox = with([&long; 3]);
    let mut command = sandbox.command(PLEACH);
    command.args(["merge", "base.xml", "ours.xml", "theirs.xml"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn limits_are_settable_and_named() {
    let sandbox = with(ONE_SIDED);
    merge(&sandbox, &["--max-size", "10"]).exits(2).says("limit of 10 bytes").says("--max-size");
    merge(&sandbox, &["--max-depth", "1"]).exits(2).says("base.xml:2:").says("--max-depth");
    merge(&sandbox, &["--max-sides", "1"]).exits(2).says("limit of 1").says("--max-sides");
    merge(&with(["<r a='1' b='2'/>"; 3]), &["--max-attributes", "1"])
        .exits(2)
        .says("--max-attributes");
    merge(&sandbox, &["--max-size", "1K", "--max-depth", "2", "--max-sides", "2"]).exits(0);
}

#[test]
fn the_report_lists_standing_and_settled_conflicts() {
    let sandbox = with(CONFLICTING);
    let report = |flags: &[&str], code| {
        merge(&sandbox, &[&["--report", "report.json"], flags].concat()).exits(code);
        serde_json::from_str::<Value>(&sandbox.read("report.json")).unwrap()
    };
    let standing = report(&[], 1);
    let conflict = &standing["conflicts"][0];
    assert_eq!([&standing["version"], &conflict["line"]], [1, 2]);
    assert_eq!(
        [&standing["schema"], &conflict["kind"], &conflict["rule"]],
        ["xml", "replace", "overlap"]
    );
    assert_eq!((&standing["clean"], &conflict["sides"]), (&json!(false), &json!(["2", "3"])));

    let settled = report(&["--resolve", "theirs"], 0);
    assert_eq!(settled["conflicts"], json!([]));
    let settled = &settled["settled"][0];
    assert_eq!([&settled["id"], &settled["line"]], [&conflict["id"], &conflict["line"]]);
    assert_eq!([&settled["policy"], &settled["kept"]], ["theirs", "side"]);
    assert_eq!(
        (&settled["side"], &settled["lost"]),
        (&json!(1), &json!([{"side": 0, "text": "2"}]))
    );
}

#[test]
fn the_nearest_configuration_holds_and_flags_override_it() {
    let sandbox = with(CONFLICTING);
    sandbox.write(".pleach.toml", "[[documents]]\nfiles = ['docs/**']\nresolve = 'theirs'\n");
    sandbox.write(
        "docs/own/.pleach.toml",
        "[[documents]]\nfiles = ['*.xml']\nschema = 'rules.toml'\n",
    );
    sandbox.write("docs/own/rules.toml", "[[level]]\nname = 'a'\nmatch = 'a'\nresolve = 'base'\n");
    merge(&sandbox, &[]).exits(1);
    let result = |flags: &[&str]| merge(&sandbox, flags).exits(0).stdout;
    assert_eq!(result(&["--path", "docs/new/a.xml"]), CONFLICTING[2]);
    assert_eq!(result(&["--path", "docs/own/../a.xml", "--resolve", "ours"]), CONFLICTING[1]);
    assert_eq!(result(&["--path", "docs/own/a.xml"]), CONFLICTING[0]);
    merge(&sandbox, &["--path", "docs/a.xml", "--schema", "xml"]).exits(1);
}

#[test]
fn a_misspelt_name_gets_a_suggestion() {
    let sandbox = with(ONE_SIDED);
    merge(&sandbox, &["--schema", "markdwn"]).exits(2).says("markdown");
    merge(&sandbox, &["--unit", "sentense"]).exits(2).says("sentence");
    merge(&sandbox, &["--resolve", "their"]).exits(2).says("theirs");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let sandbox =
        with([1, 2, 3].map(|it| format!("<r><e id='\u{9b}2J\u{202e}'>{it}</e><e id='b'/></r>")));
    let run = merge(&sandbox, &["--path", "\x1b[31m\n.xml"])
        .exits(1)
        .says("\\u{1b}[31m\\n.xml:1: conflict");
    assert!(run.stderr.trim_end().chars().all(|it| !it.is_control() && it != '\u{202e}'));
}

#[test]
fn a_contradicted_declaration_is_a_warning() {
    let text = "\u{feff}<?xml version='1.0' encoding='UTF-16'?><r/>";
    assert_eq!(merge(&with([text; 3]), &[]).exits(0).says("base.xml:1:1: warning: ").stdout, text);
}

#[test]
fn a_large_merge_is_the_same_on_any_number_of_threads() {
    let list = |changed: &[usize]| {
        let item = |n: usize| {
            format!(
                "<item id='{n}'>{} {}</item>\n",
                changed.contains(&(n % 500)),
                "word ".repeat(400)
            )
        };
        format!("<r>\n{}</r>\n", (0..1200).map(item).collect::<String>())
    };
    let sandbox = with([list(&[]), list(&[1]), list(&[7])]);
    for jobs in ["1", "8"] {
        merge(&sandbox, &["--jobs", jobs, "-o", "merged.xml"]).exits(0);
        assert!(sandbox.read("merged.xml") == list(&[1, 7]));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn pipes_and_open_files_serve_as_inputs_and_outputs() {
    let sandbox = with(ONE_SIDED);
    sandbox.write("log", "before\n");
    let line = "cat theirs.xml | pleach merge base.xml ours.xml - -o /dev/stdout >>log";
    sandbox.run("sh", &["-c", line]).exits(0);
    assert_eq!(sandbox.read("log"), format!("before\n{}", ONE_SIDED[2]));
    sandbox.pleach(&["merge", "base.xml", "-", "-"]).exits(2).says("standard input");
}
