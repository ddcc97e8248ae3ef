//! The line ends of a whole text, which merge as layout.

use std::borrow::Cow;

use memchr::{memchr, memchr_iter, memchr2};

/// How the lines of a text end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LineEnds {
    Lf,
    CrLf,
    Cr,
    /// More than one kind, of which CRLF may be the most common.
    Mixed {
        mostly_crlf: bool,
    },
}

impl LineEnds {
    /// `None` for a text with no line end.
    pub fn of(text: &str) -> Option<Self> {
        let bytes = text.as_bytes();
        if memchr(b'\r', bytes).is_none() {
            return memchr(b'\n', bytes).map(|_| Self::Lf);
        }
        let feeds = memchr_iter(b'\n', bytes).count();
        // Counted in bytes, which is done many at a time.
        let blocks = bytes.chunks(128).zip(bytes[1..].chunks(128));
        let count = |(block, next): (&[u8], &[u8])| -> u8 {
            block
                .iter()
                .zip(next)
                .map(|(&one, &two)| u8::from((one == b'\r') & (two == b'\n')))
                .sum()
        };
        let pairs: usize = blocks.map(count).map(usize::from).sum();
        let returns = memchr_iter(b'\r', bytes).count();
        Some(match feeds {
            0 => Self::Cr,
            _ if pairs == feeds && pairs == returns => Self::CrLf,
            _ => Self::Mixed { mostly_crlf: pairs * 2 > feeds },
        })
    }

    pub fn is_pure(self) -> bool {
        !matches!(self, Self::Mixed { .. })
    }

    /// What ends a new line in such a text.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Lf | Self::Mixed { mostly_crlf: false } => "\n",
            Self::CrLf | Self::Mixed { mostly_crlf: true } => "\r\n",
            Self::Cr => "\r",
        }
    }

    /// `text` with every line ended this way. Mixed line ends leave it as it is.
    pub fn apply(self, text: &str) -> Cow<'_, str> {
        if !self.is_pure() || Self::of(text).is_none_or(|present| present == self) {
            return Cow::Borrowed(text);
        }
        let mut converted = String::with_capacity(text.len() + text.len() / 16);
        let mut rest = text;
        while let Some(end) = memchr2(b'\r', b'\n', rest.as_bytes()) {
            converted.push_str(&rest[..end]);
            converted.push_str(self.as_str());
            rest = &rest[end + if rest[end..].starts_with("\r\n") { 2 } else { 1 }..];
        }
        converted.push_str(rest);
        Cow::Owned(converted)
    }
}
