//! `transform` and `merge`: logs of one base.

use std::path::{Path, PathBuf};

use pleach_core::Policy;
use pleach_core::ops::{Base, OpLog, Union};
use pleach_documents::logs::{LogFile, Stored};

use super::{CommonArgs, Work};
use crate::failure::{Exit, Failure, Outcome};
use crate::files;
use crate::merging::{MarkerArgs, conflict_messages};
use crate::selection::{SchemaArgs, policies};
use crate::terminal::say;

#[derive(Debug, clap::Args)]
pub(crate) struct TransformArgs {
    /// The log to restate
    log: PathBuf,
    /// The log that has been applied to the base
    against: PathBuf,
    #[command(flatten)]
    common: CommonArgs,
}

#[derive(Debug, clap::Args)]
pub(crate) struct MergeArgs {
    /// The logs of the sides, ours first
    #[arg(required = true, num_args = 2.., value_name = "LOG")]
    logs: Vec<PathBuf>,
    /// Never conflict: apply every change that can stand, whatever the order or grouping of logs
    #[arg(long, conflicts_with_all = ["unit", "resolve", "report"])]
    automatic: bool,
    /// Make any two changes to one unit of this level a conflict
    #[arg(long, value_name = "LEVEL")]
    unit: Option<String>,
    /// How to settle the conflicts that the schema leaves open
    #[arg(long, value_name = "POLICY", value_parser = policies())]
    resolve: Option<Policy>,
    /// Write the merged document here, with markers where conflicts stand
    #[arg(long, value_name = "FILE")]
    document: Option<PathBuf>,
    /// Write a side's catch-up log here: once for ours, again for theirs, and so on
    #[arg(long, value_name = "FILE")]
    catch_up: Vec<PathBuf>,
    /// Write the conflicts, and those that a policy settled, to this file as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    common: CommonArgs,
    #[command(flatten)]
    markers: MarkerArgs,
}

/// What a merge has to write and to say.
struct Outputs {
    log: LogFile,
    /// One for each side that was asked for, at least.
    catch_up: Vec<LogFile>,
    document: Vec<u8>,
    report: String,
    messages: Vec<String>,
    exit: Exit,
}

pub(super) fn transform(args: &TransformArgs) -> Outcome {
    args.common.with_work(&[&args.log, &args.against], SchemaArgs::default(), |work| {
        let base = work.base_for("a transformation")?;
        let sides = work.sides(base)?;
        let outputs = automatic(work, base, &sides)?;
        let exit = work.write(&outputs.catch_up[1], Some(&sides[1]))?;
        outputs.messages.iter().for_each(say);
        Ok(exit)
    })
}

pub(super) fn merge(args: &MergeArgs) -> Outcome {
    if args.catch_up.len() > args.logs.len() {
        return Err(Failure::new("there are more --catch-up files than logs"));
    }
    let flags = SchemaArgs { unit: args.unit.clone(), resolve: args.resolve.clone(), schema: None };
    args.common.with_work(&args.logs.iter().collect::<Vec<_>>(), flags, |work| {
        let base = work.base_for("a merge")?;
        let sides = work.sides(base)?;
        let outputs = match args.automatic {
            true => automatic(work, base, &sides)?,
            false => by_rules(work, args, base, &sides)?,
        };
        let mut contents: Vec<(&Path, Vec<u8>)> = Vec::new();
        for ((path, log), side) in args.catch_up.iter().zip(&outputs.catch_up).zip(&sides) {
            contents.push((path, work.json(log, Some(side))?.into_bytes()));
        }
        contents.extend(args.document.as_deref().zip(Some(outputs.document)));
        contents.extend(args.report.as_deref().zip(Some(outputs.report.into_bytes())));
        let output = args.common.output.as_deref().unwrap_or(Path::new("-"));
        contents.push((output, work.json(&outputs.log, Some(base))?.into_bytes()));
        write_all(&contents)?;
        outputs.messages.iter().for_each(say);
        Ok(outputs.exit)
    })
}

