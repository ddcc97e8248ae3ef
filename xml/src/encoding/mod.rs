//! Bytes to text and back, without loss.

mod charset;
mod context;
mod decode;
mod encode;

use std::fmt;

use charset::Charset;
pub use decode::{DecodeError, DecodeWarning, Decoded, decode, decode_plain};
pub use encode::{EncodeError, encode, encode_plain};

/// How a text is stored: its character set, and whether a byte order mark leads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Encoding {
    charset: Charset,
    bom: bool,
}

impl Encoding {
    /// UTF-8 with no byte order mark.
    pub const UTF_8: Self = Self { charset: Charset::Utf8, bom: false };

    /// The encoding that an XML declaration calls `label`. UTF-16 gets a byte order mark.
    pub fn for_label(label: &str) -> Option<Self> {
        let charset = Charset::for_label(label)?;
        Some(Self { charset, bom: charset.is_wide() })
    }

    /// The character set's usual name, such as `UTF-16LE`.
    pub fn name(self) -> &'static str {
        self.charset.name()
    }

    /// Whether a byte order mark leads the text.
    pub fn has_bom(self) -> bool {
        self.bom
    }

    /// The same character set with a byte order mark, if it has one, or without.
    #[must_use]
    pub fn with_bom(self, bom: bool) -> Self {
        Self { bom: bom && self.charset.is_unicode(), ..self }
    }

    /// The encoding for `merged`, a merge of `sides` over `base`: that of the first side that
    /// changed it, among the versions whose declaration names the same encoding as the result's.
    pub fn merge<'d>(
        base: &'d Decoded<'d>,
        sides: impl IntoIterator<Item = &'d Decoded<'d>>,
        merged: &str,
    ) -> Self {
        let declared = |text: &str| decode::declared_label(text.as_bytes()).map(Charset::for_label);
        let sides: Vec<_> = sides.into_iter().collect();
        // An empty base has no encoding of its own to differ from.
        let is_changed = |side: &&Decoded| base.text.is_empty() || side.encoding != base.encoding;
        let changed = sides.iter().copied().filter(is_changed);
        let mut candidates = changed.clone().chain([base]).chain(sides.iter().copied());
        let agreeing = candidates.find(|version| declared(&version.text) == declared(merged));
        agreeing.or(changed.clone().next()).unwrap_or(base).encoding
    }
}

impl Default for Encoding {
    fn default() -> Self {
        Self::UTF_8
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{}", self.name(), if self.bom { " with a BOM" } else { "" })
    }
}
