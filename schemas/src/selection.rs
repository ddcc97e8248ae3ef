//! Tells whether a schema is meant for a document, by its name, DOCTYPE and root element.

use quick_xml::Reader;
use quick_xml::events::Event;

use crate::error::SchemaError;
use crate::file::{At, Several};
use crate::pattern::{Name, split_name};
use crate::source::Toml;

/// A schema's `files`, `doctype` and `root`.
#[derive(Debug)]
pub(crate) struct Selection {
    files: Vec<String>,
    doctypes: Vec<String>,
    /// A namespace, unless any will do, and a local name or `*`.
    roots: Vec<(Option<String>, String)>,
}

/// What shows that a schema is meant for a document, the weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Evidence {
    Root,
    Namespace,
    Doctype,
}

impl Selection {
    pub fn new(files: Vec<String>, doctypes: Vec<String>, names: &[Name]) -> Self {
        let mut roots = Vec::new();
        for name in names {
            let local = name.local.as_deref().unwrap_or("*");
            match &name.prefix {
                Some(prefix) => roots.extend(
                    prefix.namespaces.iter().map(|it| (Some(it.clone()), local.to_owned())),
                ),
                None => roots.push((None, local.to_owned())),
            }
        }
        Self { files, doctypes, roots }
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty() && self.doctypes.is_empty() && self.roots.is_empty()
    }

    pub fn selects(&self, path: &FilePath, start: &str) -> bool {
        self.files.iter().any(|glob| path.ends_like(glob))
            || Opening::of(start)
                .is_some_and(|it| it.evidence(&self.doctypes, &self.roots).is_some())
    }
}

/// A document's path in the form that globs see: lower case, with `/` between folders.
pub(crate) struct FilePath(String);

impl FilePath {
    pub fn new(path: &str) -> Self {
        Self(path.to_lowercase().replace('\\', "/").trim_start_matches("./").to_owned())
    }

    /// Whether `glob`, in lower case, matches the file's name or its last few folders and name.
    pub fn ends_like(&self, glob: &str) -> bool {
        let starts = self.0.rmatch_indices('/').map(|(slash, _)| slash + 1).chain([0]);
        let tries = if glob.contains('/') { usize::MAX } else { 1 };
        starts.take(tries).any(|start| fast_glob::glob_match(glob, &self.0[start..]))
    }

    /// Whether `glob`, in lower case, matches the whole path or, if it has no `/`, the name.
    pub fn is_like(&self, glob: &str) -> bool {
        if glob.contains('/') {
            fast_glob::glob_match(glob.trim_start_matches("./").trim_start_matches('/'), &self.0)
        } else {
            self.ends_like(glob)
        }
    }
}

/// The globs of a `files` key, in lower case.
pub(crate) fn check_globs(
    toml: &Toml,
    files: &At<Several<String>>,
) -> Result<Vec<String>, SchemaError> {
    for glob in &files.0 {
        let count = |character| glob.matches(character).count();
        let fault = if glob.is_empty() {
            "it is empty"
        } else if glob.contains('\\') {
            "folders are divided by `/` on every system"
        } else if glob.ends_with('/') {
            "it names a folder; add `**` for all that is in it"
        } else if count('[') != count(']') || count('{') != count('}') {
            "a bracket has no partner"
        } else {
            continue;
        };
        return Err(toml.error(files, format!("bad file pattern `{glob}`: {fault}")));
    }
    Ok(files.0.iter().map(|glob| glob.to_lowercase()).collect())
}

/// What the start of an XML document says of its sort.
#[derive(Debug, Default)]
pub(crate) struct Opening {
    public_id: String,
    namespace: String,
    root: String,
}

impl Opening {
    /// `None` if `start` does not begin with markup.
    pub fn of(start: &str) -> Option<Self> {
        let start = start.trim_start_matches('\u{feff}').trim_ascii_start();
        let after = start.strip_prefix('<')?;
        if !after.starts_with(|it: char| it.is_alphabetic() || "?!_:".contains(it)) {
            return None;
        }
        let mut opening = Self::default();
        let mut reader = Reader::from_str(start);
        loop {
            match reader.read_event() {
                Ok(Event::DocType(doctype)) => opening.public_id = public_id(&doctype).to_owned(),
                Ok(Event::Start(tag) | Event::Empty(tag)) => {
                    let (prefix, local) = split_name(tag.name().into_inner());
                    let wanted = prefix.map_or((None, "xmlns"), |prefix| (Some("xmlns"), prefix));
                    let mut attributes = tag.attributes().map_while(Result::ok);
                    let found = attributes.find(|it| split_name(it.key.into_inner()) == wanted);
                    opening.namespace = found.map(|it| it.value.into_owned()).unwrap_or_default();
                    opening.root = local.to_owned();
                    return Some(opening);
                }
                Ok(Event::Eof) | Err(_) => return Some(opening),
                Ok(_) => {}
            }
        }
    }

    pub fn evidence<S: AsRef<str>>(
        &self,
        doctypes: &[S],
        roots: &[(Option<S>, S)],
    ) -> Option<Evidence> {
        if doctypes.iter().any(|start| self.public_id.starts_with(start.as_ref())) {
            return Some(Evidence::Doctype);
        }
        let named = roots.iter().filter(|(_, local)| ["*", &self.root].contains(&local.as_ref()));
        named
            .filter_map(|(namespace, _)| match namespace {
                Some(uri) if uri.as_ref() != self.namespace => None,
                Some(_) if !self.namespace.is_empty() => Some(Evidence::Namespace),
                _ => Some(Evidence::Root),
            })
            .max()
    }
}

/// The public identifier in the text after `<!DOCTYPE`; empty if there is none.
fn public_id(doctype: &str) -> &str {
    let mut parts = doctype.split(['"', '\'']);
    let before = parts.next().unwrap_or_default();
    let is_public = before.split_ascii_whitespace().nth(1) == Some("PUBLIC");
    parts.next().filter(|_| is_public).unwrap_or_default()
}
