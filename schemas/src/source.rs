//! Decodes a TOML file, and names places in it.

use std::borrow::Cow;
use std::sync::Arc;
use std::{fmt, io};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::error::{SchemaError, UnknownName};
use crate::file::At;

/// The only version of the schema and configuration formats.
const VERSION: i64 = 1;

/// The bytes of a file, in UTF-8 or UTF-16, with the name that errors call it by.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    bytes: Vec<u8>,
}

/// Reads the file that a schema or a configuration names. Its arguments are the name as written,
/// and the name of the [`Source`] that it is written in.
pub type Loader<'l> = dyn FnMut(&str, &str) -> io::Result<Source> + 'l;

impl Source {
    /// The file `name`, which holds `bytes`.
    pub fn new(name: impl Into<String>, bytes: Vec<u8>) -> Self {
        Self { name: name.into(), bytes }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its text, with no byte-order mark and with LF line ends.
    pub fn text(&self) -> Result<String, SchemaError> {
        let (encoding, skip) = Encoding::for_bom(&self.bytes).unwrap_or(match self.bytes[..] {
            [1..=255, 0, ..] => (UTF_16LE, 0),
            [0, 1..=255, ..] => (UTF_16BE, 0),
            _ => (UTF_8, 0),
        });
        let bytes = &self.bytes[skip..];
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
        let mut text = String::with_capacity(room.unwrap_or_default());
        let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        if result == DecoderResult::InputEmpty {
            return Ok(text);
        }
        let end = text.len();
        let cause = format!("the bytes here are not {}", encoding.name());
        Err(SchemaError::new(Toml::new(self.name.clone(), text.into()).place(end), cause)
            .with_hint("save the file as UTF-8".to_owned()))
    }

    pub(crate) fn decode(&self) -> Result<Toml, SchemaError> {
        Ok(Toml::new(self.name.clone(), self.text()?.into()))
    }
}

/// A decoded file.
#[derive(Clone)]
pub(crate) struct Toml(Arc<(String, Cow<'static, str>)>);

impl Toml {
    pub fn new(name: String, text: Cow<'static, str>) -> Self {
        Self(Arc::new((name, text)))
    }

    pub fn name(&self) -> &str {
        &self.0.0
    }

    pub fn text(&self) -> &str {
        &self.0.1
    }

    pub fn place(&self, offset: usize) -> Place {
        Place { file: self.clone(), offset }
    }

    pub fn place_of<T>(&self, value: &At<T>) -> Place {
        self.place(value.span().start)
    }

    /// The place of the byte `offset` of a string, or of the string if it is written with escapes.
    pub fn place_in(&self, string: &At<String>, offset: usize) -> Place {
        let written = self.text().get(string.span()).unwrap_or_default();
        let inside = written.find(string.as_str()).map_or(0, |start| start + offset);
        self.place(string.span().start + inside)
    }

    pub fn error<T>(&self, value: &At<T>, cause: impl Into<String>) -> SchemaError {
        SchemaError::new(self.place_of(value), cause)
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, SchemaError> {
        #[derive(Deserialize)]
        struct Versioned {
            version: Option<At<i64>>,
        }
        toml::from_str(self.text()).or_else(|error| {
            // A later version has keys that this one lacks; the version is then the real cause.
            if let Ok(Versioned { version }) = toml::from_str(self.text()) {
                self.check_version(version.as_ref())?;
            }
            Err(self.explain(&error))
        })
    }

    pub fn check_version(&self, version: Option<&At<i64>>) -> Result<(), SchemaError> {
        match version {
            Some(version) if **version != VERSION => Err(self
                .error(version, format!("version {} of the format is not known", **version))
                .with_hint(format!("this release of Pleach reads version {VERSION}"))),
            _ => Ok(()),
        }
    }

    fn explain(&self, error: &toml::de::Error) -> SchemaError {
        let place = self.place(error.span().map_or(0, |span| span.start));
        let message = error.message();
        // Serde quotes the unknown name first, then all the known ones.
        let mut quoted = message.split('`').skip(1).step_by(2);
        let mut unknown = |sort| UnknownName::new(sort, quoted.next().unwrap_or(""), &mut quoted);
        if message.starts_with("unknown field") {
            SchemaError::unknown(place, unknown("key"))
        } else if message.starts_with("unknown variant") {
            SchemaError::unknown(place, unknown("value"))
        } else {
            SchemaError::new(place, message.replacen("missing field", "missing key", 1))
        }
    }
}

/// A place in a schema or a configuration file. It displays as `FILE:LINE:COLUMN`.
#[derive(Clone)]
pub struct Place {
    file: Toml,
    offset: usize,
}

impl Place {
    /// The name of the file.
    pub fn file(&self) -> &str {
        self.file.name()
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.text_before().matches('\n').count() + 1
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.text_before().chars().rev().take_while(|&it| it != '\n').count() + 1
    }

    fn text_before(&self) -> &str {
        self.file.text().get(..self.offset).unwrap_or_default()
    }
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file(), self.line(), self.column())
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl fmt::Debug for Toml {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
