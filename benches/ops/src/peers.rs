//! The same work in each library: a site types, sends its edits, and takes another site's.

use diamond_types::list::ListCRDT;
use diamond_types::list::encoding::ENCODE_PATCH;
use pleach_core::ops::{History, OpLog, Site, Transaction, transform};
use yrs::updates::decoder::Decode;
use yrs::{Doc, GetString, Text, TextRef, Transact, Update};

use crate::workload::Key;

pub trait Peer: Sized {
    const NAME: &str;

    /// A site that has `base` and has pressed `keys`, and the bytes that tell others of that.
    fn edit(base: &str, site: u64, keys: &[Key]) -> (Self, Vec<u8>);

    /// Takes the bytes of a concurrent site, and gives the merged text.
    fn merge(&mut self, message: &[u8]) -> String;
}

fn normalized(base: &str, keys: &[Key]) -> OpLog {
    OpLog::normalize(base, &keys.iter().map(|key| key.step()).collect::<Vec<_>>()).unwrap()
}

/// Pleach with two logs of one base.
pub struct Logs {
    base: String,
    log: OpLog,
    text: String,
}

impl Peer for Logs {
    const NAME: &str = "pleach logs";

    fn edit(base: &str, _site: u64, keys: &[Key]) -> (Self, Vec<u8>) {
        let log = normalized(base, keys);
        let (message, text) = (postcard::to_allocvec(&log).unwrap(), log.apply(base).unwrap());
        (Self { base: base.to_owned(), log, text }, message)
    }

    fn merge(&mut self, message: &[u8]) -> String {
        let other: OpLog = postcard::from_bytes(message).unwrap();
        transform(&*self.base, &self.log, &other).unwrap().1.apply(&self.text).unwrap()
    }
}

/// Pleach with a history, which like the other libraries serves any number of peers in any order.
impl Peer for History<'static> {
    const NAME: &str = "pleach history";

    fn edit(base: &str, site: u64, keys: &[Key]) -> (Self, Vec<u8>) {
        let mut history = History::new(base).unwrap();
        let transaction = history.commit(Site(site), &normalized(base, keys)).unwrap();
        (history, postcard::to_allocvec(&transaction).unwrap())
    }

    fn merge(&mut self, message: &[u8]) -> String {
        self.receive([postcard::from_bytes::<Transaction>(message).unwrap()]).unwrap();
        self.text().to_owned()
    }
}

impl Peer for ListCRDT {
    const NAME: &str = "diamond-types";

    fn edit(base: &str, site: u64, keys: &[Key]) -> (Self, Vec<u8>) {
        let mut list = ListCRDT::new();
        let origin = list.get_or_create_agent_id("base");
        list.insert(origin, 0, base);
        let start = list.oplog.local_version();
        let agent = list.get_or_create_agent_id(&site.to_string());
        for key in keys {
            match key.letter {
                Some(letter) => list.insert(agent, key.at, letter),
                None => list.delete_without_content(agent, key.taken()),
            };
        }
        let message = list.oplog.encode_from(ENCODE_PATCH, &start);
        (list, message)
    }

    fn merge(&mut self, message: &[u8]) -> String {
        self.merge_data_and_ff(message).unwrap();
        self.branch.content().to_string()
    }
}

pub struct Yrs {
    document: Doc,
    text: TextRef,
}

impl Peer for Yrs {
    const NAME: &str = "yrs";

    fn edit(base: &str, site: u64, keys: &[Key]) -> (Self, Vec<u8>) {
        let origin = Doc::with_client_id(1000);
        let text = origin.get_or_insert_text("text");
        let mut transaction = origin.transact_mut();
        text.insert(&mut transaction, 0, base);

        let document = Doc::with_client_id(site);
        let peer = Self { text: document.get_or_insert_text("text"), document };
        peer.apply(&transaction.encode_update_v1());
        let mut transaction = peer.document.transact_mut();
        for key in keys {
            match key.letter {
                Some(letter) => peer.text.insert(&mut transaction, key.at as u32, letter),
                None => peer.text.remove_range(&mut transaction, key.at as u32, 1),
            }
        }
        transaction.commit();
        let message = transaction.encode_update_v1();
        drop(transaction);
        (peer, message)
    }

    fn merge(&mut self, message: &[u8]) -> String {
        self.apply(message);
        self.text.get_string(&self.document.transact())
    }
}

impl Yrs {
    fn apply(&self, update: &[u8]) {
        self.document.transact_mut().apply_update(Update::decode_v1(update).unwrap()).unwrap();
    }
}
