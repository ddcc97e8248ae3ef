//! `pleach check`: lists all that is wrong with documents.

use std::collections::HashSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use pleach_core::{Document, Format};
use pleach_documents::{Limits, start_of};
use pleach_schemas::{Schema, Syntax};
use pleach_xml::{DecodeError, DecodeWarning, Locator, Position, Problem, Xml};

use crate::failure::{Exit, Failure, Outcome};
use crate::limits::{self, LimitArgs};
use crate::selection::{SchemaArgs, Selector};
use crate::threads::Jobs;
use crate::{files, terminal};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The documents; `-` is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The real name of the document, for choosing its format and schema
    #[arg(long, value_name = "NAME")]
    path: Option<PathBuf>,
    /// A built-in schema or a schema file [default: as .pleach.toml or the document suggests]
    #[arg(long, value_name = "NAME|FILE")]
    schema: Option<String>,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    limits: LimitArgs,
}

/// One thing that is wrong with a file.
struct Finding {
    position: Position,
    cause: String,
    hint: Option<&'static str>,
}

/// Checks every file, also after one that cannot be checked.
pub(crate) fn run(args: &Args) -> Outcome {
    let flags = SchemaArgs { schema: args.schema.clone(), ..SchemaArgs::default() };
    let selector = Selector::new(&flags)?;
    let mut given_hints = HashSet::new();
    let (mut has_findings, mut has_failed) = (false, false);
    for file in &args.files {
        match check(file, args, &selector) {
            Ok(findings) => {
                has_findings |= !findings.is_empty();
                show(file, findings, &mut given_hints)?;
            }
            Err(failure) => {
                has_failed = true;
                failure.print();
            }
        }
    }
    Ok(if has_failed { Exit::Error } else { Exit::found_if(has_findings) })
}

fn check(file: &Path, args: &Args, selector: &Selector) -> Result<Vec<Finding>, Failure> {
    let limits: Limits = args.limits.limits();
    let bytes = files::read_within(file, limits.size)?;
    args.jobs.prepare(bytes.len());
    let name = args.path.as_deref().unwrap_or(file);
    let start = start_of([&*bytes]);
    let schema = selector.select(name, &start)?;
    let syntax = schema.syntax(&name.to_string_lossy(), &start);
    let decoded = match syntax {
        Syntax::Xml => pleach_xml::decode(&bytes),
        Syntax::Text(_) => pleach_xml::decode_plain(&bytes),
    };
    let decoded = match decoded {
        Ok(decoded) => decoded,
        // Such a file may well be right; it is Pleach that cannot write it back.
        Err(error @ DecodeError::Lossy { .. }) => {
            return Err(failure(file, error.position(), &error).hint(error.hint()));
        }
        Err(error) => return Ok(vec![Finding::new(error.position(), &error, Some(error.hint()))]),
    };
    let (text, xml) = (&*decoded.text, Xml::with_limits(limits.into()));
    let (format, problems): (&dyn Format, _) = match syntax {
        Syntax::Xml => (&xml, xml.check(text)),
        Syntax::Text(format) => (format, pleach_xml::leftover_markers(text)),
    };
    let mut findings = syntax_findings(file, text, &problems)?;
    findings.extend(schema_findings(&schema, format, text));
    findings.sort_by_key(|finding| finding.position);
    if let Some(warning @ DecodeWarning::Contradiction { .. }) = &decoded.warning {
        findings.insert(0, Finding::new(Position::START, warning, Some(warning.hint())));
    }
    Ok(findings)
}

/// Fails if one of `problems` is a limit, past which nothing is known of the file.
fn syntax_findings(file: &Path, text: &str, problems: &[Problem]) -> Result<Vec<Finding>, Failure> {
    let mut locator = Locator::new(text);
    let finding = |problem: &Problem| {
        let position = locator.locate(problem.offset);
        match limits::hint_for_fault(&problem.fault) {
            Some(hint) => Err(failure(file, position, problem).hint(hint)),
            None => Ok(Finding::new(position, problem, problem.fault.hint())),
        }
    };
    problems.iter().map(finding).collect()
}

/// A text that cannot be read has no keys to check, and its syntax says why.
fn schema_findings(schema: &Schema, format: &dyn Format, text: &str) -> Vec<Finding> {
    let Ok(document) = Document::read(format, text) else { return Vec::new() };
    let mut locator = Locator::new(text);
    let findings = schema.check(&document).into_iter().map(|breach| {
        let offender = breach.places.last().map_or(0, |place| place.start);
        Finding::new(locator.locate(offender), breach.cause, None)
    });
    findings.collect()
}

/// Findings are the result, one to a line. A hint is a message, given once in a run.
fn show(
    file: &Path,
    findings: Vec<Finding>,
    given_hints: &mut HashSet<&'static str>,
) -> Result<(), Failure> {
    let mut lines = String::new();
    for Finding { position, cause, hint } in findings {
        lines += &terminal::printable(&format!("{}:{position}: {cause}", file.display()));
        lines.push('\n');
        if let Some(hint) = hint.filter(|hint| given_hints.insert(hint)) {
            terminal::print(std::mem::take(&mut lines))?;
            terminal::say(format_args!("hint: {hint}"));
        }
    }
    terminal::print(lines)
}

fn failure(file: &Path, position: Position, cause: impl Display) -> Failure {
    Failure::at(file, position.line, position.column, cause)
}

impl Finding {
    fn new(position: Position, cause: impl Display, hint: Option<&'static str>) -> Self {
        Self { position, cause: cause.to_string(), hint }
    }
}
