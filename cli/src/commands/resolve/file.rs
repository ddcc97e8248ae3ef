//! Finds the versions behind one conflicted file, and has its conflicts settled.

use std::path::Path;

use pleach_documents::{Choice, Limits, MarkerStyle, Markers, Policy, Side, is_binary};
use pleach_resolve::{Form, Marked, Resolution};

use super::index;
use super::sources::Source;
use crate::dialogue::{Dialogue, Ending, Sitting, Target};
use crate::failure::Failure;
use crate::files;
use crate::merging::Versions;
use crate::pages::counted;
use crate::selection::{SchemaArgs, Selector, is_named_as_prose, with_slashes};
use crate::terminal::say;

pub(super) struct Job<'j> {
    source: &'j Source,
    path: &'j Path,
    /// Which of how many files it is, from 1.
    position: (usize, usize),
    selector: Selector,
    limits: Limits,
    /// What `--resolve` says.
    policy: Option<Policy>,
}

/// How a file was left.
pub(super) struct Left {
    pub is_conflicted: bool,
    pub ending: Ending,
}

/// A file as it was found.
struct Found<'f> {
    bytes: &'f [u8],
    marked: Option<&'f Marked>,
    is_in_git: bool,
}

impl<'j> Job<'j> {
    pub fn new(
        source: &'j Source,
        position: (usize, usize),
        flags: &SchemaArgs,
        limits: Limits,
    ) -> Result<Self, Failure> {
        let flags = source.flags(flags);
        let selector = Selector::new(&flags)?;
        Ok(Self { source, path: &source.path, position, selector, limits, policy: flags.resolve })
    }

    pub fn run(&self, dialogue: &mut Dialogue<'_>) -> Result<Left, Failure> {
        let over_file = self.source.conflicts_over_file();
        over_file.iter().for_each(|it| say(format_args!("{}: {it}", self.path.display())));
        let record = self.source.batch.as_ref().map(|batch| &batch.record);
        let left = match record
            .is_some_and(|it| it.conflicts.is_empty() && it.conflict_lines.is_empty())
        {
            true => Left { is_conflicted: false, ending: Ending::Next },
            false => self.run_on_content(dialogue)?,
        };
        Ok(Left { is_conflicted: left.is_conflicted || !over_file.is_empty(), ..left })
    }

    fn run_on_content(&self, dialogue: &mut Dialogue<'_>) -> Result<Left, Failure> {
        let stages = self.source.batch.is_none().then(|| index::stages(self.path)).flatten();
        if let Some([_, None, _] | [_, _, None]) = stages {
            return Ok(self.whole(
                "one side has no such file; keep it with `git add`, or drop it with `git rm`",
            ));
        }
        let is_in_git = stages.is_some();
        let stored = match &self.source.batch {
            Some(batch) => batch
                .read_versions()
                .inspect_err(|problem| say(format_args!("warning: {problem}")))
                .ok(),
            None => stages.map(|stages| stages.map(Option::unwrap_or_default).to_vec()),
        };
        let bytes = files::read_within(self.path, self.limits.size)?.to_vec();
        if is_binary(&bytes) || self.path.is_symlink() && is_in_git {
            return Ok(self.whole("this is no text; take one side's version whole"));
        }
        let marked = Marked::read(&bytes).map_err(|error| {
            Failure::at(self.path, error.position.line, error.position.column, &error.cause)
                .hint("mend that place in an editor")
        })?;
        let found = Found { bytes: &bytes, marked: marked.as_ref(), is_in_git };
        match (&marked, stored) {
            (Some(marked), stored) => self.settle_marked(marked, stored, &found, dialogue),
            // Git takes UTF-16 for binary, and leaves ours with no markers.
            (None, Some(stored)) if is_in_git && bytes.contains(&0) && stored[1] == bytes => {
                let versions = self.versions(stored);
                let inputs = versions.decode(&self.selector, &self.limits)?;
                let merge = inputs.merge().map_err(|error| versions.failure(&error))?;
                self.settle(Resolution::new(merge), &found, dialogue)
            }
            (None, _) => {
                self.say_settled("has no conflicts", &found);
                Ok(Left { is_conflicted: false, ending: Ending::Next })
            }
        }
    }

