//! The fields of a head's versions, lined up by name.

use foldhash::{HashMap, HashMapExt, HashSet};

use super::engine::Version;
use crate::content::digest::Digest;
use crate::span::Span;
use crate::tree::Node;

/// A field as one version spells it. Spans count from the document's start.
#[derive(Clone, Copy)]
pub(super) struct Spelling<'m> {
    pub version: Version,
    pub node: Node<'m>,
    /// The white space before it.
    pub lead: Span,
    pub body: Span,
    pub value: Span,
}

impl<'m> Spelling<'m> {
    pub fn text(self, span: Span) -> &'m str {
        span.of(self.node.document().text())
    }

    pub fn meaning(self) -> Digest {
        Digest::of_value(self.node.document(), self.text(self.value))
    }
}

/// One version's head, taken apart.
pub(super) struct Parsed<'m> {
    pub names: Vec<&'m str>,
    pub fields: HashMap<&'m str, Spelling<'m>>,
}

pub(super) fn parse(version: Version, node: Node<'_>) -> Parsed<'_> {
    let (head, fields, start) = (node.head(), node.fields(), node.whole().start);
    let mut parsed = Parsed { names: Vec::new(), fields: HashMap::with_capacity(fields.len()) };
    let mut end = fields.start;
    for field in fields.iter() {
        let lead = Span::new(end, field.name.start).shifted(start);
        let (body, value) = (Span::from(field.range()).shifted(start), field.value.shifted(start));
        parsed.names.push(field.name(head));
        parsed.fields.insert(field.name(head), Spelling { version, node, lead, body, value });
        end = field.end;
    }
    parsed
}

/// Every field's name: in the order of the first side that reordered them, or else of the base,
/// with each other one after the field that it follows in its own version.
pub(super) fn field_order<'m>(base: Option<&Parsed<'m>>, sides: &[Parsed<'m>]) -> Vec<&'m str> {
    let reorders = |side: &&Parsed<'m>| {
        base.is_some_and(|base| {
            let places = side.names.iter().filter_map(|name| base.fields.get(name));
            !places.is_sorted_by_key(|spelling| spelling.body.start)
        })
    };
    let mut order: Vec<&'m str> = Vec::new();
    for version in sides.iter().find(reorders).into_iter().chain(base).chain(sides) {
        let known: HashSet<&str> = order.iter().copied().collect();
        let mut followers = HashMap::<Option<&str>, Vec<&'m str>>::new();
        let mut anchor = None;
        for &name in &version.names {
            match known.contains(name) {
                true => anchor = Some(name),
                false => followers.entry(anchor).or_default().push(name),
            }
        }
        // They go after what earlier sides added at the same place.
        let is_added = |name: &str| !version.fields.contains_key(name);
        let mut waiting = followers.remove(&None).unwrap_or_default();
        for name in std::mem::take(&mut order) {
            if !is_added(name) {
                order.append(&mut waiting);
                waiting = followers.remove(&Some(name)).unwrap_or_default();
            }
            order.push(name);
        }
        order.append(&mut waiting);
    }
    order
}

/// The new names of the fields that a side renamed while another did away with them, each with its
/// old name. A rename is the removal of a field, and the addition of one with its value.
pub(super) fn undone_removals<'m>(
    base: &Parsed<'m>,
    sides: &[Parsed<'m>],
) -> HashMap<&'m str, &'m str> {
    let mut undone = HashMap::new();
    for (renamer, remover) in
        sides.iter().flat_map(|one| sides.iter().map(move |other| (one, other)))
    {
        if std::ptr::eq(renamer, remover) {
            continue;
        }
        let is_gone =
            |name: &&&str| [renamer, remover].iter().all(|it| !it.fields.contains_key(*name));
        let gone: HashMap<Digest, &str> = base
            .names
            .iter()
            .filter(is_gone)
            .map(|&name| (base.fields[name].meaning(), name))
            .collect();
        let is_own = |name: &&&str| [base, remover].iter().all(|it| !it.fields.contains_key(*name));
        let own = renamer.names.iter().take_while(|_| !gone.is_empty()).filter(is_own);
        undone.extend(
            own.filter_map(|&name| Some((name, *gone.get(&renamer.fields[name].meaning())?))),
        );
    }
    undone
}
