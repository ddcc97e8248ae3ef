//! Tells what kind of markup surrounds a character, in XML that may hold conflict markers.

use crate::marker::{Marker, Sign};

/// The syntax at one place of a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Context {
    Content,
    /// An attribute's value or default, or an entity's value.
    Value,
    Name,
    /// A system or public identifier.
    Identifier,
    Comment,
    CData,
    Instruction,
    /// Not XML at all.
    Plain,
}

impl Context {
    /// Why no character reference helps here, as the end of a sentence.
    pub fn excuse(self) -> String {
        let place = match self {
            Self::Content | Self::Value | Self::Plain => return String::new(),
            Self::Name => "a name",
            Self::Identifier => "a system identifier",
            Self::Comment => "a comment",
            Self::CData => "a CDATA section",
            Self::Instruction => "a processing instruction",
        };
        format!(", and XML allows no character reference in {place}")
    }
}

#[derive(Clone, Copy)]
struct State {
    context: Context,
    /// What ends a context that is neither content nor the inside of a tag.
    closer: &'static [u8],
    /// What quotes enclose in the present tag or declaration.
    quoted: Context,
    in_reference: bool,
}

/// A tolerant scanner. Each section of a conflict starts in the state that its first marker found.
pub(super) struct Contexts<'t> {
    bytes: &'t [u8],
    offset: usize,
    state: State,
    conflict: Option<(Marker, State)>,
}

impl<'t> Contexts<'t> {
    pub fn new(text: &'t str) -> Self {
        let state = State {
            context: Context::Content,
            closer: b"",
            quoted: Context::Value,
            in_reference: false,
        };
        Self { bytes: text.as_bytes(), offset: 0, state, conflict: None }
    }

    /// The context of the byte `offset`. Offsets ascend.
    pub fn at(&mut self, offset: usize) -> Context {
        while self.offset < offset {
            self.offset += self.pass_marker().unwrap_or_else(|| self.pass_markup());
        }
        match self.state {
            // A marker's label is dropped with the marker, so a reference does no harm there.
            _ if self.offset > offset => Context::Content,
            State { in_reference: true, .. } => Context::Name,
            State { context, .. } => context,
        }
    }

    fn pass_marker(&mut self) -> Option<usize> {
        let marker = Marker::at(self.bytes, self.offset)?;
        match (marker.sign, self.conflict) {
            (Sign::Start, _) => self.conflict = Some((marker, self.state)),
            (_, Some((start, _))) if start.width != marker.width => return None,
            (Sign::End, Some(_)) => self.conflict = None,
            (_, Some((_, state))) => self.state = state,
            (_, None) => return None,
        }
        Some(marker.length)
    }

    /// Steps over one delimiter or one byte, and tells how far that is.
    fn pass_markup(&mut self) -> usize {
        let (before, rest) = self.bytes.split_at(self.offset);
        let state = &mut self.state;
        if matches!(state.context, Context::Content | Context::Value) {
            let ends_reference = rest[0].is_ascii_whitespace() || b";<\"'".contains(&rest[0]);
            state.in_reference = rest[0] == b'&' || state.in_reference && !ends_reference;
        }
        let (context, closer, length): (_, &[u8], _) = match (state.context, rest) {
            (Context::Content, [b'<', b'!', b'-', b'-', ..]) => (Context::Comment, b"-->", 4),
            (Context::Content, [b'<', b'!', b'[', ..]) => (Context::CData, b"]]>", 3),
            (Context::Content, [b'<', b'?', ..]) => (Context::Instruction, b"?>", 2),
            (Context::Content, [b'<', ..]) => {
                state.quoted = Context::Value;
                (Context::Name, b"", 1)
            }
            (Context::Content, _) => return 1,
            (Context::Name, [b'>' | b'[', ..]) => (Context::Content, b"", 1),
            (Context::Name, [quote @ (b'"' | b'\''), ..]) => {
                let words = before.trim_ascii_end();
                if words.ends_with(b"SYSTEM") || words.ends_with(b"PUBLIC") {
                    state.quoted = Context::Identifier;
                }
                (state.quoted, if *quote == b'"' { b"\"" } else { b"'" }, 1)
            }
            (Context::Name, _) => return 1,
            _ if !rest.starts_with(state.closer) => return 1,
            (Context::Value | Context::Identifier, _) => (Context::Name, b"", 1),
            _ => (Context::Content, b"", state.closer.len()),
        };
        (state.context, state.closer) = (context, closer);
        length
    }
}
