//! A store as programs see it, with no working copy.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::time::SystemTime;

use pleach_core::ops::OpLog;

use crate::content::{Coding, Content, Delta};
use crate::documents::Treatment;
use crate::error::{Error, Result};
use crate::link::{Link, Location};
use crate::names::{Digest, FilePath, Id, Version};
use crate::options::Options;
use crate::outcome::Entry;
use crate::protocol::{Contents, Head, History, Manifest, ManifestReply, Propose, Record, Want};
use crate::store::Store;

/// A store, in a folder or at a URL.
pub struct Repository {
    pub(crate) link: Link,
    pub(crate) options: Options,
}

/// Which version is meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum At {
    /// The latest.
    #[default]
    Latest,
    /// This one.
    Version(Version),
    /// The latest that was committed by then.
    Time(SystemTime),
}

/// Changes to one version, for [`Repository::commit`]. Paths are relative, with `/`.
#[derive(Clone, Debug)]
pub struct Commit {
    id: Id,
    base: Version,
    author: String,
    message: String,
    time: Option<SystemTime>,
    edits: BTreeMap<FilePath, Edit>,
}

#[derive(Clone, Debug)]
enum Edit {
    Put(Vec<u8>),
    Apply(OpLog),
    Delete,
}

impl Commit {
    /// No changes to `base` yet. The commit has an identity: however often it is sent, it is stored
    /// once.
    pub fn new(base: Version, author: &str, message: &str) -> Result<Self> {
        let (author, message) = (author.to_owned(), message.to_owned());
        Ok(Self { id: Id::random()?, base, author, message, time: None, edits: BTreeMap::new() })
    }

    /// Adds a file, or replaces it.
    pub fn put(self, path: &str, bytes: impl Into<Vec<u8>>) -> Result<Self> {
        self.with(path, Edit::Put(bytes.into()))
    }

    /// Applies a recorded log to a document's decoded text. The log is stored as it is, and guides
    /// the merges of those who update.
    pub fn apply(self, path: &str, log: OpLog) -> Result<Self> {
        self.with(path, Edit::Apply(log))
    }

    /// Deletes a file.
    pub fn delete(self, path: &str) -> Result<Self> {
        self.with(path, Edit::Delete)
    }

    /// Dates it, as an import would. A time before that of the base counts as the base's.
    #[must_use]
    pub fn at(self, time: SystemTime) -> Self {
        Self { time: Some(time), ..self }
    }

    fn with(mut self, path: &str, edit: Edit) -> Result<Self> {
        let path = FilePath(path.to_owned());
        path.check()?;
        if self.edits.insert(path.clone(), edit).is_some() {
            return Err(Error::bad_path(path, "the commit changes it twice"));
        }
        // With other changes it is another commit.
        Ok(Self { id: Id::random()?, ..self })
    }
}

impl Repository {
    /// Makes an empty store in `folder`, and the folder too if need be.
    pub fn init(folder: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let folder = folder.as_ref();
        Store::create(folder).map_err(|error| error.at(folder.display()))?;
        Self::open(Location::Folder(folder.to_owned()), options)
    }

    /// The store at a folder or URL. It is first reached when something is asked of it.
    pub fn open(location: impl Into<Location>, options: &Options) -> Result<Self> {
        Ok(Self { link: Link::to(&location.into(), options)?, options: options.clone() })
    }

    /// The number of the version that `at` means.
    pub fn version(&self, at: At) -> Result<Version> {
        let time = if let At::Time(time) = at { Some(time.into()) } else { None };
        match (at, self.link.call(Head { at: time })?.stamp.version) {
            (At::Version(version), latest) if version > latest => {
                Err(Error::NoVersion { version, latest })
            }
            (At::Version(version), _) => Ok(version),
            (At::Time(_), Version::EMPTY) => {
                Err(Error::not_found("nothing had been committed by that time"))
            }
            (_, found) => Ok(found),
        }
    }

    /// The paths of a version's files, in order.
    pub fn files(&self, version: Version) -> Result<Vec<String>> {
        Ok(self.manifest(version)?.tree.into_keys().map(|path| path.0).collect())
    }

    /// A file as it was committed, byte for byte.
    pub fn read(&self, path: &str, version: Version) -> Result<Vec<u8>> {
        match self.content(Want { path: FilePath(path.to_owned()), version, known: None })? {
            Content::Whole(bytes) => Ok(bytes),
            Content::Delta(..) => Err(self.garbled()),
        }
    }

    /// The log from a file's decoded text at one version to that at another, earlier or later.
    pub fn log(&self, path: &str, from: Version, to: Version) -> Result<OpLog> {
        let (file, old) = (FilePath(path.to_owned()), self.read(path, from)?);
        let new = match self.content(Want { path: file.clone(), version: to, known: Some(from) })? {
            Content::Delta(_, delta) if is_decoded_as_stored(&old, &delta.apply(&old)?) => {
                return Ok(delta.log);
            }
            Content::Delta(_, delta) => delta.apply(&old)?,
            Content::Whole(new) => new,
        };
        let (old, new) = (decoded(&file, &old)?, decoded(&file, &new)?);
        OpLog::between(&old.text, &new.text).map_err(|error| misfit(&file, error))
    }

