//! The words of a node, as hashes.

use wide::u8x16;

use crate::tree::Node;

/// Bytes whose classes fit one bit mask.
const BLOCK: usize = 64;
const RECENT: usize = 256;
/// An odd number with well-spread bits: 2^64 divided by the golden ratio.
const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
/// The least first byte of a letter that takes three bytes or more.
const LONG_LETTER: u8 = 0xe0;

/// The distinct words of a node, its own name aside, as sorted hashes.
pub(crate) struct Words(Vec<u32>);

impl Words {
    pub fn of(node: Node<'_>) -> Self {
        Self::sampled(node, 0)
    }

    /// Only the words whose hash has none of the bits of `mask`.
    pub fn sampled(node: Node<'_>, mask: u32) -> Self {
        let (text, inner) = (node.document().text().as_bytes(), node.inner_range());
        let fields = node.range().start + node.fields().start as usize..inner.start;
        let mut hashes = Vec::with_capacity((fields.len() + inner.len()) / 8 + BLOCK);
        // Boilerplate repeats at short range, and is dropped here before it has to be sorted.
        let mut recent = [0; RECENT];
        for range in [fields, inner] {
            hash_words(text.get(range.start..).unwrap_or_default(), range.len(), |found| {
                let mut kept = 0;
                for index in 0..found.len() {
                    let hash = found[index];
                    let seen = std::mem::replace(&mut recent[(hash >> 8) as usize % RECENT], hash);
                    found[kept] = hash;
                    kept += usize::from((hash & mask == 0) & (seen != hash));
                }
                hashes.extend_from_slice(&found[..kept]);
            });
        }
        hashes.sort_unstable();
        hashes.dedup();
        Self(hashes)
    }

    pub fn hashes(&self) -> &[u32] {
        &self.0
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// How many words the two have in common.
    pub fn shared(&self, other: &Self) -> usize {
        let (mut own, mut theirs, mut shared) = (0, 0, 0);
        while let (Some(left), Some(right)) = (self.0.get(own), other.0.get(theirs)) {
            shared += usize::from(left == right);
            own += usize::from(left <= right);
            theirs += usize::from(right <= left);
        }
        shared
    }
}

/// Gives the hashes of the words in the first `length` bytes of `text`, a few at a time. Scripts
/// without spaces take three bytes a letter or more, and each such letter starts a word.
#[inline]
fn hash_words(text: &[u8], length: usize, mut note: impl FnMut(&mut [u32])) {
    let mut found = [0; BLOCK];
    let mut open = None;
    for offset in (0..=length).step_by(BLOCK) {
        let (letters, long) = classify(&text[offset..], length - offset);
        let after_letter = letters << 1 | u64::from(open.is_some());
        let mut starts = letters & (!after_letter | long);
        let mut ends = after_letter & (!letters | long);
        let next = |bits: &mut u64| {
            let at = offset + bits.trailing_zeros() as usize;
            *bits &= bits.wrapping_sub(1);
            at
        };
        let mut count = 0;
        if let Some(start) = open.take_if(|_| ends != 0) {
            found[0] = hash(&text[start..], next(&mut ends) - start);
            count = 1;
        }
        while ends != 0 {
            let start = next(&mut starts);
            found[count] = hash(&text[start..], next(&mut ends) - start);
            count += 1;
        }
        if starts != 0 {
            open = Some(next(&mut starts));
        }
        note(&mut found[..count]);
    }
}

/// A bit for each of the first `length` bytes, up to a block: those that are letters or digits, and
/// those that start a long letter.
#[inline]
fn classify(text: &[u8], length: usize) -> (u64, u64) {
    let (mut letters, mut long) = (0, 0);
    for (index, part) in padded::<BLOCK>(text).as_chunks::<16>().0.iter().enumerate() {
        let part = u8x16::from_array(*part);
        let within = |bytes: u8x16, first: u8, last: u8| {
            let distance = bytes - u8x16::splat(first);
            distance.min(u8x16::splat(last - first)).simd_eq(distance)
        };
        let is_letter = within(part | u8x16::splat(b'a' - b'A'), b'a', b'z')
            | within(part, b'0', b'9')
            | within(part, 0x80, u8::MAX);
        letters |= u64::from(is_letter.to_bitmask()) << (16 * index);
        long |= u64::from(within(part, LONG_LETTER, u8::MAX).to_bitmask()) << (16 * index);
    }
    let wanted = if length < BLOCK { (1 << length) - 1 } else { u64::MAX };
    (letters & wanted, long & wanted)
}

/// Of the first `length` bytes of `text`, which are at least one.
#[inline(always)]
fn hash(mut text: &[u8], mut length: usize) -> u32 {
    let mix = |hash: u64, bytes: u128| {
        let folded = (hash ^ bytes as u64).wrapping_mul(MIXER).rotate_left(29);
        (folded ^ (bytes >> 64) as u64).wrapping_mul(MIXER)
    };
    let mut hash = 0;
    while length > 16 {
        hash = mix(hash, u128::from_le_bytes(padded(text)));
        (text, length) = (&text[16..], length - 16);
    }
    let last = u128::from_le_bytes(padded(text)) & u128::MAX >> (128 - 8 * length);
    (mix(hash, last) >> 32) as u32
}

/// The first bytes of `text`, and zeros where it has too few.
#[inline(always)]
fn padded<const N: usize>(text: &[u8]) -> [u8; N] {
    text.first_chunk().copied().unwrap_or_else(|| {
        let mut bytes = [0; N];
        bytes[..text.len()].copy_from_slice(text);
        bytes
    })
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{Rng, SeedableRng};

    use super::*;

    fn plainly_cut(text: &str) -> Vec<String> {
        let mut words = vec![String::new()];
        for sign in text.chars() {
            let is_letter = sign.is_ascii_alphanumeric() || !sign.is_ascii();
            if !is_letter || sign.len_utf8() >= 3 {
                words.push(String::new());
            }
            words.last_mut().unwrap().extend(is_letter.then_some(sign));
        }
        words.retain(|word| !word.is_empty());
        words
    }

    #[test]
    fn a_word_has_one_hash_wherever_it_stands() {
        let long = "x".repeat(70);
        let pieces = ["a", "Zz", "09", "é", "語", "😀", " ", "@[`{/:", "sixteenletterword", &long];
        for seed in 0..2000 {
            let mut random = SmallRng::seed_from_u64(seed);
            let count = random.random_range(0..90);
            let text: String =
                (0..count).map(|_| pieces[random.random_range(0..pieces.len())]).collect();
            let followed = text.clone() + pieces[seed as usize % pieces.len()];
            let mut found = Vec::new();
            hash_words(followed.as_bytes(), text.len(), |hashes| found.extend_from_slice(hashes));
            let words = plainly_cut(&text);
            let expected: Vec<u32> = words.iter().map(|it| hash(it.as_bytes(), it.len())).collect();
            assert_eq!(found, expected, "{text}");
        }
    }

    #[test]
    fn every_byte_of_a_word_counts() {
        let mut hashes = foldhash::HashSet::default();
        for (length, changed) in (1..40).flat_map(|it| (0..=it).map(move |at| (it, at))) {
            let word: Vec<u8> = (0..length).map(|at| b'a' + u8::from(at == changed)).collect();
            assert!(hashes.insert(hash(&word, length)), "{length} {changed}");
        }
    }
}
