//! Reads the values that keys, predicates and references are made of.

use std::borrow::Cow;
use std::ops::Range;

use pleach_core::{Kind, Node};

use super::{Name, Step, children};

/// A way from a node to a value: `.`, `@x`, `a/b` or `a/@x`.
#[derive(Clone, Debug)]
pub(crate) struct ValuePath {
    pub(super) steps: Vec<Step>,
    pub(super) field: Option<Name>,
    pub written: String,
}

impl ValuePath {
    /// The first value that it leads to.
    pub fn value<'d>(&self, node: Node<'d>) -> Option<Cow<'d, str>> {
        find_below(&self.steps, node, &mut |end| self.value_at(end))
    }

    /// Whether it leads anywhere or, given `value`, to that value.
    pub fn finds(&self, node: Node<'_>, value: Option<&str>) -> bool {
        let mut fits = |end| match value {
            None if self.field.is_none() => Some(()),
            _ => self.value_at(end).filter(|found| value.is_none_or(|it| it == found)).map(drop),
        };
        find_below(&self.steps, node, &mut fits).is_some()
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
    if node.descendants().len() == 0 {
        return field_value(node, node.inner_text());
    }
    let (text, format) = (node.document().text(), node.document().format());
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
    collapse(Cow::Owned(value))
}

fn collapse(text: Cow<'_, str>) -> Cow<'_, str> {
    let mut after_space = true;
    let tidy = text.bytes().all(|byte| {
        let repeated = std::mem::replace(&mut after_space, byte == b' ');
        if byte == b' ' { !repeated } else { !byte.is_ascii_whitespace() }
    });
    if tidy && !after_space {
        return text;
    }
    Cow::Owned(text.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
}
