//! Reads an XML Schema: follows its types and groups, and sums up each element.

use std::collections::HashMap;
use std::collections::btree_map::Entry;

use roxmltree::{Document, Node, ParsingOptions};

use super::model::Model;
use super::{
    Attribute, Content, Element, File, Grammar, ImportError, Loader, Omissions, Value, local,
    xsd_identity,
};
use crate::Position;

const XSD: &str = "http://www.w3.org/2001/XMLSchema";
/// Types on types, and groups in groups. A definition that uses itself ends here too.
const MOST_NESTED: usize = 64;
/// The components that may be visited in all.
const BUDGET: usize = 5_000_000;

type Component<'x> = Node<'x, 'x>;
/// The component at fault, and the cause.
type Fault<'x> = (Component<'x>, &'static str);

struct Reader<'x> {
    /// The top-level components, by their sort and their name.
    globals: HashMap<(&'x str, &'x str), Component<'x>>,
    /// For each element, those that may stand in its place.
    substitutes: HashMap<&'x str, Vec<Component<'x>>>,
    omissions: Omissions,
    /// The name of the element at hand.
    subject: &'x str,
    visits: usize,
}

/// An element's type, as far as it has been read.
#[derive(Default)]
struct Shape {
    element: Element,
    model: Model,
    /// Whether a wildcard may match the declared children too.
    is_open: bool,
}

pub(super) fn read(file: &File, loader: &mut Loader<'_>) -> Result<Grammar, ImportError> {
    let mut omissions = Omissions::default();
    let files = with_modules(file, loader, &mut omissions)?;
    let documents: Vec<Document<'_>> = files.iter().map(parse).collect::<Result<_, _>>()?;
    let mut reader = Reader::new(&documents, omissions);
    let mut grammar = Grammar::default();
    for declaration in documents.iter().flat_map(|it| declarations(it.root_element())) {
        reader.declare(declaration, &mut grammar).map_err(|(component, cause)| {
            let index = documents.iter().position(|it| std::ptr::eq(it, component.document()));
            ImportError::new(&files[index.unwrap_or(0)], component.range().start, cause)
        })?;
    }
    Ok(Grammar { omissions: reader.omissions.into_lines(), ..grammar })
}

/// `file`, and every file that it includes or imports, each once.
fn with_modules(
    file: &File,
    loader: &mut Loader<'_>,
    omissions: &mut Omissions,
) -> Result<Vec<File>, ImportError> {
    let mut files = vec![file.clone()];
    let mut next = 0;
    while let Some(file) = files.get(next).cloned() {
        let document = parse(&file)?;
        for path in parts(document.root_element()).filter_map(|it| it.attribute("schemaLocation")) {
            let module = omissions.load(loader, path, &file.name);
            files.extend(module.filter(|new| files.iter().all(|known| known.text != new.text)));
        }
        next += 1;
    }
    Ok(files)
}

fn parse(file: &File) -> Result<Document<'_>, ImportError> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(&file.text, options).map_err(|error| {
        let at = error.pos();
        ImportError {
            file: file.name.clone(),
            position: Position { line: at.row as usize, column: at.col as usize },
            cause: error.to_string().replace(&format!(" at {at}"), ""),
        }
    })?;
    let root = document.root_element();
    if !root.has_tag_name((XSD, "schema")) {
        let cause = format!("the root element is not `schema` in the namespace {XSD}");
        return Err(ImportError::new(file, root.range().start, cause));
    }
    Ok(document)
}

