//! Groups the words of a list into sentences and paragraphs.

use super::space::Separation;
use super::{Item, Part};
use crate::rules::Unit;
use crate::span::Span;

/// The spans of `unit` among `items`, the words and nodes of a list in `text`.
pub(crate) fn spans(text: &str, items: &[Item], unit: Unit) -> Vec<Span> {
    let mut spans: Vec<Span> = Vec::new();
    for (index, item) in items.iter().enumerate() {
        match spans.last_mut() {
            Some(last) if !starts(text, *last, items[index - 1], *item, unit) => {
                last.end = item.span.end;
            }
            _ => spans.push(item.span),
        }
    }
    spans
}

fn starts(text: &str, so_far: Span, previous: Item, item: Item, unit: Unit) -> bool {
    let separation = Separation::of(Span::new(previous.span.end, item.span.start).of(text));
    match unit {
        Unit::Word | Unit::Character => true,
        _ if separation == Separation::BlankLine => true,
        Unit::Paragraph => false,
        Unit::Sentence => {
            let wide_stop = previous.span.of(text).ends_with(['。', '！', '？']);
            let goes_on =
                item.part == Part::Text && item.span.of(text).starts_with(char::is_lowercase);
            ends_sentence(so_far.of(text))
                && (wide_stop || separation != Separation::None && !goes_on)
        }
    }
}

/// Whether `text` ends with a full stop or the like, closing quotes and brackets aside.
pub(crate) fn ends_sentence(text: &str) -> bool {
    text.trim_end_matches(['"', '\'', ')', ']', '”', '’', '»', '」'])
        .ends_with(['.', '!', '?', '…', '。', '！', '？', '؟', '।'])
}
