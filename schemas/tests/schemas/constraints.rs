//! What breaks a schema's keys and constraints, in one document and in a merge.

use pleach_core::Rules;

use crate::{causes, schema, xml};

const SCHEMA: &str = r##"
level = [
  { name = "part", match = "part", key = ["@n"], required = ["title"], sequence = ["title", "p | ul"] },
  { name = "title", match = "title", occurs = "once" },
  { name = "id", match = "@id", unique = true },
  { name = "links", match = "@to", text = "tokens", refers-to = "id" },
  { name = "see", match = "see", refers-to = "part", reference-form = "#{}" },
  { name = "far", match = "@far", refers-to = "id", external = true },
]"##;

#[test]
fn a_document_is_checked_for_every_sort_of_breach() {
    let schema = schema(SCHEMA);
    let sound = "<r><part n='1' id='a'><title/><ul/><x/><p to='a b' far='z'/></part>\
                 <see id='b'>#1</see><see>elsewhere</see></r>";
    assert_eq!(causes(&schema, sound), [""; 0]);
    let broken = "<r><part n='1' id='a'/><part n='1' id='a'><p to='a b'/><title/><title/></part>\
                  <see>#2</see></r>";
    assert_eq!(
        causes(&schema, broken),
        [
            "`r/part[1]` lacks its required `title`",
            "`r` has a second `part` with the key `1`",
            "the id `a` must be unique, but is used again",
            "a reference names the id `b`, which is not there",
            "in `r/part[1]`, `title` must come before `p`",
            "`r/part[1]` has a second `title`, but may have only one",
            "a reference names the part `2`, which is not there",
        ]
    );
}

#[test]
fn a_breach_points_at_what_the_base_provided() {
    let base = "<r><part n='1'><title>T</title></part><x id='a'/></r>";
    let merged = "<r><part n='1'></part><y far='a'/><y far='z'/></r>";
    let breaches = schema(SCHEMA).breaches(&xml(merged), &xml(base));
    let texts: Vec<_> = breaches
        .iter()
        .map(|it| (&merged[it.places[0].clone()], &base[it.providers[0].clone()]))
        .collect();
    assert_eq!(texts, [("<part n='1'>", "<title>T</title>"), ("far='a'", "id='a'")]);
}

#[test]
fn keys_and_single_children_cost_a_merge_no_second_reading() {
    assert!(schema(SCHEMA).has_constraints());
    assert!(
        !schema("level = [{ name = 'a', match = 'a', key = ['.'], occurs = 'once' }]")
            .has_constraints()
    );
}
