//! Ignat and Norrie: Flexible Merging of Hierarchical Documents.

use pleach_core::Unit;
use pleach_core::ops::{Part, Place, transform};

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
