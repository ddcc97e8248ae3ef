//! Any DTD or XSD, with one module: it is refused, or gives a schema that loads. As an internal
//! subset it is checked and read alike.

#![no_main]

use std::io;

use pleach_core::Document;
use pleach_schemas::{Draft, Schema, Source};
use pleach_xml::Xml;
use pleach_xml::import::{File, Grammar};

static XML: Xml = Xml::new();

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [main, module] = pleach_fuzz::two_files(bytes).map(String::from_utf8_lossy);

    let text = format!("<!DOCTYPE r [{main}]><r a='&e;'>&e;</r>");
    let (problems, document) = (XML.check(&text), Document::read(&XML, &text));
    assert!(document.is_ok() || !problems.is_empty(), "only `read` refuses it");
    assert!(problems.iter().all(|problem| text.is_char_boundary(problem.offset)));

    let file = File { name: "main".to_owned(), text: main.into_owned() };
    let mut load = |name: &str, _: &str| {
        assert!(!name.starts_with('/') && !name.starts_with("http://"), "it asks for {name}");
        Ok(File { name: name.to_owned(), text: module.to_string() })
    };
    let grammars = [Grammar::from_dtd(&file, &mut load), Grammar::from_xsd(&file, &mut load)];
    for grammar in grammars.iter().flatten() {
        let draft = Draft::from_grammar("draft", "main", grammar).to_string();
        let source = Source::new("draft.toml", draft.clone().into_bytes());
        if let Err(error) = Schema::parse(&source, &mut |_, _| Err(io::ErrorKind::NotFound.into()))
        {
            panic!("the draft does not load: {error}\n{draft}");
        }
    }
});
