//! The DOCTYPE and its internal subset.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use pleach_core::{Kind, Tag};

use super::entities::{self, Entities, Use, within};
use super::{Job, Reader, token};
use crate::cursor::{Cursor, legal_characters};
use crate::dtd::{self, AttributeDefault, Declaration, EntityValue};
use crate::head;
use crate::problem::{Fault, Problem};

/// The text of parameter entities may add up to this many times the document's. Each is read only
/// once, so it takes entities that declare entities, many levels deep, to get there.
const NESTING_ALLOWANCE: usize = 16;

enum Parameter {
    Unread(Rc<str>),
    Reading,
    /// A second reading could declare nothing new, since the first declaration of a name binds.
    Read,
    External,
}

/// An entity reference in an attribute's default value.
struct EarlyReference {
    name: String,
    place: Range<usize>,
    was_declared: bool,
}

/// One piece of the subset, other than white space.
enum Item<'t> {
    Node { kind: Kind, inner: Range<usize> },
    Reference(&'t str),
}

/// What the declarations read so far have laid down.
struct Subset<'j> {
    job: &'j Job<'j>,
    is_standalone: bool,
    general: HashMap<String, EntityValue>,
    parameters: HashMap<String, Parameter>,
    early_references: Vec<EarlyReference>,
    default_prefixes: Vec<String>,
    /// An external subset or a parameter entity may declare more than is seen here.
    is_partial: bool,
    /// An entity that was not read may have declared any later name first.
    is_preempted: bool,
    /// The reference in the document whose text is being read.
    inclusion: Option<Range<usize>>,
    /// The bytes of parameter entities that may still be read.
    allowance: usize,
}

impl<'t> Reader<'t> {
    /// `doctypedecl ::= '<!DOCTYPE' S Name (S ExternalID)? S? ('[' intSubset ']' S?)? '>'`
    pub(super) fn doctype(&mut self, job: &Job<'_>) -> Result<(), Problem> {
        let start = self.offset;
        let mut subset = Subset::new(job, self.context.settings.is_standalone, self.text.len());
        let mut cursor = Cursor::new(self.text, start + "<!DOCTYPE".len());
        cursor.space()?;
        cursor.name("the root element's name")?;
        if cursor.skip_space() && !cursor.rest().starts_with(['[', '>']) {
            dtd::external_id(&mut cursor)?;
            subset.is_partial = true;
            cursor.skip_space();
        }
        legal_characters(self.text, start..cursor.offset)?;
        if cursor.eat("[") {
            self.tree.open(Kind::Branch, Tag::default(), start..cursor.offset);
            self.internal_subset(&mut cursor, &mut subset)?;
            let tail = cursor.offset;
            cursor.expect("]", "`]>` to end the DOCTYPE")?;
            cursor.skip_space();
            cursor.expect(">", "`>` to end the DOCTYPE")?;
            self.tree.close(tail..cursor.offset);
        } else {
            cursor.expect(">", "`[` or `>`")?;
            let end = cursor.offset;
            self.tree.leaf(Kind::Branch, Tag::default(), start..end, end..end);
        }
        self.offset = cursor.offset;
        self.adopt(subset, start)
    }

    /// `intSubset ::= (markupdecl | PI | Comment | PEReference | S)*`
    fn internal_subset(
        &mut self,
        cursor: &mut Cursor<'t>,
        subset: &mut Subset<'_>,
    ) -> Result<(), Problem> {
        loop {
            cursor.skip_space();
            let start = cursor.offset;
            if matches!(cursor.peek(), None | Some(']')) {
                return Ok(());
            }
            match subset.item(cursor) {
                Ok(Item::Node { kind, inner }) => {
                    self.tree.leaf(kind, Tag::default(), start..cursor.offset, inner);
                }
                Ok(Item::Reference(name)) => {
                    if let Err(fault) = subset.include(name, start..cursor.offset) {
                        self.report(Problem::over(start..cursor.offset, fault))?;
                    }
                }
                Err(problem) => {
                    // Only a declaration on a line of its own is a safe place to go on.
                    let resumption = next_line_in_subset(self.text, problem.offset);
                    match (resumption, &problem.fault) {
                        (None, _) | (_, Fault::Unclosed(_)) => return Err(problem),
                        (Some(offset), _) => cursor.offset = offset.max(cursor.offset),
                    }
                    subset.is_partial = true;
                    self.report(problem)?;
                }
            }
        }
    }

    /// Makes the finished `subset` of the DOCTYPE at `start` part of the context.
    fn adopt(&mut self, subset: Subset<'_>, start: usize) -> Result<(), Problem> {
        let trusts_others = subset.is_partial && !subset.is_standalone;
        let entities = Entities::judge(subset.general, trusts_others, subset.job);
        for EarlyReference { name, place, was_declared } in subset.early_references {
            let too_early = (!was_declared && !trusts_others).then(|| entities::undeclared(&name));
            if let Some(fault) = too_early.or_else(|| entities.fault(&name, Use::Value)) {
                self.report(Problem::over(place, fault))?;
            }
        }
        let context = Arc::make_mut(&mut self.context);
        context.doctype = Some(&self.text[start..self.offset]);
        context.entities = entities;
        context.default_prefixes = subset.default_prefixes;
        Ok(())
    }
}

/// The first line after `offset` that starts with a declaration or ends the subset, unless one
/// with a tag comes first.
fn next_line_in_subset(text: &str, offset: usize) -> Option<usize> {
    let mut cursor = Cursor::new(text, offset);
    loop {
        cursor.offset += cursor.rest().find(['\n', '\r'])?;
        cursor.skip_space();
        match cursor.rest().as_bytes() {
            [b'<', b'!', ..] | [b']', ..] => return Some(cursor.offset),
            [b'<', ..] => return None,
            _ => {}
        }
    }
}

