use std::ops::Range;

use pleach_core::{Document, Format};
use pleach_xml::Xml;

static XML: Xml = Xml::new();

/// Each breach as `cause | places | providers`.
fn breaches(base_text: &str, text: &str) -> Vec<String> {
    let base = Document::read(&XML, base_text).unwrap();
    let show = |text: &str, ranges: &[Range<usize>]| {
        ranges.iter().map(|range| &text[range.clone()]).collect::<Vec<_>>().join(", ")
    };
    let found = XML.breaches(text, &base).into_iter();
    found
        .map(|it| [it.cause, show(text, &it.places), show(base_text, &it.providers)].join(" | "))
        .collect()
}

#[test]
fn a_lost_prefix_is_one_breach_with_all_its_uses() {
    assert_eq!(
        breaches("<r xmlns:p='u'><a xmlns:q='v'/></r>", "<r><p:a q:x='1'/><b p:y='2'/></r>"),
        [
            "the namespace prefix p is not declared | <p:a, p:y='2' | xmlns:p='u'",
            "the namespace prefix q is not declared | q:x='1' | xmlns:q='v'",
        ]
    );
}

#[test]
fn uses_are_found_in_what_the_base_shares() {
    let shared = "<b><p:c/></b>".repeat(500);
    for (base, text) in [
        (format!("<r xmlns:p='u'>{shared}</r>"), format!("<r>{shared}</r>")),
        (format!("<r><a xmlns:p='u'>{shared}</a></r>"), format!("<r><a>{shared}</a></r>")),
        (format!("<r>{shared}</r>"), format!("<r>{shared}<a/></r>")),
    ] {
        let found = XML.breaches(&text, &Document::read(&XML, &base).unwrap());
        assert_eq!(found.iter().map(|breach| breach.places.len()).collect::<Vec<_>>(), [500]);
    }
}

#[test]
fn a_lost_entity_is_a_breach_even_beside_an_external_dtd() {
    for external in ["", " SYSTEM 'r.dtd'"] {
        let base = format!("<!DOCTYPE r{external} [<!ENTITY e 'x'><!ENTITY % p ''>]><r/>");
        assert_eq!(
            breaches(&base, &format!("<!DOCTYPE r{external} []><r a='&e;'>&e;</r>")),
            ["the entity &e; is not declared | &e;, &e; | <!ENTITY e 'x'>"]
        );
        assert_eq!(
            breaches(&base, &format!("<!DOCTYPE r{external} [%p;]><r>&other;</r>")),
            ["the entity %p; is not declared | %p; | <!ENTITY % p ''>"]
        );
    }
    assert_eq!(
        breaches("<!DOCTYPE r SYSTEM 'r.dtd'><r/>", "<r>&nbsp;</r>"),
        ["the entity &nbsp; is not declared | &nbsp; | <!DOCTYPE r SYSTEM 'r.dtd'>"]
    );
}

#[test]
fn a_clash_names_both_places() {
    for (text, expected) in [
        ("<r a='1' a='2'/>", "the attribute a is repeated | a='1', a='2' | "),
        ("<r/><s></s>", "<s> is a second root element | <r/>, <s> | "),
        ("<r><a></r>", "the end tag </r> does not match the start tag <a> | <a, </r> | "),
        (
            "<r xmlns:p='u' xmlns:q='&#117;' q:a='' p:a=''/>",
            "the attributes p:a and q:a are one name in one namespace | q:a='', p:a='' | ",
        ),
    ] {
        assert_eq!(breaches("<r/>", text), [expected]);
    }
    assert!(breaches("<r/>", "<r xmlns:p='u'><p:a/></r>").is_empty());
}
