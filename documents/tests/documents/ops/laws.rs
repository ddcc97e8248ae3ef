//! The algebra of logs, on seeded random edits.

use pleach_core::ops::{
    Fault, Fingerprint, LogError, OpLog, Operation, Site, Step, Union, interpose, transform, undo,
};
use rand::SeedableRng;
use rand::rngs::SmallRng;

use super::support::*;

const BASE: &str = "abcdéfgh語ijkl";

fn seeds(count: u64) -> impl Iterator<Item = SmallRng> {
    (0..count).map(SmallRng::seed_from_u64)
}

#[test]
fn the_normal_form_does_what_its_steps_do_and_is_stable() {
    for mut random in seeds(1500) {
        let (steps, text) = random_steps(&mut random, BASE, 12, true);
        let log = log(BASE, &steps);
        assert_eq!(log.apply(BASE).unwrap(), text, "{steps:?}");
        let operations: Vec<_> = log.operations().collect();
        assert_eq!(OpLog::new(BASE, &operations).unwrap(), log, "{steps:?}");
        let stored = serde_json::to_string(&log).unwrap();
        assert_eq!(serde_json::from_str::<OpLog>(&stored).unwrap(), log);
        for kept in log.kept() {
            assert_eq!(BASE[kept.old..][..kept.length], text[kept.new..][..kept.length]);
        }
    }
}

#[test]
fn a_log_and_its_inverse_cancel() {
    for mut random in seeds(1500) {
        let log = random_log(&mut random, BASE, true);
        let inverse = log.invert();
        assert_eq!(inverse.apply(&log.apply(BASE).unwrap()).unwrap(), BASE);
        assert_eq!(inverse.invert(), log);
        let both = log.compose(&inverse).unwrap();
        assert_eq!(both.apply(BASE).unwrap(), BASE);
        assert!(!both.operations().any(|it| matches!(it, Operation::Move { .. })), "{log:?}");
    }
}

#[test]
fn composition_is_associative_and_gives_the_normal_form_of_all_steps() {
    for (mut random, with_moves) in seeds(1500).zip([false, true].into_iter().cycle()) {
        let (mut text, mut all) = (BASE.to_owned(), Vec::new());
        let [a, b, c] = [(); 3].map(|()| {
            let (steps, next) = random_steps(&mut random, &text, 5, with_moves);
            all.extend(steps.clone());
            log(&std::mem::replace(&mut text, next), &steps)
        });
        let left = a.compose(&b).unwrap().compose(&c).unwrap();
        let right = a.compose(&b.compose(&c).unwrap()).unwrap();
        for other in [right, log(BASE, &all)] {
            assert_eq!((other.apply(BASE).unwrap(), other.kept()), (text.clone(), left.kept()));
            // With moves, two logs may differ in which of two neighbours passed the other.
            assert!(with_moves || other == left);
        }
        assert_eq!(left.apply(BASE).unwrap(), text);
    }
}

#[test]
fn transformed_logs_meet_and_the_sweep_agrees_with_the_history() {
    for (mut random, with_moves) in seeds(1500).zip([false, true].into_iter().cycle()) {
        let [a, b] = [(); 2].map(|()| random_log(&mut random, BASE, with_moves));
        let (a_later, b_later) = transform(BASE, &a, &b).unwrap();
        let text = b_later.apply(&a.apply(BASE).unwrap()).unwrap();
        assert_eq!(a_later.apply(&b.apply(BASE).unwrap()).unwrap(), text);
        let combined = Union::of(Site(1), a).merge(Union::of(Site(2), b)).combine(BASE).unwrap();
        assert_eq!(combined.log.apply(BASE).unwrap(), text);
        assert_eq!(combined.catch_up, [b_later, a_later]);
    }
}

#[test]
fn the_sweep_agrees_with_the_history_on_a_long_text() {
    let base = &*BASE.repeat(20);
    for mut random in seeds(20) {
        let [a, b] = [(); 2].map(|()| log(base, &random_steps(&mut random, base, 80, false).0));
        let (a_later, b_later) = transform(base, &a, &b).unwrap();
        let combined = Union::of(Site(1), a).merge(Union::of(Site(2), b)).combine(base).unwrap();
        assert_eq!(combined.catch_up, [b_later, a_later]);
    }
}

