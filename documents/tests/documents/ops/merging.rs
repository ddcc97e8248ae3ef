//! Recorded logs under the engine's rules and policies, and logs that the engine finds.

use pleach_core::ops::{History, OpLog, Operation, Part, Place, Site, merge_logs};
use pleach_core::{Choice, ConflictKind, DefaultRules, Merger, Policy, Side};
use pleach_documents::Schema;
use rand::SeedableRng;
use rand::rngs::SmallRng;

use super::support::*;

const BASE: &str =
    "<r><a id='a'>one <b id='b'>two</b></a> <c id='c' v='1'>three</c> <d id='d'></d></r>";

#[test]
fn every_side_catches_up_with_the_merged_document() {
    let base = xml(BASE);
    for (seed, policy) in (0..150).zip([Policy::Mark, Policy::Ours, Policy::Theirs].iter().cycle())
    {
        let random = &mut SmallRng::seed_from_u64(seed);
        let rules = Schema::builtin("xml").unwrap().with_policy(policy.clone());
        let logs = ["x", "y", "z"].map(|name| random_tree_log(random, BASE, name, Edits::All));
        let outcome = merge_logs(&Merger::new(&rules), &base, &logs).unwrap();
        let merged = outcome.merged.text_taking(&Choice::Base);
        let catch_up = outcome.catch_up(&base, &rules);
        for (log, catch_up) in logs
            .iter()
            .zip(catch_up.unwrap_or_else(|it| panic!("{it}: {merged} from {:?}", outcome.sides)))
        {
            assert_eq!(log.compose(&catch_up).unwrap().apply(BASE).unwrap(), merged, "seed {seed}");
        }
    }
}

#[test]
fn one_recorded_log_merges_to_its_own_result_and_a_diff_finds_an_exact_log() {
    let base = xml(BASE);
    for seed in 0..300 {
        let log = random_tree_log(&mut SmallRng::seed_from_u64(seed), BASE, "x", Edits::All);
        let side = log.apply(BASE).unwrap();
        let outcome = merge_logs(&Merger::new(&DefaultRules), &base, &[OpLog::empty(BASE), log]);
        assert_eq!(outcome.unwrap().merged.text().unwrap(), side, "seed {seed}");
        let found = OpLog::diff(&base, &xml(&side), &DefaultRules).unwrap();
        assert_eq!(found.apply(BASE).unwrap(), side, "seed {seed}");
    }
}

#[test]
fn a_recording_knows_which_of_two_equal_nodes_was_meant() {
    let base = "<r><i>same</i><i>same</i></r>";
    let edit = record(base, |it| it.insert(Place::Fields(&[0, 0]), " k='v'").unwrap());
    let [first, second] = [0, 1].map(|index| {
        let deletion = record(base, |it| it.delete(Part::Node(&[0, index])).unwrap());
        merge_logs(&Merger::new(&DefaultRules), &xml(base), &[deletion, edit.clone()])
            .unwrap()
            .merged
    });
    assert_eq!(first.conflicts()[0].kind, ConflictKind::DeleteEdit);
    assert_eq!(second.text().unwrap(), "<r><i k='v'>same</i></r>");
}

#[test]
fn a_catch_up_log_inverts_what_lost_and_nothing_else() {
    let base = "<a x='1' y='1'/>";
    let ours = record(base, |it| it.set(Part::Field(&[0], "x"), "2").unwrap());
    let theirs = record(base, |it| {
        ["x", "y"].iter().for_each(|name| it.set(Part::Field(&[0], name), "3").unwrap())
    });
    let mut outcome = merge_logs(&Merger::new(&DefaultRules), &xml(base), &[ours, theirs]).unwrap();
    let conflict = outcome.merged.conflicts()[0].id;
    outcome.merged.choose(conflict, Some(Choice::Side(Side::OURS))).unwrap();
    let expected = [
        log("<a x='2' y='1'/>", &[erase(12), insert(12, "3")]),
        log("<a x='3' y='3'/>", &[erase(6), insert(6, "2")]),
    ];
    assert_eq!(outcome.catch_up(&xml(base), &DefaultRules).unwrap(), expected);
}

#[test]
fn a_diff_keeps_moves_and_renames_so_that_a_history_carries_edits_along() {
    let base = "<r><a id='a'><p>some words here</p></a><b id='b'>old</b></r>";
    let sides = [
        "<r><a id='a'></a><s id='b'>old<p>some words here</p></s></r>",
        "<r><a id='a'><p>some more words here</p></a><b id='b'>old<n/></b></r>",
    ];
    let logs = sides.map(|side| OpLog::diff(&xml(base), &xml(side), &DefaultRules).unwrap());
    assert!(logs[0].operations().any(
        |it| matches!(it, Operation::Move { from, .. } if base[from.clone()].starts_with("<p>"))
    ));
    let start = History::new(tree(base)).unwrap();
    let both =
        [1, 2].map(|site| start.clone().commit(Site(site), &logs[site as usize - 1]).unwrap());
    let merged = "<r><a id='a'></a><s id='b'>old<p>some more words here</p><n/></s></r>";
    assert_eq!(in_every_order(&start, &both), merged);
}

#[test]
fn each_operation_is_filed_in_the_log_of_its_node() {
    let log = record(BASE, |editor| {
        editor.delete(Part::Node(&[0, 2])).unwrap();
        editor.set(Part::Field(&[0, 1], "v"), "2").unwrap();
        editor.move_to(Part::Node(&[0, 0, 0]), Place::After(Part::Content(&[0, 1]))).unwrap();
    });
    let nodes = log.by_node(&xml(BASE), &DefaultRules).unwrap();
    let counts: Vec<_> = nodes.iter().map(|node| (&*node.path, node.operations.len())).collect();
    assert_eq!(counts, [("/r/c[c]", 3), ("/r", 1)]);
}
