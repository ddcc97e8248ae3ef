//! Jobs that name their files: a manifest, or a stream of them.

mod json;
mod table;

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use foldhash::HashSet;
use pleach_xml::{DecodeWarning, decode_plain};

use crate::batch::Options;
use crate::job::{Job, Task};
use crate::name::Name;
use crate::output::{is_state, real};
use crate::problem::Problem;
use crate::report::Record;
use crate::stored::{Input, Kind};

const VERSION: u32 = 1;

/// A list of jobs, as JSON Lines, JSON, or a table with a header.
///
/// JSON Lines are read as they arrive, so that a program can send a job and wait for its record.
pub struct Manifest {
    /// What relative paths start from.
    folder: PathBuf,
    rows: Rows,
}

/// An error here ends the list.
type Rows = Box<dyn Iterator<Item = Result<Row, Problem>> + Send>;

struct Row {
    /// Where it stands, such as `jobs.jsonl:3`.
    place: String,
    entry: Result<Entry, Problem>,
}

/// A job as it was written.
struct Entry {
    /// The base, then the sides.
    inputs: Vec<Option<Name>>,
    output: Option<Name>,
    path: Option<Name>,
    warning: Option<String>,
}

/// The places that no job may read from, as real paths.
pub(crate) struct Guard {
    pub output: Option<PathBuf>,
    pub reports: Vec<PathBuf>,
}

impl Manifest {
    /// Opens a file. Relative paths in it start from its folder.
    pub fn open(file: &Path) -> Result<Self, Problem> {
        let opened = File::open(file).map_err(|error| Problem::io(file, "read", &error))?;
        // A pipe has no folder of its own.
        let is_stored = opened.metadata().is_ok_and(|it| it.is_file()) && !file.starts_with("/dev");
        let folder = file.parent().filter(|_| is_stored).unwrap_or(Path::new(""));
        Ok(Self { folder: folder.to_owned(), ..Self::read(file, BufReader::new(opened))? })
    }

    /// Begins to read a stream, which messages call `name`. Relative paths in it start from the
    /// working folder.
    pub fn read(name: &Path, mut stream: impl BufRead + Send + 'static) -> Result<Self, Problem> {
        let problem = |error| Problem::io(name, "read", &error);
        let mut start = Vec::new();
        while start.trim_ascii().is_empty() {
            if stream.read_until(b'\n', &mut start).map_err(problem)? == 0 {
                break;
            }
        }
        let rows = if json::is_one_line(&start) {
            json::lines(name, io::Read::chain(io::Cursor::new(start), stream))
        } else {
            stream.read_to_end(&mut start).map_err(problem)?;
            whole(name, &start)?
        };
        Ok(Self { folder: PathBuf::new(), rows })
    }

    /// The tasks of the shard that `options` name. An error ends them.
    pub(crate) fn tasks(
        self,
        guard: &Guard,
        options: &Options,
    ) -> impl Iterator<Item = Result<Task, Problem>> + Send {
        let Self { folder, rows } = self;
        let mut outputs = HashSet::default();
        let mut task = move |Row { place, entry }| {
            let named = entry.and_then(|entry| Ok((entry.output(&place)?, entry)));
            let (name, entry) = match named {
                Ok(named) => named,
                Err(problem) => {
                    let record = Record::new(Name::from(place)).failed(problem);
                    return Ok((options.part().index == 1).then_some(Task::Report(record)));
                }
            };
            if !options.filter.admits(&name, false) || !options.part().holds(name.bytes()) {
                return Ok(None);
            }
            let mut job = entry.into_job(name, &folder);
            let mut refusal = guard.check(&mut job)?;
            if !outputs.insert(job.record.path.clone()) {
                let cause = format!("{place}: an earlier job has the output {}", job.record.path);
                refusal = Some(Problem::new(cause).with_hint("give each job its own `output`"));
            }
            Ok(Some(match refusal {
                Some(problem) => Task::Report(job.record.failed(problem)),
                None => Task::Merge(job),
            }))
        };
        rows.filter_map(move |row| row.and_then(&mut task).transpose())
    }
}

