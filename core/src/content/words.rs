//! Tells prose from values, and cuts it into words and characters.

use unicode_segmentation::UnicodeSegmentation;

use super::space;
use crate::span::Span;
use crate::tree::Document;

/// How many tokens are read to tell prose from a value.
const SAMPLE_TOKENS: usize = 64;
/// So many words from the start settle it.
const SURE_WORDS: usize = 3;

/// Whether `text` is prose, and not a number, a name, an address or a list of coordinates.
pub(super) fn is_prose(text: &str) -> bool {
    let (mut tokens, mut words) = (0, 0);
    for token in text.split_ascii_whitespace().take(SAMPLE_TOKENS) {
        if !token.is_ascii() && token.chars().filter(|&letter| is_unspaced(letter)).nth(1).is_some()
        {
            return true;
        }
        tokens += 1;
        words += usize::from(is_word(token));
        if (words, tokens) == (SURE_WORDS, SURE_WORDS) {
            break;
        }
    }
    words >= 2 && words * 2 >= tokens
}

/// Letters of the scripts that put no space between words.
fn is_unspaced(letter: char) -> bool {
    matches!(
        letter,
        '\u{0e00}'..='\u{0fff}' // Thai, Lao, Tibetan
            | '\u{1000}'..='\u{109f}' // Myanmar
            | '\u{1780}'..='\u{17ff}' // Khmer
            | '\u{3040}'..='\u{30ff}' // kana
            | '\u{3400}'..='\u{9fff}' // Han
            | '\u{20000}'..='\u{2ffff}'
    )
}

/// Letters with punctuation around them at most. One letter alone may be a drawing command.
fn is_word(token: &str) -> bool {
    let core = token.trim_matches(|sign: char| !sign.is_alphanumeric());
    core.chars().nth(1).is_some()
        && core.chars().all(|sign| {
            sign.is_ascii_alphabetic() || !sign.is_ascii() || matches!(sign, '\'' | '-')
        })
}

/// Cuts `span` into words and punctuation marks. Addresses, numbers and escapes stay whole.
pub(super) fn cut(document: &Document<'_>, span: Span, mut push: impl FnMut(Span)) {
    let text = document.text();
    for token in space::tokens(text, span) {
        let spelling = token.of(text);
        if spelling.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            push(token);
        } else if spelling.contains("://") {
            let address = spelling.trim_end_matches(['.', ',', ')', '!', '?']);
            let end = token.start + address.len() as u32;
            push(Span::new(token.start, end));
            (end..token.end).for_each(|mark| push(Span::new(mark, mark + 1)));
        } else {
            cut_token(document, token, &mut push);
        }
    }
}

/// Cuts what the token says, not how it is spelt, so that an escaped letter stays in its word.
fn cut_token(document: &Document<'_>, token: Span, push: &mut impl FnMut(Span)) {
    let spelling = token.of(document.text());
    if document.format().find_escape(spelling).is_none() {
        for (offset, word) in spelling.split_word_bound_indices() {
            push(Span::from(offset..offset + word.len()).shifted(token.start));
        }
        return;
    }
    let letters = atoms(document, token);
    let mut said = String::new();
    for letter in &letters {
        let meaning = document.format().meaning(letter.of(document.text()));
        let mut signs = meaning.chars();
        said.push(signs.next().filter(|_| signs.next().is_none()).unwrap_or('\u{fffc}'));
    }
    let mut first = 0;
    for word in said.split_word_bounds() {
        let last = first + word.chars().count() - 1;
        push(letters[first].join(letters[last]));
        first = last + 1;
    }
}

/// The escapes and the other code points of `span`.
fn atoms(document: &Document<'_>, span: Span) -> Vec<Span> {
    pieces_between_escapes(document, span, |plain| {
        plain.char_indices().map(|(offset, sign)| (offset..offset + sign.len_utf8()).into())
    })
}

/// The characters of a word as a reader sees them, each escape as one.
pub(crate) fn characters(document: &Document<'_>, word: Span) -> Vec<Span> {
    pieces_between_escapes(document, word, |plain| {
        plain.grapheme_indices(true).map(|(offset, sign)| (offset..offset + sign.len()).into())
    })
}

fn pieces_between_escapes<'t, Pieces: Iterator<Item = Span>>(
    document: &Document<'t>,
    span: Span,
    cut_plain: impl Fn(&'t str) -> Pieces,
) -> Vec<Span> {
    let mut pieces = Vec::new();
    let mut from = span.start;
    while from < span.end {
        let rest = Span::new(from, span.end).of(document.text());
        let escape = document.format().find_escape(rest).filter(|escape| !escape.is_empty());
        let plain = escape.as_ref().and_then(|escape| rest.get(..escape.start)).unwrap_or(rest);
        pieces.extend(cut_plain(plain).map(|piece| piece.shifted(from)));
        let Some(escape) = escape else { break };
        pieces.push(Span::from(escape.clone()).shifted(from));
        from += escape.end as u32;
    }
    pieces
}
