//! Reports and shards.

use serde_json::{Value, json};

use super::{CLASH, mixed, trees};

#[test]
fn the_three_formats_tell_the_same() {
    let sandbox = mixed();
    let flags = ["--report", "r.json", "--report", "r.jsonl", "--report", "r.xml", "--report", "-"];
    let run = sandbox.batch(&flags).exits(2);

    let report = sandbox.json("r.json");
    let summary = json!({
        "files": 29, "clean": 25, "conflicted": 3, "failed": 1, "unchanged": 0, "taken": 0,
        "merged": 25, "added": 2, "deleted": 0, "kept": 1, "renamed": 12, "conflicts": 3, "settled": 0,
    });
    assert_eq!((&report["version"], &report["summary"]), (&json!(1), &summary));
    let files = report["files"].as_array().unwrap();
    assert!(files[0]["error"]["message"].as_str().unwrap().starts_with("ours/bad.xml:1:"));
    assert_eq!(files[1]["conflicts"][0]["sides"], json!(["2", "3"]));
    assert_eq!(files[14]["file_conflicts"][0]["copies"], json!(["logo.png~theirs"]));
    let renamed = json!({
        "path": "new/n0.xml", "status": "clean", "action": "merged",
        "renamed_from": "old/0.xml", "schema": "xml",
    });
    assert_eq!(files[15], renamed);

    assert_eq!(run.stdout, sandbox.read("r.jsonl"));
    let lines: Vec<Value> =
        run.stdout.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    assert_eq!((lines.len(), &lines[29]["summary"]), (30, &summary));
    for (line, file) in lines.iter().zip(files) {
        let mut expected = file.clone();
        (expected["type"], expected["version"]) = (json!("file"), json!(1));
        assert_eq!(*line, expected);
    }

    let junit = sandbox.read("r.xml");
    let junit = roxmltree::Document::parse(&junit).unwrap();
    let named = |tag| junit.descendants().filter(|it| it.has_tag_name(tag)).collect::<Vec<_>>();
    assert_eq!(["testcase", "failure", "error"].map(|tag| named(tag).len()), [29, 3, 1]);
    assert_eq!(named("testcase")[1].attribute("name"), Some("clash & <co>.xml"));
    assert_eq!(named("testsuite")[0].attribute("failures"), Some("3"));
}

#[test]
fn threads_and_dry_runs_change_no_record() {
    let sandbox = mixed();
    sandbox.batch(&["--dry-run", "--report", "dry.json"]).exits(2).says("a dry run");
    assert!(!sandbox.path("out").exists());
    for jobs in ["1", "5"] {
        sandbox.batch_into(jobs, &["--jobs", jobs, "--report", "r.json"]).exits(2);
        assert_eq!(sandbox.json("r.json")["files"], sandbox.json("dry.json")["files"]);
    }
    assert_eq!(sandbox.tree("1"), sandbox.tree("5"));
}

#[test]
fn shards_give_together_what_one_run_gives() {
    let sandbox = mixed();
    sandbox.batch_into("whole", &["--report", "whole.json"]).exits(2);
    let parts = [("1/3", "1.json"), ("2/3", "2.jsonl"), ("3/3", "3.json")];
    std::thread::scope(|scope| {
        for (shard, report) in parts {
            let sandbox = &sandbox;
            scope.spawn(move || sandbox.batch(&["--shard", shard, "--report", report]));
        }
    });
    assert_eq!(sandbox.tree("out"), sandbox.tree("whole"));
    assert!((1..29).contains(&sandbox.json("1.json")["files"].as_array().unwrap().len()));
    assert_eq!(pleach_collections::conflicted(&sandbox.path("out")).unwrap().len(), 3);

    let combine = |reports: &[&str]| {
        sandbox
            .pleach(&[&["batch", "--report", "all.json", "--combine"], reports].concat())
            .exits(2)
    };
    combine(&["3.json", "1.json", "2.jsonl"]).says("29 files: 25 clean");
    assert_eq!(sandbox.read("all.json"), sandbox.read("whole.json"));

    combine(&["1.json", "3.json"]).says("the report of shard 2/3 is missing");
    combine(&["1.json", "1.json"]).says("shard 1/3 is also in 1.json");
    combine(&["1.json", "whole.json"]).says("not from the same split");
    sandbox.write("cut.jsonl", sandbox.read("2.jsonl").lines().next().unwrap());
    combine(&["cut.jsonl"]).says("its run did not finish");
    sandbox.write("next.json", r#"{"version": 2}"#);
    combine(&["next.json"]).says("version 2");
    sandbox.batch(&["--shard", "0/3"]).exits(2).says("I from 1 to N");
}

#[test]
fn settled_conflicts_survive_combining() {
    let sandbox = trees();
    sandbox.put("a.xml", &CLASH);
    for policy in ["theirs", "base"] {
        sandbox.batch(&["--resolve", policy, "--report", "one.json"]).exits(0);
        sandbox.pleach(&["batch", "--combine", "one.json", "--report", "all.json"]).exits(0);
        assert_eq!(sandbox.json("all.json")["files"][0]["settled"][0]["policy"], policy);
        assert_eq!(sandbox.read("all.json"), sandbox.read("one.json"));
    }
}
