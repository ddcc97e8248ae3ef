//! Merges the versions of one file: by structure, by line, or as a whole.

use pleach_documents::{
    Error, Inputs, Markers, Policy, Schema, Version, is_binary, merge_lines, start_of,
};

use crate::batch::Options;
use crate::host::{Host, Treatment};
use crate::job::{Job, version_name};
use crate::name::Name;
use crate::problem::Problem;
use crate::report::{Action, FileConflict, FileConflictKind};
use crate::stored::{Content, Fingerprint, Input, Kind, Mode, Stored};

/// Where results go.
pub(crate) trait Destination {
    fn put(&self, name: &Name, content: Content<'_>, mode: Mode) -> Result<(), Problem>;

    /// Whether another file or a folder of the result has this name.
    fn is_taken(&self, name: &Name) -> bool;
}

/// What a conflicted result was made of.
pub(crate) struct Fingerprints {
    pub inputs: Vec<Option<Fingerprint>>,
    pub result: Fingerprint,
}

/// Merges a job, and notes what came of it in its record. Gives fingerprints if a conflict stands.
pub(crate) fn merge(
    job: &mut Job,
    host: &dyn Host,
    options: &Options,
    destination: &dyn Destination,
) -> Result<Option<Fingerprints>, Problem> {
    let versions = Input::read_all(&job.inputs, |file, size| host.map(file, size))?;
    let mut merger =
        FileMerger { job, versions: &versions, host, options, destination, result: None };
    merger.merge()?;
    let fingerprint = |version: &Option<Stored>| Some(version.as_ref()?.content().fingerprint());
    let inputs = || versions.iter().map(fingerprint).collect();
    Ok(merger.result.map(|result| Fingerprints { inputs: inputs(), result }))
}

/// A version, and its place among the inputs.
type Placed<'v> = (usize, &'v Stored);

struct FileMerger<'a> {
    job: &'a mut Job,
    versions: &'a [Option<Stored>],
    host: &'a dyn Host,
    options: &'a Options,
    destination: &'a dyn Destination,
    /// Set once a result with a conflict is written.
    result: Option<Fingerprint>,
}

impl<'a> FileMerger<'a> {
    fn merge(&mut self) -> Result<(), Problem> {
        let Some(base) = self.base() else { return self.merge_content() };
        let Some(deleter) = self.versions.iter().position(Option::is_none) else {
            return self.merge_content();
        };
        let editor = self.sides().find(|(_, side)| !side.is_like(base));
        let deleter = version_name(deleter);
        let (kind, reason) = match (editor, &self.job.record.renamed_from) {
            (_, Some(old)) => (
                FileConflictKind::RenameDelete,
                format!("{deleter} deleted {old}, renamed to this"),
            ),
            (Some((editor, _)), None) => {
                let reason =
                    format!("{deleter} deleted it, and {} changed it", version_name(editor));
                (FileConflictKind::DeleteEdit, reason)
            }
            (None, None) => return self.delete(),
        };

        let is_renamed = self.job.record.renamed_from.is_some();
        let has_say = |index: &usize| {
            self.versions[*index].as_ref().is_none_or(|side| is_renamed || !side.is_like(base))
        };
        let rivals: Vec<usize> = (1..self.versions.len()).filter(has_say).collect();
        match self.dispute(FileConflict::new(kind, reason), &rivals)? {
            Some(winner) if self.versions[winner].is_none() => self.delete(),
            Some(0) => self.finish(Action::Kept, base.content(), base.mode),
            _ => {
                self.merge_content()?;
                self.job.record.action = Some(Action::Kept);
                Ok(())
            }
        }
    }

