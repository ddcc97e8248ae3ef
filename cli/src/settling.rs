//! What `merge` does with conflicts besides marking them: decisions, a dialogue, conflict
//! elements, and the HTML report.

use std::path::{Path, PathBuf};

use pleach_documents::{MarkerStyle, Markers, Merge, Policy};
use pleach_resolve::{Decisions, DecisionsError, Form, Resolution};

use crate::dialogue::{Dialogue, DialogueArgs, Sitting, Target};
use crate::failure::{Exit, Failure, Outcome};
use crate::files;
use crate::merging::say_conflicts;
use crate::pages::{self, Names};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Settling conflicts")]
pub(crate) struct SettlingArgs {
    /// Settle conflicts as this JSON file says, by their ids in the report
    #[arg(long, value_name = "FILE")]
    pub decisions: Option<PathBuf>,
    /// How to write the conflicts that stand
    #[arg(long, value_enum, value_name = "FORM", default_value_t = Conflicts::Markers)]
    conflicts: Conflicts,
    #[command(flatten)]
    dialogue: DialogueArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Conflicts {
    /// Between markers on lines of their own
    Markers,
    /// As elements, so that XML stays well-formed
    Elements,
}

/// Where the results of a merge go.
pub(crate) struct Outputs<'o> {
    /// The document's own name.
    pub name: &'o Path,
    pub file: &'o Path,
    pub report: Option<&'o Path>,
    pub markers: Markers,
}

impl SettlingArgs {
    /// Whether a person is asked, whatever the schema says. `policy` is that of `--resolve`.
    pub fn asks(&self, policy: Option<&Policy>) -> bool {
        self.dialogue.web || matches!(policy, Some(Policy::Ask))
    }

    /// Whether there is more to do than to write `merge` as it is.
    pub fn has_work(&self, merge: &Merge<'_>, report: Option<&Path>) -> bool {
        self.decisions.is_some()
            || self.conflicts == Conflicts::Elements && !merge.merged().is_clean()
            || report.is_some_and(pages::is_html)
            || self.has_dialogue(merge)
    }

    fn has_dialogue(&self, merge: &Merge<'_>) -> bool {
        self.dialogue.web || merge.merged().unsettled().any(|it| matches!(it.policy, Policy::Ask))
    }

    /// Settles what it can of `merge`, and writes the result and the report.
    pub fn finish(&self, merge: Merge<'_>, mut outputs: Outputs<'_>) -> Outcome {
        let has_dialogue = self.has_dialogue(&merge);
        if has_dialogue {
            // With the base, `pleach resolve` can take up what is left.
            outputs.markers.style = MarkerStyle::WithBase;
        }
        let form = match self.conflicts {
            Conflicts::Markers => Form::Markers(outputs.markers),
            Conflicts::Elements => Form::Elements,
        };
        let mut resolution = Resolution::new(merge);
        if let Some(file) = &self.decisions {
            let refusal = |error: DecisionsError| {
                Failure::at(file, error.position.line, error.position.column, &error.cause)
                    .hint(error.hint)
            };
            let decisions = Decisions::read(&files::read(file)?).map_err(refusal)?;
            decisions.apply(&mut resolution).map_err(refusal)?;
        }
        let mut sitting = Sitting {
            resolution: &mut resolution,
            name: outputs.name,
            position: (1, 1),
            is_by_policy: !self.dialogue.web,
            form: &form,
            target: Target::open(outputs.file).filter(|_| has_dialogue),
        };
        if has_dialogue {
            // What would keep the work from being written has to show before it is done.
            if self.conflicts == Conflicts::Elements {
                sitting.written()?;
            }
            for file in outputs.report.into_iter().chain([outputs.file]) {
                files::stage(file, &[])?;
            }
            Dialogue::new(&self.dialogue).hold(&mut sitting)?;
        }

        let written = sitting.written()?;
        let report = outputs.report.map(|file| match pages::is_html(file) {
            true => (file, pages::report::of_merge(sitting.resolution, &Names::of(&form))),
            false => (file, written.report.iter().map(|report| report.to_json()).collect()),
        });
        let report = report.as_ref().map(|(file, text)| files::stage(file, text.as_bytes()));
        let report = report.transpose()?;
        match &mut sitting.target {
            Some(target) => target.replace(&written.bytes)?,
            None => files::write_output(Some(outputs.file), &written.bytes)?,
        }
        report.map_or(Ok(()), files::Staged::commit)?;

        let file =
            if files::is_standard_stream(outputs.file) { outputs.name } else { outputs.file };
        written.report.iter().for_each(|report| say_conflicts(file, report));
        Ok(Exit::found_if(written.open > 0))
    }
}
