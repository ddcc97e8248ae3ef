use pleach_core::{Document, Format, Kind, TextStyle};
use pleach_xml::Xml;

static XML: Xml = Xml::new();

const EVERYTHING: &str = "<?xml version='1.0' encoding = \"UTF-8\"?>\n\
    <!DOCTYPE r SYSTEM 'r[.dtd' [<!ENTITY a '>'> <!ENTITY % a ''>%a;<!ELEMENT r ANY>\
    <!ATTLIST r x CDATA #IMPLIED><!NOTATION n PUBLIC 'p'><!--in-->] >\
    <r x = 'it\"s>' p:y=\"\">&a;<e/><?pi data?><![CDATA[<]]><!--one\ntwo--></r >";

#[test]
fn each_kind_of_markup_has_its_node() {
    let document = Document::read(&XML, EVERYTHING).unwrap();
    let nodes = document.nodes().skip(1);
    let found: Vec<_> = nodes.map(|it| (it.kind(), it.name(), it.head(), it.tail())).collect();
    let expected = [
        (Kind::Branch, "?xml", "<?xml version='1.0' encoding = \"UTF-8\"?>", ""),
        (Kind::Branch, "!DOCTYPE", "<!DOCTYPE r SYSTEM 'r[.dtd' [", "] >"),
        (Kind::Leaf, "!ENTITY", "<!ENTITY", ">"),
        (Kind::Leaf, "!ENTITY", "<!ENTITY", ">"),
        (Kind::Leaf, "!ELEMENT", "<!ELEMENT", ">"),
        (Kind::Leaf, "!ATTLIST", "<!ATTLIST", ">"),
        (Kind::Leaf, "!NOTATION", "<!NOTATION", ">"),
        (Kind::Remark, "#comment", "<!--", "-->"),
        (Kind::Branch, "r", "<r x = 'it\"s>' p:y=\"\">", "</r >"),
        (Kind::Branch, "e", "<e/>", ""),
        (Kind::Leaf, "?pi", "<?pi", "?>"),
        (Kind::Verbatim, "#cdata", "<![CDATA[", "]]>"),
        (Kind::Remark, "#comment", "<!--", "-->"),
    ];
    assert_eq!(found, expected);
    let keys: Vec<_> = document.nodes().filter_map(|node| XML.key(node)).collect();
    assert_eq!(keys, ["a", "%a", "r", "r", "n"]);
    let by_line = document.nodes().filter(|it| XML.text_style(*it) == Some(TextStyle::Lines));
    assert_eq!(by_line.map(|it| it.inner_text()).collect::<Vec<_>>(), ["<", "one\ntwo"]);
}

#[test]
fn attributes_and_settings_are_fields() {
    let document = Document::read(&XML, EVERYTHING).unwrap();
    let fields = |node: pleach_core::Node<'_>| {
        let show =
            |it: &pleach_core::Field| format!("{}={}", it.name(node.head()), it.value(node.head()));
        node.fields().iter().map(show).collect::<Vec<_>>().join(" ")
    };
    let found: Vec<_> = document.root().children().map(fields).collect();
    assert_eq!(found, ["version=1.0 encoding=UTF-8", "", "x=it\"s> p:y="]);
}

#[test]
fn meaning_ignores_spelling_and_keeps_entities_apart() {
    assert_eq!(XML.meaning("&lt;&#65;&#x42;&quot;&apos;&gt;&amp;\r\n\r"), "<AB\"'>&\n\n");
    assert_eq!(XML.meaning("&#13;"), "\r");
    assert_eq!(XML.meaning("&co;&#65;"), XML.meaning("&co;A"));
    assert_ne!(XML.meaning("&co;"), XML.meaning("&amp;co;"));
    assert_eq!(XML.find_escape("a & b; &é.x; &c;"), Some(7..13));
    assert_eq!(XML.find_escape("a &; b &c"), None);
}

#[test]
fn names_that_look_like_identifiers_are_ranked() {
    let names = ["xml:id", "ID", "x:Key", "android:name", "Include", "artifactId", "ref", "path"];
    let ranks = names.map(|name| XML.key_rank(name).unwrap());
    assert!(ranks.is_sorted_by(|first, next| first < next), "{ranks:?}");
    for name in ["userID", "user_id", "bean-name", "XMLName", "partKey"] {
        assert!(XML.key_rank(name).is_some(), "{name}");
    }
    for name in ["valid", "GRID", "monkey", "value", "xmlns:id", "", "é"] {
        assert_eq!(XML.key_rank(name), None, "{name}");
    }
}

#[test]
fn a_version_is_judged_by_its_own_prolog() {
    let content = format!("<r>{}</r>", "<p>&e; &#x1B;</p>".repeat(200));
    let base_text = format!("<?xml version='1.1'?><!DOCTYPE r SYSTEM 'r.dtd'>{content}");
    let base = Document::read(&XML, &base_text).unwrap();
    for (old, new) in
        [("'1.1'", "'1.0'"), ("'1.1'", "'1.1' standalone='yes'"), (" SYSTEM 'r.dtd'", "")]
    {
        assert!(base.read_version(&base_text.replace(old, new)).is_err(), "{new}");
    }
}
