//! The store's answers. What a version holds never changes, so reading needs no transaction.

use std::path::Path;

use super::Store;
use crate::content::Content;
use crate::error::Result;
use crate::names::Version;
use crate::options::Options;
use crate::protocol::{
    Call, Contents, Find, Head, HeadReply, History, Manifest, ManifestReply, Propose, Record,
};

/// A reply takes no further file once it has so many bytes.
const BATCH: usize = 16 << 20;

impl Call for Head {
    const NAME: &str = "head";
    type Reply = HeadReply;

    fn answer(self, folder: &Path, _: &Options) -> Result<HeadReply> {
        let store = Store::open(folder)?;
        let version = self.at.map_or_else(|| store.latest(), |time| store.at(time))?;
        Ok(HeadReply { store: store.stamp(Version::EMPTY)?.id, stamp: store.stamp(version)? })
    }
}

impl Call for Manifest {
    const NAME: &str = "manifest";
    type Reply = ManifestReply;

    fn answer(self, folder: &Path, _: &Options) -> Result<ManifestReply> {
        let store = Store::open(folder)?;
        let (id, tree) = (store.stamp(self.version)?.id, store.tree(self.version)?);
        let mut reply = ManifestReply { id, tree, committed: Default::default() };
        if let Some(known) = self.known {
            store.recognise(known)?;
            reply.committed = store.committed(known.version, self.version, &self.steps)?;
        }
        Ok(reply)
    }
}

impl Call for Contents {
    const NAME: &str = "contents";
    type Reply = Vec<Content>;

    fn answer(self, folder: &Path, _: &Options) -> Result<Vec<Content>> {
        let store = Store::open(folder)?;
        // One lock for all the files, and not several for each.
        store.database.execute_batch("BEGIN")?;
        let (mut contents, mut weight) = (Vec::new(), 0);
        for want in &self.0 {
            let content = store.content(want)?;
            weight += content.weight();
            contents.push(content);
            if weight >= BATCH {
                break;
            }
        }
        Ok(contents)
    }
}

impl Call for History {
    const NAME: &str = "history";
    type Reply = Vec<Record>;

    fn answer(self, folder: &Path, _: &Options) -> Result<Vec<Record>> {
        Store::open(folder)?.history(&self)
    }
}

impl Call for Find {
    const NAME: &str = "find";
    type Reply = Option<Version>;

    fn answer(self, folder: &Path, _: &Options) -> Result<Option<Version>> {
        Store::open(folder)?.find(self.0)
    }
}

impl Call for Propose {
    const NAME: &str = "commit";
    type Reply = Version;

    fn answer(self, folder: &Path, _: &Options) -> Result<Version> {
        Store::open(folder)?.commit(self)
    }
}
