//! Ignat and Norrie: Flexible Merging of Hierarchical Documents.

use pleach_core::ops::{Part, Place, merge_logs, transform};
use pleach_core::{Merger, Policy, Unit};
use pleach_documents::Schema;

use crate::ops::support::*;

fn word(index: usize) -> Part<'static> {
    Part::Unit(&[0], Unit::Word, index)
}

#[test]
fn figure_1_inclusion() {
    let base = "<p>We present the merge.</p>";
    let first = record(base, |it| it.insert(Place::After(word(3)), " procedure").unwrap());
    let second = record(base, |it| it.insert(Place::Before(word(1)), "next ").unwrap());
    let included = transform(tree(base), &first, &second).unwrap().0;
    let text = included.apply(&second.apply(base).unwrap()).unwrap();
    assert_eq!(text, "<p>We next present the merge procedure.</p>");
}

#[test]
fn figure_2_exclusion() {
    let base = "<p>Our proposed approach was implemented.</p>";
    let both = record(base, |editor| {
        editor.delete(word(1)).unwrap();
        editor.insert(Place::Before(word(3)), "successfully ").unwrap();
    });
    let text = both.without(base, 0).unwrap().apply(base).unwrap();
    assert_eq!(text, "<p>Our proposed approach was successfully implemented.</p>");
}

/// Two users change one word, and the local one wins; the rest of their work merges.
#[test]
fn figure_4_applie_recursively() {
    let base = "<p>Our algorithm applie a linear merging procedure.</p>";
    let remote = record(base, |editor| {
        editor.insert(Place::After(word(2)), "d").unwrap();
        editor.insert(Place::Before(word(3)), "recursively ").unwrap();
    });
    let local = record(base, |editor| {
        let sentence = " The approach offers an increased efficiency.";
        editor.insert(Place::After(Part::Unit(&[0], Unit::Sentence, 0)), sentence).unwrap();
        editor.insert(Place::After(word(2)), "s").unwrap();
    });
    let rules = Schema::builtin("xml").unwrap().with_policy(Policy::Ours);
    let outcome = merge_logs(&Merger::new(&rules), &xml(base), &[local, remote]).unwrap();
    let merged = "<p>Our algorithm applies recursively a linear merging procedure. \
                  The approach offers an increased efficiency.</p>";
    assert_eq!(outcome.merged.text().unwrap(), merged);
    assert_eq!(outcome.merged.conflicts().len(), 1);
    let for_repository = &outcome.catch_up(&xml(base), &rules).unwrap()[1];
    assert_eq!(for_repository.apply(&outcome.sides[1]).unwrap(), merged);
}

#[test]
fn conflict_definition_the_working_unit_decides_what_conflicts() {
    let base = "<p>Our algorithm applies a procedure. It is quick.</p>";
    let logs = [(0, "The"), (4, "merge")]
        .map(|(index, new)| record(base, |it| it.set(word(index), new).unwrap()));
    for (unit, conflicts) in [("word", 0), ("sentence", 1)] {
        let rules = Schema::builtin("xml").unwrap().with_unit(unit).unwrap();
        let outcome = merge_logs(&Merger::new(&rules), &xml(base), &logs).unwrap();
        assert_eq!(outcome.merged.conflicts().len(), conflicts);
    }
}
