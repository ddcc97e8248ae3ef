//! Finds missing required children, children out of order, repeated ids, and references to nothing.

use std::borrow::Cow;
use std::collections::hash_map::Entry as Slot;
use std::ops::Range;

use foldhash::HashMap;
use pleach_core::{Breach, Document, Key, Kind, Node, Rules, TextStyle};

use crate::level::{Entry, Reference};
use crate::pattern::{Name, ValuePath, children, field_value, node_value, parent};
use crate::schema::Schema;

/// A level's name, and one value or key at that level.
type Id<'d> = (&'d str, Cow<'d, str>);

/// What one pass over a document finds.
#[derive(Default)]
struct Survey<'d> {
    /// The first holder of each id.
    ids: HashMap<Id<'d>, Range<usize>>,
    repeats: Vec<(Id<'d>, Range<usize>)>,
    references: Vec<(&'d Reference, String, Range<usize>)>,
    missing: Vec<(Node<'d>, &'d ValuePath)>,
    /// Each child that stands after one that it must precede, with that one first.
    misplaced: Vec<(Node<'d>, Node<'d>)>,
}

/// A node, or one field of it with its name, its value as written, and its bytes.
struct Holder<'d> {
    node: Node<'d>,
    field: Option<(&'d str, &'d str)>,
    range: Range<usize>,
}

/// The breaches in `document`, which is a merge of versions of `base` if that is given.
pub(crate) fn breaches(
    schema: &Schema,
    document: &Document<'_>,
    base: Option<&Document<'_>>,
) -> Vec<Breach> {
    let survey = Survey::of(schema, document);
    let mut breaches = Vec::new();
    for (node, path) in &survey.missing {
        let cause = format!("{} lacks its required `{}`", describe(schema, *node), path.written);
        let before = base.and_then(|base| counterpart(schema, *node, base));
        let providers = before.map(|before| path.ranges(before)).unwrap_or_default();
        let place = if providers.is_empty() { node.range() } else { head_range(*node) };
        breaches
            .push(providers.into_iter().fold(Breach::new(cause).at(place), Breach::provided_by));
    }
    for (early, late) in &survey.misplaced {
        let parent = parent(*late).map(|parent| describe(schema, parent)).unwrap_or_default();
        let cause = format!("in {parent}, `{}` must come before `{}`", late.name(), early.name());
        breaches.push(Breach::new(cause).at(head_range(*early)).at(head_range(*late)));
    }
    for (id @ (level, value), place) in &survey.repeats {
        let cause = format!("the {level} `{value}` must be unique, but is used again");
        let places = survey.ids.get(id).into_iter().chain([place]).cloned();
        breaches.push(places.fold(Breach::new(cause), Breach::at));
    }
    let mut base_survey = None;
    for (reference, value, place) in &survey.references {
        let id = (reference.level.as_str(), Cow::Borrowed(value.as_str()));
        if survey.ids.contains_key(&id) {
            continue;
        }
        let provider = base.and_then(|base| {
            base_survey.get_or_insert_with(|| Survey::of(schema, base)).ids.get(&id).cloned()
        });
        if provider.is_some() || !reference.external {
            let cause = format!("a reference names the {} `{value}`, which is not there", id.0);
            let breach = Breach::new(cause).at(place.clone());
            breaches.push(provider.into_iter().fold(breach, Breach::provided_by));
        }
    }
    breaches
}

