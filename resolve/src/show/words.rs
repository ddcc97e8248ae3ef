//! The words in which two texts differ.

use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput};
use unicode_segmentation::UnicodeSegmentation;

/// Past this many words, all between the common start and the common end counts as changed.
const MOST_WORDS: usize = 50_000;

/// Bytes of an old text, and the bytes of a new one that stand in their place.
pub(super) type Difference = (Range<usize>, Range<usize>);

pub(super) fn differences(old: &str, new: &str) -> Vec<Difference> {
    let [old_words, new_words] = [old, new].map(|text| {
        text.split_word_bound_indices()
            .filter(|it| !it.1.trim_ascii().is_empty())
            .collect::<Vec<_>>()
    });
    let is_same = |(left, right): &(&(usize, &str), &(usize, &str))| left.1 == right.1;
    let start = old_words.iter().zip(&new_words).take_while(is_same).count();
    let (old_rest, new_rest) = (&old_words[start..], &new_words[start..]);
    let end = old_rest.iter().rev().zip(new_rest.iter().rev()).take_while(is_same).count();
    let (old_rest, new_rest) =
        (&old_rest[..old_rest.len() - end], &new_rest[..new_rest.len() - end]);

    let bytes = |words: &[(usize, &str)], range: Range<usize>| {
        let last = (start + range.end).checked_sub(1).map(|last| words[last]);
        let end = last.map_or(0, |(offset, word)| offset + word.len());
        if range.is_empty() { end..end } else { words[start + range.start].0..end }
    };
    if old_rest.len() + new_rest.len() > MOST_WORDS {
        return vec![(bytes(&old_words, 0..old_rest.len()), bytes(&new_words, 0..new_rest.len()))];
    }
    let mut input = InternedInput::default();
    input.update_before(old_rest.iter().map(|word| word.1));
    input.update_after(new_rest.iter().map(|word| word.1));
    let mut diff = Diff::compute(Algorithm::Histogram, &input);
    diff.postprocess_no_heuristic(&input);
    let wide = |range: Range<u32>| range.start as usize..range.end as usize;
    let hunks = diff.hunks();
    hunks
        .map(|it| (bytes(&old_words, wide(it.before)), bytes(&new_words, wide(it.after))))
        .collect()
}

/// The bytes of `text` that one of `others` lacks, in order and apart.
pub(super) fn missing_from_any<'o>(
    text: &str,
    others: impl IntoIterator<Item = &'o str>,
) -> Vec<Range<usize>> {
    let all = others.into_iter().flat_map(|other| differences(text, other)).map(|it| it.0);
    let mut ranges: Vec<Range<usize>> = all.filter(|range| !range.is_empty()).collect();
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        let joins = next.start <= last.end || text[last.end..next.start].trim_ascii().is_empty();
        last.end = if joins { last.end.max(next.end) } else { last.end };
        joins
    });
    ranges
}
