//! The history of one element: it is followed back through the logs, wherever it moved.

use std::ops::Range;
use std::path::Path;

use pleach_core::ops::OpLog;
use pleach_core::{Document, Format, Node, node_paths};
use pleach_documents::Schema;

use crate::content::{Coding, Content};
use crate::documents::Treatment;
use crate::error::{Error, Result};
use crate::names::{FilePath, Version};
use crate::outcome::{Change, Entry};
use crate::protocol::Want;
use crate::repository::{Repository, decoded};

/// How many paths a hint suggests.
const SUGGESTIONS: usize = 5;

impl Repository {
    /// The versions up to `version` that changed anything in one element of a document, latest first,
    /// back to the one that added it.
    ///
    /// `element` is its path in that version as conflicts show it, `/book/chapter[intro]/para[2]`, or
    /// enough of the end of that path.
    pub fn element_history(
        &self,
        path: &str,
        element: &str,
        version: Version,
    ) -> Result<Vec<Entry>> {
        self.element_history_under(Path::new(""), path, element, version)
    }

    /// `root` is where the settings of `path` are looked up.
    pub(crate) fn element_history_under(
        &self,
        root: &Path,
        path: &str,
        element: &str,
        version: Version,
    ) -> Result<Vec<Entry>> {
        let (file, mut bytes) = (FilePath(path.to_owned()), self.read(path, version)?);
        let treatment = Treatment::of(root, &file, &[&bytes], &self.options)?;
        let no_document = || Error::not_found(format_args!("{path}: this file is not a document"));
        let (schema, format) = treatment.reader().ok_or_else(no_document)?;
        let mut text = decoded(&file, &bytes)?.text.into_owned();
        let document = Document::read(format, &text).map_err(|_| no_document())?;
        let mut range = find(&document, schema, path, element)?;
        drop(document);

        let mut entries = Vec::new();
        for entry in self.history(Some(path)) {
            let entry = entry?;
            let change = entry.files.iter().find(|it| it.path == path).map(|it| it.change);
            match change {
                _ if entry.version > version => continue,
                Some(Change::Modified) => {}
                _ => return Ok(entries.into_iter().chain([entry]).collect()),
            }
            let (version, known) = (entry.version.back(1), Some(entry.version));
            let (old_bytes, back) =
                match self.content(Want { path: file.clone(), version, known })? {
                    Content::Delta(_, delta) => (delta.apply(&bytes)?, Some(delta.log)),
                    Content::Whole(old) => (old, None),
                };
            let old = decoded(&file, &old_bytes)
                .map_or_else(|_| Coding::split(&old_bytes).1, |it| it.text);
            let back = back.filter(|log| log.apply(&text).is_ok_and(|it| it == old));
            let earlier =
                Step { schema, format, new: &text, old: &old }.follow(back, range.clone());
            if earlier.clone().is_none_or(|earlier| old[earlier] != text[range.clone()]) {
                entries.push(entry);
            }
            let Some(earlier) = earlier else { break };
            (range, text) = (earlier, old.into_owned());
            bytes = old_bytes;
        }
        Ok(entries)
    }
}

fn find(
    document: &Document<'_>,
    schema: &Schema,
    file: &str,
    element: &str,
) -> Result<Range<usize>> {
    let wanted = &with_bare_keys(element.trim_start_matches('/'));
    let is_whole = element.starts_with('/') && !element.starts_with("//");
    let document = document.paired(schema);
    let nodes: Vec<_> = document.nodes().skip(1).filter(|it| wanted.contains(it.name())).collect();
    let named: Vec<_> = node_paths(&nodes, schema).into_iter().zip(&nodes).collect();
    let fits = |path: &str| match with_bare_keys(path).strip_suffix(wanted) {
        Some(rest) if is_whole => rest == "/",
        Some(rest) => rest.ends_with('/'),
        None => false,
    };
    let mut fitting: Vec<_> = named.iter().filter(|(path, _)| fits(path)).collect();
    // A pair and its first half have one path.
    fitting.dedup_by_key(|(path, _)| path);
    let (cause, like) = match fitting[..] {
        [(_, node)] => return Ok(node.range()),
        [] => {
            let last = wanted.split('[').flat_map(|it| it.rsplit('/').next());
            let names: Vec<_> = last.collect();
            let deepest =
                names.iter().rev().find(|name| nodes.iter().any(|it| it.name() == **name));
            ("no element", named.iter().filter(|(_, it)| Some(&it.name()) == deepest).collect())
        }
        _ => ("more than one element", fitting),
    };
    let paths: Vec<_> = like.iter().take(SUGGESTIONS).map(|(path, _)| path.as_str()).collect();
    Err(Error::NotFound {
        cause: format!("{file}: {cause} is called {element}"),
        hint: (!paths.is_empty()).then(|| format!("there are {}", paths.join(", "))),
    })
}

