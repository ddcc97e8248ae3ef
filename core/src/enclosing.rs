//! Finds the sentence or paragraph that a place in a document belongs to.

use std::ops::Range;

use crate::content::{self, Cut, units};
use crate::rules::{Rules, Unit};
use crate::span::Span;
use crate::tree::Node;

/// The `unit`s of the prose directly in `node` that `range` reaches into, as one range that can be
/// [contested](crate::Merger::contest). `None` if `range` is not in such prose.
pub fn unit_around(
    node: Node<'_>,
    range: Range<usize>,
    unit: Unit,
    rules: &dyn Rules,
) -> Option<Range<usize>> {
    let span = Span::from(range);
    let is_prose = content::has_text(node) && Cut::of(node, &rules.level(node)) == Cut::Words;
    if !is_prose || !node.inner().holds(span) {
        return None;
    }
    let spans = units::spans(node.document().text(), &content::items(node, Cut::Words), unit);
    let reached = spans.iter().copied().filter(|it| it.overlaps(span)).reduce(Span::join);
    // A place between two units goes with the one before it.
    let nearest = || spans.iter().rfind(|it| it.start <= span.start).or(spans.first()).copied();
    Some(reached.or_else(nearest)?.join(span).range())
}
