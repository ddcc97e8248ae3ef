//! Drafts a schema from what a DTD or an XSD declares.

use std::collections::{BTreeMap, BTreeSet};

use pleach_xml::import::{Content, Element, Grammar, Identity, Value};

use super::{Draft, Table, is_plain_attribute};

/// The level of the attributes that are declared as ids.
const ID: &str = "ID";

impl Draft {
    /// A schema called `name` that says what `grammar`, read from the file `origin`, declares.
    pub fn from_grammar(name: &str, origin: &str, grammar: &Grammar) -> Self {
        let mut draft = Self::new(name, origin, "xml");
        draft.omissions.clone_from(&grammar.omissions);
        let parents = parents_of_each(grammar);
        let roots = grammar.elements.keys().filter(|name| !parents.contains_key(name.as_str()));
        let roots: Vec<&str> = roots.map(String::as_str).collect();
        if !roots.is_empty() {
            draft.header.set("root", roots.join(" | "));
        }
        // A child need not be declared itself.
        let undeclared = Element::default();
        for name in roots.iter().chain(parents.keys()) {
            let element = grammar.elements.get(*name).unwrap_or(&undeclared);
            draft.add_element(name, element, parents.get(name).map_or(&[], Vec::as_slice));
        }
        draft.add_attributes(grammar);
        for identity in &grammar.identities {
            draft.add_identity(identity, grammar, &roots);
        }
        draft
    }

    /// `parents` are the elements that may hold it, each with whether it may repeat there.
    fn add_element(&mut self, name: &str, element: &Element, parents: &[(&str, bool)]) {
        let mut level = Table::level(name, name);
        let single_in: Vec<String> = parents
            .iter()
            .filter(|(_, repeats)| !repeats)
            .map(|(parent, _)| format!("{parent}/{name}"))
            .collect();
        let repeats = single_in.len() < parents.len();
        let attributes = || element.attributes.iter().filter(|(name, _)| is_plain_attribute(name));
        if repeats {
            if let Some((id, _)) = attributes().find(|(_, it)| it.value == Value::Id) {
                level.set("key", vec![format!("@{id}")]);
            }
            level.set("occurs", "many");
        } else if !parents.is_empty() {
            level.set("occurs", "once");
        }
        if element.unordered {
            level.set("children", "unordered");
        }
        match element.content {
            Content::Mixed => _ = level.set("text", "words"),
            Content::Value(Value::Tokens | Value::References) => _ = level.set("text", "tokens"),
            Content::Value(Value::Text) => {}
            Content::Value(_) => _ = level.set("text", "value"),
            _ => {}
        }
        let children = element.children.iter().filter(|(_, it)| it.required).map(|it| it.0.clone());
        let fields = attributes().filter(|(_, it)| it.required).map(|(name, _)| format!("@{name}"));
        let required: Vec<String> = fields.chain(children).collect();
        if !required.is_empty() {
            level.set("required", required);
        }
        if element.sequence.len() > 1 {
            level.set("sequence", element.sequence.iter().map(alternatives).collect::<Vec<_>>());
        }
        self.add(level);
        if repeats && !single_in.is_empty() {
            let mut level = Table::level(name, &alternatives(&single_in));
            level.set("occurs", "once");
            self.add(level);
        }
    }

    /// Adds levels for ids, references and lists, in attributes and in elements' text.
    fn add_attributes(&mut self, grammar: &Grammar) {
        let mut declared: BTreeMap<&str, Vec<(&str, Value)>> = BTreeMap::new();
        let mut prefixed = BTreeSet::new();
        for (element, declaration) in &grammar.elements {
            for (name, attribute) in &declaration.attributes {
                if is_plain_attribute(name) {
                    declared.entry(name).or_default().push((element, attribute.value));
                } else if !name.starts_with("xmlns") {
                    prefixed.insert(name.as_str());
                }
            }
        }
        if !prefixed.is_empty() {
            let names = prefixed.into_iter().collect::<Vec<_>>().join(", ");
            self.omissions.push(format!("attributes in other namespaces: {names}"));
        }
        let pattern = |value: Value| {
            let mut paths = Vec::new();
            for (name, uses) in &declared {
                if uses.iter().all(|(_, it)| *it == value) {
                    paths.push(format!("@{name}"));
                } else {
                    let uses = uses.iter().filter(|(_, it)| *it == value);
                    paths.extend(uses.map(|(element, _)| format!("{element}/@{name}")));
                }
            }
            let elements =
                grammar.elements.iter().filter(|it| it.1.content == Content::Value(value));
            paths.extend(elements.filter(|_| value != Value::Tokens).map(|it| it.0.clone()));
            (!paths.is_empty()).then(|| alternatives(&paths))
        };
        let has_ids = pattern(Value::Id).is_some();
        let levels = [
            (Value::Id, ID),
            (Value::Reference, "IDREF"),
            (Value::References, "IDREFS"),
            (Value::Tokens, "tokens"),
        ];
        for (value, name) in levels {
            let Some(pattern) = pattern(value) else { continue };
            let mut level = Table::level(name, &pattern);
            if matches!(value, Value::References | Value::Tokens) {
                level.set("text", "tokens");
            }
            match value {
                Value::Id => _ = level.set("unique", true),
                Value::Tokens => {}
                _ if has_ids => _ = level.set("refers-to", ID),
                _ => self.omissions.push(format!("{name} values, as nothing is declared an ID")),
            }
            self.add(level);
        }
    }

    fn add_identity(&mut self, identity: &Identity, grammar: &Grammar, roots: &[&str]) {
        let Identity { name, scope, selectors, fields, .. } = identity;
        let paths = |end: &str| {
            let path = |selector: &String| match end {
                "." => format!("{scope}{selector}"),
                _ => format!("{scope}{selector}/{end}"),
            };
            alternatives(selectors.iter().map(path))
        };
        // Ids are compared over the whole document, which is right only for a scope at its root.
        let is_global = |identity: &Identity| roots.contains(&identity.scope.as_str());
        let Some(target) = &identity.refers_to else {
            let mut level = Table::level(name, &paths("."));
            level.set("key", fields.clone());
            let siblings = selectors.len() == 1 && selectors[0].matches('/').count() == 1;
            if is_global(identity) {
                level.set("unique", true);
            } else if !siblings {
                self.omissions.push(format!(
                    "that `{name}` is unique in all of one `{scope}`; it is kept so among siblings"
                ));
            }
            return self.add(level);
        };
        let has_target =
            grammar.identities.iter().any(|it| it.name == *target && it.refers_to.is_none());
        let [field] = &fields[..] else {
            return self.omissions.push(format!("the keyref `{name}`, which has several fields"));
        };
        if !has_target {
            return self.omissions.push(format!("the keyref `{name}`, whose key is left out"));
        }
        if !is_global(identity) {
            self.omissions.push(format!(
                "that `{name}` stays inside one `{scope}`; any `{target}` in the document will do"
            ));
        }
        let mut level = Table::level(name, &paths(field));
        level.set("refers-to", target.as_str());
        self.add(level);
    }
}

/// For each element that is a child somewhere: its parents, and whether it may repeat in each.
fn parents_of_each(grammar: &Grammar) -> BTreeMap<&str, Vec<(&str, bool)>> {
    let mut parents: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for (parent, element) in &grammar.elements {
        for (child, count) in &element.children {
            parents.entry(child).or_default().push((parent.as_str(), count.repeats));
        }
    }
    parents
}

fn alternatives(paths: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    paths.into_iter().map(|path| path.as_ref().to_owned()).collect::<Vec<_>>().join(" | ")
}
