//! `pleach batch`: merges whole collections.

mod bar;
mod host;
mod progress;
mod reports;

use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use pleach_collections::{Batch, Collection, Filter, Manifest, Options, Report, Shard};

use self::host::Chooser;
use self::progress::Progress;
use self::reports::{ReportArgs, Reports};
use crate::failure::{Exit, Failure, Outcome};
use crate::files;
use crate::limits::LimitArgs;
use crate::merging::MarkerArgs;
use crate::selection::SchemaArgs;
use crate::terminal::say;
use crate::threads::Jobs;

#[derive(Debug, clap::Args)]
#[command(override_usage = "pleach batch [OPTIONS] BASE OURS THEIRS [MORE]... -o DIR
       pleach batch [OPTIONS] --manifest FILE -o DIR
       pleach batch --combine REPORT... [--report FILE]")]
pub(crate) struct Args {
    /// The folders: the common ancestor, ours, theirs, and any further sides
    #[arg(value_name = "FOLDER", required_unless_present_any = ["manifest", "combine"])]
    trees: Vec<PathBuf>,
    /// Write the results into this folder: a new one, or that of an earlier run of this merge
    #[arg(short, long, value_name = "DIR", required_unless_present_any = ["dry_run", "combine"])]
    output: Option<PathBuf>,
    /// Merge the jobs that this file lists, as JSON Lines, JSON or CSV; - is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "trees")]
    manifest: Option<PathBuf>,
    /// Merge nothing, but make one report of those of all shards
    #[arg(long, value_name = "REPORT", num_args = 1..)]
    #[arg(conflicts_with_all = ["trees", "manifest", "output", "shard", "include", "exclude"])]
    combine: Vec<PathBuf>,
    /// Take only the files that match such a pattern
    #[arg(long, value_name = "GLOB")]
    include: Vec<String>,
    /// Leave out the files and folders that match
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// Merge only part I of N, counted from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Take a renamed file for one deleted and one added
    #[arg(long)]
    no_renames: bool,
    /// Merge, and list what would change, but write only reports
    #[arg(short = 'n', long)]
    dry_run: bool,
    /// Replace results that were changed after an earlier run
    #[arg(long)]
    overwrite: bool,
    /// List each file that changes
    #[arg(short, long)]
    verbose: bool,
    /// Show only errors
    #[arg(short, long, conflicts_with = "verbose")]
    quiet: bool,
    #[command(flatten)]
    reports: ReportArgs,
    #[command(flatten)]
    schema: SchemaArgs,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    markers: MarkerArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let is_streamed = args.manifest.as_deref().is_some_and(files::is_standard_stream);
    let mut reports = Reports::new(&args.reports, is_streamed)?;
    reports.check_apart_from(args.manifest.iter().chain(&args.combine))?;
    let report = if args.combine.is_empty() {
        merge(args, &mut reports)?
    } else {
        combine(args, &mut reports)?
    };
    let summary = report.summary;
    if !args.quiet {
        let note = if report.dry_run { "; a dry run, so no result was written" } else { "" };
        say(format_args!("{summary}{note}"));
    }
    reports.write(report)?;
    Ok(if summary.failed > 0 { Exit::Error } else { Exit::found_if(summary.conflicted > 0) })
}

fn merge(args: &Args, reports: &mut Reports) -> Result<Report, Failure> {
    let chooser = Chooser::new(&args.schema)?;
    args.jobs.prepare(usize::MAX);

    let mut options = Options::default();
    options.filter = Filter::new(&args.include, &args.exclude);
    options.shard = args.shard;
    options.finds_renames = !args.no_renames;
    options.dry_run = args.dry_run;
    options.overwrites = args.overwrite;
    options.markers = args.markers.markers();
    options.limits = args.limits.limits();
    options.reports = reports.files().map(Path::to_owned).collect();
    options.flags = host::flags(&args.schema);

    let collection = args.collection()?;
    let lists_changes =
        (args.verbose || args.dry_run && !args.quiet) && !reports.has_standard_output();
    let mut progress = Progress::start(args.output.as_deref(), args.quiet, lists_changes);
    let batch = Batch::prepare(collection, args.output.as_deref(), options)?;
    progress.expect(batch.count());
    Ok(batch.run(&chooser, |record| {
        progress.show(&record);
        reports.add(record, &mut progress);
    })?)
}

fn combine(args: &Args, reports: &mut Reports) -> Result<Report, Failure> {
    let mut parts = Vec::new();
    for file in &args.combine {
        parts.push((&**file, Report::read(file, &files::read(file)?)?));
    }
    let mut whole = Report::combine(parts)?;
    let mut progress =
        Progress::start(None, args.quiet, args.verbose && !reports.has_standard_output());
    for record in whole.files.drain(..) {
        progress.show(&record);
        reports.add(record, &mut progress);
    }
    Ok(whole)
}

impl Args {
    fn collection(&self) -> Result<Collection, Failure> {
        Ok(match &self.manifest {
            Some(file) if files::is_standard_stream(file) => {
                let stream = BufReader::new(io::stdin());
                Collection::Manifest(Manifest::read(Path::new("standard input"), stream)?)
            }
            Some(file) => Collection::Manifest(Manifest::open(file)?),
            None if self.trees.len() < 3 => {
                return Err(Failure::new("a batch needs three folders: BASE OURS THEIRS")
                    .hint("where there is no common ancestor, give an empty folder as BASE"));
            }
            None => {
                if let Some(file) = self.trees.iter().find(|tree| tree.is_file()) {
                    return Err(Failure::in_file(file, "this is a file, not a folder")
                        .hint("`pleach merge` merges files, and --manifest takes a list of them"));
                }
                Collection::Trees(self.trees.clone())
            }
        })
    }
}