/// `path` with each `[@id=intro]` or `[@id='intro']` as `[intro]`, so that any of them finds a node.
fn with_bare_keys(path: &str) -> String {
    let bare = |part: &str| match part.strip_prefix('@').and_then(|it| it.split_once('=')) {
        Some((_, value)) => value.replace(['\'', '"'], ""),
        None => part.replace(['\'', '"'], ""),
    };
    path.split('[').map(bare).collect::<Vec<_>>().join("[")
}

/// A document before and after one version.
struct Step<'s> {
    schema: &'s Schema,
    format: &'s dyn Format,
    old: &'s str,
    new: &'s str,
}

impl Step<'_> {
    /// Where the node at `range` of the new text was in the old; `None` if it is new. `back` is the
    /// stored log from the new text to the old.
    fn follow(&self, back: Option<OpLog>, range: Range<usize>) -> Option<Range<usize>> {
        let shifted = |(new, old): &(Range<usize>, usize)| {
            let holds = new.start <= range.start && range.end <= new.end;
            holds.then(|| old + range.start - new.start..old + range.end - new.start)
        };
        let stored = back.as_ref().map(kept);
        if let Some(untouched) = stored.iter().flatten().find_map(shifted) {
            return Some(untouched);
        }
        let read = |text| Document::read(self.format, text).ok();
        let (new, old) = (read(self.new)?, read(self.old)?);
        let diffed = || OpLog::diff(&new, &old, self.schema).ok().as_ref().map(kept);
        let kept = stored.or_else(diffed)?;
        let (new, old) = (new.paired(self.schema), old.paired(self.schema));
        let node = new.nodes().skip(1).find(|it| it.range() == range)?;

        // A node is the one that had its brackets or, if it has none, the first of its content.
        let (inner, depth) = (node.inner_range(), node.ancestors().count());
        let brackets = [range.start..inner.start, inner.end..range.end];
        let has_brackets = inner != range;
        let parts = if has_brackets { &brackets[..] } else { std::slice::from_ref(&inner) };
        let namesake = |it: &Node<'_>| it.kind() == node.kind() && it.name() == node.name();
        let holder = |part: &Range<usize>| {
            let overlapping =
                kept.iter().filter(|(new, _)| new.start < part.end && part.start < new.end);
            let (new, before) = overlapping
                .max_by_key(|(new, _)| new.end.min(part.end) - new.start.max(part.start))?;
            let at = before + part.start.saturating_sub(new.start);
            let innermost = old.node_around(at..at + 1);
            let lineage = std::iter::once(innermost).chain(innermost.ancestors());
            if has_brackets {
                Some(innermost).filter(|it| it.kind() == node.kind())
            } else {
                lineage.filter(namesake).min_by_key(|it| it.ancestors().count().abs_diff(depth))
            }
        };
        parts.iter().filter(|part| !part.is_empty()).find_map(holder).map(Node::range)
    }
}

/// Each range that a log keeps, and where its result has it.
fn kept(log: &OpLog) -> Vec<(Range<usize>, usize)> {
    log.kept().into_iter().map(|it| (it.old..it.old + it.length, it.new)).collect()
}
