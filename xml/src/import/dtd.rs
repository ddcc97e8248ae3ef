//! Reads a DTD file: expands its parameter entities, and sums up each declaration.

use std::collections::HashMap;
use std::rc::Rc;

use super::model::Model;
use super::{Attribute, Content, File, Grammar, ImportError, Loader, Omissions, Value, local};
use crate::dtd::{self, AttributeDefault, Declaration, EntityValue};

/// Entities in entities, and groups in groups. An entity that names itself ends here too.
const MOST_NESTED: usize = 64;
/// The bytes that all references together may stand for.
const BUDGET: usize = 16 << 20;

#[derive(Clone)]
enum Entity {
    Internal(Rc<str>),
    External { path: String, declared_in: String },
}

/// Why a part of the DTD was not read.
enum Halt {
    /// It names an entity that is not declared.
    Undeclared(String),
    /// It is wrong, somewhere in the markup at hand.
    Wrong(String),
    /// It is wrong, at a known place.
    Placed(ImportError),
}

struct Reader<'r, 'l> {
    loader: &'r mut Loader<'l>,
    entities: HashMap<String, Entity>,
    grammar: Grammar,
    omissions: Omissions,
    lacks_modules: bool,
    spent: usize,
}

pub(super) fn read(file: &File, loader: &mut Loader<'_>) -> Result<Grammar, ImportError> {
    let mut reader = Reader {
        loader,
        entities: HashMap::new(),
        grammar: Grammar::default(),
        omissions: Omissions::default(),
        lacks_modules: false,
        spent: 0,
    };
    reader.file(file, 0)?;
    if reader.grammar.elements.is_empty() && !reader.lacks_modules {
        return Err(ImportError::new(file, 0, "the DTD declares no element"));
    }
    Ok(Grammar { omissions: reader.omissions.into_lines(), ..reader.grammar })
}

impl Reader<'_, '_> {
    fn file(&mut self, file: &File, depth: usize) -> Result<(), ImportError> {
        self.subset(&file.text, &file.name, depth).map_err(|(offset, halt)| match halt {
            Halt::Undeclared(name) => {
                ImportError::new(file, offset, format!("the entity `%{name};` is not declared"))
            }
            Halt::Wrong(cause) => ImportError::new(file, offset, cause),
            Halt::Placed(error) => error,
        })
    }

    /// `extSubsetDecl ::= (markupdecl | conditionalSect | PEReference | S)*`
    fn subset(&mut self, text: &str, file: &str, depth: usize) -> Result<(), (usize, Halt)> {
        let mut rest = text.trim_ascii_start();
        let mut open_sections = 0_usize;
        while !rest.is_empty() {
            let offset = text.len() - rest.len();
            let length = self.markup(rest, file, depth, &mut open_sections);
            rest = rest[length.map_err(|halt| (offset, halt))?..].trim_ascii_start();
        }
        match open_sections {
            0 => Ok(()),
            _ => Err((text.len(), never_closed("a conditional section"))),
        }
    }

    /// Reads the markup at the start of `text`, and tells its length.
    fn markup(
        &mut self,
        text: &str,
        file: &str,
        depth: usize,
        open_sections: &mut usize,
    ) -> Result<usize, Halt> {
        let through =
            |end: &str, what| text.find(end).map(|at| at + end.len()).ok_or(never_closed(what));
        if text.starts_with("<!--") {
            through("-->", "a comment")
        } else if text.starts_with("<?") {
            through("?>", "a processing instruction")
        } else if text.starts_with("]]>") && *open_sections > 0 {
            *open_sections -= 1;
            Ok("]]>".len())
        } else if let Some((keyword, _)) =
            text.strip_prefix("<![").and_then(|it| it.split_once('['))
        {
            let expanded = self.expand(keyword, None, depth);
            match self.forgiving(expanded)?.as_deref().map_or("IGNORE", str::trim) {
                "INCLUDE" => {
                    *open_sections += 1;
                    Ok("<![[".len() + keyword.len())
                }
                "IGNORE" => ignored_length(text).ok_or(never_closed("a conditional section")),
                _ => Err(Halt::Wrong("expected INCLUDE or IGNORE".to_owned())),
            }
        } else if let Some(name) = reference(text) {
            let included = self.include(name, file, depth);
            self.forgiving(included).map(|_| name.len() + "%;".len())
        } else if text.starts_with("<!") {
            let length = declaration_length(text).ok_or(never_closed("a declaration"))?;
            let declared = self.declare(&text[..length], file, depth);
            self.forgiving(declared).map(|_| length)
        } else {
            Err(Halt::Wrong("expected a declaration, such as `<!ELEMENT`".to_owned()))
        }
    }

