//! A schema that is ready to answer the engine.

use std::collections::BTreeSet;
use std::sync::Arc;

use pleach_core::{Breach, Document, Key, Kind, Level, Node, Policy, Rule, Rules, TextStyle, Unit};
use pleach_text::Text;

use crate::builtin::Builtin;
use crate::error::{SchemaError, UnknownName};
use crate::level::{Entry, Setting, level_names};
use crate::load::{Header, load};
use crate::pattern::{Index, parent, subject};
use crate::source::{Loader, Source};
use crate::{check, constraints};

/// The levels, keys, rules and policies of a sort of document. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Schema {
    pub(crate) header: Arc<Header>,
    pub(crate) levels: Arc<Levels>,
    policy: Policy,
}

/// The entries in their order, and indexed once for each question, so that a question never tests
/// the pattern of an entry that cannot answer it.
#[derive(Debug)]
pub(crate) struct Levels {
    pub entries: Vec<Arc<Entry>>,
    pub all: Index<Arc<Entry>>,
    keyed: Index<Arc<Entry>>,
    paired: Index<Arc<Entry>>,
    /// The entries that set a constraint, or that a reference points at.
    pub constrained: Index<Arc<Entry>>,
    /// The names of the levels that references point at.
    pub targets: BTreeSet<String>,
    units: Vec<Arc<Entry>>,
}

/// How a document is read.
#[derive(Clone, Copy, Debug)]
pub enum Syntax<'s> {
    /// As XML.
    Xml,
    /// As plain text or Markdown.
    Text(&'s Text),
}

impl Schema {
    pub(crate) fn new(header: Arc<Header>, entries: Vec<Arc<Entry>>) -> Self {
        let index = |wanted: &dyn Fn(&Entry) -> bool| {
            let entries = entries.iter().filter(|entry| wanted(entry));
            Index::new(entries.flat_map(|it| it.paths.iter().map(|path| (path, Arc::clone(it)))))
        };
        let references = entries.iter().filter_map(|entry| entry.reference.as_ref());
        let targets: BTreeSet<String> = references.map(|it| it.value.level.clone()).collect();
        let levels = Levels {
            all: index(&|_| true),
            keyed: index(&|entry| entry.key.is_some()),
            paired: index(&|entry| entry.pair.is_some()),
            constrained: index(&|entry| {
                entry.required.is_some()
                    || entry.sequence.is_some()
                    || entry.unique.is_some()
                    || entry.reference.is_some()
                    || targets.contains(&entry.name)
            }),
            units: entries.iter().filter(|entry| entry.unit.is_some()).cloned().collect(),
            targets,
            entries,
        };
        Self { header, levels: Arc::new(levels), policy: Policy::Mark }
    }

    /// Reads a schema file. `loader` supplies the files that it extends.
    pub fn parse(source: &Source, loader: &mut Loader<'_>) -> Result<Self, SchemaError> {
        load(source.decode()?, loader)
    }

    /// The built-in schema called `name`.
    pub fn builtin(name: &str) -> Result<Self, UnknownName> {
        Builtin::named(name).map(|builtin| builtin.schema().clone())
    }

    /// The built-in schema for the document at `path` whose text begins with `start`. It goes by
    /// the file's name, then the DOCTYPE, then the root element, and ends at `xml` or `text`.
    pub fn for_document(path: &str, start: &str) -> Self {
        Builtin::for_document(path, start).schema().clone()
    }

    /// Whether `reference` is a file's path, and not a built-in's name.
    pub fn is_file_reference(reference: &str) -> bool {
        reference.contains(['/', '\\', '.'])
    }

    /// Its name in reports.
    pub fn name(&self) -> &str {
        &self.header.name
    }

    /// The name of its file.
    pub fn file(&self) -> &str {
        self.header.toml.name()
    }

    /// The text of its file.
    pub fn text(&self) -> &str {
        self.header.toml.text()
    }

