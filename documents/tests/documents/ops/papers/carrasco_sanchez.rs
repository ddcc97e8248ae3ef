//! Carrasco and Sánchez Díaz: Normalization of Edit Sequences for Text Synchronization.

use pleach_core::ops::{OpLog, Operation, Site, Union, interpose, undo};

use crate::ops::support::*;

#[test]
fn section_2_a_sequence_on_abcd() {
    let log = log("abcd", &[insert(2, "a"), erase(0), insert(1, "c")]);
    assert_eq!(log.apply("abcd").unwrap(), "bcacd");
}

#[test]
fn section_3_equivalent_sequences_have_one_normal_form() {
    let base = "abcdef";
    let step = |at, inserts| if inserts { insert(at, "x") } else { erase(at) };
    for (i, j, inserts) in
        (0..5).flat_map(|i| (0..=i).flat_map(move |j| [(i, j, true), (i, j, false)]))
    {
        let equation_1 =
            [[step(i, inserts), insert(j, "y")], [insert(j, "y"), step(i + 1, inserts)]];
        assert_eq!(log(base, &equation_1[0]), log(base, &equation_1[1]));
        if i > j {
            let equation_2 = [[step(i, inserts), erase(j)], [erase(j), step(i - 1, inserts)]];
            assert_eq!(log(base, &equation_2[0]), log(base, &equation_2[1]));
        }
        assert!(log(base, &[insert(i, "x"), erase(i)]).is_empty());
    }
}

#[test]
fn section_3_insertions_stand_before_the_deletions_at_their_place() {
    let log = log("abcd", &[erase(1), erase(1), insert(1, "x"), insert(2, "y")]);
    let normal = [Operation::Insert { at: 1, text: "xy" }, Operation::Delete { at: 1, text: "bc" }];
    assert_eq!(log.operations().collect::<Vec<_>>(), normal);
}

fn site(number: u64, base: &str, steps: &[pleach_core::ops::Step<'_>]) -> Union {
    Union::of(Site(number), log(base, steps))
}

fn text(union: &Union, base: &str) -> String {
    union.combine(base).unwrap().log.apply(base).unwrap()
}

#[test]
fn figure_1_equal_insertions_of_three_sites_merge_alike_in_either_grouping() {
    let [one, two, three] =
        [(1, "a"), (2, "b"), (3, "a")].map(|(it, new)| site(it, "", &[insert(0, new)]));
    assert_eq!(text(&one.clone().merge(two.clone()).merge(three.clone()), ""), "aba");
    assert_eq!(text(&one.merge(two.merge(three)), ""), "aba");
}

#[test]
fn section_4_as_and_all_are_both_kept_and_equal_deletions_apply_once() {
    assert_eq!(
        text(&site(2, "", &[insert(0, "all")]).merge(site(1, "", &[insert(0, "as")])), ""),
        "asall"
    );
    assert_eq!(text(&site(1, "abc", &[erase(1)]).merge(site(2, "abc", &[erase(1)])), "abc"), "ac");
}

/// One log for each step, from `base` on.
fn sequence(base: &str, steps: &[pleach_core::ops::Step<'_>]) -> (Vec<OpLog>, String) {
    let mut text = base.to_owned();
    let logs = steps.chunks(1).map(|step| {
        let log = log(&text, step);
        text = log.apply(&text).unwrap();
        log
    });
    (logs.collect(), text)
}

#[test]
fn section_4_an_insertion_added_in_front_shifts_the_deletions() {
    let (logs, end) = sequence("abc", &[erase(1), erase(1)]);
    let added = interpose("abc", &logs, 0, &log("abc", &[insert(0, "a")])).unwrap();
    assert_eq!(added.apply(&end).unwrap(), "aa");
}

#[test]
fn section_4_removing_the_first_deletion_gives_cd() {
    let (logs, end) = sequence("abcde", &[erase(2), erase(0), erase(0), erase(1)]);
    assert_eq!(end, "d");
    assert_eq!(undo("abcde", &logs, 0).unwrap().apply(&end).unwrap(), "cd");
}

#[test]
fn section_4_an_added_deletion_cancels_its_later_twin() {
    let (logs, _) = sequence("abcd", &[erase(0), erase(1)]);
    assert!(interpose("abcd", &logs, 0, &log("abcd", &[erase(2)])).unwrap().is_empty());
}

#[test]
fn footnote_2_removing_one_deletion_of_a_run() {
    let (logs, end) = sequence("wxyz", &[erase(0), erase(0), insert(1, "a"), insert(2, "b")]);
    let expected = log("wxyz", &[erase(1), insert(2, "a"), insert(3, "b")]).apply("wxyz");
    assert_eq!(undo("wxyz", &logs, 0).unwrap().apply(&end), expected);
}
