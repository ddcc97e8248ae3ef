//! Hands one file that both sides changed to the engine, or to the line merge.

use pleach_core::ops::OpLog;
use pleach_core::{Choice, Policy, Side};
use pleach_documents::{
    Inputs, Limits, MarkerStyle, Markers, Output, Schema, Version, is_binary, merge_lines,
};

use crate::documents::Treatment;
use crate::error::Result;
use crate::names::FilePath;
use crate::outcome::{Conflict, Settled};

/// Three different states of a file; `None` where it does not exist.
pub(super) struct Versions {
    pub base: Option<Vec<u8>>,
    pub ours: Option<Vec<u8>>,
    pub theirs: Option<Vec<u8>>,
}

impl Versions {
    pub fn present(&self) -> Vec<&[u8]> {
        [&self.theirs, &self.base, &self.ours].into_iter().flatten().map(Vec::as_slice).collect()
    }

    /// All three, if both sides have the file. An absent base is empty.
    fn edited(&self) -> Option<[&[u8]; 3]> {
        Some([self.base.as_deref().unwrap_or_default(), self.ours.as_ref()?, self.theirs.as_ref()?])
    }
}

/// What a file becomes.
#[derive(Default)]
pub(super) struct Merged {
    pub bytes: Option<Vec<u8>>,
    /// How many marked hunks it has gained.
    pub hunks: usize,
    /// A file to put beside it, where a conflict cannot be marked.
    pub aside: Option<(FilePath, Vec<u8>)>,
    pub conflicts: Vec<Conflict>,
    pub settled: Vec<Settled>,
}

/// What to do if our side of a document is ill-formed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum IllFormed {
    Refuse,
    MergeByLine,
}

/// `recorded` is the log from the base to their side, if an editor recorded it.
pub(super) fn merge(
    file: &Treatment<'_>,
    versions: Versions,
    recorded: Option<&OpLog>,
    ill_formed: IllFormed,
) -> Result<Merged> {
    let Some(edited) = versions.edited() else { return Ok(whole(file, versions)) };
    if let Some(schema) = file.rules()? {
        match by_tree(file.path, &schema, edited, recorded, None) {
            Ok(output) => return Ok(reported(file.path, output)),
            Err(error)
                if error.input() == Some(Version::Side(Side::OURS))
                    && file.is_strict
                    && ill_formed == IllFormed::Refuse =>
            {
                return Err(file.refusal(&error));
            }
            Err(_) => {}
        }
    }
    Ok(if edited.into_iter().any(is_binary) {
        whole(file, versions)
    } else {
        by_line(file, edited)
    })
}

/// Merges the base of a later merge. Where the sides conflict it keeps their own base, whatever the
/// policy, so that the later merge sees how each of its sides settled the matter.
pub(super) fn merge_for_base(file: &Treatment<'_>, versions: Versions) -> Result<Option<Vec<u8>>> {
    let Some(edited @ [base, ours, theirs]) = versions.edited() else { return Ok(versions.base) };
    if let Some(schema) = file.rules()?
        && let Ok(output) = by_tree(file.path, &schema, edited, None, Some(Choice::Base))
    {
        return Ok(Some(output.bytes.into_owned()));
    }
    if edited.into_iter().any(is_binary) {
        return Ok(versions.base);
    }
    Ok(Some(merge_lines(base, &[ours, theirs], &Policy::Base, &markers()).bytes))
}

/// `pleach resolve` needs the base.
fn markers() -> Markers {
    let mut markers = Markers::default();
    markers.style = MarkerStyle::WithBase;
    markers
}

fn by_tree(
    path: &FilePath,
    schema: &Schema,
    [base, ours, theirs]: [&[u8]; 3],
    recorded: Option<&OpLog>,
    for_all: Option<Choice>,
) -> Result<Output<'static>, pleach_documents::Error> {
    let inputs = Inputs::decode(&path.0, base, &[ours, theirs], schema, &Limits::DEFAULT)?;
    let mut merge = inputs.merge_recorded(&[None, recorded])?;
    if for_all.is_some() {
        for id in merge.merged().conflicts().iter().map(|it| it.id).collect::<Vec<_>>() {
            // The id is the merge's own, and every conflict has a base.
            let _ = merge.merged_mut().choose(id, for_all.clone());
        }
    }
    Ok(merge.write(&markers())?.into_owned())
}

fn reported(path: &FilePath, Output { bytes, report, hunks, .. }: Output<'_>) -> Merged {
    let conflicts = report.conflicts.into_iter().map(|it| Conflict {
        path: path.to_string(),
        line: Some(it.line),
        node: Some(it.path),
        reason: it.reason,
    });
    let settled = report.settled.into_iter().map(|it| Settled {
        path: path.to_string(),
        node: Some(it.conflict.path),
        policy: it.policy,
        lost: it.lost.into_iter().map(|lost| lost.text).collect(),
    });
    let (conflicts, settled) = (conflicts.collect(), settled.collect());
    Merged { bytes: Some(bytes.into_owned()), hunks, aside: None, conflicts, settled }
}

fn by_line(file: &Treatment<'_>, [base, ours, theirs]: [&[u8]; 3]) -> Merged {
    let under = |policy| merge_lines(base, &[ours, theirs], policy, &markers());
    let mut merged = under(&Policy::Mark);
    let mut settled = Vec::new();
    if !merged.conflict_lines.is_empty() {
        merged = under(&file.policy);
        settled.extend(merged.conflict_lines.is_empty().then(|| settled_whole(file)));
    }
    let conflict = |line: &usize| Conflict {
        line: Some(*line),
        ..conflict_over(file.path, "both sides changed these lines".to_owned())
    };
    let conflicts: Vec<_> = merged.conflict_lines.iter().map(conflict).collect();
    Merged { bytes: Some(merged.bytes), hunks: conflicts.len(), aside: None, conflicts, settled }
}

/// A conflict over a file that one side deleted, or that has no lines. Our side stays as it is.
fn whole(file: &Treatment<'_>, Versions { base, ours, theirs }: Versions) -> Merged {
    let settled = |bytes| Merged { bytes, settled: vec![settled_whole(file)], ..Merged::default() };
    let (label, cause) = match (&file.policy, &ours, &theirs) {
        (Policy::Ours, ..) | (Policy::Union, _, None) => return settled(ours),
        (Policy::Theirs, ..) | (Policy::Union, None, _) => return settled(theirs),
        (Policy::Base, ..) => return settled(base),
        (_, _, None) => ("deleted", "they deleted the file, and we changed it"),
        (_, None, _) => ("theirs", "we deleted the file, and they changed it"),
        _ => ("theirs", "both sides changed this binary file"),
    };
    let note = || {
        b"The other side deleted this file. Keep or delete it, then delete this note.\n".to_vec()
    };
    let aside = file.path.aside(label);
    let conflicts = vec![conflict_over(file.path, format!("{cause}; see {aside}"))];
    Merged {
        bytes: ours,
        aside: Some((aside, theirs.unwrap_or_else(note))),
        conflicts,
        ..Merged::default()
    }
}

pub(super) fn conflict_over(path: &FilePath, reason: String) -> Conflict {
    Conflict { path: path.to_string(), line: None, node: None, reason }
}

fn settled_whole(file: &Treatment<'_>) -> Settled {
    let policy = file.policy.name().to_owned();
    Settled { path: file.path.to_string(), node: None, policy, lost: Vec::new() }
}
