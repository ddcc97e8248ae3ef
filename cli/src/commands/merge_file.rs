//! `pleach merge-file`: a stand-in for `git merge-file`.

use std::path::{Path, PathBuf};

use pleach_documents::{Limits, MarkerStyle, Markers, Policy};

use crate::failure::{Exit, Failure, Outcome};
use crate::fallback::{self, Marked};
use crate::merging::Versions;
use crate::selection::{SchemaArgs, Selector};
use crate::terminal::{self, say};
use crate::{files, git};

/// Git's exit code for wrong arguments. Anything up to 127 would count conflicts.
pub(crate) const USAGE_ERROR: u8 = 129;
const ERROR: u8 = 255;
const MOST_CONFLICTS: u8 = 127;

const POLICY_FLAGS: [&str; 4] = ["ours", "theirs", "union", "no_ours"];
const STYLE_FLAGS: [&str; 2] = ["diff3", "no_diff3"];

#[derive(Debug, clap::Args)]
#[command(args_override_self = true, infer_long_args = true)]
#[command(after_help = "Exit codes: the number of marked conflicts, up to 127; \
    129 for wrong arguments; 255 for an error.")]
pub(crate) struct Args {
    /// Our version, which the result replaces
    current: PathBuf,
    /// The common ancestor
    base: PathBuf,
    /// Their version
    other: PathBuf,
    /// Print the result, and leave CURRENT alone
    #[arg(short = 'p', long, overrides_with = "no_stdout")]
    stdout: bool,
    /// Say nothing about conflicts
    #[arg(short, long, overrides_with = "no_quiet")]
    quiet: bool,
    /// Label CURRENT, then BASE, then OTHER [default: their names]
    #[arg(short = 'L', value_name = "LABEL", allow_hyphen_values = true)]
    labels: Vec<String>,
    /// Settle conflicts with our version
    #[arg(long, overrides_with_all = POLICY_FLAGS)]
    ours: bool,
    /// Settle conflicts with their version
    #[arg(long, overrides_with_all = POLICY_FLAGS)]
    theirs: bool,
    /// Settle conflicts with both versions, where the syntax allows it
    #[arg(long, overrides_with_all = POLICY_FLAGS)]
    union: bool,
    /// Show the base in conflicts [default: as git's merge.conflictStyle says]
    #[arg(long, visible_alias = "zdiff3", overrides_with_all = STYLE_FLAGS)]
    diff3: bool,
    /// The length of a marker
    #[arg(long, value_name = "N")]
    marker_size: Option<u16>,
    /// Take git's ids of blobs in place of files; store the result as a blob, and print its id
    #[arg(long, overrides_with = "no_object_id")]
    object_id: bool,
    /// Accepted for git's sake; it has no effect
    #[arg(long, value_name = "NAME", ignore_case = true)]
    #[arg(value_parser = ["default", "myers", "minimal", "patience", "histogram"])]
    diff_algorithm: Option<String>,
    /// The document's real name, for choosing its format and schema
    #[arg(long, value_name = "NAME")]
    path: Option<PathBuf>,
    /// A built-in schema or a schema file
    #[arg(long, value_name = "NAME|FILE")]
    schema: Option<String>,

    #[arg(long, hide = true)]
    no_stdout: bool,
    #[arg(long, hide = true)]
    no_quiet: bool,
    #[arg(long, hide = true)]
    no_object_id: bool,
    #[arg(long, hide = true, overrides_with = "marker_size")]
    no_marker_size: bool,
    #[arg(long, hide = true, aliases = ["no-theirs", "no-union"])]
    no_ours: bool,
    #[arg(long, hide = true, alias = "no-zdiff3")]
    no_diff3: bool,
}

pub(crate) fn run(args: &Args) -> Outcome {
    if args.labels.len() > 3 {
        Failure::new("there are more than three labels").print();
        return Ok(Exit::Code(USAGE_ERROR));
    }
    Ok(Exit::Code(match merge(args) {
        Ok(hunks) => u8::try_from(hunks).unwrap_or(MOST_CONFLICTS).min(MOST_CONFLICTS),
        Err(failure) => {
            failure.print();
            ERROR
        }
    }))
}

fn merge(args: &Args) -> Result<usize, Failure> {
    let versions = args.versions()?;
    let flags = SchemaArgs { schema: args.schema.clone(), unit: None, resolve: args.policy() };
    let selector = Selector::new(&flags)?;
    let structured = fallback::guarded(&versions, || {
        let is_document = selector.is_document(&versions.path, &versions.start())?;
        is_document.then(|| by_structure(args, &versions, &selector)).transpose()
    });
    let structured = structured.inspect_err(|failure| {
        if !args.quiet {
            fallback::announce(&versions, failure);
        }
    });
    let marked = match structured {
        Ok(Some(marked)) => marked,
        _ => fallback::by_line(&versions, &args.policy().unwrap_or(Policy::Mark), &args.markers())?,
    };
    if args.stdout {
        terminal::print(&marked.bytes)?;
    } else if args.object_id {
        terminal::print(git::run_on(["hash-object", "-w", "--stdin"], &marked.bytes)?)?;
    } else {
        files::write_output(Some(&args.current), &marked.bytes)?;
    }
    marked.messages.iter().filter(|_| !args.quiet).for_each(say);
    Ok(marked.hunks)
}

fn by_structure(args: &Args, versions: &Versions, selector: &Selector) -> Result<Marked, Failure> {
    let inputs = versions.decode(selector, &Limits::DEFAULT)?;
    if !args.quiet {
        versions.warn(&inputs);
    }
    let merge = inputs.merge().map_err(|error| versions.failure(&error))?;
    fallback::mark(versions, &merge, || args.markers())
}

impl Args {
    fn versions(&self) -> Result<Versions, Failure> {
        let path = self.path.as_deref().unwrap_or(&self.current);
        let names = [&self.base, &self.current, &self.other].map(PathBuf::as_path);
        if !self.object_id {
            return Versions::read(path, &names, &Limits::DEFAULT);
        }
        let blob = |id: &Path| {
            let flags = ["cat-file", "--end-of-options", "blob"].map(Path::new);
            git::run(flags.into_iter().chain([id])).map(Into::into)
        };
        let contents = names.into_iter().map(blob).collect::<Result<_, _>>()?;
        Ok(Versions { path: path.to_owned(), names: names.map(PathBuf::from).into(), contents })
    }

    fn policy(&self) -> Option<Policy> {
        [(self.ours, Policy::Ours), (self.theirs, Policy::Theirs), (self.union, Policy::Union)]
            .into_iter()
            .find_map(|(is_given, policy)| is_given.then_some(policy))
    }

    fn markers(&self) -> Markers {
        let label = |index: usize, file: &Path| {
            self.labels.get(index).cloned().unwrap_or_else(|| file.display().to_string())
        };
        let mut markers = Markers::default();
        markers.style = match (self.diff3, self.no_diff3) {
            (true, _) => MarkerStyle::WithBase,
            (_, true) => MarkerStyle::Plain,
            _ => git::marker_style(),
        };
        markers.length = Some(self.marker_size.filter(|size| *size > 0).map_or(7, usize::from));
        markers.side_labels = vec![label(0, &self.current), label(2, &self.other)];
        markers.base_label = Some(label(1, &self.base));
        markers
    }
}
