//! Reads a schema file together with those that it extends.

use std::sync::Arc;

use pleach_text::Text;

use crate::builtin::Builtin;
use crate::error::{SchemaError, UnknownName};
use crate::file::{At, FormatName, SchemaFile};
use crate::level::{Entry, EntryReader};
use crate::pattern::{Namespaces, Parser};
use crate::schema::Schema;
use crate::selection::{Selection, check_globs};
use crate::source::{Loader, Toml};

/// A schema apart from its levels.
#[derive(Debug)]
pub(crate) struct Header {
    pub name: String,
    pub format: Option<FormatName>,
    /// The reader, if `format` is a text format.
    pub text: Option<Text>,
    pub selection: Selection,
    pub toml: Toml,
}

pub(crate) fn load(toml: Toml, loader: &mut Loader<'_>) -> Result<Schema, SchemaError> {
    let (file, extended) = read_chain(&toml, loader)?;
    let xml = Arc::from(["http://www.w3.org/XML/1998/namespace".to_owned()]);
    let mut namespaces = Namespaces::from([("xml".to_owned(), xml)]);
    let mut entries = Vec::new();
    let mut format = None;
    let oldest_first = extended.iter().rev().map(|(toml, file)| (toml, file));
    for (toml, file) in oldest_first.chain([(&toml, &file)]) {
        format = file.format.as_deref().copied().or(format);
        let declared = file.namespaces.iter();
        namespaces.extend(declared.map(|(prefix, uris)| (prefix.clone(), uris.0[..].into())));
        let reader = EntryReader { toml, namespaces: &namespaces };
        for table in &file.level {
            entries.push(Arc::new(reader.read(table, &entries)?));
        }
    }
    check_references(&entries)?;

    let reader = EntryReader { toml: &toml, namespaces: &namespaces };
    let roots = file.root.as_ref().map(|root| reader.parse(root, Parser::names)).transpose()?;
    let selection = Selection::new(
        file.files.as_ref().map(|files| check_globs(&toml, files)).transpose()?.unwrap_or_default(),
        file.doctype.map(|doctypes| doctypes.0).unwrap_or_default(),
        &roots.unwrap_or_default(),
    );
    let header = Header {
        name: file.name.unwrap_or_else(|| stem(toml.name()).to_owned()),
        format,
        text: text_format(format, &entries)?,
        selection,
        toml,
    };
    Ok(Schema::new(Arc::new(header), entries))
}

/// The built-in or the file that `reference`, which stands in `toml`, names.
pub(crate) fn follow(
    toml: &Toml,
    reference: &At<String>,
    loader: &mut Loader<'_>,
) -> Result<Toml, SchemaError> {
    if reference.contains("://") {
        return Err(toml
            .error(reference, "a schema is never loaded from the network")
            .with_hint("save the file beside this one, and give its path".to_owned()));
    }
    if !Schema::is_file_reference(reference) {
        let builtin = Builtin::named(reference);
        return builtin
            .map(Builtin::toml)
            .map_err(|it| SchemaError::unknown(toml.place_of(reference), it));
    }
    loader(reference, toml.name())
        .map_err(|error| toml.error(reference, format!("cannot read `{}`: {error}", **reference)))?
        .decode()
}

/// The file of `toml`, and those that it extends, the nearest first.
fn read_chain(
    toml: &Toml,
    loader: &mut Loader<'_>,
) -> Result<(SchemaFile, Vec<(Toml, SchemaFile)>), SchemaError> {
    let read = |toml: &Toml| {
        let file: SchemaFile = toml.parse()?;
        toml.check_version(file.version.as_ref()).map(|()| file)
    };
    let first = read(toml)?;
    let mut extended: Vec<(Toml, SchemaFile)> = Vec::new();
    loop {
        let (last, file) = extended.last().map_or((toml, &first), |(toml, file)| (toml, file));
        let Some(reference) = &file.extends else { return Ok((first, extended)) };
        let next = follow(last, reference, loader)?;
        let chain = || std::iter::once(toml).chain(extended.iter().map(|(toml, _)| toml));
        // One file can have many names, so a cycle shows as the same text under the same last name.
        if chain().any(|seen| seen.text() == next.text() && stem(seen.name()) == stem(next.name()))
        {
            let names: Vec<&str> = chain().chain([&next]).map(Toml::name).collect();
            let cause = format!("`extends` forms a cycle: {}", names.join(" → "));
            return Err(last.error(reference, cause));
        }
        let file = read(&next)?;
        extended.push((next, file));
    }
}

fn check_references(entries: &[Arc<Entry>]) -> Result<(), SchemaError> {
    let targets = || entries.iter().filter(|it| !it.paths.is_empty()).map(|it| it.name.as_str());
    for reference in entries.iter().filter_map(|entry| entry.reference.as_ref()) {
        let level = &reference.value.level;
        if let Some(place) = &reference.place
            && !targets().any(|name| name == level)
        {
            let unknown = UnknownName::new("level", level, targets());
            return Err(SchemaError::unknown(place.clone(), unknown));
        }
    }
    Ok(())
}

fn text_format(
    format: Option<FormatName>,
    entries: &[Arc<Entry>],
) -> Result<Option<Text>, SchemaError> {
    let mut text = match format {
        Some(FormatName::Text) => Some(Text::plain()),
        Some(FormatName::Markdown) => Some(Text::markdown()),
        Some(FormatName::Xml) | None => None,
    };
    for entry in entries {
        let (Some(starts), Some(place)) = (&entry.starts, &entry.picked_at) else { continue };
        let Some(so_far) = text else {
            return Err(SchemaError::new(place.clone(), "`starts` needs a text format")
                .with_hint("add `extends = \"text\"` or `extends = \"markdown\"`".to_owned()));
        };
        text = Some(so_far.with_level(&entry.name, &starts.value).map_err(|error| {
            SchemaError::new(place.clone(), format!("bad regular expression: {error}"))
        })?);
    }
    Ok(text)
}

/// A file's name without its folders and `.toml`.
fn stem(path: &str) -> &str {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    name.strip_suffix(".toml").unwrap_or(name)
}
