//! Tells whether two documents say the same, apart from layout or order.

use std::hash::{DefaultHasher, Hash, Hasher};

use pleach_core::{Document, Kind, Node};

/// Hashes of a node's content.
#[derive(Clone, Copy)]
pub(super) struct Fingerprint {
    /// Equal for nodes that differ only in layout.
    pub ordered: u64,
    /// Equal also if siblings stand in another order.
    pub unordered: u64,
}

impl Fingerprint {
    pub fn of(document: &Document<'_>) -> Self {
        // Backwards, every node comes after its children, which wait here with the first on top.
        let mut waiting = Vec::new();
        for node in document.nodes().collect::<Vec<_>>().into_iter().rev() {
            let children = waiting.split_off(waiting.len() - node.children().count());
            waiting.push(Self::of_node(node, children));
        }
        waiting[0]
    }

    fn of_node(node: Node<'_>, mut children: Vec<Self>) -> Self {
        let (text, format) = (node.document().text(), node.document().format());
        let mut ordered = DefaultHasher::new();
        node.name().hash(&mut ordered);
        let (head, fields) = (node.head(), node.fields());
        let field =
            |it: &pleach_core::Field| (it.name(head), words(&format.meaning(it.value(head))));
        let mut fields: Vec<_> = fields.iter().map(field).collect();
        fields.sort_unstable();
        fields.hash(&mut ordered);
        let mut unordered = ordered.clone();

        let inner = node.inner_range();
        let mut start = inner.start;
        let ranges = node.children().map(Node::range).chain(std::iter::once(inner.end..inner.end));
        for (range, child) in ranges.zip(children.iter().rev().map(Some).chain([None])) {
            let between = &text[start..range.start];
            let said = match node.kind() {
                Kind::Verbatim => between.replace("\r\n", "\n"),
                Kind::Leaf => words(node.text()),
                _ => words(&format.meaning(between)),
            };
            (&said, child.map(|child| child.ordered)).hash(&mut ordered);
            unordered.write(said.as_bytes());
            start = range.end;
        }
        children.sort_unstable_by_key(|child| child.unordered);
        children.iter().for_each(|child| child.unordered.hash(&mut unordered));
        Self { ordered: ordered.finish(), unordered: unordered.finish() }
    }
}

fn words(text: &str) -> String {
    text.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
}
