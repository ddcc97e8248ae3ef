//! Reads conflict elements back into hunks.

use std::ops::Range;

use pleach_core::{Document, Node};
use pleach_xml::Xml;

use super::{About, NAMESPACE, head_range, is_element, root_element};
use crate::marked::{Hunk, MarkedError};
use crate::markup::unescape;

/// The hunks that the conflict elements of `text` give, and the text that they are ranges of.
/// That lacks the elements that are about another part. `None` if there are none.
pub(crate) fn read(text: &str) -> Result<Option<(String, Vec<Hunk>)>, MarkedError> {
    let family = NAMESPACE.trim_end_matches(|it: char| it.is_ascii_digit());
    if !text.contains(&format!("=\"{family}")) && !text.contains(&format!("='{family}")) {
        return Ok(None);
    }
    if !text.trim_ascii_start().starts_with('<') {
        return Ok(None);
    }
    let xml = Xml::new();
    let document =
        Document::read(&xml, text).map_err(|error| MarkedError::at(text, error.offset, error))?;
    // Each hunk, and each range to leave out.
    let mut parts: Vec<(Range<usize>, Option<Hunk>)> = Vec::new();
    let mut passed = 0;
    for node in document.nodes().filter(|node| is_element(node) && local_name(*node) == "conflict")
    {
        let namespace = namespace(node).filter(|it| it.starts_with(family));
        let Some(namespace) = namespace.filter(|_| node.range().start >= passed) else { continue };
        let refuse = |cause| MarkedError::at(text, node.range().start, cause);
        if namespace != NAMESPACE {
            return Err(refuse("this conflict element is of a later version of Pleach"));
        }
        let hunk = hunk(node).map_err(refuse)?;
        let first = parts.iter().find_map(|part| part.1.as_ref());
        if first.is_some_and(|first| first.sides.len() != hunk.sides.len()) {
            return Err(refuse("this conflict has another number of sides than the first"));
        }
        if hunk.range.start > node.range().start || hunk.range.end < node.range().end {
            parts.push((node.range(), None));
        }
        parts.push((hunk.range.clone(), Some(hunk)));
        passed = node.range().end;
    }
    parts.sort_by_key(|(range, _)| (range.start, range.end));

    let (mut kept, mut hunks, mut done) = (String::new(), Vec::new(), 0);
    for (range, hunk) in parts {
        let overlap = || MarkedError::at(text, range.start, "two conflicts are about this part");
        kept.push_str(text.get(done..range.start).ok_or_else(overlap)?);
        if let Some(hunk) = hunk {
            hunks.push(Hunk { range: kept.len()..kept.len() + range.len(), ..hunk });
            kept.push_str(&text[range.clone()]);
        }
        done = range.end;
    }
    kept.push_str(&text[done..]);
    Ok((!hunks.is_empty()).then_some((kept, hunks)))
}

fn hunk(conflict: Node<'_>) -> Result<Hunk, &'static str> {
    let about = conflict.field("about").map_or(Some(About::Content), About::named);
    let about = about.ok_or("`about` must be start-tag, prolog, epilog or document")?;
    let (document, text) = (conflict.document(), conflict.document().text());
    let root = root_element(document).unwrap_or(conflict).range();
    let range = match about {
        About::Content => conflict.range(),
        About::StartTag => head_range(conflict.parent().filter(is_element).ok_or(NO_TAG)?),
        About::Prolog => 0..root.start,
        About::Epilog => root.end..text.len(),
        About::Document => 0..text.len(),
    };
    let mut hunk = Hunk { range, base: None, sides: Vec::new() };
    let mut passed = conflict.inner_range().start;
    let is_blank = |range: Range<usize>| text[range].trim_ascii().is_empty();
    for child in conflict.children() {
        let version = match about {
            _ if child.field("in-place").is_some() && about.leaves_ours_in_place() => {
                text[hunk.range.clone()].to_owned()
            }
            About::Content => child.inner_text().to_owned(),
            About::StartTag => {
                let tag = child.children().find(is_element).ok_or(NO_TAG)?.head();
                tag.strip_suffix("/>").map_or_else(|| tag.to_owned(), |tag| format!("{tag}>"))
            }
            _ => unescape(child.inner_text()),
        };
        let is_ours = namespace(child) == Some(NAMESPACE) && is_blank(passed..child.range().start);
        match local_name(child) {
            "base" if is_ours && hunk.base.is_none() => hunk.base = Some(version),
            "side" if is_ours => hunk.sides.push(version),
            _ => return Err(STRAY),
        }
        passed = child.range().end;
    }
    if !is_blank(passed..conflict.inner_range().end) || hunk.base.is_none() || hunk.sides.len() < 2
    {
        return Err(STRAY);
    }
    Ok(hunk)
}

const NO_TAG: &str =
    "a conflict about a start tag stands in an element, and holds a tag for each version";
const STRAY: &str = "a conflict element must hold a base, two or more sides, and nothing else";

fn local_name(node: Node<'_>) -> &str {
    node.name().rsplit(':').next().unwrap_or_default()
}

fn namespace(node: Node<'_>) -> Option<&str> {
    let declaration = match node.name().split_once(':') {
        Some((prefix, _)) => format!("xmlns:{prefix}"),
        None => "xmlns".to_owned(),
    };
    let lineage = std::iter::once(node).chain(node.ancestors());
    lineage.filter(is_element).find_map(|node| node.field(&declaration))
}
