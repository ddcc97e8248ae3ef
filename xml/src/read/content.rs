//! What stands between tags: text, references, comments, CDATA and processing instructions.

use std::ops::Range;

use pleach_core::{Kind, Tag};

use super::donor::Donor;
use super::entities::Use;
use super::{Reader, Role, token};
use crate::cursor::{Cursor, Reference};
use crate::problem::{Fault, Problem};
use crate::{chars, escape};

impl<'t> Reader<'t> {
    #[inline]
    pub(super) fn is_in_content(&self) -> bool {
        self.offset < self.text.len() && (!self.open.is_empty() || self.role != Role::Document)
    }

    /// `content ::= (CharData | element | Reference | CDSect | PI | Comment)*`, up to the first
    /// place between markup at or after `until`.
    pub(super) fn content<'d>(
        &mut self,
        until: usize,
        donor: &mut impl Donor<'d>,
    ) -> Result<(), Problem> {
        let bytes = self.text.as_bytes();
        while self.offset < until && self.is_in_content() {
            self.offset = chars::find_stop(bytes, self.offset, b']');
            match &bytes[self.offset..] {
                [b'<', b'/', ..] => self.end_tag()?,
                [b'<', b'!' | b'?', ..] => self.leaf()?,
                [b'<', ..] => {
                    let overlap = donor.overlap_at(self.offset);
                    if !overlap.is_some_and(|overlap| self.copy_elements(overlap)) {
                        self.start_tag()?;
                    }
                }
                [] => {}
                _ => self.offset = self.stop(self.offset, Use::Content)?,
            }
        }
        Ok(())
    }

    /// Checks the attribute value at `range`. It stops at a `<`, since a quote is probably missing.
    pub(super) fn value(&mut self, range: Range<usize>) -> Result<(), Problem> {
        let bytes = &self.text.as_bytes()[..range.end];
        let mut offset = chars::find_stop(bytes, range.start, b'<');
        while offset < range.end {
            if bytes[offset] == b'<' {
                return Err(Problem::new(offset, Fault::LessThanInValue));
            }
            offset = chars::find_stop(bytes, self.stop(offset, Use::Value)?, b'<');
        }
        Ok(())
    }

    /// Checks what made the scan of text stop at `offset`, and tells where to go on.
    fn stop(&mut self, offset: usize, place: Use) -> Result<usize, Problem> {
        let rest = &self.text[offset..];
        let character = rest.chars().next().unwrap_or_default();
        if character == '&' {
            return self.reference(offset, place);
        }
        if rest.starts_with("]]>") {
            self.report(Problem::new(offset, Fault::CDataEndInText))?;
        } else if !chars::is_legal(character) {
            self.report(Problem::new(offset, Fault::IllegalCharacter(character)))?;
        }
        Ok(offset + character.len_utf8())
    }

    fn reference(&mut self, start: usize, place: Use) -> Result<usize, Problem> {
        let mut cursor = Cursor::new(self.text, start);
        match cursor.reference() {
            Ok(Reference::Character(character)) if self.context.settings.allows(character) => {}
            Ok(Reference::Character(_)) => self.report(cursor.illegal_reference(start))?,
            Ok(Reference::Entity(name)) if escape::character(name).is_some() => {}
            Ok(Reference::Entity(name)) if self.role == Role::Entity => {
                self.references.push((name, place));
            }
            Ok(Reference::Entity(name)) => {
                if let Some(fault) = self.context.entities.fault(name, place) {
                    self.report(Problem::over(start..cursor.offset, fault))?;
                }
            }
            Err(problem) => self.report(problem)?,
        }
        Ok(cursor.offset)
    }

    /// Reads the markup here, which starts with `<!` or `<?`.
    pub(super) fn leaf(&mut self) -> Result<(), Problem> {
        let start = self.offset;
        let Some(leaf) = token::leaf(self.text, start)? else {
            let cursor = Cursor::new(self.text, start + 2);
            self.offset = self.next_markup(cursor.offset);
            return self.report(if cursor.rest().starts_with("DOCTYPE") {
                Problem::new(start, Fault::MisplacedDoctype)
            } else {
                cursor.unexpected("`--`, `[CDATA[` or `DOCTYPE` after `<!`")
            });
        };
        if leaf.kind == Kind::Verbatim && self.open.is_empty() && self.role == Role::Document {
            self.report(Problem::over(leaf.whole.clone(), Fault::TextOutsideRoot))?;
        }
        if let Err(problem) = leaf.check(self.text) {
            self.report(problem)?;
        }
        self.offset = leaf.whole.end;
        self.tree.leaf(leaf.kind, Tag::default(), leaf.whole, leaf.inner);
        Ok(())
    }
}
