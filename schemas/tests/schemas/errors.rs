//! A wrong schema is refused with its place, the cause and a hint.

use pleach_schemas::{Config, Schema, SchemaError, Source};

use crate::{loader, parse};

fn message(error: &SchemaError) -> String {
    format!("{error}{}", error.hint().map(|hint| format!(" [{hint}]")).unwrap_or_default())
}

#[test]
fn each_fault_is_named() {
    let level = |lines: &str| format!("[[level]]\nname = 'a'\n{lines}");
    let matching = |lines: &str| level(&format!("match = 'a'\n{lines}"));
    for (text, expected) in [
        (matching("confict = 'any'"), "4:1: unknown key `confict` [did you mean `conflict`?]"),
        (matching("resolve = 'our'"), "4:11: unknown value `our` [did you mean `ours`?]"),
        (
            matching("conflict = ['any', 'insert']"),
            "4:20: unknown value `insert` [did you mean `inserts`?]",
        ),
        (
            matching("conflict = { withn = 1 }"),
            "4:14: unknown key `withn` [did you mean `within`?]",
        ),
        (
            matching("text = 'prose'"),
            "4:8: unknown value `prose` [use one of: lines, tokens, value, words]",
        ),
        (matching("key = ['a//b']"), "4:11: bad pattern: expected a name, found `/`"),
        (matching("key = '@id'"), "4:7: invalid type: string \"@id\", expected a sequence"),
        (
            matching("fallback-keys = [['@x']]"),
            "4:17: `fallback-keys` needs `key` in the same level",
        ),
        (matching("refers-to = 'A'"), "4:13: unknown level `A` [did you mean `a`?]"),
        (matching("refers-to = 'a'\nreference-form = '#'"), "5:18: `reference-form` needs `{}`"),
        (level("match = 'a[@x'"), "3:14: bad pattern: expected `]`, found the end"),
        (level("match = 'a[1]'"), "3:12: bad pattern: expected a name, found `1`"),
        (level("match = ''"), "3:9: bad pattern: expected a name, found the end"),
        (level("match = 'a/@x/b'"), "3:14: bad pattern: expected the end, found `/`"),
        (level("match = 'é/db:a'"), "3:12: the prefix `db` is not declared [add `db"),
        (
            level("match = '@x'\nkey = ['.']"),
            "4:7: `key` does not apply to `a`, which is an attribute",
        ),
        (level("starts = 'A'"), "3:10: `starts` needs a text format"),
        (
            level(&format!("match = '{}'", "a[".repeat(9999))),
            "3:44: bad pattern: the brackets are nested",
        ),
        (format!("extends = 'text'\n{}", level("starts = '('")), "4:10: bad regular expression"),
        (
            "[[level]]\nname = 'wort'".into(),
            "2:8: `wort` is a new level, so it needs `match` [did you mean `word`?]",
        ),
        ("[[level]]\nmatch = 'a'".into(), "1:1: missing key `name`"),
        ("[[levels]]".into(), "1:3: unknown key `levels` [did you mean `level`?]"),
        (
            "extends = 'docbok'".into(),
            "1:11: unknown built-in schema `docbok` [did you mean `docbook`?]",
        ),
        ("extends = 'gone.toml'".into(), "1:11: cannot read `gone.toml`"),
        (
            "extends = 'https://example.invalid/s.toml'".into(),
            "1:11: a schema is never loaded from the network",
        ),
        ("files = ['*.{a,b']".into(), "1:9: bad file pattern `*.{a,b`"),
        ("version = 2\nnew-key = 1".into(), "1:11: version 2 of the format is not known"),
        ("name = 'a".into(), "1:10: "),
    ] {
        let found = message(&parse(&[("s.toml", &text)]).unwrap_err());
        assert!(found.starts_with(&format!("s.toml:{expected}")), "{found}\nwanted {expected}");
    }
}

#[test]
fn a_cycle_is_named_file_by_file() {
    let files = [("a.toml", "extends = 'b.toml'"), ("b.toml", "\nextends = 'a.toml'")];
    assert_eq!(
        message(&parse(&files).unwrap_err()),
        "b.toml:2:11: `extends` forms a cycle: a.toml → b.toml → a.toml"
    );
}

#[test]
fn a_file_reads_the_same_however_it_is_saved() {
    let read = |bytes| Schema::parse(&Source::new("s.toml", bytes), &mut loader(&[]));
    let text = "name = 'crêpe'\n[[level]]\nname = 'word'\n";
    for line_end in ["\n", "\r\n", "\r"] {
        for mark in ["", "\u{feff}"] {
            let saved = format!("{mark}{}", text.replace('\n', line_end));
            let utf16 = |order: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(order).collect();
            for bytes in [saved.clone().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
                assert_eq!(read(bytes).unwrap().text(), text);
            }
        }
    }
    assert_eq!(
        message(&read(b"\nname = 'cr\xEApe'".to_vec()).unwrap_err()),
        "s.toml:2:11: the bytes here are not UTF-8 [save the file as UTF-8]"
    );
}

#[test]
fn a_wrong_configuration_is_refused() {
    for (entry, expected) in [
        ("file = '*.xml'", "c:2:1: unknown key `file` [did you mean `files`?]"),
        ("resolve = 'ours'", "c:1:1: this entry is for no document"),
        (
            "files = '*'\nunit = 'chaptre'",
            "c:3:8: unknown level `chaptre` [did you mean `chapter`?]",
        ),
        ("files = '*'\nschema = 'xml'\nunit = 'chapter'", "c:4:8: unknown level `chapter`"),
        ("files = '*'\nschema = 'bad.toml'", "bad.toml:1:1: unknown key `x`"),
    ] {
        let source = Source::new("c", format!("[[documents]]\n{entry}").into());
        let found =
            message(&Config::parse(&source, &mut loader(&[("bad.toml", "x = 1")])).unwrap_err());
        assert!(found.starts_with(expected), "{found}\nwanted {expected}");
    }
}
