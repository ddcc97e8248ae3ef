//! Short ways to write logs, and random edits of lists and trees.

use std::ops::Range;

use pleach_core::ops::{Base, History, OpLog, Part, Place, Recorder, Site, Step, Transaction};
use pleach_core::{Document, Kind};
use pleach_xml::Xml;
use rand::Rng;
use rand::rngs::SmallRng;

pub static XML: Xml = Xml::new();

pub fn xml(text: &str) -> Document<'_> {
    Document::read(&XML, text).unwrap()
}

pub fn tree(text: &str) -> Base<'_, 'static> {
    Base::tree(text, &XML)
}

pub fn insert(at: usize, text: &str) -> Step<'_> {
    Step::Insert { at, text }
}

pub fn delete<'t>(range: Range<usize>) -> Step<'t> {
    Step::Delete { range, text: None }
}

/// Deletes the one byte at `at`.
pub fn erase<'t>(at: usize) -> Step<'t> {
    delete(at..at + 1)
}

pub fn shift<'t>(from: Range<usize>, at: usize) -> Step<'t> {
    Step::Move { at, from }
}

pub fn log(base: &str, steps: &[Step<'_>]) -> OpLog {
    OpLog::normalize(base, steps).unwrap()
}

/// The log of what `edit` does to the XML `base`.
pub fn record(base: &str, edit: impl FnOnce(&mut Recorder<'_>)) -> OpLog {
    let mut recorder = Recorder::new(&xml(base));
    edit(&mut recorder);
    recorder.log().unwrap()
}

pub fn commit(history: &mut History<'_>, site: u64, steps: &[Step<'_>]) -> Transaction {
    history.commit(Site(site), &log(history.text(), steps)).unwrap()
}

/// The text that `transactions` give, after checking that every order of arrival gives it.
#[track_caller]
pub fn in_every_order(start: &History<'_>, transactions: &[Transaction]) -> String {
    let mut texts = (0..transactions.len()).map(|first| {
        let (mut history, mut rest) = (start.clone(), transactions.to_vec());
        history.receive([rest.remove(first)]).unwrap();
        in_every_order(&history, &rest)
    });
    let text = texts.next().unwrap_or_else(|| start.text().to_owned());
    texts.for_each(|other| assert_eq!(other, text));
    text
}

pub fn pick<'a, T>(random: &mut SmallRng, choices: &'a [T]) -> &'a T {
    &choices[random.random_range(..choices.len())]
}

/// Up to `most` random steps on `base`, and the text that they give when made one by one.
pub fn random_steps(
    random: &mut SmallRng,
    base: &str,
    most: usize,
    with_moves: bool,
) -> (Vec<Step<'static>>, String) {
    let mut text = base.to_owned();
    let mut steps = Vec::new();
    for _ in 0..random.random_range(0..=most) {
        let places: Vec<usize> = (0..=text.len()).filter(|at| text.is_char_boundary(*at)).collect();
        let first = random.random_range(..places.len());
        let last = (first + random.random_range(1..6)).min(places.len() - 1);
        let (range, at) = (places[first]..places[last], *pick(random, &places));
        match random.random_range(0..if with_moves { 7 } else { 5 }) {
            0..3 => {
                let new = *pick(random, &["x", "yz", "é", "語", "UVW", "\n"]);
                text.insert_str(at, new);
                steps.push(insert(at, new));
            }
            3..5 => {
                text.replace_range(range.clone(), "");
                steps.push(delete(range));
            }
            _ if range.start < at && at < range.end => {}
            _ => {
                let moved: String = text.drain(range.clone()).collect();
                text.insert_str(if at <= range.start { at } else { at - range.len() }, &moved);
                steps.push(shift(range, at));
            }
        }
    }
    (steps, text)
}

pub fn random_log(random: &mut SmallRng, base: &str, with_moves: bool) -> OpLog {
    log(base, &random_steps(random, base, 6, with_moves).0)
}

/// The paths of the elements, the root element first.
pub fn elements(document: &Document<'_>) -> Vec<Vec<usize>> {
    let elements = document.nodes().filter(|node| node.kind() == Kind::Branch);
    let path = |node: pleach_core::Node<'_>| {
        let upwards = std::iter::once(node).chain(node.ancestors());
        let indices = upwards.map_while(|it| it.parent()?.children().position(|child| child == it));
        indices.collect::<Vec<_>>().into_iter().rev().collect()
    };
    elements.map(path).collect()
}

/// Which edits [`random_tree_log`] makes.
#[derive(Clone, Copy, PartialEq)]
pub enum Edits {
    /// Those that take no element away.
    Keeping,
    All,
}

/// A few random edits of the XML `base`. What they add is called after `name`.
pub fn random_tree_log(random: &mut SmallRng, base: &str, name: &str, edits: Edits) -> OpLog {
    record(base, |editor| {
        for count in 0..random.random_range(1..4) {
            let paths = elements(&editor.document().unwrap());
            let (path, other) = (&pick(random, &paths)[..], &pick(random, &paths)[..]);
            let place = match random.random_range(0..4) {
                0 => Place::Before(Part::Node(other)),
                1 => Place::After(Part::Node(other)),
                2 => Place::Before(Part::Content(other)),
                _ => Place::After(Part::Content(other)),
            };
            let id = format!("{name}n{count}");
            // An edit that does not apply, such as a move into itself, is refused and skipped.
            let _ = match random.random_range(0..if edits == Edits::All { 16 } else { 8 }) {
                0..2 => editor.insert(place, &format!("<e id='{id}'>t</e>")),
                2..6 => editor.move_to(Part::Node(path), place),
                6 => editor.insert(place, "w"),
                7 => editor
                    .set(Part::Field(path, "v"), &id)
                    .or_else(|_| editor.insert(Place::Fields(path), &format!(" v='{id}'"))),
                8 => editor.delete(Part::Node(path)),
                9 => editor.delete(Part::Field(path, "v")),
                10 => editor.set(Part::Name(path), &id),
                11 => editor.wrap(Part::Content(path), "<w>", "</w>"),
                12 => editor.wrap(Part::Node(path), "<w>", "</w>"),
                13 => editor.unwrap(path),
                14 => editor.split(place),
                _ => editor.join(path),
            };
        }
    })
}
