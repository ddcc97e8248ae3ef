//! Reads patterns and value paths.

use super::{Name, Namespaces, Path, Predicate, Prefix, Step, Test, ValuePath};
use crate::error::did_you_mean;

/// Matching recurses over predicates and over the steps of a value path, so both are bounded.
const MOST_NESTED: usize = 16;

/// Why a text is no pattern.
#[derive(Debug)]
pub(crate) struct BadPattern {
    pub offset: usize,
    pub cause: String,
    pub hint: Option<String>,
}

pub(crate) struct Parser<'p> {
    text: &'p str,
    at: usize,
    nesting: usize,
    namespaces: &'p Namespaces,
}

impl<'p> Parser<'p> {
    /// Reads all of `text` with `rule`.
    pub fn read<T>(
        text: &'p str,
        namespaces: &'p Namespaces,
        rule: impl FnOnce(&mut Self) -> Result<T, BadPattern>,
    ) -> Result<T, BadPattern> {
        let mut parser = Self { text, at: 0, nesting: 0, namespaces };
        let value = rule(&mut parser)?;
        if parser.rest().is_empty() { Ok(value) } else { Err(parser.expected("the end")) }
    }

    /// `pattern = path ("|" path)*`
    pub fn pattern(&mut self) -> Result<Vec<Path>, BadPattern> {
        self.alternatives(Self::path)
    }

    /// `names = name ("|" name)*`
    pub fn names(&mut self) -> Result<Vec<Name>, BadPattern> {
        self.alternatives(Self::name)
    }

    /// `key-part = value-path "?"?`; tells whether the part is optional.
    pub fn key_part(&mut self) -> Result<(ValuePath, bool), BadPattern> {
        Ok((self.value_path()?, self.eat("?")))
    }

    /// `value-path = "." | (step "/")* (step | "@" name)`
    pub fn value_path(&mut self) -> Result<ValuePath, BadPattern> {
        let start = self.at;
        let (mut steps, mut field) = (Vec::new(), None);
        if !self.eat(".") {
            loop {
                if self.eat("@") {
                    field = Some(self.name()?);
                    break;
                }
                if steps.len() == MOST_NESTED {
                    return Err(self.fault("the path has too many steps".to_owned()));
                }
                steps.push(self.step()?);
                if !self.eat("/") {
                    break;
                }
            }
        }
        Ok(ValuePath { steps, field, written: self.text[start..self.at].trim().to_owned() })
    }

    fn alternatives<T>(
        &mut self,
        rule: fn(&mut Self) -> Result<T, BadPattern>,
    ) -> Result<Vec<T>, BadPattern> {
        let mut all = vec![rule(self)?];
        while self.eat("|") {
            all.push(rule(self)?);
        }
        Ok(all)
    }

    /// `path = "/" | ("/" | "//")? (step ("/" | "//"))* (step | "@" name)`
    fn path(&mut self) -> Result<Path, BadPattern> {
        let anchored = !self.eat("//") && self.eat("/");
        let mut path = Path { anchored, ..Path::default() };
        if anchored && (self.rest().is_empty() || self.rest().starts_with('|')) {
            return Ok(path);
        }
        let mut run = Vec::new();
        loop {
            if self.rest().starts_with('@') && run.is_empty() && (anchored || !path.runs.is_empty())
            {
                let hint = "name the element that has the attribute, or write `*/@name`";
                return Err(BadPattern { hint: Some(hint.to_owned()), ..self.expected("a name") });
            }
            if self.eat("@") {
                path.field = Some(self.name()?);
                break;
            }
            run.push(self.step()?);
            if self.eat("//") {
                path.runs.push(std::mem::take(&mut run));
            } else if !self.eat("/") {
                break;
            }
        }
        if !run.is_empty() {
            path.runs.push(run);
        }
        Ok(path)
    }

    /// `step = name ("[" value-path (("=" | "!=") literal)? "]")*`
    fn step(&mut self) -> Result<Step, BadPattern> {
        let mut step = Step { name: self.name()?, predicates: Vec::new() };
        while self.eat("[") {
            if self.nesting == MOST_NESTED {
                return Err(self.fault("the brackets are nested too deeply".to_owned()));
            }
            self.nesting += 1;
            let path = self.value_path()?;
            self.nesting -= 1;
            let test = if self.eat("=") {
                Test::Is(self.literal()?)
            } else if self.eat("!=") {
                Test::IsNot(self.literal()?)
            } else {
                Test::Exists
            };
            if !self.eat("]") {
                return Err(self.expected("`]`"));
            }
            step.predicates.push(Predicate { path, test });
        }
        Ok(step)
    }

    /// `name = (word ":")? (word | "*")`
    fn name(&mut self) -> Result<Name, BadPattern> {
        self.rest();
        let start = self.at;
        let first = self.word_or_star()?;
        let Some(written) = first.filter(|_| self.eat(":")) else {
            return Ok(Name { local: first.map(str::to_owned), prefix: None });
        };
        let local = self.word_or_star()?.map(str::to_owned);
        let Some(namespaces) = self.namespaces.get(written).cloned() else {
            let hint = did_you_mean(written, self.namespaces.keys().map(String::as_str))
                .or_else(|| Some(format!("add `{written} = \"…\"` under `[namespaces]`")));
            let cause = format!("the prefix `{written}` is not declared");
            return Err(BadPattern { offset: start, cause, hint });
        };
        Ok(Name { local, prefix: Some(Prefix { written: written.to_owned(), namespaces }) })
    }

    fn word_or_star(&mut self) -> Result<Option<&'p str>, BadPattern> {
        if self.eat("*") {
            return Ok(None);
        }
        let rest = self.rest();
        let starts = |it: char| it.is_ascii_alphabetic() || it == '_' || !it.is_ascii();
        if !rest.starts_with(starts) {
            return Err(self.expected("a name"));
        }
        let goes_on = |it: char| starts(it) || it.is_ascii_digit() || it == '-' || it == '.';
        let length = rest.find(|it| !goes_on(it)).unwrap_or(rest.len());
        self.at += length;
        Ok(Some(&rest[..length]))
    }

    /// `literal = "'" [^']* "'" | '"' [^"]* '"'`
    fn literal(&mut self) -> Result<String, BadPattern> {
        let rest = self.rest();
        let Some(quote) = rest.chars().next().filter(|it| matches!(it, '\'' | '"')) else {
            return Err(self.expected("a value in quotes"));
        };
        let Some((value, _)) = rest[1..].split_once(quote) else {
            return Err(self.fault("the quote is never closed".to_owned()));
        };
        self.at += value.len() + 2;
        Ok(value.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        if found {
            self.at += token.len();
        }
        found
    }

    /// Skips white space, and gives what follows.
    fn rest(&mut self) -> &'p str {
        let rest = self.text[self.at..].trim_ascii_start();
        self.at = self.text.len() - rest.len();
        rest
    }

    fn expected(&mut self, wanted: &str) -> BadPattern {
        let found = self.rest().chars().next().map_or("the end".to_owned(), |it| format!("`{it}`"));
        self.fault(format!("expected {wanted}, found {found}"))
    }

    fn fault(&self, cause: String) -> BadPattern {
        BadPattern { offset: self.at, cause: format!("bad pattern: {cause}"), hint: None }
    }
}
