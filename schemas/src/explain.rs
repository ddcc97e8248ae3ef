//! Tells which level and which settings hold where in a document, and which line gave each.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use pleach_core::{Document, Key, Kind, Node, Occurs, Order, Policy, Rule, Rules, TextStyle, Unit};

use crate::error::did_you_mean;
use crate::level::{Entry, Reference, Setting};
use crate::pattern::{Name, ValuePath, is_content, split_name};
use crate::schema::Schema;
use crate::source::Place;

/// A longer path loses its first steps, so that a deep document gives a report of bounded width.
const LONGEST_PATH: usize = 200;

/// What holds for the nodes or fields that have one path and the same settings.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The names from the root down, such as `/book/chapter/@id`, or the name of a unit of text.
    pub path: String,
    /// How many there are; 0 for a unit of text.
    pub count: usize,
    /// The key of the first one, if the schema gives it one.
    pub first_key: Option<String>,
    /// The level first, then the settings that differ from the defaults.
    pub settings: Vec<Applied>,
}

/// One setting that holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Applied {
    /// Its key in a schema file, or `level`.
    pub key: &'static str,
    /// Its value in words.
    pub value: String,
    /// The line that gave it; `None` if a flag or a program did.
    pub place: Option<Place>,
}

/// A level that matches nothing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct IdleLevel {
    /// Its name.
    pub name: String,
    /// Its `match` or `starts`.
    pub place: Place,
    /// A name in the documents that its pattern may have meant.
    pub hint: Option<String>,
}

/// The policy that holds at a node, with the entry that gave it.
type Inherited<'s> = Option<&'s Arc<Entry>>;

#[derive(Default)]
struct Report {
    explanations: Vec<Explanation>,
    /// By path, then the entries that match and the one that gave the policy.
    known: HashMap<(String, Vec<*const Entry>), usize>,
}

impl Schema {
    /// What holds where in `document`, in the order of first appearance. A field is listed only if
    /// a level matches it.
    pub fn explain(&self, document: &Document<'_>) -> Vec<Explanation> {
        let mut report = Report::default();
        let mut open: Vec<(Node<'_>, String, Inherited<'_>)> = Vec::new();
        for node in document.nodes().filter(|node| node.kind() != Kind::Pair) {
            while open.pop_if(|(above, ..)| !holds(*above, node)).is_some() {}
            let (above, inherited) = open.last().map_or(("/", None), |it| (it.1.as_str(), it.2));
            let path = extended(above, node.name());
            let entries: Vec<_> = self.levels.all.matches(node, None).collect();
            let policy = entries.iter().rfind(|it| it.resolve.is_some()).copied().or(inherited);
            if !entries.is_empty() || is_content(node) {
                report.count(&path, &entries, policy, || match self.key(node) {
                    Key::Value(key) => Some(key),
                    _ => None,
                });
            }
            for name in node.fields().iter().map(|field| field.name(node.head())) {
                let entries: Vec<_> = self.levels.all.matches(node, Some(name)).collect();
                if !entries.is_empty() {
                    report.count(&extended(&path, &format!("@{name}")), &entries, policy, || None);
                }
            }
            open.push((node, path, policy));
        }
        for unit in Unit::ALL {
            let entries = self.levels.entries.iter().filter(|entry| entry.unit == Some(*unit));
            let settings = settings(&entries.collect::<Vec<_>>(), None);
            if !settings.is_empty() {
                let path = format!("each {} of text", unit.name());
                report.explanations.push(Explanation { path, count: 0, first_key: None, settings });
            }
        }
        report.explanations
    }

