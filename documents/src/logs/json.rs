//! The JSON form of a log file.

use std::fmt::{self, Write};

use pleach_core::ops::{Fingerprint, Operation, Site, Step};
use pleach_xml::{Encoding, Position};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::{Content, LogFile, LogFileError};

const FORMAT: &str = "pleach-log";
const VERSION: u64 = 1;

/// One operation or step.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "op", rename_all = "lowercase", deny_unknown_fields)]
pub(super) enum Entry {
    Insert { at: usize, text: String },
    Delete { at: usize, text: String },
    Move { at: usize, from: usize, length: usize },
}

impl Entry {
    pub fn operation(&self) -> Operation<'_> {
        match *self {
            Self::Insert { at, ref text } => Operation::Insert { at, text },
            Self::Delete { at, ref text } => Operation::Delete { at, text },
            Self::Move { at, from, length } => {
                Operation::Move { at, from: from..from.saturating_add(length) }
            }
        }
    }

    pub fn step(&self) -> Step<'_> {
        let range = self.operation().taken();
        match *self {
            Self::Insert { at, ref text } => Step::Insert { at, text },
            Self::Delete { ref text, .. } => Step::Delete { range, text: Some(text) },
            Self::Move { at, .. } => Step::Move { at, from: range },
        }
    }
}

impl From<Operation<'_>> for Entry {
    fn from(operation: Operation<'_>) -> Self {
        let (at, taken) = (operation.at(), operation.taken());
        match operation {
            Operation::Insert { text, .. } => Self::Insert { at, text: text.to_owned() },
            Operation::Delete { text, .. } => Self::Delete { at, text: text.to_owned() },
            _ => Self::Move { at, from: taken.start, length: taken.len() },
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Insert { at, .. } => write!(formatter, "insert at byte {at}"),
            Self::Delete { at, .. } => write!(formatter, "delete at byte {at}"),
            Self::Move { at, from, .. } => write!(formatter, "move from byte {from} to byte {at}"),
        }
    }
}

/// One node's log.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Filed {
    pub path: Option<String>,
    pub operations: Vec<Entry>,
}

/// What every version of the format starts with.
#[derive(Deserialize)]
struct Header {
    format: Option<Value>,
    version: Option<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Fields {
    #[serde(rename = "format")]
    _format: Option<Value>,
    #[serde(rename = "version")]
    _version: Option<Value>,
    site: Option<Site>,
    base: Option<Text>,
    result: Option<Text>,
    nodes: Option<Vec<Filed>>,
    steps: Option<Vec<Entry>>,
    #[serde(default)]
    parts: Vec<Checked>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Text {
    length: usize,
    #[serde(deserialize_with = "hash")]
    hash: u64,
    #[serde(default, deserialize_with = "encoding")]
    encoding: Option<Encoding>,
    #[serde(default)]
    bom: bool,
}

fn hash<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
    let digits = String::deserialize(deserializer)?;
    u64::from_str_radix(&digits, 16)
        .map_err(|_| D::Error::custom("a hash is 16 hexadecimal digits"))
}

fn encoding<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Encoding>, D::Error> {
    let name = String::deserialize(deserializer)?;
    let unknown = || D::Error::custom(format_args!("the encoding {name:?} is not supported"));
    Encoding::for_label(&name).ok_or_else(unknown).map(Some)
}

#[derive(Deserialize)]
#[serde(try_from = "Fields")]
struct Checked(LogFile);

impl TryFrom<Fields> for Checked {
    type Error = &'static str;

