//! `pleach merge`: merges the versions of one document.

use std::path::{Path, PathBuf};

use crate::failure::{Exit, Failure, Outcome};
use crate::files;
use crate::limits::LimitArgs;
use crate::merging::{MarkerArgs, Versions, say_conflicts};
use crate::selection::{SchemaArgs, Selector};
use crate::settling::{Outputs, SettlingArgs};
use crate::threads::Jobs;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The common ancestor; an empty file if there is none
    base: PathBuf,
    /// Our version, which wins ties of order and layout
    ours: PathBuf,
    /// Their version
    theirs: PathBuf,
    /// Further sides
    more: Vec<PathBuf>,
    /// Write the result here, atomically; it may be one of the inputs [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The document's real name, for choosing its format and schema
    #[arg(long, value_name = "NAME")]
    path: Option<PathBuf>,
    #[command(flatten)]
    schema: SchemaArgs,
    /// Write the conflicts, and those that a policy settled, to this file: JSON, or HTML for *.html
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    settling: SettlingArgs,
    #[command(flatten)]
    markers: MarkerArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let output_file = args.output.as_deref().unwrap_or(Path::new("-"));
    args.check_report_file(output_file)?;
    let selector = Selector::new(&args.schema)?;
    let limits = args.limits.limits();
    let mut versions = Versions::read(args.document(), &args.inputs(), &limits)?;
    if args.settling.asks(args.schema.resolve.as_ref()) {
        // A mapped file could be edited while a person thinks.
        versions.contents.iter_mut().for_each(|content| *content = content.to_vec().into());
    }
    args.jobs.prepare(versions.size());

    let inputs = versions.decode(&selector, &limits)?;
    versions.warn(&inputs);
    let merge = inputs.merge().map_err(|error| versions.failure(&error))?;
    if args.settling.has_work(&merge, args.report.as_deref()) {
        let (name, report, markers) =
            (&versions.path, args.report.as_deref(), args.markers.markers());
        return args.settling.finish(merge, Outputs { name, file: output_file, report, markers });
    }
    let output = merge.write(&args.markers.markers()).map_err(|error| versions.failure(&error))?;

    let report = args.report.as_deref().map(|file| (file, output.report.to_json()));
    let report = report.as_ref().map(|(file, json)| files::stage(file, json.as_bytes()));
    let report = report.transpose()?;
    files::write_output(Some(output_file), &output.bytes)?;
    report.map_or(Ok(()), files::Staged::commit)?;

    let is_printed = files::is_standard_stream(output_file);
    say_conflicts(if is_printed { &versions.path } else { output_file }, &output.report);
    Ok(Exit::found_if(!output.report.clean))
}

impl Args {
    /// The base, then the sides.
    fn inputs(&self) -> Vec<&Path> {
        [&self.base, &self.ours, &self.theirs]
            .into_iter()
            .chain(&self.more)
            .map(|it| &**it)
            .collect()
    }

    /// The name that stands for the document: `--path`, or the first file with an extension.
    fn document(&self) -> &Path {
        let files = [Some(&self.ours), self.output.as_ref(), Some(&self.theirs), Some(&self.base)];
        let named = files.into_iter().flatten().find(|file| file.extension().is_some());
        self.path.as_ref().or(named).unwrap_or(&self.ours)
    }

    fn check_report_file(&self, output: &Path) -> Result<(), Failure> {
        let Some(report) = &self.report else { return Ok(()) };
        let is_input = !files::is_standard_stream(report)
            && self
                .inputs()
                .into_iter()
                .chain(self.settling.decisions.as_deref())
                .any(|input| files::is_same(input, report));
        if is_input || files::is_same(output, report) {
            return Err(Failure::in_file(report, "the report would overwrite a document")
                .hint("give --report a file of its own"));
        }
        Ok(())
    }
}
