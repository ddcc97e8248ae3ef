//! Drafts are valid schemas that say what their sources say.

use std::io;

use pleach_core::{Key, Order, Rules};
use pleach_schemas::{Draft, Schema};
use pleach_xml::import::{File, Grammar, ImportError, Loader};

use crate::{causes, schema, xml};

type Import = fn(&File, &mut Loader<'_>) -> Result<Grammar, ImportError>;

fn draft(import: Import, files: &[(&str, &str)]) -> Result<Draft, ImportError> {
    let file = |(name, text): &(&str, &str)| File { name: (*name).into(), text: (*text).into() };
    let mut loader = |wanted: &str, _: &str| -> io::Result<File> {
        assert!(!wanted.contains(':') && !wanted.starts_with('/'), "asked for {wanted}");
        Ok(file(files.iter().find(|it| it.0 == wanted).ok_or(io::ErrorKind::NotFound)?))
    };
    Ok(Draft::from_grammar("s", files[0].0, &import(&file(&files[0]), &mut loader)?))
}

fn xsd(components: &str) -> String {
    format!("<x:schema xmlns:x='http://www.w3.org/2001/XMLSchema'>{components}</x:schema>")
}

#[test]
fn examples_give_keys_and_only_suggest_constraints() {
    let text = "<shop><item id='a'><sku>1</sku></item><item id='b'><sku>1</sku></item>\
                <stock><sku>7</sku><size>S</size></stock><stock><sku>7</sku><size>L</size></stock>\
                <note about='#a'>x y</note><note about='#a'>z w</note></shop>";
    let draft =
        Draft::from_examples("shop", &Schema::builtin("xml").unwrap(), &[xml(text)]).to_string();
    for line in
        [r#"root = "shop""#, r#"key = ["@id"]"#, r#"# key = ["sku", "size"]"#, "# refers-to"]
    {
        assert!(draft.contains(&format!("\n{line}")), "no {line} in\n{draft}");
    }
    assert!(!schema(&draft).has_constraints());

    // With every suggestion taken, the examples themselves are sound.
    let taken =
        draft.lines().map(|it| it.strip_prefix("# ").filter(|it| it.contains(" = ")).unwrap_or(it));
    let strict = schema(&taken.collect::<Vec<_>>().join("\n"));
    assert_eq!(causes(&strict, text), [""; 0]);
    assert_eq!(causes(&strict, &text.replace("id='a'", "id='c'")).len(), 2);
}

#[test]
fn a_dtd_gives_order_counts_ids_and_references() {
    let main = r#"<!ENTITY % draft "IGNORE"> <!ENTITY % inline "em | ref">
        <!ENTITY % mixed "(#PCDATA | %inline;)*">
        <!ENTITY % module SYSTEM "module.ent"> %module;
        <!ENTITY % far SYSTEM "http://example.invalid/far.ent"> %far;
        <![%draft;[ <!ELEMENT book ANY> <![INCLUDE[ ]]> ]]>
        <![INCLUDE[ <!ELEMENT book (title, (intro | preface)?, part+)> ]]>
        <!ELEMENT part %mixed;> <!-- a > comment -->
        <!ATTLIST part id ID #REQUIRED state (new | old) "50%>">"#;
    let module = "<?xml version='1.0' encoding='UTF-8'?><!ATTLIST ref to IDREFS #IMPLIED>";
    let draft = draft(Grammar::from_dtd, &[("b.dtd", main), ("module.ent", module)]).unwrap();
    let schema = schema(&draft.to_string());
    assert_eq!(
        causes(&schema, "<book><title/><part id='a'><ref to='a a'/><ref/></part></book>"),
        [""; 0]
    );
    assert_eq!(
        causes(&schema, "<book><part><ref to='b'/></part><intro/><intro/></book>"),
        [
            "`book` lacks its required `title`",
            "`book/part` lacks its required `@id`",
            "a reference names the ID `b`, which is not there",
            "in `book`, `intro` must come before `part`",
            "`book` has a second `intro`, but may have only one",
        ]
    );
    for left_out in ["far.ent", "allowed for: @state", "values of: @state", "each other, in: book"]
    {
        assert!(draft.omissions().iter().any(|it| it.contains(left_out)), "{left_out}: {draft}");
    }
}

#[test]
fn choices_keep_an_order_only_if_they_agree_on_it() {
    for (model, breaches) in
        [("((p+, s*) | s+)", 1), ("((p, s) | (s, p))", 0), ("((p, s) | s)*", 0)]
    {
        let draft = draft(Grammar::from_dtd, &[("g", &format!("<!ELEMENT a {model}>"))]).unwrap();
        assert_eq!(
            causes(&schema(&draft.to_string()), "<a><s/><p/></a>").len(),
            breaches,
            "{model}"
        );
    }
}

#[test]
fn an_xsd_gives_its_identity_constraints_too() {
    let main = xsd("<x:include schemaLocation='types.xsd'/>
        <x:element name='shop'><x:complexType><x:sequence>
          <x:element name='item' type='Priced' maxOccurs='9'/>
          <x:element ref='order' minOccurs='0' maxOccurs='unbounded'/>
        </x:sequence></x:complexType>
          <x:key name='sku'><x:selector xpath='./item'/><x:field xpath='code'/></x:key>
          <x:keyref name='use' refer='sku'><x:selector xpath='.//order'/><x:field xpath='@of'/></x:keyref>
          <x:unique name='odd'><x:selector xpath='item'/><x:field xpath='a|b'/></x:unique>
        </x:element>
        <x:element name='order'><x:complexType><x:all><x:element name='day' minOccurs='0'/></x:all>
        </x:complexType></x:element>
        <x:element name='rush' substitutionGroup='order'/>");
    let types = xsd("<x:complexType name='Coded'><x:sequence><x:element name='code'/></x:sequence>
        </x:complexType><x:complexType name='Priced'><x:complexContent><x:extension base='Coded'>
        <x:sequence><x:element name='price' type='x:decimal'/></x:sequence></x:extension>
        </x:complexContent></x:complexType>");
    let draft = draft(Grammar::from_xsd, &[("s.xsd", &main), ("types.xsd", &types)]).unwrap();
    let schema = schema(&draft.to_string());
    let sound = "<shop><item><code>1</code><price/></item><order of='1'/><rush/></shop>";
    assert_eq!(causes(&schema, sound), [""; 0]);
    let document = xml(sound);
    assert_eq!(schema.key(document.nodes().nth(2).unwrap()), Key::Value("1".into()));
    assert_eq!(schema.level(document.nodes().last().unwrap()).children, Order::Unordered);
    assert_eq!(
        causes(&schema, "<shop><item><code>1</code></item><order of='2'/></shop>"),
        [
            "`shop/item[1]` lacks its required `price`",
            "a reference names the sku `2`, which is not there"
        ]
    );
    for left_out in ["can follow: odd", "exact counts of children, in: shop"] {
        assert!(draft.omissions().iter().any(|it| it.contains(left_out)), "{left_out}: {draft}");
    }
}

#[test]
fn a_name_with_two_declarations_keeps_what_both_say() {
    let holder = |name: &str, inside: &str| {
        format!(
            "<x:complexType name='{name}'><x:sequence><x:element name='a'><x:complexType><x:sequence>\
                 {inside}</x:sequence></x:complexType></x:element></x:sequence></x:complexType>"
        )
    };
    let text = xsd(&(holder("T", "<x:element name='b'/><x:element name='c'/>")
        + &holder("U", "<x:element name='b' maxOccurs='unbounded'/>")));
    let schema = schema(&draft(Grammar::from_xsd, &[("s.xsd", &text)]).unwrap().to_string());
    assert_eq!(causes(&schema, "<a><b/><b/></a>"), [""; 0]);
    assert_eq!(causes(&schema, "<a/>"), ["`a` lacks its required `b`"]);
}

#[test]
fn a_wrong_grammar_is_refused_with_its_place() {
    let growing: String = (1..9)
        .map(|n| format!("<!ENTITY % e{n} '{}'>", format!("%e{};", n - 1).repeat(4)))
        .collect();
    let growing = format!("<!ENTITY % e0 '{}'>{growing}", "x".repeat(1000));
    let looping = xsd("<x:group name='g'><x:sequence><x:group ref='g'/></x:sequence></x:group>\
         <x:element name='a'><x:complexType><x:group ref='g'/></x:complexType></x:element>");
    let cases: [(Import, &str, &str); 7] = [
        (Grammar::from_dtd, "\n<!ELEMENT a (b,c|d)>", "g:2:1: expected"),
        (Grammar::from_dtd, "<!ELEMENT a %b;>", "g:1:1: the entity `%b;` is not declared"),
        (Grammar::from_dtd, "<!ENTITY % a '&#37;a;'>%a;", "g:1:24: the entity `%a;` holds itself"),
        (Grammar::from_dtd, &growing, "the entities stand for more than"),
        (Grammar::from_xsd, "<schema/>", "g:1:1: the root element is not"),
        (Grammar::from_xsd, "<a>\n</b>", "g:2:1: expected"),
        (Grammar::from_xsd, &looping, "this definition uses itself"),
    ];
    for (import, text, expected) in cases {
        let found = draft(import, &[("g", text)]).unwrap_err().to_string();
        assert!(found.contains(expected), "{found}\nwanted {expected}");
    }
}
