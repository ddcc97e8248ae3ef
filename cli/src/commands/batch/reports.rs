//! Where the reports of a batch go, and in which format.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use pleach_collections::{Record, Report};

use super::progress::Progress;
use crate::failure::Failure;
use crate::{files, terminal};

#[derive(Debug, clap::Args)]
pub(super) struct ReportArgs {
    /// Write a report: FILE.json, FILE.jsonl, FILE.html, FILE.xml for JUnit, or - for JSON Lines as they come
    #[arg(long, value_name = "FILE")]
    report: Vec<PathBuf>,
    /// The format of the reports, whatever they are called
    #[arg(long, value_name = "FORMAT", requires = "report")]
    report_format: Option<Format>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Json,
    Jsonl,
    Junit,
    Html,
}

impl Format {
    fn of(file: &Path) -> Result<Self, Failure> {
        let extension = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match &*extension {
            "json" => Ok(Self::Json),
            "jsonl" | "ndjson" => Ok(Self::Jsonl),
            "html" | "htm" => Ok(Self::Html),
            "xml" | "junit" => Ok(Self::Junit),
            _ if files::is_standard_stream(file) => Ok(Self::Jsonl),
            _ => Err(Failure::in_file(file, "the name does not tell the report's format")
                .hint("end it in .json, .jsonl, .html or .xml, or give --report-format")),
        }
    }
}

fn render(format: Format, report: &Report) -> String {
    match format {
        Format::Json => report.to_json(),
        Format::Jsonl => report.to_json_lines(),
        Format::Junit => report.to_junit(),
        Format::Html => crate::pages::collection::report(report),
    }
}

pub(super) struct Reports {
    /// Those that are written at the end.
    whole: Vec<(PathBuf, Format)>,
    /// Whether JSON Lines go to standard output as they come, and if they could.
    stream: Option<Result<(), Failure>>,
    /// Kept only for `whole`.
    records: Vec<Record>,
}

impl Reports {
    /// Jobs that come on standard input are answered on standard output, if nowhere else.
    pub fn new(args: &ReportArgs, answers_jobs: bool) -> Result<Self, Failure> {
        let stream = (answers_jobs && args.report.is_empty()).then_some(Ok(()));
        let mut reports = Self { whole: Vec::new(), stream, records: Vec::new() };
        for file in &args.report {
            match args.report_format.map_or_else(|| Format::of(file), Ok)? {
                Format::Jsonl if files::is_standard_stream(file) => reports.stream = Some(Ok(())),
                format => reports.whole.push((file.clone(), format)),
            }
        }
        Ok(reports)
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.whole.iter().map(|(file, _)| &**file).filter(|file| !files::is_standard_stream(file))
    }

    pub fn has_standard_output(&self) -> bool {
        self.stream.is_some() || self.files().count() < self.whole.len()
    }

    pub fn check_apart_from<'p>(
        &self,
        mut inputs: impl Iterator<Item = &'p PathBuf>,
    ) -> Result<(), Failure> {
        match inputs.find(|input| self.files().any(|file| files::is_same(file, input))) {
            Some(input) => Err(Failure::in_file(input, "the report would overwrite this input")
                .hint("give --report a file of its own")),
            None => Ok(()),
        }
    }

    pub fn add(&mut self, record: Record, progress: &mut Progress) {
        if let Some(stream @ Ok(())) = &mut self.stream {
            if io::stdout().is_terminal() {
                progress.make_way();
            }
            *stream = terminal::print(record.to_json_line());
        }
        if !self.whole.is_empty() {
            self.records.push(record);
        }
    }

    /// Writes all that can be written. `report` has no files yet.
    pub fn write(self, mut report: Report) -> Result<(), Failure> {
        let summary = |streamed: Result<(), _>| {
            streamed.and_then(|()| terminal::print(report.to_json_lines()))
        };
        let mut written = self.stream.map_or(Ok(()), summary);
        report.files = self.records;
        for (file, format) in &self.whole {
            written =
                written.and(files::write_output(Some(file), render(*format, &report).as_bytes()));
        }
        written
    }
}
