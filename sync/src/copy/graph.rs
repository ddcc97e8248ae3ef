//! Which work a working copy holds: a version, and the uncommitted steps on top of it.
//!
//! Work gets its identity when it first leaves a working copy, by sync or commit: the files are then
//! recorded as a step. A step keeps its id on every route, and a version lists the steps that it took
//! in. So any two working copies can tell exactly what they share, and merge from there.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::names::{Changes, Digest, FilePath, Id, Stamp, Tree, Version, changed};
use crate::store::{REMEMBERED_VERSIONS, check_paths};

/// The files of a working copy at one moment, with all the work that was in them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Step {
    /// The version that it holds.
    pub version: Version,
    /// The latest of the steps that it holds beyond that version.
    pub parents: Vec<Id>,
    /// More than that of any parent.
    pub depth: u32,
    /// How its files differ from the version's.
    pub changes: Changes,
}

/// A body of work: a version with all before it, and the steps that are not among those.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cut {
    pub version: Version,
    pub steps: BTreeSet<Id>,
}

/// What the files of a [`Cut`] are.
#[derive(Clone)]
pub(crate) enum Recipe {
    Version(Version),
    Step(Id),
    /// Nobody recorded this very body of work. It is that of two smaller ones together.
    Merge(Cut, Cut),
}

/// The work of one working copy. Its files hold all of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Graph {
    pub store: Id,
    pub version: Version,
    /// That version, and those that steps build on.
    versions: BTreeMap<Version, (Id, Tree)>,
    /// The uncommitted steps, and the committed ones that a merge may yet need for its base.
    steps: BTreeMap<Id, Step>,
    /// The version that took in each step, for these steps and for those of the last versions.
    committed: BTreeMap<Id, Version>,
}

impl Graph {
    pub fn new(store: Id) -> Self {
        let versions = [(Version::EMPTY, (store, Tree::new()))].into();
        let (steps, committed) = Default::default();
        Self { store, version: Version::EMPTY, versions, steps, committed }
    }

    /// Refuses a graph that breaks what the other methods rely on.
    pub fn check(&self) -> Result<()> {
        let is_sound = |(id, step): (&Id, &Step)| {
            let mut parents = step.parents.iter().filter_map(|parent| self.steps.get(parent));
            self.versions.contains_key(&step.version)
                && self.committed.get(id).is_none_or(|version| *version > step.version)
                && parents.all(|it| it.depth < step.depth && it.version <= step.version)
        };
        let is_latest = self.versions.keys().next_back() == Some(&self.version);
        if !is_latest || !self.steps.iter().all(is_sound) {
            return Err(Error::damaged("the record of uncommitted work contradicts itself"));
        }
        self.versions.values().try_for_each(|(_, tree)| check_paths(tree))?;
        self.steps.values().flat_map(|step| step.changes.keys()).try_for_each(FilePath::check)
    }

    pub fn stamp(&self) -> Stamp {
        Stamp { version: self.version, id: self.versions[&self.version].0 }
    }

    /// The files of its version.
    pub fn tree(&self) -> &Tree {
        &self.versions[&self.version].1
    }

    /// All of its work.
    pub fn cut(&self) -> Cut {
        self.cut_of(self.version, self.steps.keys().copied())
    }

    /// The work of one step.
    pub fn past(&self, id: Id) -> Cut {
        let (mut seen, mut ahead) = (BTreeSet::new(), vec![id]);
        while let Some(next) = ahead.pop() {
            if let Some(step) = self.steps.get(&next).filter(|_| seen.insert(next)) {
                ahead.extend(&step.parents);
            }
        }
        self.cut_of(self.steps[&id].version, seen)
    }

    /// The work that is in both.
    pub fn meet(&self, one: &Cut, other: &Cut) -> Cut {
        let holds = |cut: &Cut, id: &Id| cut.steps.contains(id) || self.is_in(*id, cut.version);
        let shared = one.steps.union(&other.steps).filter(|id| holds(one, id) && holds(other, id));
        self.cut_of(one.version.min(other.version), shared.copied())
    }

    pub fn recipe(&self, cut: &Cut) -> Recipe {
        let heads = self.heads(cut);
        let Some((&last, others)) = heads.split_last() else { return Recipe::Version(cut.version) };
        let version = |id: &Id| self.steps[id].version;
        let holds_version = heads.iter().any(|id| version(id) == cut.version);
        let rest = match others.iter().map(version).max() {
            None if holds_version => return Recipe::Step(last),
            Some(highest) if holds_version => highest,
            _ => cut.version,
        };
        let steps = others.iter().flat_map(|id| self.past(*id).steps);
        Recipe::Merge(self.cut_of(rest, steps), self.past(last))
    }

    pub fn file_of_version(&self, version: Version, path: &FilePath) -> Option<Digest> {
        self.versions[&version].1.get(path).copied()
    }

    pub fn file_of_step(&self, id: Id, path: &FilePath) -> Option<Digest> {
        let step = &self.steps[&id];
        step.changes.get(path).copied().unwrap_or_else(|| self.file_of_version(step.version, path))
    }

