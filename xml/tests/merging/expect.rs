//! What a small merge must give, with its sides in either order.

use pleach_core::{Choice, ConflictKind, Side};

use crate::merge;
use crate::model::content;

/// The merge is `expected`, and is clean with the sides swapped too.
#[track_caller]
pub fn merges(base: &str, ours: &str, theirs: &str, expected: &str) {
    let merged = merge(base, &[ours, theirs]);
    assert_eq!(merged.text().as_deref(), Some(expected), "{:#?}", merged.conflicts());
    assert!(merge(base, &[theirs, ours]).is_clean());
}

/// The merge has one conflict, of `kind`, in either order, and each side of it is well-formed.
#[track_caller]
pub fn conflicts(base: &str, ours: &str, theirs: &str, kind: ConflictKind) {
    for merged in [merge(base, &[ours, theirs]), merge(base, &[theirs, ours])] {
        let kinds: Vec<_> = merged.conflicts().iter().map(|conflict| conflict.kind).collect();
        assert_eq!(kinds, [kind], "{merged:#?}");
        content(&merged.text_taking(&Choice::Side(Side::OURS)));
        content(&merged.text_taking(&Choice::Side(Side::THEIRS)));
    }
}

/// A list with one keyed element for each of the letters.
pub fn order(ids: &str) -> String {
    format!("<r>{}</r>", ids.chars().map(|id| format!("<e id='{id}'/>")).collect::<String>())
}
