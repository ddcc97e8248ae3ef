//! Cuts any stretch of XML into text and markup, whether or not it is well-formed.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Text,
    StartTag,
    EndTag,
    /// An empty-element tag, a comment, a CDATA section, a declaration or an instruction.
    Whole,
    /// Markup that the stretch ends in.
    Unfinished,
}

pub(crate) fn tokens(text: &str) -> impl Iterator<Item = (Token, Range<usize>)> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = text.get(start..).filter(|rest| !rest.is_empty())?;
        let (token, length) = match rest.find('<') {
            Some(0) => markup(rest).unwrap_or((Token::Unfinished, rest.len())),
            end => (Token::Text, end.unwrap_or(rest.len())),
        };
        start += length;
        Some((token, start - length..start))
    })
}

fn markup(text: &str) -> Option<(Token, usize)> {
    for (opening, closing) in [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")] {
        if let Some(inside) = text.strip_prefix(opening) {
            return Some((Token::Whole, opening.len() + inside.find(closing)? + closing.len()));
        }
    }
    let mut quote = None;
    let end = text.bytes().position(|byte| {
        match quote {
            Some(open) if open == byte => quote = None,
            None if matches!(byte, b'"' | b'\'') => quote = Some(byte),
            _ => {}
        }
        quote.is_none() && byte == b'>'
    })?;
    let token = match &text[..=end] {
        tag if tag.starts_with("</") => Token::EndTag,
        tag if tag.starts_with("<!") || tag.ends_with("/>") => Token::Whole,
        _ => Token::StartTag,
    };
    Some((token, end + 1))
}

/// Whether `text` closes what it opens, and nothing else.
pub(crate) fn is_balanced(text: &str) -> bool {
    let depth = tokens(text).try_fold(0_usize, |depth, (token, _)| match token {
        Token::StartTag => Some(depth + 1),
        Token::EndTag => depth.checked_sub(1),
        Token::Unfinished => None,
        Token::Text | Token::Whole => Some(depth),
    });
    depth == Some(0)
}

/// `text` as content of an element.
pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// The reverse of [`escape`]. Editors may have escaped quotes too.
pub(crate) fn unescape(text: &str) -> String {
    [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")]
        .iter()
        .fold(text.to_owned(), |text, (escaped, plain)| text.replace(escaped, plain))
}