impl<'j> Subset<'j> {
    fn new(job: &'j Job<'j>, is_standalone: bool, document_size: usize) -> Self {
        Self {
            job,
            is_standalone,
            general: HashMap::new(),
            parameters: HashMap::new(),
            early_references: Vec::new(),
            default_prefixes: Vec::new(),
            is_partial: false,
            is_preempted: false,
            inclusion: None,
            allowance: document_size.saturating_mul(NESTING_ALLOWANCE),
        }
    }

    /// Reads the item at `cursor`, and takes note of what it declares.
    fn item<'t>(&mut self, cursor: &mut Cursor<'t>) -> Result<Item<'t>, Problem> {
        let (text, start) = (cursor.text, cursor.offset);
        if cursor.eat("%") {
            let name = cursor.name("an entity name after `%`")?;
            return cursor.expect(";", "`;`").map(|()| Item::Reference(name));
        }
        if !cursor.rest().starts_with("<![")
            && let Some(leaf) = token::leaf(text, start)?
        {
            cursor.offset = leaf.whole.end;
            return leaf.check(text).map(|()| Item::Node { kind: leaf.kind, inner: leaf.inner });
        }
        let (declaration, end) =
            dtd::declaration(text, start).map_err(|problem| match problem {
                Problem { fault: Fault::Unexpected { found: Some('%'), .. }, offset, .. } => {
                    Problem::new(offset, Fault::PercentInDeclaration)
                }
                other => other,
            })?;
        cursor.offset = end;
        self.declare(declaration, text)?;
        Ok(Item::Node { kind: Kind::Leaf, inner: start + head::name_end(&text[start..])..end - 1 })
    }

    fn declare(&mut self, declaration: Declaration<'_>, text: &str) -> Result<(), Problem> {
        match declaration {
            Declaration::Entity { name, is_parameter: true, value } => {
                self.parameters.entry(name.to_owned()).or_insert(match value {
                    EntityValue::Internal(text) if !self.is_preempted => {
                        Parameter::Unread(text.into())
                    }
                    _ => Parameter::External,
                });
            }
            // A standalone document must declare its entities in the subset itself.
            Declaration::Entity { .. } if self.is_standalone && self.inclusion.is_some() => {}
            Declaration::Entity { name, value, .. } => {
                let unknown = EntityValue::Internal(String::new());
                let value = if self.is_preempted { unknown } else { value };
                self.general.entry(name.to_owned()).or_insert(value);
            }
            Declaration::Attributes { list, .. } => {
                for attribute in list {
                    if let AttributeDefault::Value(value) = attribute.default {
                        self.default_value(text, value)?;
                        let prefix = attribute.name.strip_prefix("xmlns:");
                        self.default_prefixes.extend(prefix.map(str::to_owned));
                    }
                }
            }
            Declaration::Element { .. } | Declaration::Notation => {}
        }
        Ok(())
    }

    fn default_value(&mut self, text: &str, value: Range<usize>) -> Result<(), Problem> {
        let literal = &text[value.clone()];
        let references = entities::references(literal, Use::Value, self.job.limits)
            .map_err(|problem| Problem::new(value.start + problem.offset, problem.fault))?;
        self.early_references.extend(references.into_iter().map(|(name, _)| EarlyReference {
            name: name.to_owned(),
            place: self.inclusion.clone().unwrap_or(value.clone()),
            was_declared: self.general.contains_key(name),
        }));
        Ok(())
    }

    /// Reads the declarations in the parameter entity `name`, to which the document refers at
    /// `place`.
    fn include(&mut self, name: &str, place: Range<usize>) -> Result<(), Fault> {
        self.is_partial = true;
        self.inclusion = Some(place);
        // The entities being read, innermost last, each with its text and the place in it.
        let mut stack = Vec::new();
        let mut outcome = self.enter(name, &mut stack);
        while let Some((name, text, offset)) = stack.pop() {
            let mut cursor = Cursor::new(&text, offset);
            cursor.skip_space();
            if outcome.is_err() || cursor.rest().is_empty() {
                self.parameters.insert(name, Parameter::Read);
                continue;
            }
            let item = self.item(&mut cursor);
            let item = item.map_err(|problem| within(format!("%{name};"), problem.fault));
            stack.push((name, Rc::clone(&text), cursor.offset));
            outcome = match item {
                Ok(Item::Reference(inner)) => self.enter(inner, &mut stack),
                other => other.map(drop),
            };
        }
        self.inclusion = None;
        outcome
    }

    fn enter(
        &mut self,
        name: &str,
        stack: &mut Vec<(String, Rc<str>, usize)>,
    ) -> Result<(), Fault> {
        let written = format!("%{name};");
        let is_required = self.job.required_entities.is_some_and(|all| all.contains_key(&written));
        match self.parameters.get(name) {
            None if self.is_standalone || is_required => {
                return Err(Fault::UndeclaredEntity(written));
            }
            None | Some(Parameter::External) => self.is_preempted = !self.is_standalone,
            Some(Parameter::Reading) => return Err(Fault::RecursiveEntity(written)),
            Some(Parameter::Read) => {}
            Some(Parameter::Unread(text)) => {
                self.allowance =
                    self.allowance.checked_sub(text.len()).ok_or(Fault::TooManyDeclarations)?;
                stack.push((name.to_owned(), Rc::clone(text), 0));
                self.parameters.insert(name.to_owned(), Parameter::Reading);
            }
        }
        Ok(())
    }
}
