//! Conflicts and changes as people see them, for any medium.

mod outline;
mod passage;
mod review;
mod surroundings;
mod words;

use pleach_core::{Choice, Document, Side};

pub use outline::OutlineRow;
pub use passage::{Passage, Role, Run, Style};
pub use review::{Edit, Review};

use crate::draft::Draft;
use crate::grammar::Grammar;
use crate::resolution::Resolution;
use passage::Quote;
use surroundings::Surroundings;

/// Shows a [`Resolution`] as it is now. Making one reads the document, so keep it for a while.
pub struct Viewer<'r> {
    draft: &'r Draft,
    grammar: Option<&'r Grammar<'r>>,
    /// The draft with ours in every hole, if that can be read.
    document: Option<Document<'r>>,
}

impl Resolution<'_> {
    /// A view of the conflicts and their surroundings.
    pub fn viewer(&self) -> Viewer<'_> {
        let grammar = self.grammar.as_ref();
        let document = grammar.and_then(|grammar| grammar.read(&self.draft.ours.text));
        Viewer { draft: &self.draft, grammar, document }
    }
}

impl Viewer<'_> {
    /// What `choice` gives at each place of a case, amid the text around it. The words that
    /// differ from the base are marked, and in the base those that a side changed.
    pub fn passages(&self, case: usize, choice: &Choice) -> Vec<Passage> {
        self.draft.cases[case].holes.iter().map(|&hole| self.passage(hole, choice)).collect()
    }

    /// The conflicts, under the headings or nodes that they stand in.
    pub fn outline(&self) -> Vec<OutlineRow> {
        outline::rows(self.draft, self.document.as_ref().zip(self.grammar.map(|it| it.schema)))
    }

    fn passage(&self, index: usize, choice: &Choice) -> Passage {
        let (ours, hole) = (&self.draft.ours, &self.draft.holes[index]);
        let is_xml = self.grammar.is_some_and(|grammar| grammar.is_xml);
        let range = ours.ranges[index].clone();
        let mut around =
            Surroundings::of(&ours.text, self.document.as_ref(), range.clone(), is_xml);

        // The context ends before any neighbouring hole that it cannot hold whole.
        let holes = ours.holes_within(&around.range);
        let holes = holes.start.min(index)..holes.end.max(index + 1);
        let first = holes.start.checked_sub(1).map_or(0, |it| ours.ranges[it].end);
        let last = ours.ranges.get(holes.end).map_or(ours.text.len(), |it| it.start);
        around.range = around.range.start.max(first)..around.range.end.min(last);
        let otherwise = match choice {
            Choice::Side(_) | Choice::Base => choice,
            _ => &Choice::Side(Side::OURS),
        };
        let standing = |hole| self.draft.standing(hole, otherwise);
        let before =
            ours.refill(around.range.start..range.start, holes.start..index, standing).text;
        let after = ours.refill(range.end..around.range.end, index + 1..holes.end, standing).text;

        let quote = |version| Quote { before: &before, version, after: &after, around: &around };
        let version = hole.version(choice).unwrap_or(hole.ours());
        let mut passage = match (choice, &hole.base) {
            (Choice::Base, _) => {
                let sides = hole.sides.iter().map(String::as_str);
                quote(version).marking(&words::missing_from_any(version, sides), Role::Removed)
            }
            (_, Some(base)) => {
                quote(version).marking(&words::missing_from_any(version, [&**base]), Role::Added)
            }
            (_, None) => {
                let changed = words::missing_from_any(version, hole.versions());
                quote(version).marking(&changed, Role::Added)
            }
        };
        passage.is_prose = around.read_as_prose(hole.versions().map(|it| quote(it).prose()));
        passage
    }
}
