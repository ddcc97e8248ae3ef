//! Memory for large documents, whose merge would otherwise spend most of its time in page faults.
//!
//! This is the only unsafe code of the program.

#![allow(unsafe_code)]

use std::fs::File;
use std::ops::Deref;

use memmap2::Mmap;

/// From this size a file is mapped, which is ten times as quick as reading it.
const MAP_FROM: u64 = 16 << 20;

/// From this size a block asks for huge pages, each of which saves 511 faults.
#[cfg(target_os = "linux")]
const HUGE_FROM: usize = 4 << 20;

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

/// Has the heap grow in large steps and keep what is freed, which saves a small merge system
/// calls and faults. Large blocks still go back to the system.
pub(crate) fn tune_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for setting in [libc::M_MMAP_THRESHOLD, libc::M_TOP_PAD] {
        // SAFETY: these settings take any size, and `main` calls this before any thread starts.
        unsafe { libc::mallopt(setting, HUGE_FROM as libc::c_int) };
    }
}

#[cfg(target_os = "linux")]
mod huge_pages {
    use std::alloc::{GlobalAlloc, Layout, System};

    use super::HUGE_FROM;

    /// The system's allocator, with that advice.
    struct Advising;

    #[global_allocator]
    static ALLOCATOR: Advising = Advising;

    // SAFETY: every call goes to `System` as it came, and the advice changes no content.
    unsafe impl GlobalAlloc for Advising {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            advised(unsafe { System.alloc(layout) }, layout.size())
        }

        unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
            advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
        }

        unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
            advised(unsafe { System.realloc(block, layout, size) }, size)
        }

        unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
            unsafe { System.dealloc(block, layout) }
        }
    }

    #[inline]
    fn advised(block: *mut u8, size: usize) -> *mut u8 {
        if size >= HUGE_FROM && !block.is_null() {
            // The advice covers the block's whole mapping, which can then still grow in place.
            // SAFETY: `block` is a live block of the C allocator, and a refusal does no harm.
            unsafe {
                let before = block.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
                let length = before + libc::malloc_usable_size(block.cast());
                libc::madvise(block.wrapping_sub(before).cast(), length, libc::MADV_HUGEPAGE);
            }
        }
        block
    }
}
