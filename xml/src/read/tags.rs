//! Start tags, end tags, and the elements that are open between them.

use std::ops::Range;
use std::sync::Arc;

use pleach_core::{Kind, Tag};

use super::token::{self, TagEnd};
use super::traits::RootPrefixes;
use super::{Reader, Role, Traits, plain};
use crate::cursor::Cursor;
use crate::problem::{Fault, Problem};

/// Up to this many attributes, comparing each pair is quicker than sorting.
pub(super) const FEW_ATTRIBUTES: usize = 24;

/// How far out a wrong end tag looks for its element. The bound keeps recovery linear.
const RECOVERY_REACH: usize = 64;

/// Both are slices of the text.
#[derive(Clone, Copy)]
pub(super) struct Attribute<'t> {
    pub name: &'t str,
    pub value: &'t str,
}

pub(super) struct StartTag<'t> {
    pub name: &'t str,
    pub end: TagEnd,
    /// False only if none of its names has a colon.
    pub has_colon: bool,
}

/// An element whose end tag is still to come.
pub(super) struct Open<'t> {
    name: &'t str,
    traits: Traits,
    /// A problem that may have cost it its end tag is reported already.
    is_excused: bool,
}

impl<'t> Reader<'t> {
    /// The traits that the next element inherits from.
    #[inline]
    pub(super) fn inherited(&self) -> Traits {
        self.open.last().map_or(self.outer, |open| open.traits)
    }

    /// Reads the start tag here. A `<` that starts none is reported and passed.
    #[inline(always)]
    pub(super) fn start_tag(&mut self) -> Result<(), Problem> {
        let start = self.offset;
        self.attributes.clear();
        let (tag, is_excused) = match plain::start_tag(self.text, start, &mut self.attributes) {
            Some(tag) => (tag, false),
            None => match self.any_start_tag()? {
                Some(found) => found,
                None => return Ok(()),
            },
        };
        if self.open.len() >= self.limits.depth {
            return Err(Problem::new(start, Fault::TooDeep(self.limits.depth)));
        }
        if self.attributes.len() > self.limits.attributes {
            return Err(Problem::new(start, Fault::TooManyAttributes(self.limits.attributes)));
        }
        if self.may_repeat_attribute() {
            self.report_repeated_attributes()?;
        }
        if self.open.is_empty() && self.role == Role::Document {
            let names = self.attributes.iter().map(|attribute| attribute.name);
            Arc::make_mut(&mut self.context).root_prefixes = RootPrefixes::declared_by(names);
        }
        let mut traits = self.inherited().handed_down();
        if tag.has_colon {
            traits = traits.with_names(tag.name, &self.attributes, &self.context.root_prefixes);
        }
        self.offset = tag.end.offset;
        if tag.end.is_empty {
            let end = self.offset;
            self.tree.leaf(Kind::Branch, traits.tag(tag.name), start..end, end..end);
        } else {
            self.tree.open(Kind::Branch, traits.tag(tag.name), start..self.offset);
            self.open.push(Open { name: tag.name, traits, is_excused });
        }
        Ok(())
    }

    /// The start tag here, however unusual, and whether it is damaged.
    #[inline(never)]
    fn any_start_tag(&mut self) -> Result<Option<(StartTag<'t>, bool)>, Problem> {
        let start = self.offset;
        let mut cursor = Cursor::new(self.text, start + 1);
        let Ok(name) = cursor.name("") else {
            // A run of them, such as a conflict marker, is one problem.
            let mut after = cursor.clone();
            while after.eat("<") {}
            let ends_in_markup = after.peek().is_some_and(|next| !next.is_ascii_whitespace());
            self.offset = (after.offset - usize::from(ends_in_markup)).max(cursor.offset);
            return self.report(Problem::new(start, Fault::BareLessThan)).map(|()| None);
        };
        self.attributes.clear();
        let damage = self.any_attributes(&mut cursor).err();
        let is_damaged = damage.is_some();
        if let Some(problem) = damage {
            self.report(problem)?;
        }
        // No tag holds a `<`, so a damaged one is taken to end before the next.
        let reach = &self.text[..self.next_markup(cursor.offset)];
        let end = token::tag_end(reach, start).filter(|end| end.offset >= cursor.offset);
        let end = end.unwrap_or_else(|| {
            let rest = reach[cursor.offset..].trim_ascii_end();
            let length = rest.rfind('>').map_or(rest.len(), |last| last + 1);
            TagEnd { offset: cursor.offset + length, is_empty: rest[..length].ends_with("/>") }
        });
        Ok(Some((StartTag { name, end, has_colon: true }, is_damaged)))
    }

