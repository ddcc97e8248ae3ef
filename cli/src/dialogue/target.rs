//! A file that a dialogue replaces, unless something else has changed it meanwhile.

use std::fs;
use std::io::Write;
use std::path::Path;

use crate::failure::Failure;
use crate::files;

pub(crate) struct Target<'p> {
    path: &'p Path,
    /// What it held when it was last read or written; `None` if it did not exist.
    known: Option<Vec<u8>>,
}

impl<'p> Target<'p> {
    pub fn holding(path: &'p Path, bytes: Vec<u8>) -> Self {
        Self { path, known: Some(bytes) }
    }

    /// The file as it is now; `None` for a stream, a device or a pipe.
    pub fn open(path: &'p Path) -> Option<Self> {
        let is_stream = files::is_standard_stream(path)
            || path.starts_with("/dev")
            || fs::metadata(path).is_ok_and(|it| !it.is_file());
        (!is_stream).then(|| Self { path, known: fs::read(path).ok() })
    }

    /// If that fails, `bytes` are kept in another file, which the error names.
    pub fn replace(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        if self.known.as_deref() == Some(bytes) {
            return Ok(());
        }
        let replace = || {
            let staged = files::stage(self.path, bytes)?;
            if fs::read(self.path).ok() != self.known {
                return Err(Failure::in_file(
                    self.path,
                    "it changed on disk, so it is left as it is",
                ));
            }
            staged.commit()
        };
        replace().map_err(|failure| match self.rescue(bytes) {
            Some(copy) => Failure::placed(format_args!("{failure}; your result is in {copy}")),
            None => failure,
        })?;
        self.known = Some(bytes.to_vec());
        Ok(())
    }

    /// Writes a new file beside the target, or else among the temporary files.
    fn rescue(&self, bytes: &[u8]) -> Option<String> {
        let mut prefix = self.path.file_name()?.to_owned();
        prefix.push(".resolved-");
        let mut builder = tempfile::Builder::new();
        builder.prefix(&prefix);
        let beside = builder.tempfile_in(self.path.parent()?);
        let mut copy = beside.or_else(|_| builder.tempfile()).ok()?;
        copy.write_all(bytes).ok()?;
        Some(copy.keep().ok()?.1.display().to_string())
    }
}
