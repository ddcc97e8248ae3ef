//! `normalize`, `compose` and `invert`: logs one after another.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use pleach_core::ops::{self, OpLog};
use pleach_documents::logs::{LogFile, Stored};

use super::{CommonArgs, Work};
use crate::failure::{Failure, Outcome};
use crate::selection::SchemaArgs;

#[derive(Debug, clap::Args)]
pub(crate) struct NormalizeArgs {
    /// The log
    log: PathBuf,
    /// Leave out the Nth operation of the file, and keep the meaning of the others
    #[arg(long, value_name = "N", requires = "base")]
    without: Option<NonZeroUsize>,
    #[command(flatten)]
    common: CommonArgs,
}

#[derive(Debug, clap::Args)]
pub(crate) struct InvertArgs {
    /// The log
    log: PathBuf,
    #[command(flatten)]
    common: CommonArgs,
}

#[derive(Debug, clap::Args)]
pub(crate) struct ComposeArgs {
    /// The logs, each of which starts from the result of the one before
    #[arg(required = true, value_name = "LOG")]
    logs: Vec<PathBuf>,
    /// Undo the Nth log, and keep the later ones
    #[arg(long, value_name = "N", requires = "base", conflicts_with = "add")]
    without: Option<NonZeroUsize>,
    /// Put this log into the middle of the sequence
    #[arg(long, value_name = "LOG", requires_all = ["base", "after"])]
    add: Option<PathBuf>,
    /// How many logs lead to the base of the added one
    #[arg(long, value_name = "N", requires = "add")]
    after: Option<usize>,
    #[command(flatten)]
    common: CommonArgs,
}

pub(super) fn normalize(args: &NormalizeArgs) -> Outcome {
    args.common.with_work(&[&args.log], SchemaArgs::default(), |work| {
        let log = match args.without {
            Some(number) => work.blame(
                0,
                work.logs[0].file.without(work.base_for("--without")?, number.get() - 1),
            )?,
            None => work.normal(0, work.base.as_ref())?.0,
        };
        work.write(&log, work.base.as_ref())
    })
}

pub(super) fn invert(args: &InvertArgs) -> Outcome {
    args.common.with_work(&[&args.log], SchemaArgs::default(), |work| {
        let (log, result) = work.normal(0, work.base.as_ref())?;
        work.write(&work.blame(0, log.reversed())?, result.as_ref())
    })
}

pub(super) fn compose(args: &ComposeArgs) -> Outcome {
    let paths: Vec<&PathBuf> = args.logs.iter().chain(&args.add).collect();
    args.common.with_work(&paths, SchemaArgs::default(), |work| {
        let count = args.logs.len();
        if let Some(number) =
            args.without.map(NonZeroUsize::get).or(args.after).filter(|it| *it > count)
        {
            return Err(Failure::new(format_args!(
                "there is no log {number}: the sequence has {count}"
            )));
        }
        let (mut logs, mut all) = (Vec::new(), None::<LogFile>);
        let (mut version, mut added) = (work.base.clone(), None);
        for index in 0..=count {
            if args.after == Some(index) {
                added = Some(work.blame(count, work.normal(count, version.as_ref())?.0.log(None))?);
            }
            if index < count {
                let (file, result) = work.normal(index, version.as_ref())?;
                logs.push(work.blame(index, file.log(None))?);
                all = Some(work.blame(index, all.map_or(Ok(file.clone()), |all| all.then(&file)))?);
                version = result;
            }
        }
        let mut all = all.ok_or_else(|| Failure::new("there is no log to compose"))?;
        if let (Some(base), Some(end)) = (&work.base, &version) {
            all = revise(work, args, [base, end], &logs, added.as_ref())?.unwrap_or(all);
        }
        work.write(&all, work.base.as_ref())
    })
}

/// The log from the base to the end of `logs` with one undone or added, if that is asked for.
fn revise(
    work: &Work<'_>,
    args: &ComposeArgs,
    [base, end]: [&Stored<'_>; 2],
    logs: &[OpLog],
    added: Option<&OpLog>,
) -> Result<Option<LogFile>, Failure> {
    let tree = ops::Base::tree(base.text(), base.format());
    let (index, revision) = match (args.without, added.zip(args.after)) {
        (Some(number), _) => (number.get() - 1, ops::undo(tree, logs, number.get() - 1)),
        (None, Some((added, after))) => (logs.len(), ops::interpose(tree, logs, after, added)),
        (None, None) => return Ok(None),
    };
    let text = work.blame(index, revision.and_then(|revision| revision.apply(end.text())))?;
    // Composition would keep a deletion and the insertion that undoes it.
    work.blame(index, LogFile::diff(base, &end.with_text(text))).map(Some)
}

impl Work<'_> {
    /// The log at `index` in normal form, and what it makes of `base`, if that is known.
    fn normal(
        &self,
        index: usize,
        base: Option<&Stored<'_>>,
    ) -> Result<(LogFile, Option<Stored<'static>>), Failure> {
        let file = &self.logs[index].file;
        let result = self.blame(index, base.map(|base| file.apply(base)).transpose())?;
        Ok((file.with_log(&self.blame(index, file.log(base))?), result))
    }
}
