//! Any bytes as a schema file, as a `.pleach.toml` and as a path pattern: they are refused, or they
//! serve to explain, check and merge a document, which stays well-formed.

#![no_main]

use pleach_core::Document;
use pleach_documents::{Choice, Inputs, Limits, Side};
use pleach_schemas::{Config, Schema, Source, Syntax};
use pleach_xml::Xml;

static XML: Xml = Xml::new();

const VERSIONS: [&str; 3] = [
    "<a xmlns:n='urn:n'>\n<b id='1' n:x='v'><c>One two.</c></b>\n<n:b id='2'/>\n<c to='2'/>\n</a>",
    "<a xmlns:n='urn:n'>\n<b id='1' n:x='w'><c>One more.</c></b>\n<c to='2'/>\n<b id='3'/>\n</a>",
    "<a xmlns:n='urn:n'>\n<n:b id='2'/>\n<b id='1' n:x='u'><c>Or two.</c><c/></b>\n<b id='3'>4</b>\n</a>",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [main, extended] = pleach_fuzz::two_files(bytes);
    let source = |bytes: &[u8]| Source::new("main.toml", bytes.to_vec());
    let mut load = |name: &str, _: &str| Ok(Source::new(name, extended.to_vec()));

    let mut files = vec![main.to_vec()];
    if let Ok(pattern) = str::from_utf8(main)
        && !pattern.contains('\n')
    {
        files.extend(with_pattern(pattern).map(String::into_bytes));
    }
    for file in files {
        match Schema::parse(&source(&file), &mut load) {
            Ok(schema) => try_out(&schema),
            Err(error) => assert!(error.place().line() > 0 && !error.to_string().is_empty()),
        }
    }
    if let Ok(config) = Config::parse(&source(main), &mut load) {
        config.settings("docs/a.xml", VERSIONS[0]).schema.iter().for_each(try_out);
    }
});

/// Schemas with `pattern` in each place that has a grammar of its own.
fn with_pattern(pattern: &str) -> [String; 3] {
    let start = "extends = 'xml'\nnamespaces = { n = 'urn:n' }\n[[level]]\nname = 'tried'";
    [
        format!("{start}\nmatch = '''{pattern}'''\nconflict = 'any'"),
        format!("{start}\nmatch = '*'\nkey = ['''{pattern}''']"),
        format!("{start}\nmatch = '*'\nrequired = ['''{pattern}''']"),
    ]
}

fn try_out(schema: &Schema) {
    let [base, ours, theirs] = VERSIONS.map(str::as_bytes);
    let inputs = Inputs::decode("a.xml", base, &[ours, theirs], schema, &Limits::DEFAULT).unwrap();
    let merge = inputs.merge().unwrap();
    schema.explain(merge.base());
    schema.idle_levels(merge.sides());
    merge.sides().iter().for_each(|side| drop(schema.check(side)));
    if matches!(schema.syntax("a.xml", VERSIONS[0]), Syntax::Xml) {
        for side in [Side::OURS, Side::THEIRS] {
            let text = merge.merged().text_taking(&Choice::Side(side));
            assert!(Document::read(&XML, &text).is_ok(), "the result is ill-formed\n{text}");
        }
    }
}
