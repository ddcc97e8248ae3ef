//! Patterns, keys, and which setting holds.

use pleach_core::{Key, Kind, Order, Policy, Rule, Rules, TextStyle, Unit};

use crate::{parse, schema, xml};

/// The `n` of each element that `pattern` picks, and `n@name` for each attribute.
fn picked(pattern: &str, text: &str) -> String {
    let schema = schema(&format!(
        "namespaces = {{ s = ['urn:sea', 'urn:sea2'], none = '' }}\n\
         level = [{{ name = 'it', match = \"{pattern}\" }}]"
    ));
    let document = xml(text);
    let mut found = Vec::new();
    for node in document.nodes() {
        let number = node.field("n").unwrap_or("/");
        found.extend(schema.level(node).name.map(|_| number.to_owned()));
        for name in node.fields().iter().map(|field| field.name(node.head())) {
            found.extend(schema.field_level(node, name).name.map(|_| format!("{number}@{name}")));
        }
    }
    found.join(" ")
}

#[test]
fn paths_pick_their_nodes() {
    let text = "<?xml version='1.0'?><a n='1'><b n='2' x='v'><a n='3'><c n='4'><b n='5' x='&#119;'>\
                t</b></c></a></b><!--b--><?b?><c n='6'/></a>";
    for (pattern, expected) in [
        ("b", "2 5"),
        ("a/b", "2"),
        ("a//b", "2 5"),
        ("/a", "1"),
        ("/b", ""),
        ("//a", "1 3"),
        ("/a/c", "6"),
        ("/a//c", "4 6"),
        ("/a/b//b", "5"),
        ("a/b//a//b", "5"),
        ("*", "1 2 3 4 5 6"),
        ("/*", "1"),
        ("a/*", "2 4 6"),
        ("/", "/"),
        ("*[@x]", "2 5"),
        ("b[@x='w']", "5"),
        ("b[@x != 'w']", "2"),
        ("c[b='t']", "4"),
        ("a[c/b/@x][b]", ""),
        ("a[c[b]]", "3"),
        ("@x", "2@x 5@x"),
        ("c/b/@x", "5@x"),
        ("/a/@*", "1@n"),
        ("a/b | /a | c/b/@x", "1 2 5@x"),
    ] {
        assert_eq!(picked(pattern, text), expected, "{pattern}");
    }
}

#[test]
fn prefixes_stand_for_namespaces() {
    let text = "<a n='1' xmlns:p='urn:sea' xmlns:s='urn:land'><p:a n='2' p:x='' x='' xml:id='i'/>\
                <a n='3' xmlns='urn:sea2' x=''><a n='4' xmlns=''/></a><s:a n='5'/></a>";
    for (pattern, expected) in [
        ("a", "1 2 3 4 5"),
        ("s:a", "2 3"),
        ("s:*", "2 3"),
        ("none:a", "1 4"),
        ("@s:x", "2@p:x"),
        ("@x", "2@x 3@x"),
        ("@xml:id | @id", "2@xml:id"),
    ] {
        assert_eq!(picked(pattern, text), expected, "{pattern}");
    }
}

fn key(settings: &str, text: &str) -> Key {
    let schema = schema(&format!("[[level]]\nname = 'it'\nmatch = '/*'\n{settings}"));
    schema.key(xml(text).root().children().next().unwrap())
}

#[test]
fn keys_are_made_of_values() {
    let value = |text: &str| Key::Value(text.to_owned());
    for (settings, text, expected) in [
        ("", "<a id='1'/>", Key::Inferred),
        ("key = []", "<a id='1'/>", Key::Absent),
        ("key = ['@id']", "<a/>", Key::Absent),
        ("key = ['@id']", "<a id='x&amp;y'/>", value("x&y")),
        ("key = ['.']", "<a> x<!--no--> <b>y</b>\n<![CDATA[&lt;]]></a>", value("x y &lt;")),
        ("key = ['b/c', 'b/@d']", "<a><b d='2'/><b><c>1</c></b></a>", value("1|2")),
        ("key = ['@x', '@y']", "<a x='1'/>", Key::Absent),
        ("key = ['@x', '@y?', '@z?']", "<a x='1'/>", value("1")),
        ("key = ['@x', '@y?', '@z?']", "<a x='1' z='2'/>", value("1||2")),
        ("key = ['@x', '@y?']", "<a x='1|2'/>", value("1\\|2")),
        ("key = ['@x?', '@y?']", "<a/>", Key::Absent),
        ("key = ['@id']\nfallback-keys = [['@x'], ['b']]", "<a><b>1</b></a>", value("b=1")),
        ("key = ['.']\ntext = 'lines'", "<a>x </a>", value("x ")),
    ] {
        assert_eq!(key(settings, text), expected, "{settings} on {text}");
    }
}

#[test]
fn each_setting_comes_from_the_last_level_that_gives_it() {
    let parent = "[[level]]\nname = 'all'\nmatch = '*'\ntext = 'lines'\nresolve = 'ours'\n\
                  [[level]]\nname = 'list'\nmatch = 'a'\nchildren = 'sorted'\nconflict = 'any'";
    let child = "extends = 'p.toml'\n[[level]]\nname = 'list'\nresolve = 'max'\n\
                 conflict = ['inserts', { within = 2 }]";
    let schema = parse(&[("c.toml", child), ("p.toml", parent)]).unwrap();
    let document = xml("<a/>");
    let level = schema.level(document.nodes().last().unwrap());
    assert_eq!(schema.name(), "c");
    assert_eq!(level.name, Some("list"));
    assert_eq!((level.children, level.text), (Order::Sorted, Some(TextStyle::Lines)));
    assert!(matches!(level.resolve, Some(Policy::Max)));
    assert!(matches!(level.conflict, [Rule::Inserts, Rule::Within(2)]));
}

#[test]
fn a_unit_covers_the_elements_and_the_text_of_that_name() {
    let schema = schema("[[level]]\nname = 'paragraph'\nmatch = 'p'").with_policy(Policy::Base);
    let document = xml("<p/>");
    let node = document.nodes().last().unwrap();
    assert!(schema.level(node).conflict.is_empty());

    let schema = schema.with_unit("paragraph").unwrap();
    assert!(matches!(schema.level(node).conflict, [Rule::Any]));
    assert!(matches!(schema.unit_level(Unit::Paragraph).conflict, [Rule::Any]));
    assert!(schema.unit_level(Unit::Sentence).conflict.is_empty());
    assert!(matches!(schema.policy(), Policy::Base));
    assert_eq!(schema.with_unit("sentance").unwrap_err().hint(), Some("did you mean `sentence`?"));
}

#[test]
fn patterns_look_through_pairs() {
    let schema = schema(
        "level = [{ name = 'entry', match = 'dict/key', key = ['.'], pair = true },\n\
         { name = 'value', match = 'dict[key]/string' }]",
    );
    let document = xml("<dict><key>A</key><string/></dict>").paired(&schema);
    let pair = document.nodes().find(|node| node.kind() == Kind::Pair).unwrap();
    assert_eq!(schema.key(pair), Key::Value("A".to_owned()));
    assert_eq!(schema.level(pair).name, Some("entry"));
    assert_eq!(schema.level(pair.children().last().unwrap()).name, Some("value"));
}
