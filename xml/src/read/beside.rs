//! Keeps a reader in step with another version of its text.
//!
//! Where the two part, it searches the other version for the bytes that come next. Searches grow
//! rarer and wider the longer they fail, and are paid for by the bytes read or skipped, so the work
//! stays linear when nothing matches.

use memchr::memmem::Finder;
use pleach_core::Document;

use super::donor::{Donor, Overlap};

/// An overlap this many probes long is taken to be the true place, not a look-alike.
const CONVINCING_PROBES: usize = 4;

/// Any search looks at least this many probes' length either way.
const NEAR_PROBES: usize = 16;

/// Edits in place are taken to shift the two texts by at most one byte in this many.
const DRIFT: usize = 16;

/// How many bytes can be searched for the price of reading one, with some to spare.
const SEARCH_RATE: usize = 4;

/// How much of a probe is searched for. A searcher for more costs more to build than to run.
const LEAD_BYTES: usize = 32;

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
            savings: text.len() / DRIFT,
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
            self.savings = self.savings.saturating_add(length.saturating_mul(SEARCH_RATE / 2));
        }
    }

    /// Where `like` has the bytes that the text has at `start`.
    fn search(&mut self, start: usize) -> Option<usize> {
        let like = self.like.text().as_bytes();
        let needle = &self.text[start..self.text.len().min(start + self.probe)];
        let read = start - self.parted;
        let drift = NEAR_PROBES * self.probe + read / DRIFT;
        let spent = self.savings.min(read.saturating_mul(SEARCH_RATE));
        self.savings -= spent;
        let (parted, in_step) = (self.parted_in_like, self.parted_in_like + read);
        let (low, high) = (in_step.saturating_sub(drift + spent), in_step + drift + spent);
        let from_the_end = (like.len() + start).saturating_sub(self.text.len());
        // After an edit, after a move, and after the last long insertion or deletion.
        let windows = [
            low.max(parted)..high,
            low..parted,
            from_the_end.saturating_sub(drift)..from_the_end + drift,
        ];
        let finder = Finder::new(&needle[..needle.len().min(LEAD_BYTES)]);
        windows.into_iter().filter(|window| !window.is_empty()).find_map(|window| {
            let haystack = like.get(window.start..like.len().min(window.end + needle.len()))?;
            let found =
                finder.find_iter(haystack).find(|&at| haystack[at..].starts_with(needle))?;
            Some(window.start + found)
        })
    }
}

impl<'d> Donor<'d> for Beside<'d> {
    #[inline]
    fn overlap_at(&mut self, offset: usize) -> Option<&mut Overlap<'d>> {
        if offset >= self.overlap.start + self.overlap.length {
            if offset < self.next_search {
                return None;
            }
            self.rejoin(offset);
            if self.overlap.start != offset {
                return None;
            }
        }
        Some(&mut self.overlap)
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
