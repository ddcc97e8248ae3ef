//! Edits that name their targets by identity, so that two can be applied one after the other.

use rand::Rng;
use rand::seq::IndexedRandom;

use crate::model::{Generator, Id, Node};

#[derive(Clone, Copy, Debug)]
pub enum Anchor {
    After(Id),
    Before(Id),
}

#[derive(Clone, Debug)]
pub enum Edit {
    SetWord(Id, String),
    SetAttribute(Id, String, String),
    /// The anchors name one place, by its two neighbours.
    Insert(Vec<Anchor>, Node),
    Delete(Id),
    /// The siblings from the first to the second.
    Move(Id, Id, Anchor),
    Wrap(Id, Id, Node),
    Unwrap(Id),
    /// The second half, which starts with this child, becomes the new node.
    Split(Id, Node),
    Join(Id, Id),
    Rename(Id, &'static str),
}

fn insert(root: &mut Node, anchor: Anchor, nodes: Vec<Node>) -> Option<()> {
    let (Anchor::After(id) | Anchor::Before(id)) = anchor;
    let (siblings, index) = root.place_of(id)?;
    let index = index + usize::from(matches!(anchor, Anchor::After(_)));
    siblings.splice(index..index, nodes);
    Some(())
}

fn range(root: &mut Node, first: Id, last: Id) -> Option<(&mut Vec<Node>, usize, usize)> {
    let (siblings, start) = root.place_of(first)?;
    let end = siblings.iter().position(|node| node.id == last)? + 1;
    (start < end).then_some((siblings, start, end))
}

impl Edit {
    /// The document after the edit: several, where the edit's place has become ambiguous, and
    /// none where its target is gone.
    pub fn outcomes(&self, root: &Node) -> Vec<Node> {
        let variants = if let Self::Insert(anchors, _) = self { anchors.len() } else { 1 };
        let outcome = |variant| {
            let mut root = root.clone();
            self.apply(&mut root, variant).map(|()| root)
        };
        (0..variants).filter_map(outcome).collect()
    }

    /// The first node that it names.
    pub fn target(&self) -> Id {
        match self {
            Self::Insert(anchors, _) => {
                let (Anchor::After(id) | Anchor::Before(id)) = anchors[0];
                id
            }
            Self::SetWord(id, _)
            | Self::SetAttribute(id, ..)
            | Self::Delete(id)
            | Self::Move(id, ..)
            | Self::Wrap(id, ..)
            | Self::Unwrap(id)
            | Self::Split(id, _)
            | Self::Join(id, _)
            | Self::Rename(id, _) => *id,
        }
    }

    fn apply(&self, root: &mut Node, variant: usize) -> Option<()> {
        match self {
            Self::SetWord(id, word) => root.find(*id)?.word = word.clone(),
            Self::SetAttribute(id, name, value) => {
                let attributes = &mut root.find(*id)?.attributes;
                match attributes.iter_mut().find(|attribute| attribute.0 == *name) {
                    Some(attribute) => attribute.1 = value.clone(),
                    None => attributes.push((name.clone(), value.clone())),
                }
            }
            Self::Insert(anchors, node) => insert(root, anchors[variant], vec![node.clone()])?,
            Self::Delete(id) => drop(root.place_of(*id).map(|(siblings, at)| siblings.remove(at))?),
            Self::Move(first, last, anchor) => {
                let (siblings, start, end) = range(root, *first, *last)?;
                let moved = siblings.drain(start..end).collect();
                insert(root, *anchor, moved)?;
            }
            Self::Wrap(first, last, wrapper) => {
                let (siblings, start, end) = range(root, *first, *last)?;
                let children = siblings.drain(start..end).collect();
                siblings.insert(start, Node { children, ..wrapper.clone() });
            }
            Self::Unwrap(id) => {
                let (siblings, index) = root.place_of(*id)?;
                let children = siblings[index].children.clone();
                siblings.splice(index..=index, children);
            }
            Self::Split(child, half) => {
                let holder =
                    root.all().iter().find(|it| it.children.iter().any(|it| it.id == *child))?.id;
                let (siblings, index) = root.place_of(*child)?;
                let children = siblings.split_off(index);
                insert(root, Anchor::After(holder), vec![Node { children, ..half.clone() }])?;
            }
            Self::Join(first, second) => {
                let (siblings, start, end) =
                    range(root, *first, *second).filter(|it| it.2 - it.1 == 2)?;
                let mut children = siblings.remove(end - 1).children;
                siblings[start].children.append(&mut children);
            }
            Self::Rename(id, name) => root.find(*id)?.name = name,
        }
        Some(())
    }
}

impl Generator {
    /// A parent, and the index of a child that can be told from all other nodes.
    fn target<'n>(&mut self, root: &'n Node) -> Option<(&'n Node, usize)> {
        let parents: Vec<&Node> =
            root.all().into_iter().filter(|it| !it.children.is_empty()).collect();
        let parent = *parents.choose(&mut self.rng)?;
        let index = self.rng.random_range(0..parent.children.len());
        parent.children[index].is_unique().then_some((parent, index))
    }

