//! Takes an operation out of the middle of a sequence, or puts one in.

use super::concurrent::of_logs;
use super::{Base, Fault, History, LogError, OpLog, Site, transform};

impl OpLog {
    /// This log of `base` without the operation at `index`. The others keep their meaning.
    pub fn without(&self, base: &str, index: usize) -> Result<Self, LogError> {
        self.fits(base)?;
        let mut operations: Vec<_> = self.operations().collect();
        if index >= operations.len() {
            return Err(Fault::Missing.at(index));
        }
        operations.remove(index);
        Self::new(base, &operations)
    }
}

/// Selective undo. `logs` lead from `base` to some text; the log returned leads on from there to
/// the text that they would have given without the one at `index`.
pub fn undo<'t, 'f>(
    base: impl Into<Base<'t, 'f>>,
    logs: &[OpLog],
    index: usize,
) -> Result<OpLog, LogError> {
    let base = base.into();
    let undone = logs.get(index).ok_or(Fault::Missing.at(index))?;
    let start = composed(base.text, &logs[..index])?.apply(base.text)?;
    let mut history = History::new(Base { text: &start, ..base })?;
    let id = history.commit(Site(0), undone).map_err(of_logs)?.id();
    let later = composed(history.text(), &logs[index + 1..])?;
    let end = history.commit(Site(0), &later).map_err(of_logs)?.clock();
    history.undo(Site(0), id).map_err(of_logs)?;
    history.log_between(&end, history.clock()).map_err(of_logs)
}

/// The reverse of [`undo`]. `added` applies to the text that the first `index` of `logs` give; the
/// log returned leads on from the end of all `logs` to the text that has it too.
pub fn interpose<'t, 'f>(
    base: impl Into<Base<'t, 'f>>,
    logs: &[OpLog],
    index: usize,
    added: &OpLog,
) -> Result<OpLog, LogError> {
    let base = base.into();
    let (earlier, later) = logs.split_at_checked(index).ok_or(Fault::Missing.at(logs.len()))?;
    let start = composed(base.text, earlier)?.apply(base.text)?;
    Ok(transform(Base { text: &start, ..base }, &composed(&start, later)?, added)?.1)
}

/// Composes by halves, so that each operation takes part in a logarithmic number of sweeps.
fn composed(base: &str, logs: &[OpLog]) -> Result<OpLog, LogError> {
    fn by_halves(logs: &[OpLog]) -> Result<OpLog, LogError> {
        match logs.split_at(logs.len() / 2) {
            ([], [only]) => Ok(only.clone()),
            (earlier, later) => by_halves(earlier)?.compose(&by_halves(later)?),
        }
    }
    if logs.is_empty() { Ok(OpLog::empty(base)) } else { by_halves(logs) }
}
