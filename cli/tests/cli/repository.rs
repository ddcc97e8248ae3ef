//! A real git repository, and versions of a document to merge in it.

use std::ops::Deref;

use crate::support::{Run, Sandbox};

/// Base, ours, theirs and their merge. Both sides change one line.
pub const SAME_LINE: [&str; 4] = [
    "<r>\n  <e a=\"1\" b=\"1\"/>\n</r>\n",
    "<r>\n  <e a=\"2\" b=\"1\"/>\n</r>\n",
    "<r>\n  <e a=\"1\" b=\"2\"/>\n</r>\n",
    "<r>\n  <e a=\"2\" b=\"2\"/>\n</r>\n",
];

/// Base, ours and theirs, with one conflict on the second line.
pub const CONFLICTING: [&str; 3] =
    ["<r>\n<a>1</a>\n</r>\n", "<r>\n<a>2</a>\n</r>\n", "<r>\n<a>3</a>\n</r>\n"];

pub struct Repository(Sandbox);

impl Deref for Repository {
    type Target = Sandbox;

    fn deref(&self) -> &Sandbox {
        &self.0
    }
}

impl Repository {
    pub fn new() -> Self {
        let repository = Self(Sandbox::new());
        repository.git("init -q -b main --template=");
        repository
    }

    pub fn with_pleach() -> Self {
        let repository = Self::new();
        repository.pleach(&["git", "install"]).exits(0);
        repository
    }

    pub fn try_git(&self, words: &str) -> Run {
        self.run("git", &words.split(' ').collect::<Vec<_>>())
    }

    #[track_caller]
    pub fn git(&self, words: &str) -> String {
        self.try_git(words).exits(0).stdout
    }

    pub fn commit(&self, file: &str, content: impl AsRef<[u8]>) {
        self.write(file, content);
        self.git("add -A");
        self.git("commit -q -m change");
    }

    /// Commits the base, then theirs on the branch `topic`, and ours on `main`.
    pub fn diverge(&self, file: &str, versions: &[impl AsRef<[u8]>]) {
        self.commit(file, &versions[0]);
        self.fork(file, &versions[1], &versions[2]);
    }

    pub fn fork(&self, file: &str, ours: impl AsRef<[u8]>, theirs: impl AsRef<[u8]>) {
        self.git("checkout -q -B topic");
        self.commit(file, theirs);
        self.git("checkout -q main");
        self.commit(file, ours);
    }
}