    /// The levels of the schema's own file that match nothing in `documents`.
    pub fn idle_levels(&self, documents: &[Document<'_>]) -> Vec<IdleLevel> {
        let mut busy: BTreeSet<*const Entry> = BTreeSet::new();
        let mut names = BTreeSet::new();
        for node in documents.iter().flat_map(Document::nodes) {
            let fields = node.fields();
            let fields = fields.iter().map(|field| Some(field.name(node.head())));
            for field in fields.chain([None]) {
                names.insert(split_name(field.unwrap_or(node.name())).1);
                busy.extend(self.levels.all.matches(node, field).map(Arc::as_ptr));
            }
        }
        let idle = self.levels.entries.iter().filter(|entry| !busy.contains(&Arc::as_ptr(entry)));
        idle.filter_map(|entry| {
            let place = entry.picked_at.clone().filter(|place| place.file() == self.file())?;
            let wanted = entry.paths.iter().flat_map(|path| path.names());
            let hint = wanted
                .filter(|name| !names.contains(name))
                .find_map(|name| did_you_mean(name, names.iter().copied()));
            Some(IdleLevel { name: entry.name.clone(), place, hint })
        })
        .collect()
    }
}

impl Report {
    fn count(
        &mut self,
        path: &str,
        entries: &[&Arc<Entry>],
        policy: Inherited<'_>,
        key: impl FnOnce() -> Option<String>,
    ) {
        let identities = entries.iter().copied().chain(policy).map(Arc::as_ptr).collect();
        let index = *self.known.entry((path.to_owned(), identities)).or_insert_with(|| {
            let settings = settings(entries, policy);
            let path = path.to_owned();
            self.explanations.push(Explanation { path, count: 0, first_key: key(), settings });
            self.explanations.len() - 1
        });
        self.explanations[index].count += 1;
    }
}

fn holds(above: Node<'_>, node: Node<'_>) -> bool {
    node.range().start < above.range().end
}

fn extended(path: &str, step: &str) -> String {
    let path = format!("{}/{step}", path.trim_end_matches('/'));
    let cut = path.match_indices('/').find(|(at, _)| path.len() - at <= LONGEST_PATH);
    match cut {
        Some((at @ 1.., _)) => format!("…{}", &path[at..]),
        _ => path,
    }
}

fn settings(entries: &[&Arc<Entry>], inherited: Inherited<'_>) -> Vec<Applied> {
    fn last<T>(
        entries: &[&Arc<Entry>],
        key: &'static str,
        setting: fn(&Entry) -> &Option<Setting<T>>,
        words: fn(&T) -> String,
    ) -> Option<Applied> {
        let setting = entries.iter().rev().find_map(|entry| setting(entry).as_ref())?;
        Some(Applied { key, value: words(&setting.value), place: setting.place.clone() })
    }
    let level = entries.last().map(|last| {
        let namesakes = entries.iter().rev().filter(|entry| entry.name == last.name);
        let place = namesakes.filter_map(|entry| entry.picked_at.clone()).next();
        Applied { key: "level", value: last.name.clone(), place }
    });
    let from_above = |policy: &Policy| format!("{}, from above", policy.name());
    [
        level,
        last(entries, "key", |it| &it.key, ToString::to_string),
        last(entries, "occurs", |it| &it.occurs, |it: &Occurs| lower_case(it)),
        last(entries, "pair", |it| &it.pair, ToString::to_string),
        last(entries, "children", |it| &it.children, |it: &Order| lower_case(it)),
        last(entries, "text", |it| &it.text, |it: &TextStyle| lower_case(it)),
        last(entries, "required", |it| &it.required, |it| paths_in_words(it)),
        last(entries, "sequence", |it| &it.sequence, |it| sequence_in_words(it)),
        last(entries, "unique", |it| &it.unique, ToString::to_string),
        last(entries, "refers-to", |it| &it.reference, reference_in_words),
        last(entries, "conflict", |it| &it.conflict, |it| rules_in_words(it)),
        last(entries, "resolve", |it| &it.resolve, |it| it.name().to_owned())
            .or_else(|| last(inherited.as_slice(), "resolve", |it| &it.resolve, from_above)),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// The name that a file has for a variant of one word.
fn lower_case(variant: impl std::fmt::Debug) -> String {
    format!("{variant:?}").to_lowercase()
}

fn paths_in_words(paths: &[ValuePath]) -> String {
    paths.iter().map(|path| path.written.as_str()).collect::<Vec<_>>().join(", ")
}

fn sequence_in_words(sequence: &[Vec<Name>]) -> String {
    let place = |names: &Vec<Name>| {
        names
            .iter()
            .map(|name| name.local.as_deref().unwrap_or("*"))
            .collect::<Vec<_>>()
            .join(" | ")
    };
    sequence.iter().map(place).collect::<Vec<_>>().join(", ")
}

fn reference_in_words(Reference { level, before, after, external }: &Reference) -> String {
    let mut words = level.clone();
    if !before.is_empty() || !after.is_empty() {
        words += &format!(", as {before}{{}}{after}");
    }
    if *external {
        words += ", external";
    }
    words
}

fn rules_in_words(rules: &[Rule]) -> String {
    let rule = |rule: &Rule| match rule {
        Rule::Within(distance) => format!("within {distance}"),
        other => other.name().to_owned(),
    };
    if rules.is_empty() {
        return rule(&Rule::Overlap);
    }
    rules.iter().map(rule).collect::<Vec<_>>().join(", ")
}
