//! Plain text and Markdown as trees for Pleach.
//!
//! ```
//! use pleach_core::Document;
//! use pleach_text::Text;
//!
//! let format = Text::plain().with_level("act", "ACT [IV]+")?;
//! let play = Document::read(&format, "ACT I\n\nA storm.\n\nACT II\n\nA calm.\n")?;
//! let names: Vec<&str> = play.nodes().skip(1).map(|node| node.name()).collect();
//! assert_eq!(names, ["act", "heading", "paragraph", "act", "heading", "paragraph"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod block;
mod markdown;
mod outline;
mod plain;

use std::borrow::Cow;

use pleach_core::{Breach, Document, Format, Node, ReadError, Tag, TextStyle, Tree};
use regex_lite::Regex;

use crate::block::Block;
use crate::outline::Outline;

/// Plain text or Markdown, as a [`Format`].
///
/// A heading opens a node that runs to the next heading of the same or a higher level. That node's
/// first child is the `heading`, and the heading's words are its key.
#[derive(Clone, Debug)]
pub struct Text {
    dialect: Dialect,
    /// The outermost first.
    levels: Vec<StartedLevel>,
}

#[derive(Clone, Copy, Debug)]
enum Dialect {
    Plain,
    Markdown,
}

#[derive(Clone, Debug)]
struct StartedLevel {
    name: String,
    start: Regex,
}

/// Why [`Text::with_level`] refused a level.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BadLevel {
    /// The pattern is no regular expression.
    #[error("{0}")]
    Pattern(String),
    /// There are more levels than a node's tag can tell apart.
    #[error("there are too many levels")]
    TooMany,
}

impl Text {
    /// Paragraphs with blank lines between them.
    pub fn plain() -> Self {
        Self { dialect: Dialect::Plain, levels: Vec::new() }
    }

    /// CommonMark, with tables and front matter. Its nodes are `section` (under a heading of any
    /// depth), `heading`, `paragraph`, `list`, `item`, `table`, `row`,
    /// `quote`, `definition`, `code`, `html` and `front-matter`.
    pub fn markdown() -> Self {
        Self { dialect: Dialect::Markdown, levels: Vec::new() }
    }

    /// Adds a level inside those added so far. Its heading is a line whose start, after any
    /// indentation, matches the regular expression `start`. In Markdown that line is a heading or
    /// the first of a paragraph, and the level stands above sections.
    ///
    /// A name that was added before keeps its place and takes the new pattern.
    pub fn with_level(mut self, name: &str, start: &str) -> Result<Self, BadLevel> {
        let compile =
            |pattern: &str| Regex::new(pattern).map_err(|it| BadLevel::Pattern(it.to_string()));
        // Alone first: inside a group, a pattern like `a)(b` would pass.
        compile(start)?;
        let start = compile(&format!("^(?:{start})"))?;
        if let Some(level) = self.levels.iter_mut().find(|level| level.name == name) {
            level.start = start;
        } else if Block::ALL.len() + self.levels.len() < usize::from(u16::MAX) {
            self.levels.push(StartedLevel { name: name.to_owned(), start });
        } else {
            return Err(BadLevel::TooMany);
        }
        Ok(self)
    }

    /// The depth and the tag of the level that `line` starts.
    fn level_started_by(&self, line: &str) -> Option<(usize, Tag)> {
        let depth = self.levels.iter().position(|level| level.start.is_match(line))?;
        Some((depth, Tag((Block::ALL.len() + depth) as u16)))
    }
}

impl Format for Text {
    fn read(&self, text: &str, _like: Option<&Document<'_>>) -> Result<Tree, ReadError> {
        let mut outline = Outline::new(text).map_err(|error| ReadError::new(0, error))?;
        let start = text.len() - text.trim_start_matches('\u{feff}').len();
        match self.dialect {
            Dialect::Plain => plain::read(self, text, start, &mut outline),
            Dialect::Markdown => markdown::read(self, text, start, &mut outline),
        }
        Ok(outline.finish())
    }

    fn name<'a>(&'a self, node: Node<'a>) -> &'a str {
        match Block::of(node.tag()) {
            Some(block) => block.name(),
            None => self
                .levels
                .get(usize::from(node.tag().0) - Block::ALL.len())
                .map_or("", |level| &level.name),
        }
    }

    fn text_style(&self, node: Node<'_>) -> Option<TextStyle> {
        Some(Block::of(node.tag()).map_or(TextStyle::Words, Block::text_style))
    }

    fn key<'a>(&'a self, node: Node<'a>) -> Option<Cow<'a, str>> {
        match Block::of(node.tag()) {
            None | Some(Block::Section) => {
                let heading = node.children().next()?.text();
                Some(single_spaced(match self.dialect {
                    Dialect::Plain => heading,
                    Dialect::Markdown => markdown::title(heading),
                }))
            }
            Some(Block::Definition) => {
                let (label, _) = node.text().strip_prefix('[')?.split_once("]:")?;
                Some(Cow::Owned(single_spaced(label).to_lowercase()))
            }
            // Two lists added under one heading or item would read as one, so they merge as one.
            Some(Block::List) => {
                let mut blocks = node.parent()?.children();
                let first = blocks.find(|block| block.tag() != Block::Heading.tag())?;
                (first == node).then_some(Cow::Borrowed("first"))
            }
            Some(_) => None,
        }
    }

    /// Items and rows take one line each, at the indentation of the first.
    fn separator<'a>(&'a self, parent: Node<'a>) -> &'a str {
        let text = parent.document().text();
        let (line, blank_line) = match text.find(['\r', '\n']).map(|at| &text[at..]) {
            Some(rest) if rest.starts_with("\r\n") => ("\r\n", "\r\n\r\n"),
            Some(rest) if rest.starts_with('\r') => ("\r", "\r\r"),
            _ => ("\n", "\n\n"),
        };
        if !matches!(Block::of(parent.tag()), Some(Block::List | Block::Table)) {
            return blank_line;
        }
        let before = &text[..parent.range().start];
        let line_end = before.trim_end_matches([' ', '\t']).strip_suffix(line);
        line_end.map_or(line, |earlier| &before[earlier.len()..])
    }

    /// A heading takes in all that follows it, short of a heading as high. So blocks come before
    /// headings, and deeper headings before higher ones.
    fn rank(&self, node: Node<'_>) -> Option<u32> {
        let depth = match Block::of(node.tag()) {
            None => usize::from(node.tag().0) - Block::ALL.len(),
            Some(Block::Section) => {
                self.levels.len() + markdown::depth(node.children().next()?.text())
            }
            Some(_) => return Some(0),
        };
        Some(u32::MAX - depth as u32)
    }

    /// Every text is a document.
    fn breaches(&self, _text: &str, _base: &Document<'_>) -> Vec<Breach> {
        Vec::new()
    }
}

fn single_spaced(text: &str) -> Cow<'_, str> {
    if text.contains(['\t', '\r', '\n']) || text.contains("  ") {
        Cow::Owned(text.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
    } else {
        Cow::Borrowed(text)
    }
}
