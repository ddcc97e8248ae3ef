//! A fuzzer's bytes as choices, one byte for each.

use std::ops::Range;

/// When the bytes run out, every choice is the first, which must be the plainest.
pub(crate) struct Dice<'b>(pub &'b [u8]);

impl Dice<'_> {
    pub fn below(&mut self, count: usize) -> usize {
        self.0.split_off_first().map_or(0, |byte| usize::from(*byte) % count.max(1))
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    /// A short run in a list of this length; empty only if the list is.
    pub fn run(&mut self, length: usize) -> Range<usize> {
        let start = self.below(length);
        start..length.min(start + self.pick(&[1, 1, 1, 2, 3, 8]))
    }
}
