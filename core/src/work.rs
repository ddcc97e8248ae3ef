//! How work is spread over threads and kept off the end of the stack.

use std::cell::Cell;

use rayon::prelude::*;

/// So much stack is taken to be free below a thread's first recursion. Most documents need no more,
/// and asking where the stack ends has the system list the process's memory.
const TRUSTED_STACK: usize = 64 << 10;

/// Below this many bytes, starting threads costs more than it saves.
const PARALLEL_BYTES: usize = 1 << 20;

/// Whether work on `bytes` of text is worth several threads.
pub(crate) fn is_large(bytes: usize) -> bool {
    bytes >= PARALLEL_BYTES
}

/// Maps `items` in order, in parallel if they stand for a large text.
pub(crate) fn map<T: Sync, U: Send>(
    items: &[T],
    bytes: usize,
    work: impl Fn(&T) -> U + Sync + Send,
) -> Vec<U> {
    if is_large(bytes) && items.len() > 1 {
        items.par_iter().map(work).collect()
    } else {
        items.iter().map(work).collect()
    }
}

/// Frees `items`, in parallel if they stand for a large text.
pub(crate) fn discard<T: Send>(items: Vec<T>, bytes: usize) {
    if is_large(bytes) {
        items.into_par_iter().for_each(drop);
    }
}

/// Runs one level of a recursion over a tree, on a new stack segment if this one is nearly full.
#[inline]
pub(crate) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    thread_local!(static FIRST: Cell<Option<usize>> = const { Cell::new(None) });
    let here = std::ptr::from_ref(&level).addr();
    let first = FIRST.get().unwrap_or(here);
    FIRST.set(Some(first));
    if first.abs_diff(here) < TRUSTED_STACK {
        return level();
    }
    stacker::maybe_grow(192 << 10, 4 << 20, level)
}