    /// An undeclared entity is no error once a module that might declare it is missing.
    fn forgiving<T>(&mut self, outcome: Result<T, Halt>) -> Result<Option<T>, Halt> {
        match outcome {
            Err(Halt::Undeclared(name)) if self.lacks_modules => {
                self.omissions.note("all that depends on these entities, which are missing", name);
                Ok(None)
            }
            _ => outcome.map(Some),
        }
    }

    /// Reads the declarations that the entity `name` stands for.
    fn include(&mut self, name: &str, file: &str, depth: usize) -> Result<(), Halt> {
        match self.replacement(name, depth)? {
            (text, None) => self.subset(&text, file, depth + 1).map_err(|(_, halt)| halt),
            (text, Some(name)) => {
                self.file(&File { name, text: text.to_string() }, depth + 1).map_err(Halt::Placed)
            }
        }
    }

    /// The text of an entity, and its file if it has one.
    fn replacement(&mut self, name: &str, depth: usize) -> Result<(Rc<str>, Option<String>), Halt> {
        if depth == MOST_NESTED {
            return Err(Halt::Wrong(format!(
                "the entity `%{name};` holds itself, or lies too deep"
            )));
        }
        let undeclared = || Halt::Undeclared(name.to_owned());
        let (text, file) = match self.entities.get(name).ok_or_else(undeclared)? {
            Entity::Internal(text) => (Rc::clone(text), None),
            Entity::External { path, declared_in } => {
                let file = self.omissions.load(self.loader, path, declared_in);
                self.lacks_modules |= file.is_none();
                file.map(|file| (file.text.into(), Some(file.name))).ok_or_else(undeclared)?
            }
        };
        self.spent += text.len() + name.len();
        if self.spent > BUDGET {
            return Err(Halt::Wrong(format!(
                "the entities stand for more than {} MiB",
                BUDGET >> 20
            )));
        }
        Ok((text, file))
    }

    /// `text` without references. `in_entity` tells that it is part of an entity's declaration,
    /// whose literal has references too, and whether it lies inside that literal.
    fn expand(
        &mut self,
        text: &str,
        in_entity: Option<bool>,
        depth: usize,
    ) -> Result<String, Halt> {
        let mut expanded = String::with_capacity(text.len());
        let mut quote = None;
        let mut rest = text;
        while let Some(next) = rest.chars().next() {
            let in_literal = quote.is_some() || in_entity == Some(true);
            if let Some(name) = reference(rest).filter(|_| !in_literal || in_entity.is_some()) {
                let (text, _) = self.replacement(name, depth)?;
                let text = self.expand(&text, in_entity.map(|_| in_literal), depth + 1)?;
                let padding = if in_literal { "" } else { " " };
                expanded.extend([padding, &text, padding]);
                rest = &rest[name.len() + "%;".len()..];
                continue;
            }
            match next {
                // What an entity brings into a literal cannot end it.
                '"' | '\'' | '%' if in_entity == Some(true) => {
                    expanded += &format!("&#{};", next as u32)
                }
                '"' | '\'' if quote.is_none_or(|open| open == next) => {
                    quote = quote.xor(Some(next));
                    expanded.push(next);
                }
                _ => expanded.push(next),
            }
            rest = &rest[next.len_utf8()..];
        }
        Ok(expanded)
    }

    fn declare(&mut self, text: &str, file: &str, depth: usize) -> Result<(), Halt> {
        let text = self.expand(text, text.starts_with("<!ENTITY").then_some(false), depth)?;
        let parsed = dtd::declaration(&text, 0).map_err(|it| Halt::Wrong(it.fault.to_string()));
        match parsed?.0 {
            Declaration::Element { name, content } => self.element(local(name), content)?,
            Declaration::Attributes { element, list } => self.attributes(local(element), &list),
            Declaration::Entity { name, is_parameter: true, value } => {
                let entity = match value {
                    EntityValue::Internal(text) => Entity::Internal(text.into()),
                    _ => {
                        Entity::External { path: last_literal(&text), declared_in: file.to_owned() }
                    }
                };
                self.entities.entry(name.to_owned()).or_insert(entity);
            }
            Declaration::Entity { name, .. } => self.omissions.note("general entities", name),
            Declaration::Notation => {
                let name = text.split_ascii_whitespace().nth(1).unwrap_or_default();
                self.omissions.note("notations", name);
            }
        }
        Ok(())
    }

