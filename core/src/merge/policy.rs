//! Settles conflicts by their policies.

use std::cmp::Ordering;

use super::breaches::Inspector;
use super::natural;
use crate::conflict::{Choice, Conflict, Side};
use crate::merged::Merged;
use crate::rules::Policy;

/// Makes each policy's choice, and takes back those that would break the document.
pub(super) fn settle(merged: &mut Merged, inspector: &mut Inspector<'_>) {
    let mut choices: Vec<Option<Choice>> = merged.conflicts.iter().map(choice).collect();
    for hole in &merged.holes {
        choices[hole.conflict].take_if(|choice| hole.version(choice).is_none());
    }
    if choices.iter().all(Option::is_none) {
        return;
    }
    let sides = merged.conflicts.first().map_or(0, |conflict| conflict.sides.len());
    let is_a_version = |choice: &Choice| matches!(choice, Choice::Side(_) | Choice::Base);
    let tiers: [&dyn Fn(&Choice) -> bool; 2] = [&|_| true, &is_a_version];
    for is_allowed in tiers {
        for (conflict, choice) in merged.conflicts.iter_mut().zip(&choices) {
            conflict.choice = choice.clone().filter(is_allowed);
        }
        let mut views =
            (0..if merged.is_clean() { 1 } else { sides }).map(|it| Choice::Side(Side(it)));
        if views.all(|view| inspector.new_breaches(&merged.text_taking(&view)).is_empty()) {
            return;
        }
    }
    merged.conflicts.iter_mut().for_each(|conflict| conflict.choice = None);
}

fn choice(conflict: &Conflict) -> Option<Choice> {
    let mut changed = conflict.sides.iter().enumerate().filter(|(_, text)| **text != conflict.base);
    let mut extreme = |wanted: Ordering| {
        let first = changed.next()?;
        let best = changed.try_fold(first, |best, next| {
            Some(if natural::compare(next.1, best.1)? == wanted { next } else { best })
        })?;
        natural::compare(best.1, best.1).map(|_| Choice::Side(Side(best.0)))
    };
    match &conflict.policy {
        Policy::Mark | Policy::Ask => None,
        Policy::Ours => Some(Choice::Side(Side::OURS)),
        Policy::Theirs => {
            let later = conflict.sides.iter().enumerate().skip(1);
            let last = later.rev().find(|(_, text)| **text != conflict.base).map(|it| it.0);
            Some(Choice::Side(Side(last.unwrap_or(conflict.sides.len().saturating_sub(1)))))
        }
        Policy::Base => Some(Choice::Base),
        Policy::Union => Some(Choice::Union),
        Policy::Max => extreme(Ordering::Greater),
        Policy::Min => extreme(Ordering::Less),
        Policy::Custom(resolver) => resolver.resolve(conflict),
    }
}
