//! Joins the fragments of a pass into text, and its disputes into conflicts.

use std::io::Write;

use foldhash::{HashMap, HashMapExt};
use rayon::prelude::*;

use super::dispute::{Dispute, Subject, SubjectPart};
use super::engine::{Inputs, Version};
use super::output::{Fragment, Output, Vacancy, Variant};
use crate::conflict::{Conflict, ConflictId, ConflictKind};
use crate::merged::{Hole, Merged};
use crate::path::Paths;
use crate::rules::{Level, Unit};
use crate::work;

/// How much of the text one thread copies at a time.
const COPY_BYTES: usize = 4 << 20;

pub(super) fn merged(inputs: &Inputs<'_>, output: &Output) -> Merged {
    let vacancies: Vec<&Vacancy> = output.holes().collect();
    let groups = group(&vacancies);
    let mut places = vec![(0, 0); vacancies.len()];
    for (conflict, members) in groups.iter().enumerate() {
        members.iter().enumerate().for_each(|(ordinal, &hole)| places[hole] = (conflict, ordinal));
    }
    let mut paths: Vec<Paths<'_>> =
        (0..=inputs.logs.len()).map(|_| Paths::new(inputs.rules)).collect();
    let conflicts: Vec<Conflict> = (groups.iter())
        .filter_map(|members| {
            let members: Vec<&Vacancy> = members.iter().map(|&hole| vacancies[hole]).collect();
            conflict(inputs, &members, &mut paths)
        })
        .collect();

    let mut holes = Vec::with_capacity(vacancies.len());
    let mut at = 0;
    for fragment in &output.fragments {
        let Fragment::Hole(vacancy) = fragment else {
            at += fragment.len();
            continue;
        };
        let (conflict, ordinal) = places[holes.len()];
        // Keeping every version of these would repeat a node or break the markup.
        let has_union = conflicts.get(conflict).is_some_and(|conflict| {
            use ConflictKind::{Constraint, Move, Order, Structure};
            !matches!(conflict.kind, Constraint | Move | Order | Structure)
        });
        holes.push(Hole {
            base: vacancy.base.text.clone(),
            sides: vacancy.sides.iter().map(|side| side.text.clone()).collect(),
            union: vacancy.union.clone().filter(|_| has_union),
            at,
            conflict,
            ordinal,
        });
    }
    Merged { agreed: agreed_text(inputs, &output.fragments, at), holes, conflicts }
}

/// The `length` bytes of `fragments`. Threads share the copying, and with it the page faults.
fn agreed_text(inputs: &Inputs<'_>, fragments: &[Fragment], length: usize) -> String {
    let texts = || fragments.iter().filter_map(|fragment| fragment.text(inputs));
    if work::is_large(length) && rayon::current_num_threads() > 1 {
        let mut bytes = vec![0; length];
        let starts =
            fragments.iter().scan(0, |end, it| Some(std::mem::replace(end, *end + it.len())));
        let starts: Vec<usize> = starts.collect();
        bytes.par_chunks_mut(COPY_BYTES).enumerate().for_each(|(index, mut block)| {
            let first = starts.partition_point(|&start| start <= index * COPY_BYTES) - 1;
            let mut skipped = index * COPY_BYTES - starts[first];
            for text in fragments[first..].iter().filter_map(|fragment| fragment.text(inputs)) {
                let rest = &text.as_bytes()[std::mem::take(&mut skipped)..];
                if block.write(rest).is_err() || block.is_empty() {
                    break;
                }
            }
        });
        if let Ok(text) = String::from_utf8(bytes) {
            return text;
        }
    }
    let mut text = String::with_capacity(length);
    text.extend(texts());
    text
}

/// The indices of the holes of each conflict: holes that share a dispute are settled together.
fn group(holes: &[&Vacancy]) -> Vec<Vec<usize>> {
    let mut leaders: Vec<usize> = (0..holes.len()).collect();
    let find = |leaders: &mut [usize], mut hole: usize| {
        while leaders[hole] != hole {
            leaders[hole] = leaders[leaders[hole]];
            hole = leaders[hole];
        }
        hole
    };
    let mut first_holes = HashMap::new();
    for (hole, vacancy) in holes.iter().enumerate() {
        for dispute in &vacancy.disputes {
            let first = *first_holes.entry(dispute.id).or_insert(hole);
            let (one, other) = (find(&mut leaders, first), find(&mut leaders, hole));
            leaders[one.max(other)] = one.min(other);
        }
    }
    let mut groups = vec![Vec::new(); holes.len()];
    (0..holes.len()).for_each(|hole| groups[find(&mut leaders, hole)].push(hole));
    groups.retain(|members| !members.is_empty());
    groups
}

fn conflict(inputs: &Inputs<'_>, holes: &[&Vacancy], paths: &mut [Paths<'_>]) -> Option<Conflict> {
    let disputes = holes.iter().flat_map(|hole| &hole.disputes);
    let chief: &Dispute = disputes.min_by_key(|dispute| (dispute.kind, dispute.id))?;
    let subject = &chief.subject;
    let node = inputs.document(subject.version).node(subject.node);
    let mut path = match subject.version {
        Version::Base => paths[0].of(node),
        Version::Side(side) => paths[side.0 + 1].of(node),
    };
    if let SubjectPart::Field(name) = &subject.part {
        path = format!("{path}/@{name}");
    }
    let own_name = match &subject.part {
        SubjectPart::Unit(unit) => unit.name(),
        _ if node.parent().is_none() => "document",
        _ => node.name(),
    };
    let named = || levels(inputs, subject).find_map(|level| level.name);
    let is_unit = matches!(subject.part, SubjectPart::Unit(_));
    let joined = |variant: &dyn Fn(&Vacancy) -> &Variant| {
        let values = holes.iter().map(|hole| variant(hole).value()).filter(|it| !it.is_empty());
        values.collect::<Vec<_>>().join("\n")
    };
    Some(Conflict {
        id: ConflictId::from_hash(chief.id.0),
        kind: chief.kind,
        path,
        level: if is_unit { own_name } else { named().unwrap_or(own_name) }.to_owned(),
        rule: chief.rule.to_string(),
        reason: chief.reason.to_string(),
        base_ranges: holes.iter().map(|hole| hole.base.span.unwrap_or_default().range()).collect(),
        base: joined(&|hole| &hole.base),
        sides: (0..inputs.logs.len()).map(|side| joined(&move |hole| &hole.sides[side])).collect(),
        policy: (levels(inputs, subject).find_map(|level| level.resolve))
            .unwrap_or_else(|| inputs.rules.policy())
            .clone(),
        choice: None,
    })
}

/// The levels that a subject stands in, the innermost first.
fn levels<'m>(inputs: &Inputs<'m>, subject: &Subject) -> impl Iterator<Item = Level<'m>> + use<'m> {
    let (rules, node) = (inputs.rules, inputs.document(subject.version).node(subject.node));
    let inner = match &subject.part {
        SubjectPart::Whole => Vec::new(),
        SubjectPart::Field(name) => vec![rules.field_level(node, name)],
        SubjectPart::Unit(unit) => {
            let units = Unit::ALL.iter().rev().filter(|outer| *outer <= unit);
            units.map(|&unit| rules.unit_level(unit)).collect()
        }
    };
    inner
        .into_iter()
        .chain(std::iter::once(node).chain(node.ancestors()).map(|node| rules.level(node)))
}
