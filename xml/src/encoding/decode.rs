//! Finds a file's encoding and decodes it.

use std::borrow::Cow;

use super::Encoding;
use super::charset::{Charset, Malformed};
use crate::chars::is_encoding_name;
use crate::position::Position;
use crate::problem::Fault;

/// A file's text, and what it takes to write it back byte for byte.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded<'b> {
    /// The text, without its byte order mark. It borrows the bytes if they are UTF-8.
    pub text: Cow<'b, str>,
    /// The encoding that the bytes are in, whatever they declare.
    pub encoding: Encoding,
    /// What the reader had to overlook.
    pub warning: Option<DecodeWarning>,
}

/// A flaw in how a file is saved that does not keep it from being read. It concerns the file as a whole.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeWarning {
    /// The byte order mark or the bytes rule out the declared encoding.
    #[error("the declaration says encoding \"{declared}\", but the file is {actual}")]
    Contradiction {
        /// The name in the declaration.
        declared: String,
        /// The encoding that the file was read in.
        actual: Encoding,
    },
    /// Plain text that is not Unicode.
    #[error("the text is neither UTF-8 nor UTF-16, so it is read as {0}")]
    Guessed(Encoding),
    /// XML wants its declaration at the very start. [`Xml::check`](crate::Xml::check) reports this
    /// too.
    #[error("{}", Fault::SpaceBeforeDeclaration)]
    SpaceBeforeDeclaration,
}

impl DecodeWarning {
    /// What the user can do about it.
    pub fn hint(&self) -> &'static str {
        match self {
            Self::Contradiction { .. } => {
                "correct the declaration, or save the file in the declared encoding"
            }
            Self::Guessed(_) => "save the file as UTF-8",
            Self::SpaceBeforeDeclaration => {
                Fault::SpaceBeforeDeclaration.hint().unwrap_or_default()
            }
        }
    }
}

/// Why bytes cannot be read as text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// An encoding that Pleach does not know.
    #[error("the encoding \"{0}\" is not supported")]
    Unsupported(String),
    /// Bytes that are no character.
    #[error("the byte 0x{byte:02X} is not valid {encoding} here")]
    #[non_exhaustive]
    Malformed {
        /// Where the text stops making sense.
        position: Position,
        /// The first byte at fault.
        byte: u8,
        /// The encoding's name.
        encoding: &'static str,
    },
    /// A character in a second byte form, which writing would replace with the usual one.
    #[error("this character has a rare {encoding} byte form that cannot be written back as it is")]
    #[non_exhaustive]
    Lossy {
        /// The character.
        position: Position,
        /// The encoding's name.
        encoding: &'static str,
    },
}

impl DecodeError {
    /// Where in the file it is.
    pub fn position(&self) -> Position {
        match self {
            Self::Unsupported(_) => Position::START,
            Self::Malformed { position, .. } | Self::Lossy { position, .. } => *position,
        }
    }

    /// What the user can do about it.
    pub fn hint(&self) -> &'static str {
        match self {
            Self::Malformed { .. } => {
                "save the file as UTF-8, or name its real encoding in the XML declaration, as in \
                 <?xml version=\"1.0\" encoding=\"windows-1252\"?>"
            }
            Self::Unsupported(_) | Self::Lossy { .. } => "convert the file to UTF-8",
        }
    }
}

/// Decodes an XML file by its byte order mark, its first bytes and its declaration, in that order.
///
/// [`encode`](crate::encode) gives the same bytes back; a file for which it would not is refused.
pub fn decode(bytes: &[u8]) -> Result<Decoded<'_>, DecodeError> {
    let mut decoded = decode_xml(bytes)?;
    let text = decoded.text.as_bytes();
    if text.first().is_some_and(u8::is_ascii_whitespace) && declaration(text).is_some() {
        decoded.warning.get_or_insert(DecodeWarning::SpaceBeforeDeclaration);
    }
    Ok(decoded)
}

fn decode_xml(bytes: &[u8]) -> Result<Decoded<'_>, DecodeError> {
    if let Some(encoding) = evident_encoding(bytes)? {
        return decode_as(bytes, encoding).map(with_contradiction);
    }
    let Some(label) = declared_label(bytes) else { return decode_as(bytes, Encoding::UTF_8) };
    let charset =
        Charset::for_label(label).ok_or_else(|| DecodeError::Unsupported(label.to_owned()))?;
    // Legacy text beyond ASCII is as good as never valid UTF-8 by chance.
    if charset.is_unicode() || !bytes.is_ascii() {
        match decode_as(bytes, Encoding::UTF_8) {
            Err(_) if !charset.is_unicode() => {}
            result => return result.map(with_contradiction),
        }
    }
    decode_as(bytes, Encoding { charset, bom: false })
}

