//! `pleach ops`.

use crate::support::Sandbox;

const BASE: &str = "<r x='1'><p>one two three</p></r>";

/// `base.xml`, and for each name a log from the first text to the second.
fn with_logs(logs: &[(&str, &str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("base.xml", BASE);
    for (name, old, new) in logs {
        sandbox.write("old.xml", old).write(format!("{name}.xml"), new);
        sandbox
            .pleach(&["diff", "old.xml", &format!("{name}.xml"), "--format=json", "-o", name])
            .exits(1);
    }
    sandbox
}

/// Runs `pleach ops` with these words, and applies the log that it prints to `file`.
#[track_caller]
fn applied(sandbox: &Sandbox, words: &str, file: &str) -> String {
    let words: Vec<&str> = ["ops"].into_iter().chain(words.split(' ')).collect();
    sandbox.write("out", sandbox.pleach(&words).exits(0).stdout);
    sandbox.pleach(&["patch", file, "out"]).exits(0).stdout
}

fn steps(steps: &[(&str, usize, &str)]) -> String {
    let step = |(op, at, text): &(&str, usize, &str)| {
        format!(r#"{{"op":"{op}","at":{at},"text":"{text}"}}"#)
    };
    let steps: Vec<String> = steps.iter().map(step).collect();
    format!(r#"{{"format":"pleach-log","version":1,"steps":[{}]}}"#, steps.join(","))
}

#[test]
fn equivalent_steps_have_one_normal_form() {
    let sandbox = with_logs(&[]);
    sandbox.write("a", steps(&[("insert", 12, "n"), ("insert", 13, "ox"), ("delete", 14, "xone")]));
    sandbox.write("b", steps(&[("delete", 12, "one"), ("insert", 12, "o"), ("insert", 12, "n")]));
    let [a, b] =
        ["a", "b"].map(|log| sandbox.pleach(&["ops", "normalize", log, "-b", "base.xml"]).exits(0));
    assert_eq!(a.stdout, b.stdout);
    assert!(a.stdout.contains(r#""path": "/r/p""#) && a.stdout.contains(r#""text":"no""#));
    assert_eq!(
        applied(&sandbox, "normalize b -b base.xml --without 1", "base.xml"),
        BASE.replace("one", "noone")
    );
    sandbox.pleach(&["ops", "normalize", "a"]).exits(2).says("--base");
    sandbox
        .pleach(&["ops", "normalize", "a", "-b", "base.xml", "--without", "4"])
        .exits(2)
        .says("has 3");
}

#[test]
fn logs_compose_and_invert_with_or_without_their_document() {
    let (first, second) =
        (BASE.replace("one", "1"), BASE.replace("one", "1").replace("three", "3"));
    let sandbox = with_logs(&[
        ("a", BASE, &first),
        ("b", &first, &second),
        ("c", &first, &first.replace("x='1'", "x='2'")),
    ]);
    for base in ["", " --base base.xml"] {
        assert_eq!(applied(&sandbox, &format!("compose a b{base}"), "base.xml"), second);
        assert_eq!(applied(&sandbox, &format!("invert a{base}"), "a.xml"), BASE);
    }
    assert_eq!(
        applied(&sandbox, "compose a b -b base.xml --without 1", "base.xml"),
        BASE.replace("three", "3")
    );
    assert_eq!(
        applied(&sandbox, "compose a b -b base.xml --add c --after 1", "base.xml"),
        second.replace("x='1'", "x='2'")
    );
    sandbox.pleach(&["ops", "compose", "b", "a"]).exits(2).says("a: the log was made for another");
}

fn three_sides() -> Sandbox {
    let sides = ["a", "b", "c"].map(|name| BASE.replace("</p>", &format!("</p><{name}/>")));
    with_logs(&[
        ("a", BASE, &sides[0].replace("'1'", "'2'")),
        ("b", BASE, &sides[1].replace("'1'", "'3'")),
        ("c", BASE, &sides[2]),
    ])
}

#[test]
fn transformed_logs_meet() {
    let sandbox = three_sides();
    let text = applied(&sandbox, "transform a c -b base.xml", "c.xml");
    assert_eq!(applied(&sandbox, "transform c a -b base.xml", "a.xml"), text);
    assert!(["x='2'", "<a/>", "<c/>"].iter().all(|change| text.contains(change)), "{text}");
    sandbox.pleach(&["ops", "transform", "a", "b", "-b", "base.xml"]).exits(0).says("is left out");
    sandbox.pleach(&["ops", "transform", "a", "b"]).exits(2).says("--base FILE");
}

#[test]
fn an_automatic_merge_is_commutative_and_associative() {
    let sandbox = three_sides();
    let merge = |one: &str, other: &str| {
        let name = format!("{one}{other}");
        sandbox
            .pleach(&["ops", "merge", "--automatic", "-b", "base.xml", one, other, "-o", &name])
            .exits(0);
        name
    };
    let left = merge(&merge("a", "b"), "c");
    for other in [merge("a", &merge("b", "c")), merge(&merge("c", "a"), "b")] {
        assert_eq!(sandbox.read(other), sandbox.read(&left));
    }
    let text = sandbox.pleach(&["patch", "base.xml", &left]).exits(0).stdout;
    assert!(["<a/>", "<b/>", "<c/>"].iter().all(|change| text.contains(change)), "{text}");
}

#[test]
fn a_merge_gives_the_document_its_conflicts_and_catch_up_logs() {
    let sandbox = three_sides();
    let merge = "ops merge -b base.xml a b c --document merged.xml --report report.json \
                 --catch-up a.up --catch-up b.up --catch-up c.up -o all";
    let mut words: Vec<&str> = merge.split_whitespace().collect();
    sandbox.pleach(&words).exits(1).says("conflict at /r/@x");
    assert!(
        sandbox.read("merged.xml").contains("<<<<<<< ours")
            && sandbox.read("report.json").contains("/r/@x")
    );
    assert!(sandbox.pleach(&["patch", "base.xml", "all"]).exits(0).stdout.contains("x='1'"));

    words.extend(["--resolve", "ours"]);
    sandbox.pleach(&words).exits(0);
    let merged = "<r x='2'><p>one two three</p><a/><b/><c/></r>";
    assert_eq!(sandbox.read("merged.xml"), merged);
    for (file, log) in
        [("base.xml", "all"), ("a.xml", "a.up"), ("b.xml", "b.up"), ("c.xml", "c.up")]
    {
        assert_eq!(sandbox.pleach(&["patch", file, log]).exits(0).stdout, merged);
    }
}

#[test]
fn a_merge_that_cannot_write_everything_writes_nothing() {
    let sandbox = three_sides();
    let merge = ["ops", "merge", "-b", "base.xml", "a", "c", "--document", "merged.xml", "-o"];
    sandbox.pleach(&[&merge[..], &["no/such/folder"]].concat()).exits(2);
    sandbox.pleach(&[&merge[..], &["merged.xml"]].concat()).exits(2).says("two results");
    assert!(!sandbox.path("merged.xml").exists());
}
