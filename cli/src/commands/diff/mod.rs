//! `pleach diff`: compares two versions of a document.

mod html;
mod text;

use std::io::IsTerminal;
use std::path::PathBuf;

use pleach_documents::logs::{LogFile, LogFileError};

use super::ops::files::DocumentArgs;
use crate::failure::{Exit, Failure, Outcome};
use crate::files;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The earlier version
    old: PathBuf,
    /// The later version
    new: PathBuf,
    /// What to write
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Leave out changes of layout, and count versions that differ in nothing else as equal
    #[arg(short = 'w', long)]
    ignore_layout: bool,
    /// When to colour text; `auto` colours a terminal, unless NO_COLOR is set
    #[arg(long, value_enum, value_name = "WHEN", default_value_t = When::Auto)]
    color: When,
    /// Write the result here, atomically [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    document: DocumentArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// The changes, for people to read
    Text,
    /// A log, for `pleach patch` and `pleach ops`
    Json,
    /// The changes, as a page
    Html,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum When {
    Auto,
    Always,
    Never,
}

pub(crate) fn run(args: &Args) -> Outcome {
    if args.ignore_layout && args.format == Format::Json {
        return Err(Failure::new("a log gives every byte, so it cannot ignore layout")
            .hint("leave out --ignore-layout, or --format json"));
    }
    let versions = args.document.read(&[&args.old, &args.new])?;
    let stored = args.document.decode(&versions)?;
    let (old, new) = (&stored[0], &stored[1]);
    let (output, differs) = match args.format {
        Format::Json => {
            let json = LogFile::diff(old, new).and_then(|log| log.to_json(Some(old)));
            let json = json.map_err(|error| match error {
                LogFileError::Document(error) => versions.failure(&error),
                other => Failure::in_file(&args.new, other),
            })?;
            (json, (old.text(), old.encoding()) != (new.text(), new.encoding()))
        }
        Format::Html => {
            let page = html::render([&args.old, &args.new], [old, new], !args.ignore_layout);
            page.map_err(|error| versions.failure(&error))?
        }
        Format::Text => {
            let style = text::Style { colours: args.colours(), shows_layout: !args.ignore_layout };
            let text = text::render(old, new, style).map_err(|error| versions.failure(&error))?;
            let differs = !text.is_empty();
            (text, differs)
        }
    };
    files::write_output(args.output.as_deref(), output.as_bytes())?;
    Ok(Exit::found_if(differs))
}

impl Args {
    fn colours(&self) -> bool {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        let is_seen = std::io::stdout().is_terminal() || variable("GIT_PAGER_IN_USE").is_some();
        let is_welcome =
            variable("NO_COLOR").is_none() && variable("TERM").is_none_or(|it| it != "dumb");
        let is_printed = self.output.as_deref().is_none_or(files::is_standard_stream);
        self.color == When::Always
            || self.color == When::Auto && is_seen && is_welcome && is_printed
    }
}