    /// How to read a document. If the schema has no `format`, the arguments decide, as they do in
    /// [`Schema::for_document`].
    pub fn syntax(&self, path: &str, start: &str) -> Syntax<'_> {
        let header = match self.header.format {
            Some(_) => &self.header,
            None => &Builtin::for_document(path, start).schema().header,
        };
        header.text.as_ref().map_or(Syntax::Xml, Syntax::Text)
    }

    /// The same schema, where any two changes inside one `level` conflict.
    pub fn with_unit(&self, level: &str) -> Result<Self, UnknownName> {
        self.with_rules(level, vec![Rule::Any])
    }

    /// The same schema, with `rules` as the `conflict` setting of `level`.
    pub fn with_rules(&self, level: &str, rules: Vec<Rule>) -> Result<Self, UnknownName> {
        let mut entries = self.levels.entries.clone();
        let mut entry = Entry::reopening(level, &entries)
            .ok_or_else(|| UnknownName::new("level", level, level_names(&entries)))?;
        entry.conflict = Some(Setting { value: rules, place: None });
        entries.push(Arc::new(entry));
        Ok(Self::new(Arc::clone(&self.header), entries).with_policy(self.policy.clone()))
    }

    /// The same schema, with `policy` wherever no level gives one.
    #[must_use]
    pub fn with_policy(&self, policy: Policy) -> Self {
        Self { policy, ..self.clone() }
    }

    /// Every breach of the keys and constraints in one document, in document order. The last of a
    /// breach's places is the offender.
    pub fn check(&self, document: &Document<'_>) -> Vec<Breach> {
        let mut breaches = check::repeats(self, document);
        breaches.extend(constraints::breaches(self, document, None));
        breaches.sort_by_key(|breach| breach.places.last().map(|place| place.start));
        breaches
    }
}

fn settle<'e>(entries: impl Iterator<Item = &'e Arc<Entry>>) -> Level<'e> {
    let mut level = Level::default();
    entries.for_each(|entry| entry.apply(&mut level));
    level
}

impl Rules for Schema {
    fn level(&self, node: Node<'_>) -> Level<'_> {
        let mut level = settle(self.levels.all.matches(subject(node), None));
        if node.kind() == Kind::Pair {
            // These describe the content of the first half, and not the two halves.
            (level.text, level.children) = Default::default();
        }
        level
    }

    fn field_level(&self, node: Node<'_>, name: &str) -> Level<'_> {
        settle(self.levels.all.matches(node, Some(name)))
    }

    fn unit_level(&self, unit: Unit) -> Level<'_> {
        settle(self.levels.units.iter().filter(|entry| entry.unit == Some(unit)))
    }

    fn policy(&self) -> &Policy {
        &self.policy
    }

    fn key(&self, node: Node<'_>) -> Key {
        let node = subject(node);
        let keeps_space = |part: Node<'_>| self.level(part).text == Some(TextStyle::Lines);
        match self.levels.keyed.matches(node, None).next_back().and_then(|it| it.key.as_ref()) {
            Some(keys) => keys.value.value(node, keeps_space).map_or(Key::Absent, Key::Value),
            None => Key::Inferred,
        }
    }

    fn rank(&self, node: Node<'_>) -> Option<u32> {
        let mut entries = self.levels.constrained.matches(parent(node)?, None).rev();
        let sequence = entries.find_map(|entry| entry.sequence.as_ref())?;
        constraints::place_in(&sequence.value, subject(node))?.try_into().ok()
    }

    fn has_pairs(&self) -> bool {
        !self.levels.paired.is_empty()
    }

    fn starts_pair(&self, node: Node<'_>) -> bool {
        let last = self.levels.paired.matches(node, None).next_back();
        last.and_then(|entry| entry.pair.as_ref()).is_some_and(|pair| pair.value)
    }

    fn has_constraints(&self) -> bool {
        !self.levels.constrained.is_empty()
    }

    fn breaches(&self, merged: &Document<'_>, base: &Document<'_>) -> Vec<Breach> {
        constraints::breaches(self, merged, Some(base))
    }
}
