//! Character sets, as XML means their names.
//!
//! `encoding_rs` follows the web, where "ISO-8859-1" and "US-ASCII" mean windows-1252 and some
//! encoders write a look-alike for a character that they lack. An XML parser allows neither.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, WINDOWS_874, WINDOWS_1252, WINDOWS_1254};

type Codec = &'static encoding_rs::Encoding;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Charset {
    Utf8,
    Utf16Le,
    Utf16Be,
    Ascii,
    /// An ISO 8859 part that is this Windows code page but for controls at 0x80 to 0x9F.
    Iso(Codec),
    Legacy(Codec),
}

/// Bytes that are no text in a character set.
pub(super) struct Malformed {
    pub text_before: String,
    pub byte: u8,
}

impl Charset {
    pub fn for_label(label: &str) -> Option<Self> {
        let label = label.to_ascii_lowercase();
        let spelling = match label.as_str() {
            "us-ascii" | "ascii" | "ansi_x3.4-1968" | "iso646-us" => return Some(Self::Ascii),
            "utf16" | "iso-10646-ucs-2" => "utf-16",
            "latin-1" | "latin_1" => "latin1",
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            "cp874" => "windows-874",
            "macroman" | "mac-roman" => "macintosh",
            other => other,
        };
        let codec = encoding_rs::Encoding::for_label_no_replacement(spelling.as_bytes())?;
        let is_code_page = ["1252", "1254", "874"].iter().any(|page| spelling.ends_with(page));
        Some(match codec.name() {
            "UTF-8" => Self::Utf8,
            "UTF-16LE" => Self::Utf16Le,
            "UTF-16BE" => Self::Utf16Be,
            "x-user-defined" => return None,
            _ if !is_code_page && [WINDOWS_1252, WINDOWS_1254, WINDOWS_874].contains(&codec) => {
                Self::Iso(codec)
            }
            _ => Self::Legacy(codec),
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16Le => "UTF-16LE",
            Self::Utf16Be => "UTF-16BE",
            Self::Ascii => "US-ASCII",
            Self::Iso(codec) if codec == WINDOWS_1252 => "ISO-8859-1",
            Self::Iso(codec) if codec == WINDOWS_1254 => "ISO-8859-9",
            Self::Iso(_) => "ISO-8859-11",
            Self::Legacy(codec) => codec.name(),
        }
    }

    /// Whether even ASCII takes two bytes a character.
    pub fn is_wide(self) -> bool {
        matches!(self, Self::Utf16Le | Self::Utf16Be)
    }

    pub fn is_unicode(self) -> bool {
        self == Self::Utf8 || self.is_wide()
    }

    pub fn bom(self) -> &'static [u8] {
        match self {
            Self::Utf8 => b"\xEF\xBB\xBF",
            Self::Utf16Le => b"\xFF\xFE",
            Self::Utf16Be => b"\xFE\xFF",
            _ => b"",
        }
    }

    pub fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>, Malformed> {
        match self {
            Self::Utf8 => decode_with(encoding_rs::UTF_8, bytes),
            Self::Utf16Le => decode_with(encoding_rs::UTF_16LE, bytes),
            Self::Utf16Be => decode_with(encoding_rs::UTF_16BE, bytes),
            Self::Legacy(codec) => decode_with(codec, bytes),
            Self::Iso(codec) if codec == WINDOWS_1252 => Ok(encoding_rs::mem::decode_latin1(bytes)),
            Self::Ascii if bytes.is_ascii() => decode_with(encoding_rs::UTF_8, bytes),
            Self::Ascii | Self::Iso(_) => {
                let table = self.table();
                let mut text = String::with_capacity(bytes.len());
                for &byte in bytes {
                    match table[usize::from(byte)] {
                        Some(character) => text.push(character),
                        None => return Err(Malformed { text_before: text, byte }),
                    }
                }
                Ok(Cow::Owned(text))
            }
        }
    }

    /// The bytes that decode to `text`; `None` if it has a character that this set lacks.
    pub fn encode(self, text: &str) -> Option<Cow<'_, [u8]>> {
        match self {
            Self::Utf8 => Some(Cow::Borrowed(text.as_bytes())),
            Self::Utf16Le => Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            Self::Utf16Be => Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            Self::Ascii => text.is_ascii().then_some(Cow::Borrowed(text.as_bytes())),
            Self::Iso(_) => {
                let table = self.table();
                let byte = |character: char| match u8::try_from(character) {
                    Ok(byte) if table[usize::from(byte)] == Some(character) => Some(byte),
                    _ => (0xA0..=0xFF).find(|&byte| table[usize::from(byte)] == Some(character)),
                };
                text.chars().map(byte).collect()
            }
            Self::Legacy(codec) => {
                let (bytes, _, _) = codec.encode(text);
                let again = codec.decode_without_bom_handling_and_without_replacement(&bytes);
                (again? == text).then_some(bytes)
            }
        }
    }

    /// The character of each byte, for ASCII and the ISO sets.
    fn table(self) -> [Option<char>; 256] {
        std::array::from_fn(|index| match (self, index as u8) {
            (_, byte @ ..0x80) | (Self::Iso(_), byte @ ..0xA0) => Some(char::from(byte)),
            (Self::Iso(codec), byte) => {
                codec.decode_without_bom_handling_and_without_replacement(&[byte])?.chars().next()
            }
            _ => None,
        })
    }
}

fn decode_with(codec: Codec, bytes: &[u8]) -> Result<Cow<'_, str>, Malformed> {
    codec.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
        let mut decoder = codec.new_decoder_without_bom_handling();
        let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
        let mut text_before = String::with_capacity(room.unwrap_or_default());
        let at = match decoder.decode_to_string_without_replacement(bytes, &mut text_before, true) {
            (DecoderResult::Malformed(bad, after), read) => {
                read.saturating_sub(usize::from(bad + after))
            }
            (_, read) => read,
        };
        Malformed { text_before, byte: bytes.get(at).copied().unwrap_or_default() }
    })
}
