//! Path patterns, which pick nodes and fields, and value paths, which lead from a node to a value.

mod index;
mod parse;
mod value;

use std::collections::BTreeMap;
use std::sync::Arc;

use pleach_core::{Kind, Node};

pub(crate) use index::Index;
pub(crate) use parse::{BadPattern, Parser};
pub(crate) use value::{ValuePath, field_value, node_value};

/// The namespaces that each prefix of a schema stands for.
pub(crate) type Namespaces = BTreeMap<String, Arc<[String]>>;

/// One alternative of a `match`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path {
    /// Runs of steps, with `/` inside a run and `//` between two.
    runs: Vec<Vec<Step>>,
    /// Whether the first step is a child of the document. With no step, this is the document.
    anchored: bool,
    /// The field that the path ends in.
    pub field: Option<Name>,
}

#[derive(Clone, Debug)]
struct Step {
    name: Name,
    predicates: Vec<Predicate>,
}

#[derive(Clone, Debug)]
struct Predicate {
    path: ValuePath,
    test: Test,
}

/// What a predicate asks of the values that its path leads to. One that passes is enough.
#[derive(Clone, Debug)]
enum Test {
    Exists,
    Is(String),
    IsNot(String),
}

/// A test of a node's or a field's name.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    /// `None` is `*`.
    pub local: Option<String>,
    pub prefix: Option<Prefix>,
}

#[derive(Clone, Debug)]
pub(crate) struct Prefix {
    written: String,
    pub namespaces: Arc<[String]>,
}

impl Path {
    /// The path of the nodes called `name`.
    pub fn named(name: &str) -> Self {
        let name = Name { local: Some(name.to_owned()), prefix: None };
        Self { runs: vec![vec![Step { name, predicates: Vec::new() }]], ..Self::default() }
    }

    /// The local names in its steps and its field.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let steps = self.runs.iter().flatten().map(|step| &step.name);
        steps.chain(&self.field).filter_map(|name| name.local.as_deref())
    }

    /// The local name that it ends in; `None` if that may be any.
    pub fn last_name(&self) -> Option<&str> {
        match (&self.field, self.runs.last().and_then(|run| run.last())) {
            (Some(name), _) | (None, Some(Step { name, .. })) => name.local.as_deref(),
            (None, None) => Some(""),
        }
    }

    /// Whether its steps lead to `node`. Its field, if any, is not looked at.
    pub fn leads_to(&self, node: Node<'_>) -> bool {
        let Some((last, earlier)) = self.runs.split_last() else {
            return if self.anchored { node.kind() == Kind::Root } else { is_content(node) };
        };
        let above_run = |run: &[Step], first: bool, node| {
            let mut steps = run.iter().rev();
            steps
                .try_fold(node, |node, step| step.matches(node).then(|| parent(node)).flatten())
                .filter(|above| !(first && self.anchored) || above.kind() == Kind::Root)
        };
        // The nearest match of each run leaves the most room for those before it.
        above_run(last, earlier.is_empty(), node)
            .and_then(|above| {
                earlier.iter().enumerate().rev().try_fold(above, |from, (index, run)| {
                    std::iter::successors(Some(from), |node| parent(*node))
                        .find_map(|node| above_run(run, index == 0, node))
                })
            })
            .is_some()
    }
}

impl Step {
    fn matches(&self, node: Node<'_>) -> bool {
        self.name.matches_node(node)
            && self.predicates.iter().all(|it| it.path.passes(node, &it.test))
    }
}

impl Name {
    /// With no prefix, a name matches in any namespace.
    pub fn matches_node(&self, node: Node<'_>) -> bool {
        let (prefix, local) = split_name(node.name());
        let named = match (&self.local, node.kind()) {
            (_, Kind::Root | Kind::Remark) => false,
            (Some(wanted), _) => wanted == local,
            (None, _) => is_content(node),
        };
        named && self.prefix.as_ref().is_none_or(|wanted| wanted.covers(prefix, node))
    }

    /// With no prefix, a name matches only a field that has none. `*` matches all.
    pub fn matches_field(&self, node: Node<'_>, name: &str) -> bool {
        let (prefix, local) = split_name(name);
        self.local.as_ref().is_none_or(|wanted| wanted == local)
            && match &self.prefix {
                Some(wanted) => prefix.is_some() && wanted.covers(prefix, node),
                None => prefix.is_none() || self.local.is_none(),
            }
    }
}

impl Prefix {
    /// Whether the document's `prefix`, at `node`, stands for one of its namespaces.
    fn covers(&self, prefix: Option<&str>, node: Node<'_>) -> bool {
        if prefix == Some("xml") {
            return self.written == "xml";
        }
        match (namespace(prefix, node), prefix) {
            // A fragment may lack the declaration.
            (None, Some(prefix)) => prefix == self.written,
            (uri, _) => self.namespaces.iter().any(|known| known == uri.unwrap_or_default()),
        }
    }
}

/// The namespace that `prefix` is declared as, at `node`.
fn namespace<'d>(prefix: Option<&str>, node: Node<'d>) -> Option<&'d str> {
    let wanted = prefix.map_or((None, "xmlns"), |prefix| (Some("xmlns"), prefix));
    let mut declaring =
        std::iter::once(node).chain(node.ancestors()).filter(|it| it.head().contains("xmlns"));
    declaring.find_map(|node| {
        let head = node.head();
        let fields = node.fields();
        fields.iter().find(|it| split_name(it.name(head)) == wanted).map(|it| it.value(head))
    })
}

/// Whether a node is an element or a block of text, and no comment or declaration.
pub(crate) fn is_content(node: Node<'_>) -> bool {
    node.kind() != Kind::Root && !node.name().starts_with(['?', '!', '#'])
}

/// A name's prefix and local part.
pub(crate) fn split_name(name: &str) -> (Option<&str>, &str) {
    match name.bytes().position(|byte| byte == b':') {
        Some(colon) => (Some(&name[..colon]), &name[colon + 1..]),
        None => (None, name),
    }
}

/// The parent in the document as written, where there are no pairs.
pub(crate) fn parent(node: Node<'_>) -> Option<Node<'_>> {
    node.ancestors().find(|above| above.kind() != Kind::Pair)
}

/// The children in the document as written.
pub(crate) fn children(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.children().flat_map(|child| {
        let pair = (child.kind() == Kind::Pair).then(|| child.children());
        pair.is_none().then_some(child).into_iter().chain(pair.into_iter().flatten())
    })
}

/// The node that patterns see in place of `node`: for a pair, its first half.
pub(crate) fn subject(node: Node<'_>) -> Node<'_> {
    match node.kind() {
        Kind::Pair => node.children().next().unwrap_or(node),
        _ => node,
    }
}
