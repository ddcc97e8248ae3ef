//! Decisions files, which settle conflicts by their ids.

use std::collections::HashMap;
use std::fmt;

use pleach_core::{Choice, ConflictId, Side};
use pleach_xml::Position;
use serde::Deserialize;
use serde::de::{self, Deserializer, IgnoredAny, MapAccess, Visitor};

use crate::resolution::{Refusal, Resolution};

/// The only version of the format.
const VERSION: u32 = 1;

/// What a decisions file says.
///
/// ```json
/// { "version": 1, "decisions": { "1f0c9a27be43": "theirs", "77d2a0c4e915": { "text": "8080" } } }
/// ```
#[derive(Clone, Debug)]
pub struct Decisions {
    text: String,
    /// In the order of the file.
    entries: Vec<(String, Decision)>,
}

/// Why a decisions file cannot be read or followed.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{position}: {cause}")]
#[non_exhaustive]
pub struct DecisionsError {
    /// Where in the file.
    pub position: Position,
    /// What is wrong.
    pub cause: String,
    /// What the user can do about it.
    pub hint: &'static str,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Decision {
    Ours,
    Theirs,
    Base,
    #[serde(alias = "both")]
    Union,
    Side(usize),
    Text(String),
    Texts(Vec<String>),
}

#[derive(Deserialize)]
struct Header {
    version: u32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: IgnoredAny,
    #[serde(deserialize_with = "entries")]
    decisions: Vec<(String, Decision)>,
}

const FORM_HINT: &str =
    r#"the form is {"version": 1, "decisions": {"ID": "ours", "ID": {"text": "…"}}}"#;
const IDS_HINT: &str = "--report lists the conflicts; their ids change when the base does";

impl Decisions {
    /// Reads a decisions file, in UTF-8 or UTF-16.
    pub fn read(bytes: &[u8]) -> Result<Self, DecisionsError> {
        let undecodable =
            |position, cause| DecisionsError { position, cause, hint: "save the file as UTF-8" };
        let decoded = pleach_xml::decode_plain(bytes)
            .map_err(|error| undecodable(error.position(), error.to_string()))?;
        if decoded.warning.is_some() {
            let valid = str::from_utf8(bytes).map_or_else(|it| it.valid_up_to(), str::len);
            let position = Position::of(&String::from_utf8_lossy(&bytes[..valid]), valid);
            return Err(undecodable(position, "the bytes here are not UTF-8".to_owned()));
        }
        let mut decisions = Self { text: decoded.text.into_owned(), entries: Vec::new() };
        let Header { version } = decisions.parse()?;
        if version != VERSION {
            let cause =
                format!("version {version} is unknown; this Pleach reads version {VERSION}");
            return Err(decisions.error_at("version", cause, FORM_HINT));
        }
        decisions.entries = decisions.parse::<File>()?.decisions;
        Ok(decisions)
    }

    /// Makes every decision, or none. A decision overrules a policy.
    pub fn apply(&self, resolution: &mut Resolution<'_>) -> Result<(), DecisionsError> {
        let ids = resolution.cases().iter().map(|case| case.id);
        let cases: HashMap<Option<ConflictId>, usize> = ids.zip(0..).collect();
        let mut choices = Vec::new();
        for (id, decision) in &self.entries {
            let Some(&case) = id.parse().ok().and_then(|id| cases.get(&Some(id))) else {
                return Err(self.error_at(
                    id,
                    format!("this merge has no conflict {id}"),
                    IDS_HINT,
                ));
            };
            let choice = match decision {
                Decision::Ours => Choice::Side(Side::OURS),
                Decision::Theirs => Choice::Side(Side::THEIRS),
                Decision::Base => Choice::Base,
                Decision::Union => Choice::Union,
                Decision::Side(side) => Choice::Side(Side(*side)),
                Decision::Text(text) => resolution.typed(case, &[text]),
                Decision::Texts(texts) => resolution.typed(case, texts),
            };
            choices.push((case, choice));
        }
        let Err(mut refusal) = resolution.choose_together(choices.clone()) else { return Ok(()) };
        // Halving finds a decision that those before it cannot be joined by.
        let (mut accepted, mut refused) = (0, choices.len());
        while accepted + 1 < refused {
            let middle = accepted.midpoint(refused);
            match resolution.clone().choose_together(choices[..middle].to_vec()) {
                Ok(()) => accepted = middle,
                Err(earlier) => (refused, refusal) = (middle, earlier),
            }
        }
        let (id, case) = (&self.entries[accepted].0, &resolution.cases()[choices[accepted].0]);
        let (cause, hint) = match (&refusal, &choices[accepted].1) {
            (Refusal::NoSuchVersion, Choice::Texts(_)) => (
                format!("the number of texts must be {}", case.places()),
                "give `texts`, with one text for each place",
            ),
            _ => (refusal.to_string(), "decide it another way, or leave it out"),
        };
        Err(self.error_at(id, format!("conflict {id} at {}: {cause}", case.path), hint))
    }

    fn parse<'t, T: Deserialize<'t>>(&'t self) -> Result<T, DecisionsError> {
        serde_json::from_str(&self.text).map_err(|error| {
            let lines = self.text.split_inclusive('\n').take(error.line().saturating_sub(1));
            let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |it| it.0).to_owned();
            DecisionsError { position: Position::of(&self.text, offset), cause, hint: FORM_HINT }
        })
    }

    fn error_at(&self, key: &str, cause: String, hint: &'static str) -> DecisionsError {
        let offset = self.text.find(&format!("\"{key}\"")).unwrap_or(0);
        DecisionsError { position: Position::of(&self.text, offset), cause, hint }
    }
}

/// A map's entries in order. A repeated key is an error, where a map would keep the last.
fn entries<'de, D: Deserializer<'de>>(map: D) -> Result<Vec<(String, Decision)>, D::Error> {
    struct Entries;

    impl<'de> Visitor<'de> for Entries {
        type Value = Vec<(String, Decision)>;

        fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
            formatter.write_str("an object with a decision for each conflict id")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            let (mut entries, mut seen) = (Vec::new(), std::collections::HashSet::new());
            while let Some(id) = map.next_key::<String>()? {
                if !seen.insert(id.to_ascii_lowercase()) {
                    return Err(de::Error::custom(format_args!("conflict {id} is decided twice")));
                }
                entries.push((id, map.next_value()?));
            }
            Ok(entries)
        }
    }

    map.deserialize_map(Entries)
}