/// Reads a manifest that is all there, in any encoding and with any line ends.
fn whole(name: &Path, bytes: &[u8]) -> Result<Rows, Problem> {
    let decoded = decode_plain(bytes)
        .map_err(|error| Problem::at(name, error.position(), &error).with_hint(error.hint()))?;
    let text = decoded.text.replace("\r\n", "\n").replace('\r', "\n");
    let first = text.lines().map(str::trim).find(|line| !is_blank(line)).unwrap_or("{}");
    let rows = if json::is_one_line(first.as_bytes()) {
        json::lines(name, io::Cursor::new(text))
    } else {
        let read = if first.starts_with(['{', '[']) { json::values } else { table::rows };
        Box::new(read(name, &text)?.into_iter().map(Ok))
    };
    let warning = decoded.warning;
    Ok(Box::new(rows.map(move |row| {
        let mut row = row?;
        row.warn(warning.as_ref());
        Ok(row)
    })))
}

/// Whether a trimmed line is empty or a comment.
fn is_blank(line: &str) -> bool {
    line.is_empty() || line.starts_with('#') || line.starts_with("//")
}

impl Row {
    /// Notes that the encoding was guessed, if that could have changed a name.
    fn warn(&mut self, warning: Option<&DecodeWarning>) {
        let (Ok(entry), Some(warning)) = (&mut self.entry, warning) else { return };
        let names = entry.inputs.iter().chain([&entry.output, &entry.path]);
        if names.flatten().any(|name| !name.bytes().is_ascii()) {
            entry.warning = Some(format!("{}: warning: {warning}", self.place));
        }
    }
}

impl Entry {
    /// The result's name in the output folder: `output`, or else `path`, or else the first side's.
    fn output(&self, place: &str) -> Result<Name, Problem> {
        let problem = |cause: &str| Problem::new(format_args!("{place}: {cause}"));
        if self.inputs.iter().all(Option::is_none) {
            return Err(problem("the job names no file"));
        }
        if self.inputs.iter().flatten().any(|name| name.bytes().is_empty()) {
            return Err(
                problem("a file's name is empty").with_hint("write null for an absent file")
            );
        }
        let name = match &self.output {
            Some(output) => output.plain(),
            None => {
                let names = [&self.path].into_iter().chain(&self.inputs[1..]).chain(&self.inputs);
                let last_part = |name: &Name| Name::default().join(name.file_name()).plain();
                names.flatten().next().and_then(|name| name.plain().or_else(|| last_part(name)))
            }
        };
        name.filter(|name| !is_state(name)).ok_or_else(|| {
            problem("the output is not a name inside the output folder")
                .with_hint("give `output` a relative path without `..`")
        })
    }

    fn into_job(self, name: Name, folder: &Path) -> Job {
        let locate = |name: &Name| folder.join(name.to_path());
        let inputs: Vec<Option<Input>> = (self.inputs.iter())
            .map(|name| Some(Input { path: locate(name.as_ref()?), kind: Kind::File }))
            .collect();
        // As for a single merge: the first with an extension, of ours, the output and the others.
        let paths = |range: std::ops::Range<usize>| {
            inputs[range].iter().flatten().map(|it| it.path.clone())
        };
        let mut names = paths(1..2).chain([locate(&name)]).chain(paths(0..inputs.len()));
        let named =
            self.path.as_ref().map(locate).or_else(|| names.find(|it| it.extension().is_some()));
        let document = named.or_else(|| paths(1..2).next()).unwrap_or_else(|| locate(&name));
        let mut record = Record::new(name);
        record.warnings.extend(self.warning);
        Job { record, aliases: Vec::new(), document, inputs }
    }
}

impl Guard {
    /// Why a job cannot be done, if it cannot. An error means that no report may be written.
    fn check(&self, job: &mut Job) -> Result<Option<Problem>, Problem> {
        let mut refusal = None;
        for input in job.inputs.iter_mut().flatten() {
            let path = real(&input.path);
            if self.reports.contains(&path) {
                return Err(Problem::in_file(&input.path, "the report would overwrite this input")
                    .with_hint("give --report a file of its own"));
            }
            if self.output.as_ref().is_some_and(|output| path.starts_with(output)) {
                refusal = Some(Problem::in_file(&input.path, "this input is in the output folder"));
            }
            if fs::metadata(&path).is_ok_and(|it| !it.is_file()) {
                input.kind = Kind::Special;
            }
        }
        Ok(refusal)
    }
}
