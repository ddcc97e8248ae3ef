//! How a command ends: an exit code, or an error for the user.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;
use std::process::ExitCode;

use pleach_collections::Problem;
use pleach_schemas::{SchemaError, UnknownName};

use crate::{limits, terminal};

/// What a command returns. An error is printed, and the exit code is 2.
pub(crate) type Outcome = Result<Exit, Failure>;

/// The exit code of a command that ran.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    /// Clean, valid or equal.
    Clean,
    /// Conflicts, problems or differences.
    Found,
    /// An error that has been reported.
    Error,
    /// A code that another program's contract asks for.
    Code(u8),
}

impl Exit {
    pub fn found_if(found: bool) -> Self {
        if found { Self::Found } else { Self::Clean }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(match exit {
            Exit::Clean => 0,
            Exit::Found => 1,
            Exit::Error => 2,
            Exit::Code(code) => code,
        })
    }
}

/// An error for the user: `FILE:LINE:COLUMN: cause`, as far as the place is known, and a hint.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct Failure {
    message: String,
    hint: Option<String>,
}

impl Failure {
    /// An error that concerns no file.
    pub fn new(cause: impl Display) -> Self {
        Self::placed(format_args!("pleach: {cause}"))
    }

    /// An error whose message starts with its place already.
    pub fn placed(message: impl Display) -> Self {
        Self { message: message.to_string(), hint: None }
    }

    pub fn in_file(file: &Path, cause: impl Display) -> Self {
        Self::placed(format_args!("{}: {cause}", file.display()))
    }

    pub fn at(file: &Path, line: impl Display, column: impl Display, cause: impl Display) -> Self {
        Self::placed(format_args!("{}:{line}:{column}: {cause}", file.display()))
    }

    /// `FILE: cannot ACTION: cause`.
    pub fn io(file: &Path, action: &str, error: &io::Error) -> Self {
        Self::in_file(file, format_args!("cannot {action}: {}", Plain(error)))
    }

    /// An error of the library. `files` names the base, then the sides, and `result` the result.
    pub fn in_documents(
        error: &pleach_documents::Error,
        files: &[impl AsRef<Path>],
        result: &Path,
    ) -> Self {
        let file = error.input().and_then(|input| files.get(input.index()));
        let file = file.map_or(result, AsRef::as_ref);
        let failure = match error.position() {
            Some(position) => Self::at(file, position.line, position.column, error.cause()),
            None => Self::in_file(file, error.cause()),
        };
        let hint = limits::hint_for(error.cause()).or(error.hint());
        Self { hint: hint.map(str::to_owned), ..failure }
    }

    /// Adds what the user can do about it.
    #[must_use]
    pub fn hint(self, hint: impl Display) -> Self {
        Self { hint: Some(hint.to_string()), ..self }
    }

    pub fn into_hint(self) -> Option<String> {
        self.hint
    }

    /// Writes it to standard error.
    pub fn print(&self) {
        terminal::say(&self.message);
        if let Some(hint) = &self.hint {
            terminal::say(format_args!("hint: {hint}"));
        }
    }
}

impl From<SchemaError> for Failure {
    fn from(error: SchemaError) -> Self {
        Self { hint: error.hint().map(str::to_owned), ..Self::placed(&error) }
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self { message: problem.message, hint: problem.hint }
    }
}

impl From<Failure> for Problem {
    fn from(failure: Failure) -> Self {
        failure.hint.into_iter().fold(Self::new(failure.message), Self::with_hint)
    }
}

impl From<UnknownName> for Failure {
    fn from(error: UnknownName) -> Self {
        Self { hint: error.hint().map(str::to_owned), ..Self::new(&error) }
    }
}

/// An I/O error without its number.
struct Plain<'e>(&'e io::Error);

impl Display for Plain<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = self.0.to_string();
        formatter.write_str(message.split(" (os error").next().unwrap_or(&message))
    }
}
