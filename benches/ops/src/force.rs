//! The pairwise merge of Shen and Sun (FORCE), as Ignat and Norrie give it.
//!
//! It is spared the paper's costliest step, which executes each operation on a copy of the
//! document so that a rule can look at it. No rule objects here, so the baseline is a generous one.

use std::hint::black_box;

use crate::workload::Key;

/// `None` is an operation that has come to nothing.
pub type Log = Vec<Option<Key>>;

/// The new remote log, for the local copy, and the new local log, for the repository.
pub fn merge(remote: &[Key], local: &[Key]) -> (Log, Log) {
    let mut local: Log = local.iter().copied().map(Some).collect();
    let mut saved = Log::new();
    let include = |key: &Key| {
        // What a conflict would have to restore.
        saved.clone_from(&local);
        black_box(&saved);
        let mut key = Some(*key);
        for other in &mut local {
            if let (Some(one), Some(two)) = (key, *other) {
                (key, *other) = (included(one, two, false), included(two, one, true));
            }
        }
        key
    };
    (remote.iter().map(include).collect(), local)
}

fn included(key: Key, other: Key, goes_first: bool) -> Option<Key> {
    let at = match (key.letter, other.letter) {
        (None, None) if key.at == other.at => return None,
        (_, None) => key.at - usize::from(other.at < key.at),
        (Some(_), Some(_)) if key.at == other.at => key.at + usize::from(!goes_first),
        (_, Some(_)) => key.at + usize::from(other.at <= key.at),
    };
    Some(Key { at, ..key })
}
