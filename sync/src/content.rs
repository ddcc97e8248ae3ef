//! A file's bytes as they are sent and stored: whole, or as a log of an earlier state.

use std::borrow::Cow;

use pleach_core::ops::OpLog;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::names::Digest;

/// SQLite holds no larger value.
pub(crate) const LARGEST_FILE: usize = 990_000_000;

/// How bytes spell the text that logs apply to.
///
/// This is part of the stored format, so it goes by the bytes alone and never by a declaration or a
/// guess: what is not Unicode counts as one character a byte. Every file comes back as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Coding {
    Utf8,
    MarkedUtf8,
    MarkedUtf16Le,
    MarkedUtf16Be,
    Bytes,
}

impl Coding {
    pub fn split(bytes: &[u8]) -> (Self, Cow<'_, str>) {
        let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
            let (pairs, []) = rest.as_chunks() else { return None };
            let units = pairs.iter().copied().map(unit);
            char::decode_utf16(units).collect::<Result<String, _>>().ok().map(Cow::Owned)
        };
        let narrow = |rest| std::str::from_utf8(rest).ok().map(Cow::Borrowed);
        let (coding, text) = match bytes {
            [0xef, 0xbb, 0xbf, rest @ ..] => (Self::MarkedUtf8, narrow(rest)),
            [0xff, 0xfe, rest @ ..] => (Self::MarkedUtf16Le, wide(rest, u16::from_le_bytes)),
            [0xfe, 0xff, rest @ ..] => (Self::MarkedUtf16Be, wide(rest, u16::from_be_bytes)),
            _ => (Self::Utf8, narrow(bytes)),
        };
        match text {
            Some(text) => (coding, text),
            None => (Self::Bytes, bytes.iter().copied().map(char::from).collect()),
        }
    }

    pub fn join(self, text: String) -> Vec<u8> {
        let units = || std::iter::once(0xfeff).chain(text.encode_utf16());
        match self {
            Self::Utf8 => text.into_bytes(),
            Self::MarkedUtf8 => ["\u{feff}", &text].concat().into_bytes(),
            Self::MarkedUtf16Le => units().flat_map(u16::to_le_bytes).collect(),
            Self::MarkedUtf16Be => units().flat_map(u16::to_be_bytes).collect(),
            Self::Bytes => text.chars().map(|it| it as u8).collect(),
        }
    }
}

/// What turns one state of a document into another.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Delta {
    pub log: OpLog,
    /// That of the result.
    pub coding: Coding,
    /// Whether an editor recorded the log, so that it knows better than a diff would.
    pub is_recorded: bool,
}

impl Delta {
    pub fn apply(&self, base: &[u8]) -> Result<Vec<u8>> {
        Ok(self.coding.join(self.log.apply(&Coding::split(base).1).map_err(Error::damaged)?))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Content {
    Whole(#[serde(with = "serde_bytes")] Vec<u8>),
    /// From the state with this digest.
    Delta(Digest, Delta),
}

impl Content {
    /// The bytes, checked against `digest`. `base` looks up what a delta starts from.
    pub fn into_bytes(
        self,
        digest: Digest,
        base: impl FnOnce(Digest) -> Result<Vec<u8>>,
    ) -> Result<Vec<u8>> {
        let bytes = match self {
            Self::Whole(bytes) => bytes,
            Self::Delta(from, delta) => delta.apply(&base(from)?)?,
        };
        verified(bytes, digest)
    }

    /// Roughly how many bytes it takes to send.
    pub fn weight(&self) -> usize {
        match self {
            Self::Whole(bytes) => bytes.len(),
            Self::Delta(_, delta) => encode(delta).len(),
        }
    }
}

pub(crate) fn verified(bytes: Vec<u8>, digest: Digest) -> Result<Vec<u8>> {
    if Digest::of(&bytes) == digest {
        Ok(bytes)
    } else {
        Err(Error::damaged("a file does not match its checksum"))
    }
}

pub(crate) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("every stored sequence knows its length")
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    match postcard::take_from_bytes(bytes) {
        Ok((value, [])) => Ok(value),
        _ => Err(Error::damaged("a record cannot be read")),
    }
}
