//! What `diff`, `patch` and `ops` share: reading documents and logs, and naming them in errors.

use std::path::{Path, PathBuf};

use pleach_documents::logs::{LogFile, LogFileError, Stored};

use crate::failure::Failure;
use crate::files;
use crate::limits::LimitArgs;
use crate::merging::Versions;
use crate::selection::{SchemaArgs, Selector, with_slashes};
use crate::terminal::say;

#[derive(Debug, clap::Args)]
pub(crate) struct DocumentArgs {
    /// The document's real name, for choosing its format and schema
    #[arg(long, value_name = "NAME")]
    path: Option<PathBuf>,
    /// A built-in schema or a schema file [default: as .pleach.toml or the document suggests]
    #[arg(long, value_name = "NAME|FILE")]
    schema: Option<String>,
    #[command(flatten)]
    limits: LimitArgs,
}

impl DocumentArgs {
    /// Reads versions of one document. The first file with an extension names it.
    pub fn read(&self, files: &[&Path]) -> Result<Versions, Failure> {
        let named = files.iter().find(|file| file.extension().is_some()).or(files.first());
        let path = self.path.as_deref().or(named.copied()).unwrap_or(Path::new(""));
        Versions::read(path, files, &self.limits.limits())
    }

    pub fn decode<'v>(&self, versions: &'v Versions) -> Result<Vec<Stored<'v>>, Failure> {
        self.decode_under(versions, SchemaArgs::default())
    }

    /// As [`decode`](Self::decode), with the unit and the policy of `flags`.
    pub fn decode_under<'v>(
        &self,
        versions: &'v Versions,
        flags: SchemaArgs,
    ) -> Result<Vec<Stored<'v>>, Failure> {
        let selector = Selector::new(&SchemaArgs { schema: self.schema.clone(), ..flags })?;
        let schema = selector.select(&versions.path, &versions.start())?;
        let contents: Vec<&[u8]> = versions.contents.iter().map(|content| &**content).collect();
        let name = with_slashes(&versions.path);
        let all = Stored::decode_all(&name, &contents, &schema, &self.limits.limits());
        let all = all.map_err(|error| versions.failure(&error))?;
        for (file, stored) in versions.names.iter().zip(&all) {
            if let Some(warning) = stored.warning() {
                say(format_args!("{}:1:1: warning: {warning}", file.display()));
            }
        }
        Ok(all)
    }
}

/// A log, and the file that it came from.
pub(crate) struct Named<'p> {
    pub path: &'p Path,
    pub file: LogFile,
}

impl<'p> Named<'p> {
    pub fn read(path: &'p Path) -> Result<Self, Failure> {
        let file = LogFile::parse(&files::read(path)?);
        Ok(Self { path, file: file.map_err(|error| failure(&error, path, path))? })
    }

    /// Standard input can be read only once.
    pub fn check_streams<'a>(inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<(), Failure> {
        match inputs.into_iter().filter(|input| files::is_standard_stream(input)).count() {
            0 | 1 => Ok(()),
            _ => Err(Failure::new("only one file can come from standard input")),
        }
    }

    /// `error` of this log on the document in `base`.
    pub fn failure(&self, error: &LogFileError, base: &Path) -> Failure {
        failure(error, self.path, base)
    }
}

/// `error` with the name of the file that it concerns.
pub(crate) fn failure(error: &LogFileError, log: &Path, base: &Path) -> Failure {
    let failure = match error {
        LogFileError::Document(error) => return Failure::in_documents(error, &[base], log),
        LogFileError::NeedsBase => {
            return Failure::in_file(log, error)
                .hint("`pleach ops normalize --base FILE` makes it stand alone");
        }
        LogFileError::Syntax { position, .. } => {
            Failure::at(log, position.line, position.column, error)
        }
        _ => Failure::in_file(log, error),
    };
    match error.hint() {
        Some(hint) => failure.hint(hint),
        None => failure,
    }
}