impl<'d> Survey<'d> {
    fn of(schema: &'d Schema, document: &'d Document<'d>) -> Self {
        let mut survey = Self::default();
        let index = &schema.levels.constrained;
        if index.is_empty() {
            return survey;
        }
        let mut entries: Vec<&Entry> = Vec::new();
        let mut visit = |holder: Holder<'d>| {
            entries.clear();
            let field = holder.field.map(|(name, _)| name);
            index.matches(holder.node, field).rev().for_each(|entry| entries.push(entry));
            if !entries.is_empty() {
                survey.note(schema, &holder, &entries);
            }
        };
        for node in document.nodes().filter(|node| node.kind() != Kind::Pair) {
            visit(Holder { node, field: None, range: node.range() });
            if index.has_fields() {
                let (head, start) = (node.head(), node.range().start);
                for field in node.fields().iter() {
                    let range = start + field.range().start..start + field.range().end;
                    visit(Holder {
                        node,
                        field: Some((field.name(head), field.value(head))),
                        range,
                    });
                }
            }
        }
        survey
    }

    /// Notes what `entries`, the last first, ask of `holder`.
    fn note(&mut self, schema: &'d Schema, holder: &Holder<'d>, entries: &[&'d Entry]) {
        let node = holder.node;
        if holder.field.is_none()
            && let Some(required) = entries.iter().find_map(|entry| entry.required.as_ref())
        {
            let missing = required.value.iter().filter(|path| !path.exists(node));
            self.missing.extend(missing.map(|path| (node, path)));
        }
        if holder.field.is_none()
            && let Some(sequence) = entries.iter().find_map(|entry| entry.sequence.as_ref())
        {
            self.misplaced.extend(first_misplaced(&sequence.value, node));
        }

        let unique = entries.iter().find_map(|it| Some((&it.name, it.unique.as_ref()?.value)));
        for (index, entry) in entries.iter().enumerate() {
            let unique = unique == Some((&entry.name, true));
            if (unique || schema.levels.targets.contains(&entry.name))
                && entries[..index].iter().all(|earlier| earlier.name != entry.name)
                && let Some(value) = holder.identity(schema)
            {
                match self.ids.entry((&entry.name, value)) {
                    Slot::Vacant(slot) => _ = slot.insert(holder.range.clone()),
                    Slot::Occupied(slot) if unique => {
                        self.repeats.push((slot.key().clone(), holder.range.clone()));
                    }
                    Slot::Occupied(_) => {}
                }
            }
        }

        if let Some(reference) = entries.iter().find_map(|entry| entry.reference.as_ref()) {
            let (reference, value) = (&reference.value, holder.value());
            let level = match holder.field {
                Some((name, _)) => schema.field_level(node, name),
                None => schema.level(node),
            };
            let tokens = level.text == Some(TextStyle::Tokens);
            let names = value.split(|it| tokens && it == ' ').filter_map(|token| {
                token.strip_prefix(&reference.before)?.strip_suffix(&reference.after)
            });
            for name in names.filter(|name| !name.is_empty()) {
                self.references.push((reference, name.to_owned(), holder.range.clone()));
            }
        }
    }
}

impl<'d> Holder<'d> {
    fn value(&self) -> Cow<'d, str> {
        match self.field {
            Some((_, written)) => field_value(self.node, written),
            None => node_value(self.node),
        }
    }

    /// What a reference would call it: its key if it should have one, or else its value.
    fn identity(&self, schema: &Schema) -> Option<Cow<'d, str>> {
        if self.field.is_some() {
            return Some(self.value());
        }
        match schema.key(self.node) {
            Key::Value(key) => Some(key.into()),
            Key::Absent => None,
            _ => self.node.document().format().key(self.node).or_else(|| Some(self.value())),
        }
    }
}

pub(crate) fn place_in(sequence: &[Vec<Name>], child: Node<'_>) -> Option<usize> {
    sequence.iter().position(|names| names.iter().any(|name| name.matches_node(child)))
}

fn first_misplaced<'d>(sequence: &[Vec<Name>], node: Node<'d>) -> Option<(Node<'d>, Node<'d>)> {
    let mut placed = children(node).filter_map(|child| Some((place_in(sequence, child)?, child)));
    let mut before = placed.next()?;
    placed.find_map(|next| {
        let (place, early) = std::mem::replace(&mut before, next);
        (next.0 < place).then_some((early, next.1))
    })
}

/// The node of `base` that `node` came from, where names, keys and heads leave no doubt.
fn counterpart<'b>(schema: &Schema, node: Node<'_>, base: &'b Document<'b>) -> Option<Node<'b>> {
    let line: Vec<Node<'_>> = std::iter::successors(Some(node), |node| parent(*node)).collect();
    line.iter().rev().skip(1).try_fold(base.root(), |above, step| {
        let key = schema.key(*step);
        let mut candidates = children(above).filter(|child| {
            child.name() == step.name()
                && match key {
                    Key::Value(_) => schema.key(*child) == key,
                    _ => child.head() == step.head(),
                }
        });
        candidates.next().filter(|_| candidates.next().is_none())
    })
}

/// Names a node by its path, in words that do not change when its neighbours do.
pub(crate) fn describe(schema: &Schema, node: Node<'_>) -> String {
    const MOST_STEPS: usize = 4;
    let line = std::iter::successors(Some(node), |node| parent(*node));
    let mut steps: Vec<String> = line
        .filter(|node| node.kind() != Kind::Root)
        .take(MOST_STEPS)
        .map(|node| match schema.key(node) {
            Key::Value(key) => format!("{}[{key}]", node.name()),
            _ => node.name().to_owned(),
        })
        .collect();
    steps.reverse();
    if steps.is_empty() { "the document".to_owned() } else { format!("`{}`", steps.join("/")) }
}

/// The bytes of a node's head, or of the whole node if it has none.
pub(crate) fn head_range(node: Node<'_>) -> Range<usize> {
    if node.head().is_empty() { node.range() } else { node.range().start..node.inner_range().start }
}
