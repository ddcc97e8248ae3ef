//! Merges the white space between two chunks. It never conflicts.

use super::List;
use super::chunks::Place;
use crate::content::space::{self, Separation};
use crate::content::{self, Cut};
use crate::diff::Window;
use crate::log::Edge;
use crate::merge::engine::Version;
use crate::merge::reindent::Reindent;
use crate::span::Span;

/// How many bytes beside a gap show that a side has the same neighbour there as the base.
const NEIGHBOUR_BYTES: usize = 24;

/// White space of one version.
#[derive(Clone, Copy)]
pub(super) struct Gap<'m> {
    pub version: Version,
    pub span: Span,
    pub text: &'m str,
}

/// A chunk as one version has it.
#[derive(Clone, Copy)]
struct Sighting<'m> {
    version: Version,
    window: Window<'m>,
    span: Span,
}

impl<'m> Sighting<'m> {
    fn gap(self, span: Span) -> Gap<'m> {
        Gap { version: self.version, span, text: span.of(self.window.text()) }
    }

    fn gap_after(self) -> Gap<'m> {
        self.gap(space::after(self.window.text(), self.span.end, self.window.span.end))
    }

    fn gap_before(self) -> Gap<'m> {
        self.gap(space::before(self.window.text(), self.span.start, self.window.span.start))
    }

    fn is_first(self) -> bool {
        self.gap_before().span.start == self.window.span.start
    }

    fn is_last(self) -> bool {
        self.gap_after().span.end == self.window.span.end
    }

    /// The start of the token after it.
    fn next_token(self) -> impl Iterator<Item = u8> {
        let rest =
            Span::new(self.gap_after().span.end, self.window.span.end).of(self.window.text());
        rest.bytes().take(NEIGHBOUR_BYTES).take_while(|&byte| !space::is_space(byte))
    }

    /// The end of the token before it, backwards.
    fn previous_token(self) -> impl Iterator<Item = u8> {
        let rest =
            Span::new(self.window.span.start, self.gap_before().span.start).of(self.window.text());
        rest.bytes().rev().take(NEIGHBOUR_BYTES).take_while(|&byte| !space::is_space(byte))
    }
}

