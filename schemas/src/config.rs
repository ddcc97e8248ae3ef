//! The `.pleach.toml` file, which gives a folder's documents their schemas and policies.

use pleach_core::Policy;

use crate::builtin::Builtin;
use crate::error::{SchemaError, UnknownName};
use crate::file::{At, ConfigFile, DocumentsFile};
use crate::level::level_names;
use crate::load::{follow, load};
use crate::schema::Schema;
use crate::selection::{FilePath, check_globs};
use crate::source::{Loader, Source, Toml};

/// A configuration file, with every schema that it names.
#[derive(Clone, Debug)]
pub struct Config {
    entries: Vec<Documents>,
}

#[derive(Clone, Debug)]
struct Documents {
    /// `None` leaves the choice to the schema.
    files: Option<Vec<String>>,
    settings: Settings,
}

/// What a [`Config`] says of one document. `None` leaves a matter open.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The schema.
    pub schema: Option<Schema>,
    /// The level for [`Schema::with_unit`].
    pub unit: Option<String>,
    /// The policy for [`Schema::with_policy`].
    pub resolve: Option<Policy>,
}

impl Config {
    /// The name of the file.
    pub const FILE_NAME: &str = ".pleach.toml";

    /// Reads a configuration file. `loader` supplies the schema files that it names.
    pub fn parse(source: &Source, loader: &mut Loader<'_>) -> Result<Self, SchemaError> {
        let toml = source.decode()?;
        let file: ConfigFile = toml.parse()?;
        toml.check_version(file.version.as_ref())?;
        let entries = file.documents.iter().map(|table| read_entry(&toml, table, loader));
        let config = Self { entries: entries.collect::<Result<_, _>>()? };
        for (table, entry) in file.documents.iter().zip(&config.entries) {
            if let Some(unit) = &table.unit {
                config
                    .check_unit(unit, entry.settings.schema.as_ref())
                    .map_err(|unknown| SchemaError::unknown(toml.place_of(unit), unknown))?;
            }
        }
        Ok(config)
    }

    /// The settings of the document at `path`, which is relative to the configuration's folder, and
    /// whose text begins with `start`.
    pub fn settings(&self, path: &str, start: &str) -> Settings {
        let path = FilePath::new(path);
        let matching = self.entries.iter().filter(|it| match (&it.files, &it.settings.schema) {
            (Some(files), _) => files.iter().any(|glob| path.is_like(glob)),
            (None, schema) => schema.iter().any(|it| it.header.selection.selects(&path, start)),
        });
        matching.map(|entry| entry.settings.clone()).fold(Settings::default(), |earlier, later| {
            Settings {
                schema: later.schema.or(earlier.schema),
                unit: later.unit.or(earlier.unit),
                resolve: later.resolve.or(earlier.resolve),
            }
        })
    }

    /// A unit is a level of its entry's schema or, where the entry names none, of some schema.
    fn check_unit(&self, unit: &str, schema: Option<&Schema>) -> Result<(), UnknownName> {
        if let Some(schema) = schema {
            return schema.with_unit(unit).map(drop);
        }
        let names = || {
            let own = self.entries.iter().filter_map(|entry| entry.settings.schema.as_ref());
            let schemas =
                own.chain(Builtin::all().iter().map(|builtin| -> &Schema { builtin.schema() }));
            level_names(&[]).chain(schemas.flat_map(|it| level_names(&it.levels.entries)))
        };
        if names().any(|name| name == unit) {
            Ok(())
        } else {
            Err(UnknownName::new("level", unit, names()))
        }
    }
}

fn read_entry(
    toml: &Toml,
    table: &At<DocumentsFile>,
    loader: &mut Loader<'_>,
) -> Result<Documents, SchemaError> {
    let files = table.files.as_ref().map(|files| check_globs(toml, files)).transpose()?;
    let schema = match &table.schema {
        Some(reference) => Some(load(follow(toml, reference, loader)?, loader)?),
        None => None,
    };
    if files.is_none() && schema.as_ref().is_none_or(|it| it.header.selection.is_empty()) {
        let hint = "add `files`, or name a schema that has `files`, `root` or `doctype`";
        return Err(toml.error(table, "this entry is for no document").with_hint(hint.to_owned()));
    }
    let unit = table.unit.as_deref().cloned();
    Ok(Documents {
        files,
        settings: Settings { schema, unit, resolve: table.resolve.map(Into::into) },
    })
}
