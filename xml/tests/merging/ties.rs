//! The order of the sides breaks ties, but does not decide whether a merge is clean.

use pleach_core::ConflictKind;

use crate::expect::{conflicts, merges, order};

#[test]
fn reorders_merge_if_either_way_of_breaking_their_tie_suits_both() {
    let [base, one, other, both] = ["abc", "acb", "bca", "cba"].map(order);
    merges(&base, &one, &other, &both);
    merges(&base, &other, &one, &both);
}

#[test]
fn the_xml_declaration_comes_before_what_another_side_adds_to_the_prolog() {
    let (doctype, declared) =
        ("<!DOCTYPE doc>\n<doc/>", "<?xml version='1.0'?>\n<!-- a -->\n<doc/>");
    let both = "<?xml version='1.0'?>\n<!DOCTYPE doc>\n<!-- a -->\n<doc/>";
    merges("<doc/>", doctype, declared, both);
    merges("<doc/>", declared, doctype, both);
}

#[test]
fn wraps_that_nest_in_only_one_order_of_the_sides_conflict() {
    let (first, second) = ("<p>Drain the tank.</p>", "<p>Check the seals.</p>");
    conflicts(
        &format!("<r>{first}{second}<z/></r>"),
        &format!("<r><item>{first}</item>{second}<z/></r>"),
        &format!("<r><list><step>{first}</step>{second}</list><z/></r>"),
        ConflictKind::Structure,
    );
}
