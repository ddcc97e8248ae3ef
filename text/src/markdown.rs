//! Reads the blocks of Markdown. Inline markup stays text.

use std::borrow::Cow;
use std::ops::Range;

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use crate::Text;
use crate::block::Block;
use crate::outline::Outline;
use crate::plain::lines;

pub(crate) fn read(format: &Text, text: &str, start: usize, outline: &mut Outline<'_>) {
    let body = front_matter_end(text, start).unwrap_or(start);
    outline.leaf(Block::FrontMatter, start..body);

    let source = with_line_feeds(&text[body..]);
    let in_text = |range: Range<usize>| body + range.start..body + range.end;
    let options = Options::ENABLE_TABLES | Options::ENABLE_FOOTNOTES;
    let mut events = Parser::new_ext(&source, options).into_offset_iter();
    // Link definitions cause no event, so they are slotted in by their offsets.
    let mut definitions: Vec<Range<usize>> =
        events.reference_definitions().iter().map(|(_, it)| in_text(it.span.clone())).collect();
    definitions.sort_by_key(|range| std::cmp::Reverse(range.start));

    let mut at_item_start = false;
    while let Some((event, range)) = events.next() {
        let range = in_text(range);
        let reached = if matches!(event, Event::End(_)) { range.end } else { range.start };
        while let Some(definition) = definitions.pop_if(|next| next.start < reached) {
            outline.leaf(Block::Definition, definition);
        }
        let opens_item = std::mem::replace(&mut at_item_start, event == Event::Start(Tag::Item));
        match event {
            Event::Start(Tag::List(_)) => outline.open(Block::List, range),
            Event::Start(Tag::Item) => outline.open(Block::Item, range),
            Event::Start(Tag::Table(_)) => outline.open(Block::Table, range),
            Event::End(TagEnd::List(_) | TagEnd::Item | TagEnd::Table) => outline.close(),
            Event::Rule => outline.leaf(Block::Paragraph, range),
            Event::Start(tag) => {
                skip_to_end(&mut events);
                match tag {
                    // An item's first words are its own text, in a loose list as in a tight one.
                    Tag::Paragraph if opens_item => {}
                    Tag::Paragraph | Tag::Heading { .. } if !outline.in_container() => {
                        add_prose(format, text, &tag, range, outline);
                    }
                    _ => {
                        if let Some(block) = leaf_block(&tag) {
                            outline.leaf(block, range);
                        }
                    }
                }
            }
            _ => {}
        }
    }
    while let Some(definition) = definitions.pop() {
        outline.leaf(Block::Definition, definition);
    }
}

/// A heading's words, without its marks or its underline.
pub(crate) fn title(heading: &str) -> &str {
    match heading.rsplit_once(['\n', '\r']) {
        Some((words, _underline)) => words.trim_ascii(),
        None => {
            let words = heading.trim_start_matches('#');
            // Closing marks stand apart: the title of `# C#` is `C#`.
            words.trim_end_matches('#').strip_suffix([' ', '\t']).unwrap_or(words).trim_ascii()
        }
    }
}

/// 1 for a heading with one `#` or a double underline, and so on.
pub(crate) fn depth(heading: &str) -> usize {
    match heading.rsplit_once(['\n', '\r']) {
        Some((_, underline)) if underline.ends_with('=') => 1,
        Some(_) => 2,
        None => heading.len() - heading.trim_start_matches('#').len(),
    }
}

/// Adds a heading or a paragraph that is in no list.
fn add_prose(
    format: &Text,
    text: &str,
    tag: &Tag<'_>,
    range: Range<usize>,
    outline: &mut Outline<'_>,
) {
    let first_end = lines(text, range.start).next().map_or(range.end, |line| line.end);
    let first = range.start..first_end.min(range.end);
    let started = text.get(first.clone()).and_then(|it| format.level_started_by(it.trim_ascii()));
    match (tag, started) {
        (Tag::Heading { .. }, Some((depth, level))) => outline.heading(depth, level, range),
        (Tag::Heading { level, .. }, None) => {
            outline.heading(format.levels.len() + *level as usize, Block::Section.tag(), range);
        }
        (_, Some((depth, level))) => {
            outline.heading(depth, level, first);
            outline.leaf(Block::Paragraph, range);
        }
        (_, None) => outline.leaf(Block::Paragraph, range),
    }
}

fn leaf_block(tag: &Tag<'_>) -> Option<Block> {
    match tag {
        Tag::Paragraph | Tag::FootnoteDefinition(_) => Some(Block::Paragraph),
        Tag::Heading { .. } => Some(Block::Heading),
        Tag::BlockQuote(_) => Some(Block::Quote),
        Tag::CodeBlock(_) => Some(Block::Code),
        Tag::HtmlBlock => Some(Block::Html),
        Tag::TableHead | Tag::TableRow => Some(Block::Row),
        _ => None,
    }
}

/// Skips to the end of the tag that has just started.
fn skip_to_end<'e>(events: &mut impl Iterator<Item = (Event<'e>, Range<usize>)>) {
    let mut depth = 0_usize;
    for (event, _) in events {
        match event {
            Event::Start(_) => depth += 1,
            Event::End(_) if depth == 0 => return,
            Event::End(_) => depth -= 1,
            _ => {}
        }
    }
}

/// The end of a first block between two lines of `---` (YAML) or `+++` (TOML).
fn front_matter_end(text: &str, start: usize) -> Option<usize> {
    let mut lines = lines(text, start).map(|line| (line.end, text[line].trim_ascii_end()));
    let (_, fence) = lines.next().filter(|(_, line)| matches!(*line, "---" | "+++"))?;
    // With a blank line after it, `---` is a thematic break.
    lines.next().filter(|(_, line)| !line.is_empty() && *line != fence)?;
    lines.find(|(_, line)| *line == fence || *line == "...").map(|(end, _)| end)
}

/// The parser does not take a lone CR for a line end everywhere. Offsets stay the same.
fn with_line_feeds(text: &str) -> Cow<'_, str> {
    if text.contains('\n') { Cow::Borrowed(text) } else { Cow::Owned(text.replace('\r', "\n")) }
}