impl<'m> List<'m> {
    fn in_base(&self, place: &Place) -> Option<Sighting<'m>> {
        Some(Sighting { version: Version::Base, window: self.base, span: place.base? })
    }

    fn in_track(&self, place: &Place, track: usize) -> Option<Sighting<'m>> {
        let (version, window) = (Version::Side(self.tracks[track].side), self.tracks[track].window);
        Some(Sighting { version, window, span: place.tracks[track]? })
    }

    fn in_tracks(&self, place: &Place) -> impl Iterator<Item = Sighting<'m>> {
        (0..self.tracks.len()).filter_map(|track| self.in_track(place, track))
    }

    /// The white space between two chunks of the result.
    pub(super) fn gap(&self, left: &Place, right: &Place) -> Gap<'m> {
        let none = Gap { version: Version::Base, span: Span::default(), text: "" };
        if !self.cut.has_gaps() {
            return none;
        }
        let between = |left: Option<Sighting<'m>>, right: Option<Sighting<'m>>| {
            let (gap, right) = (left?.gap_after(), right?);
            (gap.span.end == right.span.start).then_some(gap)
        };
        let own = (0..self.tracks.len())
            .filter_map(|track| between(self.in_track(left, track), self.in_track(right, track)));
        if let Some(base) = between(self.in_base(left), self.in_base(right)) {
            // Parting or joining words or paragraphs outranks a change of layout.
            let changed = own.filter(|gap| gap.text != base.text);
            return changed
                .min_by_key(|gap| Separation::of(gap.text) == Separation::of(base.text))
                .unwrap_or(base);
        }
        let gap = own.into_iter().next().or_else(|| self.borrowed_gap(left, right)).unwrap_or(none);
        self.relaid(gap, left, right).unwrap_or(gap)
    }

    /// A gap for chunks that are neighbours in no version.
    fn borrowed_gap(&self, left: &Place, right: &Place) -> Option<Gap<'m>> {
        let home = |place: &Place| self.in_base(place).or_else(|| self.in_tracks(place).next());
        let seam = right.seam.and_then(|(track, offset)| {
            let (version, window) =
                (Version::Side(self.tracks[track].side), self.tracks[track].window);
            let seam = Sighting { version, window, span: Span::at(offset) };
            (!seam.is_first() && !seam.is_last()).then(|| seam.gap_after())
        });
        let is_joined = right.seam.is_some() && seam.is_none();
        let tags = (left.tag, right.tag);
        let (left, right) = (home(left)?, home(right)?);
        let (after, before) = (left.gap_after(), right.gap_before());
        // The inside of a tag, and of the list's own ends, keeps its white space.
        if right.span.is_empty() || tags.1 == Some(Edge::Tail) {
            return Some(before);
        }
        if left.span.is_empty() || tags.0 == Some(Edge::Head) {
            return Some(after);
        }
        let gap = seam.unwrap_or(if right.is_first() && !left.is_last() { after } else { before });
        let ends_word = left.span.of(left.window.text()).ends_with(char::is_alphanumeric);
        let starts_word = right.span.of(right.window.text()).starts_with(char::is_alphanumeric);
        let needs_space = self.cut == Cut::Tokens || ends_word && starts_word;
        let is_block = left.window.parent.head().is_empty() && right.is_first() && left.is_last();
        match [gap, after, before].into_iter().find(|gap| !gap.text.is_empty()) {
            Some(spaced) if needs_space && !is_block => Some(spaced),
            _ if is_block && !content::has_text(left.window.parent) => {
                let parent = right.window.parent;
                Some(Gap {
                    text: parent.document().format().separator(parent),
                    span: Span::default(),
                    ..gap
                })
            }
            None if self.cut == Cut::Tokens
                || self.cut == Cut::TrimmedLines
                || needs_space && is_joined =>
            {
                Some(Gap {
                    text: if self.cut == Cut::TrimmedLines { "\n" } else { " " },
                    span: Span::default(),
                    ..gap
                })
            }
            _ => Some(gap),
        }
    }

    /// Where `gap` only repeats the base's gap beside a chunk that stays, what another side made
    /// of that gap.
    fn relaid(&self, gap: Gap<'m>, left: &Place, right: &Place) -> Option<Gap<'m>> {
        let is_other = |it: &Sighting<'m>| it.version != gap.version;
        let after =
            self.in_base(left).filter(|base| base.gap_after().text == gap.text).and_then(|base| {
                let same = self
                    .in_tracks(left)
                    .filter(is_other)
                    .filter(|it| it.next_token().eq(base.next_token()));
                same.map(Sighting::gap_after).find(|it| it.text != gap.text)
            });
        let before = || {
            let base = self.in_base(right).filter(|base| base.gap_before().text == gap.text)?;
            let others = self.in_tracks(right).filter(is_other);
            let same = others.filter(|it| it.previous_token().eq(base.previous_token()));
            let relaid = same.map(Sighting::gap_before).find(|it| it.text != gap.text)?;
            // Around an insertion, a new break goes on one side only.
            let keeps_breaks =
                gap.text.contains('\n') && Separation::of(relaid.text) == Separation::of(gap.text);
            (right.follows_deletion || keeps_breaks).then_some(relaid)
        };
        after.or_else(before)
    }

    /// How another side reindented the neighbours of what `track` inserts between them.
    pub(super) fn reindent(
        &self,
        track: usize,
        before: &Place,
        after: &Place,
    ) -> Option<Reindent<'m>> {
        if self.tracks.len() < 2 || !self.cut.has_gaps() || self.base.parent.head().is_empty() {
            return None;
        }
        let indent_after = |it: Sighting<'m>| space::gap_indent(it.gap_before().text);
        let indent_before = |it: Sighting<'m>| space::line_indent(it.window.text(), it.span.end);
        let outer = |window: Window<'m>| {
            space::line_indent(window.text(), window.parent.whole().start).unwrap_or("")
        };
        (0..self.tracks.len()).filter(|&other| other != track).find_map(|other| {
            let change = |place: &Place, indent: &dyn Fn(Sighting<'m>) -> Option<&'m str>| {
                let base = self.in_base(place).filter(|base| !base.span.is_empty())?;
                let from = indent(base)
                    .filter(|&from| Some(from) == self.in_track(place, track).and_then(indent))?;
                Some((from, indent(self.in_track(place, other)?)?))
            };
            let changes = [change(after, &indent_after), change(before, &indent_before)];
            let (from, to) = changes.into_iter().flatten().next()?;
            if changes.into_iter().flatten().any(|(from, to)| from == to) {
                return None;
            }
            let steps = from
                .strip_prefix(outer(self.base))
                .zip(to.strip_prefix(outer(self.tracks[other].window)));
            Some(Reindent { from, to, step: steps.filter(|step| !step.0.is_empty()) })
        })
    }
}
