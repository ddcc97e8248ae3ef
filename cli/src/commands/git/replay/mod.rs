//! `pleach git replay`: how Pleach would have done on a repository's past merges.

mod case;
mod history;
mod likeness;
mod summary;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use self::case::{Case, Replayer};
use self::history::{Blobs, Candidate};
use self::summary::Summary;
use super::attributes::has_xml_extension;
use crate::failure::{Exit, Failure, Outcome};
use crate::selection::{SchemaArgs, Selector};
use crate::threads::Jobs;
use crate::{git, terminal};

/// How many cases share one git process.
const CASES_AT_ONCE: usize = 32;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The history to replay, as for `git log` [default: HEAD]
    revisions: Vec<String>,
    /// Only these files, whatever their extension [default: the XML file types]
    #[arg(last = true)]
    paths: Vec<OsString>,
    /// Replay every branch and tag
    #[arg(long)]
    all: bool,
    /// Replay only the latest N merges
    #[arg(short = 'n', long, value_name = "N")]
    max_count: Option<usize>,
    /// Show the lines in which a clean result differs from what was committed
    #[arg(long)]
    show: bool,
    /// Write each case's versions and result into a folder under DIR, which must be new or empty
    #[arg(long, value_name = "DIR")]
    cases: Option<PathBuf>,
    /// How to print the findings
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    schema: SchemaArgs,
    #[command(flatten)]
    jobs: Jobs,
}

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
}

pub(crate) fn run(args: &Args) -> Outcome {
    args.jobs.prepare(usize::MAX);
    let selector = Selector::new(&args.schema)?;
    let top = git::path(["rev-parse", "--show-cdup"])?;
    let merges = history::merges(&args.revisions(), args.max_count)?;
    let candidates = if args.paths.is_empty() {
        // Qt's translations are told from TypeScript by their content, later on.
        let is_wanted = |path: &[u8]| has_xml_extension(path) || path.ends_with(b".ts");
        history::candidates(&merges, &[":/".into()], is_wanted)?
    } else {
        history::candidates(&merges, &args.paths, |_| true)?
    };
    args.cases.as_deref().map(create_empty).transpose()?;

    let replayer = Replayer {
        selector: &selector,
        top: &top,
        repository: &repository_name(&top),
        cases_folder: args.cases.as_deref(),
        shows_differences: args.show,
    };
    let shares = candidates.par_chunks(CASES_AT_ONCE).map(|share| replay(&replayer, share));
    let cases = shares.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
    let skipped = merges.iter().filter(|merge| merge.base.is_none()).count();
    let summary = Summary::new(merges.len(), skipped, cases);
    terminal::print(match args.format {
        Format::Text => summary.to_text(),
        Format::Json => summary.to_json(),
    })?;
    Ok(Exit::Clean)
}

impl Args {
    /// As arguments of `git rev-list`, in which none of the user's can be a flag.
    fn revisions(&self) -> Vec<String> {
        let all = self.all.then_some("--all");
        let head = (!self.all && self.revisions.is_empty()).then_some("HEAD");
        let fixed = all.into_iter().chain(["--end-of-options"]).chain(head);
        fixed.map(String::from).chain(self.revisions.iter().cloned()).collect()
    }
}

fn replay(replayer: &Replayer<'_>, candidates: &[Candidate]) -> Result<Vec<Case>, Failure> {
    let scratch =
        tempfile::tempdir().map_err(|error| Failure::io(&std::env::temp_dir(), "write", &error))?;
    let mut blobs = Blobs::open()?;
    let cases = candidates.iter().map(|it| replayer.replay(it, &mut blobs, scratch.path()));
    cases.filter_map(Result::transpose).collect()
}

fn create_empty(folder: &Path) -> Result<(), Failure> {
    let entries = fs::create_dir_all(folder).and_then(|()| fs::read_dir(folder));
    match entries.map_err(|error| Failure::io(folder, "create", &error))?.next() {
        Some(_) => {
            Err(Failure::in_file(folder, "the folder is not empty").hint("give --cases a new one"))
        }
        None => Ok(()),
    }
}

fn repository_name(top: &Path) -> String {
    let folder = fs::canonicalize(Path::new(".").join(top)).unwrap_or_default();
    folder.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
