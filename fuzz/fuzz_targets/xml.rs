//! Any bytes: decoding round-trips, `check` and `read` agree, and reading beside changes nothing.

#![no_main]

use pleach_core::{Document, Format};
use pleach_xml::{Encoding, Fault, Position, Xml, decode, encode, leftover_markers};

static XML: Xml = Xml::new();

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(decoded) = decode(bytes) else { return };
    assert_eq!(encode(&decoded.text, decoded.encoding).unwrap(), bytes);
    if let Ok(ascii) = encode(&decoded.text, Encoding::for_label("US-ASCII").unwrap()) {
        assert!(ascii.is_ascii());
    }
    // A form feed, which XML forbids, parts a base from another version.
    let (text, version) = decoded.text.split_once('\u{C}').unwrap_or((&decoded.text, ""));
    let problems = XML.check(text);
    for problem in &problems {
        assert!(text.is_char_boundary(problem.offset));
        Position::of(text, problem.offset);
    }
    let base = match Document::read(&XML, text) {
        Ok(base) => base,
        Err(error) => {
            let is_reported = problems.iter().any(|it| Some(&it.fault) == Fault::of(&error));
            assert!(is_reported || !leftover_markers(text).is_empty());
            return;
        }
    };
    for node in base.nodes() {
        node.fields().iter().for_each(|field| drop(XML.meaning(field.value(node.head()))));
        let _ = (XML.key_rank(node.name()), XML.key(node), node.inner_text(), node.tail());
    }
    let outcome = |like| XML.read(version, like).map_err(|error| (error.offset, error.to_string()));
    assert_eq!(outcome(Some(&base)), outcome(None));
    assert!(outcome(None).is_ok() || !XML.breaches(version, &base).is_empty());
});
