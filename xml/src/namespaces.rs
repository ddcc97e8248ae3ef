//! Checks prefixes and the names that they expand to.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

use pleach_core::{Document, Field, Node};

use crate::problem::{Fault, Problem};
use crate::read::Traits;
use crate::{chars, escape};

const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// Past this many problems, each cause is listed only once more, to bound the memory.
const MOST_PROBLEMS: usize = 100_000;

struct Binding<'d> {
    /// `None` where the DTD supplies it.
    namespace: Option<Cow<'d, str>>,
    /// The offset at which it goes out of scope.
    end: usize,
}

/// The bindings of each prefix, innermost last. Those that have ended are dropped when next seen.
struct Scope<'d> {
    bindings: HashMap<&'d str, Vec<Binding<'d>>>,
    problems: Vec<Problem>,
    late_causes: HashSet<String>,
}

/// What `document` does against Namespaces in XML, given the prefixes that its DTD declares.
pub(crate) fn problems(document: &Document<'_>, default_prefixes: &[String]) -> Vec<Problem> {
    let everywhere = |namespace| vec![Binding { namespace, end: usize::MAX }];
    let defaults = default_prefixes.iter().map(|prefix| (prefix.as_str(), everywhere(None)));
    let bindings = defaults.chain([("xml", everywhere(Some(XML_NAMESPACE.into())))]).collect();
    let mut scope = Scope { bindings, problems: Vec::new(), late_causes: HashSet::new() };
    elements_to_check(document).for_each(|element| scope.check(element));
    scope.problems
}

/// The attributes that declare each prefix of `document`.
pub(crate) fn declarations<'d>(document: &'d Document<'d>) -> HashMap<&'d str, Vec<Range<usize>>> {
    let mut declarations = HashMap::<_, Vec<_>>::new();
    for element in elements_to_check(document) {
        for field in element.fields().iter() {
            if let Some(prefix) = field.name(element.head()).strip_prefix("xmlns:") {
                declarations.entry(prefix).or_default().push(span(element, field));
            }
        }
    }
    declarations
}

fn elements_to_check<'d>(document: &'d Document<'d>) -> impl Iterator<Item = Node<'d>> {
    document.nodes().filter(|node| Traits::from(node.tag()).has(Traits::NEEDS_SCOPE))
}

fn span(element: Node<'_>, field: &Field) -> Range<usize> {
    element.range().start + field.range().start..element.range().start + field.range().end
}

impl<'d> Scope<'d> {
    fn check(&mut self, element: Node<'d>) {
        let (head, fields) = (element.head(), element.fields());
        for field in fields.iter() {
            self.declare(element, field);
        }
        let (name, start) = (element.name(), element.range().start);
        self.expand(name, start..start + 1 + name.len());
        let mut seen = HashMap::new();
        for field in fields.iter().filter(|field| !field.name(head).starts_with("xmlns:")) {
            let (name, place) = (field.name(head), span(element, field));
            if let Some(expanded) = self.expand(name, place.clone())
                && let Some((first, rival)) = seen.insert(expanded, (name, place.clone()))
                && first != name
            {
                let fault =
                    Fault::RepeatedExpandedName(first.min(name).into(), first.max(name).into());
                self.report(Problem::over(place, fault).against(rival));
            }
        }
    }

    fn declare(&mut self, element: Node<'d>, field: &Field) {
        let name = field.name(element.head());
        let Some(prefix) = name.strip_prefix("xmlns:") else { return };
        let namespace = escape::meaning(field.value(element.head()));
        if !is_simple_name(prefix) {
            let fault = Fault::BadQualifiedName(name.to_owned());
            self.report(Problem::over(span(element, field), fault));
        } else if prefix == "xmlns"
            || matches!(&*namespace, "" | XMLNS_NAMESPACE)
            || (prefix == "xml") != (namespace == XML_NAMESPACE)
        {
            let fault = Fault::BadNamespace(name.to_owned());
            self.report(Problem::over(span(element, field), fault));
        }
        let binding = Binding { namespace: Some(namespace), end: element.range().end };
        self.in_scope(prefix, element.range().start).push(binding);
    }

    /// The namespace and local part of the `name` at `place`, if it has a prefix with a known one.
    fn expand(&mut self, name: &'d str, place: Range<usize>) -> Option<(Cow<'d, str>, &'d str)> {
        let (prefix, local) = name.split_once(':')?;
        let fault = if !is_simple_name(prefix) || !is_simple_name(local) {
            Fault::BadQualifiedName(name.to_owned())
        } else if let Some(binding) = self.in_scope(prefix, place.start).last() {
            return Some((binding.namespace.clone()?, local));
        } else {
            Fault::UndeclaredPrefix(prefix.to_owned())
        };
        self.report(Problem::over(place, fault));
        None
    }

    fn report(&mut self, problem: Problem) {
        if self.problems.len() < MOST_PROBLEMS || self.late_causes.insert(problem.to_string()) {
            self.problems.push(problem);
        }
    }

    fn in_scope(&mut self, prefix: &'d str, offset: usize) -> &mut Vec<Binding<'d>> {
        let bindings = self.bindings.entry(prefix).or_default();
        while bindings.pop_if(|binding| binding.end <= offset).is_some() {}
        bindings
    }
}

/// `NCName`, for a part of a `Name`.
fn is_simple_name(part: &str) -> bool {
    part.starts_with(chars::starts_name) && !part.contains(':')
}
