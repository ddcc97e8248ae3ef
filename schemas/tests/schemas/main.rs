//! The schema format, as the engine and the commands see it.

mod choice;
mod constraints;
mod errors;
mod infer;
mod levels;

use std::io;

use pleach_core::Document;
use pleach_schemas::{Schema, SchemaError, Source};
use pleach_xml::Xml;

fn loader<'f>(files: &'f [(&str, &str)]) -> impl FnMut(&str, &str) -> io::Result<Source> + 'f {
    move |wanted, _from| {
        let (name, text) = files.iter().find(|it| it.0 == wanted).ok_or(io::ErrorKind::NotFound)?;
        Ok(Source::new(*name, (*text).into()))
    }
}

/// Parses the first of `files`.
fn parse(files: &[(&str, &str)]) -> Result<Schema, SchemaError> {
    Schema::parse(&Source::new(files[0].0, files[0].1.into()), &mut loader(files))
}

#[track_caller]
fn schema(text: &str) -> Schema {
    parse(&[("s.toml", text)]).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[track_caller]
fn xml(text: &str) -> Document<'_> {
    static XML: Xml = Xml::new();
    Document::read(&XML, text).unwrap()
}

fn causes(schema: &Schema, text: &str) -> Vec<String> {
    schema.check(&xml(text)).into_iter().map(|breach| breach.cause).collect()
}
