//! `pleach schema explain`: what a schema makes of one document.

use std::path::PathBuf;

use pleach_core::{Policy, Rules};
use pleach_schemas::{Applied, Explanation};

use super::with_documents;
use crate::failure::Failure;
use crate::limits::LimitArgs;
use crate::selection::SchemaArgs;
use crate::terminal::{print, printable};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The document
    file: PathBuf,
    #[command(flatten)]
    schema: SchemaArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let files = std::slice::from_ref(&args.file);
    let lines = with_documents(files, &args.schema, &args.limits, |documents, schemas| {
        let (document, schema) = (&documents[0], schemas[0]);
        let mut lines = vec![format!("schema {} ({})", schema.name(), schema.file())];
        if !matches!(schema.policy(), Policy::Mark) {
            lines
                .push(format!("resolve {}, where no level says otherwise", schema.policy().name()));
        }
        for explanation in schema.explain(document) {
            lines.push(heading(&explanation));
            lines.extend(explanation.settings.iter().map(setting));
        }
        Ok(lines)
    })?;
    print(lines.iter().map(|line| printable(line) + "\n").collect::<String>())
}

fn heading(explanation: &Explanation) -> String {
    let notes = [
        (explanation.count > 1).then(|| format!("{} times", explanation.count)),
        explanation.first_key.as_ref().map(|key| format!("first key `{key}`")),
        explanation.settings.is_empty().then(|| "defaults".to_owned()),
    ];
    match notes.into_iter().flatten().collect::<Vec<_>>().join(", ").as_str() {
        "" => explanation.path.clone(),
        notes => format!("{} ({notes})", explanation.path),
    }
}

fn setting(applied: &Applied) -> String {
    let setting = format!("  {:9} {}", applied.key, applied.value);
    match (&applied.place, applied.key) {
        (Some(place), _) => format!("{setting:36}  {}:{}", place.file(), place.line()),
        (None, "conflict") => format!("{setting:36}  --unit"),
        (None, _) => setting,
    }
}
