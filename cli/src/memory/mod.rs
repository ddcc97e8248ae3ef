//! Memory, where a merge would otherwise spend its time in page faults and in the allocator.
//!
//! This is the only unsafe code of the program.

#![allow(unsafe_code)]

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod allocator;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod spares;

use std::fs::File;
use std::ops::Deref;

use memmap2::Mmap;

/// From this size a file is mapped, which is ten times as quick as reading it.
const MAP_FROM: u64 = 16 << 20;

/// The bytes of an input.
pub(crate) enum Bytes {
    Read(Vec<u8>),
    Mapped(Mmap),
}

impl Bytes {
    /// Maps a file of this size, if that pays. Windows could not replace a mapped file.
    pub fn map(file: &File, size: u64) -> Option<Self> {
        if size < MAP_FROM || !cfg!(unix) {
            return None;
        }
        // SAFETY: the file must not be written in place while it is mapped. Pleach itself only
        // ever replaces files, and the manual asks the same of others during a merge.
        unsafe { Mmap::map(file) }.ok().map(Self::Mapped)
    }
}

impl From<Vec<u8>> for Bytes {
    fn from(bytes: Vec<u8>) -> Self {
        Self::Read(bytes)
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Read(bytes) => bytes,
            Self::Mapped(map) => map,
        }
    }
}

/// Sets the allocator up. It must be called before any thread starts.
pub(crate) fn tune_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    allocator::tune_heap();
}
