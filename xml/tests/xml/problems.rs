use pleach_core::Document;
use pleach_xml::{Fault, Locator, Position, Xml, leftover_markers};

static XML: Xml = Xml::new();

/// Asserts one problem for each of `expected`, which starts its `LINE:COLUMN: cause`.
#[track_caller]
fn check(text: &str, expected: &[&str]) {
    let mut locator = Locator::new(text);
    let problems = XML.check(text);
    let found: Vec<_> =
        problems.iter().map(|it| format!("{}: {it}", locator.locate(it.offset))).collect();
    let agrees = found.iter().zip(expected).all(|(found, expected)| found.starts_with(expected));
    assert!(agrees && found.len() == expected.len(), "{text}\n{found:#?}");
}

/// A document with `subset` on its first line and `root` on its second.
fn with_subset(subset: &str, root: &str) -> String {
    format!("<!DOCTYPE r [{subset}]>\n{root}")
}

#[test]
fn each_fault_is_named_once_at_its_place() {
    for (text, expected) in [
        ("", "1:1: the document has no root element"),
        ("<r>\n<a>\n</r>", "3:1: the end tag </r> does not match the start tag <a> of line 2"),
        ("<r><a></b></r>", "1:7: the end tag </b> does not match"),
        ("<r>\r\n<a/>", "1:1: the element <r> is never closed"),
        ("<r/></r>", "1:5: the end tag </r> has no start tag"),
        ("<r/>\r<s/>", "2:1: <s> is a second root element"),
        ("<r/>x", "1:5: text is not allowed outside"),
        ("<![CDATA[]]><r/>", "1:1: text is not allowed outside"),
        ("<r>é & b</r>", "1:6: `&` starts no reference"),
        ("<r>a < b</r>", "1:6: `<` starts no tag"),
        ("<r>]]></r>", "1:4: `]]>` is not allowed"),
        ("<r>\u{B}</r>", "1:4: the character U+000B"),
        ("<r a='\u{FFFF}'/>", "1:7: the character U+FFFF"),
        ("<r>&#0;</r>", "1:4: &#0; does not stand for"),
        ("<r>&#xD800;</r>", "1:4: &#xD800; does not stand for"),
        ("<r>&nbsp;</r>", "1:4: the entity &nbsp; is not declared"),
        ("<r a='1' b='' a='1'/>", "1:15: the attribute a is repeated"),
        ("<r><a b=c>x</a></r>", "1:9: expected a value in quotes, found `c`"),
        ("<r><a b/></r>", "1:8: expected `=` and a quoted value"),
        ("<r><a b='1'c='2'/></r>", "1:12: expected white space"),
        ("<r><a b=\"1/>\n<c d=\"2\"/></r>", "2:1: `<` is not allowed in an attribute value"),
        ("<r><a b='1>x</a></r>", "1:9: this quoted value is never closed"),
        ("<r><!-- a -- b --></r>", "1:11: `--` is not allowed"),
        ("<r><!-- a ---></r>", "1:11: `--` is not allowed"),
        ("<r><!-- a </r>", "1:4: this comment is never closed"),
        ("<r><![cdata[x]]></r>", "1:6: expected `--`, `[CDATA[`"),
        ("\n<?xml version='1.0'?><r/>", "1:1: a blank line or a space stands before"),
        ("<!----><?xml version='1.0'?><r/>", "1:8: the XML declaration is only allowed"),
        ("<?xml encoding='UTF-8'?><r/>", "1:7: expected version"),
        ("<?xml version='2'?><r/>", "1:16: \"2\" is not a valid version"),
        ("<r/><!DOCTYPE r>", "1:5: a DOCTYPE is only allowed once"),
        ("<r><a xmlns:p='u'/><p:b/></r>", "1:20: the namespace prefix p is not declared"),
        ("<r xmlns:p='u'><p:a:b/></r>", "1:16: the name p:a:b is not"),
        ("<r xmlns:a-long-prefix='u'><b-long-prefix:c/></r>", "1:28: the namespace prefix b-long"),
        ("<r xmlns:p=''/>", "1:4: xmlns:p declares an empty"),
        ("<r xmlns:p='u' xmlns:q='u'><a p:x='' q:x=''/></r>", "1:38: the attributes p:x and q:x"),
    ] {
        check(text, &[expected]);
    }
}

#[test]
fn check_goes_on_after_a_problem() {
    let text = "<r>\n<a x='1' x='2'>&</a>\n<b>\n<p:c/>&e;\n</r>\n<r/>";
    check(text, &["2:10:", "2:16:", "4:1:", "4:7:", "5:1:", "6:1:"]);
    check("<!DOCTYPE r [\n<!ELEMENT a>\n<!ENTITY e>\n]><r>&e;&</r>", &["2:12:", "3:11:", "4:9:"]);
}

#[test]
fn reading_tolerates_only_what_loses_nothing() {
    for text in ["<p:r/>", "\n<?xml version='1.0'?><r/>", "\u{FEFF}<r/>"] {
        assert!(Document::read(&XML, text).is_ok() && XML.check(text).len() == 1, "{text}");
    }
}

