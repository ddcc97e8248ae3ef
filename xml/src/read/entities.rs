//! Judges each general entity once, by its own text and the verdicts on those that it refers to.
//! Nothing is expanded, so an entity bomb costs no more than its declarations.

use std::collections::HashMap;
use std::sync::Arc;

use super::donor::Nobody;
use super::{Job, Reader, Role};
use crate::dtd::EntityValue;
use crate::format::Limits;
use crate::problem::{Fault, Problem};

/// Where a reference stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Use {
    Content,
    Value,
}

/// The entities that a text refers to.
pub(super) type References<'t> = Vec<(&'t str, Use)>;

/// What is wrong with a reference. Entities that refer to a faulty one share its verdict.
type Verdict = Option<Arc<Fault>>;

/// What a reference to each general entity amounts to.
#[derive(Clone, Debug, Default)]
pub(super) struct Entities {
    /// One for each [`Use`].
    verdicts: HashMap<String, [Verdict; 2]>,
    /// Whether any other name may be declared in a part of the DTD that is not read.
    trusts_others: bool,
}

#[derive(Clone)]
enum Progress {
    Started,
    Judged(Verdict),
}

impl Entities {
    pub fn judge(
        declared: HashMap<String, EntityValue>,
        trusts_others: bool,
        job: &Job<'_>,
    ) -> Self {
        let mut entities = Self { verdicts: HashMap::new(), trusts_others };
        for written in job.required_entities.into_iter().flat_map(HashMap::keys) {
            let name = written.strip_prefix('&').and_then(|rest| rest.strip_suffix(';'));
            if let Some(name) = name.filter(|name| !declared.contains_key(*name)) {
                let verdict = Some(Arc::new(undeclared(name)));
                entities.verdicts.insert(name.to_owned(), [verdict.clone(), verdict]);
            }
        }
        // In a fixed order, since the entity that a cycle is blamed on depends on it.
        let mut names: Vec<&str> = declared.keys().map(String::as_str).collect();
        names.sort_unstable();
        let mut court = Court { declared: &declared, progress: Default::default(), job };
        for name in names {
            let verdicts = [Use::Content, Use::Value].map(|at| court.judge(name, at, &entities));
            entities.verdicts.insert(name.to_owned(), verdicts);
        }
        entities
    }

    /// What is wrong with a reference to `name` at `place`.
    pub fn fault(&self, name: &str, place: Use) -> Option<Fault> {
        match self.verdicts.get(name) {
            Some(verdicts) => verdicts[place as usize].as_deref().cloned(),
            None => (!self.trusts_others).then(|| undeclared(name)),
        }
    }
}

/// A depth-first walk along references, on a stack of its own.
struct Court<'c> {
    declared: &'c HashMap<String, EntityValue>,
    progress: [HashMap<&'c str, Progress>; 2],
    job: &'c Job<'c>,
}

impl<'c> Court<'c> {
    fn judge(&mut self, name: &'c str, place: Use, others: &Entities) -> Verdict {
        // The entities being judged, each with the references in it that are still to follow.
        let mut stack = Vec::new();
        let mut next = Some((name, place));
        let verdict = loop {
            if let Some((name, place)) = next {
                match self.start(name, place, others) {
                    Ok(Some(references)) => stack.push((name, place, references.into_iter())),
                    Ok(None) => {}
                    Err(fault) => break Some(fault),
                }
            }
            let Some((name, place, references)) = stack.last_mut() else { break None };
            next = references.next();
            if next.is_none() {
                self.progress[*place as usize].insert(name, Progress::Judged(None));
                stack.pop();
            }
        };
        for (name, place, _) in stack {
            self.progress[place as usize].insert(name, Progress::Judged(verdict.clone()));
        }
        verdict
    }

    /// The references that decide on `name`; `None` if it is known to be sound.
    fn start(
        &mut self,
        name: &'c str,
        place: Use,
        others: &Entities,
    ) -> Result<Option<References<'c>>, Arc<Fault>> {
        let written = || format!("&{name};");
        let progress = &mut self.progress[place as usize];
        let outcome = match (progress.get(name), self.declared.get(name)) {
            (Some(Progress::Judged(verdict)), _) => return verdict.clone().map_or(Ok(None), Err),
            (Some(Progress::Started), _) => Err(Fault::RecursiveEntity(written())),
            (None, None) => others.fault(name, place).map_or(Ok(Vec::new()), Err),
            (None, Some(EntityValue::Unparsed)) => Err(Fault::UnparsedEntity(written())),
            (None, Some(EntityValue::External)) => match place {
                Use::Content => Ok(Vec::new()),
                Use::Value => Err(Fault::ExternalEntityInValue(written())),
            },
            (None, Some(EntityValue::Internal(text))) => references(text, place, self.job.limits)
                .map_err(|problem| within(written(), problem.fault)),
        };
        let outcome = outcome.map(Some).map_err(Arc::new);
        let failure = outcome.as_ref().err().cloned();
        progress.insert(name, failure.map_or(Progress::Started, |it| Progress::Judged(Some(it))));
        outcome
    }
}

/// Checks `text` as it would stand at `place`, and lists the entities that it refers to.
pub(super) fn references(
    text: &str,
    place: Use,
    limits: Limits,
) -> Result<References<'_>, Problem> {
    if !text.contains(['<', '&', ']']) {
        return Ok(Vec::new());
    }
    let mut reader = Reader::new(text, Role::Entity, limits, Arc::default())?;
    match place {
        Use::Content => reader.content(text.len(), &mut Nobody)?,
        Use::Value => reader.value(0..text.len())?,
    }
    reader.report_unclosed()?;
    Ok(reader.references)
}

pub(super) fn undeclared(name: &str) -> Fault {
    Fault::UndeclaredEntity(format!("&{name};"))
}

pub(super) fn within(entity: String, cause: Fault) -> Fault {
    Fault::InEntity { entity, cause: Box::new(cause) }
}
