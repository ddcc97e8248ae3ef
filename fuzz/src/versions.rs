//! A base and two sides, made from a fuzzer's bytes.

use std::fmt;

use pleach_documents::{Inputs, Limits, Schema};

use crate::dice::Dice;
use crate::edits::edit;
use crate::model::{Author, Branch, Layout};
use crate::{markdown, xml};

/// Each edit has bytes of its own, so that a mutation changes one edit and leaves the rest.
const EDIT_BYTES: usize = 8;
const EDITS_OF_A_SIDE: usize = 4;
const LAYOUT_BYTES: usize = 6;
/// More would give the base more unique words than there are.
const MOST_BASE_BYTES: usize = 300;

/// The versions of one document.
pub struct Versions {
    /// The built-in schema for them.
    pub schema: Schema,
    /// Empty now and then, for a merge with no ancestor.
    pub base: String,
    /// Ours and theirs.
    pub sides: [String; 2],
}

impl Versions {
    /// Well-formed XML with mixed content, comments, CDATA, attributes, namespaces and entities.
    pub fn xml(bytes: &[u8]) -> Self {
        Self::new(bytes, "xml", xml::write)
    }

    /// Markdown with front matter, headings, lists, tables, quotes, code and links.
    pub fn markdown(bytes: &[u8]) -> Self {
        Self::new(bytes, "markdown", markdown::write)
    }

    /// The inputs of a merge of `sides` from its base.
    pub fn inputs<'v>(&'v self, sides: [&'v str; 2], schema: &Schema) -> Inputs<'v> {
        let sides = sides.map(str::as_bytes);
        Inputs::decode("", self.base.as_bytes(), &sides, schema, &Limits::DEFAULT).unwrap()
    }

    fn new(mut bytes: &[u8], schema: &str, write: fn(&Branch, Layout) -> String) -> Self {
        let mut take = |count: usize| bytes.split_off(..count.min(bytes.len())).unwrap();
        let mut dice = Dice(take(LAYOUT_BYTES));
        let shared_edit = take(EDIT_BYTES);
        let [our_edits, their_edits] = [(); 2].map(|()| take(EDIT_BYTES * EDITS_OF_A_SIDE));
        let mut author = Author::BASE;
        let base = author.document(&mut Dice(take(MOST_BASE_BYTES)));

        let edited = |start: &Branch, edits: &[u8], mut author: Author| {
            let mut side = start.clone();
            edits.chunks(EDIT_BYTES).for_each(|it| edit(&mut side, &mut Dice(it), &mut author));
            side
        };
        let shared = edited(&base, shared_edit, Author::BOTH);
        let sides = [
            edited(&shared, our_edits, Author::OURS),
            edited(&shared, their_edits, Author::THEIRS),
        ];

        let write = |root, layout: Layout| write(root, layout).replace('\n', layout.line_end);
        let (has_base, layout) = (!dice.one_in(32), Layout::new(&mut dice));
        let sides = sides
            .each_ref()
            .map(|side| write(side, if dice.one_in(4) { Layout::new(&mut dice) } else { layout }));
        let base = if has_base { write(&base, layout) } else { String::new() };
        Self { schema: Schema::builtin(schema).unwrap(), base, sides }
    }
}

impl fmt::Display for Versions {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { base, sides: [ours, theirs], .. } = self;
        write!(formatter, "--- base\n{base}--- ours\n{ours}--- theirs\n{theirs}--- end")
    }
}
