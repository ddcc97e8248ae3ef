//! Lines and columns for messages.

use std::fmt;

/// A place in a text, as an editor shows it. It displays as `LINE:COLUMN`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// The line, from 1. A line ends with LF, CRLF or CR.
    pub line: usize,
    /// The character in the line, from 1.
    pub column: usize,
}

impl Position {
    /// The first character of a text.
    pub const START: Self = Self { line: 1, column: 1 };

    /// Where the byte `offset` of `text` is. For many offsets, use a [`Locator`].
    pub fn of(text: &str, offset: usize) -> Self {
        Locator::new(text).locate(offset)
    }
}

impl fmt::Display for Position {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}", self.line, self.column)
    }
}

/// Finds the positions of ascending offsets in one pass over a text.
#[derive(Clone, Debug)]
pub struct Locator<'t> {
    bytes: &'t [u8],
    offset: usize,
    position: Position,
}

impl<'t> Locator<'t> {
    /// A locator at the start of `text`.
    pub fn new(text: &'t str) -> Self {
        Self { bytes: text.as_bytes(), offset: 0, position: Position::START }
    }

    /// Where the byte `offset` is. An offset before the last one makes it start over.
    pub fn locate(&mut self, offset: usize) -> Position {
        let offset = offset.min(self.bytes.len());
        if offset < self.offset {
            (self.offset, self.position) = (0, Position::START);
        }
        let from = self.offset;
        for found in memchr::memchr2_iter(b'\n', b'\r', &self.bytes[from..offset]) {
            if !self.bytes[from + found..].starts_with(b"\r\n") {
                self.offset = from + found + 1;
                self.position = Position { line: self.position.line + 1, column: 1 };
            }
        }
        let starts_character = |byte: &&u8| !(0x80..0xC0).contains(*byte);
        self.position.column +=
            self.bytes[self.offset..offset].iter().filter(starts_character).count();
        self.offset = offset;
        self.position
    }
}
