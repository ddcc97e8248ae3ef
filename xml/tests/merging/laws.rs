//! Laws of the merge, on generated documents with several edits on each side.

use std::collections::BTreeMap;

use pleach_core::{Choice, DefaultRules, Log, Merged, Merger, Side, diff};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::model::{Generator, LAYOUTS, Layout, Node, content};
use crate::{merge, read, seeds};

/// A base and `sides` versions of it.
fn versions(generator: &mut Generator, sides: usize) -> Vec<String> {
    let base = generator.document();
    let sides: Vec<Node> = (0..sides).map(|_| generator.revise(&base, 5)).collect();
    let is_reformatted = generator.rng.random_bool(0.3);
    let mut layout = || {
        if is_reformatted { *LAYOUTS.choose(&mut generator.rng).unwrap() } else { Layout::Spaces }
    };
    [&base].into_iter().chain(&sides).map(|version| version.write(layout())).collect()
}

fn merge_all(versions: &[String]) -> Merged {
    merge(&versions[0], &versions[1..].iter().map(String::as_str).collect::<Vec<_>>())
}

/// How often each of the generator's unique words stands in `text`.
fn unique_words(text: &str) -> BTreeMap<&str, usize> {
    let mut counts = BTreeMap::new();
    let words = text.split(|sign: char| !sign.is_alphabetic()).filter(|word| word.starts_with('q'));
    words.for_each(|word| *counts.entry(word).or_default() += 1);
    counts
}

/// Checks every seed, and fails with the smallest input that breaks `law`.
fn holds(count: u64, sides: usize, law: impl Fn(&mut Generator, &[String]) -> Result<(), String>) {
    let broken = seeds(count).filter_map(|seed| {
        let mut generator = Generator::new(seed);
        let versions = versions(&mut generator, sides);
        let why = law(&mut generator, &versions).err()?;
        Some((versions.concat().len(), seed, versions.concat(), why))
    });
    let broken: Vec<_> = broken.collect();
    if let Some((_, seed, versions, why)) = broken.iter().min() {
        panic!("{} seeds fail; seed {seed}:\n{versions}{why}", broken.len());
    }
}

fn require(condition: bool, why: impl FnOnce() -> String) -> Result<(), String> {
    if condition { Ok(()) } else { Err(why()) }
}

#[test]
fn an_unchanged_or_equal_side_changes_nothing() {
    holds(75, 1, |_, versions| {
        let (base, side) = (versions[0].as_str(), versions[1].as_str());
        [[base, side], [side, base], [side, side]].iter().try_for_each(|sides| {
            let merged = merge(base, sides);
            require(merged.text().as_deref() == Some(side), || format!("{merged:?}"))
        })
    });
}

/// The other side adds an attribute to every element, so that the log is applied run by run.
#[test]
fn applying_a_log_gives_its_side() {
    holds(150, 1, |_, versions| {
        let marked = versions[0].replace("<doc", "<doc marked='1'");
        let merged = merge(&versions[0], &[&versions[1], &marked]);
        let expected = versions[1].replace("<doc", "<doc marked='1'");
        require(merged.text().as_deref() == Some(&expected), || format!("{merged:?}"))
    });
}

#[test]
fn kept_bytes_are_the_same_bytes_and_give_the_log_back() {
    holds(100, 1, |_, versions| {
        let marked = versions[0].replace("<doc", "<doc marked='1'");
        let (base, side) = (read(&versions[0]), read(&versions[1]));
        let kept = diff(&base, &side, &DefaultRules).kept();
        let mut used = vec![false; versions[0].len()];
        for it in &kept {
            let is_same = versions[0][it.old..][..it.length] == versions[1][it.new..][..it.length];
            require(is_same && !used[it.old..][..it.length].contains(&true), || format!("{it:?}"))?;
            used[it.old..][..it.length].fill(true);
        }
        let logs = [
            Log::recorded(&base, &side, &kept, &DefaultRules),
            diff(&base, &read(&marked), &DefaultRules),
        ];
        let merged = Merger::new(&DefaultRules).merge_logs(&base, &logs);
        let expected = versions[1].replace("<doc", "<doc marked='1'");
        require(merged.text().as_deref() == Some(&expected), || format!("{merged:?}"))
    });
}

