//! XML as a format of the engine.

use std::borrow::Cow;
use std::ops::Range;

use pleach_core::{Breach, Document, Fields, Format, Kind, Node, ReadError, TextStyle, Tree};

use crate::problem::{self, Problem};
use crate::read::{Job, Traits};
use crate::{breaches, escape, head, keys, marker, namespaces};

/// The most that a document may hold. Reading stops with an error as soon as one is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Elements nested in each other.
    pub depth: usize,
    /// Attributes of one element.
    pub attributes: usize,
    /// Bytes of text, as UTF-8. No setting raises it to 4 GiB.
    pub size: usize,
}

impl Limits {
    /// A depth of 10,000, a million attributes and just under 4 GiB.
    pub const DEFAULT: Self =
        Self { depth: 10_000, attributes: 1_000_000, size: u32::MAX as usize };
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// XML 1.0, fifth edition.
///
/// | Markup | Kind | Name | Content |
/// | --- | --- | --- | --- |
/// | element | `Branch` | as written, with its prefix | between the tags |
/// | XML declaration | `Branch` | `?xml` | none; its settings are fields |
/// | DOCTYPE | `Branch` | `!DOCTYPE` | the internal subset |
/// | markup declaration | `Leaf` | `!ENTITY`, `!ELEMENT`, `!ATTLIST`, `!NOTATION` | after the keyword |
/// | comment | `Remark` | `#comment` | its text |
/// | CDATA section | `Verbatim` | `#cdata` | its text |
/// | processing instruction | `Leaf` | `?` and its target | after the target |
///
/// Text and references are not nodes. Reading is strict, but for two faults that lose nothing:
/// undeclared namespace prefixes, and white space before the XML declaration. [`Xml::check`]
/// reports those too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Xml {
    limits: Limits,
}

impl Xml {
    /// XML within the default limits.
    pub const fn new() -> Self {
        Self::with_limits(Limits::DEFAULT)
    }

    /// XML within `limits`.
    pub const fn with_limits(limits: Limits) -> Self {
        Self { limits }
    }

    /// Everything that keeps `text` from being well-formed, namespaces included, in the order of
    /// the text. A leftover conflict is one problem wherever it stands, and only its first version
    /// is checked.
    pub fn check(&self, text: &str) -> Vec<Problem> {
        let mut problems = marker::leftover_markers(text);
        let unmarked = if problems.is_empty() { text.into() } else { marker::blank_out(text) };
        problems.extend(self.problems(&unmarked, &self.job(None)));
        problem::explain(&mut problems, text);
        problems.sort_by_key(|problem| problem.offset);
        problems.dedup_by(|next, first| next.offset == first.offset && next.fault == first.fault);
        problems
    }

    /// Another format's nodes, or those read within other limits, prove nothing here.
    fn job<'j>(&self, like: Option<&'j Document<'j>>) -> Job<'j> {
        Job::new(self.limits, like.filter(|like| std::ptr::addr_eq(like.format(), self)))
    }

    pub(crate) fn problems(&self, text: &str, job: &Job<'_>) -> Vec<Problem> {
        let mut survey = job.survey(text);
        if let Some(tree) = survey.tree {
            let document = Document::from_tree(self, text, tree);
            survey.problems.extend(namespaces::problems(&document, &survey.default_prefixes));
        }
        survey.problems
    }
}

impl Format for Xml {
    fn read(&self, text: &str, like: Option<&Document<'_>>) -> Result<Tree, ReadError> {
        self.job(like).read(text).map_err(|mut problem| {
            problem::explain(std::slice::from_mut(&mut problem), text);
            problem.into()
        })
    }

    #[inline]
    fn name<'a>(&'a self, node: Node<'a>) -> &'a str {
        match node.kind() {
            Kind::Remark => "#comment",
            Kind::Verbatim => "#cdata",
            _ => {
                let start = node.range().start;
                node.document()
                    .text()
                    .get(start + 1..start + head::name_end_of(node))
                    .unwrap_or_default()
            }
        }
    }

    fn fields(&self, node: Node<'_>) -> Fields {
        let head = node.head();
        if head.starts_with("<!") {
            // The DOCTYPE's head ends with one `[` or `>`.
            return Fields::starting_at(head[..head.len() - 1].trim_ascii_end().len());
        }
        let name_end = head::name_end_of(node);
        let mut fields = Fields::starting_at(name_end);
        let rest = node.document().text().get(node.range().start..).unwrap_or_default();
        head::attributes(rest, head.len(), name_end).for_each(|field| fields.push(field));
        fields
    }

    fn meaning<'t>(&self, text: &'t str) -> Cow<'t, str> {
        escape::meaning(text)
    }

    fn find_escape(&self, text: &str) -> Option<Range<usize>> {
        escape::find(text)
    }

    fn text_style(&self, node: Node<'_>) -> Option<TextStyle> {
        let by_line = match node.kind() {
            Kind::Verbatim => true,
            Kind::Remark => memchr::memchr2(b'\n', b'\r', node.text().as_bytes()).is_some(),
            _ => Traits::from(node.tag()).has(Traits::PRESERVES_SPACE),
        };
        by_line.then_some(TextStyle::Lines)
    }

    fn key<'a>(&'a self, node: Node<'a>) -> Option<Cow<'a, str>> {
        if node.kind() != Kind::Leaf || !node.head().starts_with("<!") {
            return None;
        }
        let mut words = node.inner_text().split_ascii_whitespace();
        Some(match words.next()? {
            "%" => Cow::Owned(format!("%{}", words.next()?)),
            name => Cow::Borrowed(name),
        })
    }

    /// The XML declaration comes before all else.
    fn rank(&self, node: Node<'_>) -> Option<u32> {
        (node.parent()?.kind() == Kind::Root).then(|| u32::from(node.name() != "?xml"))
    }

    fn key_rank(&self, name: &str) -> Option<u8> {
        keys::rank(name)
    }

    fn breaches(&self, text: &str, base: &Document<'_>) -> Vec<Breach> {
        self.breaches_beside(text, base, base)
    }

    fn breaches_beside(&self, text: &str, base: &Document<'_>, like: &Document<'_>) -> Vec<Breach> {
        let entities = breaches::declared_entities(base);
        let job = Job { required_entities: Some(&entities), ..self.job(Some(like)) };
        breaches::gather(self.problems(text, &job), base, &entities)
    }
}
