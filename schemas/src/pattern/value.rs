//! Reads the values that keys, predicates and references are made of.

use std::borrow::Cow;
use std::ops::Range;

use pleach_core::{Kind, Node};

use super::{Name, Step, Test, children};

/// A way from a node to a value: `.`, `@x`, `a/b` or `a/@x`.
#[derive(Clone, Debug)]
pub(crate) struct ValuePath {
    pub(super) steps: Vec<Step>,
    pub(super) field: Option<Name>,
    pub written: String,
}

impl ValuePath {
    /// The first value that it leads to. The text of a node that `keeps_space` is not collapsed.
    pub fn value<'d>(
        &self,
        node: Node<'d>,
        keeps_space: &impl Fn(Node<'_>) -> bool,
    ) -> Option<Cow<'d, str>> {
        find_below(&self.steps, node, &mut |end| match self.field {
            Some(_) => self.value_at(end),
            None => {
                let text = all_text(end);
                Some(if is_tidy(&text) || keeps_space(end) { text } else { collapse(text) })
            }
        })
    }

    /// Whether it leads anywhere.
    pub fn exists(&self, node: Node<'_>) -> bool {
        self.passes(node, &Test::Exists)
    }

    pub(super) fn passes(&self, node: Node<'_>, test: &Test) -> bool {
        let passes = |end| match test {
            Test::Exists => self.field.is_none() || self.value_at(end).is_some(),
            Test::Is(value) => self.value_at(end).is_some_and(|found| found == *value),
            Test::IsNot(value) => self.value_at(end).is_some_and(|found| found != *value),
        };
        find_below(&self.steps, node, &mut |end| passes(end).then_some(())).is_some()
    }

    /// The bytes of each node that it leads to, or of the head that holds the field.
    pub fn ranges(&self, node: Node<'_>) -> Vec<Range<usize>> {
        let mut ranges = Vec::new();
        find_below(&self.steps, node, &mut |end| {
            if self.field.is_none() {
                ranges.push(end.range());
            } else if self.value_at(end).is_some() {
                ranges.push(end.range().start..end.inner_range().start);
            }
            None::<()>
        });
        ranges
    }

    fn value_at<'d>(&self, node: Node<'d>) -> Option<Cow<'d, str>> {
        let Some(name) = &self.field else { return Some(node_value(node)) };
        let head = node.head();
        let fields = node.fields();
        let field = fields.iter().find(|field| name.matches_field(node, field.name(head)))?;
        Some(field_value(node, field.value(head)))
    }
}

/// The first answer of `visit` for the nodes that `steps` lead to.
fn find_below<'d, T>(
    steps: &[Step],
    node: Node<'d>,
    visit: &mut impl FnMut(Node<'d>) -> Option<T>,
) -> Option<T> {
    let Some((step, rest)) = steps.split_first() else { return visit(node) };
    children(node).filter(|it| step.matches(*it)).find_map(|it| find_below(rest, it, visit))
}

/// What a field of `node` says: unescaped, and with its white space collapsed.
pub(crate) fn field_value<'d>(node: Node<'d>, written: &'d str) -> Cow<'d, str> {
    collapse(node.document().format().meaning(written))
}

/// What `node` says: all its text without markup and remarks, in the form of [`field_value`].
pub(crate) fn node_value(node: Node<'_>) -> Cow<'_, str> {
    collapse(all_text(node))
}

fn all_text(node: Node<'_>) -> Cow<'_, str> {
    let (text, format) = (node.document().text(), node.document().format());
    if node.descendants().len() == 0 {
        return format.meaning(node.inner_text());
    }
    // The bytes that are not plain text, each with the text that stands for them.
    let mut marks: Vec<(Range<usize>, &str)> = Vec::new();
    for inside in node.descendants() {
        let (whole, inner) = (inside.range(), inside.inner_range());
        match inside.kind() {
            Kind::Remark | Kind::Leaf => marks.push((whole, "")),
            Kind::Verbatim => marks.push((whole, inside.inner_text())),
            _ => marks.extend([(whole.start..inner.start, ""), (inner.end..whole.end, "")]),
        }
    }
    let Range { start: mut at, end } = node.inner_range();
    marks.push((end..end, ""));
    marks.sort_by_key(|(range, _)| (range.start, range.end));
    let mut value = String::new();
    for (range, literal) in marks {
        value += &format.meaning(text.get(at..range.start).unwrap_or_default());
        value += literal;
        at = at.max(range.end);
    }
    Cow::Owned(value)
}

/// Whether all its white space is single spaces between words.
fn is_tidy(text: &str) -> bool {
    let mut after_space = true;
    let tidy = text.bytes().all(|byte| {
        let repeated = std::mem::replace(&mut after_space, byte == b' ');
        if byte == b' ' { !repeated } else { !byte.is_ascii_whitespace() }
    });
    tidy && !after_space
}

fn collapse(text: Cow<'_, str>) -> Cow<'_, str> {
    if is_tidy(&text) {
        return text;
    }
    Cow::Owned(text.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
}
