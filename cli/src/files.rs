//! Reads files, and replaces them atomically.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use pleach_documents::{Cause, Limits};
use tempfile::NamedTempFile;

use crate::failure::Failure;
use crate::limits::SIZE_HINT;
use crate::memory::Bytes;
use crate::terminal;

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

/// Names of files that are open already. What the shell has written to one must stay.
const DESCRIPTORS: [&str; 4] = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];

/// Whether `path` is `-`, which stands for standard input or output.
pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether two paths lead to one file, which need not exist.
pub(crate) fn is_same(first: &Path, second: &Path) -> bool {
    let full = |path| fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok();
    full(first) == full(second)
}

/// The bytes of a file, or for `-` of standard input.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    load(path, Limits::DEFAULT.size, |_, _| None)
}

/// As [`read`], for a file that is not needed for long: a large one is mapped. A file of more than
/// `limit` bytes is refused before it fills the memory.
pub(crate) fn read_within(path: &Path, limit: usize) -> Result<Bytes, Failure> {
    load(path, limit, Bytes::map)
}

fn load<T: From<Vec<u8>>>(
    path: &Path,
    limit: usize,
    map: impl Fn(&File, u64) -> Option<T>,
) -> Result<T, Failure> {
    let too_many = (limit as u64).saturating_add(1);
    let read = || {
        let mut bytes = Vec::new();
        if is_standard_stream(path) {
            io::stdin().take(too_many).read_to_end(&mut bytes)?;
        } else {
            let file = File::open(path)?;
            let size = file.metadata()?.len();
            if size >= too_many {
                return Ok(None);
            }
            if let Some(mapped) = map(&file, size) {
                return Ok(Some(mapped));
            }
            bytes.try_reserve_exact(size as usize).map_err(|_| io::ErrorKind::OutOfMemory)?;
            file.take(too_many).read_to_end(&mut bytes)?;
        }
        io::Result::Ok((bytes.len() <= limit).then(|| bytes.into()))
    };
    let bytes = read().map_err(|error| Failure::io(path, "read", &error))?;
    bytes.ok_or_else(|| Failure::in_file(path, Cause::TooLarge(limit)).hint(SIZE_HINT))
}

/// Writes a result to the file that `-o` names, or else to standard output.
pub(crate) fn write_output(path: Option<&Path>, bytes: &[u8]) -> Result<(), Failure> {
    stage(path.unwrap_or(Path::new("-")), bytes)?.commit()
}

/// A file's new content, written beside it. Dropping it leaves the file as it was.
pub(crate) struct Staged<'a> {
    path: &'a Path,
    content: Content<'a>,
}

enum Content<'a> {
    Beside {
        temporary: NamedTempFile,
        target: PathBuf,
    },
    /// For a device or a pipe, which cannot be replaced.
    Stream(&'a [u8]),
}

/// Does all of writing a file that is likely to fail, so that several can be written or none.
/// A symbolic link is followed, and an existing file keeps its permissions.
pub(crate) fn stage<'a>(path: &'a Path, bytes: &'a [u8]) -> Result<Staged<'a>, Failure> {
    let content = || {
        if is_standard_stream(path) || DESCRIPTORS.iter().any(|name| path.starts_with(name)) {
            return Ok(Content::Stream(bytes));
        }
        let existing = fs::metadata(path).ok();
        match &existing {
            Some(folder) if folder.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Some(other) if !other.is_file() => return Ok(Content::Stream(bytes)),
            _ => {}
        }
        let target = follow_links(path)?;
        let mut temporary = create_beside(&target, existing.as_ref())?;
        temporary.as_file_mut().write_all(bytes)?;
        Ok(Content::Beside { temporary, target })
    };
    Ok(Staged { path, content: content().map_err(|error| Failure::io(path, "write", &error))? })
}

impl Staged<'_> {
    /// Puts the new content in place.
    pub fn commit(self) -> Result<(), Failure> {
        let written = match self.content {
            Content::Beside { temporary, target } => {
                temporary.persist(target).map(drop).map_err(|failed| failed.error)
            }
            Content::Stream(bytes) if is_standard_stream(self.path) => {
                return terminal::print(bytes);
            }
            Content::Stream(bytes) => {
                File::options().append(true).open(self.path).and_then(|mut it| it.write_all(bytes))
            }
        };
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::io(self.path, "write", &error))
            }
            _ => Ok(()),
        }
    }
}

/// The file that `path` leads to, which need not exist.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("too many symbolic links"))
}

fn create_beside(target: &Path, existing: Option<&Metadata>) -> io::Result<NamedTempFile> {
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    let temporary = tempfile::Builder::new().prefix(".pleach-").suffix(".tmp").make_in(
        folder.unwrap_or(Path::new(".")),
        |path| {
            let mut options = File::options();
            // The copy of a private file must be private from the start.
            #[cfg(unix)]
            if existing.is_some() {
                std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
            }
            options.write(true).create_new(true).open(path)
        },
    )?;
    if let Some(existing) = existing {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only some users may give a file away; the others keep it.
            let _ = fchown(temporary.as_file(), Some(existing.uid()), Some(existing.gid()));
        }
        temporary.as_file().set_permissions(existing.permissions())?;
    }
    Ok(temporary)
}
