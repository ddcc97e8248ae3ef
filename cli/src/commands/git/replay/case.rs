//! Replays one file of one merge.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use pleach_documents::{Inputs, Limits, Markers};
use serde::Serialize;

use super::history::{Blobs, Candidate};
use super::likeness::Fingerprint;
use crate::failure::Failure;
use crate::merging::Versions;
use crate::selection::Selector;
use crate::{fallback, git};

/// How git's own merge of a file went.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum LineMerge {
    LineConflict,
    LineClean,
}

/// How Pleach's result stands to what was committed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Verdict {
    /// The same bytes.
    Exact,
    /// The same content.
    Layout,
    /// The same content, with siblings in another order.
    Order,
    /// The bytes of git's clean merge, which were edited before the commit.
    AsGit,
    /// Clean, with other content.
    Differs,
    Conflict,
    /// No result, so the driver would have merged by line.
    Refused,
}

#[derive(Debug, Serialize)]
pub(super) struct Case {
    pub commit: String,
    pub path: String,
    pub kind: LineMerge,
    pub outcome: Verdict,
    /// The first conflict, or why there is no result.
    pub detail: Option<String>,
    /// Where `--cases` put it.
    pub folder: Option<String>,
    /// The lines that turn what was committed into Pleach's result, for `--show`.
    #[serde(skip)]
    pub difference: Vec<u8>,
}

/// What all cases of a replay share.
pub(super) struct Replayer<'a> {
    pub selector: &'a Selector,
    /// The way from the current folder to the top of the repository.
    pub top: &'a Path,
    pub repository: &'a str,
    pub cases_folder: Option<&'a Path>,
    pub shows_differences: bool,
}

impl Replayer<'_> {
    /// `None` if the file is no document, or a version of it is not in the repository.
    pub fn replay(
        &self,
        candidate: &Candidate,
        blobs: &mut Blobs,
        scratch: &Path,
    ) -> Result<Option<Case>, Failure> {
        let Some((versions, committed)) = self.load(candidate, blobs)? else { return Ok(None) };
        if !self.selector.is_document(&versions.path, &versions.start())? {
            return Ok(None);
        }
        let path = String::from_utf8_lossy(&candidate.path).into_owned();
        let name = format!("{:.12}-{}", candidate.commit, candidate.ordinal);
        let folder = self.cases_folder.map(|cases| cases.join(name));
        if let Some(folder) = &folder {
            fs::create_dir(folder).map_err(|error| Failure::io(folder, "create", &error))?;
        }
        let place = folder.as_deref().unwrap_or(scratch);
        let write = |name: &str, content: &[u8]| {
            let file = place.join(name);
            fs::write(&file, content)
                .map_err(|error| Failure::io(&file, "write", &error))
                .map(|()| file)
        };

        let [base, ours, theirs] = [(0, "base.xml"), (1, "ours.xml"), (2, "theirs.xml")]
            .map(|(index, name)| write(name, &versions.contents[index]));
        let by_line = git_merge([ours?, base?, theirs?])?;
        let kind = if by_line.is_some() { LineMerge::LineClean } else { LineMerge::LineConflict };
        let judged =
            fallback::guarded(&versions, || self.judge(&versions, &committed, by_line.as_deref()));
        let (outcome, detail, result) = judged
            .unwrap_or_else(|failure| (Verdict::Refused, Some(failure.to_string()), Vec::new()));

        let is_shown = self.shows_differences && outcome == Verdict::Differs;
        let mut difference = Vec::new();
        if is_shown || folder.is_some() {
            let (merged, pleach) =
                (write("merged.xml", &committed)?, write("pleach.xml", &result)?);
            write("about", format!("{}\t{}\t{path}\n", kind.name(), self.repository).as_bytes())?;
            if is_shown {
                difference = git::line_diff(&merged, &pleach)?;
            }
        }
        let folder = folder.map(|folder| folder.display().to_string());
        Ok(Some(Case {
            commit: candidate.commit.clone(),
            path,
            kind,
            outcome,
            detail,
            folder,
            difference,
        }))
    }

    fn load(
        &self,
        candidate: &Candidate,
        blobs: &mut Blobs,
    ) -> Result<Option<(Versions, Vec<u8>)>, Failure> {
        let base = candidate.base.as_ref().map_or(Ok(Some(Vec::new())), |id| blobs.get(id))?;
        let [ours, theirs, committed] = candidate.blobs.each_ref().map(|id| blobs.get(id));
        let (Some(base), Some(ours), Some(theirs), Some(committed)) =
            (base, ours?, theirs?, committed?)
        else {
            return Ok(None);
        };
        let versions = Versions {
            path: self.top.join(git::path_from(&candidate.path)),
            names: ["base", "ours", "theirs"].map(PathBuf::from).into(),
            contents: [base, ours, theirs].map(Into::into).into(),
        };
        Ok(Some((versions, committed)))
    }

    /// The verdict, its detail and Pleach's result.
    fn judge(
        &self,
        versions: &Versions,
        committed: &[u8],
        by_line: Option<&[u8]>,
    ) -> Result<(Verdict, Option<String>, Vec<u8>), Failure> {
        let inputs = versions.decode(self.selector, &Limits::DEFAULT)?;
        let merge = inputs.merge().map_err(|error| versions.failure(&error))?;
        let output = merge.write(&Markers::default()).map_err(|error| versions.failure(&error))?;
        let conflict = output.report.conflicts.first();
        let verdict = match &*output.bytes {
            _ if conflict.is_some() => Verdict::Conflict,
            result if result == committed => Verdict::Exact,
            result if Some(result) == by_line => Verdict::AsGit,
            result => compare(&inputs, result, committed).unwrap_or(Verdict::Differs),
        };
        let detail = conflict.map(|conflict| format!("{}: {}", conflict.path, conflict.reason));
        Ok((verdict, detail, output.bytes.into_owned()))
    }
}

impl LineMerge {
    pub fn name(self) -> &'static str {
        match self {
            Self::LineConflict => "line-conflict",
            Self::LineClean => "line-clean",
        }
    }
}

/// `None` if the contents differ, or what was committed cannot be read.
fn compare(like: &Inputs<'_>, result: &[u8], committed: &[u8]) -> Option<Verdict> {
    let both =
        Inputs::decode(like.name(), result, &[committed], like.schema(), &Limits::DEFAULT).ok()?;
    let (result, committed) = both.read().ok()?;
    let (result, committed) = (Fingerprint::of(&result), Fingerprint::of(committed.first()?));
    let layout = (result.ordered == committed.ordered).then_some(Verdict::Layout);
    layout.or((result.unordered == committed.unordered).then_some(Verdict::Order))
}

/// Git's merge of ours, base and theirs; `None` if it conflicts or takes them for binary.
fn git_merge(files: [PathBuf; 3]) -> Result<Option<Vec<u8>>, Failure> {
    let mut command = git::command(["merge-file", "--stdout", "--quiet", "--"]);
    let output = command.args(files).stderr(Stdio::null()).output().map_err(git::unavailable)?;
    Ok(output.status.success().then_some(output.stdout))
}
