//! The C allocator, with spare small blocks and with huge pages for large ones.

use std::alloc::{GlobalAlloc, Layout, System};

use super::spares::Size;

/// From this size a block asks for huge pages, each of which saves 511 faults.
const HUGE_FROM: usize = 4 << 20;

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// Has the heap grow in large steps and keep what is freed, which saves a small merge system
/// calls and faults. Large blocks still go back to the system.
pub(super) fn tune_heap() {
    for setting in [libc::M_MMAP_THRESHOLD, libc::M_TOP_PAD] {
        // SAFETY: these settings take any size, and `main` calls this before any thread starts.
        unsafe { libc::mallopt(setting, HUGE_FROM as libc::c_int) };
    }
}

// SAFETY: a layout is small or not whenever it is seen, so each block goes back the way it came:
// through its `Size`, or to `System` as it was asked for. The advice changes no content.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match Size::of(layout) {
            Some(size) => size.take(),
            None => advised(unsafe { System.alloc(layout) }, layout.size()),
        }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let Some(size) = Size::of(layout) else {
            return advised(unsafe { System.alloc_zeroed(layout) }, layout.size());
        };
        let block = size.take();
        if !block.is_null() {
            unsafe { block.write_bytes(0, layout.size()) };
        }
        block
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let wanted = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        match (Size::of(layout), Size::of(wanted)) {
            (None, None) => advised(unsafe { System.realloc(block, layout, size) }, size),
            (old, new) if old == new => block,
            _ => unsafe {
                let moved = self.alloc(wanted);
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match Size::of(layout) {
            Some(size) => unsafe { size.give_back(block) },
            None => unsafe { System.dealloc(block, layout) },
        }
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

#[cfg(test)]
mod tests {
    /// The test program runs on this allocator too.
    #[test]
    fn blocks_keep_their_bytes_across_sizes_and_threads() {
        let filled = |length: usize| (0..length).map(move |at| (at * 31 + length) as u8);
        let grown = move || -> Vec<Vec<u8>> {
            let grow = |length| {
                let mut block = vec![0; length];
                assert!(block.iter().all(|&byte| byte == 0));
                block.clear();
                block.shrink_to(1);
                block.extend(filled(length).filter(|_| true));
                block.shrink_to_fit();
                block
            };
            (0..1200).map(grow).collect()
        };
        for _ in 0..4 {
            let batches = [std::thread::spawn(grown).join().unwrap(), grown()];
            for blocks in batches {
                for (length, block) in blocks.into_iter().enumerate() {
                    assert!(block.into_iter().eq(filled(length)), "{length}");
                }
            }
        }
    }
}
