//! Jobs that name their files.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use super::{CLASH, CLEAN, trees};
use crate::support::PLEACH;

fn job(name: &str) -> Value {
    let file = |tree| format!("{tree}/{name}");
    json!({"base": file("base"), "ours": file("ours"), "theirs": file("theirs"), "output": name})
}

#[test]
fn a_manifest_reads_alike_in_every_form() {
    let sandbox = trees();
    sandbox.put("é.xml", &CLEAN);
    let second = json!({"base": null, "ours": null, "theirs": "base/é.xml", "output": "in/new"});
    let jobs = [job("é.xml"), second];
    let lines = format!("{}\n\n{}\n", jobs[0], jobs[1]);
    let table = "base,ours,theirs,output\nbase/é.xml,ours/é.xml,\"theirs/é.xml\",é.xml\n,,base/é.xml,in/new\n";
    let utf16 =
        |text: &str| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let forms: [Vec<u8>; 11] = [
        lines.clone().into(),
        format!("\u{FEFF}{}", lines.replace('\n', "\r\n")).into(),
        lines.replace('\n', "\r").into(),
        utf16(&lines),
        format!("{:#}", json!(jobs)).into(),
        format!("{:#}{:#}", jobs[0], jobs[1]).into(),
        json!({"version": 1, "jobs": jobs}).to_string().into(),
        table.into(),
        utf16(&table.replace(',', "\t")),
        format!("A title\n\n{};;;\n", table.replace(',', ";").replacen("base", " Base ", 1)).into(),
        table.chars().map(|character| character as u8).collect(),
    ];
    for (number, form) in forms.iter().enumerate() {
        let output = format!("out{number}");
        sandbox
            .write("jobs", form)
            .pleach(&["batch", "--manifest", "jobs", "-o", &output])
            .exits(0);
        let expected = [("in/new", CLEAN[0]), ("é.xml", CLEAN[3])];
        assert_eq!(
            sandbox.tree(&output),
            expected.map(|(a, b)| (a.into(), b.into())).into(),
            "{number}"
        );
    }
}

#[test]
fn a_guess_at_the_encoding_of_a_name_is_told() {
    let sandbox = trees();
    sandbox.put("a.xml", &CLEAN);
    let line = &b"// Jobs\n{\"base\": null, \"ours\": \"ours/a.xml\", \"theirs\": null, \"output\": \"\xE9\"}"[..];
    let table = b"base,ours,theirs,output\n,ours/a.xml,,\xE9";
    for (manifest, place) in [(line, "jobs:2"), (&line[8..], "jobs:1"), (table, "jobs:2")] {
        let run = sandbox.write("jobs", manifest).pleach(&["batch", "--manifest", "jobs", "-n"]);
        assert_eq!(run.exits(0).says(&format!("{place}: warning: ")).stdout, "added    é\n");
    }
}

#[test]
fn paths_start_from_the_manifest_and_path_chooses_the_schema() {
    let sandbox = trees();
    sandbox.write("in/0", "a and b\n").write("in/1", "A and b\n").write("in/2", "a and B\n");
    sandbox.write("in/jobs", r#"{"base": "0", "ours": "1", "theirs": "2", "path": "doc/a.md"}"#);
    sandbox.pleach(&["batch", "--manifest", "in/jobs", "-o", "out"]).exits(0);
    sandbox.assert_output(&[("doc/a.md", "A and B\n")]);
}

#[test]
fn a_bad_job_stops_nothing() {
    let sandbox = trees();
    sandbox.put("a.xml", &CLEAN);
    let with = |key: &str, value: Value| {
        let mut job = job("a.xml");
        job[key] = value;
        job.to_string()
    };
    let lines = [
        job("a.xml").to_string(),
        "{broken".to_owned(),
        r#"{"ours": "ours/a.xml", "theirs": "theirs/a.xml"}"#.to_owned(),
        with("output", json!("../escaped.xml")),
        with("output", json!(".pleach-batch/journal-1-of-1")),
        with("output", json!("./a.xml")),
        with("version", json!(2)),
        with("ouptut", json!("b.xml")),
        job("missing.xml").to_string(),
        json!({"base": null, "ours": "out/a.xml", "theirs": null, "output": "c.xml"}).to_string(),
    ];
    sandbox.write("jobs", lines.join("\n"));
    sandbox
        .pleach(&["batch", "--manifest", "jobs", "-o", "out"])
        .exits(2)
        .says("jobs:2:2: key must be a string")
        .says("missing field `base`")
        .says("jobs:4: the output is not a name inside the output folder")
        .says("jobs:5: the output is not")
        .says("jobs:6: an earlier job has the output a.xml")
        .says("jobs:7: this has version 2")
        .says("unknown field `ouptut`")
        .says("base/missing.xml: cannot read")
        .says("out/a.xml: this input is in the output folder")
        .says("10 files: 1 clean, 0 conflicted, 9 failed");
    sandbox.assert_output(&[("a.xml", CLEAN[3])]);

    sandbox.write("jobs", "base,ours,theirs\n\nbase/a.xml,ours/a.xml\n");
    let short = sandbox.pleach(&["batch", "--manifest", "jobs", "--dry-run"]);
    short.exits(2).says("jobs:3: the header has 3 columns, and this row has 2");

    sandbox.write("jobs", job("a.xml").to_string());
    let run = sandbox.pleach(&["batch", "--manifest", "jobs", "-n", "--report", "ours/a.xml"]);
    run.exits(2).says("the report would overwrite this input");
    assert_eq!(sandbox.read("ours/a.xml"), CLEAN[1]);
}

#[test]
fn each_streamed_job_is_answered_before_the_next_is_sent() {
    let sandbox = trees();
    sandbox.put("a.xml", &CLEAN).put("b.xml", &CLASH);
    let mut command = sandbox.command(PLEACH);
    command.args(["batch", "--manifest", "-", "-o", "out", "--quiet"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut jobs = child.stdin.take().unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut answers = lines.map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());

    for (name, status) in [("a.xml", "clean"), ("b.xml", "conflicted")] {
        writeln!(jobs, "{}", job(name)).unwrap();
        let answer = answers.next().unwrap();
        assert_eq!([&answer["path"], &answer["status"]], [name, status]);
        assert!(sandbox.path("out").join(name).exists());
    }
    drop(jobs);
    assert_eq!(answers.next().unwrap()["summary"]["files"], 2);
    assert_eq!(child.wait().unwrap().code(), Some(1));
}
