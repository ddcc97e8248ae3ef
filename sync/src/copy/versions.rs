//! A working copy and its store: commit, update and revert.

use std::collections::{BTreeMap, HashSet};

use super::bases::{Incoming, incoming};
use super::graph::Cut;
use super::journal::Recorded;
use super::merging::IllFormed;
use super::session::{Attempt, Session};
use crate::content::Content;
use crate::error::{Error, Result};
use crate::names::{Changes, Id, Stamp, Tree, Version, changes_between};
use crate::outcome::{Committed, FileChange, Update};
use crate::protocol::{Contents, Find, Head, Manifest, ManifestReply, Propose, Want};
use crate::repository::Repository;
use crate::store::check_paths;

/// The most files asked for at once.
const WANTS: usize = 2048;

impl Session {
    /// The store and its latest version.
    pub(super) fn store(&self) -> Result<(Repository, Stamp)> {
        let store = Repository::open(self.state.store.clone(), &self.options)?;
        let head = store.link.call(Head { at: None })?;
        let own = self.state.graph.stamp();
        if head.store != self.state.graph.store {
            Err(Error::Unrelated { place: store.link.to_string() })
        } else if head.stamp.version <= own.version && head.stamp != own {
            Err(Error::Diverged { version: own.version })
        } else {
            Ok((store, head.stamp))
        }
    }

    pub(super) fn file_changes(&self, changes: &Changes) -> Vec<FileChange> {
        let tree = self.state.graph.tree();
        let change = |(path, digest): (_, &Option<_>)| {
            FileChange::new(path, tree.contains_key(path), digest.is_some())
        };
        changes.iter().map(change).collect()
    }

    pub(super) fn commit(&mut self, author: &str, message: &str) -> Result<Option<Committed>> {
        self.refuse_conflicts()?;
        let (store, latest) = self.store()?;
        let earlier = self.confirm_attempt(&store)?;
        let (changes, base) = (self.collect()?, self.state.graph.stamp());
        if changes.is_empty() {
            return Ok(earlier);
        } else if latest.version > base.version {
            return Err(Error::OutOfDate { base: base.version, latest: latest.version });
        }
        let mut files = BTreeMap::new();
        for (path, digest) in &changes {
            let old = self.blob_if_any(self.state.graph.tree().get(path).copied())?;
            let state =
                |new: Vec<u8>| Ok(self.treatment(path, &[&new])?.content(old.as_deref(), new));
            let content: Option<Result<Content>> = self.blob_if_any(*digest)?.map(state);
            files.insert(path.clone(), digest.zip(content.transpose()?));
        }
        let unrecorded = self.state.graph.clone();
        let Some(step) = self.state.graph.record(changes)? else { return Ok(earlier) };
        // The same files go under the same id, in case the first attempt is still on its way.
        let repeated = self.state.attempt.filter(|attempt| attempt.step == step);
        let attempt = repeated.unwrap_or(Attempt { commit: Id::random()?, step });
        self.state.attempt = Some(attempt);
        self.save()?;

        let steps = self.state.graph.past(step).steps.into_iter().collect();
        let (id, author, message) = (attempt.commit, author.to_owned(), message.to_owned());
        match store.link.call(Propose { id, base, time: None, author, message, steps, files }) {
            Ok(version) => self.adopt(attempt, version).map(Some),
            Err(error @ (Error::OutOfDate { .. } | Error::TooLarge { .. })) => {
                // It is certain that the work went nowhere, so it needs no name yet.
                (self.state.graph, self.state.attempt) = (unrecorded, None);
                self.save().and(Err(error))
            }
            Err(error) => Err(error),
        }
    }

    /// Finds out whether a commit arrived whose reply was lost.
    fn confirm_attempt(&mut self, store: &Repository) -> Result<Option<Committed>> {
        let graph = &self.state.graph;
        let is_current =
            |it: &Attempt| graph.step(it.step).is_some_and(|step| step.version == graph.version);
        let Some(attempt) = self.state.attempt.filter(is_current) else { return Ok(None) };
        let version = store.link.call(Find(attempt.commit))?;
        version.map(|version| self.adopt(attempt, version)).transpose()
    }

