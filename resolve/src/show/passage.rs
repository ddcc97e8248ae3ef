//! A stretch of a document as runs of text, each with its part in a conflict or a change.

use std::ops::Range;

use pleach_core::Format;
use pleach_xml::Xml;

use super::surroundings::Surroundings;
use super::words;
use crate::markup::{self, Token};

/// Of a longer stretch that is unchanged, or changed, only the two ends are shown.
const MOST_UNCHANGED: usize = 1_000;
const MOST_CHANGED: usize = 12_000;

/// Stands in prose for a cross-reference, an image or the like.
const EMPTY_ELEMENT: &str = "◇";

/// A version amid its context. The runs give its source; without those that are markup, its prose.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Passage {
    /// The text, less the indentation that all its lines have.
    pub runs: Vec<Run>,
    /// Whether it reads better as prose.
    pub is_prose: bool,
}

/// A piece of a [`Passage`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// As written, with LF for each line end.
    pub text: String,
    /// Its part in the conflict or the change.
    pub role: Role,
    /// Its part in the syntax.
    pub style: Style,
}

/// The part that a [`Run`] has in a conflict or a change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It stands around the version.
    Context,
    /// It is in the version, and in the base too.
    Same,
    /// The base lacks it.
    Added,
    /// It is in the base, and a side lacks it.
    Removed,
    /// The version is empty. The run is too.
    Absent,
    /// Text is left out here. The run is empty.
    Omitted,
}

/// The part that a [`Run`] has in the syntax.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Style {
    /// Text.
    Text,
    /// Text of an element that stands amid text.
    Inline,
    /// A reference, or an empty element amid text. Prose shows this in its place.
    Escape(String),
    /// A tag, a comment or the like.
    Markup,
    /// A tag that ends a paragraph.
    BlockEnd,
}

impl Passage {
    /// `version` with no context, and with the words that `base` lacks marked.
    pub fn beside(version: &str, base: &str) -> Self {
        let around = Surroundings::none(version.trim_ascii_start().starts_with('<'));
        let quote = Quote { before: "", version, after: "", around: &around };
        quote.marking(&words::missing_from_any(version, [base]), Role::Added)
    }
}

/// A version and its context.
#[derive(Clone, Copy)]
pub(super) struct Quote<'q> {
    pub before: &'q str,
    pub version: &'q str,
    pub after: &'q str,
    pub around: &'q Surroundings,
}

impl Quote<'_> {
    /// The passage with `role` for the `changed` ranges of the version.
    pub fn marking(self, changed: &[Range<usize>], role: Role) -> Passage {
        let styled = Styled::of(self);
        self.enclosing(&styled, |runs| {
            let mut done = 0;
            for range in changed {
                styled.push_version(done..range.start, Role::Same, runs);
                styled.push_version(range.clone(), role, runs);
                done = range.end;
            }
            if self.version.trim_ascii().is_empty() {
                runs.push(Run::sign(Role::Absent));
            }
            styled.push_version(done..self.version.len(), Role::Same, runs);
        })
    }

    /// The passage with the words that `old` had put back among those that took their place.
    pub fn replacing(self, old: &str) -> Passage {
        let (styled, styled_old) = (Styled::of(self), Styled::of(Quote { version: old, ..self }));
        let mut differences = words::differences(old, self.version);
        if differences.is_empty() && old != self.version {
            differences.push((0..old.len(), 0..self.version.len()));
        }
        self.enclosing(&styled, |runs| {
            let mut done = 0;
            for (mut removed, added) in differences {
                styled.push_version(done..added.start, Role::Same, runs);
                if added.is_empty() {
                    removed.start = old[..removed.start].trim_ascii_end().len();
                }
                styled_old.push_version(removed, Role::Removed, runs);
                done = added.end;
                styled.push_version(added, Role::Added, runs);
            }
            styled.push_version(done..self.version.len(), Role::Same, runs);
        })
    }

    /// The words with no markup, a line for each paragraph.
    pub fn prose(self) -> String {
        let styled = Styled::of(self);
        let pieces = styled.pieces.iter().map(|(range, style)| match style {
            Style::Markup => "",
            Style::BlockEnd => "\0",
            _ => &styled.text[range.clone()],
        });
        let text: String = pieces.collect();
        let lines = text.split('\0').map(|it| it.split_whitespace().collect::<Vec<_>>().join(" "));
        lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
    }

    fn enclosing(self, styled: &Styled, version: impl FnOnce(&mut Vec<Run>)) -> Passage {
        let Surroundings { is_cut, indentation, .. } = self.around;
        let mut runs =
            vec![Run { text: indentation.clone(), role: Role::Context, style: Style::Text }];
        runs.extend(is_cut[0].then(|| Run::sign(Role::Omitted)));
        styled.push(0..self.before.len(), Role::Context, &mut runs);
        version(&mut runs);
        let end = styled.text.len();
        styled.push(end - self.after.len()..end, Role::Context, &mut runs);
        runs.extend(is_cut[1].then(|| Run::sign(Role::Omitted)));
        dedent(&mut runs, &format!("{indentation}{}", styled.text));
        Passage { runs, is_prose: false }
    }
}

impl Run {
    fn sign(role: Role) -> Self {
        Self { text: String::new(), role, style: Style::Text }
    }
}

