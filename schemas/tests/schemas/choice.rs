//! Which schema a document gets.

use pleach_core::Document;
use pleach_schemas::{Builtin, Config, Schema, Source, Syntax};

use crate::{loader, schema};

#[test]
fn every_builtin_parses_and_settles_nothing_by_policy() {
    assert_eq!(Builtin::all().len(), 19);
    for builtin in Builtin::all() {
        let schema = Schema::builtin(builtin.name()).unwrap();
        assert_eq!(schema.name(), builtin.name());
        assert!(!builtin.description().is_empty());
        assert!(!schema.text().contains("\nresolve"), "{}", builtin.name());
    }
}

#[test]
fn builtins_go_by_name_then_doctype_then_root() {
    let docbook =
        "<!DOCTYPE book PUBLIC '-//OASIS//DTD DocBook XML V4.5//EN' 'x' [<!ENTITY a '<b>'>]>";
    for (path, start, expected) in [
        ("a/POM.XML", "<project>", "maven"),
        ("build.xml", "<project>", "xml"),
        (
            "x",
            "<?xml version='1.0'?><!--<a>--><project xmlns='http://maven.apache.org/POM/4.0.0'>",
            "maven",
        ),
        (r"src\App.CSPROJ", "", "msbuild"),
        ("a.props", "<Project Sdk='x'>", "msbuild"),
        ("a.props", "key=value", "text"),
        ("a.xml", "<book>", "book"),
        ("a.xml", &format!("{docbook}<book>"), "docbook"),
        ("a.xml", "<d:book xmlns:d='http://docbook.org/ns/docbook'>", "docbook"),
        ("a.xml", "<resources>", "android-resources"),
        ("a.xml", "<resources xmlns='urn:other'>", "xml"),
        ("de.ts", "\u{feff}<TS version='2.1'>", "qt"),
        ("app.ts", "let a = 1", "text"),
        ("a.xml", "broken", "xml"),
        ("README.md", "<div>", "markdown"),
        ("a.txt", "<book>", "text"),
        ("", "<<<<<<< ours", "text"),
        ("", "", "text"),
    ] {
        assert_eq!(Schema::for_document(path, start).name(), expected, "{path} {start}");
    }
}

#[test]
fn a_schema_with_no_format_follows_the_document() {
    assert!(matches!(schema("").syntax("a.xml", ""), Syntax::Xml));
    assert!(matches!(schema("").syntax("a.txt", ""), Syntax::Text(_)));
    assert!(matches!(schema("extends = 'xml'").syntax("a.txt", ""), Syntax::Xml));
}

#[test]
fn the_text_schema_finds_headings_and_leaves_prose_alone() {
    let schema = Schema::builtin("text").unwrap();
    let Syntax::Text(format) = schema.syntax("", "") else { panic!() };
    for (line, level) in [
        ("BOOK II", "book"),
        ("Part One: Sea", "part"),
        ("Chapter 12. Tides", "chapter"),
        ("Section 2.1", "section"),
        ("Chapter 3 tells more.", "paragraph"),
        ("Part of it sank.", "paragraph"),
    ] {
        let document = Document::read(format, line).unwrap();
        assert_eq!(document.nodes().nth(1).unwrap().name(), level, "{line}");
    }
}

#[test]
fn a_configuration_maps_paths_to_settings() {
    let text = "documents = [\n\
        { schema = 'log.toml' },\n\
        { files = 'docs/**', schema = 'docbook', unit = 'section' },\n\
        { files = ['*.draft.xml', '/top.xml'], resolve = 'theirs' },\n]";
    let files = [("log.toml", "root = 'log'\nfiles = 'logs/*.xml'")];
    let config = Config::parse(&Source::new("c", text.into()), &mut loader(&files)).unwrap();
    for (path, start, expected) in [
        ("a.xml", "<a/>", (None, None, None)),
        ("a.xml", "<log/>", (Some("log"), None, None)),
        ("old/logs/a.xml", "<a/>", (Some("log"), None, None)),
        ("docs/en/a.Draft.xml", "<log/>", (Some("docbook"), Some("section"), Some("theirs"))),
        ("top.xml", "", (None, None, Some("theirs"))),
        ("old/docs/top.xml", "", (None, None, None)),
    ] {
        let found = config.settings(path, start);
        let policy = found.resolve.as_ref().map(|policy| policy.name());
        let schema = found.schema.as_ref().map(Schema::name);
        assert_eq!((schema, found.unit.as_deref(), policy), expected, "{path}");
    }
}