#[test]
fn the_same_edits_in_another_layout_apply_once() {
    holds(100, 0, |generator, _| {
        let base = generator.document();
        let side = generator.revise(&base, 4);
        let texts =
            [base.write(Layout::Spaces), side.write(Layout::Spaces), side.write(Layout::Wrapped)];
        let merged = merge_all(&texts);
        let is_once = merged.text().is_none_or(|text| content(&text) == content(&texts[1]));
        require(is_once, || format!("{}{merged:?}", texts.concat()))
    });
}

#[test]
fn swapping_the_sides_finds_the_same_conflicts() {
    holds(250, 2, |_, versions| {
        let swapped = [versions[0].clone(), versions[2].clone(), versions[1].clone()];
        let (one, other) = (merge_all(versions), merge_all(&swapped));
        let ids = |merged: &Merged| {
            merged.conflicts().iter().map(|it| it.id).collect::<std::collections::BTreeSet<_>>()
        };
        require(ids(&one) == ids(&other), || {
            format!("{:#?}\n{:#?}", one.conflicts(), other.conflicts())
        })
    });
}

#[test]
fn a_clean_result_has_each_addition_once_and_no_deleted_word() {
    for sides in [2, 3] {
        holds(200, sides, |_, versions| {
            let merged = merge_all(versions);
            let Some(text) = merged.text() else { return Ok(()) };
            content(&text);
            let all: Vec<_> = versions.iter().map(|version| unique_words(version)).collect();
            let stays = |word: &&str| {
                !all[0].contains_key(word) || all.iter().all(|it| it.contains_key(word))
            };
            let expected =
                all.iter().flat_map(|it| it.keys().copied()).filter(stays).map(|word| (word, 1));
            require(unique_words(&text) == expected.collect(), || format!("gave\n{text}"))
        });
    }
}

#[test]
fn any_choices_give_a_well_formed_document_that_loses_no_shared_word() {
    holds(250, 2, |generator, versions| {
        let mut merged = merge_all(versions);
        let choices = [Choice::Side(Side::OURS), Choice::Side(Side::THEIRS), Choice::Base];
        let ids: Vec<_> = merged.conflicts().iter().map(|conflict| conflict.id).collect();
        let all: Vec<_> = versions.iter().map(|version| unique_words(version)).collect();
        for round in 0..6 {
            for &id in &ids {
                let choice = choices.get(round).or(choices.choose(&mut generator.rng));
                merged.choose(id, choice.cloned()).unwrap();
            }
            let text = merged.text().unwrap();
            let why = || format!("gave\n{text}{:#?}", merged.conflicts());
            require(roxmltree::Document::parse(&text).is_ok(), why)?;
            let words = unique_words(&text);
            let mut shared =
                all[0].keys().filter(|word| all.iter().all(|it| it.contains_key(*word)));
            require(shared.all(|word| words.contains_key(word)), why)?;
        }
        Ok(())
    });
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let mut generator = Generator::new(1);
    let parts: Vec<Vec<String>> = (0..40).map(|_| versions(&mut generator, 2)).collect();
    let filler = format!("<pad>{}</pad>", "padding ".repeat(2000));
    let versions: Vec<String> = (0..3)
        .map(|version| {
            let numbered = parts
                .iter()
                .enumerate()
                .map(|(at, part)| format!("<part id='{at}'>{filler}{}</part>", part[version]));
            format!("<all>{}</all>", numbered.collect::<String>())
        })
        .collect();
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        format!("{:?}", pool.install(|| merge_all(&versions)))
    };
    assert!(on(1) == on(8));
}
