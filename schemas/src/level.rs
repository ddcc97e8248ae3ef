//! One `[[level]]` table, checked and with its patterns read.

use std::sync::Arc;

use pleach_core::{Level, Occurs, Order, Policy, Rule, TextStyle, Unit};

use crate::error::{SchemaError, did_you_mean};
use crate::file::{At, LevelFile};
use crate::key::{KeyPart, Keys};
use crate::pattern::{BadPattern, Name, Namespaces, Parser, Path, ValuePath};
use crate::source::{Place, Toml};

/// A value, and the line that gave it. A program's own settings have no line.
#[derive(Clone, Debug)]
pub(crate) struct Setting<T> {
    pub value: T,
    pub place: Option<Place>,
}

/// What one table says of the nodes, fields or unit of text that it picks.
#[derive(Clone, Debug, Default)]
pub(crate) struct Entry {
    pub name: String,
    /// The `match` or `starts` that picks its nodes, if it has one of its own.
    pub picked_at: Option<Place>,
    pub paths: Vec<Arc<Path>>,
    pub unit: Option<Unit>,
    pub starts: Option<Setting<String>>,
    pub key: Option<Setting<Keys>>,
    pub children: Option<Setting<Order>>,
    pub text: Option<Setting<TextStyle>>,
    pub occurs: Option<Setting<Occurs>>,
    pub pair: Option<Setting<bool>>,
    pub required: Option<Setting<Vec<ValuePath>>>,
    /// The names that may stand at each place.
    pub sequence: Option<Setting<Vec<Vec<Name>>>>,
    pub unique: Option<Setting<bool>>,
    pub reference: Option<Setting<Reference>>,
    pub conflict: Option<Setting<Vec<Rule>>>,
    pub resolve: Option<Setting<Policy>>,
}

/// `refers-to` and the keys that go with it.
#[derive(Clone, Debug)]
pub(crate) struct Reference {
    pub level: String,
    pub before: String,
    pub after: String,
    pub external: bool,
}

impl Entry {
    /// An entry with no settings for all that `name` stands for so far; `None` for a new name.
    pub fn reopening(name: &str, earlier: &[Arc<Self>]) -> Option<Self> {
        let unit = Unit::ALL.iter().copied().find(|unit| unit.name() == name);
        let namesakes = earlier.iter().filter(|it| it.name == name && it.picked_at.is_some());
        let paths: Vec<_> = namesakes.flat_map(|entry| entry.paths.iter().cloned()).collect();
        (unit.is_some() || !paths.is_empty()).then(|| Self {
            name: name.to_owned(),
            paths,
            unit,
            ..Self::default()
        })
    }

    /// Overrides the settings of `level` with those that it gives.
    pub fn apply<'e>(&'e self, level: &mut Level<'e>) {
        level.name = Some(&self.name);
        level.children = self.children.as_ref().map_or(level.children, |it| it.value);
        level.text = self.text.as_ref().map(|it| it.value).or(level.text);
        level.occurs = self.occurs.as_ref().map(|it| it.value).or(level.occurs);
        level.conflict = self.conflict.as_ref().map_or(level.conflict, |it| &it.value);
        level.resolve = self.resolve.as_ref().map(|it| &it.value).or(level.resolve);
    }
}

/// Every name that is a level, given `entries`.
pub(crate) fn level_names(entries: &[Arc<Entry>]) -> impl Iterator<Item = &str> {
    entries.iter().map(|entry| entry.name.as_str()).chain(Unit::ALL.iter().map(|unit| unit.name()))
}

/// Reads the tables of one file.
pub(crate) struct EntryReader<'r> {
    pub toml: &'r Toml,
    pub namespaces: &'r Namespaces,
}

