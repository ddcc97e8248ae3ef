//! Finds the few paths that can match a name, without looking at the others.

use std::sync::Arc;

use foldhash::HashMap;
use pleach_core::Node;

use super::{Path, split_name};

/// Values by the paths that pick them, in the order in which they were given.
#[derive(Debug)]
pub(crate) struct Index<T> {
    nodes: ByName<T>,
    fields: ByName<T>,
}

#[derive(Debug)]
struct ByName<T> {
    /// Each list includes the entries of `any`, in their places.
    named: HashMap<String, Vec<(Arc<Path>, T)>>,
    any: Vec<(Arc<Path>, T)>,
}

impl<T: Clone> ByName<T> {
    fn new() -> Self {
        Self { named: HashMap::default(), any: Vec::new() }
    }

    fn add(&mut self, path: &Arc<Path>, value: T) {
        let entry = (Arc::clone(path), value);
        if let Some(name) = path.last_name() {
            self.named.entry(name.to_owned()).or_insert_with(|| self.any.clone()).push(entry);
        } else {
            self.named.values_mut().for_each(|list| list.push(entry.clone()));
            self.any.push(entry);
        }
    }

    fn is_empty(&self) -> bool {
        self.named.is_empty() && self.any.is_empty()
    }

    fn candidates<'n>(&self, name: impl FnOnce() -> &'n str) -> &[(Arc<Path>, T)] {
        if self.named.is_empty() {
            return &self.any;
        }
        self.named.get(split_name(name()).1).unwrap_or(&self.any)
    }
}

impl<T: Clone> Index<T> {
    pub fn new<'p>(entries: impl IntoIterator<Item = (&'p Arc<Path>, T)>) -> Self {
        let mut index = Self { nodes: ByName::new(), fields: ByName::new() };
        for (path, value) in entries {
            let part = if path.field.is_some() { &mut index.fields } else { &mut index.nodes };
            part.add(path, value);
        }
        index
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty() && self.fields.is_empty()
    }

    pub fn has_fields(&self) -> bool {
        !self.fields.is_empty()
    }

    /// The values of the paths that pick `node` or, given `field`, that field of it.
    pub fn matches(
        &self,
        node: Node<'_>,
        field: Option<&str>,
    ) -> impl DoubleEndedIterator<Item = &T> {
        let candidates = match field {
            Some(field) => self.fields.candidates(|| field),
            None => self.nodes.candidates(|| node.name()),
        };
        let picks = move |path: &Path| {
            path.field.as_ref().zip(field).is_none_or(|(name, it)| name.matches_field(node, it))
                && path.leads_to(node)
        };
        candidates.iter().filter(move |(path, _)| picks(path)).map(|(_, value)| value)
    }
}
