//! What a program tells the library: schemas, policies and credentials.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pleach_schemas::Settings;
use subtle::ConstantTimeEq;

use crate::error::{Error, Result};

type Chooser = dyn Fn(&Path, &str) -> Result<Settings> + Send + Sync;

/// Settings for a repository, a working copy or a server.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The token of the server that is called.
    pub token: Option<Token>,
    /// A PEM file of the authorities to trust for `https`, in place of the usual ones.
    pub authorities: Option<PathBuf>,
    chooser: Option<Arc<Chooser>>,
}

impl Options {
    /// Has `choose` give each file's schema, unit and policy, from its path and the start of its text.
    /// What it leaves open falls to the built-in schemas. In a working copy the path is the file's
    /// place on disk.
    #[must_use]
    pub fn with_settings(
        self,
        choose: impl Fn(&Path, &str) -> Result<Settings> + Send + Sync + 'static,
    ) -> Self {
        Self { chooser: Some(Arc::new(choose)), ..self }
    }

    pub(crate) fn settings(&self, file: &Path, start: &str) -> Result<Settings> {
        self.chooser.as_ref().map_or_else(|| Ok(Settings::default()), |choose| choose(file, start))
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Options").finish_non_exhaustive()
    }
}

/// The secret that a server asks of its clients. It never shows in a message.
#[derive(Clone)]
pub struct Token(String);

impl Token {
    /// A token of visible ASCII characters. White space around it is dropped.
    pub fn new(secret: &str) -> Result<Self> {
        let secret = secret.trim();
        if secret.is_empty() || !secret.bytes().all(|byte| byte.is_ascii_graphic()) {
            let cause = "it must be one or more visible ASCII characters".to_owned();
            return Err(Error::Token { place: "the token".to_owned(), cause });
        }
        Ok(Self(secret.to_owned()))
    }

    pub(crate) fn header(&self) -> String {
        format!("Bearer {}", self.0)
    }

    /// The time that this takes depends on the length of `header` alone.
    pub(crate) fn admits(&self, header: &str) -> bool {
        let given = header.strip_prefix("Bearer ").unwrap_or_default().as_bytes();
        let pairs = given.iter().zip(self.0.as_bytes().iter().cycle());
        let is_as_long = given.len().ct_eq(&self.0.len());
        pairs.fold(is_as_long, |equal, (given, own)| equal & given.ct_eq(own)).into()
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Token(..)")
    }
}
