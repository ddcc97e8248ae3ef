//! How much text to show around a place, and whether it is prose.

use std::collections::HashSet;
use std::ops::Range;

use pleach_core::{Document, Kind, Node};

/// The most bytes of context on each side.
const REACH: usize = 240;

/// The lines of context on each side, outside prose.
const LINES: usize = 2;

/// So many words in a row make prose.
const PROSE_WORDS: usize = 5;

pub(super) struct Surroundings {
    /// The place and its context.
    pub range: Range<usize>,
    pub is_xml: bool,
    /// Whether the context is cut short of its line or its paragraph, at its start and its end.
    pub is_cut: [bool; 2],
    /// The white space before the context on its line.
    pub indentation: String,
    /// Whether the context starts inside a tag.
    pub starts_in_tag: bool,
    /// Whether the place is one where prose can stand.
    is_in_content: bool,
}

impl Surroundings {
    /// For a text that is shown by itself.
    pub fn none(is_xml: bool) -> Self {
        let (is_cut, indentation) = Default::default();
        Self { range: 0..0, is_xml, is_cut, indentation, starts_in_tag: false, is_in_content: true }
    }

    pub fn of(
        text: &str,
        document: Option<&Document<'_>>,
        place: Range<usize>,
        is_xml: bool,
    ) -> Self {
        let holder = document.map(|document| document.node_around(place.clone()));
        let is_in_content = holder.is_some_and(|node| {
            let inner = node.inner_range();
            let is_inside = inner.start <= place.start && place.end <= inner.end;
            matches!(node.kind(), Kind::Branch | Kind::Group | Kind::Root)
                && (node.range() == place || is_inside)
        });
        let block = holder.filter(|_| is_in_content).and_then(|node| block(node, &place));
        let whole = block.map_or_else(|| lines(text, &place), Node::range);

        let mut start = whole.start.max(place.start.saturating_sub(REACH));
        let mut end = whole.end.min(place.end + REACH);
        start = (start..place.start).find(|it| text.is_char_boundary(*it)).unwrap_or(place.start);
        end = (place.end..=end).rfind(|it| text.is_char_boundary(*it)).unwrap_or(place.end);
        let is_cut = [start > whole.start, end < whole.end];
        if is_cut[0] {
            start += text[start..place.start].find([' ', '\n']).map_or(0, |space| space + 1);
        }
        if is_cut[1] {
            end = text[place.end..end].rfind([' ', '\n']).map_or(end, |space| place.end + space);
        }
        let line = text[..start].trim_end_matches([' ', '\t']);
        let is_first = line.is_empty() || line.ends_with('\n');
        let indentation = if is_first { &text[line.len()..start] } else { "" }.to_owned();
        let first = document.map(|document| document.node_around(start..start));
        let starts_in_tag = is_xml
            && first.is_some_and(|node| {
                node.kind() == Kind::Branch && !node.inner_range().contains(&start) && {
                    start != node.inner_range().end
                }
            });
        Self { range: start..end, is_xml, is_cut, indentation, starts_in_tag, is_in_content }
    }

    /// Whether versions with these words read as prose, and can be told apart without markup.
    pub fn read_as_prose(&self, versions: impl Iterator<Item = String>) -> bool {
        let versions: Vec<String> = versions.collect();
        let distinct: HashSet<&String> = versions.iter().collect();
        self.is_in_content
            && distinct.len() >= versions.len().min(3)
            && versions.iter().any(|version| version.lines().any(is_prose))
    }
}

fn is_prose(text: &str) -> bool {
    let is_word = |word: &&str| {
        let core = word.trim_matches(|it: char| !it.is_alphanumeric());
        !core.is_empty() && core.chars().all(|it| it.is_alphabetic() || "'’-".contains(it))
    };
    let words = text.split_whitespace();
    let count = words.clone().filter(is_word).count();
    // Scripts without spaces have a word every few characters.
    let unspaced = text.chars().filter(|it| it.is_alphabetic() && *it >= '\u{e00}').count() / 2;
    count + unspaced >= PROSE_WORDS && 2 * (count + unspaced) >= words.count()
}

/// The paragraph that `place` is in: the outermost of the nodes with text that hold it.
fn block<'d>(holder: Node<'d>, place: &Range<usize>) -> Option<Node<'d>> {
    let lineage = std::iter::once(holder).chain(holder.ancestors());
    let mut near =
        lineage.filter(|node| node.range() != *place && node.kind() != Kind::Root).take(4);
    let first = near.find(|node| has_text(*node))?;
    let outermost = near.take_while(|node| has_text(*node)).last().unwrap_or(first);
    let start = outermost.inner_text().char_indices().nth(4 * REACH).map(|it| it.0);
    let sample = &outermost.inner_text()[..start.unwrap_or(outermost.inner_text().len())];
    sample.split(['<', '>']).any(is_prose).then_some(outermost)
}

/// Whether any text stands directly in `node`, as far as its first children show.
pub(super) fn has_text(node: Node<'_>) -> bool {
    let (text, inner) = (node.document().text(), node.inner_range());
    let bounds = node.children().map(Node::range).chain(std::iter::once(inner.end..inner.end));
    let mut gaps =
        bounds.scan(inner.start, |from, next| Some(std::mem::replace(from, next.end)..next.start));
    gaps.by_ref().take(32).any(|gap| !text[gap].trim_ascii().is_empty())
}

/// The lines that `place` is on, and a few around them.
fn lines(text: &str, place: &Range<usize>) -> Range<usize> {
    let content = text[place.clone()].trim_ascii();
    let starts_line = text[place.clone()].trim_start_matches([' ', '\t', '\r']).starts_with('\n');
    let ends_line = !content.is_empty() && text[..place.end].ends_with('\n');
    let before = &text.as_bytes()[place.start.saturating_sub(2 * REACH)..place.start];
    let after = &text.as_bytes()[place.end..text.len().min(place.end + 2 * REACH)];
    let line_ends = |(_, byte): &(usize, &u8)| **byte == b'\n';
    let first =
        before.iter().enumerate().rev().filter(line_ends).nth(LINES - usize::from(starts_line));
    let last = after.iter().enumerate().filter(line_ends).nth(LINES - usize::from(ends_line));
    place.start - before.len() + first.map_or(0, |it| it.0 + 1)
        ..place.end + last.map_or(after.len(), |it| it.0)
}