/// The components directly in `component`.
pub(super) fn parts(component: Component<'_>) -> impl DoubleEndedIterator<Item = Component<'_>> {
    component
        .children()
        .filter(|it| it.tag_name().namespace() == Some(XSD) && sort(*it) != "annotation")
}

pub(super) fn sort(component: Component<'_>) -> &str {
    component.tag_name().name()
}

/// Every element declaration in `schema`, global or local.
fn declarations(schema: Component<'_>) -> Vec<Component<'_>> {
    let (mut found, mut pending) = (Vec::new(), vec![schema]);
    while let Some(component) = pending.pop() {
        if sort(component) == "element" && component.has_attribute("name") {
            found.push(component);
        }
        pending.extend(parts(component).rev());
    }
    found
}

impl<'x> Reader<'x> {
    fn new(documents: &'x [Document<'x>], mut omissions: Omissions) -> Self {
        let (mut globals, mut substitutes) = (HashMap::new(), HashMap::<_, Vec<_>>::new());
        for component in documents.iter().flat_map(|it| parts(it.root_element())) {
            let name = component.attribute("name").unwrap_or_default();
            match sort(component) {
                "include" | "import" => {}
                "complexType" | "simpleType" => {
                    globals.entry(("type", name)).or_insert(component);
                }
                sort @ ("element" | "attribute" | "group" | "attributeGroup") => {
                    globals.entry((sort, name)).or_insert(component);
                }
                other => omissions.note("these constructs", format!("xs:{other}")),
            }
            for head in
                component.attribute("substitutionGroup").unwrap_or_default().split_whitespace()
            {
                substitutes.entry(local(head)).or_default().push(component);
            }
        }
        Self { globals, substitutes, omissions, subject: "", visits: 0 }
    }

    fn declare(
        &mut self,
        declaration: Component<'x>,
        grammar: &mut Grammar,
    ) -> Result<(), Fault<'x>> {
        self.subject = declaration.attribute("name").unwrap_or_default();
        let mut shape = Shape::default();
        self.read_element_type(declaration, &mut shape, 0)?;
        if shape.model.is_inexact {
            self.omit("which children exclude or need each other, in");
        }
        let Shape { mut element, mut model, is_open } = shape;
        if is_open {
            model = model.opened();
        }
        if declaration.attribute("nillable") == Some("true") {
            self.omit("required children of elements that may be nil");
            model = model.occurring(true, false);
        }
        model.fill(&mut element);
        match grammar.elements.entry(self.subject.to_owned()) {
            Entry::Vacant(entry) => drop(entry.insert(element)),
            Entry::Occupied(entry) if *entry.get() == element => {}
            Entry::Occupied(mut entry) => {
                entry.get_mut().agree_with(&element);
                self.omit("what differs between the several declarations of");
            }
        }
        grammar.identities.extend(xsd_identity::read(
            declaration,
            self.subject,
            &mut self.omissions,
        ));
        Ok(())
    }

    fn omit(&mut self, sort: &'static str) {
        self.omissions.note(sort, self.subject);
    }

    fn enter(&mut self, component: Component<'x>, depth: usize) -> Result<(), Fault<'x>> {
        self.visits += 1;
        if depth > MOST_NESTED {
            return Err((component, "this definition uses itself, or lies too deep"));
        }
        if self.visits > BUDGET {
            return Err((component, "the definitions stand for too many components"));
        }
        if component.has_attribute("default") || component.has_attribute("fixed") {
            self.omit("default and fixed values, in");
        }
        Ok(())
    }

    fn global(&mut self, sort: &'x str, name: &'x str) -> Option<Component<'x>> {
        let found = self.globals.get(&(sort, local(name))).copied();
        if found.is_none() {
            self.omissions.note("all that depends on these definitions, which are missing", name);
        }
        found
    }

    /// An element with no type of its own has that of the element that it stands in for.
    fn read_element_type(
        &mut self,
        element: Component<'x>,
        shape: &mut Shape,
        depth: usize,
    ) -> Result<(), Fault<'x>> {
        self.enter(element, depth)?;
        let is_typed =
            element.has_attribute("type") || parts(element).any(|it| sort(it).ends_with("Type"));
        let head =
            element.attribute("substitutionGroup").and_then(|it| it.split_whitespace().next());
        match head.filter(|_| !is_typed).and_then(|head| self.global("element", head)) {
            Some(head) => self.read_element_type(head, shape, depth + 1),
            None => self.read_type_of(element, "type", shape, depth),
        }
    }

    /// Reads the type that `component` names in `attribute`, or else holds.
    fn read_type_of(
        &mut self,
        component: Component<'x>,
        attribute: &str,
        shape: &mut Shape,
        depth: usize,
    ) -> Result<(), Fault<'x>> {
        let definition = match component.attribute(attribute) {
            None => parts(component).find(|it| sort(*it).ends_with("Type")),
            Some(name) => {
                let prefix = name.split_once(':').map(|(prefix, _)| prefix);
                if component.lookup_namespace_uri(prefix) != Some(XSD) {
                    self.global("type", name)
                } else {
                    if local(name) != "anyType" {
                        shape.element.content = Content::Value(Value::of_type(local(name)));
                    }
                    None
                }
            }
        };
        definition.map_or(Ok(()), |definition| self.read_parts(definition, shape, depth + 1))
    }

    /// Reads a type, a derivation or an attribute group into `shape`.
    fn read_parts(
        &mut self,
        whole: Component<'x>,
        shape: &mut Shape,
        depth: usize,
    ) -> Result<(), Fault<'x>> {
        self.enter(whole, depth)?;
        for part in parts(whole) {
            match sort(part) {
                "simpleContent" | "complexContent" => self.read_parts(part, shape, depth + 1)?,
                derivation @ ("extension" | "restriction") => {
                    self.read_type_of(part, "base", shape, depth)?;
                    if derivation == "restriction" {
                        (shape.model, shape.is_open, shape.element.unordered) = Default::default();
                    }
                    self.read_parts(part, shape, depth + 1)?;
                }
                "sequence" | "choice" | "all" | "group" => {
                    let model = self.particle(part, shape, depth + 1)?;
                    shape.model = std::mem::take(&mut shape.model).then(model);
                }
                "attribute" => self.attribute(part, shape, depth)?,
                "attributeGroup" => {
                    let group =
                        part.attribute("ref").and_then(|it| self.global("attributeGroup", it));
                    group.map_or(Ok(()), |group| self.read_parts(group, shape, depth + 1))?;
                }
                "list" => {
                    self.read_type_of(part, "itemType", shape, depth)?;
                    // A list of numbers, such as coordinates, is no set.
                    shape.element.content = Content::Value(match shape.element.content {
                        Content::Value(Value::Reference) => Value::References,
                        Content::Value(Value::Text) => Value::Tokens,
                        _ => Value::Atom,
                    });
                }
                "union" => shape.element.content = Content::Value(Value::Text),
                "simpleType" => {}
                "anyAttribute" => self.omit("the attributes that xs:anyAttribute allows, in"),
                other @ ("assert" | "openContent") => {
                    shape.is_open |= other == "openContent";
                    self.omissions.note("these constructs", format!("xs:{other}"));
                }
                _ => self.omit("the limits on values (enumerations, patterns, ranges), in"),
            }
        }
        if whole.attribute("mixed") == Some("true") {
            shape.element.content = Content::Mixed;
        }
        Ok(())
    }

    fn attribute(
        &mut self,
        used: Component<'x>,
        shape: &mut Shape,
        depth: usize,
    ) -> Result<(), Fault<'x>> {
        self.enter(used, depth)?;
        let (name, declaration) = match (used.attribute("name"), used.attribute("ref")) {
            (Some(name), _) => (name, Some(used)),
            (_, Some(name)) if name.starts_with("xml:") => (name, None),
            (_, Some(name)) => (name, self.global("attribute", name)),
            _ => return Err((used, "an attribute needs `name` or `ref`")),
        };
        let mut own = Shape::default();
        declaration.map_or(Ok(()), |it| self.read_type_of(it, "type", &mut own, depth))?;
        let value = match own.element.content {
            Content::Value(value) => value,
            _ if name == "xml:id" => Value::Id,
            _ => Value::Text,
        };
        let owner = declaration.unwrap_or(used);
        let schema = owner.document().root_element();
        let form = owner.attribute("form").or(schema.attribute("attributeFormDefault"));
        let is_qualified = form == Some("qualified") || owner.parent() == Some(schema);
        let attributes = &mut shape.element.attributes;
        if is_qualified && schema.has_attribute("targetNamespace") && !name.contains(':') {
            self.omissions.note("attributes in the schema's own namespace", name);
        } else if used.attribute("use") == Some("prohibited") {
            attributes.remove(name);
        } else {
            let required = used.attribute("use") == Some("required");
            attributes.insert(name.to_owned(), Attribute { value, required });
        }
        Ok(())
    }

    fn particle(
        &mut self,
        part: Component<'x>,
        shape: &mut Shape,
        depth: usize,
    ) -> Result<Model, Fault<'x>> {
        self.enter(part, depth)?;
        let [least, most] =
            ["minOccurs", "maxOccurs"].map(|it| part.attribute(it).map_or("1", str::trim));
        if most == "0" {
            return Ok(Model::default());
        }
        if !["0", "1"].contains(&least) || !["1", "unbounded"].contains(&most) {
            self.omit("exact counts of children, in");
        }
        let repeats = most != "1";
        let holder = match (sort(part), part.attribute("ref")) {
            ("group", Some(name)) => self.global("group", name),
            ("element" | "any", _) => None,
            _ => Some(part),
        };
        let inner =
            holder.into_iter().flat_map(parts).map(|it| self.particle(it, shape, depth + 1));
        let inner = inner.collect::<Result<Vec<_>, _>>()?;
        let model = match sort(part) {
            "element" => Model::choice(
                self.names_for(part)?.into_iter().map(Model::child).collect(),
                repeats,
            ),
            "any" => {
                shape.is_open |= part.attribute("namespace") != Some("##other");
                self.omit("the children that xs:any allows, in");
                Model::default()
            }
            "choice" => Model::choice(inner, repeats),
            "all" => {
                shape.element.unordered = true;
                inner.into_iter().fold(Model::default(), Model::then).in_any_order()
            }
            _ => inner.into_iter().fold(Model::default(), Model::then),
        };
        Ok(model.occurring(least == "0", repeats))
    }

    /// The name of an element, and those of all that may stand in its place.
    fn names_for(&self, element: Component<'x>) -> Result<Vec<&'x str>, Fault<'x>> {
        let Some(head) = element.attribute("ref") else {
            let name =
                element.attribute("name").ok_or((element, "an element needs `name` or `ref`"))?;
            return Ok(vec![name]);
        };
        let mut names = vec![local(head)];
        let mut next = 0;
        while let Some(&name) = names.get(next) {
            for substitute in self.substitutes.get(name).into_iter().flatten() {
                names.extend(substitute.attribute("name").filter(|name| !names.contains(name)));
            }
            next += 1;
        }
        Ok(names)
    }
}
