//! Logs side by side: transformation, and the merge that never conflicts.

use std::collections::BTreeSet;

use super::error::offset;
use super::sweep::sweep;
use super::{Base, Clock, Fingerprint, History, HistoryError, LogError, OpLog, Site};

/// Restates each of two logs of `base` over the result of the other: `first` then the second log
/// returned gives the same text as `second` then the first log returned.
///
/// Of insertions at one place, that of `first` goes first. Where changes to a tree cannot stand
/// together, that of `first` stays.
pub fn transform<'t, 'f>(
    base: impl Into<Base<'t, 'f>>,
    first: &OpLog,
    second: &OpLog,
) -> Result<(OpLog, OpLog), LogError> {
    let base = base.into();
    if base.format.is_some() || first.body.has_moves() || second.body.has_moves() {
        let mut catch_up = combine(base, [first, second])?.catch_up;
        return Ok((catch_up.remove(1), catch_up.remove(0)));
    }
    let found = Fingerprint::of(base.text);
    first.base.expect(found).and(second.base.expect(found))?;
    offset(first.result.length + second.body.inserted.len())?;
    let Some(([first_body, second_body], text)) = sweep(base.text, [&first.body, &second.body])
    else {
        return first.fits(base.text).and(second.fits(base.text)).and(Err(LogError::OtherResult));
    };
    let result = Fingerprint::of_bytes(&text);
    Ok((
        OpLog { base: second.result, result, body: first_body },
        OpLog { base: first.result, result, body: second_body },
    ))
}

/// Concurrent logs of one base, each with its site.
///
/// [`merge`](Union::merge) is commutative, associative and idempotent. That takes remembering
/// which site made each operation, so a union keeps its parts, and is [combined](Union::combine)
/// into a plain log at the end.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Union(BTreeSet<(Site, OpLog)>);

impl Union {
    /// One site's log.
    pub fn of(site: Site, log: OpLog) -> Self {
        Self(BTreeSet::from([(site, log)]))
    }

    /// The logs of both.
    #[must_use]
    pub fn merge(mut self, mut other: Self) -> Self {
        self.0.append(&mut other.0);
        self
    }

    /// Its logs, in the order in which they win ties: by site, then by their fingerprints.
    pub fn parts(&self) -> impl ExactSizeIterator<Item = (Site, &OpLog)> {
        self.0.iter().map(|(site, log)| (*site, log))
    }

    /// Applies all its logs to `base`, as a [`History`] does.
    pub fn combine<'t, 'f>(&self, base: impl Into<Base<'t, 'f>>) -> Result<Combined, LogError> {
        combine(base.into(), self.parts().map(|(_, log)| log))
    }
}

/// The outcome of [`Union::combine`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Combined {
    /// From the base to the merged text.
    pub log: OpLog,
    /// For each [part](Union::parts), from its own result to the merged text.
    pub catch_up: Vec<OpLog>,
    /// The indices of the parts of which a change had to give way.
    pub dropped: Vec<usize>,
}

fn combine<'l>(
    base: Base<'_, '_>,
    logs: impl IntoIterator<Item = &'l OpLog>,
) -> Result<Combined, LogError> {
    let mut history = History::new(base)?;
    let commit = |(site, log)| history.clone().commit(Site(site), log);
    let transactions: Result<Vec<_>, _> = (0..).zip(logs).map(commit).collect();
    let transactions = transactions.map_err(of_logs)?;
    let clocks: Vec<Clock> = transactions.iter().map(|it| it.clock()).collect();
    let log = history.receive(transactions).map_err(of_logs)?.log;
    let catch_up = clocks.iter().map(|own| history.log_between(own, history.clock()));
    let catch_up = catch_up.collect::<Result<_, _>>().map_err(of_logs)?;
    let dropped = history.dropped().iter().map(|id| id.site.0 as usize).collect();
    Ok(Combined { log, catch_up, dropped })
}

/// A history that was fed nothing but local logs can only fail on those, or on its size.
pub(super) fn of_logs(error: HistoryError) -> LogError {
    match error {
        HistoryError::Log(error) => error,
        _ => LogError::TooLarge,
    }
}
