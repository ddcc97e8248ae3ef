//! Dumitriu: Asynchronous Collaborative Text Editing.

use pleach_core::ops::{History, Operation, Part, Place, merge_logs, transform, undo};
use pleach_core::{DefaultRules, Merger, Unit};

use crate::ops::support::*;

const SONG: &str = "We dance and the music dies.";

#[test]
fn section_4_3_1_inclusion() {
    let (john, mary) = (log(SONG, &[insert(23, "slowly ")]), log(SONG, &[delete(13..17)]));
    let included = transform(SONG, &john, &mary).unwrap().0;
    assert_eq!(included, log("We dance and music dies.", &[insert(19, "slowly ")]));
}

#[test]
fn section_4_3_2_exclusion() {
    let logs =
        [log(SONG, &[delete(13..17)]), log("We dance and music dies.", &[insert(19, "slowly ")])];
    let text = undo(SONG, &logs, 0).unwrap().apply("We dance and music slowly dies.").unwrap();
    assert_eq!(text, "We dance and the music slowly dies.");
}

#[test]
fn section_5_2_4_the_special_cases_of_transposition() {
    assert!(log("", &[insert(0, "a"), erase(0)]).is_empty());
    assert_eq!(
        log("", &[insert(0, "a"), insert(1, "b")]),
        log("", &[insert(0, "b"), insert(0, "a")])
    );
}

#[test]
fn section_5_4_1_keystrokes_become_one_operation_and_deleted_typing_none() {
    let typed = |text: &'static str| {
        (0..text.len()).map(move |index| insert(3 + index, &text[index..=index]))
    };
    let hello =
        record("<p></p>", |editor| typed("hello").for_each(|key| editor.step(key).unwrap()));
    assert_eq!(
        hello.operations().collect::<Vec<_>>(),
        [Operation::Insert { at: 3, text: "hello" }]
    );
    let keys = typed("oops").chain((3..7).rev().map(erase));
    assert!(record("<p></p>", |editor| keys.for_each(|key| editor.step(key).unwrap())).is_empty());
}

#[test]
fn section_5_4_2_an_operation_that_comes_by_two_routes_applies_once() {
    let [mut john, mut mary, mut repository] = [(); 3].map(|()| History::new(SONG).unwrap());
    commit(&mut john, 1, &[insert(23, "slowly ")]);
    let marys = commit(&mut mary, 2, &[insert(3, "all ")]);
    john.receive([marys.clone()]).unwrap();
    repository.receive(john.since(&Default::default()).cloned()).unwrap();
    mary.receive(repository.since(&Default::default()).cloned()).unwrap();
    assert!(repository.receive([marys]).unwrap().log.is_empty());
    assert_eq!([mary.text(), repository.text()], ["We all dance and the music slowly dies."; 2]);
}

/// The thesis leaves this open: there, a split deletes the unit that the other side edits.
#[test]
fn section_7_1_an_edit_follows_a_split_and_a_join() {
    let (one, two) =
        ("<d><p>We dance. We run far.</p></d>", "<d><p>We dance. </p><p>We run far.</p></d>");
    let split =
        record(one, |it| it.split(Place::Before(Part::Unit(&[0, 0], Unit::Sentence, 1))).unwrap());
    let join = record(two, |it| it.join(&[0, 0]).unwrap());
    for (base, restructure, result) in [(one, split, two), (two, join, one)] {
        let edit = log(base, &[insert(base.find("far").unwrap(), "very ")]);
        let outcome =
            merge_logs(&Merger::new(&DefaultRules), &xml(base), &[restructure, edit]).unwrap();
        assert_eq!(outcome.merged.text().unwrap(), result.replace("far", "very far"));
    }
}
