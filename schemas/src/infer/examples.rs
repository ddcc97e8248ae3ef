//! Drafts a schema from what example documents have in common.
//!
//! Examples show what may happen and never what cannot, so a constraint is only ever suggested.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};
use pleach_core::{Document, Kind, Node};

use super::{Draft, Table, is_plain_attribute};
use crate::pattern::{field_value, is_content, node_value, split_name};
use crate::schema::{Schema, Syntax};

/// A longer value is prose, and no key.
const LONGEST_KEY: usize = 120;
/// Of an element's values, only the first few are tried as a key.
const MOST_CANDIDATES: usize = 12;
/// Fewer siblings than this are in order by chance too often.
const FEWEST_SORTED: usize = 4;

/// Example documents of one sort, from which to draft a schema.
struct Examples<'d> {
    documents: &'d [Document<'d>],
    /// For each element name, in order of first appearance, its elements grouped by parent.
    families: Vec<(&'d str, Vec<Vec<Node<'d>>>)>,
}

/// Parts that tell apart all siblings of one name.
struct FoundKey {
    parts: Vec<String>,
    /// Whether a part is named like an identifier. Otherwise it may differ by chance.
    convincing: bool,
    sorted: bool,
}

/// An element's short values: `@attribute` or the name of a single child, and what it holds.
type Values<'d> = Vec<(String, Cow<'d, str>)>;

