//! `pleach schema infer`: drafts a schema from example documents, a DTD or an XSD.

use std::path::{Path, PathBuf};
use std::{fs, io};

use pleach_documents::start_of;
use pleach_schemas::{Draft, Schema};
use pleach_xml::import::{File, Grammar};

use super::with_documents;
use crate::failure::Failure;
use crate::files;
use crate::limits::LimitArgs;
use crate::selection::{SchemaArgs, with_slashes};
use crate::terminal::say;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Example documents of one sort, or one DTD or XSD
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// What the files are [default: by the first one's extension]
    #[arg(long, value_name = "SORT")]
    from: Option<Origin>,
    /// Write the schema here [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Origin {
    Documents,
    Dtd,
    Xsd,
}

impl Origin {
    fn of(file: &Path) -> Self {
        match file.extension().map(|it| it.to_ascii_lowercase()) {
            Some(extension) if extension == "dtd" => Self::Dtd,
            Some(extension) if extension == "xsd" => Self::Xsd,
            _ => Self::Documents,
        }
    }
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let output = args.output.as_deref().filter(|file| !files::is_standard_stream(file));
    if let Some(file) = output.filter(|file| file.is_file()) {
        return Err(Failure::in_file(file, "the file exists, and a draft would replace all of it")
            .hint("name a new file, or delete this one first"));
    }
    let first = &args.files[0];
    if args.files.iter().any(|file| files::is_standard_stream(file)) {
        return Err(Failure::new("a schema is inferred from files, not from standard input"));
    }
    let name = output.unwrap_or(first).file_stem().unwrap_or_default().to_string_lossy();
    let origin_of = |file: &PathBuf| args.from.unwrap_or_else(|| Origin::of(file));
    let draft = match (origin_of(first), args.files.len()) {
        (Origin::Documents, _)
            if args.files.iter().all(|it| origin_of(it) == Origin::Documents) =>
        {
            from_documents(args, &name)?
        }
        (origin, 1) => from_grammar(first, origin, &name)?,
        _ => {
            return Err(Failure::new("a DTD or an XSD must be the only file")
                .hint("name the main file; the modules that it includes are found from there"));
        }
    };
    files::write_output(output, draft.to_string().as_bytes())?;
    for omission in draft.omissions() {
        say(format_args!("{}: left out: {omission}", first.display()));
    }
    Ok(())
}

fn from_documents(args: &Args, name: &str) -> Result<Draft, Failure> {
    let first = &args.files[0];
    let builtin = Schema::for_document(&with_slashes(first), &start_of([&*files::read(first)?]));
    let flags = SchemaArgs { schema: Some(builtin.name().to_owned()), ..SchemaArgs::default() };
    with_documents(&args.files, &flags, &args.limits, |documents, _| {
        Ok(Draft::from_examples(name, &builtin, documents))
    })
}

fn from_grammar(path: &Path, origin: Origin, name: &str) -> Result<Draft, Failure> {
    let file = decode(path, &files::read(path)?)?;
    let read = if origin == Origin::Dtd { Grammar::from_dtd } else { Grammar::from_xsd };
    let grammar = read(&file, &mut load_module).map_err(Failure::placed)?;
    Ok(Draft::from_grammar(name, &path.file_name().unwrap_or_default().to_string_lossy(), &grammar))
}

fn load_module(reference: &str, from: &str) -> io::Result<File> {
    let path = Path::new(from).with_file_name(reference);
    if !fs::metadata(&path)?.is_file() {
        return Err(io::ErrorKind::InvalidInput.into());
    }
    decode(&path, &fs::read(&path)?).map_err(|it| io::Error::new(io::ErrorKind::InvalidData, it))
}

fn decode(path: &Path, bytes: &[u8]) -> Result<File, Failure> {
    let decoded = pleach_xml::decode(bytes).map_err(|error| {
        Failure::at(path, error.position().line, error.position().column, &error).hint(error.hint())
    })?;
    Ok(File { name: path.to_string_lossy().into_owned(), text: decoded.text.into_owned() })
}
