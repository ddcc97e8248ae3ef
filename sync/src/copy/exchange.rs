//! Two working copies exchange their work directly.
//!
//! The caller takes the peer's work and merges it, then sends the result back. Neither holds its lock
//! while it waits for the other, so two peers can call each other at once.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::WorkingCopy;
use super::bases::incoming;
use super::graph::Graph;
use super::journal::{Plan, Recorded};
use super::merging::IllFormed;
use super::session::Session;
use crate::error::{Error, Result};
use crate::link::Link;
use crate::options::Options;
use crate::outcome::{Exchange, FileChange, Update};
use crate::protocol::{Accept, Call, Offer, Parcel};

/// How often to begin again because the peer's files, or ours, changed in the meantime.
const ROUNDS: usize = 4;

pub(super) fn sync(copy: &WorkingCopy, peer: &Link) -> Result<Exchange> {
    let mut received = Update::default();
    for _ in 0..ROUNDS {
        let graph =
            copy.session(|session| session.collect().map(|_| session.state.graph.clone()))?;
        let parcel = call(peer, Offer(graph))?;
        let theirs = parcel.graph.clone();
        let merged = copy.session(|session| {
            session.refuse_conflicts()?;
            let plan = session.take_in(parcel).map_err(|error| error.at(peer))?;
            plan.map(|plan| session.carry_out(plan)).transpose()
        })?;
        let Some(update) = merged else { continue };
        received.files.retain(|earlier| update.files.iter().all(|it| it.path != earlier.path));
        received.files.extend(update.files);
        received.settled.extend(update.settled);
        (received.version, received.conflicts) = (update.version, update.conflicts);
        if !received.conflicts.is_empty() {
            return Ok(Exchange { received, sent: None });
        }
        let parcel = copy.session(|session| session.parcel_for(&theirs))?;
        if let sent @ Some(_) = call(peer, Accept(parcel))? {
            return Ok(Exchange { received, sent });
        }
    }
    Err(Error::Busy)
}

/// Says of an error about files that they are the peer's.
fn call<C: Call>(peer: &Link, call: C) -> Result<C::Reply> {
    peer.call(call).map_err(|error| match error {
        Error::InConflict { .. }
        | Error::Document { .. }
        | Error::BadPath { .. }
        | Error::Settings { .. } => {
            let hint = error.hint().map(str::to_owned);
            Error::Peer { place: peer.to_string(), cause: error.to_string(), hint }
        }
        Error::TooFarApart { ours, theirs } => Error::TooFarApart { ours: theirs, theirs: ours },
        other => other,
    })
}

impl Session {
    /// Records the files as a step, and packs what one who has `theirs` lacks.
    fn parcel_for(&mut self, theirs: &Graph) -> Result<Parcel> {
        self.state.graph.check_peer(theirs)?;
        let changes = self.collect()?;
        self.state.graph.record(changes)?;
        // The step must outlive a crash here, since the peer will hold its name.
        self.save()?;

        let mut held: HashSet<_> = theirs.files().map(|(_, digest)| digest).collect();
        let mut bases = HashMap::new();
        let graph = self.state.graph.clone();
        bases.extend(graph.files().filter(|(_, digest)| held.contains(digest)));
        let mut contents = Vec::new();
        for (path, digest) in graph.files().filter(|(_, digest)| held.insert(*digest)) {
            let (old, new) = (self.blob_if_any(bases.insert(path, digest))?, self.blob(digest)?);
            contents.push((digest, self.treatment(path, &[&new])?.content(old.as_deref(), new)));
        }
        Ok(Parcel { graph, contents })
    }

    /// Adds a peer's work to the state, and plans its merge into the files. `None` if the parcel counts
    /// on contents that another command has dropped here since it was asked for.
    fn take_in(&mut self, Parcel { graph: theirs, contents }: Parcel) -> Result<Option<Plan>> {
        let mut graph = self.state.graph.clone();
        graph.check_peer(&theirs)?;
        let sent: HashSet<_> = contents.iter().map(|(digest, _)| *digest).collect();
        for digest in
            theirs.files().map(|(_, digest)| digest).collect::<HashSet<_>>().difference(&sent)
        {
            if !self.has_blob(*digest)? {
                return Ok(None);
            }
        }
        for (digest, content) in contents {
            self.keep(&content.into_bytes(digest, |base| self.blob(base))?)?;
        }
        let (ours, their_cut) = (graph.cut(), theirs.cut());
        graph.absorb(theirs)?;
        let incoming = incoming(self, &graph, &ours, &their_cut)?;
        let plan = self.plan(&incoming, &Recorded::new(), IllFormed::Refuse)?;
        self.state.graph = graph;
        Ok(Some(plan))
    }
}

impl Call for Offer {
    const NAME: &str = "offer";
    type Reply = Parcel;

    fn answer(self, folder: &Path, options: &Options) -> Result<Parcel> {
        Session::open(folder, options)?.parcel_for(&self.0)
    }
}

impl Call for Accept {
    const NAME: &str = "accept";
    type Reply = Option<Vec<FileChange>>;

    /// Nobody is there to see a conflict or what a policy dropped, so those are left to the caller.
    fn answer(self, folder: &Path, options: &Options) -> Result<Self::Reply> {
        let mut session = Session::open(folder, options)?;
        session.refuse_conflicts()?;
        let is_clean =
            |plan: &Plan| plan.update.conflicts.is_empty() && plan.update.settled.is_empty();
        let plan = session.take_in(self.0)?.filter(is_clean);
        plan.map(|plan| Ok(session.carry_out(plan)?.files)).transpose()
    }
}
