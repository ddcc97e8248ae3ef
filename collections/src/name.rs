//! Paths as bytes, and their spelling in reports.

use std::borrow::Borrow;
use std::fmt::{self, Write};
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

const ESCAPE: char = char::REPLACEMENT_CHARACTER;

/// The longest file name that common file systems take, in bytes.
const LONGEST_NAME: usize = 255;

/// The path of a file, with `/` between its parts. It need not be UTF-8.
///
/// As text, each byte that is not UTF-8 is U+FFFD and two hexadecimal digits, and so are the bytes
/// of U+FFFD itself. That spelling reads back exactly.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct Name(Box<[u8]>);

impl Name {
    pub(crate) fn from_path(path: &Path) -> Self {
        let bytes = path.as_os_str().as_encoded_bytes().iter();
        Self(bytes.map(|&it| if std::path::is_separator(it.into()) { b'/' } else { it }).collect())
    }

    /// The same, for the file system.
    pub fn to_path(&self) -> PathBuf {
        path_of(&self.0)
    }

    /// The same without `.` parts, if it stays inside the folder that it starts from.
    pub(crate) fn plain(&self) -> Option<Self> {
        let mut plain = Self::default();
        for part in self.to_path().components() {
            match part {
                Component::Normal(part) => plain = plain.join(part.as_encoded_bytes()),
                Component::CurDir => {}
                _ => return None,
            }
        }
        (!plain.0.is_empty()).then_some(plain)
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub(crate) fn join(&self, part: &[u8]) -> Self {
        Self(if self.0.is_empty() { part.into() } else { [&self.0, part].join(&b'/').into() })
    }

    pub(crate) fn file_name(&self) -> &[u8] {
        self.0.rsplit(|byte| *byte == b'/').next().unwrap_or_default()
    }

    pub(crate) fn extension(&self) -> Option<&[u8]> {
        let name = self.file_name();
        name.iter().rposition(|byte| *byte == b'.').map(|dot| &name[dot..])
    }

    /// The folders that lead to it, the outermost first.
    pub(crate) fn folders(&self) -> impl DoubleEndedIterator<Item = &[u8]> {
        (0..self.0.len()).filter(|&at| self.0[at] == b'/').map(|at| &self.0[..at])
    }

    pub(crate) fn is_inside(&self, folder: &Self) -> bool {
        self.0.strip_prefix(folder.bytes()).is_some_and(|rest| rest.starts_with(b"/"))
    }

    /// `NAME~LABEL`, or `NAME~LABEL-2` and so on: the first that is not taken.
    pub(crate) fn aside(&self, label: &str, is_taken: impl Fn(&Self) -> bool) -> Self {
        let label = label.replace(' ', "");
        let mut suffix = format!("~{label}");
        for attempt in 2_u64.. {
            if !is_taken(&self.with_suffix(&suffix)) {
                break;
            }
            suffix = format!("~{label}-{attempt}");
        }
        self.with_suffix(&suffix)
    }

    /// A name that would grow too long is cut, and its hash keeps it apart from its like.
    fn with_suffix(&self, suffix: &str) -> Self {
        let length = self.file_name().len();
        if length + suffix.len() <= LONGEST_NAME {
            return Self([&self.0, suffix.as_bytes()].concat().into());
        }
        let suffix = format!("~{:08x}{suffix}", xxhash_rust::xxh3::xxh3_64(&self.0) as u32);
        let limit = self.0.len() - (length + suffix.len() - LONGEST_NAME);
        let starts_character = |at: &usize| self.0[*at] & 0xC0 != 0x80;
        let end = (limit - 3..=limit).rev().find(starts_character).unwrap_or(limit);
        Self([&self.0[..end], suffix.as_bytes()].concat().into())
    }
}

pub(crate) fn path_of(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    let path = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes);
    #[cfg(not(unix))]
    let path = String::from_utf8_lossy(bytes).into_owned();
    path.into()
}

impl Borrow<[u8]> for Name {
    fn borrow(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for chunk in self.0.utf8_chunks() {
            for (index, part) in chunk.valid().split(ESCAPE).enumerate() {
                if index > 0 {
                    write!(formatter, "{ESCAPE}EF{ESCAPE}BF{ESCAPE}BD")?;
                }
                formatter.write_str(part)?;
            }
            for byte in chunk.invalid() {
                formatter.write_char(ESCAPE)?;
                write!(formatter, "{byte:02X}")?;
            }
        }
        Ok(())
    }
}

impl From<Name> for String {
    fn from(name: Name) -> Self {
        name.to_string()
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        let mut parts = text.split(ESCAPE);
        let mut bytes = Vec::from(parts.next().unwrap_or_default());
        for part in parts {
            // Only bytes past ASCII are escaped, so no escape can hide a `/` or a `..`.
            let byte = part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
            match byte.filter(|byte| !byte.is_ascii()) {
                Some(byte) => bytes.extend([byte].iter().chain(&part.as_bytes()[2..])),
                None => bytes.extend(format!("{ESCAPE}{part}").bytes()),
            }
        }
        Self(bytes.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_short_name_reads_back_from_its_spelling() {
        let parts: [&[u8]; 7] = [b"", b"E9", b"/", b"\xE9", b"\xEF\xBF\xBD", b"\xC3\xA9", b"\xEF"];
        for number in 0..parts.len().pow(4) {
            let pick = |place| parts[number / parts.len().pow(place) % parts.len()];
            let name = Name([0, 1, 2, 3].map(pick).concat().into());
            assert_eq!(Name::from(name.to_string()), name);
        }
    }

    #[test]
    fn a_name_aside_is_free_and_fits() {
        let name = Name::from("a/b.png".to_owned());
        let aside = name.aside("side 3", |it| it.bytes() == b"a/b.png~side3");
        assert_eq!(aside.to_string(), "a/b.png~side3-2");

        let long = |end| Name::from(format!("a/{}{end}", "é".repeat(127))).aside("ours", |_| false);
        assert_ne!(long('x'), long('y'));
        assert!(long('x').file_name().len() <= LONGEST_NAME);
        assert!(str::from_utf8(long('x').bytes()).is_ok());
    }
}
