//! Reads the reports of shards, and makes one of them.

use std::collections::BTreeMap;
use std::path::Path;

use pleach_xml::decode_plain;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::{Report, Summary, VERSION};
use crate::problem::Problem;
use crate::shard::Shard;

/// What tells one sort of JSON value in a report from another.
#[derive(Deserialize)]
#[serde(expecting = "a report of a batch")]
struct Head {
    version: u32,
    r#type: Option<String>,
}

impl Report {
    /// Reads a report in JSON or JSON Lines. Messages call it `file`.
    pub fn read(file: &Path, bytes: &[u8]) -> Result<Self, Problem> {
        let text = decode_plain(bytes).map_err(|it| Problem::at(file, it.position(), &it))?.text;
        let hint = "give the JSON or JSON Lines report of each shard";
        let mut heads = serde_json::Deserializer::from_str(&text).into_iter::<Head>();
        let (mut files, mut start) = (Vec::new(), 0);
        while let Some(head) = heads.next() {
            let head = head.map_err(|error| Problem::json(file, 0, &error).with_hint(hint))?;
            Problem::check_version(file, head.version, VERSION)?;
            let (before, value) = text[..heads.byte_offset()].split_at(start);
            start = heads.byte_offset();
            match head.r#type.as_deref() {
                Some("file") => files.push(parse(file, before, value)?),
                None | Some("summary") => {
                    let mut report: Self = parse(file, before, value)?;
                    report.files.append(&mut files);
                    if report.files.len() != report.summary.files || heads.next().is_some() {
                        let cause =
                            "the files of this report are not those that its summary counts";
                        return Err(Problem::in_file(file, cause).with_hint(hint));
                    }
                    return Ok(report);
                }
                Some(_) => {}
            }
        }
        Err(Problem::in_file(file, "this report has no summary, so its run did not finish")
            .with_hint("run that shard again"))
    }

    /// The report that one run would have given, from those of all its shards and their files.
    pub fn combine<'f>(parts: impl IntoIterator<Item = (&'f Path, Self)>) -> Result<Self, Problem> {
        let mut parts = parts.into_iter();
        let (first, mut whole) = parts.next().ok_or_else(|| Problem::new("there is no report"))?;
        let Shard { index, count } = whole.shard.take().unwrap_or(Shard::WHOLE);
        let mut seen = BTreeMap::from([(index, first)]);
        for (file, part) in parts {
            let shard = part.shard.unwrap_or(Shard::WHOLE);
            if (shard.count, &part.collection) != (count, &whole.collection) {
                let cause = format!(
                    "this is not from the same split of the same files as {}",
                    first.display()
                );
                return Err(Problem::in_file(file, cause));
            }
            if let Some(other) = seen.insert(shard.index, file) {
                let cause = format!("shard {shard} is also in {}", other.display());
                return Err(Problem::in_file(file, cause));
            }
            whole.dry_run |= part.dry_run;
            whole.files.extend(part.files);
        }
        if let Some(index) = (1..=count).find(|index| !seen.contains_key(index)) {
            let cause = format!("the report of shard {index}/{count} is missing beside this one");
            return Err(Problem::in_file(first, cause).with_hint("give the report of each shard"));
        }
        whole.files.sort_by(|first, second| first.path.cmp(&second.path));
        whole.summary = Summary::default();
        whole.files.iter().for_each(|record| whole.summary.add(record));
        Ok(whole)
    }
}

fn parse<T: DeserializeOwned>(file: &Path, before: &str, value: &str) -> Result<T, Problem> {
    serde_json::from_str(value).map_err(|it| Problem::json(file, before.matches('\n').count(), &it))
}
