//! What every merge must keep to. A breach panics.

use std::collections::BTreeMap;

use pleach_documents::{Choice, Markers, Policy, Side};
use roxmltree::ParsingOptions;

use crate::Versions;
use crate::model::UNIQUE;

/// Prints the versions if `PLEACH_SHOW` is set, for reading a finding.
pub fn show(versions: &Versions) {
    if std::env::var_os("PLEACH_SHOW").is_some() {
        eprintln!("{versions}");
    }
}

/// Checks every law.
pub fn hold(versions: &Versions) {
    show(versions);
    let [ours, theirs] = versions.sides.each_ref().map(String::as_str);
    for side in [ours, theirs] {
        assert_well_formed(versions, side, "a generated side");
    }
    if !versions.base.is_empty() {
        for (sides, changed) in [([ours, &versions.base], ours), ([&versions.base, theirs], theirs)]
        {
            assert_eq!(merge(versions, sides).as_deref(), Some(changed), "one side is unchanged");
        }
    }
    assert_eq!(merge(versions, [ours, ours]).as_deref(), Some(ours), "the sides are equal");

    let results = [[ours, theirs], [theirs, ours]].map(|sides| merge(versions, sides));
    assert_eq!(results[0].is_some(), results[1].is_some(), "clean in only one order of the sides");
    results.iter().flatten().for_each(|result| assert_carries_all_changes(versions, result));
    if results[0].is_none() {
        let inputs = versions.inputs([ours, theirs], &versions.schema.with_policy(Policy::Union));
        if let Some(union) = inputs.merge().unwrap().merged().text() {
            assert_well_formed(versions, &union, "the union");
        }
    }
}

/// An independent parser judges XML. Any text is Markdown.
pub fn assert_well_formed(versions: &Versions, text: &str, what: &str) {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    if versions.schema.name() == "xml"
        && let Err(error) = roxmltree::Document::parse_with_options(text, options)
    {
        panic!("{what} is ill-formed: {error}\n{text}");
    }
}

/// The result if it is clean. It is well-formed, or else each side throughout is.
fn merge(versions: &Versions, sides: [&str; 2]) -> Option<String> {
    let inputs = versions.inputs(sides, &versions.schema);
    let merge = inputs.merge().unwrap();
    let output = merge.write(&Markers::default()).unwrap();
    let text = str::from_utf8(&output.bytes).unwrap();
    assert_eq!(output.report.clean, output.hunks == 0, "conflicts are marked\n{text}");
    if output.report.clean {
        assert_well_formed(versions, text, "a clean result");
        return Some(text.to_owned());
    }
    for side in [Side::OURS, Side::THEIRS] {
        let taken = merge.merged().text_taking(&Choice::Side(side));
        assert_well_formed(versions, &taken, "one side of every conflict");
    }
    None
}

/// No unique word is lost or invented.
///
/// With `PLEACH_STRICT` set, none is doubled or back after a deletion either. That is no law: a
/// diff cannot always tell a word that moved from one that was deleted and typed again.
fn assert_carries_all_changes(versions: &Versions, result: &str) {
    let [ours, theirs] = &versions.sides;
    let is_strict = std::env::var_os("PLEACH_STRICT").is_some();
    let mut counts: BTreeMap<&str, [usize; 4]> = BTreeMap::new();
    for (index, text) in [&versions.base, ours, theirs, result].into_iter().enumerate() {
        for (start, _) in text.match_indices(UNIQUE) {
            let word = text.get(start..start + 3).expect("a word is cut");
            counts.entry(word).or_default()[index] += 1;
        }
    }
    for (word, [in_base, in_ours, in_theirs, in_result]) in counts {
        let fault = match (in_base, in_ours, in_theirs, in_result) {
            (0, 0, 0, _) => "an invented word",
            (0, 0..=1, 0..=1, 0) => "an added word is lost",
            (1, 1, 1, 0) => "a kept word is lost",
            _ if !is_strict => continue,
            (1, 0, 0..=1, 1..) | (1, 1, 0, 1..) => "a deleted word is back",
            (1, 1, 1, 2..) | (0, 1, 0, 2..) | (0, 0, 1, 2..) => "a word is doubled",
            _ => continue,
        };
        panic!("{fault}: {word}\n{result}");
    }
}
