//! The outline of a document: its headings, and where its conflicts are.

use std::ops::Range;

use pleach_core::{Document, Key, Kind, Node, Rules};
use pleach_schemas::Schema;

use super::surroundings::has_text;
use crate::draft::{Case, Draft};
use crate::markup::{self, Token};

/// Conflicts further down are listed at this depth.
const DEEPEST: usize = 8;

/// Of more siblings than this, only those with conflicts are listed.
const MOST_SIBLINGS: usize = 80;

const LABEL_CHARACTERS: usize = 60;

/// The names under which vocabularies keep a heading.
const HEADINGS: [&str; 9] = ["title", "head", "heading", "h1", "h2", "h3", "h4", "h5", "h6"];

/// A line of an outline.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutlineRow {
    /// How many rows it stands under.
    pub depth: usize,
    /// The name of a node.
    pub name: String,
    /// The node's heading or key, or the first words of the conflict.
    pub label: String,
    /// The index of the conflict; `None` for a node.
    pub case: Option<usize>,
}

pub(super) fn rows(draft: &Draft, read: Option<(&Document<'_>, &Schema)>) -> Vec<OutlineRow> {
    let mut outliner = Outliner { draft, rows: Vec::new(), next: 0 };
    if let Some((document, schema)) = read {
        outliner.children(document.root(), schema, 0);
    }
    outliner.cases_before(usize::MAX, 0);
    outliner.rows
}

struct Outliner<'d> {
    draft: &'d Draft,
    rows: Vec<OutlineRow>,
    /// The first case that has no row yet.
    next: usize,
}

impl Outliner<'_> {
    fn next_place(&self) -> Option<&Range<usize>> {
        self.draft.cases.get(self.next).map(|case| &self.draft.ours.ranges[case.holes[0]])
    }

    fn children(&mut self, parent: Node<'_>, schema: &Schema, depth: usize) {
        let lists_all = parent.children().nth(MOST_SIBLINGS).is_none();
        for node in parent.children() {
            let range = node.range();
            self.cases_before(range.start, depth);
            let is_inside = |it: &Range<usize>| it.start < range.end && it.end <= range.end;
            let holds_case = self.next_place().is_some_and(|it| is_inside(it) && *it != range);
            let is_container = || node.children().next().is_some() && !has_text(node);
            let label = match holds_case {
                true => heading(node)
                    .or_else(|| key(node, schema))
                    .or_else(|| is_container().then(String::new)),
                false => lists_all.then(|| heading(node)).flatten(),
            };
            let has_row = label.is_some();
            if let Some(label) = label {
                self.rows.push(OutlineRow {
                    depth,
                    name: node.name().to_owned(),
                    label,
                    case: None,
                });
            }
            if holds_case && is_container() && depth + 1 < DEEPEST {
                self.children(node, schema, depth + 1);
            }
            if holds_case {
                self.cases_before(range.end - 1, depth + usize::from(has_row));
            }
        }
    }

    /// Lists the cases that start before `offset`, and the empty ones at it.
    fn cases_before(&mut self, offset: usize, depth: usize) {
        while self.next_place().is_some_and(|it| it.start < offset || it.end <= offset) {
            let case = &self.draft.cases[self.next];
            let versions = self.draft.holes[case.holes[0]].versions();
            let label =
                versions.map(first_words).find(|words| !words.is_empty()).unwrap_or_default();
            self.rows.push(OutlineRow {
                depth,
                name: last_step(case),
                label,
                case: Some(self.next),
            });
            self.next += 1;
        }
    }
}

/// The name that a case's path ends with, without its key.
fn last_step(case: &Case) -> String {
    let mut depth = 0_usize;
    let outside_keys = case.path.chars().filter(|&character| {
        depth += usize::from(character == '[');
        let is_outside = depth == 0;
        depth = depth.saturating_sub(usize::from(character == ']'));
        is_outside
    });
    outside_keys.collect::<String>().rsplit('/').next().unwrap_or_default().to_owned()
}

fn heading(node: Node<'_>) -> Option<String> {
    let is_heading = |it: &Node<'_>| {
        HEADINGS.contains(&it.name().rsplit(':').next().unwrap_or_default()) && has_text(*it)
    };
    node.children().take(3).find(is_heading).map(|heading| first_words(heading.inner_text()))
}

fn key(node: Node<'_>, schema: &Schema) -> Option<String> {
    if let Key::Value(key) = schema.key(node) {
        return Some(first_words(&key));
    }
    let (format, head, fields) = (node.document().format(), node.head(), node.fields());
    let fields = fields.iter().map(|field| (field.name(head), field.value(head)));
    let children = node.children().take(8).filter(|it| it.kind() == Kind::Branch && has_text(*it));
    let named = fields.chain(children.map(|child| (child.name(), child.inner_text())));
    let ranked = named.filter_map(|(name, value)| Some((format.key_rank(name)?, value)));
    ranked.min().map(|(_, value)| first_words(value))
}

/// The start of `source` on one line: its text, or else its markup.
fn first_words(source: &str) -> String {
    let texts = markup::tokens(source).filter(|(token, _)| *token == Token::Text).take(16);
    let text: String = texts.map(|(_, range)| &source[range]).collect();
    let text = if text.trim_ascii().is_empty() { source } else { &text };
    let words = text.split_whitespace().flat_map(|word| [" ", word]).skip(1);
    markup::unescape(&words.flat_map(str::chars).take(LABEL_CHARACTERS).collect::<String>())
}
