//! The recorder's edits, and the logs that they leave.

use pleach_core::Unit;
use pleach_core::ops::{Fault, LogError, Operation, Part, Place, RecordError, Recorder};

use super::support::*;

const BASE: &str = "<r><p id='1'>One two. Three\nfour.</p><q>five</q><e/></r>";
const P: &[usize] = &[0, 0];
const Q: &[usize] = &[0, 1];
const E: &[usize] = &[0, 2];

#[track_caller]
fn check(edit: impl FnOnce(&mut Recorder<'_>) -> Result<(), RecordError>, old: &str, new: &str) {
    let log = record(BASE, |editor| edit(editor).unwrap());
    assert!(BASE.contains(old));
    assert_eq!(log.apply(BASE).unwrap(), BASE.replace(old, new));
}

#[test]
fn nodes_and_fields_can_be_inserted_deleted_moved_and_set() {
    check(|it| it.insert(Place::After(Part::Node(Q)), "<n/>"), "</q>", "</q><n/>");
    check(|it| it.insert(Place::Fields(E), " k='v'"), "<e/>", "<e k='v'/>");
    check(|it| it.delete(Part::Node(Q)), "<q>five</q>", "");
    check(|it| it.delete(Part::Field(P, "id")), " id='1'", "");
    check(
        |it| it.move_to(Part::Node(E), Place::Before(Part::Content(Q))),
        "five</q><e/>",
        "<e/>five</q>",
    );
    check(|it| it.set(Part::Field(P, "id"), "2"), "'1'", "'2'");
    check(|it| it.set(Part::Name(Q), "s"), "<q>five</q>", "<s>five</s>");
    check(|it| it.set(Part::Content(Q), "six"), "five", "six");
}

#[test]
fn text_can_be_edited_at_every_level() {
    let unit = |unit, index| Part::Unit(P, unit, index);
    check(|it| it.set(unit(Unit::Character, 1), "l"), "One", "Ole");
    check(|it| it.set(unit(Unit::Word, 1), "2"), "two", "2");
    check(|it| it.delete(unit(Unit::Sentence, 1)), "Three\nfour.", "");
    check(|it| it.set(unit(Unit::Paragraph, 0), "x"), "One two. Three\nfour.", "x");
    check(
        |it| it.move_to(Part::Text(P, 0..4), Place::Before(unit(Unit::Word, 3))),
        "One two. ",
        "two. One ",
    );
}

#[test]
fn nodes_can_be_split_joined_wrapped_and_unwrapped() {
    check(|it| it.split(Place::Before(Part::Text(Q, 2..2))), "five", "fi</q><q>ve");
    check(|it| it.join(P), "</p><q>five</q>", "five</p>");
    check(|it| it.wrap(Part::Unit(P, Unit::Word, 1), "<b>", "</b>"), "two", "<b>two</b>");
    check(|it| it.unwrap(Q), "<q>five</q>", "five");
    let split_and_joined = record(BASE, |editor| {
        editor.split(Place::Before(Part::Text(Q, 2..2))).unwrap();
        editor.join(Q).unwrap();
    });
    assert!(split_and_joined.is_empty());
}

#[test]
fn a_refused_edit_leaves_no_trace() {
    let mut editor = Recorder::new(&xml(BASE));
    assert_eq!(editor.delete(Part::Node(&[0, 9])), Err(RecordError::NoSuchPart));
    assert_eq!(editor.set(Part::Field(Q, "id"), "1"), Err(RecordError::NoSuchPart));
    assert_eq!(editor.insert(Place::After(Part::Content(E)), "x"), Err(RecordError::NoTags));
    assert_eq!(editor.join(Q), Err(RecordError::NoTags));
    assert_eq!(editor.step(erase(999)), Err(Fault::OutOfRange.into()));
    let into_itself = editor.move_to(Part::Node(Q), Place::After(Part::Content(Q)));
    assert_eq!(into_itself, Err(Fault::Cycle.into()));
    let unclosed = editor.insert(Place::After(Part::Node(Q)), "<n>");
    assert!(matches!(unclosed, Err(RecordError::Log(LogError::IllFormed { .. }))));
    assert!(editor.text() == BASE && editor.log().unwrap().is_empty());
}

#[test]
fn keystrokes_may_pass_through_ill_formed_states() {
    let mut editor = Recorder::new(&xml("<r></r>"));
    for (index, key) in ["<", "a", "/", ">"].into_iter().enumerate() {
        assert_eq!(editor.log().is_ok(), index == 0);
        editor.step(insert(3 + index, key)).unwrap();
    }
    let log = editor.log().unwrap();
    assert_eq!(log.operations().collect::<Vec<_>>(), [Operation::Insert { at: 3, text: "<a/>" }]);
    assert_eq!(editor.find(|node| node.name() == "a").unwrap(), [0, 0]);
}
