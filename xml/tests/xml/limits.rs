use pleach_core::Document;
use pleach_xml::{Fault, Limits, Xml};

fn fault(xml: &Xml, text: &str) -> Option<Fault> {
    let error = Document::read(xml, text).err()?;
    assert_eq!(xml.check(text).last().map(|problem| &problem.fault), Fault::of(&error));
    Fault::of(&error).cloned()
}

fn nested(depth: usize) -> String {
    "<a>".repeat(depth) + &"</a>".repeat(depth)
}

#[test]
fn each_limit_is_exact() {
    let mut limits = Limits::DEFAULT;
    (limits.depth, limits.attributes, limits.size) = (2, 1, 21);
    let xml = Xml::with_limits(limits);
    assert_eq!(fault(&xml, "<a><b c=''/>12345</a>"), None);
    assert_eq!(fault(&xml, "<a><b c=''/>123456</a>"), Some(Fault::TooLarge(21)));
    assert_eq!(fault(&xml, "<a><b><c/></b></a>"), Some(Fault::TooDeep(2)));
    assert_eq!(fault(&xml, "<a b='' c=''/>"), Some(Fault::TooManyAttributes(1)));
}

#[test]
fn depth_costs_no_stack() {
    assert_eq!(fault(&Xml::new(), &nested(10_000)), None);
    assert_eq!(fault(&Xml::new(), &nested(1_000_000)), Some(Fault::TooDeep(10_000)));
    let model = format!("{}a{}", "(".repeat(100_000), ")".repeat(100_000));
    assert_eq!(fault(&Xml::new(), &format!("<!DOCTYPE a [<!ELEMENT a {model}>]><a/>")), None);
}

#[test]
fn entity_bombs_are_never_expanded() {
    let level = |n: usize| {
        let below = n - 1;
        format!(
            "<!ENTITY e{n} '&e{below};&e{below};'><!ENTITY % p{n} '&#37;p{below};&#37;p{below};'>"
        )
    };
    let levels: String = (1..=5000).map(level).collect();
    let bomb = |seed: &str| {
        let subset = format!("<!ENTITY e0 '{seed}'><!ENTITY % p0 '<!---->'>{levels}%p5000;");
        format!("<!DOCTYPE a [{subset}]><a b='&e5000;'>&e5000;</a>")
    };
    assert_eq!(fault(&Xml::new(), &bomb("ha")), None);
    assert!(matches!(fault(&Xml::new(), &bomb("&#38;")), Some(Fault::InEntity { .. })));
}

#[test]
fn a_repeat_is_found_among_many_attributes() {
    let attributes: String = (0..20_000).map(|n| format!(" xmlns:p{n}='{n}' p{n}:a=''")).collect();
    assert_eq!(Xml::new().check(&format!("<a{attributes}/>")), []);
    let repeated = fault(&Xml::new(), &format!("<a{attributes} p7:a=''/>"));
    assert_eq!(repeated, Some(Fault::RepeatedAttribute("p7:a".into())));
}

#[test]
fn the_list_of_problems_is_bounded() {
    let problems = Xml::new().check(&format!("<a>{}</a>", "&".repeat(1_000_000)));
    assert!((100_000..200_000).contains(&problems.len()));
    assert_eq!(problems.last().unwrap().fault, Fault::TooManyProblems);
    let problems = Xml::new().check(&format!("<a>{}<q:b/></a>", "<p:b/>".repeat(110_000)));
    assert!(problems.len() < 110_000);
    assert_eq!(problems.last().unwrap().fault, Fault::UndeclaredPrefix("q".into()));
}
