//! Writes the model as XML. Whatever was edited, it is well-formed: a prefix or an entity that is
//! not declared is left out.

use crate::model::{Branch, Layout, Node};

/// Prefixes and their namespaces, the innermost last.
type Scope = Vec<(&'static str, &'static str)>;

pub(crate) fn write(root: &Branch, layout: Layout) -> String {
    let writer = Writer { root, layout };
    let declaration = |name: &str| {
        let value = root.field(name)?.plain().replace(['&', '<', ']'], "-");
        Some(format!("<!ENTITY {} \"{value}\">\n", &name[1..]))
    };
    let subset: String = ["#one", "#two"].into_iter().filter_map(declaration).collect();
    let mut text = String::new();
    if let Some(comment) = root.field("#comment") {
        text += &format!("<?xml version=\"1.0\"?>\n<!-- {} -->\n", comment.plain());
    }
    if !subset.is_empty() {
        text += &format!("<!DOCTYPE doc [\n{subset}]>\n");
    }
    text + &writer.branch(root, Scope::new(), 0) + "\n"
}

struct Writer<'t> {
    root: &'t Branch,
    layout: Layout,
}

impl Writer<'_> {
    fn node(&self, node: &Node, scope: &Scope, depth: usize) -> String {
        match node {
            Node::Branch(branch) => self.branch(branch, scope.clone(), depth),
            Node::Reference(name) if self.root.field(name).is_some() => format!("&{};", &name[1..]),
            leaf => {
                let text = leaf.plain().replace('&', "&amp;").replace('>', "&gt;");
                match self.layout.is_variant {
                    true => text.replace('<', "&#60;").replace('é', "&#xE9;"),
                    false => text.replace('<', "&lt;"),
                }
            }
        }
    }

    fn branch(&self, branch: &Branch, scope: Scope, depth: usize) -> String {
        match branch.name {
            "#comment" => format!("<!-- {} -->", branch.plain()),
            "#cdata" => format!("<![CDATA[{}]]>", branch.plain().replace("]]>", "]]]]><![CDATA[>")),
            "#instruction" => format!("<?do {}?>", branch.plain()),
            _ => self.element(branch, scope, depth),
        }
    }

    fn element(&self, element: &Branch, mut scope: Scope, depth: usize) -> String {
        for (prefix, field) in [("n", "xmlns:n"), ("m", "xmlns:m")] {
            scope.extend(element.field(field).map(|value| (prefix, namespace(value))));
        }
        let (name, _) = resolve(element.name, &scope);
        let attributes = self.attributes(element, &scope);
        let child = |child: &Node| self.node(child, &scope, depth + 1);
        let content = if element.has_only_branches() && !matches!(name, "p" | "em") {
            let gap = |depth| self.layout.indent.map(|it| format!("\n{}", it.repeat(depth)));
            let lines = element.children.iter().flat_map(|it| [gap(depth + 1), Some(child(it))]);
            lines.chain([gap(depth)]).flatten().collect()
        } else {
            element.inline(child)
        };
        match content.is_empty() && !self.layout.is_variant {
            true => format!("<{name}{attributes}/>"),
            false => format!("<{name}{attributes}>{content}</{name}>"),
        }
    }

    fn attributes(&self, element: &Branch, scope: &Scope) -> String {
        let (mut text, mut written) = (String::new(), Vec::new());
        for (name, value) in element.fields.iter().filter(|field| !field.0.starts_with('#')) {
            let (name, expanded) = resolve(name, scope);
            if written.contains(&expanded) {
                continue;
            }
            written.push(expanded);
            let value = match name {
                "xml:space" => "preserve".to_owned(),
                _ if name.starts_with("xmlns") => namespace(value).to_owned(),
                _ => self.node(value, scope, 0),
            };
            text += &match self.layout.is_variant {
                true => format!(" {name}='{}'", value.replace('\'', "&apos;")),
                false => format!(" {name}=\"{value}\""),
            };
        }
        text
    }
}

/// There are few, so that two prefixes often mean one.
fn namespace(value: &Node) -> &'static str {
    if matches!(value, Node::Word(_)) { "urn:a" } else { "urn:b" }
}

/// The name to write, and its namespace and local name.
fn resolve(name: &'static str, scope: &Scope) -> (&'static str, [&'static str; 2]) {
    let Some((prefix @ ("n" | "m"), local)) = name.split_once(':') else {
        return (name, ["", name]);
    };
    match scope.iter().rfind(|binding| binding.0 == prefix) {
        Some((_, namespace)) => (name, [namespace, local]),
        None => (local, ["", local]),
    }
}
