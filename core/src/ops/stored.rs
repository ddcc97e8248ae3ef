//! The compact form in which serde stores a log. It suits any serde format.

use std::borrow::Cow;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Fingerprint, OpLog, Operation};

/// The version of the stored forms of logs and transactions. Reading any other one fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Version;

impl Version {
    const NUMBER: u32 = 1;
}

impl Serialize for Version {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::NUMBER.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u32::deserialize(deserializer)? {
            Self::NUMBER => Ok(Self),
            other => Err(D::Error::custom(format_args!("unknown log version {other}"))),
        }
    }
}

/// The version, the length and hash of the base, those of the result, and the operations.
type Stored<'t> = (Version, (usize, u64), (usize, u64), Vec<Entry<'t>>);

/// An operation, led by its distance from the place of the one before.
#[derive(Serialize, Deserialize)]
enum Entry<'t> {
    #[serde(rename = "i")]
    Insert(usize, Cow<'t, str>),
    #[serde(rename = "d")]
    Delete(usize, Cow<'t, str>),
    #[serde(rename = "m")]
    Move(usize, usize, usize),
}

impl Serialize for OpLog {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut last = 0;
        let entries = self.operations().map(|operation| {
            let distance = operation.at() - std::mem::replace(&mut last, operation.at());
            match operation {
                Operation::Insert { text, .. } => Entry::Insert(distance, text.into()),
                Operation::Delete { text, .. } => Entry::Delete(distance, text.into()),
                Operation::Move { from, .. } => Entry::Move(distance, from.start, from.end),
            }
        });
        let pair = |text: Fingerprint| (text.length, text.hash);
        let stored: Stored<'_> = (Version, pair(self.base), pair(self.result), entries.collect());
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for OpLog {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (Version, base, result, entries) = Stored::deserialize(deserializer)?;
        let mut last = 0_usize;
        let mut after = |distance: &usize| {
            last = last.saturating_add(*distance);
            last
        };
        let operations = entries.iter().map(|entry| match entry {
            Entry::Insert(distance, text) => Operation::Insert { at: after(distance), text },
            Entry::Delete(distance, text) => Operation::Delete { at: after(distance), text },
            Entry::Move(distance, start, end) => {
                Operation::Move { at: after(distance), from: *start..*end }
            }
        });
        let text = |(length, hash)| Fingerprint { length, hash };
        Self::from_parts(text(base), text(result), &operations.collect::<Vec<_>>())
            .map_err(D::Error::custom)
    }
}
