//! Sums up a content model: how often each child may stand, and in what order.

use std::collections::{BTreeMap, BTreeSet};

use super::{Content, Count, Element, Value};

/// What a part of a content model allows.
#[derive(Clone, Debug, Default)]
pub(super) struct Model {
    counts: BTreeMap<String, Count>,
    /// The names that may stand at each place, in order.
    places: Vec<BTreeSet<String>>,
    /// Whether the model demands more than the counts and places tell.
    pub is_inexact: bool,
}

impl Model {
    pub fn child(name: &str) -> Self {
        let counts = [(name.to_owned(), Count { required: true, repeats: false })].into();
        Self { counts, places: vec![[name.to_owned()].into()], is_inexact: false }
    }

    /// This, and `next` after it.
    pub fn then(mut self, next: Self) -> Self {
        for (name, count) in next.counts {
            let again = |first: &mut Count| {
                *first = Count { required: first.required || count.required, repeats: true };
            };
            self.counts.entry(name).and_modify(again).or_insert(count);
        }
        self.places.extend(next.places);
        self.is_inexact |= next.is_inexact;
        self
    }

    /// One of `choices`. If it `repeats`, they mix freely.
    pub fn choice(mut choices: Vec<Self>, repeats: bool) -> Self {
        if choices.len() <= 1 {
            return choices.pop().unwrap_or_default();
        }
        let mut counts: BTreeMap<String, Count> = BTreeMap::new();
        let mut requiring: BTreeMap<&str, usize> = BTreeMap::new();
        for (name, count) in choices.iter().flat_map(|choice| &choice.counts) {
            let requiring = requiring.entry(name).or_default();
            *requiring += usize::from(count.required);
            let all = counts.entry(name.clone()).or_default();
            all.required = *requiring == choices.len();
            all.repeats |= count.repeats;
        }
        let is_inexact = !repeats || choices.iter().any(|it| it.is_inexact || it.places.len() > 1);
        // In `(a+, b*) | b+`, the order of the longest choice holds for all.
        let longest = choices.iter().max_by_key(|choice| choice.places.len());
        match longest.filter(|longest| choices.iter().all(|it| it.keeps_order_of(longest))) {
            Some(longest) => Self { places: longest.places.clone(), counts, is_inexact },
            None => Self { places: Vec::new(), counts, is_inexact }.in_any_order(),
        }
    }

    fn keeps_order_of(&self, other: &Self) -> bool {
        let mut rest = &other.places[..];
        self.places.iter().all(|names| {
            let found = rest.iter().position(|place| names.is_subset(place));
            found.inspect(|place| rest = &rest[*place..]).is_some()
        })
    }

    pub fn occurring(mut self, optional: bool, repeats: bool) -> Self {
        self.is_inexact |= (optional || repeats) && self.places.len() > 1;
        for count in self.counts.values_mut() {
            count.required &= !optional;
            count.repeats |= repeats;
        }
        if repeats { self.in_any_order() } else { self }
    }

    pub fn in_any_order(mut self) -> Self {
        self.places = vec![self.counts.keys().cloned().collect()];
        self
    }

    /// Lets each child stand anywhere and any number of times, as a wildcard beside it may.
    pub fn opened(mut self) -> Self {
        self.counts.values_mut().for_each(|count| count.repeats = true);
        self.in_any_order()
    }

    pub fn is_empty(&self) -> bool {
        self.counts.is_empty()
    }

    /// Gives `element` these children. A name that has several places is left out of the order.
    pub fn fill(mut self, element: &mut Element) {
        let mut seen = BTreeSet::new();
        let twice: BTreeSet<String> =
            self.places.iter().flatten().filter(|name| !seen.insert(*name)).cloned().collect();
        self.places.iter_mut().for_each(|names| names.retain(|name| !twice.contains(name)));
        self.places.retain(|names| !names.is_empty());
        (element.children, element.sequence) = (self.counts, self.places);
    }
}

impl Element {
    /// Keeps only what also holds for `other`, another declaration of the same name.
    pub(super) fn agree_with(&mut self, other: &Self) {
        if self.content != other.content {
            self.content = Content::Elements;
        }
        if self.sequence != other.sequence {
            self.sequence.clear();
        }
        self.unordered &= other.unordered;
        for (name, count) in &mut self.children {
            count.required &= other.children.get(name).is_some_and(|it| it.required);
        }
        for (name, count) in &other.children {
            self.children.entry(name.clone()).or_default().repeats |= count.repeats;
        }
        for (name, attribute) in &mut self.attributes {
            attribute.required &= other.attributes.get(name).is_some_and(|it| it.required);
        }
        for (name, attribute) in &other.attributes {
            let optional = super::Attribute { required: false, ..*attribute };
            let own = self.attributes.entry(name.clone()).or_insert(optional);
            if own.value != attribute.value {
                own.value = Value::Text;
            }
        }
    }
}

impl Value {
    /// The sort of a type that DTDs and XML Schema have built in.
    pub(super) fn of_type(name: &str) -> Self {
        match name {
            "ID" => Self::Id,
            "IDREF" => Self::Reference,
            "IDREFS" => Self::References,
            "NMTOKENS" | "ENTITIES" => Self::Tokens,
            "CDATA" | "string" | "normalizedString" | "token" | "anySimpleType" => Self::Text,
            _ => Self::Atom,
        }
    }
}