/// The text of a quote, cut into pieces of one style.
struct Styled {
    text: String,
    version_start: usize,
    pieces: Vec<(Range<usize>, Style)>,
}

impl Styled {
    fn of(quote: Quote<'_>) -> Self {
        let text = [quote.before, quote.version, quote.after].concat();
        let pieces = match quote.around.is_xml {
            true => xml_pieces(&text, quote.around.starts_in_tag),
            false => plain_pieces(&text),
        };
        Self { text, version_start: quote.before.len(), pieces }
    }

    fn push_version(&self, range: Range<usize>, role: Role, runs: &mut Vec<Run>) {
        let (start, end) = (self.version_start + range.start, self.version_start + range.end);
        let most = if role == Role::Same { MOST_UNCHANGED } else { MOST_CHANGED };
        if range.len() <= most {
            return self.push(start..end, role, runs);
        }
        let boundary = |from: usize| (from..end).find(|it| self.text.is_char_boundary(*it));
        self.push(start..boundary(start + most / 3).unwrap_or(end), role, runs);
        runs.push(Run::sign(Role::Omitted));
        self.push(boundary(end - most / 3).unwrap_or(end)..end, role, runs);
    }

    fn push(&self, range: Range<usize>, role: Role, runs: &mut Vec<Run>) {
        let first = self.pieces.partition_point(|(piece, _)| piece.end <= range.start);
        let met = self.pieces[first..].iter().take_while(|(piece, _)| piece.start < range.end);
        for (piece, style) in met.filter(|_| !range.is_empty()) {
            let part = piece.start.max(range.start)..piece.end.min(range.end);
            // A reference or a tag that is cut in two has its effect once.
            let style = match style {
                Style::Escape(_) if part.start > piece.start => Style::Escape(String::new()),
                Style::BlockEnd if part.end < piece.end => Style::Markup,
                whole => whole.clone(),
            };
            runs.push(Run { text: self.text[part].replace('\r', ""), role, style });
        }
    }
}

/// Paragraphs of plain text end at a blank line.
fn plain_pieces(text: &str) -> Vec<(Range<usize>, Style)> {
    let lines = text.split_inclusive('\n').scan(0, |end, line| {
        *end += line.len();
        let style =
            if line.trim_start_matches('\r') == "\n" { Style::BlockEnd } else { Style::Text };
        Some((*end - line.len()..*end, style))
    });
    lines.collect()
}

fn xml_pieces(text: &str, starts_in_tag: bool) -> Vec<(Range<usize>, Style)> {
    let skipped = if starts_in_tag { text.find('>').map_or(text.len(), |end| end + 1) } else { 0 };
    let mut pieces = vec![(0..skipped, Style::Markup)];
    let (mut is_amid_text, mut inline_depth) = (false, 0_usize);
    for (token, range) in markup::tokens(&text[skipped..]) {
        let range = range.start + skipped..range.end + skipped;
        let next = text[range.end..].trim_ascii_start();
        let style = match token {
            Token::Text => {
                is_amid_text |= !text[range.clone()].trim_ascii().is_empty();
                let style = if inline_depth > 0 { Style::Inline } else { Style::Text };
                push_text(text, range, style, &mut pieces);
                continue;
            }
            Token::StartTag => {
                inline_depth += usize::from(is_amid_text);
                Style::Markup
            }
            Token::EndTag if inline_depth > 0 => {
                inline_depth -= 1;
                Style::Markup
            }
            Token::EndTag if is_amid_text && (next.is_empty() || next.starts_with('<')) => {
                is_amid_text = false;
                Style::BlockEnd
            }
            Token::Whole if is_amid_text && text[range.clone()].ends_with("/>") => {
                Style::Escape(EMPTY_ELEMENT.to_owned())
            }
            _ if text[range.clone()].starts_with("<![CDATA[") => Style::Text,
            _ => Style::Markup,
        };
        pieces.push((range, style));
    }
    pieces
}

fn push_text(
    text: &str,
    mut range: Range<usize>,
    style: Style,
    pieces: &mut Vec<(Range<usize>, Style)>,
) {
    let xml = Xml::new();
    while let Some(escape) = xml.find_escape(&text[range.clone()]) {
        let escape = range.start + escape.start..range.start + escape.end;
        let meaning = xml.meaning(&text[escape.clone()]);
        // An entity that the DTD declares is shown as it is written.
        let meaning = if meaning.chars().count() == 1 { &meaning } else { &text[escape.clone()] };
        pieces.push((range.start..escape.start, style.clone()));
        range.start = escape.end;
        pieces.push((escape, Style::Escape(meaning.to_owned())));
    }
    pieces.push((range, style));
}

/// Takes from each line of `runs` the indentation that all lines of `text` have.
fn dedent(runs: &mut Vec<Run>, text: &str) {
    let filled = text.lines().filter(|line| !line.trim_ascii().is_empty());
    let common = filled.map(|line| line.len() - line.trim_start_matches([' ', '\t']).len()).min();
    let common = common.unwrap_or(0);
    let mut left = common;
    runs.retain_mut(|run| {
        run.text.retain(|character| {
            let is_dropped = left > 0 && matches!(character, ' ' | '\t');
            left = match character {
                '\n' => common,
                _ if is_dropped => left - 1,
                _ => 0,
            };
            !is_dropped
        });
        !run.text.is_empty() || matches!(run.role, Role::Absent | Role::Omitted)
    });
}
