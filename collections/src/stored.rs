//! One version of one file, as the file system has it.

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::host::Mapping;
use crate::name::Name;
use crate::problem::Problem;

/// What a name in a folder stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    File,
    Link,
    /// A pipe, a socket or a device, which is never opened.
    Special,
}

/// Permissions: the lowest nine bits of a Unix mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mode(pub u32);

impl Mode {
    pub const FILE: Self = Self(0o644);
    pub const FOLDER: Self = Self(0o755);

    pub fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let mode = std::os::unix::fs::MetadataExt::mode(metadata) & 0o777;
        #[cfg(not(unix))]
        let mode = if metadata.permissions().readonly() { 0o444 } else { Self::FILE.0 };
        Self(mode)
    }

    /// `self` with each bit flipped that some side flipped. A bit has no third value to conflict.
    pub fn merge(self, sides: impl IntoIterator<Item = Self>) -> Self {
        Self(self.0 ^ sides.into_iter().fold(0, |flipped, side| flipped | (side.0 ^ self.0)))
    }

    /// Whether a file that is made with `mode` gets it, under a mask that leaves `self`.
    pub fn allows(self, mode: Self) -> bool {
        cfg!(unix) && mode.0 & !self.0 == 0
    }

    pub fn set(self, file: &File) -> io::Result<()> {
        #[cfg(unix)]
        let permissions = std::os::unix::fs::PermissionsExt::from_mode(self.0);
        #[cfg(not(unix))]
        let permissions = {
            let mut permissions = file.metadata()?.permissions();
            permissions.set_readonly(self.0 & 0o200 == 0);
            permissions
        };
        file.set_permissions(permissions)
    }
}

/// A file's bytes, or a link's target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Content<'b> {
    pub kind: Kind,
    pub bytes: &'b [u8],
}

/// A hash of a [`Content`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Fingerprint(u64);

impl<'b> Content<'b> {
    pub fn file(bytes: &'b [u8]) -> Self {
        Self { kind: Kind::File, bytes }
    }

    pub fn fingerprint(self) -> Fingerprint {
        Fingerprint(xxh3_64_with_seed(self.bytes, u64::from(self.kind == Kind::Link)))
    }
}

/// Where a version is.
#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub path: PathBuf,
    pub kind: Kind,
}

/// A version in memory.
pub(crate) struct Stored {
    kind: Kind,
    bytes: Mapping,
    /// A link has none.
    pub mode: Option<Mode>,
}

/// The most files that one thread holds open, however many sides there are.
const OPEN_AT_ONCE: usize = 3;

impl Input {
    pub fn read(&self) -> Result<Stored, Problem> {
        self.read_or_map(None, |_, _| None)
    }

    /// Reads the versions of one file. The disk is asked for several at once, so that the waits
    /// for those that are not cached overlap.
    pub fn read_all(
        inputs: &[Option<Self>],
        map: impl Fn(&File, u64) -> Option<Mapping>,
    ) -> Result<Vec<Option<Stored>>, Problem> {
        let mut versions = Vec::with_capacity(inputs.len());
        for inputs in inputs.chunks(OPEN_AT_ONCE) {
            let files: [_; OPEN_AT_ONCE] =
                std::array::from_fn(|index| inputs.get(index)?.as_ref()?.request());
            for (input, file) in inputs.iter().zip(files) {
                versions.push(input.as_ref().map(|it| it.read_or_map(file, &map)).transpose()?);
            }
        }
        Ok(versions)
    }

    /// Opens a file, and has the system start on it. A failure is met again when it is read.
    fn request(&self) -> Option<File> {
        let file = (self.kind == Kind::File).then(|| File::open(&self.path))?.ok()?;
        #[cfg(target_os = "linux")]
        {
            // The system reads ahead by itself once a longer file is being read.
            const START: Option<std::num::NonZeroU64> = std::num::NonZeroU64::new(128 << 10);
            let _ = rustix::fs::fadvise(&file, 0, START, rustix::fs::Advice::WillNeed);
        }
        Some(file)
    }

    fn read_or_map(
        &self,
        opened: Option<File>,
        map: impl Fn(&File, u64) -> Option<Mapping>,
    ) -> Result<Stored, Problem> {
        let read = match self.kind {
            Kind::File => opened
                .map_or_else(|| File::open(&self.path), Ok)
                .and_then(|file| read_file(file, map))
                .map(|(bytes, mode)| (bytes, Some(mode))),
            Kind::Link => fs::read_link(&self.path)
                .map(|target| (Box::new(Name::from_path(&target).bytes().to_vec()) as _, None)),
            Kind::Special => {
                return Err(Problem::in_file(&self.path, "this is neither a file nor a link"));
            }
        };
        let (bytes, mode) = read.map_err(|error| Problem::io(&self.path, "read", &error))?;
        Ok(Stored { kind: self.kind, bytes, mode })
    }
}

fn read_file(
    file: File,
    map: impl Fn(&File, u64) -> Option<Mapping>,
) -> io::Result<(Mapping, Mode)> {
    let metadata = file.metadata()?;
    if let Some(mapped) = map(&file, metadata.len()) {
        return Ok((mapped, Mode::of(&metadata)));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(metadata.len() as usize).map_err(|_| io::ErrorKind::OutOfMemory)?;
    // With the size known, one call reads it all.
    file.take(metadata.len()).read_to_end(&mut bytes)?;
    Ok((Box::new(bytes), Mode::of(&metadata)))
}

impl Stored {
    pub fn content(&self) -> Content<'_> {
        Content { kind: self.kind, bytes: &self.bytes }
    }

    /// Whether content and permissions are the same.
    pub fn is_like(&self, other: &Self) -> bool {
        self.mode == other.mode && self.content() == other.content()
    }
}
