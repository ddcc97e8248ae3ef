//! `pleach diff --format json` and `pleach patch`.

use crate::support::Sandbox;

const OLD: &str =
    "<menu>\n  <dish id=\"a\">crêpe au sucre</dish>\n  <dish id=\"b\">soupe</dish>\n</menu>\n";
const NEW: &str =
    "<menu>\n  <dish id=\"b\">soupe</dish>\n  <dish id=\"a\">crêpe au miel</dish>\n</menu>\n";

/// `old.xml`, `new.xml`, and `log.json` between them.
fn with_log(old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    let differs = old.as_ref() != new.as_ref();
    sandbox.write("old.xml", old).write("new.xml", new);
    sandbox
        .pleach(&["diff", "old.xml", "new.xml", "--format=json", "-o", "log.json"])
        .exits(differs.into());
    sandbox
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn a_log_gives_every_byte_forward_and_in_reverse() {
    let latin: Vec<u8> = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{NEW}")
        .chars()
        .map(|it| it as u8)
        .collect();
    let texts = [
        OLD,
        NEW,
        &NEW.replace('\n', "\r\n"),
        &NEW.replace('\n', "\r"),
        &format!("\u{feff}{NEW}"),
        "",
        "\n",
    ];
    let mut versions: Vec<Vec<u8>> = texts.map(|text| text.as_bytes().to_vec()).into();
    versions.extend([utf16(&format!("\u{feff}{NEW}")), utf16(NEW), latin]);
    let pairs =
        versions.iter().map(|new| (&versions[0], new)).chain(versions.iter().zip(&versions[1..]));
    for (old, new) in pairs {
        let sandbox = with_log(old, new);
        assert_eq!(sandbox.pleach(&["patch", "old.xml", "log.json"]).exits(0).bytes, *new);
        assert_eq!(
            sandbox.pleach(&["patch", "new.xml", "log.json", "--reverse"]).exits(0).bytes,
            *old
        );
    }
}

#[test]
fn the_format_is_as_documented() {
    let expected = r#"{
  "format": "pleach-log",
  "version": 1,
  "base": {"length": 16, "hash": "381c61eb8ea01317", "encoding": "UTF-8", "bom": false},
  "result": {"length": 16, "hash": "0978555a39d1581d", "encoding": "UTF-8", "bom": false},
  "nodes": [
    {"path": "/a", "operations": [
      {"op":"insert","at":6,"text":"2"},
      {"op":"delete","at":6,"text":"1"}
    ]}
  ]
}
"#;
    assert_eq!(with_log("<a x='1'>one</a>", "<a x='2'>one</a>").read("log.json"), expected);
}

#[test]
fn a_log_or_a_document_saved_another_way_still_fits() {
    let sandbox = with_log(OLD, NEW);
    let saved = |text: &str| utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")));
    sandbox
        .write("windows.json", saved(&sandbox.read("log.json")))
        .write("windows.xml", saved(OLD));
    assert_eq!(sandbox.pleach(&["patch", "old.xml", "windows.json"]).exits(0).stdout, NEW);
    sandbox.pleach(&["patch", "windows.xml", "log.json", "-o", "windows.xml"]).exits(0);
    assert_eq!(sandbox.bytes("windows.xml"), saved(NEW));
}

#[test]
fn a_log_that_does_not_fit_is_refused_by_name_and_nothing_is_written() {
    let sandbox = with_log("<a x='1'>one</a>", "<a x='2'>one</a>");
    let log = sandbox.read("log.json");
    let steps =
        |steps: &str| format!(r#"{{"format": "pleach-log", "version": 1, "steps": [{steps}]}}"#);
    let cases = [
        (
            log.replace(r#""at":6,"text":"2""#, r#""at":99,"text":"2""#),
            "operation 1 (insert at byte 99 in /a): its position is out of range",
        ),
        (
            log.replace(r#""text":"1""#, r#""text":"7""#),
            "operation 2 (delete at byte 6 in /a): the content that it deletes differs",
        ),
        (log.replace(r#""text":"2""#, r#""text":"7""#), "do not give the result"),
        (log.replace(r#""version": 1"#, r#""version": 2, "novelty": []"#), "has version 2"),
        (
            log.replace(r#""text":"2""#, r#""text":"<""#),
            "operation 1 (insert at byte 6 in /a): the result would be ill-formed",
        ),
        (log.replace("insert", "spin"), "bad.json:8:"),
        (log[..log.len() / 2].to_owned(), "broken JSON"),
        ("{}".to_owned(), "not a log"),
        (
            steps(r#"{"op":"insert","at":9,"text":"x"}, {"op":"insert","at":9,"text":"<b>"}"#),
            "operation 2 (insert at byte 9): the result would be ill-formed",
        ),
        (
            steps(r#"{"op":"move","at":10,"from":9,"length":3}"#),
            "operation 1 (move from byte 9 to byte 10): it moves content into itself",
        ),
    ];
    for (bad, message) in cases {
        sandbox.write("bad.json", bad);
        sandbox
            .pleach(&["patch", "old.xml", "bad.json", "-o", "old.xml"])
            .exits(2)
            .says("bad.json:")
            .says(message);
        assert_eq!(sandbox.read("old.xml"), "<a x='1'>one</a>");
    }
    let twice = sandbox.pleach(&["patch", "new.xml", "log.json"]).exits(2);
    assert_eq!(
        twice.says("another document").says("operation 2").says("--reverse undoes it").stdout,
        ""
    );
}
