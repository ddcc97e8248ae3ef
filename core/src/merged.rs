//! The outcome of a merge: text with a hole wherever the sides conflict.

use std::borrow::Cow;

use crate::conflict::{Choice, Conflict, ConflictId};

/// A place in a [`Merged`] text where the sides conflict. Each version includes the white space
/// that goes with it, so it fits between the texts around the hole as it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hole {
    /// What the base has here.
    pub base: String,
    /// What each side has here.
    pub sides: Vec<String>,
    /// Every side's version together, where the syntax allows that.
    pub union: Option<String>,
    /// The offset in the agreed text.
    pub(crate) at: usize,
    /// The index of its conflict.
    pub(crate) conflict: usize,
    /// Which of that conflict's holes it is.
    pub(crate) ordinal: usize,
}

impl Hole {
    /// What `choice` puts here; `None` if it does not apply.
    pub fn version<'a>(&'a self, choice: &'a Choice) -> Option<&'a str> {
        match choice {
            Choice::Side(side) => self.sides.get(side.0),
            Choice::Base => Some(&self.base),
            Choice::Union => self.union.as_ref(),
            Choice::Texts(texts) => texts.get(self.ordinal),
        }
        .map(String::as_str)
    }
}

/// A stretch of a [`Merged`] text.
#[derive(Clone, Copy, Debug)]
pub enum Piece<'m> {
    /// Text that merged.
    Agreed(&'m str),
    /// A hole and its conflict, settled or not.
    Hole(&'m Hole, &'m Conflict),
}

/// Why [`Merged::choose`] refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum UnknownChoice {
    /// The merge has no such conflict.
    #[error("there is no conflict {0}")]
    Conflict(ConflictId),
    /// The conflict has no such side, no union, or more holes than texts were given.
    #[error("conflict {0} cannot be settled that way")]
    Version(ConflictId),
}

/// The outcome of a merge.
#[derive(Clone, Debug)]
pub struct Merged {
    /// The text around the holes.
    pub(crate) agreed: String,
    /// In the order of the text.
    pub(crate) holes: Vec<Hole>,
    /// In the order of their first holes.
    pub(crate) conflicts: Vec<Conflict>,
}

impl Merged {
    /// Every conflict in document order, those that are settled too.
    pub fn conflicts(&self) -> &[Conflict] {
        &self.conflicts
    }

    /// The conflicts that still stand.
    pub fn unsettled(&self) -> impl Iterator<Item = &Conflict> {
        self.conflicts.iter().filter(|conflict| conflict.choice.is_none())
    }

    /// Whether no conflict stands.
    pub fn is_clean(&self) -> bool {
        self.unsettled().next().is_none()
    }

    /// Agreed texts and holes in turn, starting and ending with a text, which may be empty.
    pub fn pieces(&self) -> impl Iterator<Item = Piece<'_>> {
        let starts = std::iter::once(0).chain(self.holes.iter().map(|hole| hole.at));
        let holes = self.holes.iter().map(Some).chain([None]);
        starts.zip(holes).flat_map(|(start, hole)| {
            let end = hole.map_or(self.agreed.len(), |hole| hole.at);
            let hole = hole.map(|hole| Piece::Hole(hole, &self.conflicts[hole.conflict]));
            std::iter::once(Piece::Agreed(&self.agreed[start..end])).chain(hole)
        })
    }

    /// Settles a conflict, or with `None` reopens it. The choice is not checked against the
    /// format or the rules.
    pub fn choose(&mut self, id: ConflictId, choice: Option<Choice>) -> Result<(), UnknownChoice> {
        let index = self.conflicts.iter().position(|conflict| conflict.id == id);
        let index = index.ok_or(UnknownChoice::Conflict(id))?;
        let mut holes = self.holes.iter().filter(|hole| hole.conflict == index);
        if choice.as_ref().is_some_and(|choice| holes.any(|hole| hole.version(choice).is_none())) {
            return Err(UnknownChoice::Version(id));
        }
        self.conflicts[index].choice = choice;
        Ok(())
    }

    /// The merged text, if no conflict stands.
    pub fn text(&self) -> Option<Cow<'_, str>> {
        self.is_clean().then(|| self.text_taking(&Choice::Base))
    }

    /// The merged text with `choice` taken for each conflict that stands, or the base where the
    /// choice does not apply.
    pub fn text_taking(&self, choice: &Choice) -> Cow<'_, str> {
        if self.holes.is_empty() {
            return Cow::Borrowed(&self.agreed);
        }
        let texts = self.pieces().map(|piece| match piece {
            Piece::Agreed(text) => text,
            Piece::Hole(hole, conflict) => {
                hole.version(conflict.choice.as_ref().unwrap_or(choice)).unwrap_or(&hole.base)
            }
        });
        Cow::Owned(texts.collect())
    }

    /// As [`Merged::text`], without a copy; gives itself back if a conflict stands.
    pub fn into_text(self) -> Result<String, Self> {
        if self.holes.is_empty() {
            return Ok(self.agreed);
        }
        self.text().map(Cow::into_owned).ok_or(self)
    }
}
