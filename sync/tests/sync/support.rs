//! A store with working copies, in a scratch folder.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use pleach_core::Policy;
use pleach_sync::{At, Options, Repository, Server, Settings, Token, Version, WorkingCopy};
use tempfile::TempDir;

pub const SECRET: &str = "a-secret-of-the-test";

pub type Files = BTreeMap<String, Vec<u8>>;

/// In memory where there is such a place, since these tests sync thousands of writes.
pub fn scratch() -> TempDir {
    TempDir::new_in("/dev/shm").or_else(|_| TempDir::new()).unwrap()
}

pub fn options() -> Options {
    let mut options = Options::default();
    options.token = Some(Token::new(SECRET).unwrap());
    options
}

pub struct Team {
    folder: TempDir,
    pub store: PathBuf,
}

impl Team {
    /// With these files as version 1, unless there are none.
    pub fn new(files: &[(&str, &str)]) -> Self {
        let folder = scratch();
        let team = Self { store: folder.path().join("store"), folder };
        Repository::init(&team.store, &options()).unwrap();
        let first = team.member("first");
        for (path, text) in files {
            first.write(path, text);
        }
        first.commit("first", "Begin").unwrap();
        team
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn repository(&self) -> Repository {
        Repository::open(&self.store, &options()).unwrap()
    }

    pub fn member(&self, name: &str) -> Member {
        self.member_at(name, &self.store)
    }

    pub fn member_at(&self, name: &str, store: impl AsRef<Path>) -> Member {
        Member(WorkingCopy::checkout(store, self.path(name), At::Latest, &options()).unwrap().0)
    }

    pub fn members<const N: usize>(&self) -> [Member; N] {
        std::array::from_fn(|index| self.member(&format!("copy{index}")))
    }

    pub fn latest(&self, path: &str) -> String {
        let store = self.repository();
        String::from_utf8(store.read(path, store.version(At::Latest).unwrap()).unwrap()).unwrap()
    }

    /// Runs `work` while the store is out of reach.
    pub fn offline<T>(&self, work: impl FnOnce() -> T) {
        fs::rename(&self.store, self.path("away")).unwrap();
        work();
        fs::rename(self.path("away"), &self.store).unwrap();
    }
}

pub struct Member(pub WorkingCopy);

impl Deref for Member {
    type Target = WorkingCopy;

    fn deref(&self) -> &WorkingCopy {
        &self.0
    }
}

impl Member {
    pub fn open(folder: &Path) -> Self {
        Self(WorkingCopy::open(folder, &options()).unwrap())
    }

    /// The same working copy, under a policy and a unit.
    pub fn under(&self, policy: Policy, unit: Option<&'static str>) -> Self {
        let options = options().with_settings(move |_, _| {
            let mut settings = Settings::default();
            (settings.resolve, settings.unit) = (Some(policy.clone()), unit.map(str::to_owned));
            Ok(settings)
        });
        Self(WorkingCopy::open(self.root(), &options).unwrap())
    }

    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) -> &Self {
        let file = self.root().join(path);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, content).unwrap();
        self
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.root().join(path)).unwrap()
    }

    pub fn remove(&self, path: &str) -> &Self {
        fs::remove_file(self.root().join(path)).unwrap();
        self
    }

    #[track_caller]
    pub fn edit(&self, path: &str, old: &str, new: &str) -> &Self {
        let text = self.read(path);
        assert!(text.contains(old), "no {old:?} in {text}");
        self.write(path, text.replacen(old, new, 1))
    }

    #[track_caller]
    pub fn commits(&self) -> Version {
        self.commit("author", "Change").unwrap().unwrap().version
    }

    #[track_caller]
    pub fn updates(&self) -> &Self {
        assert_eq!(self.update().unwrap().conflicts, []);
        self
    }

    #[track_caller]
    pub fn syncs(&self, peer: &Self) -> &Self {
        assert_eq!(self.sync(peer.root()).unwrap().received.conflicts, []);
        assert_eq!(self.files(), peer.files());
        self
    }

    pub fn files(&self) -> Files {
        let mut files = all_files(self.root());
        files.retain(|path, _| !path.starts_with(".pleach/"));
        files
    }
}

pub fn all_files(folder: &Path) -> Files {
    let mut files = Files::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.file_type().unwrap().is_dir() {
            let inner = all_files(&entry.path()).into_iter();
            files.extend(inner.map(|(path, bytes)| (format!("{name}/{path}"), bytes)));
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}

/// As `cp -r` does.
pub fn duplicate(from: &Path, to: &Path) {
    for (path, bytes) in all_files(from) {
        fs::create_dir_all(to.join(&path).parent().unwrap()).unwrap();
        fs::write(to.join(path), bytes).unwrap();
    }
}

/// A server on a free port of loopback, for as long as this lives.
pub struct Served {
    pub url: String,
    pub server: Arc<Server>,
    thread: Option<JoinHandle<()>>,
}

impl Served {
    pub fn new(folder: &Path) -> Self {
        Self::with_limit(folder, Server::DEFAULT_LIMIT)
    }

    pub fn with_limit(folder: &Path, limit: usize) -> Self {
        let server = Server::bind(folder, "127.0.0.1:0", Token::new(SECRET).unwrap(), &options());
        let server = Arc::new(server.unwrap().with_limit(limit));
        let running = server.clone();
        let thread = Some(thread::spawn(move || running.run().unwrap()));
        Self { url: format!("http://{}", server.address()), server, thread }
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        self.server.stop();
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

#[track_caller]
pub fn refuses<T: std::fmt::Debug>(result: Result<T, pleach_sync::Error>, words: &str) {
    let error = result.unwrap_err();
    let message = format!("{error}\n{}", error.hint().unwrap_or_default());
    assert!(message.contains(words), "no {words:?} in: {message}");
}
