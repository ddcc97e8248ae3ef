//! Tells the engine what a merge has broken, and what in the base used to hold it up.

use std::cell::LazyCell;
use std::collections::HashMap;
use std::ops::Range;

use pleach_core::{Breach, Document, Node};

use crate::namespaces;
use crate::problem::{Fault, Problem};

/// The declaration of each entity, under the reference to it as that is written.
pub(crate) type DeclaredEntities = HashMap<String, Range<usize>>;

pub(crate) fn declared_entities(base: &Document<'_>) -> DeclaredEntities {
    let declarations = doctype(base).into_iter().flat_map(Node::children);
    let mut entities = HashMap::new();
    for node in declarations.filter(|node| node.name() == "!ENTITY") {
        let key = base.format().key(node).unwrap_or_default();
        let sign = if key.starts_with('%') { "" } else { "&" };
        entities.entry(format!("{sign}{key};")).or_insert(node.range());
    }
    entities
}

/// One breach for each cause among `problems`, which a merge of versions of `base` has.
pub(crate) fn gather(
    problems: Vec<Problem>,
    base: &Document<'_>,
    entities: &DeclaredEntities,
) -> Vec<Breach> {
    let prefixes = LazyCell::new(|| namespaces::declarations(base));
    let doctype = doctype(base).map(Node::range);
    let mut breaches = Vec::new();
    let mut index_by_cause = HashMap::new();
    for Problem { offset, fault, end, rival } in problems {
        let index = *index_by_cause.entry(fault.to_string()).or_insert_with_key(|cause| {
            let mut breach = Breach::new(cause);
            breach.providers = match &fault {
                Fault::UndeclaredPrefix(prefix) => {
                    prefixes.get(prefix.as_str()).cloned().unwrap_or_default()
                }
                // What the subset did not declare, the rest of the DOCTYPE brought in.
                Fault::UndeclaredEntity(entity) => {
                    entities.get(entity).or(doctype.as_ref()).cloned().into_iter().collect()
                }
                _ => Vec::new(),
            };
            breaches.push(breach);
            breaches.len() - 1
        });
        breaches[index].places.extend(rival.into_iter().chain(std::iter::once(offset..end)));
    }
    for breach in &mut breaches {
        breach.places.sort_by_key(|place| (place.start, place.end));
        breach.places.dedup();
    }
    breaches
}

fn doctype<'d>(document: &'d Document<'d>) -> Option<Node<'d>> {
    document.root().children().find(|node| node.name() == "!DOCTYPE")
}
