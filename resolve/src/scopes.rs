//! The ever larger parts of the base that a conflict can be widened to.

use std::ops::Range;

use pleach_core::{Document, Kind, Rules, Unit, unit_around};

#[derive(Clone, Debug)]
pub(crate) struct Scope {
    pub range: Range<usize>,
    /// `sentence`, `paragraph`, or the name of a level or a node.
    pub name: String,
}

impl Scope {
    pub fn holds(&self, range: &Range<usize>) -> bool {
        self.range.start <= range.start && range.end <= self.range.end
    }

    /// Whether one of `ranges` shares a byte with it, or is an empty place in it.
    pub fn meets(&self, ranges: &[Range<usize>]) -> bool {
        let overlaps = |it: &Range<usize>| it.start < self.range.end && self.range.start < it.end;
        ranges.iter().any(|range| overlaps(range) || self.holds(range))
    }
}

/// The scopes that hold all of `ranges` and more, the smallest first.
pub(crate) fn around(
    base: &Document<'_>,
    ranges: &[Range<usize>],
    rules: &dyn Rules,
) -> Vec<Scope> {
    let hull =
        ranges.iter().cloned().reduce(|all, it| all.start.min(it.start)..all.end.max(it.end));
    let Some(mut inner) = hull.filter(|_| !base.text().is_empty()) else { return Vec::new() };
    let mut scopes = Vec::new();
    let holder = base.node_around(inner.clone());
    for node in std::iter::once(holder).chain(holder.ancestors()) {
        let units = [Unit::Sentence, Unit::Paragraph].map(|unit| {
            let range = unit_around(node, inner.clone(), unit, rules)?;
            // A paragraph that fills its node is that node.
            let is_all = base.text()[range.clone()].trim_ascii() == node.inner_text().trim_ascii();
            (unit == Unit::Sentence || !is_all).then(|| Scope { range, name: unit.name().into() })
        });
        let own = if node.kind() == Kind::Root { "document" } else { node.name() };
        let name = rules.level(node).name.unwrap_or(own).to_owned();
        for scope in units.into_iter().flatten().chain([Scope { range: node.range(), name }]) {
            if scope.holds(&inner) && scope.range != inner {
                inner = scope.range.clone();
                scopes.push(scope);
            }
        }
    }
    scopes
}
