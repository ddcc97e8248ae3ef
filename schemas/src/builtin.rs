//! The schemas that come with Pleach.

use std::io;
use std::sync::OnceLock;

use crate::error::UnknownName;
use crate::load::load;
use crate::schema::Schema;
use crate::selection::{FilePath, Opening};
use crate::source::Toml;

/// The index that the build script makes of `builtin/*.toml`.
const ALL: &[Builtin] = &include!(concat!(env!("OUT_DIR"), "/builtins.rs"));

/// The schemas of last resort, for a document that starts with markup and for one that does not.
const XML: &str = "xml";
const TEXT: &str = "text";

/// A schema that comes with Pleach, before it is parsed.
#[derive(Debug)]
pub struct Builtin {
    name: &'static str,
    description: &'static str,
    /// In lower case.
    files: &'static [&'static str],
    doctypes: &'static [&'static str],
    roots: &'static [(Option<&'static str>, &'static str)],
    text: &'static str,
}

impl Builtin {
    /// Every built-in schema, by name.
    pub fn all() -> &'static [Self] {
        ALL
    }

    /// The name that [`Schema::builtin`] knows it by.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// One line on the documents that it is for.
    pub fn description(&self) -> &'static str {
        self.description
    }

    pub(crate) fn named(name: &str) -> Result<&'static Self, UnknownName> {
        ALL.iter().find(|builtin| builtin.name == name).ok_or_else(|| {
            UnknownName::new("built-in schema", name, ALL.iter().map(|builtin| builtin.name))
        })
    }

    pub(crate) fn for_document(path: &str, start: &str) -> &'static Self {
        let path = FilePath::new(path);
        let fits_name = |builtin: &Self| builtin.files.iter().any(|glob| path.ends_like(glob));
        if let Some(builtin) = ALL.iter().find(|it| it.name != XML && fits_name(it)) {
            return builtin;
        }
        let last_resort = |name| Self::named(name).expect("`xml` and `text` are built in");
        let xml = last_resort(XML);
        let Some(opening) = Opening::of(start) else {
            return if fits_name(xml) { xml } else { last_resort(TEXT) };
        };
        let fitting =
            ALL.iter().filter_map(|it| Some((opening.evidence(it.doctypes, it.roots)?, it)));
        fitting.max_by_key(|(evidence, _)| *evidence).map_or(xml, |(_, builtin)| builtin)
    }

    pub(crate) fn toml(&self) -> Toml {
        Toml::new(format!("<built-in>/{}.toml", self.name), self.text.into())
    }

    /// Parsed on first use, and kept.
    pub(crate) fn schema(&self) -> &'static Schema {
        static PARSED: [OnceLock<Schema>; ALL.len()] = [const { OnceLock::new() }; ALL.len()];
        let index = ALL.iter().take_while(|builtin| builtin.name != self.name).count();
        PARSED[index].get_or_init(|| {
            load(self.toml(), &mut |_, _| Err(io::ErrorKind::NotFound.into()))
                .expect("a test parses every built-in schema")
        })
    }
}
