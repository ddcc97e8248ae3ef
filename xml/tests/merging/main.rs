//! The engine's behaviour on XML: its laws on generated documents, and cases that pin its rules.

mod edits;
mod laws;
mod model;
mod restructuring;
mod semantics;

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

/// The seeds to try: `count` of them, times `PLEACH_TEST_SCALE` if that is set.
fn seeds(count: u64) -> std::ops::Range<u64> {
    let scale = std::env::var("PLEACH_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    0..count * scale
}
