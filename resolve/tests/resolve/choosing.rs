//! Choices, edits, widening and undoing.

use pleach_documents::{Choice, Inputs, Limits, Policy, Schema, Side, Source};
use pleach_resolve::{Refusal, Resolution};

use crate::support::*;

const THREE: [&str; 3] = [
    "<r>\n<a>1</a>\n<b>1</b>\n<c>1</c>\n</r>\n",
    "<r>\n<a>2</a>\n<b>2</b>\n<c>2</c>\n</r>\n",
    "<r>\n<a>3</a>\n<c>3</c>\n</r>\n",
];

const PROSE: [&str; 3] = [
    "<d><p>The old ferry leaves at dawn. It is slow.</p><p>Bring a coat.</p></d>",
    "<d><p>The red ferry leaves at noon. It is very slow.</p><p>Bring a coat.</p></d>",
    "<d><p>The old ferry departs at dusk. It is slow.</p><p>Bring a warm coat.</p></d>",
];

#[test]
fn choices_can_be_undone_and_reopened() {
    resolving(&THREE, |it| {
        let start = result(it);
        assert_eq!(it.undo(), Err(Refusal::NothingToUndo));
        it.choose(0, THEIRS).unwrap();
        it.choose(1, Choice::Base).unwrap();
        it.choose(2, OURS).unwrap();
        assert_eq!(result(it), "<r>\n<a>3</a>\n<b>1</b>\n<c>2</c>\n</r>\n");
        it.reopen(1);
        assert_eq!(it.write(&with_base()).unwrap().open, 1);
        assert_eq!([(); 4].map(|()| it.undo().unwrap()), [1, 2, 1, 0]);
        assert_eq!(result(it), start);
        assert_eq!(it.choose(0, Choice::Side(Side(2))), Err(Refusal::NoSuchVersion));
    });
}

#[test]
fn a_choice_for_a_kind_is_one_step_and_leaves_other_kinds() {
    resolving(&THREE, |it| {
        assert_eq!(it.choose_for_kind(0, THEIRS), Ok(2));
        let open: Vec<_> = it.cases().iter().filter(|case| case.is_open()).collect();
        assert_eq!((open.len(), open[0].kind), (1, "delete-edit"));
        it.undo().unwrap();
        assert!(!it.has_choices());
    });
}

#[test]
fn an_ill_formed_edit_is_refused_with_its_cause() {
    resolving(&THREE, |it| {
        for (typed, cause) in [("<i>4", "i"), ("&four;", "four"), ("<x:y/>", "x")] {
            let Err(Refusal::Breaks(said)) = it.choose(0, it.typed(0, &[typed])) else {
                panic!("{typed}")
            };
            assert!(said.contains(cause), "{said}");
        }
        assert!(!it.has_choices());
    });
}

#[test]
fn an_edit_that_breaks_the_schema_is_refused() {
    let toml = "name = 'x'\nextends = 'xml'\n[[level]]\nname = 'e'\nmatch = 'e'\nkey = ['@k']\n";
    let schema = Schema::parse(&Source::new("x.toml", toml.into()), &mut |_, _| unreachable!());
    let [base, ours, theirs] =
        ["<f>1</f>", "<f>2</f>", ""].map(|it| format!("<r><e k='a'/>{it}</r>"));
    let sides = [ours.as_bytes(), theirs.as_bytes()];
    let inputs =
        Inputs::decode("a", base.as_bytes(), &sides, &schema.unwrap(), &Limits::DEFAULT).unwrap();
    let mut it = Resolution::new(inputs.merge().unwrap());
    let refusal = it.choose(0, it.typed(0, &["<e k='a'/>"])).unwrap_err();
    assert!(refusal.to_string().contains("a second `e` with the key `a`"), "{refusal}");
    it.choose(0, it.typed(0, &["<e k='b'/>"])).unwrap();
}

#[test]
fn edits_take_on_the_layout_of_their_place() {
    resolving(&["<a  w='1'/>", "<a  w='2'/>", "<a/>"], |it| {
        assert_eq!(it.editable(0, &OURS), ["2"]);
        it.choose(0, it.typed(0, &["it's 3"])).unwrap();
        assert_eq!(result(it), "<a  w='it&apos;s 3'/>");
    });
    let versions =
        ["  <b>1</b>\r\n", "  <b>2</b>\r\n", ""].map(|it| format!("<r>\r\n  <a/>\r\n{it}</r>"));
    resolving(&versions, |it| {
        assert_eq!(it.editable(0, &OURS), ["<b>2</b>"]);
        it.choose(0, it.typed(0, &["<b/>\n  <c/>\n"])).unwrap();
        assert_eq!(result(it), "<r>\r\n  <a/>\r\n  <b/>\r\n  <c/>\r\n</r>");
        it.choose(0, it.typed(0, &[""])).unwrap();
        assert_eq!(result(it), versions[2]);
    });
}

#[test]
fn widening_goes_through_sentence_and_elements() {
    resolving(&PROSE, |it| {
        let mut seen = Vec::new();
        while let Ok(case) = it.widen(0) {
            seen.push((it.cases()[case].level.clone(), it.editable(case, &OURS).concat()));
        }
        let expected = [
            ("sentence", "The red ferry leaves at noon."),
            ("p", "<p>The red ferry leaves at noon. It is very slow.</p>"),
            ("d", PROSE[1]),
        ];
        assert_eq!(seen, expected.map(|(level, text)| (level.to_owned(), text.to_owned())));
        it.narrow(0).unwrap();
        it.narrow(0).unwrap();
        it.choose(0, THEIRS).unwrap();
        assert_eq!(result(it), PROSE[2].replace("slow", "very slow"));
    });
}

#[test]
fn a_widening_that_is_left_open_loses_no_choice() {
    resolving(&THREE, |it| {
        it.choose(0, THEIRS).unwrap();
        let before = result(it);
        let wide = it.widen(1).unwrap();
        assert_eq!((wide, it.cases().len()), (0, 1));
        assert_eq!(result(it), before);
    });
}

#[test]
fn a_policy_can_be_overruled() {
    let schema = Schema::builtin("xml").unwrap().with_policy(Policy::Max);
    let inputs =
        Inputs::decode("a", b"<a>1</a>", &[b"<a>2</a>", b"<a>3</a>"], &schema, &Limits::DEFAULT);
    let inputs = inputs.unwrap();
    let mut it = Resolution::new(inputs.merge().unwrap());
    assert!(it.cases()[0].is_by_policy);
    it.choose(0, OURS).unwrap();
    assert_eq!(result(&it), "<a>2</a>");
}
