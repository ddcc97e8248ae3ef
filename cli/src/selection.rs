//! Chooses a document's schema: from the flags, then `.pleach.toml`, then the built-ins.

use std::collections::HashMap;
use std::fs;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use pleach_core::Policy;
use pleach_schemas::{Config, Schema, Settings, Source, Syntax};

use crate::failure::Failure;
use crate::files;

const POLICIES: [&str; 8] = ["mark", "ours", "theirs", "base", "union", "max", "min", "ask"];

#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct SchemaArgs {
    /// A built-in schema or a schema file [default: as .pleach.toml or the document suggests]
    #[arg(long, value_name = "NAME|FILE")]
    pub schema: Option<String>,
    /// Make any two changes to one unit of this level a conflict
    #[arg(long, value_name = "LEVEL")]
    pub unit: Option<String>,
    /// How to settle the conflicts that the schema leaves open
    #[arg(long, value_name = "POLICY", value_parser = policies())]
    pub resolve: Option<Policy>,
}

pub(crate) fn policies() -> impl TypedValueParser<Value = Policy> {
    PossibleValuesParser::new(POLICIES).try_map(|name| Policy::named(&name).ok_or("no such policy"))
}

/// Chooses schemas for any number of documents, from any thread. Each file is read once.
pub(crate) struct Selector {
    flags: SchemaArgs,
    given: Option<Schema>,
    /// For each folder asked about, the configuration that holds there.
    configs: Mutex<HashMap<PathBuf, Nearest>>,
}

/// A configuration and its folder.
type Nearest = Result<Option<Arc<(PathBuf, Config)>>, Failure>;

impl Selector {
    /// Fails if `--schema` is wrong, or does not have the level that `--unit` names.
    pub fn new(flags: &SchemaArgs) -> Result<Self, Failure> {
        let given = flags.schema.as_deref().map(load_schema).transpose()?;
        if let (Some(schema), Some(unit)) = (&given, &flags.unit) {
            schema.with_unit(unit)?;
        }
        Ok(Self { flags: flags.clone(), given, configs: Mutex::default() })
    }

    /// The schema for the document at `path`, which need not exist, whose text begins with `start`.
    pub fn select(&self, path: &Path, start: &str) -> Result<Schema, Failure> {
        let Settings { schema, unit, resolve, .. } = self.settings(path, start)?;
        let mut schema = schema.unwrap_or_else(|| Schema::for_document(&with_slashes(path), start));
        if let Some(unit) = unit {
            schema = schema.with_unit(&unit)?;
        }
        Ok(match resolve {
            Some(policy) => schema.with_policy(policy),
            None => schema,
        })
    }

    /// Whether a file is XML, or has been given a schema or a unit. Commands that meet all sorts
    /// of files merge the others by line, since words are no safe unit for source code.
    pub fn is_document(&self, path: &Path, start: &str) -> Result<bool, Failure> {
        let settings = self.settings(path, start)?;
        Ok(settings.schema.is_some() || settings.unit.is_some() || is_xml(path, start))
    }

    /// The policy for the conflicts that no schema covers: over lines, or over a whole file.
    pub fn policy(&self, path: &Path, start: &str) -> Result<Policy, Failure> {
        Ok(self.settings(path, start)?.resolve.unwrap_or(Policy::Mark))
    }

    /// What the flags say, over what `.pleach.toml` says. `--schema` sets that file aside.
    pub fn settings(&self, path: &Path, start: &str) -> Result<Settings, Failure> {
        let mut settings = Settings::default();
        if self.given.is_none() {
            let path = absolute(path);
            if let Some(nearest) = path.parent().map_or(Ok(None), |it| self.nearest(it))? {
                let (folder, config) = &*nearest;
                let relative = path.strip_prefix(folder).unwrap_or(&path);
                settings = config.settings(&with_slashes(relative), start);
            }
        }
        settings.schema = self.given.clone().or(settings.schema);
        settings.unit = self.flags.unit.clone().or(settings.unit);
        settings.resolve = self.flags.resolve.clone().or(settings.resolve);
        Ok(settings)
    }

    fn nearest(&self, folder: &Path) -> Nearest {
        let configs = || self.configs.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = configs().get(folder) {
            return known.clone();
        }
        let file = folder.join(Config::FILE_NAME);
        let nearest = if file.is_file() {
            source(&file).and_then(|source| {
                Ok(Some(Arc::new((folder.to_owned(), Config::parse(&source, &mut load)?))))
            })
        } else {
            folder.parent().map_or(Ok(None), |parent| self.nearest(parent))
        };
        configs().insert(folder.to_owned(), nearest.clone());
        nearest
    }
}

/// Whether a file's name makes it plain text or Markdown, even if it begins like XML.
pub(crate) fn is_named_as_prose(path: &Path) -> bool {
    !is_xml(path, "<a/>")
}

fn is_xml(path: &Path, start: &str) -> bool {
    let path = with_slashes(path);
    matches!(Schema::for_document(&path, start).syntax(&path, start), Syntax::Xml)
}

/// The schema that `--schema` names: a built-in or a file.
pub(crate) fn load_schema(reference: &str) -> Result<Schema, Failure> {
    if Schema::is_file_reference(reference) {
        Ok(Schema::parse(&source(Path::new(reference))?, &mut load)?)
    } else {
        Ok(Schema::builtin(reference)?)
    }
}

fn source(file: &Path) -> Result<Source, Failure> {
    Ok(Source::new(file.to_string_lossy(), files::read(file)?))
}

/// Reads the file that the schema or configuration `from` refers to.
pub(crate) fn load(reference: &str, from: &str) -> io::Result<Source> {
    // One name for each file, however it is reached, so that a cycle shows.
    let file = fs::canonicalize(Path::new(from).with_file_name(reference))?;
    Ok(Source::new(file.to_string_lossy(), fs::read(&file)?))
}

/// A path as patterns see it.
pub(crate) fn with_slashes(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// `path` from the root, with no `..` in it.
fn absolute(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        match component {
            Component::ParentDir => drop(plain.pop()),
            other => plain.push(other),
        }
    }
    plain
}
