//! Two sites' keystrokes on one text.

use std::ops::Range;

use pleach_core::ops::{OpLog, Step};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

const LETTERS: &str = "abcdefghijklmnopqrstuvwxyz";

/// One character typed or deleted. Its position counts in the text that the keys before it left.
#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub at: usize,
    /// `None` deletes.
    pub letter: Option<&'static str>,
}

impl Key {
    pub fn step(self) -> Step<'static> {
        match self.letter {
            Some(text) => Step::Insert { at: self.at, text },
            None => Step::Delete { range: self.at..self.at + 1, text: None },
        }
    }

    pub fn press(self, text: &mut String) {
        text.replace_range(self.taken(), self.letter.unwrap_or(""));
    }

    pub fn taken(self) -> Range<usize> {
        self.at..self.at + usize::from(self.letter.is_none())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Habit {
    /// Every key at a random place, half of them deletions, as in the experiments of ABST.
    Scattered,
    /// Runs of twenty keys on average, one in five a backspace.
    Typing,
}

#[derive(Clone, Debug)]
pub struct Workload {
    pub base: String,
    pub sides: [Vec<Key>; 2],
}

impl Workload {
    /// `count` keys a side, on a text of ten times as many characters.
    pub fn new(habit: Habit, count: usize, seed: u64) -> Self {
        let random = &mut SmallRng::seed_from_u64(seed);
        let base: String =
            (0..10 * count).map(|at| if at % 6 == 5 { " " } else { letter(random) }).collect();
        let sides = [(); 2].map(|()| keys(random, habit, base.len(), count));
        Self { base, sides }
    }

    pub fn steps(&self) -> [Vec<Step<'static>>; 2] {
        self.sides.each_ref().map(|keys| keys.iter().map(|key| key.step()).collect())
    }

    pub fn logs(&self) -> [OpLog; 2] {
        self.steps().map(|steps| OpLog::normalize(&self.base, &steps).unwrap())
    }

    /// The workloads of several paragraphs as one, on an XML document that has them all.
    pub fn joined(paragraphs: &[Self]) -> Self {
        let mut all = Self { base: "<doc>\n".to_owned(), sides: Default::default() };
        let mut starts = Vec::new();
        for paragraph in paragraphs {
            starts.push(all.base.len() + "<p>".len());
            all.base += &format!("<p>{}</p>\n", paragraph.base);
        }
        all.base += "</doc>\n";
        // From the last paragraph up, so that no key shifts a paragraph that is still to come.
        for (paragraph, start) in paragraphs.iter().zip(starts).rev() {
            for (keys, own) in all.sides.iter_mut().zip(&paragraph.sides) {
                keys.extend(own.iter().map(|key| Key { at: start + key.at, ..*key }));
            }
        }
        all
    }
}

/// The letters of `text` in order. Merges may break ties differently, and agree on this.
pub fn letters(text: &str) -> Vec<u8> {
    let mut letters = text.as_bytes().to_vec();
    letters.sort_unstable();
    letters
}

fn letter(random: &mut SmallRng) -> &'static str {
    let index = random.random_range(..LETTERS.len());
    &LETTERS[index..=index]
}

fn keys(random: &mut SmallRng, habit: Habit, mut length: usize, count: usize) -> Vec<Key> {
    let (jumps, deletes) = if habit == Habit::Scattered { (1.0, 0.5) } else { (0.05, 0.2) };
    let mut cursor = 0;
    let key = |_| {
        if cursor == 0 || random.random_bool(jumps) {
            cursor = random.random_range(1..=length);
        }
        if random.random_bool(deletes) {
            (cursor, length) = (cursor - 1, length - 1);
            Key { at: cursor, letter: None }
        } else {
            (cursor, length) = (cursor + 1, length + 1);
            Key { at: cursor - 1, letter: Some(letter(random)) }
        }
    };
    (0..count).map(key).collect()
}
