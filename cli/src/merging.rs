//! What the commands that merge share: marker flags, reading the versions, and messages.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use pleach_documents::{Inputs, Limits, MarkerStyle, Markers, Report, start_of};

use crate::failure::Failure;
use crate::files;
use crate::memory::Bytes;
use crate::selection::{Selector, with_slashes};
use crate::terminal::say;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Conflict markers")]
pub(crate) struct MarkerArgs {
    /// Show the base too, between the first side and the next
    #[arg(long, visible_alias = "diff3")]
    with_base: bool,
    /// Label the sides: once for ours, again for theirs, and so on
    #[arg(long, value_name = "TEXT")]
    label: Vec<String>,
    /// Label the base
    #[arg(long, value_name = "TEXT")]
    base_label: Option<String>,
    /// The length of a marker [default: 7, or more if the text has such lines]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    marker_size: Option<u16>,
}

impl MarkerArgs {
    pub fn markers(&self) -> Markers {
        let mut markers = Markers::default();
        markers.style = if self.with_base { MarkerStyle::WithBase } else { MarkerStyle::Plain };
        markers.length = self.marker_size.map(usize::from);
        markers.base_label.clone_from(&self.base_label);
        markers.side_labels.clone_from(&self.label);
        markers
    }
}

/// The stored versions of one document: the base, then the sides.
pub(crate) struct Versions {
    /// The document's real path, which chooses its schema.
    pub path: PathBuf,
    /// What messages call each version.
    pub names: Vec<PathBuf>,
    pub contents: Vec<Bytes>,
}

impl Versions {
    /// Reads the base and then the sides from `files`.
    pub fn read(path: &Path, files: &[&Path], limits: &Limits) -> Result<Self, Failure> {
        if files.iter().filter(|file| files::is_standard_stream(file)).count() > 1 {
            return Err(Failure::new("only one version can come from standard input"));
        }
        let contents = files.iter().map(|file| files::read_within(file, limits.size));
        Ok(Self {
            path: path.to_owned(),
            names: files.iter().map(PathBuf::from).collect(),
            contents: contents.collect::<Result<_, _>>()?,
        })
    }

    pub fn size(&self) -> usize {
        self.contents.iter().map(|content| content.len()).sum()
    }

    pub fn base(&self) -> &[u8] {
        self.contents.first().map_or(&[], |base| base)
    }

    pub fn sides(&self) -> Vec<&[u8]> {
        self.contents.iter().skip(1).map(|side| &**side).collect()
    }

    /// How the document begins, which tells its format and schema.
    pub fn start(&self) -> Cow<'_, str> {
        start_of(self.contents.iter().map(|content| &**content))
    }

    /// Chooses the schema, and decodes every version.
    pub fn decode(&self, selector: &Selector, limits: &Limits) -> Result<Inputs<'_>, Failure> {
        let schema = selector.select(&self.path, &self.start())?;
        Inputs::decode(&with_slashes(&self.path), self.base(), &self.sides(), &schema, limits)
            .map_err(|error| self.failure(&error))
    }

    /// `error` with the name of the file that it concerns.
    pub fn failure(&self, error: &pleach_documents::Error) -> Failure {
        Failure::in_documents(error, &self.names, &self.path)
    }

    /// Says what had to be overlooked to decode them.
    pub fn warn(&self, inputs: &Inputs<'_>) {
        for (version, warning) in inputs.warnings() {
            say(format_args!("{}:1:1: warning: {warning}", self.names[version.index()].display()));
        }
    }
}

/// Says where each conflict of the result in `file` stands, and why.
pub(crate) fn say_conflicts(file: &Path, report: &Report) {
    conflict_messages(file, report).for_each(say);
}

pub(crate) fn conflict_messages(file: &Path, report: &Report) -> impl Iterator<Item = String> {
    report.conflicts.iter().map(move |conflict| {
        let (file, line) = (file.display(), conflict.line);
        format!("{file}:{line}: conflict at {}: {}", conflict.path, conflict.reason)
    })
}