    fn adopt(&mut self, attempt: Attempt, version: Version) -> Result<Committed> {
        let graph = &self.state.graph;
        let step =
            graph.step(attempt.step).filter(|_| version.0.checked_sub(1) == Some(graph.version.0));
        let step = step.ok_or(Error::Diverged { version })?;
        let files = self.file_changes(&step.changes);
        self.state.graph.advance_by(attempt.step, Stamp { version, id: attempt.commit });
        self.state.attempt = None;
        self.save()?;
        Ok(Committed { version, files })
    }

    /// Merges the versions up to `version` into the files.
    pub(super) fn update(&mut self, store: &Repository, version: Version) -> Result<Update> {
        self.refuse_conflicts()?;
        let (ours, known) = (self.state.graph.cut(), self.state.graph.stamp());
        if version <= known.version {
            return Ok(Update { version: known.version, ..Update::default() });
        }
        let steps = ours.steps.iter().copied().collect();
        let ManifestReply { id, tree, committed } =
            store.link.call(Manifest { version, known: Some(known), steps })?;
        let recorded =
            self.fetch(store, version, &tree, (known.version, self.state.graph.tree()))?;
        let mut graph = self.state.graph.clone();
        graph.advance(Stamp { version, id }, tree, committed);
        graph.check().map_err(|error| error.at(&store.link))?;
        let incoming = incoming(self, &graph, &ours, &Cut { version, steps: Default::default() })?;
        let plan = self.plan(&incoming, &recorded, IllFormed::Refuse)?;
        self.state.graph = graph;
        self.carry_out(plan)
    }

    /// Merges the inverse of one version into the files.
    pub(super) fn revert(&mut self, version: Version) -> Result<Update> {
        self.refuse_conflicts()?;
        let ((store, latest), own) = (self.store()?, self.state.graph.stamp());
        if version == Version::EMPTY {
            return Err(Error::not_found("version 0 is the empty store, and changed nothing"));
        } else if version > latest.version {
            return Err(Error::NoVersion { version, latest: latest.version });
        } else if version > own.version {
            let cause =
                format!("this working copy is at version {}, before {version}", own.version);
            return Err(Error::NotFound {
                cause,
                hint: Some("run `pleach repo update` first".to_owned()),
            });
        }
        let tree = |version| {
            let manifest = Manifest { version, known: Some(own), steps: Vec::new() };
            store.link.call(manifest).and_then(|it| check_paths(&it.tree).map(|()| it.tree))
        };
        let (mut after, mut before) = (tree(version)?, tree(version.back(1))?);
        let changes = changes_between(&after, &before);
        after.retain(|path, _| changes.contains_key(path));
        before.retain(|path, _| changes.contains_key(path));
        self.fetch(&store, version, &after, (own.version, self.state.graph.tree()))?;
        let recorded = self.fetch(&store, version.back(1), &before, (version, &after))?;
        let undo = |(path, theirs)| Incoming { base: after.get(&path).copied(), path, theirs };
        let incoming: Vec<_> = changes.into_iter().map(undo).collect();
        let plan = self.plan(&incoming, &recorded, IllFormed::Refuse)?;
        self.carry_out(plan)
    }

    /// Gets the contents of `tree` that are not here yet, as logs of the `known` version's if it can.
    fn fetch(
        &self,
        store: &Repository,
        version: Version,
        tree: &Tree,
        (known, known_tree): (Version, &Tree),
    ) -> Result<Recorded> {
        let (mut wants, mut seen) = (Vec::new(), HashSet::new());
        for (path, digest) in tree {
            if known_tree.get(path) != Some(digest)
                && seen.insert(digest)
                && !self.has_blob(*digest)?
            {
                let known = known_tree.contains_key(path).then_some(known);
                wants.push(Want { path: path.clone(), version, known });
            }
        }
        let (mut recorded, mut rest) = (Recorded::new(), &wants[..]);
        while !rest.is_empty() {
            let contents = store.link.call(Contents(rest[..rest.len().min(WANTS)].to_vec()))?;
            let split = rest.split_at_checked(contents.len()).filter(|_| !contents.is_empty());
            let (answered, later) = split.ok_or_else(|| store.garbled())?;
            for (want, content) in answered.iter().zip(contents) {
                let digest = tree[&want.path];
                if let Content::Delta(from, delta) = &content
                    && delta.is_recorded
                {
                    recorded.insert((*from, digest), delta.log.clone());
                }
                let bytes = content.into_bytes(digest, |base| self.blob(base));
                self.keep(&bytes.map_err(|error| error.at(&store.link))?)?;
            }
            rest = later;
        }
        Ok(recorded)
    }
}