#[test]
fn merging_is_commutative_associative_and_idempotent_and_every_side_catches_up() {
    let base = "<r><a>one<b>two</b></a><c v='1'>three</c><d></d></r>";
    for mut random in seeds(100) {
        let [a, b, c] = ["a", "b", "c"]
            .map(|name| Union::of(Site(0), random_tree_log(&mut random, base, name, Edits::All)));
        let left = a.clone().merge(b.clone()).merge(c.clone());
        let combined = left.combine(tree(base)).unwrap();
        let right = c.merge(a.clone()).merge(b.merge(a));
        assert_eq!(right.combine(tree(base)).unwrap(), combined);
        let text = combined.log.apply(base).unwrap();
        roxmltree::Document::parse(&text).unwrap();
        for ((_, own), catch_up) in left.parts().zip(&combined.catch_up) {
            assert_eq!(catch_up.apply(&own.apply(base).unwrap()).unwrap(), text);
        }
    }
}

#[test]
fn undoing_what_was_interposed_restores_the_text() {
    for mut random in seeds(300) {
        let first = random_log(&mut random, BASE, false);
        let middle = first.apply(BASE).unwrap();
        let (second, added) =
            (random_log(&mut random, &middle, false), log(&middle, &[insert(0, "new")]));
        let end = second.apply(&middle).unwrap();
        let logs = [first.clone(), second.clone()];
        let with = interpose(BASE, &logs, 1, &added).unwrap().apply(&end).unwrap();
        assert_eq!(with.replacen("new", "", 1), end);

        let second = transform(&*middle, &second, &added).unwrap().0;
        assert_eq!(undo(BASE, &[first, added, second], 1).unwrap().apply(&with).unwrap(), end);
    }
}

#[test]
fn a_line_diff_is_exact() {
    for mut random in seeds(300) {
        let base = "één\ntwo\r\nthree\n\nfour";
        let side = random_steps(&mut random, base, 6, true).1;
        assert_eq!(OpLog::between(base, &side).unwrap().apply(base).unwrap(), side);
    }
}

#[test]
fn a_move_there_and_back_leaves_nothing_and_edits_travel_with_a_move() {
    assert!(log("abcde", &[shift(0..2, 4), shift(2..4, 0)]).is_empty());
    let edited = log("abcde", &[shift(0..2, 5), insert(4, "x")]);
    let expected = [Operation::Insert { at: 1, text: "x" }, Operation::Move { at: 5, from: 0..2 }];
    assert_eq!(edited.operations().collect::<Vec<_>>(), expected);
}

#[test]
fn a_step_that_does_not_fit_is_named() {
    let says = |range, text| Step::Delete { range, text: Some(text) };
    let cases = [
        (insert(6, "x"), Fault::OutOfRange),
        (delete(4..6), Fault::OutOfRange),
        (insert(3, "x"), Fault::InsideCharacter),
        (says(0..2, "xb"), Fault::ContentDiffers),
        (shift(0..2, 1), Fault::Cycle),
    ];
    for (step, fault) in cases {
        let steps = [insert(0, "xy"), says(1..2, "y"), step, insert(0, "z")];
        assert_eq!(OpLog::normalize("aéb", &steps), Err(LogError::Operation { index: 2, fault }));
    }
}

#[test]
fn an_operation_that_does_not_fit_is_named() {
    let first = Operation::Move { at: 6, from: 0..3 };
    let cases = [
        (Operation::Insert { at: usize::MAX, text: "x" }, Fault::OutOfRange),
        (Operation::Delete { at: 1, text: "c" }, Fault::ContentDiffers),
        (Operation::Move { at: 7, from: 2..4 }, Fault::Overlap),
        (Operation::Move { at: 7, from: 0..3 }, Fault::Overlap),
        (Operation::Move { at: 4, from: 3..5 }, Fault::Cycle),
    ];
    for (second, fault) in cases {
        let error = OpLog::new("abcdefg", &[first.clone(), second]);
        assert_eq!(error, Err(LogError::Operation { index: 1, fault }));
    }
}

#[test]
fn a_log_refuses_another_base_and_a_false_promise() {
    let honest = log("abc", &[insert(1, "x")]);
    assert!(matches!(honest.apply("abd"), Err(LogError::OtherBase { .. })));
    assert!(matches!(honest.compose(&honest), Err(LogError::OtherBase { .. })));
    let operations: Vec<_> = honest.operations().collect();
    let lying = OpLog::from_parts(honest.base(), Fingerprint::of("abcx"), &operations).unwrap();
    assert_eq!(lying.apply("abc"), Err(LogError::OtherResult));
    let false_deletion = [Operation::Delete { at: 0, text: "b" }];
    let lying = OpLog::from_parts(honest.base(), Fingerprint::of("bc"), &false_deletion).unwrap();
    let misfit = LogError::Operation { index: 0, fault: Fault::ContentDiffers };
    assert_eq!(transform("abc", &honest, &lying), Err(misfit));
    let newer = serde_json::to_string(&honest).unwrap().replacen('1', "2", 1);
    assert!(serde_json::from_str::<OpLog>(&newer).unwrap_err().to_string().contains("version 2"));
}