    pub fn step(&self, id: Id) -> Option<&Step> {
        self.steps.get(&id)
    }

    /// Every state of a file that it mentions, some more than once.
    pub fn files(&self) -> impl Iterator<Item = (&FilePath, Digest)> {
        let trees = self.versions.values().flat_map(|(_, tree)| tree);
        let changes = self.steps.values().flat_map(|step| &step.changes);
        let changes = changes.filter_map(|(path, digest)| Some((path, digest.as_ref()?)));
        trees.chain(changes).map(|(path, digest)| (path, *digest))
    }

    /// The files that its work has: they are versioned even where they would be ignored.
    pub fn tracked(&self) -> BTreeSet<&FilePath> {
        let heads = self.heads(&self.cut()).into_iter();
        let changes = heads.flat_map(|id| &self.steps[&id].changes);
        let added = changes.filter(|(_, digest)| digest.is_some()).map(|(path, _)| path);
        self.tree().keys().chain(added).collect()
    }

    /// Records that the files differ so from the version, unless that is on record. Gives the step
    /// that has these files; `None` if the version has them, and there is no other work.
    pub fn record(&mut self, changes: Changes) -> Result<Option<Id>> {
        let cut = self.cut();
        match self.recipe(&cut) {
            Recipe::Version(_) if changes.is_empty() => return Ok(None),
            Recipe::Step(id) if self.steps[&id].changes == changes => return Ok(Some(id)),
            _ => {}
        }
        let (id, parents) = (Id::random()?, self.heads(&cut));
        let depth = parents.iter().map(|id| self.steps[id].depth.saturating_add(1)).max();
        let step = Step { version: self.version, parents, depth: depth.unwrap_or(0), changes };
        self.steps.insert(id, step);
        Ok(Some(id))
    }

    /// Moves on to a later version.
    pub fn advance(&mut self, stamp: Stamp, tree: Tree, committed: BTreeMap<Id, Version>) {
        self.version = stamp.version;
        self.versions.insert(stamp.version, (stamp.id, tree));
        self.committed.extend(committed);
    }

    /// Moves on to the version that `step` was committed as.
    pub fn advance_by(&mut self, step: Id, stamp: Stamp) {
        let tree = changed(self.tree(), &self.steps[&step].changes);
        let committed = self.past(step).steps.into_iter().map(|id| (id, stamp.version)).collect();
        self.advance(stamp, tree, committed);
    }

    /// Refuses a peer with which no common ground can be found.
    pub fn check_peer(&self, theirs: &Self) -> Result<()> {
        if self.store != theirs.store {
            return Err(Error::Unrelated { place: String::new() });
        }
        theirs.check()?;
        let differs = |version: &&Version| {
            theirs.versions.get(version).is_some_and(|it| *it != self.versions[version])
        };
        if let Some(&version) = self.versions.keys().find(differs) {
            Err(Error::Diverged { version })
        } else if self.version.0.abs_diff(theirs.version.0) > REMEMBERED_VERSIONS {
            Err(Error::TooFarApart { ours: self.version, theirs: theirs.version })
        } else {
            Ok(())
        }
    }

    /// Takes in all of a peer's work.
    pub fn absorb(&mut self, theirs: Self) -> Result<()> {
        self.check_peer(&theirs)?;
        if theirs.steps.iter().any(|(id, step)| self.steps.get(id).is_some_and(|own| own != step)) {
            return Err(Error::damaged("two different steps have one id"));
        }
        self.version = self.version.max(theirs.version);
        self.versions.extend(theirs.versions);
        self.steps.extend(theirs.steps);
        self.committed.extend(theirs.committed);
        self.check()
    }

    /// Forgets what no merge can need any more: the steps that the oldest version in use holds.
    pub fn prune(&mut self) {
        let mut oldest = self.version;
        while let Some(older) = self
            .steps
            .iter()
            .filter(|(id, step)| step.version < oldest && !self.is_in(**id, oldest))
            .map(|(_, step)| step.version)
            .min()
        {
            oldest = older;
        }
        let Self { version, versions, steps, committed, .. } = self;
        steps.retain(|id, _| committed.get(id).is_none_or(|version| *version > oldest));
        let in_use: BTreeSet<_> =
            steps.values().map(|step| step.version).chain([*version]).collect();
        versions.retain(|version, _| in_use.contains(version));
        let forgotten = version.back(REMEMBERED_VERSIONS);
        committed.retain(|id, version| *version > forgotten || steps.contains_key(id));
    }

    fn is_in(&self, id: Id, version: Version) -> bool {
        self.committed.get(&id).is_some_and(|committed| *committed <= version)
    }

    fn cut_of(&self, version: Version, steps: impl IntoIterator<Item = Id>) -> Cut {
        Cut { version, steps: steps.into_iter().filter(|id| !self.is_in(*id, version)).collect() }
    }

    /// The steps of `cut` that no other one builds on.
    fn heads(&self, cut: &Cut) -> Vec<Id> {
        let parents: BTreeSet<_> =
            cut.steps.iter().flat_map(|id| &self.steps[id].parents).collect();
        cut.steps.iter().filter(|id| !parents.contains(id)).copied().collect()
    }
}
