//! Imine, Molli, Oster and Rusinowitch: Towards Synchronizing Linear Collaborative Objects.

use pleach_core::ops::check::Transformation;
use pleach_core::ops::{History, Step, transform};

use crate::ops::flawed::Edit::{self, Del, Ins};
use crate::ops::flawed::Function;
use crate::ops::support::*;

/// The text that concurrent sites, each with its steps, reach in every order.
fn concurrently(base: &str, sites: &[&[Step<'_>]]) -> String {
    let start = History::new(base).unwrap();
    let mut transactions = Vec::new();
    for (site, steps) in (1..).zip(sites) {
        let mut history = start.clone();
        transactions.extend(steps.chunks(1).map(|step| commit(&mut history, site, step)));
    }
    in_every_order(&start, &transactions)
}

/// The text that `function` reaches when it takes the sites' sequences in the order given.
fn by_function(function: Function, base: &str, sites: &[&[Edit]]) -> String {
    let mut done: Vec<Edit> = Vec::new();
    for site in sites {
        let mut concurrent = done.clone();
        for mut edit in site.iter().cloned() {
            for other in &mut concurrent {
                (edit, *other) =
                    (function.transform(&edit, other), function.transform(other, &edit));
            }
            done.push(edit);
        }
    }
    done.iter().fold(base.to_owned(), |text, edit| function.apply(&text, edit).unwrap())
}

#[test]
fn figure_2_efecte_becomes_effect() {
    let (first, second) = (log("efecte", &[insert(1, "f")]), log("efecte", &[erase(5)]));
    let (first, second) = transform("efecte", &first, &second).unwrap();
    assert_eq!(second, log("effecte", &[erase(6)]));
    assert_eq!(first, log("efect", &[insert(1, "f")]));
}

#[test]
fn figure_4_the_c1_puzzle() {
    let (one, two) = ([Ins(1, 'x', vec![1])], [Del(1)]);
    assert_eq!(by_function(Function::EllisGibbs, "abc", &[&one, &two]), "axc");
    assert_eq!(by_function(Function::EllisGibbs, "abc", &[&two, &one]), "xac");
    assert_eq!(concurrently("abc", &[&[insert(1, "x")], &[erase(1)]]), "axc");
}

#[test]
fn figures_5_and_7_the_c2_puzzle() {
    let (one, two, three) = ([Ins(3, 'x', vec![1])], [Del(2)], [Ins(2, 'y', vec![3])]);
    let corrected = Function::EllisGibbsCorrected;
    assert_eq!(by_function(corrected, "core", &[&two, &three, &one]), "coxye");
    assert_eq!(by_function(corrected, "core", &[&three, &two, &one]), "coyxe");
    let (one, three) = ([Ins(3, 'x', vec![])], [Ins(2, 'y', vec![])]);
    assert_eq!(by_function(Function::PositionWords, "core", &[&two, &three, &one]), "coyxe");
    assert_eq!(concurrently("core", &[&[insert(3, "x")], &[erase(2)], &[insert(2, "y")]]), "coyxe");
}

#[test]
fn figure_6_position_words_diverge_on_a_history_of_two_operations() {
    let (a, b, c) = ([Ins(0, 'x', vec![]), Ins(1, 'u', vec![])], [Ins(0, 'y', vec![])], [Del(0)]);
    assert_eq!(by_function(Function::PositionWords, "a", &[&a, &b, &c]), "xuy");
    assert_eq!(by_function(Function::PositionWords, "a", &[&c, &a, &b]), "xyu");
    assert_eq!(
        concurrently("a", &[&[insert(0, "x"), insert(1, "u")], &[insert(0, "y")], &[erase(0)]]),
        "xuy"
    );
}

#[test]
fn section_6_the_puzzle_for_li_and_li() {
    assert_eq!(concurrently("abc", &[&[insert(2, "x")], &[insert(1, "z")], &[erase(1)]]), "azxc");
}
