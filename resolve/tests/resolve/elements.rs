//! Conflicts as elements.

use pleach_documents::{Inputs, Limits, Schema};
use pleach_resolve::{Form, Marked, Resolution, WriteError};

use crate::support::*;

/// The form with elements, less their attributes but `about`. It must read back as it was.
#[track_caller]
fn embedded(versions: [&str; 3]) -> String {
    let (file, views) = resolving(&versions, |it| {
        (written(it, &Form::Elements), [OURS, THEIRS].map(|side| taking(it, &side)))
    });
    assert!(is_well_formed(file.as_bytes()), "{file}");
    resuming(&file, |it| assert_eq!([OURS, THEIRS].map(|side| taking(it, &side)), views));
    let mut short =
        file.replace(" xmlns:pleach=\"urn:pleach:conflict:1\"", "").replace("pleach:", "");
    while let Some(start) = short.find(" ids=") {
        short.replace_range(start..start + short[start..].find('>').unwrap(), "");
    }
    short
}

#[test]
fn content_stands_in_the_element() {
    assert_eq!(
        embedded(["<r><a>1</a></r>", "<r><a>2</a></r>", "<r/>"]),
        "<r><conflict><base><a>1</a></base><side><a>2</a></side><side></side></conflict></r>"
    );
}

#[test]
fn a_start_tag_is_not_widened_to_its_content() {
    assert_eq!(
        embedded(["<r w='1'><a/></r>", "<r w='2'><a/></r>", "<r w='3'><a/></r>"]),
        "<r w='2'><conflict about=\"start-tag\"><base><r w='1'/></base><side in-place=\"true\"/>\
         <side><r w='3'/></side></conflict><a/></r>"
    );
}

#[test]
fn every_other_place_has_a_form() {
    let of = |pattern: &str| {
        embedded(["1", "2", "3"].map(|it| pattern.replace('#', it)).each_ref().map(|it| &**it))
    };
    assert!(of("<r><a w='#'/></r>").starts_with("<r><conflict><base><a w='1'/></base>"));
    assert!(of("<r><!-- # --><a/></r>").starts_with("<r><conflict><base><!-- 1 --></base>"));
    assert!(of("<r><![CDATA[#]]></r>").starts_with("<r><conflict><base><![CDATA[1]]></base>"));
    assert!(of("<r><a#>some text</a#></r>").starts_with("<r><conflict><base><a1>"));
    assert!(of("<r w='#'/>").starts_with("<conflict><base><r w='1'/></base>"));
    assert!(
        of("<!-- # --><r w='#'><a>#</a></r>").contains("about=\"prolog\"><base>&lt;!-- 1 --&gt;")
    );
    assert!(of("<r><a/></r><!-- # -->").contains("about=\"epilog\""));
    assert!(
        of("<?xml version='1.0'?><!-- # --><r/>")
            .starts_with("<?xml version='1.0'?><conflict about=\"document\">")
    );
}

#[test]
fn a_conflict_of_a_stricter_rule_is_still_asked_about() {
    let schema = Schema::builtin("xml").unwrap().with_unit("sentence").unwrap();
    let [base, ours, theirs] = ["One fine day.", "One wet day.", "One fine night."]
        .map(|it| format!("<p>{it} Then more.</p>"));
    let inputs = Inputs::decode(
        "a",
        base.as_bytes(),
        &[ours.as_bytes(), theirs.as_bytes()],
        &schema,
        &Limits::DEFAULT,
    );
    let inputs = inputs.unwrap();
    for form in [Form::Elements, with_base()] {
        let file = written(&Resolution::new(inputs.merge().unwrap()), &form);
        resuming(file, |it| assert_eq!(taking(it, &THEIRS).trim_ascii(), theirs.as_bytes()));
    }
}

#[test]
fn another_prefix_and_an_editors_indentation_read_back() {
    let file = "<r xmlns:p='urn:pleach:conflict:1'><p:conflict>\n <p:base>1</p:base>\n <p:side>2</p:side>\n \
                <p:side>3</p:side>\n</p:conflict></r>";
    resuming(file, |it| {
        assert_eq!(taking(it, &THEIRS), b"<r xmlns:p='urn:pleach:conflict:1'>3</r>")
    });
    for (from, to, cause) in
        [("\n</p:c", "mine</p:c", "nothing else"), (":1'", ":2'", "later version")]
    {
        let error = Marked::read(file.replace(from, to).as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with("1:36: ") && error.contains(cause), "{error}");
    }
}

#[test]
fn plain_text_has_no_such_form() {
    let inputs = inputs("a.txt", &["one", "two", "three"]);
    let written = Resolution::new(inputs.merge().unwrap()).write(&Form::Elements);
    assert!(matches!(written, Err(WriteError::NotXml)));
}
