//! Jobs as JSON.

use std::io::BufRead;
use std::path::Path;

use pleach_xml::decode_plain;
use serde::Deserialize;
use serde_json::Value;

use super::{Entry, Row, Rows, VERSION, is_blank};
use crate::name::Name;
use crate::problem::Problem;

const SHAPE: &str =
    r#"a job is {"base": …, "ours": …, "theirs": …, "output": …}, with null for an absent file"#;

// A version that is left out is more likely a slip than a deletion, so each must be there.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a job")]
struct Written {
    version: Option<u32>,
    #[serde(deserialize_with = "Option::deserialize")]
    base: Option<Name>,
    #[serde(deserialize_with = "Option::deserialize")]
    ours: Option<Name>,
    #[serde(deserialize_with = "Option::deserialize")]
    theirs: Option<Name>,
    #[serde(default)]
    more: Vec<Option<Name>>,
    output: Option<Name>,
    path: Option<Name>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Wrapped {
    version: Option<u32>,
    jobs: Vec<Value>,
}

/// Whether `line` begins JSON Lines in UTF-8, and not a value that spans lines.
pub(super) fn is_one_line(line: &[u8]) -> bool {
    let line = line.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(line).trim_ascii();
    let is_wrapped =
        || serde_json::from_slice::<Value>(line).is_ok_and(|it| it.get("jobs").is_some());
    line.starts_with(b"{") && line.ends_with(b"}") && !line.contains(&b'\r') && !is_wrapped()
}

/// One job a line. A bad line spoils no other.
pub(super) fn lines(name: &Path, stream: impl BufRead + Send + 'static) -> Rows {
    let name = name.to_owned();
    Box::new(stream.split(b'\n').enumerate().filter_map(move |(index, line)| {
        let line = match line {
            Ok(line) => line,
            Err(error) => return Some(Err(Problem::io(&name, "read", &error))),
        };
        let (text, warning) = match decode_plain(&line) {
            Ok(decoded) => (decoded.text, decoded.warning),
            Err(_) => (String::from_utf8_lossy(&line), None),
        };
        let place = format!("{}:{}", name.display(), index + 1);
        let written = (!is_blank(text.trim())).then(|| serde_json::from_str(&text))?;
        let written = written.map_err(|error| Problem::json(&name, index, &error).with_hint(SHAPE));
        let mut row = Row { entry: written.and_then(|it| entry(it, &place)), place };
        row.warn(warning.as_ref());
        Some(Ok(row))
    }))
}

/// Jobs one after another, in an array, or under `jobs`.
pub(super) fn values(name: &Path, text: &str) -> Result<Vec<Row>, Problem> {
    let mut jobs = Vec::new();
    for value in serde_json::Deserializer::from_str(text).into_iter() {
        match value.map_err(|error| Problem::json(name, 0, &error))? {
            Value::Array(listed) => jobs.extend(listed),
            wrapped if wrapped.get("jobs").is_some() => {
                let wrapped =
                    Wrapped::deserialize(wrapped).map_err(|it| Problem::in_file(name, it))?;
                Problem::check_version(name, wrapped.version.unwrap_or(VERSION), VERSION)?;
                jobs.extend(wrapped.jobs);
            }
            job => jobs.push(job),
        }
    }
    let row = |(index, job): (usize, Value)| {
        let place = format!("{}: job {}", name.display(), index + 1);
        let written = Written::deserialize(job)
            .map_err(|error| Problem::new(format_args!("{place}: {error}")).with_hint(SHAPE));
        Row { entry: written.and_then(|it| entry(it, &place)), place }
    };
    Ok(jobs.into_iter().enumerate().map(row).collect())
}

fn entry(written: Written, place: &str) -> Result<Entry, Problem> {
    let Written { version, base, ours, theirs, more, output, path } = written;
    Problem::check_version(Path::new(place), version.unwrap_or(VERSION), VERSION)?;
    Ok(Entry {
        inputs: [base, ours, theirs].into_iter().chain(more).collect(),
        output,
        path,
        warning: None,
    })
}
