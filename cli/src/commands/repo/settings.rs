//! The flags that `repo` commands share, as the library's options.

use std::path::PathBuf;

use pleach_core::Policy;
use pleach_schemas::Source;
use pleach_sync::{Error, Options, Token};

use crate::failure::Failure;
use crate::files;
use crate::selection::{SchemaArgs, Selector, policies};

#[derive(Debug, clap::Args)]
pub(crate) struct AccessArgs {
    /// Read the server's token from this file [default: $PLEACH_TOKEN]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
}

#[derive(Debug, clap::Args)]
pub(crate) struct MergeArgs {
    /// Make any two changes to one unit of this level a conflict
    #[arg(long, value_name = "LEVEL")]
    unit: Option<String>,
    /// How to settle the conflicts that the schema leaves open; `ours` is this working copy
    #[arg(long, value_name = "POLICY", value_parser = policies())]
    resolve: Option<Policy>,
    #[command(flatten)]
    access: AccessArgs,
}

impl AccessArgs {
    pub fn options(&self) -> Result<Options, Failure> {
        self.options_under(&SchemaArgs::default())
    }

    /// A token is never a flag, since other users of the machine can see those.
    pub fn token(&self) -> Result<Option<Token>, Failure> {
        let secret = match &self.token_file {
            Some(file) => {
                Some(Source::new(file.to_string_lossy(), files::read(file)?.to_vec()).text()?)
            }
            None => variable("PLEACH_TOKEN").map(|secret| secret.to_string_lossy().into_owned()),
        };
        Ok(secret.as_deref().map(Token::new).transpose()?)
    }

    fn options_under(&self, flags: &SchemaArgs) -> Result<Options, Failure> {
        let selector = Selector::new(flags)?;
        let mut options = Options::default()
            .with_settings(move |file, start| selector.settings(file, start).map_err(as_error));
        options.token = self.token()?;
        options.authorities = variable("PLEACH_CA_FILE").map(PathBuf::from);
        Ok(options)
    }
}

impl MergeArgs {
    pub fn options(&self) -> Result<Options, Failure> {
        let (unit, resolve) = (self.unit.clone(), self.resolve.clone());
        self.access.options_under(&SchemaArgs { unit, resolve, ..SchemaArgs::default() })
    }
}

/// Options that read `.pleach.toml` afresh each time, as it may change while a server runs.
pub(super) fn for_serving() -> Options {
    Options::default().with_settings(|file, start| {
        let selector = Selector::new(&SchemaArgs::default());
        selector.and_then(|selector| selector.settings(file, start)).map_err(as_error)
    })
}

fn as_error(failure: Failure) -> Error {
    Error::Settings { cause: failure.to_string(), hint: failure.into_hint() }
}

fn variable(name: &str) -> Option<std::ffi::OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}
