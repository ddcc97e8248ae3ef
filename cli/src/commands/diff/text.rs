//! The changes between two versions, for people to read.

use std::ops::Range;

use pleach_core::{Change, ChangeKind, Document, Kind};
use pleach_documents::logs::Stored;

use crate::terminal::printable;

/// How many characters of unchanged text stand on each side of a changed word.
const CONTEXT: usize = 32;

/// How many changes of layout are listed; the rest are counted.
const MOST_LAYOUT: usize = 10;

const BOLD: &str = "1";
const DIM: &str = "2";
const RED: &str = "31";
const GREEN: &str = "32";

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub colours: bool,
    pub shows_layout: bool,
}

/// One heading for each change, with what changed below it. Empty if nothing did.
pub(super) fn render(
    old: &Stored<'_>,
    new: &Stored<'_>,
    style: Style,
) -> Result<String, pleach_documents::Error> {
    let (base, side) = old.read_with(new)?;
    let log = pleach_core::diff(&base, &side, old.schema());
    let (base, side, changes) = (log.base(), log.side(), log.changes(old.schema()));
    let (layout, content): (Vec<_>, Vec<_>) =
        changes.iter().partition(|it| it.kind == ChangeKind::Layout);
    let lines = [base, side].map(|document| line_ends(document.text()));
    let mut page = Page { text: String::new(), style, base, side, lines };

    let mut rest = &content[..];
    while let [first, ..] = rest {
        let goes_on = |pair: &&[&Change]| page.are_one_passage(pair[0], pair[1]);
        let (group, later) = rest.split_at(1 + rest.windows(2).take_while(goes_on).count());
        if page.is_in_text(first) {
            page.words(group)
        } else {
            page.structure(first)
        }
        rest = later;
    }
    if style.shows_layout {
        page.layout(&layout);
        if old.encoding() != new.encoding() {
            page.line(BOLD, &format!("encoding {} -> {}", old.encoding(), new.encoding()));
        } else if page.text.is_empty() && old.text() != new.text() {
            page.line(BOLD, "layout /");
        }
    }
    Ok(page.text)
}

struct Page<'p> {
    text: String,
    style: Style,
    base: &'p Document<'p>,
    side: &'p Document<'p>,
    /// Where the lines of the base end, and those of the side.
    lines: [Vec<usize>; 2],
}

