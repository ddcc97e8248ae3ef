//! How alike two files are, from small samples of their content.

use xxhash_rust::xxh3::xxh3_64;

/// How many pieces stand for a file.
const SAMPLE: usize = 96;

/// The smallest hashes of a file's pieces, ascending. Pieces end at white space and at the
/// punctuation of markup, so that a change of layout leaves them as they are.
pub(super) struct Sketch(Box<[u32]>);

impl Sketch {
    pub fn of(bytes: &[u8]) -> Self {
        let ends_piece = |byte: &u8| *byte <= b' ' || b"<>\"'".contains(byte);
        let mut hashes: Vec<u32> = Vec::with_capacity(SAMPLE + 1);
        let mut previous = 0_u64;
        for piece in bytes.split(ends_piece).filter(|piece| !piece.is_empty()) {
            // Alone, pieces would only compare vocabularies.
            let current = xxh3_64(piece);
            let hash = (current ^ previous.rotate_left(17)) as u32;
            previous = current;
            let is_small = hashes.get(SAMPLE - 1).is_none_or(|largest| hash < *largest);
            if is_small && let Err(place) = hashes.binary_search(&hash) {
                hashes.insert(place, hash);
                hashes.truncate(SAMPLE);
            }
        }
        Self(hashes.into())
    }

    pub fn hashes(&self) -> &[u32] {
        &self.0
    }

    /// The share of the larger file's pieces that the other has too, from 0 to 1.
    pub fn likeness(&self, other: &Self) -> f32 {
        // Past the end of a full sample, nothing is known of its file.
        let horizon = [self, other].iter().filter_map(|it| it.0.get(SAMPLE - 1)).min().copied();
        let [first, second] = [self, other]
            .map(|it| &it.0[..it.0.partition_point(|hash| *hash <= horizon.unwrap_or(u32::MAX))]);
        let shared = first.iter().filter(|hash| second.binary_search(hash).is_ok()).count();
        shared as f32 / first.len().max(second.len()).max(1) as f32
    }
}
