//! White space: the layout between items. A no-break space is none.

use crate::span::Span;

/// How far back the start of a line is looked for, so that one long line costs nothing.
const LINE_REACH: usize = 1024;

#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\t' | b'\r')
}

#[inline]
pub(crate) fn is_blank(text: &str) -> bool {
    text.bytes().all(is_space)
}

/// The white space that starts at `offset`, up to `limit`.
#[inline]
pub(crate) fn after(text: &str, offset: u32, limit: u32) -> Span {
    let bytes = text.as_bytes().get(offset as usize..limit as usize).unwrap_or_default();
    Span::new(offset, offset + bytes.iter().take_while(|&&byte| is_space(byte)).count() as u32)
}

/// The white space that ends at `offset`, back to `limit`.
#[inline]
pub(crate) fn before(text: &str, offset: u32, limit: u32) -> Span {
    let bytes = text.as_bytes().get(limit as usize..offset as usize).unwrap_or_default();
    let length = bytes.iter().rev().take_while(|&&byte| is_space(byte)).count();
    Span::new(offset - length as u32, offset)
}

/// `span` without white space at its ends. A blank span shrinks to its start.
#[inline]
pub(crate) fn trim(text: &str, span: Span) -> Span {
    let end = before(text, span.end, span.start).start;
    Span::new(after(text, span.start, end).end, end)
}

/// The stretches of `span` between white space.
pub(crate) fn tokens(text: &str, span: Span) -> impl Iterator<Item = Span> {
    let mut from = span.start;
    std::iter::from_fn(move || {
        let start = after(text, from, span.end).end;
        let rest = text.as_bytes().get(start as usize..span.end as usize)?;
        from = start + rest.iter().take_while(|&&byte| !is_space(byte)).count() as u32;
        (start < from).then(|| Span::new(start, from))
    })
}

/// The indentation of the line that holds `offset`, unless that is the first line or a long one.
pub(crate) fn line_indent(text: &str, offset: u32) -> Option<&str> {
    let from = (offset as usize).saturating_sub(LINE_REACH);
    let start = from + memchr::memrchr(b'\n', text.as_bytes().get(from..offset as usize)?)? + 1;
    Some(leading_indent(text.get(start..)?))
}

/// The spaces and tabs that `line` starts with.
pub(crate) fn leading_indent(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// The indentation at the end of `gap`, if it holds a line break.
pub(crate) fn gap_indent(gap: &str) -> Option<&str> {
    gap.rsplit_once('\n').map(|(_, indent)| indent)
}

/// What a gap says, beyond layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Separation {
    None,
    Space,
    BlankLine,
}

impl Separation {
    pub fn of(gap: &str) -> Self {
        match gap.bytes().filter(|&byte| byte == b'\n').count() {
            _ if gap.is_empty() => Self::None,
            0 | 1 => Self::Space,
            _ => Self::BlankLine,
        }
    }
}