    /// Merges the sides that have the file.
    fn merge_content(&mut self) -> Result<(), Problem> {
        let base = self.base().map(Stored::content);
        let mut changes: Vec<Placed<'a>> = Vec::new();
        for (index, side) in self.sides().filter(|(_, side)| Some(side.content()) != base) {
            if changes.iter().all(|(_, known)| known.content() != side.content()) {
                changes.push((index, side));
            }
        }
        let mode = self.mode();
        match (base, &changes[..]) {
            (None, []) => return self.delete(),
            (None, [(_, only)]) => return self.finish(Action::Added, only.content(), mode),
            (Some(content), []) => {
                let is_same = self.base().is_some_and(|base| base.mode == mode);
                let action = if is_same { Action::Unchanged } else { Action::Taken };
                return self.finish(action, content, mode);
            }
            _ => {}
        }

        let links = changes.iter().filter(|(_, side)| side.content().kind == Kind::Link).count();
        if links > 0 {
            let is_mixed = links < changes.len();
            let kind = if is_mixed { FileConflictKind::FileLink } else { FileConflictKind::Link };
            return self.merge_whole(&changes, kind);
        }
        let action = if changes.len() == 1 { Action::Taken } else { Action::Merged };
        let Treatment { schema, policy } = self.treatment()?;
        let (base, sides) = self.texts();
        let binary = |(_, side): &Placed<'_>| is_binary(side.content().bytes);
        match schema.map(|schema| self.merge_structure(&schema, action)) {
            Some(Ok(written)) => written,
            // Formats such as property lists have a binary form under the same name.
            Some(Err(_)) if changes.iter().all(binary) && (base.is_empty() || is_binary(base)) => {
                self.merge_whole(&changes, FileConflictKind::Binary)
            }
            // A file that was no document before has nothing to lose by its only change.
            Some(Err(error)) if action == Action::Taken && error.input() == Some(Version::Base) => {
                self.finish(action, changes[0].1.content(), mode)
            }
            Some(Err(error)) => Err(self.problem(&error)),
            None if action == Action::Taken || is_binary(base) || changes.iter().any(binary) => {
                self.merge_whole(&changes, FileConflictKind::Binary)
            }
            None => {
                let merge = merge_lines(base, &sides, &policy, &self.markers());
                self.job.record.conflict_lines = merge.conflict_lines;
                self.finish(action, Content::file(&merge.bytes), mode)
            }
        }
    }

    /// The outer error is that of merging, and the inner one that of writing.
    fn merge_structure(
        &mut self,
        schema: &Schema,
        action: Action,
    ) -> Result<Result<(), Problem>, Error> {
        let (base, sides) = self.texts();
        let name = self.job.document.to_string_lossy();
        let inputs = Inputs::decode(&name, base, &sides, schema, &self.options.limits)?;
        let merge = inputs.merge()?;
        let output = merge.write(&self.markers())?;
        for (version, warning) in inputs.warnings() {
            let file = Name::from_path(self.path_of(Some(version)));
            self.job.record.warnings.push(format!("{file}:1:1: warning: {warning}"));
        }
        let record = &mut self.job.record;
        record.schema = Some(output.report.schema);
        (record.conflicts, record.settled) = (output.report.conflicts, output.report.settled);
        Ok(self.finish(action, Content::file(&output.bytes), self.mode()))
    }

