//! `pleach schema`: lists, shows, checks, explains and drafts schemas.

mod explain;
mod infer;

use std::fmt::Write;
use std::path::PathBuf;

use pleach_core::Document;
use pleach_documents::Inputs;
use pleach_schemas::{Builtin, CONFIG_JSON_SCHEMA, Config, SCHEMA_JSON_SCHEMA, Schema, Source};

use crate::failure::{Exit, Failure, Outcome};
use crate::files;
use crate::limits::LimitArgs;
use crate::merging::Versions;
use crate::selection::{SchemaArgs, Selector, load, load_schema};
use crate::terminal::{print, printable, say};

#[derive(clap::Subcommand)]
#[command(defer = true)]
pub(crate) enum Command {
    /// List the built-in schemas
    List,
    /// Print a schema's file, or the JSON Schema of the format
    Show(ShowArgs),
    /// Check a schema or a .pleach.toml, and warn of levels that match nothing in the documents
    Check(CheckArgs),
    /// Tell which level, key and rule holds where in a document, and which line set it
    Explain(explain::Args),
    /// Draft a schema from example documents, a DTD or an XSD
    Infer(infer::Args),
}

#[derive(Debug, clap::Args)]
pub(crate) struct ShowArgs {
    /// A built-in schema or a schema file
    #[arg(value_name = "NAME|FILE", required_unless_present = "json_schema")]
    schema: Option<String>,
    /// Print the JSON Schema of this sort of file, for completion in editors
    #[arg(long, value_name = "SORT", conflicts_with = "schema")]
    json_schema: Option<FileSort>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum FileSort {
    Schema,
    Config,
}

#[derive(Debug, clap::Args)]
pub(crate) struct CheckArgs {
    /// A built-in schema, a schema file or a .pleach.toml
    #[arg(value_name = "NAME|FILE")]
    schema: String,
    /// Documents that the schema is meant for
    documents: Vec<PathBuf>,
    #[command(flatten)]
    limits: LimitArgs,
}

pub(crate) fn run(command: &Command) -> Outcome {
    match command {
        Command::List => list(),
        Command::Show(args) => show(args),
        Command::Check(args) => check(args),
        Command::Explain(args) => explain::run(args),
        Command::Infer(args) => infer::run(args),
    }?;
    Ok(Exit::Clean)
}

fn list() -> Result<(), Failure> {
    let width = Builtin::all().iter().map(|builtin| builtin.name().len()).max().unwrap_or(0);
    let mut lines = String::new();
    for builtin in Builtin::all() {
        let _ = writeln!(lines, "{:width$}  {}", builtin.name(), builtin.description());
    }
    print(lines)
}

fn show(args: &ShowArgs) -> Result<(), Failure> {
    match args.json_schema {
        Some(FileSort::Schema) => print(SCHEMA_JSON_SCHEMA),
        Some(FileSort::Config) => print(CONFIG_JSON_SCHEMA),
        None => print(load_schema(args.schema.as_deref().unwrap_or_default())?.text()),
    }
}

fn check(args: &CheckArgs) -> Result<(), Failure> {
    let name = printable(&args.schema);
    if args.schema.ends_with(Config::FILE_NAME) {
        if !args.documents.is_empty() {
            return Err(Failure::new(
                "documents are checked against a schema, not a configuration",
            )
            .hint("`pleach schema explain FILE` tells which schema a document gets"));
        }
        let bytes = files::read(args.schema.as_ref())?.to_vec();
        Config::parse(&Source::new(&args.schema, bytes), &mut load)?;
        return print(format!("{name}: valid\n"));
    }
    let schema = load_schema(&args.schema)?;
    if !args.documents.is_empty() {
        let flags = SchemaArgs { schema: Some(args.schema.clone()), ..SchemaArgs::default() };
        let idle = with_documents(&args.documents, &flags, &args.limits, |documents, _| {
            Ok(schema.idle_levels(documents))
        })?;
        for level in idle {
            let (place, name) = (level.place, level.name);
            say(format_args!(
                "{place}: warning: the level `{name}` matches nothing in the documents"
            ));
            if let Some(hint) = level.hint {
                say(format_args!("hint: {hint}"));
            }
        }
    }
    print(format!("{name}: valid\n"))
}

/// Reads `files`, each by the schema that `flags` choose for it, and hands both to `then`.
fn with_documents<T>(
    files: &[PathBuf],
    flags: &SchemaArgs,
    limits: &LimitArgs,
    then: impl FnOnce(&[Document<'_>], &[&Schema]) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let (selector, limits) = (Selector::new(flags)?, limits.limits());
    let stored = files.iter().map(|file| Versions::read(file, &[file], &limits));
    let stored: Vec<Versions> = stored.collect::<Result<_, _>>()?;
    let inputs = stored.iter().map(|versions| versions.decode(&selector, &limits));
    let inputs: Vec<Inputs<'_>> = inputs.collect::<Result<_, _>>()?;
    let mut documents = Vec::new();
    for (versions, inputs) in stored.iter().zip(&inputs) {
        versions.warn(inputs);
        documents.push(inputs.read().map_err(|error| versions.failure(&error))?.0);
    }
    then(&documents, &inputs.iter().map(Inputs::schema).collect::<Vec<_>>())
}
