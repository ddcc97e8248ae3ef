//! Finds repeated keys and single children in one document. In a merge the engine finds these.

use foldhash::HashMap;
use pleach_core::{Breach, Document, Key, Kind, Node, Occurs, Rules};

use crate::constraints::{describe, head_range};
use crate::pattern::children;
use crate::schema::Schema;

pub(crate) fn repeats(schema: &Schema, document: &Document<'_>) -> Vec<Breach> {
    let mut breaches = Vec::new();
    if schema.levels.entries.iter().all(|entry| entry.key.is_none() && entry.occurs.is_none()) {
        return breaches;
    }
    for parent in document.nodes().filter(|it| it.kind() != Kind::Pair) {
        let mut seen: HashMap<(&str, Option<String>), Node<'_>> = HashMap::default();
        for child in children(parent) {
            let key = match (schema.level(child).occurs, schema.key(child)) {
                (Some(Occurs::Once), _) => None,
                (_, Key::Value(key)) => Some(key),
                _ => continue,
            };
            let name = child.name();
            let first = *seen.entry((name, key.clone())).or_insert(child);
            if first != child {
                let parent = describe(schema, parent);
                let cause = match key {
                    Some(key) => format!("{parent} has a second `{name}` with the key `{key}`"),
                    None => format!("{parent} has a second `{name}`, but may have only one"),
                };
                breaches.push(Breach::new(cause).at(head_range(first)).at(head_range(child)));
            }
        }
    }
    breaches
}