    fn try_from(fields: Fields) -> Result<Self, Self::Error> {
        let encoding = |text: &Text| Some(text.encoding?.with_bom(text.bom));
        let fingerprint = |text: Text| Fingerprint { length: text.length, hash: text.hash };
        let (content, encodings) = match (fields.base, fields.result, fields.nodes, fields.steps) {
            (Some(base), Some(result), Some(nodes), None) => {
                let encodings = encoding(&base).zip(encoding(&result)).map(<[_; 2]>::from);
                (
                    Content::Nodes { base: fingerprint(base), result: fingerprint(result), nodes },
                    encodings,
                )
            }
            (None, None, None, Some(steps)) => (Content::Steps(steps), None),
            _ => return Err(r#"a log has either "base", "result" and "nodes", or "steps""#),
        };
        let parts = fields.parts.into_iter().map(|part| part.0).collect();
        Ok(Self(LogFile { content, encodings, site: fields.site, parts }))
    }
}

pub(super) fn parse(bytes: &[u8]) -> Result<LogFile, LogFileError> {
    let decoded = pleach_xml::decode_plain(bytes).map_err(|error| LogFileError::Syntax {
        position: error.position(),
        cause: error.to_string(),
    })?;
    let text = &*decoded.text;
    let header: Header = serde_json::from_str(text).map_err(|error| syntax_error(text, &error))?;
    if header.format.is_none_or(|format| format != FORMAT) {
        let cause = format!(r#"this is not a log: it lacks "format": "{FORMAT}""#);
        return Err(LogFileError::Syntax { position: Position::of(text, 0), cause });
    }
    match header.version {
        Some(version) if version == VERSION => {}
        other => {
            return Err(LogFileError::Version(other.map_or("none".into(), |it| it.to_string())));
        }
    }
    let Checked(file) = serde_json::from_str(text).map_err(|error| syntax_error(text, &error))?;
    Ok(file)
}

fn syntax_error(text: &str, error: &serde_json::Error) -> LogFileError {
    let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let mut offset =
        (lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1)).min(text.len());
    while !text.is_char_boundary(offset) {
        offset -= 1;
    }
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    let cause = match error.is_data() {
        true => cause.replace("struct Header", "a log"),
        false => format!("broken JSON: {cause}"),
    };
    LogFileError::Syntax { position: Position::of(text, offset), cause }
}

/// One operation on each line, so that a log reads and compares well.
pub(super) fn write(file: &LogFile) -> String {
    let header = [format!(r#""format": "{FORMAT}""#), format!(r#""version": {VERSION}"#)];
    block("{}", header.into_iter().chain(members(file, 1)), 0) + "\n"
}

fn members(file: &LogFile, depth: usize) -> Vec<String> {
    let entries = |entries: &[Entry], depth| block("[]", entries.iter().map(compact), depth);
    let mut members: Vec<String> =
        file.site.iter().map(|site| format!(r#""site": {}"#, site.0)).collect();
    match &file.content {
        Content::Steps(steps) => members.push(format!(r#""steps": {}"#, entries(steps, depth))),
        Content::Nodes { base, result, nodes } => {
            for (index, (name, Fingerprint { length, hash })) in
                [("base", base), ("result", result)].into_iter().enumerate()
            {
                let stored = file.encodings.map(|both| both[index]).map(|encoding| {
                    format!(r#", "encoding": "{}", "bom": {}"#, encoding.name(), encoding.has_bom())
                });
                let stored = stored.unwrap_or_default();
                members.push(format!(
                    r#""{name}": {{"length": {length}, "hash": "{hash:016x}"{stored}}}"#
                ));
            }
            let nodes = nodes.iter().map(|node| {
                let path = node.path.as_ref().map(|path| format!(r#""path": {}, "#, compact(path)));
                let operations = entries(&node.operations, depth + 1);
                format!(r#"{{{}"operations": {operations}}}"#, path.unwrap_or_default())
            });
            members.push(format!(r#""nodes": {}"#, block("[]", nodes, depth)));
        }
    }
    if !file.parts.is_empty() {
        let part = |part| block("{}", self::members(part, depth + 2).into_iter(), depth + 1);
        members.push(format!(r#""parts": {}"#, block("[]", file.parts.iter().map(part), depth)));
    }
    members
}

/// `items` between two `brackets`, each on a line of its own.
fn block(brackets: &str, items: impl Iterator<Item = String>, depth: usize) -> String {
    let (indent, (open, close)) = ("  ".repeat(depth), brackets.split_at(1));
    let mut block = open.to_owned();
    for (index, item) in items.enumerate() {
        // Writing to a string cannot fail.
        let _ = write!(block, "{}\n{indent}  {item}", if index == 0 { "" } else { "," });
    }
    if block.len() == 1 { block + close } else { format!("{block}\n{indent}{close}") }
}

fn compact(value: &impl Serialize) -> String {
    // Strings and numbers always have a JSON form.
    serde_json::to_string(value).unwrap_or_default()
}
