//! A store and working copies of format 1, which every later release must open. They are never
//! written again: a new format gets fixtures of its own.
//!
//! `settling` is at version 3, and has a conflict and work that it shared with `sharing`. The store is
//! at version 4.

use std::path::Path;

use pleach_sync::{At, Repository, Version, WorkingCopy};

use crate::support::*;

#[test]
fn format_1_opens() {
    let folder = scratch();
    duplicate(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1"),
        folder.path(),
    );
    let place = folder.path().join("store");
    let store = Repository::open(&place, &options()).unwrap();
    let messages: Vec<_> = store.history(None).map(|it| it.unwrap().message).collect();
    assert_eq!(messages, ["Raise z", "Drop the picture", "Reword", "Begin"]);
    assert_eq!(store.read("picture.bin", Version(2)).unwrap(), [0, 1, 2].repeat(100));
    assert_eq!(store.read("notes.txt", Version(2)).unwrap(), b"\xff\xfeN\0e\0w\0.\0");
    assert_eq!(store.files(Version(3)).unwrap(), ["a.xml", "notes.txt"]);

    let [settling, sharing] =
        ["settling", "sharing"].map(|name| Member::open(&folder.path().join(name)));
    let status = settling.status().unwrap();
    assert_eq!((status.version, &*status.conflicts[0].path), (Version(3), "a.xml"));
    settling.write("a.xml", "<a x=\"3\" y=\"1\" z=\"0\"/>\n").syncs(&sharing);
    WorkingCopy::checkout(&place, sharing.root(), At::Latest, &options()).unwrap();
    assert_eq!(store.read("a.xml", sharing.commits()).unwrap(), b"<a x=\"3\" y=\"1\" z=\"1\"/>\n");
}
