//! Standard output and standard error. A closed pipe is no error.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use crate::failure::Failure;

/// `text` with escapes in place of the characters that a terminal would act on, line ends included.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let acts = |it: char| {
        it.is_control() || matches!(it, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(acts) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        if acts(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    Cow::Owned(shown)
}

/// Lines of a document, each [`printable`] but for its tabs, and after `indent`.
pub(crate) fn printable_lines(bytes: &[u8], indent: &str) -> String {
    let line = |line: &str| {
        let parts: Vec<_> = line.split('\t').map(printable).collect();
        format!("{indent}{}\n", parts.join("\t"))
    };
    String::from_utf8_lossy(bytes).lines().map(line).collect()
}

/// Writes one [`printable`] line to standard error.
pub(crate) fn say(line: impl Display) {
    let line = format!("{}\n", printable(&line.to_string()));
    // With standard error gone there is nowhere left to complain.
    let _ = io::stderr().write_all(line.as_bytes());
}

/// Writes a command's result to standard output, as it is.
pub(crate) fn print(bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut output = io::stdout().lock();
    match output.write_all(bytes.as_ref()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::io(Path::new("standard output"), "write", &error))
        }
        _ => Ok(()),
    }
}