/// Decodes a file that declares no encoding: as UTF-8 or UTF-16 if it is, or else as
/// windows-1252, which keeps every byte, with a warning.
pub fn decode_plain(bytes: &[u8]) -> Result<Decoded<'_>, DecodeError> {
    if let Some(encoding) = evident_encoding(bytes)? {
        return decode_as(bytes, encoding);
    }
    match decode_as(bytes, Encoding::UTF_8) {
        Err(_) if !bytes.contains(&0) => {
            let guess =
                Encoding { charset: Charset::Legacy(encoding_rs::WINDOWS_1252), bom: false };
            Ok(Decoded { warning: Some(DecodeWarning::Guessed(guess)), ..decode_as(bytes, guess)? })
        }
        result => result,
    }
}

/// The encoding that a byte order mark, or a leading ASCII character in two bytes, gives away.
fn evident_encoding(bytes: &[u8]) -> Result<Option<Encoding>, DecodeError> {
    let unsupported = |name: &str| Err(DecodeError::Unsupported(name.to_owned()));
    let (charset, bom) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return unsupported("UTF-32"),
        [b'<', 0, 0, 0, ..] | [0, 0, 0, b'<', ..] => return unsupported("UTF-32"),
        [0x4C, 0x6F, 0xA7, 0x94, ..] => return unsupported("EBCDIC"),
        [0xEF, 0xBB, 0xBF, ..] => (Charset::Utf8, true),
        [0xFF, 0xFE, ..] => (Charset::Utf16Le, true),
        [0xFE, 0xFF, ..] => (Charset::Utf16Be, true),
        [1..0x80, 0, ..] => (Charset::Utf16Le, false),
        [0, 1..0x80, ..] => (Charset::Utf16Be, false),
        _ => return Ok(None),
    };
    Ok(Some(Encoding { charset, bom }))
}

fn decode_as(bytes: &[u8], encoding: Encoding) -> Result<Decoded<'_>, DecodeError> {
    let charset = encoding.charset;
    let body = if encoding.bom { &bytes[charset.bom().len()..] } else { bytes };
    let text = charset.decode(body).map_err(|Malformed { text_before, byte }| {
        let position = Position::of(&text_before, text_before.len());
        DecodeError::Malformed { position, byte, encoding: charset.name() }
    })?;
    if let Charset::Legacy(codec) = charset
        && !codec.is_single_byte()
        && let (again, _, _) = codec.encode(&text)
        && *again != *body
    {
        let same = std::iter::zip(&*again, body).take_while(|(new, old)| new == old).count();
        let before = charset.decode(&body[..same]).unwrap_or_else(|cut| cut.text_before.into());
        let position = Position::of(&before, before.len());
        return Err(DecodeError::Lossy { position, encoding: charset.name() });
    }
    Ok(Decoded { text, encoding, warning: None })
}

fn with_contradiction(mut decoded: Decoded<'_>) -> Decoded<'_> {
    let actual = decoded.encoding;
    if let Some(label) = declared_label(decoded.text.as_bytes()) {
        let names_byte_order = label.to_ascii_lowercase().ends_with("le")
            || label.to_ascii_lowercase().ends_with("be");
        let agrees = Charset::for_label(label).is_some_and(|declared| {
            declared == actual.charset
                || declared.is_wide() && actual.charset.is_wide() && !names_byte_order
        });
        let declared = label.to_owned();
        decoded.warning = (!agrees).then_some(DecodeWarning::Contradiction { declared, actual });
    }
    decoded
}

/// The settings in the XML declaration. It is lenient: syntax is the reader's to judge.
fn declaration(bytes: &[u8]) -> Option<&[u8]> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    rest.first().filter(|byte| byte.is_ascii_whitespace())?;
    Some(&rest[..memchr::memchr(b'>', rest)?])
}

/// The encoding name in the XML declaration, unless it is no name at all.
pub(super) fn declared_label(bytes: &[u8]) -> Option<&str> {
    let declaration = declaration(bytes)?;
    let after_name = &declaration[memchr::memmem::find(declaration, b"encoding")? + 8..];
    let (quote, value) =
        after_name.trim_ascii_start().strip_prefix(b"=")?.trim_ascii_start().split_first()?;
    let label = &value[..memchr::memchr(*quote, value).filter(|_| b"\"'".contains(quote))?];
    str::from_utf8(label).ok().filter(|label| is_encoding_name(label))
}
