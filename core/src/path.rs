//! Names nodes for people: `/book/chapter[intro]/para[2]`.

use foldhash::{HashMap, HashMapExt, HashSet};

use crate::content::keys;
use crate::rules::Rules;
use crate::tree::{Kind, Node, NodeId};

/// How much of a key a path shows.
const KEY_CHARACTERS: usize = 60;

/// The paths by which conflicts name `nodes`, which are of one [paired](crate::Document::paired)
/// document.
pub fn node_paths(nodes: &[Node<'_>], rules: &dyn Rules) -> Vec<String> {
    let mut paths = Paths::new(rules);
    nodes.iter().map(|node| paths.of(*node)).collect()
}

/// The paths of the nodes of one document. Each list of siblings is counted once.
pub(crate) struct Paths<'r> {
    rules: &'r dyn Rules,
    counted: HashSet<NodeId>,
    /// For a node with namesakes among its siblings, its place among them from 1.
    ordinals: HashMap<NodeId, usize>,
}

impl<'r> Paths<'r> {
    pub fn new(rules: &'r dyn Rules) -> Self {
        Self { rules, counted: HashSet::default(), ordinals: HashMap::new() }
    }

    pub fn of(&mut self, node: Node<'_>) -> String {
        let mut lineage: Vec<Node<'_>> = std::iter::once(node).chain(node.ancestors()).collect();
        lineage.pop();
        // A pair's first half is named by the pair.
        lineage.dedup_by(|outer, inner| {
            let repeats = outer.kind() == Kind::Pair && outer.children().next() == Some(*inner);
            *inner = if repeats { *outer } else { *inner };
            repeats
        });
        let steps: Vec<String> = lineage.into_iter().rev().map(|node| self.step(node)).collect();
        format!("/{}", steps.join("/"))
    }

    fn step(&mut self, node: Node<'_>) -> String {
        let name = node.name();
        // The one element at the top needs no key.
        let is_top =
            node.kind() == Kind::Branch && node.parent().is_some_and(|it| it.kind() == Kind::Root);
        if let Some(key) = keys::label(self.rules, node).filter(|key| !key.is_empty() && !is_top) {
            let words = key.split_whitespace().collect::<Vec<_>>().join(" ");
            return format!("{name}[{}]", words.chars().take(KEY_CHARACTERS).collect::<String>());
        }
        if let Some(parent) = node.parent().filter(|parent| self.counted.insert(parent.id())) {
            let mut namesakes = HashMap::<&str, Vec<NodeId>>::new();
            parent.children().for_each(|it| namesakes.entry(it.name()).or_default().push(it.id()));
            for ids in namesakes.into_values().filter(|ids| ids.len() > 1) {
                self.ordinals.extend(ids.into_iter().zip(1..));
            }
        }
        match self.ordinals.get(&node.id()) {
            Some(ordinal) => format!("{name}[{ordinal}]"),
            None => name.to_owned(),
        }
    }
}
