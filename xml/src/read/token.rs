//! Finds with quick-xml where a piece of markup ends, and checks what quick-xml does not.

use std::ops::Range;

use pleach_core::Kind;
use quick_xml::events::Event;

use crate::cursor::{Cursor, legal_characters};
use crate::problem::{Fault, Problem};

/// A comment, CDATA section or processing instruction.
pub(super) struct Leaf {
    pub kind: Kind,
    pub whole: Range<usize>,
    pub inner: Range<usize>,
}

/// The end of a start tag.
#[derive(Clone, Copy)]
pub(super) struct TagEnd {
    pub offset: usize,
    /// Whether it is `/>`.
    pub is_empty: bool,
}

/// The first event of `text` from `start` on, and where it ends.
fn event(text: &str, start: usize) -> Option<(Event<'_>, usize)> {
    let mut reader = quick_xml::Reader::from_str(&text[start..]);
    let event = reader.read_event().ok()?;
    Some((event, start + reader.buffer_position() as usize))
}

/// The end of the start tag at `start`, whatever is in it; `None` if `text` ends first.
pub(super) fn tag_end(text: &str, start: usize) -> Option<TagEnd> {
    let (event, offset) = event(text, start)?;
    Some(TagEnd { offset, is_empty: matches!(event, Event::Empty(_)) })
}

/// The leaf at `start`, if one starts there. It fails if the leaf never ends.
pub(super) fn leaf(text: &str, start: usize) -> Result<Option<Leaf>, Problem> {
    let mut cursor = Cursor::new(text, start);
    let (kind, name, closer) = if cursor.eat("<!--") {
        (Kind::Remark, "comment", "-->")
    } else if cursor.eat("<![CDATA[") {
        (Kind::Verbatim, "CDATA section", "]]>")
    } else if cursor.eat("<?") {
        // A missing target is for `check` to find.
        let _ = cursor.name("");
        (Kind::Leaf, "processing instruction", "?>")
    } else {
        return Ok(None);
    };
    match event(text, start) {
        Some((_, end)) if end >= cursor.offset + closer.len() => {
            Ok(Some(Leaf { kind, whole: start..end, inner: cursor.offset..end - closer.len() }))
        }
        _ => Err(Problem::new(start, Fault::Unclosed(name))),
    }
}

impl Leaf {
    /// `Comment ::= '<!--' ((Char - '-') | ('-' (Char - '-')))* '-->'`
    ///
    /// `PI ::= '<?' (Name - 'xml') (S Char*)? '?>'`
    pub fn check(&self, text: &str) -> Result<(), Problem> {
        let Range { start, end } = self.inner;
        if self.kind == Kind::Remark
            && let Some(offset) = text[start..=end].find("--")
        {
            return Err(Problem::new(start + offset, Fault::HyphensInComment));
        }
        if self.kind == Kind::Leaf {
            let mut cursor = Cursor::new(text, self.whole.start + 2);
            if cursor.name("a target name after `<?`")?.eq_ignore_ascii_case("xml") {
                return Err(Problem::over(self.whole.clone(), Fault::MisplacedDeclaration));
            }
            if start < end {
                cursor.space()?;
            }
        }
        legal_characters(text, start..end)
    }
}
