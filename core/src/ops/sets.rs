//! Disjoint sets of small numbers.

/// A union-find structure in which the lowest member names each set.
pub(super) struct Sets(Vec<usize>);

impl Sets {
    /// Each of `0..count` alone.
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub fn unite(&mut self, one: usize, other: usize) {
        let (one, other) = (self.find(one), self.find(other));
        self.0[one.max(other)] = one.min(other);
    }
}
