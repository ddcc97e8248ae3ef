//! Writes the model as Markdown.

use crate::model::{Branch, Layout, Node};

pub(crate) fn write(root: &Branch, layout: Layout) -> String {
    let entry = |(name, value): &(&str, Node)| format!("{name}: {}\n", value.plain());
    let front_matter = match root.fields.iter().map(entry).collect::<String>() {
        entries if entries.is_empty() => entries,
        entries => format!("---\n{entries}---\n\n"),
    };
    format!("{front_matter}{}\n", blocks(root, layout, 1))
}

fn blocks(branch: &Branch, layout: Layout, depth: usize) -> String {
    let blocks = branch.children.iter().map(|child| match child {
        Node::Branch(child) => block(child, layout, depth),
        leaf => inline(leaf),
    });
    blocks.collect::<Vec<_>>().join("\n\n")
}

fn block(branch: &Branch, layout: Layout, depth: usize) -> String {
    let text = || branch.inline(inline);
    let rows = |row: &dyn Fn(&Node) -> String| {
        branch.children.iter().map(row).collect::<Vec<_>>().join("\n")
    };
    match branch.name {
        "section" => {
            let title = branch.fields.first().map_or("Notes".to_owned(), |field| field.1.plain());
            format!("{} {title}\n\n{}", "#".repeat(depth), blocks(branch, layout, depth + 1))
        }
        "title" if layout.is_variant => format!("{}\n=======", text()),
        "title" => format!("# {}", text()),
        "list" => rows(&|child| {
            let item = child.as_branch().map_or(inline(child), |it| block(it, layout, depth));
            let indented = item.replace('\n', &format!("\n{}", layout.indent.unwrap_or("")));
            format!("{} {indented}", if layout.is_variant { '*' } else { '-' })
        }),
        "n:item" => {
            format!("| a | b |\n| - | - |\n{}", rows(&|it| format!("| {} | x |", inline(it))))
        }
        "m:p" => format!("> {}", blocks(branch, layout, depth).replace('\n', "\n> ")),
        "#cdata" => format!("```\n{}\n```", rows(&Node::plain)),
        "#comment" => format!("<!-- {} -->", branch.plain()),
        "#instruction" => format!("[one]: /{}", branch.plain()),
        _ => text(),
    }
}

fn inline(node: &Node) -> String {
    match node {
        Node::Reference(name) => format!("[{}]", &name[1..]),
        Node::Branch(code) if code.name == "#cdata" => format!("`{}`", code.plain()),
        Node::Branch(branch) => match branch.fields.first() {
            Some((_, target)) => format!("[{}](/{})", branch.inline(inline), target.plain()),
            None => format!("*{}*", branch.inline(inline)),
        },
        leaf => leaf.plain(),
    }
}
