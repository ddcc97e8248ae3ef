//! Keeps small freed blocks for the same thread's next request. A merge makes many short lists, and
//! the C allocator took a tenth of its time.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::{self, NonNull};

/// The C allocator's blocks are this far apart in size, and aligned to it.
const STEP: usize = 16;
/// Its smallest step is short by this much.
const HEADER: usize = 8;
const SIZES: usize = 64;
/// The most that a thread keeps of each size.
const MOST_BYTES: usize = 64 << 10;

/// One of the sizes that small requests are rounded up to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Size(usize);

/// Freed blocks of one size. Each is `System`'s, is in use nowhere, and starts with the next one's
/// address, or null.
struct Stack {
    top: Cell<*mut u8>,
    bytes: Cell<usize>,
}

struct Spares([Stack; SIZES]);

thread_local! {
    // Glibc notes the destructor without coming back to this allocator.
    static SPARES: Spares = const {
        Spares([const { Stack { top: Cell::new(ptr::null_mut()), bytes: Cell::new(0) } }; SIZES])
    };
}

impl Size {
    /// `None` if such a block is not small.
    #[inline]
    pub fn of(layout: Layout) -> Option<Self> {
        let index = (layout.size() + HEADER - 1) / STEP;
        (index < SIZES && layout.align() <= HEADER).then_some(Self(index))
    }

    #[inline]
    fn layout(self) -> Layout {
        // SAFETY: the alignment is a power of two, and the size is small.
        unsafe { Layout::from_size_align_unchecked(self.0 * STEP + HEADER, HEADER) }
    }

    /// A block of this size, or null.
    #[inline]
    pub fn take(self) -> *mut u8 {
        let spare = SPARES.try_with(|spares| spares.0[self.0].pop(self)).ok().flatten();
        // SAFETY: no size is zero.
        spare.map_or_else(|| unsafe { System.alloc(self.layout()) }, NonNull::as_ptr)
    }

    /// # Safety
    ///
    /// `block` came from [`take`](Self::take) of this size, on any thread, and is not used again.
    #[inline]
    pub unsafe fn give_back(self, block: *mut u8) {
        let keep = |spares: &Spares| {
            let stack = &spares.0[self.0];
            let has_room = stack.bytes.get() < MOST_BYTES;
            if has_room {
                // SAFETY: every size holds and aligns an address, and the block is ours now.
                unsafe { block.cast::<*mut u8>().write(stack.top.replace(block)) };
                stack.bytes.set(stack.bytes.get() + self.layout().size());
            }
            has_room
        };
        if SPARES.try_with(keep) != Ok(true) {
            // SAFETY: `System` gave it, for this layout.
            unsafe { System.dealloc(block, self.layout()) };
        }
    }
}

impl Stack {
    #[inline]
    fn pop(&self, size: Size) -> Option<NonNull<u8>> {
        let block = NonNull::new(self.top.get())?;
        // SAFETY: see `Stack`.
        self.top.set(unsafe { block.cast::<*mut u8>().read() });
        self.bytes.set(self.bytes.get() - size.layout().size());
        Some(block)
    }
}

impl Drop for Spares {
    fn drop(&mut self) {
        for (stack, size) in self.0.iter().zip((0..).map(Size)) {
            while let Some(block) = stack.pop(size) {
                // SAFETY: see `Stack`.
                unsafe { System.dealloc(block.as_ptr(), size.layout()) };
            }
        }
    }
}