impl Draft {
    /// A schema called `name` that extends the built-in schema by which `documents` were read.
    pub fn from_examples(name: &str, builtin: &Schema, documents: &[Document<'_>]) -> Self {
        Examples::new(documents).draft(name, builtin)
    }
}

impl<'d> Examples<'d> {
    fn new(documents: &'d [Document<'d>]) -> Self {
        let mut families: Vec<(&str, Vec<Vec<Node<'_>>>)> = Vec::new();
        let mut places = HashMap::default();
        for parent in documents.iter().flat_map(Document::nodes) {
            for child in elements_in(parent) {
                let place = *places.entry(local_name(child)).or_insert(families.len());
                if place == families.len() {
                    families.push((local_name(child), Vec::new()));
                }
                let groups = &mut families[place].1;
                match groups.last_mut().filter(|group| group[0].parent() == Some(parent)) {
                    Some(group) => group.push(child),
                    None => groups.push(vec![child]),
                }
            }
        }
        Self { documents, families }
    }

    fn draft(&self, name: &str, builtin: &Schema) -> Draft {
        let origin = match self.documents.len() {
            1 => "one example".to_owned(),
            count => format!("{count} examples"),
        };
        let mut draft = Draft::new(name, &origin, builtin.name());
        if matches!(builtin.syntax("", ""), Syntax::Text(_)) {
            let mut level = Table::default();
            level.set("name", "sentence");
            level.suggest("conflict", "any", "two edits of one sentence then conflict");
            draft.add(level);
            return draft;
        }
        let roots = self.documents.iter().flat_map(|document| elements_in(document.root()));
        let roots: Vec<_> = roots.map(local_name).collect::<BTreeSet<_>>().into_iter().collect();
        if !roots.is_empty() {
            draft.header.set("root", roots.join(" | "));
        }
        let keys: HashMap<&str, FoundKey> = self
            .families
            .iter()
            .filter_map(|(name, groups)| Some((*name, find_key(groups)?)))
            .collect();
        for (name, groups) in &self.families {
            draft.add(level_for(name, groups, &keys));
        }
        self.add_attributes(&mut draft);
        draft
    }

    /// Adds levels for ids, for references to them, and for lists of tokens.
    fn add_attributes(&self, draft: &mut Draft) {
        // For each attribute, its values in each document.
        let mut attributes: BTreeMap<&str, Vec<Vec<Cow<'_, str>>>> = BTreeMap::new();
        for (index, document) in self.documents.iter().enumerate() {
            for (name, value) in
                document.nodes().filter(|it| is_content(*it)).flat_map(attributes_of)
            {
                let all =
                    attributes.entry(name).or_insert_with(|| vec![vec![]; self.documents.len()]);
                all[index].push(value);
            }
        }
        if attributes.contains_key("class") {
            let mut level = Table::level("classes", "@class");
            level.suggest("text", "tokens", "if it holds a set of names, as in HTML");
            draft.add(level);
        }
        let Some((id, values)) =
            ["xml:id", "id"].iter().find_map(|id| attributes.get_key_value(id))
        else {
            return;
        };
        let ids: Vec<HashSet<&str>> =
            values.iter().map(|it| it.iter().map(|id| &**id).collect()).collect();
        if ids.iter().zip(values).any(|(distinct, all)| distinct.len() < all.len()) {
            return;
        }
        let mut level = Table::level("ID", &format!("@{id}"));
        level.suggest("unique", true, "no example uses one twice");
        draft.add(level);
        for (name, values) in attributes.iter().filter(|(name, _)| *name != id) {
            let all_name_ids = |before: &&str| {
                let mut values = values.iter().zip(&ids);
                values.all(|(values, ids)| {
                    values
                        .iter()
                        .all(|it| it.strip_prefix(before).is_some_and(|it| ids.contains(it)))
                })
            };
            if let Some(before) = ["", "#"].into_iter().find(all_name_ids) {
                let mut level = Table::level(&format!("@{name}"), &format!("@{name}"));
                level.suggest("refers-to", "ID", "every value is an id of its document");
                if !before.is_empty() {
                    level.suggest("reference-form", "#{}", "goes with `refers-to`");
                }
                draft.add(level);
            }
        }
    }
}

fn level_for(name: &str, groups: &[Vec<Node<'_>>], keys: &HashMap<&str, FoundKey>) -> Table {
    let mut level = Table::level(name, name);
    let all = || groups.iter().flatten().copied();
    let (count, most) = (all().count(), groups.iter().map(Vec::len).max().unwrap_or(0));
    let key = keys.get(name);
    if most > 1 {
        level.comment = Some(format!("`{name}`: {count} seen, up to {most} under one parent."));
        match key {
            Some(key) if key.convincing => _ = level.set("key", key.parts.clone()),
            Some(key) => level.suggest("key", key.parts.clone(), "it tells all siblings apart"),
            None => {}
        }
        level.set("occurs", "many");
    } else if count > 1 && all().any(|node| node.parent().is_some_and(|it| it.kind() != Kind::Root))
    {
        level.comment = Some(format!("`{name}`: {count} seen, never two under one parent."));
        level.suggest("occurs", "once", "a second one is then a conflict");
    }

    let child_names: BTreeSet<&str> = all().flat_map(elements_in).map(local_name).collect();
    let keyed: Vec<&FoundKey> = child_names.iter().filter_map(|child| keys.get(child)).collect();
    if !keyed.is_empty() && !all().any(has_own_text) {
        if keyed.iter().all(|key| key.sorted) {
            level.suggest("children", "sorted", "they are in the order of their keys");
        } else {
            level.suggest("children", "unordered", "if their order means nothing");
        }
    }
    let in_all =
        |child: &&str| all().all(|node| elements_in(node).any(|it| local_name(it) == *child));
    let required: Vec<&str> = child_names.into_iter().filter(in_all).collect();
    if count > 1 && !required.is_empty() {
        level.suggest("required", required, "every example has these");
    }
    level
}

/// The best single value, or else pair of values, that no two siblings share.
fn find_key(groups: &[Vec<Node<'_>>]) -> Option<FoundKey> {
    let first = *groups.iter().find(|group| group.len() > 1)?.first()?;
    let groups: Vec<Vec<Values<'_>>> =
        groups.iter().map(|group| group.iter().copied().map(values_of).collect()).collect();
    let rank = |part: &str| first.document().format().key_rank(part.trim_start_matches('@'));
    let mut candidates: Vec<String> = values_of(first).into_iter().map(|(part, _)| part).collect();
    candidates.sort_by_key(|part| (rank(part).unwrap_or(u8::MAX), part == "."));
    candidates.truncate(MOST_CANDIDATES);

    let singles = candidates.iter().map(|part| vec![part]);
    let pairs = candidates.iter().enumerate().flat_map(|(index, part)| {
        candidates[index + 1..].iter().map(move |other| vec![part, other])
    });
    let mut choices: Vec<Vec<&String>> = singles.chain(pairs).collect();
    // A pair with an identifier in it is likelier than a lone value that has no such name.
    choices.sort_by_key(|parts| rank(parts[0]).is_none());
    choices.into_iter().find_map(|parts| {
        let mut sorted = groups.iter().any(|group| group.len() >= FEWEST_SORTED);
        for group in &groups {
            let keys = group.iter().map(|values| {
                let value =
                    |part: &&String| values.iter().find(|it| it.0 == **part).map(|it| &*it.1);
                parts.iter().map(value).collect::<Option<Vec<&str>>>()
            });
            let keys: Vec<_> = keys.collect::<Option<_>>()?;
            if keys.iter().collect::<HashSet<_>>().len() < keys.len() {
                return None;
            }
            sorted &= keys.is_sorted();
        }
        let convincing = parts.iter().all(|part| rank(part).is_some());
        Some(FoundKey { parts: parts.into_iter().cloned().collect(), convincing, sorted })
    })
}

fn values_of(node: Node<'_>) -> Values<'_> {
    let is_leaf = |node: &Node<'_>| elements_in(*node).next().is_none();
    let mut values: Values<'_> =
        attributes_of(node).map(|(name, value)| (format!("@{name}"), value)).collect();
    let mut counts: HashMap<&str, usize> = HashMap::default();
    elements_in(node).for_each(|child| *counts.entry(local_name(child)).or_default() += 1);
    if is_leaf(&node) {
        values.push((".".to_owned(), node_value(node)));
    } else if !has_own_text(node) {
        let single = elements_in(node).filter(|child| counts[local_name(*child)] == 1);
        values.extend(single.filter(is_leaf).map(|it| (local_name(it).to_owned(), node_value(it))));
    }
    values.retain(|(part, value)| {
        (1..=LONGEST_KEY).contains(&value.len()) && !(part == "." && value.contains(' '))
    });
    values
}

fn attributes_of(node: Node<'_>) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
    let (head, fields) = (node.head(), node.fields().to_vec());
    let plain = fields.into_iter().filter(move |field| is_plain_attribute(field.name(head)));
    plain.map(move |field| (field.name(head), field_value(node, field.value(head))))
}

fn elements_in(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.children().filter(|child| child.kind() == Kind::Branch && is_content(*child))
}

/// Whether text stands directly in `node`, beside any children.
fn has_own_text(node: Node<'_>) -> bool {
    let inner = node.inner_range();
    let starts = std::iter::once(inner.start).chain(node.children().map(|it| it.range().end));
    let ends = node.children().map(|it| it.range().start).chain([inner.end]);
    starts.zip(ends).any(|(start, end)| !node.document().text()[start..end].trim_ascii().is_empty())
}

fn local_name(node: Node<'_>) -> &str {
    split_name(node.name()).1
}