    fn try_content_edit(&mut self, root: &Node) -> Option<Edit> {
        let (parent, index) = self.target(root)?;
        let node = &parent.children[index];
        Some(match self.rng.random_range(0..5) {
            0 | 1 if node.is_word() => Edit::SetWord(node.id, self.fresh()),
            0 => Edit::SetAttribute(node.id, "state".into(), self.fresh()),
            1 => Edit::SetAttribute(node.id, self.fresh(), self.fresh()),
            2 | 3 => {
                let new = if parent.is_prose() { self.fresh_word() } else { self.block(0) };
                let next = parent.children.get(index + 1).map(|next| Anchor::Before(next.id));
                let anchors = [Anchor::After(node.id)].into_iter().chain(next).collect();
                Edit::Insert(anchors, Some(new).filter(Node::is_unique)?)
            }
            _ => Edit::Delete(Some(node.id).filter(|_| parent.children.len() > 2)?),
        })
    }

    fn try_structural_edit(&mut self, root: &Node, kind: u8) -> Option<Edit> {
        let (parent, index) = self.target(root)?;
        let node = &parent.children[index];
        let end = parent.children.len().min(index + self.rng.random_range(1..4));
        let last = Some(&parent.children[end - 1]).filter(|last| last.is_unique())?;
        let is_block = !parent.is_prose();
        match kind {
            0 if is_block && end - index < parent.children.len() => {
                let (home, at) = self.target(root).filter(|(home, _)| !home.is_prose())?;
                Some(Edit::Move(node.id, last.id, Anchor::After(home.children[at].id)))
            }
            1 if is_block || self.rng.random_bool(0.3) => {
                let name =
                    if is_block { ["box", "section"][self.rng.random_range(0..2)] } else { "b" };
                Some(Edit::Wrap(node.id, last.id, self.element(name, Vec::new())))
            }
            2 if !node.is_word() && node.is_prose() != is_block => Some(Edit::Unwrap(node.id)),
            3 if (is_block || self.rng.random_bool(0.4))
                && index > 0
                && parent.id != root.id
                && parent.children[index - 1].is_unique() =>
            {
                Some(Edit::Split(node.id, self.element(parent.name, Vec::new())))
            }
            4 if !node.is_word() && end - index == 2 && last.name == node.name => {
                Some(Edit::Join(node.id, last.id))
            }
            5 if !node.is_word() => {
                Some(Edit::Rename(node.id, if node.is_prose() { "note" } else { "part" }))
            }
            _ => None,
        }
    }

    /// A change to a word, an attribute or a list of children, and the document after it.
    pub fn content_edit(&mut self, root: &Node) -> Option<(Edit, Node)> {
        self.applicable(root, Self::try_content_edit)
    }

    /// A move, wrap, unwrap, split, join or rename, and the document after it.
    pub fn structural_edit(&mut self, root: &Node) -> Option<(Edit, Node)> {
        let kind = self.rng.random_range(0..6);
        self.applicable(root, |generator, root| generator.try_structural_edit(root, kind))
    }

    /// The document after up to `most` edits of any kind.
    pub fn revise(&mut self, root: &Node, most: usize) -> Node {
        (0..self.rng.random_range(1..=most)).fold(root.clone(), |root, _| {
            let is_structural = self.rng.random_bool(0.4);
            let edit =
                if is_structural { self.structural_edit(&root) } else { self.content_edit(&root) };
            edit.map_or(root, |(_, after)| after)
        })
    }

    fn applicable(
        &mut self,
        root: &Node,
        make: impl Fn(&mut Self, &Node) -> Option<Edit>,
    ) -> Option<(Edit, Node)> {
        (0..40).find_map(|_| {
            let edit = make(self, root)?;
            let after = edit.outcomes(root).into_iter().next()?;
            Some((edit, after))
        })
    }
}
