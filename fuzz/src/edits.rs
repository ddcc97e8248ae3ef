//! The edits that a side makes.

use crate::dice::Dice;
use crate::model::{Author, Branch, Node};

/// Makes one edit, or none.
pub(crate) fn edit(root: &mut Branch, dice: &mut Dice<'_>, author: &mut Author) {
    let kind = dice.below(16);
    let Branch { name, fields, children } = any_branch(root, dice);
    let run = dice.run(children.len());
    match kind {
        1 | 2 => children.insert(dice.pick(&[run.start, run.end]), author.node(dice, 1)),
        3 => drop(children.drain(run)),
        4 => drop(children.splice(run, [author.node(dice, 1)])),
        5 => {
            let wrapped = children.drain(run.clone()).collect();
            let wrapper = Branch { name: Author::name(dice), fields: vec![], children: wrapped };
            children.insert(run.start, Node::Branch(wrapper));
        }
        6 => unwrap(children, run.start),
        7 => split(children, run.start, dice),
        8 => join(children, run.start),
        9 if *name != "doc" => *name = Author::name(dice),
        10 => fields.insert(dice.below(fields.len() + 1), author.field(dice)),
        11 if !fields.is_empty() => {
            let index = dice.below(fields.len());
            match dice.one_in(2) {
                true => drop(fields.remove(index)),
                false => fields[index].1 = author.leaf(dice),
            }
        }
        12 => {
            let moved = children.drain(run).collect();
            put(children, moved, dice);
        }
        13 => {
            let moved = children.drain(run).collect();
            put(&mut any_branch(root, dice).children, moved, dice);
        }
        14 => {
            let copies = children[run].to_vec();
            put(children, copies, dice);
        }
        _ => {}
    }
}

fn any_branch<'t>(root: &'t mut Branch, dice: &mut Dice<'_>) -> &'t mut Branch {
    let mut index = dice.below(count(root));
    let mut branch = root;
    while index > 0 {
        index -= 1;
        let holder = branch.children.iter_mut().find_map(|child| {
            let Node::Branch(child) = child else { return None };
            match index.checked_sub(count(child)) {
                Some(rest) => index = rest,
                None => return Some(child),
            }
            None
        });
        branch = holder.expect("the index is below the count");
    }
    branch
}

fn count(branch: &Branch) -> usize {
    1 + branch.children.iter().filter_map(Node::as_branch).map(count).sum::<usize>()
}

fn put(children: &mut Vec<Node>, nodes: Vec<Node>, dice: &mut Dice<'_>) {
    let place = dice.below(children.len() + 1);
    children.splice(place..place, nodes);
}

fn unwrap(children: &mut Vec<Node>, index: usize) {
    if let Some(Node::Branch(branch)) = children.get_mut(index) {
        let inner = std::mem::take(&mut branch.children);
        children.splice(index..=index, inner);
    }
}

fn split(children: &mut Vec<Node>, index: usize, dice: &mut Dice<'_>) {
    if let Some(Node::Branch(first)) = children.get_mut(index) {
        let rest = first.children.split_off(dice.below(first.children.len() + 1));
        let second = Branch { name: first.name, fields: vec![], children: rest };
        children.insert(index + 1, Node::Branch(second));
    }
}

fn join(children: &mut Vec<Node>, index: usize) {
    if let [Node::Branch(first), Node::Branch(second), ..] = &mut children[index..] {
        first.children.append(&mut second.children);
        children.remove(index + 1);
    }
}