    /// `(S Name Eq AttValue)* S? ('>' | '/>')`
    fn any_attributes(&mut self, cursor: &mut Cursor<'t>) -> Result<(), Problem> {
        loop {
            let is_spaced = cursor.skip_space();
            if cursor.eat(">") || cursor.eat("/>") {
                return Ok(());
            }
            if !is_spaced {
                return Err(cursor.unexpected("white space, `>` or `/>`"));
            }
            let name = cursor.name("an attribute name, `>` or `/>`")?;
            cursor.equals()?;
            let mut after = cursor.clone();
            let value = after.quoted("a value in quotes")?;
            self.value(value.clone())?;
            self.attributes.push(Attribute { name, value: &self.text[value] });
            *cursor = after;
        }
    }

    #[inline(always)]
    fn may_repeat_attribute(&self) -> bool {
        let all = &self.attributes;
        all.len() > FEW_ATTRIBUTES
            || (1..all.len()).any(|at| all[..at].iter().any(|other| other.name == all[at].name))
    }

    #[cold]
    fn report_repeated_attributes(&mut self) -> Result<(), Problem> {
        let mut sorted = self.attributes.clone();
        sorted.sort_by_key(|attribute| attribute.name);
        let mut repeats: Vec<_> =
            sorted.windows(2).filter(|pair| pair[0].name == pair[1].name).collect();
        repeats.sort_by_key(|pair| self.offset_of(pair[1].name));
        for pair in repeats {
            let fault = Fault::RepeatedAttribute(pair[1].name.to_owned());
            self.report(Problem::over(self.span(pair[1]), fault).against(self.span(pair[0])))?;
        }
        Ok(())
    }

    fn span(&self, attribute: Attribute<'_>) -> Range<usize> {
        self.offset_of(attribute.name)..self.offset_of(attribute.value) + attribute.value.len() + 1
    }

    /// `ETag ::= '</' Name S? '>'`
    #[inline(always)]
    pub(super) fn end_tag(&mut self) -> Result<(), Problem> {
        let start = self.offset;
        if let Some(open) = self.open.last()
            && let Some([b'>', ..]) =
                self.text.as_bytes()[start + 2..].strip_prefix(open.name.as_bytes())
        {
            self.offset += open.name.len() + 3;
            self.close(start..self.offset);
            return Ok(());
        }
        self.any_end_tag()
    }

    #[inline(never)]
    fn any_end_tag(&mut self) -> Result<(), Problem> {
        let start = self.offset;
        let mut cursor = Cursor::new(self.text, start + 2);
        let name = cursor.name("an element name after `</`");
        cursor.skip_space();
        let closed = cursor.expect(">", "`>`");
        self.offset = cursor.offset;
        if let Err(problem) = name.clone().and(closed) {
            self.report(problem)?;
        }
        let Ok(name) = name else { return Ok(()) };
        let mut nearest = self.open.iter().rev().take(RECOVERY_REACH);
        let skipped = nearest.position(|open| open.name == name);
        let Some(skipped) = skipped else { return self.unmatched_end(start, name) };
        for _ in 0..skipped {
            if self.open.last().is_some_and(|open| !open.is_excused) {
                self.unmatched_end(start, name)?;
            }
            self.close(start..start);
        }
        self.close(start..self.offset);
        Ok(())
    }

    /// Reports the end tag from `start` up to here, which is not that of the innermost element.
    fn unmatched_end(&mut self, start: usize, name: &str) -> Result<(), Problem> {
        let (range, found) = (start..self.offset, name.to_owned());
        let Some(open) = self.open.last_mut() else {
            return match self.role {
                Role::Chunk => {
                    // A node in its place parts the elements around it, which are no siblings.
                    self.tree.leaf(Kind::Leaf, Tag::default(), range.clone(), range.end..range.end);
                    Ok(())
                }
                _ => self.report(Problem::over(range, Fault::StrayEnd(found))),
            };
        };
        open.is_excused = true;
        let open = open.name;
        let fault = Fault::MismatchedEnd { open: open.to_owned(), found, line: None };
        self.report(Problem::over(range, fault).against(self.name_span(open)))
    }

    /// Reports the elements that are open at the end of the text, the innermost first.
    pub(super) fn report_unclosed(&mut self) -> Result<(), Problem> {
        while let Some(open) = self.open.pop() {
            if !open.is_excused {
                let fault = Fault::UnclosedElement(open.name.to_owned());
                self.report(Problem::over(self.name_span(open.name), fault))?;
            }
        }
        Ok(())
    }

    /// An element's name in its start tag, with the `<`.
    fn name_span(&self, name: &str) -> Range<usize> {
        self.offset_of(name) - 1..self.offset_of(name) + name.len()
    }

    #[inline(always)]
    fn close(&mut self, tail: Range<usize>) {
        self.open.pop();
        self.tree.close(tail);
    }
}