#[test]
fn entities_are_judged_where_they_are_used() {
    for (subset, root, expected) in [
        (
            "<!ENTITY a '&b;'><!ENTITY b '&a;'>",
            "<r>&a;</r>",
            "2:4: the entity &a; refers to itself",
        ),
        ("<!ENTITY a '&b;'>", "<r>&a;</r>", "2:4: the entity &b; is not declared"),
        ("<!ENTITY a '<b>'>", "<r>&a;</r>", "2:4: in the text of the entity &a;: the element <b>"),
        ("<!ENTITY a '&#60;b/>'>", "<r x='&a;'/>", "2:7: in the text of the entity &a;: `<`"),
        ("<!ENTITY a SYSTEM 'a'>", "<r x='&a;'/>", "2:7: the entity &a; is external"),
        ("<!ENTITY a SYSTEM 'a' NDATA n>", "<r>&a;</r>", "2:4: the entity &a; is unparsed"),
    ] {
        check(&with_subset(subset, root), &[expected]);
        check(&with_subset(subset, "<r/>"), &[]);
    }
}

#[test]
fn the_internal_subset_has_a_grammar() {
    for (subset, expected) in [
        ("<!ELEMENT r (a,b|c)>", "1:30: expected `)`"),
        ("<!ELEMENT r (#PCDATA|a)>", "1:36: expected `|` or `)*`"),
        ("<!ATTLIST r a TEXT #IMPLIED>", "1:28: expected an attribute type"),
        ("<!ATTLIST r a CDATA '&e;'><!ENTITY e ''>", "1:35: the entity &e; is not declared"),
        ("<!ENTITY % p 'ANY'><!ELEMENT r %p;>", "1:45: `%` is not allowed"),
        ("<!ENTITY % p '&#37;p;'>%p;", "1:37: the entity %p; refers to itself"),
        ("<!ENTITY % p '<!ELEMENT r'>%p;", "1:41: in the text of the entity %p;"),
        ("<!NOTATION n PUBLIC '{'>", "1:35: expected a character that public"),
    ] {
        check(&with_subset(subset, "<r/>"), &[expected]);
    }
}

#[test]
fn what_xml_allows_is_no_problem() {
    for text in [
        "<!DOCTYPE r SYSTEM 'missing.dtd'><r a='&x;'>&y;</r>",
        "<!DOCTYPE r [<!ENTITY % p SYSTEM 'missing.ent'>%p;]><r>&y;</r>",
        "<!DOCTYPE r [<!ENTITY a ''><!ENTITY a '<'>]><r>&a;</r>",
        "<!DOCTYPE r [<!ATTLIST r xmlns:p CDATA #FIXED 'u'>]><r p:a=''/>",
        "<r xmlns:p='u' xmlns:q='u'><a xmlns:q='v' p:x='' q:x='' x=''/></r>",
        "<?xml-stylesheet href='a'?><r xml:lang='en'>\n=======\n>>>>>>>\n</r>",
    ] {
        check(text, &[]);
    }
}

#[test]
fn a_leftover_conflict_is_one_problem_wherever_it_stands() {
    let conflict =
        |ours, theirs| format!("<<<<<<< a\n{ours}\n||||||| b\n=======\n{theirs}\n>>>>>>> c");
    for text in [
        format!("<r>\n{}\n</a></r>", conflict("<a x='1'>", "<a x='2'>")),
        format!("<r\n{}\n/>", conflict("x='1'", "x='2'")),
        format!("<r><![CDATA[\n{}\n]]></r>", conflict("1", "2")),
        format!("<r><!--\n{}\n--></r>", conflict("1", "2")).replace('\n', "\r\n"),
        "<r>\n>>>>>>> theirs\n</r>".to_owned(),
        "<r/>\n>>>>>>> theirs\n".to_owned(),
    ] {
        check(&text, &["2:1: leftover conflict marker"]);
        assert_eq!(leftover_markers(&text).len(), 1);
    }
    check(&format!("<r>\n{}\n&</r>", conflict("", "")), &["2:1: leftover", "8:1: `&`"]);
    check("<r>\n<<< a\n1\n===\n2\n>>> b\n</r>", &["2:1: leftover"]);
    let error = Document::read(&XML, &format!("<r>\n{}\n</r>", conflict("", ""))).unwrap_err();
    assert_eq!((error.offset, Fault::of(&error)), (4, Some(&Fault::ConflictMarker)));
}

#[test]
fn positions_count_characters_and_every_line_end() {
    let text = "é\r\nb\rc\n日本";
    let offsets = [0, 2, 4, 6, 8, 11, 99, 2];
    let mut locator = Locator::new(text);
    let found = offsets.map(|offset| locator.locate(offset));
    assert_eq!(
        found.map(|it| it.to_string()),
        ["1:1", "1:2", "2:1", "3:1", "4:1", "4:2", "4:3", "1:2"]
    );
    assert_eq!(found, offsets.map(|offset| Position::of(text, offset)));
}