impl Page<'_> {
    /// Whether a change is one of words, and not of nodes or fields.
    fn is_in_text(&self, change: &Change) -> bool {
        let is_text = |document: &Document<'_>, range: &Range<usize>| {
            let node = document.node_around(range.clone());
            let is_own_text =
                node.inner_range().start <= range.start && range.end <= node.inner_range().end;
            range.is_empty()
                || is_own_text
                    && (node.range() != *range
                        || node.kind() == Kind::Root && node.children().next().is_none())
        };
        matches!(change.kind, ChangeKind::Insert | ChangeKind::Delete | ChangeKind::Replace)
            && is_text(self.base, &change.old)
            && is_text(self.side, &change.new)
    }

    fn are_one_passage(&self, first: &Change, second: &Change) -> bool {
        let between = self.side.text().get(first.new.end..second.new.start);
        between.is_some_and(|between| between.len() <= 2 * CONTEXT)
            && first.path == second.path
            && first.old.end <= second.old.start
            && self.is_in_text(first)
            && self.is_in_text(second)
    }

    /// A passage of the side, with the deleted words put back in.
    fn words(&mut self, changes: &[&Change]) {
        let (first, last) = (changes[0], changes[changes.len() - 1]);
        let is_alike = changes.iter().all(|change| change.kind == first.kind);
        self.heading(if is_alike { first.kind } else { ChangeKind::Replace }, first);
        let (old, new) = (self.base.text(), self.side.text());
        let around = self.side.node_around(first.new.start..last.new.end);
        let (room, whole) = (around.inner_range(), first.new.start..last.new.end);
        let before = new.get(room.start..whole.start).unwrap_or("");
        let after = new.get(whole.end..room.end).unwrap_or("");

        let mut passage = shown(context_before(before));
        let mut done = whole.start;
        for change in changes {
            passage += &shown(&new[done..change.new.start]);
            let is_spaced =
                change.new.is_empty() && old[..change.old.start].ends_with(char::is_whitespace);
            if is_spaced
                && new[..change.new.start].ends_with(|it: char| !it.is_whitespace())
                && room.start < change.new.start
            {
                passage.push(' ');
            }
            passage += &self.marked(RED, ["[-", "-]"], &old[change.old.clone()]);
            passage += &self.marked(GREEN, ["{+", "+}"], &new[change.new.clone()]);
            done = change.new.end;
        }
        passage += &shown(context_after(after));
        for line in passage.trim().lines() {
            self.text += &format!("    {}\n", line.trim_start());
        }
    }

    fn structure(&mut self, change: &Change) {
        self.heading(change.kind, change);
        let (base, side) = (self.base, self.side);
        match change.kind {
            ChangeKind::Move => {}
            ChangeKind::Wrap => self.tags('+', side, &change.new),
            ChangeKind::Unwrap => self.tags('-', base, &change.old),
            ChangeKind::Split | ChangeKind::Join => {
                self.tags('-', base, &change.old);
                self.tags('+', side, &change.new);
            }
            _ => {
                self.block('-', base.text(), &change.old);
                self.block('+', side.text(), &change.new);
            }
        }
    }

    fn layout(&mut self, changes: &[&Change]) {
        for change in changes.iter().take(MOST_LAYOUT) {
            self.heading(change.kind, change);
            let [old, new] =
                [(self.base, &change.old), (self.side, &change.new)].map(|(document, range)| {
                    printable(&abridged(&document.text()[range.clone()])).into_owned()
                });
            self.line(DIM, &format!("    \"{old}\" -> \"{new}\""));
        }
        if let Some(more) = changes.len().checked_sub(MOST_LAYOUT).filter(|more| *more > 0) {
            self.line(
                BOLD,
                &format!("layout differs in {more} more place{}", if more == 1 { "" } else { "s" }),
            );
        }
    }

    /// `move /a/b -> /c/b (line 3 -> 9)`.
    fn heading(&mut self, kind: ChangeKind, change: &Change) {
        let line = |lines: &[usize], at: usize| lines.partition_point(|end| *end < at) + 1;
        let (old, new) =
            (line(&self.lines[0], change.old.start), line(&self.lines[1], change.new.start));
        let lines = match kind {
            ChangeKind::Insert => new.to_string(),
            _ if kind == ChangeKind::Delete || old == new => old.to_string(),
            _ => format!("{old} -> {new}"),
        };
        let destination = change.destination.as_ref().filter(|path| **path != change.path);
        let destination = destination.map(|path| format!(" -> {path}")).unwrap_or_default();
        let heading = format!("{} {}{destination} (line {lines})", kind.name(), change.path);
        self.line(BOLD, &printable(&heading));
    }

    /// A node or a field, each line after `sign`, less the indentation of the first.
    fn block(&mut self, sign: char, text: &str, range: &Range<usize>) {
        let before = &text[..range.start];
        let indentation = &before[before.trim_end_matches([' ', '\t']).len()..];
        for (index, line) in shown(&text[range.clone()]).lines().enumerate() {
            let line = line.strip_prefix(indentation).filter(|_| index > 0).unwrap_or(line);
            self.line(if sign == '-' { RED } else { GREEN }, format!("  {sign} {line}").trim_end());
        }
    }

    /// The two ends of a restructured stretch, on one line.
    fn tags(&mut self, sign: char, document: &Document<'_>, range: &Range<usize>) {
        let words: Vec<&str> = document.text()[range.clone()].split_whitespace().collect();
        let text = abridged(&words.join(" "));
        self.block(sign, &text, &(0..text.len()));
    }

    fn marked(&self, colour: &str, [open, close]: [&str; 2], text: &str) -> String {
        if text.is_empty() {
            return String::new();
        }
        let lines: Vec<String> = format!("{open}{}{close}", shown(text))
            .lines()
            .map(|it| self.painted(colour, it.trim_start()))
            .collect();
        lines.join("\n")
    }

    fn line(&mut self, colour: &str, line: &str) {
        self.text += &self.painted(colour, line);
        self.text.push('\n');
    }

    fn painted(&self, colour: &str, text: &str) -> String {
        if self.style.colours { format!("\x1b[{colour}m{text}\x1b[0m") } else { text.to_owned() }
    }
}

/// The offset of each line's last byte, whichever way lines end.
fn line_ends(text: &str) -> Vec<usize> {
    let ends = text.match_indices(['\n', '\r']).map(|(at, _)| at);
    ends.filter(|at| !text[*at..].starts_with("\r\n")).collect()
}

/// `text` with nothing in it that a terminal would act on, but tabs and line feeds.
fn shown(text: &str) -> String {
    let line = |line: &str| line.split('\t').map(printable).collect::<Vec<_>>().join("\t");
    text.replace("\r\n", "\n").split(['\n', '\r']).map(line).collect::<Vec<_>>().join("\n")
}

/// The last words of the last line of `text`.
fn context_before(text: &str) -> &str {
    let start = text.char_indices().rev().nth(CONTEXT).map(|(at, _)| at);
    let near = &text[start.unwrap_or(0)..];
    match (near.rsplit_once(['\n', '\r']), near.split_once(' ')) {
        (Some((_, line)), _) => line,
        (None, Some((_, words))) if start.is_some() => words,
        _ => near,
    }
}

/// The first words of the first line of `text`.
fn context_after(text: &str) -> &str {
    let end = text.char_indices().nth(CONTEXT).map(|(at, _)| at);
    let near = &text[..end.unwrap_or(text.len())];
    match (near.split_once(['\r', '\n']), near.rsplit_once(' ')) {
        (Some((line, _)), _) => line,
        (None, Some((words, _))) if end.is_some() => words,
        _ => near,
    }
}

/// A long text with its middle left out.
fn abridged(text: &str) -> String {
    let start = text.char_indices().nth(CONTEXT).map(|(at, _)| at);
    match start.zip(text.char_indices().rev().nth(CONTEXT).map(|(at, _)| at)) {
        Some((start, end)) if start + 3 < end => format!("{}...{}", &text[..start], &text[end..]),
        _ => text.to_owned(),
    }
}
