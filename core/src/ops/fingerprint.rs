//! How a log knows its texts.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::LogError;

/// The length and the hash of a text. It tells mistakes apart, not forgeries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Fingerprint {
    /// The length in bytes of UTF-8.
    pub length: usize,
    /// The 64-bit XXH3 hash of those bytes.
    pub hash: u64,
}

impl Fingerprint {
    /// The fingerprint of `text`.
    pub fn of(text: &str) -> Self {
        Self::of_bytes(text.as_bytes())
    }

    pub(super) fn of_bytes(bytes: &[u8]) -> Self {
        Self { length: bytes.len(), hash: xxhash_rust::xxh3::xxh3_64(bytes) }
    }

    pub(super) fn expect(self, found: Self) -> Result<(), LogError> {
        if self == found { Ok(()) } else { Err(LogError::OtherBase { expected: self, found }) }
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} bytes with hash {:016x}", self.length, self.hash)
    }
}