    /// Goes by the best versions that keep every edit made by hand: those that were merged, or
    /// else those that the file itself gives, or else its hunks one by one.
    fn settle_marked(
        &self,
        marked: &Marked,
        stored: Option<Vec<Vec<u8>>>,
        found: &Found<'_>,
        dialogue: &mut Dialogue<'_>,
    ) -> Result<Left, Failure> {
        let start = marked.start();
        let is_document = self.is_document(&start)?;
        let schema = is_document
            .then(|| self.selector.select(self.source.document(), &start))
            .transpose()?;
        let stored = stored.filter(|_| is_document).map(|stored| self.versions(stored));
        if let Some(stored) = &stored
            && let Ok(inputs) = stored.decode(&self.selector, &self.limits)
            && let Ok(merge) = inputs.merge()
            && marked.is_untouched_result_of(&merge)
        {
            return self.settle(Resolution::new(merge), found, dialogue);
        }
        let own = is_document.then(|| marked.versions(stored.as_ref().map(Versions::base)));
        if let Some(own) = &own.flatten().map(|own| self.versions(own))
            && let Ok(inputs) = own.decode(&self.selector, &self.limits)
            && let Ok(merge) = inputs.merge()
        {
            return self.settle(Resolution::resuming(merge, marked), found, dialogue);
        }
        let mut resolution =
            Resolution::of_hunks(marked, &with_slashes(self.path), schema.as_ref());
        let choice = match self.policy {
            Some(Policy::Ours) => Some(Choice::Side(Side::OURS)),
            Some(Policy::Theirs) => Some(Choice::Side(Side::THEIRS)),
            Some(Policy::Base) => Some(Choice::Base),
            Some(Policy::Union) => Some(Choice::Union),
            _ => None,
        };
        if let Some(Err(refusal)) = choice.map(|choice| resolution.choose_for_kind(0, choice)) {
            say(format_args!("{}: {refusal}", self.path.display()));
        }
        self.settle(resolution, found, dialogue)
    }

    fn settle(
        &self,
        mut resolution: Resolution<'_>,
        found: &Found<'_>,
        dialogue: &mut Dialogue<'_>,
    ) -> Result<Left, Failure> {
        let mut markers = Markers::default();
        markers.style = MarkerStyle::WithBase;
        let form = found.marked.map_or(Form::Markers(markers), |marked| marked.form().clone());
        if resolution.cases().is_empty() {
            let places = counted(found.marked.map_or(1, Marked::hunks), "marked place");
            say(format_args!("{}: {places} merged by structure", self.path.display()));
        }
        let mut sitting = Sitting {
            resolution: &mut resolution,
            name: self.path,
            position: self.position,
            is_by_policy: false,
            form: &form,
            target: Some(Target::holding(self.path, found.bytes.to_vec())),
        };
        let ending = dialogue.hold(&mut sitting)?;
        let cases = sitting.resolution.cases();
        let is_idle = !sitting.resolution.has_choices() && cases.iter().all(|case| case.is_open());
        let written =
            if is_idle && !cases.is_empty() { sitting.written()? } else { sitting.save()? };

        let name = self.path.display();
        match (&written.fault, written.open) {
            (Some(fault), _) => {
                say(format_args!("{name}: no conflict stands, but it needs mending: {fault}"))
            }
            (None, 0) => self.say_settled("is settled", found),
            (None, open) => say(format_args!("{name}: {} left", counted(open, "conflict"))),
        }
        Ok(Left { is_conflicted: written.open > 0 || written.fault.is_some(), ending })
    }

    /// A flag that is meant for documents must not make the source code beside them merge by word.
    fn is_document(&self, start: &str) -> Result<bool, Failure> {
        if let Some(batch) = &self.source.batch {
            return Ok(batch.record.schema.is_some());
        }
        let plain = Selector::new(&SchemaArgs::default())?;
        let selector = if self.source.is_named { &self.selector } else { &plain };
        Ok(selector.is_document(self.path, start)? || is_named_as_prose(self.path))
    }

    fn versions(&self, contents: Vec<Vec<u8>>) -> Versions {
        let name = |version: &str| format!("{} ({version})", self.path.display()).into();
        let names = ["base", "ours", "theirs"].map(name).into();
        Versions {
            path: self.source.document().to_owned(),
            names,
            contents: contents.into_iter().map(Into::into).collect(),
        }
    }

    /// Says what to do about a conflict over the whole file.
    fn whole(&self, advice: &str) -> Left {
        say(format_args!("{}: {advice}", self.path.display()));
        Left { is_conflicted: true, ending: Ending::Next }
    }

    fn say_settled(&self, state: &str, found: &Found<'_>) {
        let next = if found.is_in_git { "; `git add` tells git so" } else { "" };
        say(format_args!("{} {state}{next}", self.path.display()));
    }
}