fn by_rules(
    work: &Work<'_>,
    args: &MergeArgs,
    base: &Stored<'_>,
    sides: &[Stored<'_>],
) -> Result<Outputs, Failure> {
    let logs: Vec<LogFile> = work.logs.iter().map(|log| log.file.clone()).collect();
    let (output, merged) = work.blame(0, LogFile::merge(base, &logs, &args.markers.markers()))?;
    let asked = sides.iter().take(args.catch_up.len());
    let catch_up = asked.map(|side| work.blame(0, LogFile::diff(side, &merged)));
    let file = args.document.as_ref().or(args.common.base.as_ref());
    Ok(Outputs {
        log: work.blame(0, LogFile::diff(base, &merged))?,
        catch_up: catch_up.collect::<Result<_, _>>()?,
        messages: conflict_messages(file.map_or(Path::new(""), |it| it), &output.report).collect(),
        exit: Exit::found_if(!output.report.clean),
        report: output.report.to_json(),
        document: output.bytes.into_owned(),
    })
}

fn automatic(work: &Work<'_>, base: &Stored<'_>, sides: &[Stored<'_>]) -> Result<Outputs, Failure> {
    let unions =
        work.logs.iter().enumerate().map(|(index, log)| work.blame(index, log.file.union(base)));
    let unions: Vec<Union> = unions.collect::<Result<_, _>>()?;
    let all = unions.iter().cloned().fold(Union::default(), Union::merge);
    let combined = work.blame(0, all.combine(Base::tree(base.text(), base.format())))?;
    let text = work.blame(0, combined.log.apply(base.text()))?;
    let recoded = sides.iter().filter(|side| side.encoding() != base.encoding());
    let like = recoded.min_by_key(|side| (side.encoding().name(), side.encoding().has_bom()));
    let merged = like.map_or(base, |side| side).with_text(text);

    let (mut catch_up, mut messages) = (Vec::new(), Vec::new());
    for (index, (union, side)) in unions.iter().zip(sides).enumerate() {
        let is_own = |part: &(_, &OpLog)| union.parts().any(|own| own == *part);
        let own: Vec<usize> =
            all.parts().enumerate().filter(|it| is_own(&it.1)).map(|it| it.0).collect();
        catch_up.push(match own[..] {
            [only] => LogFile::new(&combined.catch_up[only]).stored_like(side, &merged),
            _ => work.blame(index, LogFile::diff(side, &merged))?,
        });
        if own.iter().any(|part| combined.dropped.contains(part)) {
            let log = work.logs[index].path.display();
            messages.push(format!(
                "{log}: warning: a change that cannot stand beside the others is left out"
            ));
        }
    }
    Ok(Outputs {
        log: LogFile::new(&combined.log).stored_like(base, &merged).combined_from(&all),
        catch_up,
        document: work.blame(0, merged.encode())?.into_owned(),
        report: String::new(),
        messages,
        exit: Exit::Clean,
    })
}

/// Writes every file, or none.
fn write_all(contents: &[(&Path, Vec<u8>)]) -> Result<(), Failure> {
    for (index, (path, _)) in contents.iter().enumerate() {
        if contents[..index].iter().any(|(earlier, _)| files::is_same(earlier, path)) {
            return Err(Failure::in_file(path, "two results would be written here")
                .hint("give each a file of its own"));
        }
    }
    let staged = contents.iter().map(|(path, bytes)| files::stage(path, bytes));
    staged.collect::<Result<Vec<_>, _>>()?.into_iter().try_for_each(files::Staged::commit)
}

impl Work<'_> {
    /// What each log makes of `base`.
    fn sides(&self, base: &Stored<'_>) -> Result<Vec<Stored<'static>>, Failure> {
        self.logs
            .iter()
            .enumerate()
            .map(|(index, log)| self.blame(index, log.file.apply(base)))
            .collect()
    }
}
