//! Keeps a reader in step with another version of its text.
//!
//! Where the two part, it searches the other version for the bytes that come next. Searches grow
//! rarer and wider the longer they fail, and are paid for by the bytes read or skipped, so the work
//! stays linear when nothing matches.

use memchr::memmem::Finder;
use pleach_core::{Document, Node};

use super::donor::{Donor, Overlap};

/// An overlap this many probes long is taken to be the true place, not a look-alike.
const CONVINCING_PROBES: usize = 4;

/// Any search looks at least this many probes' length either way.
const NEAR_PROBES: usize = 16;

/// The ratio of a search's reach to the bytes read since the last convincing overlap: it is at
/// least a part in this many, and with savings at most this many times.
const REACH_RATIO: usize = 16;

pub(super) struct Beside<'d> {
    like: &'d Document<'d>,
    text: &'d [u8],
    probe: usize,
    overlap: Overlap<'d>,
    /// Where the last convincing overlap ended, in the text.
    parted: usize,
    /// The same place in `like`.
    parted_in_like: usize,
    next_search: usize,
    /// The bytes of searching that skipping has earned.
    savings: usize,
}

impl<'d> Beside<'d> {
    pub fn new(like: &'d Document<'d>, text: &'d str, probe: usize) -> Self {
        Self {
            like,
            text: text.as_bytes(),
            probe,
            overlap: Overlap { next: None, start: 0, source: 0, length: 0 },
            parted: 0,
            parted_in_like: 0,
            next_search: 0,
            savings: text.len() / REACH_RATIO,
        }
    }

    #[inline(never)]
    fn rejoin(&mut self, start: usize) {
        self.next_search = start + (start - self.parted).max(self.probe / 4);
        let Some(source) = self.search(start) else { return };
        let length = common_prefix(&self.text[start..], &self.like.text().as_bytes()[source..]);
        let next = Some(self.like.node_around(source..source + 1));
        self.overlap = Overlap { next, start, source, length };
        if length >= CONVINCING_PROBES * self.probe {
            (self.parted, self.parted_in_like) = (start + length, source + length);
            self.next_search = self.parted;
            self.savings += length / 2;
        }
    }

    /// Where `like` has the bytes that the text has at `start`.
    fn search(&mut self, start: usize) -> Option<usize> {
        let like = self.like.text().as_bytes();
        let needle = &self.text[start..self.text.len().min(start + self.probe)];
        let (read, near) = (start - self.parted, NEAR_PROBES * self.probe);
        let spent = self.savings.min(read.saturating_mul(REACH_RATIO));
        self.savings -= spent;
        let reach = near + read / REACH_RATIO + spent;
        let (parted, in_step) = (self.parted_in_like, self.parted_in_like + read);
        let (low, high) = (in_step.saturating_sub(reach), in_step + reach);
        // After an edit or a deletion, after a long insertion, and after a move.
        let windows = [low.max(parted)..high, parted..low.min(parted + near), low..parted];
        let finder = Finder::new(needle);
        windows.into_iter().filter(|window| !window.is_empty()).find_map(|window| {
            let haystack = like.get(window.start..like.len().min(window.end + needle.len()))?;
            Some(window.start + finder.find(haystack)?)
        })
    }
}

impl<'d> Donor<'d> for Beside<'d> {
    #[inline]
    fn element_at(&mut self, offset: usize) -> Option<Node<'d>> {
        if offset >= self.overlap.start + self.overlap.length {
            if offset < self.next_search {
                return None;
            }
            self.rejoin(offset);
            if self.overlap.start != offset {
                return None;
            }
        }
        self.overlap.element_at(offset)
    }
}

fn common_prefix(left: &[u8], right: &[u8]) -> usize {
    let mut length = 0;
    for block in [1024, 32, 1] {
        let (left, right) =
            (left[length..].chunks_exact(block), right[length..].chunks_exact(block));
        length += block * left.zip(right).take_while(|(left, right)| left == right).count();
    }
    length
}
