//! Merges for version control, where giving no result would lose a side's work.

use std::panic::{AssertUnwindSafe, catch_unwind};

use pleach_documents::{Markers, Merge, Policy, is_binary, merge_lines};

use crate::failure::Failure;
use crate::merging::{Versions, conflict_messages};
use crate::terminal::say;

/// A result, with markers if it has hunks.
pub(crate) struct Marked {
    pub bytes: Vec<u8>,
    pub hunks: usize,
    /// A line for each conflict.
    pub messages: Vec<String>,
}

/// Runs a merge of `versions`. A panic in it is a failure like any other.
pub(crate) fn guarded<T>(
    versions: &Versions,
    merge: impl FnOnce() -> Result<T, Failure>,
) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(merge)).unwrap_or_else(|_| {
        Err(Failure::in_file(&versions.path, "an internal error stopped the merge")
            .hint("this is a fault in Pleach; please report it, with the three versions"))
    })
}

/// The result of a merge by structure. `markers` is asked only if a conflict stands.
pub(crate) fn mark(
    versions: &Versions,
    merge: &Merge<'_>,
    markers: impl FnOnce() -> Markers,
) -> Result<Marked, Failure> {
    let markers = if merge.merged().is_clean() { Markers::default() } else { markers() };
    let output = merge.write(&markers).map_err(|error| versions.failure(&error))?;
    let messages = conflict_messages(&versions.path, &output.report).collect();
    Ok(Marked { bytes: output.bytes.into_owned(), hunks: output.hunks, messages })
}

/// Says why the merge by structure gave no result.
pub(crate) fn announce(versions: &Versions, failure: &Failure) {
    failure.print();
    say(format_args!("{}: merging by line instead", versions.path.display()));
}

/// The merge by line. It fails only for binary files.
pub(crate) fn by_line(
    versions: &Versions,
    policy: &Policy,
    markers: &Markers,
) -> Result<Marked, Failure> {
    if versions.contents.iter().any(|content| is_binary(content)) {
        return Err(Failure::in_file(&versions.path, "cannot merge binary files"));
    }
    let merge = merge_lines(versions.base(), &versions.sides(), policy, markers);
    let path = versions.path.display();
    let message = |line| format!("{path}:{line}: conflict: both sides changed these lines");
    let messages: Vec<String> = merge.conflict_lines.iter().map(message).collect();
    Ok(Marked { bytes: merge.bytes, hunks: messages.len(), messages })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_failure_that_names_the_document() {
        let versions = Versions { path: "a.xml".into(), names: Vec::new(), contents: Vec::new() };
        let failure = guarded::<()>(&versions, || panic!("broken")).unwrap_err();
        assert_eq!(failure.to_string(), "a.xml: an internal error stopped the merge");
    }
}