    /// Takes the only change. Of several, the first keeps the name and the others go beside it.
    fn merge_whole(
        &mut self,
        changes: &[Placed<'a>],
        kind: FileConflictKind,
    ) -> Result<(), Problem> {
        if let [(_, only)] = changes {
            return self.finish(Action::Taken, only.content(), self.mode());
        }
        let rivals: Vec<usize> = changes.iter().map(|(index, _)| *index).collect();
        let names: Vec<String> = rivals.iter().copied().map(version_name).collect();
        let what = match kind {
            FileConflictKind::Link => "point this link to different places",
            FileConflictKind::FileLink => "disagree whether this is a file or a link",
            _ => "have different versions of this binary file",
        };
        let conflict = FileConflict::new(kind, format!("{} {what}", names.join(" and ")));
        if let Some(winner) = self.dispute(conflict, &rivals)? {
            return match &self.versions[winner] {
                Some(winner) => self.finish(Action::Kept, winner.content(), self.mode()),
                None => self.delete(),
            };
        }
        let mut copies = Vec::new();
        for ((_, side), label) in changes.iter().zip(&names).skip(1) {
            let copy = self.job.record.path.aside(label, |name| self.destination.is_taken(name));
            self.destination.put(&copy, side.content(), side.mode.unwrap_or(Mode::FILE))?;
            copies.push(copy);
        }
        if let Some(conflict) = self.job.record.file_conflicts.last_mut() {
            conflict.copies = copies;
        }
        self.finish(Action::Kept, changes[0].1.content(), self.mode())
    }

    /// Notes a conflict between these versions. Gives the one that the policy takes, if it does.
    fn dispute(
        &mut self,
        mut conflict: FileConflict,
        rivals: &[usize],
    ) -> Result<Option<usize>, Problem> {
        let policy = self.treatment()?.policy;
        let winner = match policy {
            Policy::Ours => rivals.first().copied(),
            Policy::Theirs => rivals.last().copied(),
            Policy::Base => Some(0),
            _ => None,
        };
        conflict.settled_by = winner.map(|_| policy.name().to_owned());
        self.job.record.file_conflicts.push(conflict);
        Ok(winner)
    }

    fn finish(
        &mut self,
        action: Action,
        content: Content<'_>,
        mode: Option<Mode>,
    ) -> Result<(), Problem> {
        for name in self.job.aliases.iter().chain([&self.job.record.path]) {
            self.destination.put(name, content, mode.unwrap_or(Mode::FILE))?;
        }
        self.job.record.conclude(action);
        self.result = (self.job.record.standing() > 0).then(|| content.fingerprint());
        Ok(())
    }

    fn delete(&mut self) -> Result<(), Problem> {
        // With no result, there is no name to dispute.
        self.job.record.file_conflicts.retain(|conflict| conflict.settled_by.is_some());
        self.job.record.conclude(Action::Deleted);
        Ok(())
    }

    fn base(&self) -> Option<&'a Stored> {
        self.versions[0].as_ref()
    }

    fn sides(&self) -> impl Iterator<Item = Placed<'a>> + use<'a> {
        let sides = self.versions.iter().enumerate().skip(1);
        sides.filter_map(|(index, side)| Some((index, side.as_ref()?)))
    }

    /// The sides that are files.
    fn files(&self) -> impl Iterator<Item = Placed<'a>> + use<'a> {
        self.sides().filter(|(_, side)| side.content().kind == Kind::File)
    }

    /// The base, which is empty if it is no file, and the sides that are files.
    fn texts(&self) -> (&'a [u8], Vec<&'a [u8]>) {
        let base = self.base().map(Stored::content).filter(|base| base.kind == Kind::File);
        let sides = self.files().map(|(_, side)| side.content().bytes);
        (base.map_or(&[], |base| base.bytes), sides.collect())
    }

    fn mode(&self) -> Option<Mode> {
        let mut sides = self.sides().filter_map(|(_, side)| side.mode).peekable();
        sides.peek()?;
        Some(self.base().and_then(|base| base.mode).unwrap_or(Mode::FILE).merge(sides))
    }

    fn treatment(&self) -> Result<Treatment, Problem> {
        let (base, sides) = self.texts();
        self.host.treatment(&self.job.document, &start_of([base].into_iter().chain(sides)))
    }

    /// Each side keeps its label, also where one before it lacks the file.
    fn markers(&self) -> Markers {
        let mut markers = self.options.markers.clone();
        if self.files().count() + 1 < self.versions.len() {
            let given = &self.options.markers.side_labels;
            let label = |index: usize| given.get(index - 1).cloned().unwrap_or(version_name(index));
            markers.side_labels = self.files().map(|(index, _)| label(index)).collect();
        }
        markers
    }

    /// The file behind one of the [texts](Self::texts), or else the document.
    fn path_of(&self, version: Option<Version>) -> &std::path::Path {
        let mut indices = [0].into_iter().chain(self.files().map(|(index, _)| index));
        let index = version.and_then(|version| indices.nth(version.index()));
        let input = index.and_then(|index| self.job.inputs[index].as_ref());
        input.map_or(&self.job.document, |input| &input.path)
    }

    fn problem(&self, error: &Error) -> Problem {
        let file = self.path_of(error.input());
        let mut problem = match error.position() {
            Some(position) => Problem::at(file, position, error.cause()),
            None => Problem::in_file(file, error.cause()),
        };
        problem.hint = self.host.hint(error.cause()).or(error.hint()).map(str::to_owned);
        problem
    }
}
