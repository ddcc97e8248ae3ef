//! Published transformation functions that do not converge, for the checker to catch.

use pleach_core::ops::check::{Author, Transformation};

#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    /// A position, a character, and what breaks ties: a priority, or a word of earlier positions.
    Ins(isize, char, Vec<isize>),
    Del(isize),
    Nop,
}

use Edit::{Del, Ins, Nop};

#[derive(Clone, Copy, PartialEq)]
pub enum Function {
    /// Imine et al., Fig. 3.
    EllisGibbs,
    /// The same with the correction of their section 3.1.
    EllisGibbsCorrected,
    /// Imine et al., Fig. 6.
    PositionWords,
}

impl Transformation for Function {
    type State = String;
    type Operation = Edit;

    fn states(&self, size: usize) -> Vec<String> {
        vec![('a'..).take(size).collect()]
    }

    fn operations(&self, state: &String, author: Author) -> Vec<Edit> {
        let priority = (*self != Self::PositionWords).then_some(author.site as isize);
        // The order of the characters breaks ties, so both orders are tried.
        let letters = [b'p' + author.turn as u8, b'z' - author.turn as u8].map(char::from);
        let inserts = (0..=state.len() as isize)
            .flat_map(|at| letters.map(|letter| Ins(at, letter, priority.into_iter().collect())));
        inserts.chain((0..state.len() as isize).map(Del)).collect()
    }

    fn apply(&self, state: &String, operation: &Edit) -> Option<String> {
        let split = |at: &isize| state.split_at_checked(usize::try_from(*at).ok()?);
        match operation {
            Ins(at, letter, _) => split(at).map(|(left, right)| format!("{left}{letter}{right}")),
            Del(at) => split(at).and_then(|(left, right)| Some([left, right.get(1..)?].concat())),
            Nop => Some(state.clone()),
        }
    }

    fn transform(&self, operation: &Edit, other: &Edit) -> Edit {
        match (operation, other) {
            (Del(at), Del(other)) if at == other => Nop,
            (Del(at), Del(other)) => Del(at - isize::from(at > other)),
            (Del(at), Ins(other, ..)) => Del(at + isize::from(at >= other)),
            (Ins(at, letter, word), _) if *self == Self::PositionWords => {
                by_position_words(*at, *letter, word, other)
            }
            (Ins(at, letter, priority), Del(other)) => {
                let stays = at < other || at == other && *self == Self::EllisGibbsCorrected;
                Ins(at - isize::from(!stays), *letter, priority.clone())
            }
            (Ins(at, letter, _), Ins(other, same, _)) if at == other && letter == same => Nop,
            (Ins(at, letter, priority), Ins(other, _, rival)) => {
                Ins(at + isize::from((at, priority) > (other, rival)), *letter, priority.clone())
            }
            (Nop, _) | (_, Nop) => operation.clone(),
        }
    }

    /// The paper's weaker condition C2' compares only the ends of two words.
    fn equivalent(&self, one: &Edit, other: &Edit) -> bool {
        match (one, other) {
            (Ins(at, letter, word), Ins(other, same, rival)) => {
                (at, letter, word.last().unwrap_or(at))
                    == (other, same, rival.last().unwrap_or(other))
            }
            _ => one == other,
        }
    }
}

fn by_position_words(at: isize, letter: char, word: &[isize], other: &Edit) -> Edit {
    let pushed = [&[at], word].concat();
    match other {
        Ins(other, rival, earlier) => {
            match (&pushed, letter).cmp(&(&[&[*other], &earlier[..]].concat(), *rival)) {
                std::cmp::Ordering::Less => Ins(at, letter, word.to_vec()),
                std::cmp::Ordering::Greater => Ins(at + 1, letter, pushed),
                std::cmp::Ordering::Equal => Nop,
            }
        }
        Del(other) if at >= *other => Ins(at - isize::from(at > *other), letter, pushed),
        _ => Ins(at, letter, word.to_vec()),
    }
}
