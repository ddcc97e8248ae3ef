//! Why a merge has no result.

use std::fmt;

use pleach_core::{ReadError, Side};
use pleach_xml::{DecodeError, EncodeError, Fault, Position};

use crate::markers::Markers;

/// One of the inputs of a merge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    /// The common ancestor.
    Base,
    /// A side.
    Side(Side),
}

impl Version {
    /// Its place in a list of the base and then the sides.
    pub fn index(self) -> usize {
        match self {
            Self::Base => 0,
            Self::Side(side) => side.0 + 1,
        }
    }

    pub(crate) fn at(index: usize) -> Self {
        index.checked_sub(1).map_or(Self::Base, |side| Self::Side(Side(side)))
    }
}

/// `base`, `ours`, `theirs`, `side 3` and so on.
impl fmt::Display for Version {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Base => formatter.write_str("base"),
            Self::Side(side) => formatter.write_str(&Markers::side_name(side.0)),
        }
    }
}

/// Why a merge has no result. It displays as `theirs:LINE:COLUMN: cause`.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", self.place())]
pub struct Error {
    pub(crate) input: Option<Version>,
    pub(crate) position: Option<Position>,
    pub(crate) cause: Cause,
}

/// What went wrong, apart from where.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// An input's bytes are no text.
    #[error(transparent)]
    Decode(DecodeError),
    /// An input that would be read as text is a binary file.
    #[error("this is a binary file")]
    Binary,
    /// An input is no document of its format, or passes a limit of it.
    #[error(transparent)]
    Read(ReadError),
    /// The result has a character that its encoding cannot hold.
    #[error(transparent)]
    Encode(EncodeError),
    /// An input is larger than this [limit](crate::Limits::size).
    #[error("the document is larger than the limit of {0} bytes")]
    TooLarge(usize),
    /// There are more sides than this [limit](crate::Limits::sides).
    #[error("there are more sides than the limit of {0}")]
    TooManySides(usize),
}

impl Error {
    /// The input at fault; `None` if it is the result, or the merge as a whole.
    pub fn input(&self) -> Option<Version> {
        self.input
    }

    /// The line and column in that input, or in the result.
    pub fn position(&self) -> Option<Position> {
        self.position
    }

    /// What went wrong.
    pub fn cause(&self) -> &Cause {
        &self.cause
    }

    /// What the user can do about it.
    pub fn hint(&self) -> Option<&str> {
        match &self.cause {
            Cause::Decode(error) => Some(error.hint()),
            Cause::Read(error) => Fault::of(error)?.hint(),
            Cause::Encode(error) => Some(error.hint()),
            Cause::Binary | Cause::TooLarge(_) | Cause::TooManySides(_) => None,
        }
    }

    fn place(&self) -> String {
        let input = self.input.map_or_else(|| "result".to_owned(), |input| input.to_string());
        match self.position {
            Some(position) => format!("{input}:{position}"),
            None => input,
        }
    }
}