    fn element(&mut self, name: &str, content: &str) -> Result<(), Halt> {
        let model = match content {
            "EMPTY" | "ANY" => Model::default(),
            _ => particle(&mut &*content.replace(|it: char| it.is_ascii_whitespace(), ""), 0)?,
        };
        if content == "ANY" {
            self.omissions.note("the children of elements that take ANY", name);
        } else if model.is_inexact {
            self.omissions.note("which children exclude or need each other, in", name);
        }
        let element = self.grammar.elements.entry(name.to_owned()).or_default();
        if content.contains("#PCDATA") {
            element.content =
                if model.is_empty() { Content::Value(Value::Text) } else { Content::Mixed };
        }
        model.fill(element);
        Ok(())
    }

    fn attributes(&mut self, element: &str, list: &[dtd::Attribute<'_>]) {
        let attributes =
            &mut self.grammar.elements.entry(element.to_owned()).or_default().attributes;
        for declared in list {
            let required = declared.default == AttributeDefault::Required;
            let attribute = Attribute { value: Value::of_type(declared.kind), required };
            attributes.entry(declared.name.to_owned()).or_insert(attribute);
            if declared.kind.ends_with(')') {
                self.omissions.note("the values allowed for", format!("@{}", declared.name));
            }
            if matches!(declared.default, AttributeDefault::Value(_)) {
                self.omissions
                    .note("the default or fixed values of", format!("@{}", declared.name));
            }
        }
    }
}

/// `cp ::= (Name | '#PCDATA' | '(' cp ([|,] cp)* ')') [?*+]?`, in a valid model with no space.
fn particle(rest: &mut &str, depth: usize) -> Result<Model, Halt> {
    fn eat(rest: &mut &str, among: &[char]) -> Option<char> {
        let next = rest.chars().next().filter(|next| among.contains(next))?;
        *rest = &rest[1..];
        Some(next)
    }
    if depth == MOST_NESTED {
        return Err(Halt::Wrong("the groups are nested too deeply".to_owned()));
    }
    let (mut parts, mut is_choice) = (Vec::new(), false);
    if eat(rest, &['(']).is_some() {
        parts.push(particle(rest, depth + 1)?);
        while let Some(separator @ ('|' | ',')) = eat(rest, &['|', ',', ')']) {
            is_choice = separator == '|';
            parts.push(particle(rest, depth + 1)?);
        }
    } else {
        let (name, after) = rest.split_at(rest.find(['|', ',', ')', '?', '*', '+']).unwrap_or(0));
        parts.push(if name == "#PCDATA" { Model::default() } else { Model::child(local(name)) });
        *rest = after;
    }
    let sign = eat(rest, &['?', '*', '+']);
    let repeats = matches!(sign, Some('*' | '+'));
    let model = if is_choice {
        Model::choice(parts, repeats)
    } else {
        parts.into_iter().fold(Model::default(), Model::then)
    };
    Ok(model.occurring(matches!(sign, Some('?' | '*')), repeats))
}

/// The name in the `%name;` that `text` starts with.
fn reference(text: &str) -> Option<&str> {
    let rest = text.strip_prefix('%')?;
    let end =
        rest.find(|it: char| it.is_ascii() && !it.is_ascii_alphanumeric() && !"-_.:".contains(it))?;
    (end > 0 && rest[end..].starts_with(';')).then(|| &rest[..end])
}

fn declaration_length(text: &str) -> Option<usize> {
    let mut quote = None;
    let end = text.bytes().position(|byte| {
        if matches!(byte, b'"' | b'\'') && quote.is_none_or(|open| open == byte) {
            quote = quote.xor(Some(byte));
        }
        byte == b'>' && quote.is_none()
    });
    end.map(|end| end + 1)
}

/// The length of the conditional section that `text` starts with, those inside it included.
fn ignored_length(text: &str) -> Option<usize> {
    let mut depth = 0_usize;
    let end = text.as_bytes().windows(3).position(|mark| {
        depth = depth + usize::from(mark == b"<![") - usize::from(mark == b"]]>");
        depth == 0
    });
    end.map(|end| end + 3)
}

/// The system identifier of an external entity's declaration.
fn last_literal(declaration: &str) -> String {
    let mut rest = declaration.trim_end_matches('>').trim_ascii_end().chars();
    let quote = rest.next_back().unwrap_or('"');
    rest.as_str().rsplit(quote).next().unwrap_or_default().to_owned()
}

fn never_closed(what: &str) -> Halt {
    Halt::Wrong(format!("{what} is never closed"))
}
