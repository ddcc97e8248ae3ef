//! The engine's behaviour on XML: its laws on generated documents, and cases that pin its rules.

mod edits;
mod expect;
mod laws;
mod model;
mod restructuring;
mod semantics;
mod ties;

use pleach_core::{DefaultRules, Document, Merged};
use pleach_xml::Xml;

static XML: Xml = Xml::new();

fn read(text: &str) -> Document<'_> {
    match text {
        "" => Document::empty(&XML),
        _ => Document::read(&XML, text).unwrap_or_else(|error| panic!("{error} in {text}")),
    }
}

fn merge(base: &str, sides: &[&str]) -> Merged {
    let sides: Vec<_> = sides.iter().map(|side| read(side)).collect();
    pleach_core::merge(&read(base), &sides, &DefaultRules)
}

/// The seeds to try: `count` of them, unless `PLEACH_SEEDS` gives a number or a range `A..B`.
fn seeds(count: u64) -> std::ops::Range<u64> {
    let Ok(wanted) = std::env::var("PLEACH_SEEDS") else { return 0..count };
    let (start, end) = wanted.split_once("..").unwrap_or(("0", &wanted));
    start.parse().unwrap()..end.parse().unwrap()
}
