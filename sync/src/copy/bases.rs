//! The files of any body of work, also of one that nobody recorded.
//!
//! Two working copies may share several steps of which none holds the others. The base of their merge
//! is then itself a merge, of those steps.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::graph::{Cut, Graph, Recipe};
use super::merging::{Versions, merge_for_base};
use super::session::Session;
use crate::error::{Error, Result};
use crate::names::{Digest, FilePath};

/// A file that differs between the base of a merge and the side that comes in.
pub(super) struct Incoming {
    pub path: FilePath,
    pub base: Option<Digest>,
    pub theirs: Option<Digest>,
}

/// What `theirs` brings that `ours` lacks. `graph` holds both.
pub(super) fn incoming(
    session: &Session,
    graph: &Graph,
    ours: &Cut,
    theirs: &Cut,
) -> Result<Vec<Incoming>> {
    let base = graph.meet(ours, theirs);
    let mut bases = Bases {
        session,
        graph,
        recipes: HashMap::new(),
        files: HashMap::new(),
        open: HashSet::new(),
    };
    let mut incoming = Vec::new();
    for path in graph.files().map(|(path, _)| path).collect::<BTreeSet<_>>() {
        bases.files.clear();
        let (base, theirs) = (bases.file(&base, path)?, bases.file(theirs, path)?);
        if base != theirs {
            incoming.push(Incoming { path: path.clone(), base, theirs });
        }
    }
    Ok(incoming)
}

struct Bases<'b> {
    session: &'b Session,
    graph: &'b Graph,
    recipes: HashMap<Cut, Recipe>,
    /// The merged states of the one file at hand.
    files: HashMap<Cut, Option<Digest>>,
    /// The merges under way. Only a damaged graph leads back to one.
    open: HashSet<Cut>,
}

impl Bases<'_> {
    fn file(&mut self, cut: &Cut, path: &FilePath) -> Result<Option<Digest>> {
        if !self.recipes.contains_key(cut) {
            self.recipes.insert(cut.clone(), self.graph.recipe(cut));
        }
        match self.recipes[cut].clone() {
            Recipe::Version(version) => Ok(self.graph.file_of_version(version, path)),
            Recipe::Step(id) => Ok(self.graph.file_of_step(id, path)),
            Recipe::Merge(..) if self.files.contains_key(cut) => Ok(self.files[cut]),
            Recipe::Merge(..) if !self.open.insert(cut.clone()) => {
                Err(Error::damaged("a step is part of its own past"))
            }
            Recipe::Merge(one, other) => {
                let merged =
                    stacker::maybe_grow(512 << 10, 4 << 20, || self.merge(&one, &other, path))?;
                self.open.remove(cut);
                self.files.insert(cut.clone(), merged);
                Ok(merged)
            }
        }
    }

    fn merge(&mut self, one: &Cut, other: &Cut, path: &FilePath) -> Result<Option<Digest>> {
        let (ours, theirs) = (self.file(one, path)?, self.file(other, path)?);
        if ours == theirs {
            return Ok(ours);
        }
        let base = self.file(&self.graph.meet(one, other), path)?;
        if base == ours || base == theirs {
            return Ok(if base == ours { theirs } else { ours });
        }
        let session = self.session;
        let [base, ours, theirs] = [base, ours, theirs].map(|digest| session.blob_if_any(digest));
        let versions = Versions { base: base?, ours: ours?, theirs: theirs? };
        let merged = merge_for_base(&session.treatment(path, &versions.present())?, versions)?;
        merged.map(|bytes| session.keep(&bytes)).transpose()
    }
}
