//! `pleach schema`, the samples of the built-in schemas, and the examples of the manual.

use std::fs;

use pleach_schemas::{Builtin, Schema};

use crate::support::{Sandbox, in_project};

#[test]
fn each_builtin_has_a_sample_that_needs_it() {
    let mut failures = String::new();
    for name in Builtin::all().iter().map(Builtin::name).filter(|name| *name != "xml") {
        let folder = in_project(&format!("samples/schemas/{name}"));
        let any_file = fs::read_dir(&folder).unwrap().next().unwrap().unwrap().path();
        let file =
            |role| any_file.with_file_name(role).with_extension(any_file.extension().unwrap());
        let [base, ours, theirs] =
            ["base", "ours", "theirs"].map(|it| file(it).display().to_string());
        let merge = |flags: [&str; 2]| {
            Sandbox::new().pleach(&["merge", &base, &ours, &theirs, flags[0], flags[1]])
        };

        let path = if name == "android-manifest" { "AndroidManifest.xml" } else { &base };
        assert_eq!(Schema::for_document(path, &fs::read_to_string(&base).unwrap()).name(), name);
        let expected = fs::read_to_string(file("merged")).unwrap();
        let with = merge(["--path", path]);
        let without = merge(["--schema", if name == "markdown" { "text" } else { "xml" }]);
        let code = Some(expected.contains("<<<<<<<").into());
        if with.stdout != expected || with.code != code {
            failures += &format!("\n{name} gives:\n{}{}", with.stdout, with.stderr);
        }
        if without.code == code && (code == Some(1) || without.stdout == expected) {
            failures += &format!("\n{name} is not needed for its sample");
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

/// In the manual, a block whose fence names a file is that file, and any other TOML block is a
/// valid schema. In a `console` block, each `$` line prints what follows it.
#[cfg(unix)]
#[test]
fn the_manual_is_true() {
    let manual = fs::read_to_string(in_project("docs/schemas.md")).unwrap().replace('\r', "");
    let sandbox = Sandbox::new();
    let mut commands = 0;
    for block in manual.split("\n```").skip(1).step_by(2) {
        let (fence, body) = block.split_once('\n').unwrap();
        match (fence, fence.split('"').nth(1)) {
            (_, Some(file)) => _ = sandbox.write(file, format!("{body}\n")),
            ("toml", _) => {
                sandbox
                    .write("block.toml", body)
                    .pleach(&["schema", "check", "block.toml"])
                    .exits(0);
            }
            ("console", _) => {
                for step in format!("\n{body}").split("\n$ ").skip(1) {
                    let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
                    let run = sandbox.run("sh", &["-c", &format!("exec 2>&1; {command}")]);
                    assert_eq!(run.stdout.trim_end(), expected, "$ {command}");
                    commands += 1;
                }
            }
            _ => panic!("the test cannot run a `{fence}` block"),
        }
    }
    assert!(commands > 0);
    for builtin in Builtin::all() {
        assert!(manual.contains(&format!("\n| `{}` |", builtin.name())), "{}", builtin.name());
    }
}

#[test]
fn a_builtin_can_be_listed_copied_and_checked() {
    let sandbox = Sandbox::new();
    assert!(sandbox.pleach(&["schema", "list"]).exits(0).stdout.contains("\nmaven  "));
    sandbox.write("own.toml", sandbox.pleach(&["schema", "show", "maven"]).exits(0).stdout);
    assert_eq!(
        sandbox.pleach(&["schema", "check", "own.toml"]).exits(0).stdout,
        "own.toml: valid\n"
    );
    sandbox.pleach(&["schema", "show", "mavn"]).exits(2).says("did you mean `maven`?");
    let json = sandbox.pleach(&["schema", "show", "--json-schema", "schema"]).exits(0).stdout;
    assert!(
        serde_json::from_str::<serde_json::Value>(&json).unwrap()["properties"]["level"]
            .is_object()
    );
}

#[test]
fn check_warns_of_its_own_levels_that_match_nothing() {
    let sandbox = Sandbox::new();
    let levels = "extends = 'svg'\nlevel = [{ name = 'a', match = 'r/@id' },\n{ name = 'b', match = 'r/itme' }]";
    sandbox.write("s.toml", levels).write("1.xml", "<r><item/></r>").write("2.xml", "<r id='1'/>");
    assert_eq!(
        sandbox.pleach(&["schema", "check", "s.toml", "1.xml", "2.xml"]).exits(0).stderr,
        "s.toml:3:23: warning: the level `b` matches nothing in the documents\n\
         hint: did you mean `item`?\n"
    );
}

#[test]
fn extends_is_relative_to_the_file_that_says_it() {
    let sandbox = Sandbox::new();
    sandbox.write("a/s.toml", "extends = '../b/s.toml'").write("b/s.toml", "name = 'b'");
    sandbox.pleach(&["schema", "check", "a/s.toml"]).exits(0);
    sandbox.write("b/s.toml", "extends = '../a/./s.toml'");
    sandbox.pleach(&["schema", "check", "a/s.toml"]).exits(2).says("forms a cycle");
}

#[test]
fn infer_follows_modules_and_overwrites_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("dtd/log.DTD", "<!ENTITY % m SYSTEM 'm.ent'>%m;<!ENTITY mark 'x'>");
    sandbox.write("dtd/m.ent", "<!ELEMENT log (day)>");
    let infer = || sandbox.pleach(&["schema", "infer", "dtd/log.DTD", "-o", "log.toml"]);
    infer().exits(0).says("left out: general entities: mark");
    assert!(sandbox.read("log.toml").contains("required = [\"day\"]"));

    sandbox.write("log.toml", "# mine");
    infer().exits(2).says("the file exists");
    assert_eq!(sandbox.read("log.toml"), "# mine");
    sandbox
        .write("bad.xml", "<a>\n</b>")
        .pleach(&["schema", "infer", "bad.xml"])
        .exits(2)
        .says("bad.xml:2:");
}