    /// The versions, latest first. With a path, those that changed that file or folder.
    pub fn history(&self, path: Option<&str>) -> impl Iterator<Item = Result<Entry>> + use<'_> {
        let path = path.map(|path| FilePath(path.to_owned()));
        let (mut until, mut limit) = (Version(u32::MAX), 16);
        let mut page = Vec::new().into_iter();
        std::iter::from_fn(move || {
            if page.len() == 0 && until > Version::EMPTY {
                let asked = std::mem::take(&mut until);
                match self.link.call(History { path: path.clone(), until: asked, limit }) {
                    Ok(records) => page = records.into_iter(),
                    Err(error) => return Some(Err(error)),
                }
                until =
                    page.as_slice().last().map_or(until, |last| last.version.min(asked).back(1));
                limit = limit.saturating_mul(4);
            }
            let Record { version, time, author, message, files } = page.next()?;
            Some(Ok(Entry { version, time: time.into(), author, message, files }))
        })
    }

    /// Makes a new version, if the commit's base is still the latest.
    pub fn commit(&self, commit: &Commit) -> Result<Version> {
        let Commit { id, base, author, message, time, edits } = commit.clone();
        let manifest = self.manifest(base)?;
        let mut files = BTreeMap::new();
        for (path, edit) in edits {
            let old = || self.read(&path.0, base);
            let state = match edit {
                Edit::Delete if manifest.tree.contains_key(&path) => None,
                Edit::Delete => old().map(|_| None)?,
                Edit::Put(new) => {
                    let old = manifest.tree.get(&path).map(|_| old()).transpose()?;
                    Some(self.state(&path, old.as_deref(), new, None)?)
                }
                Edit::Apply(log) => {
                    let old = old()?;
                    let new = applied(&path, &old, &log)?;
                    Some(self.state(&path, Some(&old), new, Some(log))?)
                }
            };
            files.insert(path, state);
        }
        let base = crate::names::Stamp { version: base, id: manifest.id };
        let time = time.map(Into::into);
        self.link.call(Propose { id, base, time, author, message, steps: Vec::new(), files })
    }

    fn state(
        &self,
        path: &FilePath,
        old: Option<&[u8]>,
        new: Vec<u8>,
        recorded: Option<OpLog>,
    ) -> Result<(Digest, Content)> {
        let treatment = Treatment::of(Path::new(""), path, &[&new], &self.options)?;
        treatment.check(&new)?;
        let digest = Digest::of(&new);
        Ok(match old.zip(recorded).filter(|(old, _)| is_decoded_as_stored(old, &new)) {
            Some((old, log)) => {
                let delta = Delta { log, coding: Coding::split(&new).0, is_recorded: true };
                (digest, Content::Delta(Digest::of(old), delta))
            }
            None => (digest, treatment.content(old, new)),
        })
    }

    pub(crate) fn manifest(&self, version: Version) -> Result<ManifestReply> {
        self.link.call(Manifest { version, known: None, steps: Vec::new() })
    }

    pub(crate) fn content(&self, want: Want) -> Result<Content> {
        self.link.call(Contents(vec![want]))?.pop().ok_or_else(|| self.garbled())
    }

    pub(crate) fn garbled(&self) -> Error {
        Error::damaged("the reply does not fit the request").at(&self.link)
    }
}

impl fmt::Debug for Repository {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Repository({})", self.link)
    }
}

fn misfit(path: &FilePath, cause: impl fmt::Display) -> Error {
    Error::Document { place: path.to_string(), cause: cause.to_string(), hint: None }
}

fn decode(bytes: &[u8]) -> Result<pleach_xml::Decoded<'_>, pleach_xml::DecodeError> {
    pleach_xml::decode(bytes).or_else(|error| pleach_xml::decode_plain(bytes).map_err(|_| error))
}

pub(crate) fn decoded<'b>(path: &FilePath, bytes: &'b [u8]) -> Result<pleach_xml::Decoded<'b>> {
    decode(bytes).map_err(|error| misfit(path, error))
}

/// Whether a log of the decoded texts is also one of the texts that the store sees, as in Unicode.
fn is_decoded_as_stored(old: &[u8], new: &[u8]) -> bool {
    [old, new].iter().all(|bytes| decode(bytes).is_ok_and(|it| it.text == Coding::split(bytes).1))
}

fn applied(path: &FilePath, old: &[u8], log: &OpLog) -> Result<Vec<u8>> {
    let old = decoded(path, old)?;
    let text = log.apply(&old.text).map_err(|error| misfit(path, error))?;
    let is_xml = text.trim_start().starts_with('<');
    let encode = if is_xml { pleach_xml::encode } else { pleach_xml::encode_plain };
    Ok(encode(&text, old.encoding).map_err(|error| misfit(path, error))?.into_owned())
}
