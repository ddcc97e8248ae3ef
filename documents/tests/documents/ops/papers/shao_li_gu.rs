//! Shao, Li and Gu: A Fast Operational Transformation Algorithm (ABST).

use pleach_core::ops::{History, Part, merge_logs};
use pleach_core::{Merger, Unit};
use pleach_documents::{Schema, Source};

use crate::ops::support::*;

#[test]
fn figure_1_an_insertion_and_a_deletion_commute() {
    let start = History::new("ac").unwrap();
    let both = [
        commit(&mut start.clone(), 1, &[insert(1, "b")]),
        commit(&mut start.clone(), 2, &[erase(0)]),
    ];
    assert_eq!(in_every_order(&start, &both), "bc");
}

#[test]
fn section_3_3_sites_order_insertions_that_tie() {
    let start = History::new("ac").unwrap();
    let all = [(1, insert(1, "b")), (2, erase(0)), (3, insert(1, "d"))];
    assert_eq!(
        in_every_order(&start, &all.map(|(site, step)| commit(&mut start.clone(), site, &[step]))),
        "bdc"
    );
}

#[test]
fn section_6_alice_and_bob_end_with_pyzq() {
    let (mut alice, mut bob) = (History::new("abcd").unwrap(), History::new("abcd").unwrap());
    let first = commit(&mut alice, 1, &[insert(0, "p"), erase(4), erase(3), insert(3, "q")]);
    let second = commit(&mut bob, 2, &[erase(1), erase(1), insert(1, "x"), erase(0)]);
    assert_eq!((alice.text(), bob.text()), ("pabq", "xd"));
    let third = commit(&mut bob, 2, &[insert(1, "z"), erase(0), insert(0, "y")]);
    assert_eq!(bob.text(), "yzd");

    alice.receive([second]).unwrap();
    assert_eq!(alice.text(), "pxq");
    alice.receive([third]).unwrap();
    let transformed = bob.receive([first]).unwrap().log;
    assert_eq!(transformed, log("yzd", &[insert(0, "p"), insert(3, "q"), erase(4)]));
    assert_eq!((alice.text(), bob.text()), ("pyzq", "pyzq"));
}

/// Comparing the sites of neighbours, as Algorithm 3 does, gives `bca` or `cab` by the order.
#[test]
fn algorithm_3_a_tie_with_what_was_written_before_a_concurrent_insertion() {
    let start = History::new("").unwrap();
    let mut informed = start.clone();
    let a = commit(&mut informed, 1, &[insert(0, "a")]);
    let c = commit(&mut informed, 3, &[insert(0, "c")]);
    let b = commit(&mut start.clone(), 2, &[insert(0, "b")]);
    assert_eq!(in_every_order(&start, &[a, b, c]), "cab");
}

#[test]
fn section_9_changes_conflict_when_they_are_near() {
    let toml = "name = 'near'\n[[level]]\nname = 'sentence'\nconflict = { within = 2 }";
    let source = Source::new("near.toml", toml.as_bytes().to_vec());
    let rules =
        Schema::parse(&source, &mut |_, _| Err(std::io::ErrorKind::NotFound.into())).unwrap();
    let base = "<p>one two three four five six seven</p>";
    let change =
        |index| record(base, |it| it.set(Part::Unit(&[0], Unit::Word, index), "new").unwrap());
    for (index, conflicts) in [(2, 1), (6, 0)] {
        let outcome =
            merge_logs(&Merger::new(&rules), &xml(base), &[change(0), change(index)]).unwrap();
        assert_eq!(outcome.merged.conflicts().len(), conflicts);
    }
}
