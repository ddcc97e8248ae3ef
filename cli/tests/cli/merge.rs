//! `pleach merge`: files, flags, messages and exit codes.

use std::fs;
use std::process::Stdio;

use crate::support::{PLEACH, Run, Sandbox, is_well_formed};

const ONE_SIDED: [&str; 3] =
    ["<r>\n<a>1</a>\n</r>\n", "<r>\n<a>1</a>\n</r>\n", "<r>\n<a>2</a>\n</r>\n"];
const CONFLICTING: [&str; 3] =
    ["<r>\n<a>1</a>\n</r>\n", "<r>\n<a>2</a>\n</r>\n", "<r>\n<a>3</a>\n</r>\n"];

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
    merge(&sandbox, &["--max-size", "1K", "--max-depth", "2", "--max-sides", "2"]).exits(0);
}