impl EntryReader<'_> {
    pub fn read(&self, table: &LevelFile, earlier: &[Arc<Entry>]) -> Result<Entry, SchemaError> {
        let mut entry = self.pick(table, earlier)?;
        self.check_fit(table, &entry)?;
        entry.starts = self.setting(&table.starts, Clone::clone);
        entry.key = self.keys(table)?;
        entry.children = self.setting(&table.children, |it| (*it).into());
        entry.text = self.setting(&table.text, |it| (*it).into());
        entry.occurs = self.setting(&table.occurs, |it| (*it).into());
        entry.pair = self.setting(&table.pair, |it| *it);
        entry.unique = self.setting(&table.unique, |it| *it);
        entry.reference = self.reference(table)?;
        entry.conflict =
            self.setting(&table.conflict, |rules| rules.0.iter().map(|it| (*it).into()).collect());
        entry.resolve = self.setting(&table.resolve, |it| (*it).into());
        if let Some(required) = &table.required {
            let paths = required.iter().map(|path| self.parse(path, Parser::value_path));
            entry.required = Some(self.at(required, paths.collect::<Result<_, _>>()?));
        }
        if let Some(sequence) = &table.sequence {
            let places = sequence.iter().map(|names| self.parse(names, Parser::names));
            entry.sequence = Some(self.at(sequence, places.collect::<Result<_, _>>()?));
        }
        Ok(entry)
    }

    /// Reads a string of the file with one of the [`Parser`]'s rules.
    pub fn parse<'p, T>(
        &'p self,
        text: &'p At<String>,
        rule: impl FnOnce(&mut Parser<'p>) -> Result<T, BadPattern>,
    ) -> Result<T, SchemaError> {
        Parser::read(text, self.namespaces, rule).map_err(|bad| {
            SchemaError::new(self.toml.place_in(text, bad.offset), bad.cause).with_hint(bad.hint)
        })
    }

    /// An entry for what `table` picks, with no settings yet.
    fn pick(&self, table: &LevelFile, earlier: &[Arc<Entry>]) -> Result<Entry, SchemaError> {
        let name = table.name.as_str();
        if name.trim().is_empty() {
            return Err(self.toml.error(&table.name, "a level's name cannot be empty"));
        }
        let (picker, paths) = match (&table.pattern, &table.starts) {
            (Some(pattern), None) => (pattern, self.parse(pattern, Parser::pattern)?),
            (None, Some(_)) if name.contains(':') => {
                return Err(self.toml.error(&table.name, "a name with `starts` cannot hold `:`"));
            }
            (None, Some(starts)) => (starts, vec![Path::named(name)]),
            (Some(pattern), Some(_)) => {
                return Err(self.toml.error(pattern, "a level has `match` or `starts`, not both"));
            }
            (None, None) => {
                return Entry::reopening(name, earlier).ok_or_else(|| {
                    let hint = did_you_mean(name, level_names(earlier))
                        .unwrap_or_else(|| format!("add a pattern, such as `match = \"{name}\"`"));
                    let cause = format!("`{name}` is a new level, so it needs `match`");
                    self.toml.error(&table.name, cause).with_hint(hint)
                });
            }
        };
        Ok(Entry {
            name: name.to_owned(),
            picked_at: Some(self.toml.place_of(picker)),
            paths: paths.into_iter().map(Arc::new).collect(),
            ..Entry::default()
        })
    }

    /// Refuses a setting that could have no effect on what the level picks.
    fn check_fit(&self, table: &LevelFile, entry: &Entry) -> Result<(), SchemaError> {
        if entry.paths.iter().any(|path| path.field.is_none()) {
            return Ok(());
        }
        let for_nodes = [
            ("key", table.key.as_ref().map(At::span)),
            ("children", table.children.as_ref().map(At::span)),
            ("occurs", table.occurs.as_ref().map(At::span)),
            ("pair", table.pair.as_ref().map(At::span)),
            ("sequence", table.sequence.as_ref().map(At::span)),
            ("required", table.required.as_ref().map(At::span)),
        ];
        let for_values = [
            ("text", table.text.as_ref().map(At::span)),
            ("unique", table.unique.as_ref().map(At::span)),
            ("refers-to", table.refers_to.as_ref().map(At::span)),
        ];
        let (picked, also) = match entry.paths[..] {
            [] => ("a unit of text", &for_values[..]),
            _ => ("an attribute", &[][..]),
        };
        match for_nodes.iter().chain(also).find_map(|(key, span)| Some((key, span.as_ref()?))) {
            Some((key, span)) => Err(SchemaError::new(
                self.toml.place(span.start),
                format!("`{key}` does not apply to `{}`, which is {picked}", entry.name),
            )),
            None => Ok(()),
        }
    }

    fn keys(&self, table: &LevelFile) -> Result<Option<Setting<Keys>>, SchemaError> {
        let Some(key) = &table.key else {
            return self.refuse_alone(&table.fallback_keys, "fallback-keys", "key").map(|()| None);
        };
        let part = |text| {
            self.parse(text, Parser::key_part).map(|(path, optional)| KeyPart { path, optional })
        };
        let fallbacks = table.fallback_keys.iter().flat_map(|keys| keys.iter());
        let all = std::iter::once(&**key).chain(fallbacks).filter(|parts| !parts.is_empty());
        let keys = all.map(|parts| parts.iter().map(part).collect()).collect::<Result<_, _>>()?;
        Ok(Some(self.at(key, Keys(keys))))
    }

    fn reference(&self, table: &LevelFile) -> Result<Option<Setting<Reference>>, SchemaError> {
        let Some(level) = &table.refers_to else {
            self.refuse_alone(&table.reference_form, "reference-form", "refers-to")?;
            return self.refuse_alone(&table.external, "external", "refers-to").map(|()| None);
        };
        let (before, after) = match &table.reference_form {
            None => ("", ""),
            Some(form) => form.split_once("{}").ok_or_else(|| {
                self.toml.error(form, "`reference-form` needs `{}` where the name stands")
            })?,
        };
        let reference = Reference {
            level: level.to_string(),
            before: before.to_owned(),
            after: after.to_owned(),
            external: table.external.as_ref().is_some_and(|it| **it),
        };
        Ok(Some(self.at(level, reference)))
    }

    fn refuse_alone<T>(
        &self,
        value: &Option<At<T>>,
        key: &str,
        needed: &str,
    ) -> Result<(), SchemaError> {
        value.as_ref().map_or(Ok(()), |value| {
            Err(self.toml.error(value, format!("`{key}` needs `{needed}` in the same level")))
        })
    }

    fn setting<W, T>(&self, written: &Option<At<W>>, read: fn(&W) -> T) -> Option<Setting<T>> {
        written.as_ref().map(|written| self.at(written, read(written)))
    }

    fn at<W, T>(&self, written: &At<W>, value: T) -> Setting<T> {
        Setting { value, place: Some(self.toml.place_of(written)) }
    }
}
