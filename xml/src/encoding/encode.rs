//! Writes text in a file's encoding.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Write;

use super::Encoding;
use super::context::{Context, Contexts};
use crate::position::Position;

/// A character that an encoding lacks, at a place where no character reference can stand for it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{encoding} cannot hold '{character}' (U+{:04X}){}", u32::from(*character), place.excuse())]
pub struct EncodeError {
    position: Position,
    character: char,
    encoding: &'static str,
    place: Context,
}

impl EncodeError {
    /// Where the character is in the text.
    pub fn position(&self) -> Position {
        self.position
    }

    /// What the user can do about it.
    pub fn hint(&self) -> &'static str {
        "save every version as UTF-8, or take the character out"
    }
}

/// The bytes of the XML `text` in `encoding`. They borrow it for UTF-8 with no byte order mark.
///
/// A character that the encoding lacks becomes a character reference where XML allows one. The
/// text may hold conflict markers.
pub fn encode(text: &str, encoding: Encoding) -> Result<Cow<'_, [u8]>, EncodeError> {
    let mut contexts = Contexts::new(text);
    encode_with(text, encoding, |offset| contexts.at(offset))
}

/// Like [`encode`], for text that has no way to escape a character.
pub fn encode_plain(text: &str, encoding: Encoding) -> Result<Cow<'_, [u8]>, EncodeError> {
    encode_with(text, encoding, |_| Context::Plain)
}

fn encode_with(
    text: &str,
    encoding: Encoding,
    mut context_at: impl FnMut(usize) -> Context,
) -> Result<Cow<'_, [u8]>, EncodeError> {
    let charset = encoding.charset;
    if let Some(bytes) = charset.encode(text) {
        return Ok(if encoding.bom { [charset.bom(), &bytes].concat().into() } else { bytes });
    }
    let refusal = |offset, character, place| {
        let position = Position::of(text, offset);
        EncodeError { position, character, encoding: charset.name(), place }
    };
    let mut is_held = HashMap::new();
    let mut escaped = String::with_capacity(text.len());
    for (offset, character) in text.char_indices() {
        let probe = || charset.encode(character.encode_utf8(&mut [0; 4])).is_some();
        if matches!(character, ' '..='~') || *is_held.entry(character).or_insert_with(probe) {
            escaped.push(character);
            continue;
        }
        match context_at(offset) {
            Context::Content | Context::Value => {
                let _ = write!(escaped, "&#x{:X};", u32::from(character));
            }
            place => return Err(refusal(offset, character, place)),
        }
    }
    let bytes = charset.encode(&escaped).map(Cow::into_owned);
    bytes.map(Cow::Owned).ok_or_else(|| refusal(0, char::REPLACEMENT_CHARACTER, Context::Plain))
}
