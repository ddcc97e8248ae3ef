//! The small productions that tags and declarations share.

use std::ops::Range;

use crate::problem::{Fault, Problem};
use crate::{chars, escape};

/// What stands between `&` and `;`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reference<'t> {
    Character(char),
    /// Any entity, the five predefined ones too.
    Entity(&'t str),
}

/// A place in a text that moves forward over what it recognises.
#[derive(Clone, Debug)]
pub(crate) struct Cursor<'t> {
    pub text: &'t str,
    pub offset: usize,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str, offset: usize) -> Self {
        Self { text, offset }
    }

    pub fn rest(&self) -> &'t str {
        &self.text[self.offset..]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn is_at_quote(&self) -> bool {
        self.rest().starts_with(['"', '\''])
    }

    /// The problem that something else stands here than `expected`.
    pub fn unexpected(&self, expected: &'static str) -> Problem {
        Problem::new(self.offset, Fault::Unexpected { expected, found: self.peek() })
    }

    /// Passes `word` if it is next.
    pub fn eat(&mut self, word: &str) -> bool {
        let is_next = self.rest().starts_with(word);
        self.offset += if is_next { word.len() } else { 0 };
        is_next
    }

    /// Passes `word`, which a message calls `expected`.
    pub fn expect(&mut self, word: &str, expected: &'static str) -> Result<(), Problem> {
        if self.eat(word) { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    /// `S?`, and whether there was any.
    pub fn skip_space(&mut self) -> bool {
        let length = self.rest().bytes().take_while(|byte| chars::is_space(*byte)).count();
        self.offset += length;
        length > 0
    }

    /// `S`
    pub fn space(&mut self) -> Result<(), Problem> {
        if self.skip_space() { Ok(()) } else { Err(self.unexpected("white space")) }
    }

    /// `Eq ::= S? '=' S?`
    pub fn equals(&mut self) -> Result<(), Problem> {
        self.skip_space();
        self.expect("=", "`=` and a quoted value")?;
        self.skip_space();
        Ok(())
    }

    /// `Name ::= NameStartChar NameChar*`
    pub fn name(&mut self, expected: &'static str) -> Result<&'t str, Problem> {
        if !self.peek().is_some_and(chars::starts_name) {
            return Err(self.unexpected(expected));
        }
        self.name_token(expected)
    }

    /// `Nmtoken ::= NameChar+`
    pub fn name_token(&mut self, expected: &'static str) -> Result<&'t str, Problem> {
        let rest = self.rest();
        let length = rest.find(|next| !chars::continues_name(next)).unwrap_or(rest.len());
        self.offset += length;
        if length > 0 { Ok(&rest[..length]) } else { Err(self.unexpected(expected)) }
    }

    /// Passes a name that is one of `keywords`.
    pub fn keyword(
        &mut self,
        keywords: &[&str],
        expected: &'static str,
    ) -> Result<&'t str, Problem> {
        let start = self.clone();
        let word = self.name(expected)?;
        if keywords.contains(&word) { Ok(word) } else { Err(start.unexpected(expected)) }
    }

    /// Passes anything in single or double quotes, and gives the bytes between them.
    pub fn quoted(&mut self, expected: &'static str) -> Result<Range<usize>, Problem> {
        if !self.is_at_quote() {
            return Err(self.unexpected(expected));
        }
        let (quote, rest) = self.rest().as_bytes().split_at(1);
        let length = memchr::memchr(quote[0], rest)
            .ok_or_else(|| Problem::new(self.offset, Fault::Unclosed("quoted value")))?;
        self.offset += length + 2;
        Ok(self.offset - 1 - length..self.offset - 1)
    }

    /// `Reference ::= '&' Name ';' | '&#' [0-9]+ ';' | '&#x' [0-9a-fA-F]+ ';'`, at its `&`.
    /// Whether XML allows the character is the caller's to judge.
    pub fn reference(&mut self) -> Result<Reference<'t>, Problem> {
        let start = self.offset;
        self.offset += 1;
        let is_character = self.eat("#");
        let word = if is_character { self.name_token("") } else { self.name("") };
        let (Ok(word), true) = (word, self.eat(";")) else {
            return Err(Problem::new(start, Fault::BareAmpersand));
        };
        if !is_character {
            return Ok(Reference::Entity(word));
        }
        escape::character(&self.text[start + 1..self.offset - 1])
            .map(Reference::Character)
            .ok_or_else(|| self.illegal_reference(start))
    }

    /// The problem with the character reference from `start` up to here.
    pub fn illegal_reference(&self, start: usize) -> Problem {
        Problem::new(start, Fault::IllegalReference(self.text[start..self.offset].to_owned()))
    }
}

/// Checks that XML allows each character in `range` of `text`.
pub(crate) fn legal_characters(text: &str, range: Range<usize>) -> Result<(), Problem> {
    chars::find_illegal(&text[range.clone()]).map_or(Ok(()), |(offset, character)| {
        Err(Problem::new(range.start + offset, Fault::IllegalCharacter(character)))
    })
}
