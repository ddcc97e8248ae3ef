//! What stands outside the root element.

use std::ops::Range;
use std::sync::Arc;

use pleach_core::{Document, Kind, Tag};

use super::traits::RootPrefixes;
use super::{Context, Job, Reader};
use crate::cursor::Cursor;
use crate::problem::{Fault, Problem};
use crate::{chars, head};

/// What the XML declaration lays down for reading the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Settings {
    pub is_standalone: bool,
    /// XML 1.1 lets references stand for control characters, and tools declare it for that alone.
    is_version_1_1: bool,
}

impl Settings {
    /// Whether a character reference may stand for `character`.
    pub fn allows(self, character: char) -> bool {
        chars::is_legal(character) || self.is_version_1_1 && matches!(character, '\u{1}'..' ')
    }

    /// `XMLDecl ::= '<?xml' VersionInfo EncodingDecl? SDDecl? S? '?>'`, after `<?xml`.
    fn read(cursor: &mut Cursor<'_>) -> Result<Self, Problem> {
        let is_version = |value: &str| {
            let minor = value.strip_prefix("1.").unwrap_or_default();
            !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit())
        };
        let Some(version) = setting(cursor, "version", is_version)? else {
            cursor.skip_space();
            return Err(cursor.unexpected("version=\"1.0\" first in the XML declaration"));
        };
        setting(cursor, "encoding", chars::is_encoding_name)?;
        let standalone = setting(cursor, "standalone", |value| matches!(value, "yes" | "no"))?;
        cursor.skip_space();
        cursor.expect("?>", "`?>` after version, encoding and standalone, in that order")?;
        Ok(Self { is_standalone: standalone == Some("yes"), is_version_1_1: version == "1.1" })
    }
}

/// `S name Eq quoted`, if it is next.
fn setting<'t>(
    cursor: &mut Cursor<'t>,
    name: &'static str,
    is_valid: impl Fn(&str) -> bool,
) -> Result<Option<&'t str>, Problem> {
    let mut ahead = cursor.clone();
    if !(ahead.skip_space() && ahead.eat(name)) {
        return Ok(None);
    }
    ahead.equals()?;
    let range = ahead.quoted("a value in quotes")?;
    let value = &cursor.text[range.clone()];
    if !is_valid(value) {
        // With a quote missing, the value runs on through the document.
        let shown = value.chars().take_while(|next| !next.is_control()).take(40).collect();
        return Err(Problem::new(range.start, Fault::BadSetting { name, value: shown }));
    }
    *cursor = ahead;
    Ok(Some(value))
}

impl Context<'_> {
    /// Whether the content of `like` was read in this same context.
    pub(super) fn fits(&self, like: &Document<'_>) -> bool {
        let (mut settings, mut doctype) = (Ok(Settings::default()), None);
        for node in like.root().children().filter(|node| node.kind() == Kind::Branch) {
            let head = node.head();
            match node.name() {
                "?xml" => settings = Settings::read(&mut Cursor::new(head, "<?xml".len())),
                "!DOCTYPE" => doctype = Some(node.text()),
                _ => {
                    let fields = head::attributes(head, head.len(), head::name_end(head));
                    let prefixes = RootPrefixes::declared_by(fields.map(|field| field.name(head)));
                    return settings == Ok(self.settings)
                        && doctype == self.doctype
                        && prefixes == self.root_prefixes;
                }
            }
        }
        false
    }
}

impl<'t> Reader<'t> {
    /// Reads the XML declaration, if there is one.
    pub(super) fn declaration(&mut self) -> Result<(), Problem> {
        let mut cursor = Cursor::new(self.text, 0);
        if cursor.eat("\u{FEFF}") {
            self.tolerate(Problem::new(0, Fault::StrayByteOrderMark));
        }
        let is_late = cursor.skip_space();
        let start = cursor.offset;
        self.offset = start;
        if !cursor.eat("<?xml") || cursor.peek().is_some_and(chars::continues_name) {
            return Ok(());
        }
        if is_late {
            self.tolerate(Problem::over(0..start, Fault::SpaceBeforeDeclaration));
        }
        match Settings::read(&mut cursor) {
            Ok(settings) => {
                Arc::make_mut(&mut self.context).settings = settings;
                let end = cursor.offset;
                self.tree.leaf(Kind::Branch, Tag::default(), start..end, end..end);
                self.offset = end;
                Ok(())
            }
            Err(problem) => {
                self.offset = self.next_markup(start + 1);
                self.report(problem)
            }
        }
    }

    /// `(Comment | PI | S | doctypedecl)*`, and whether a start tag follows.
    pub(super) fn skip_to_element(
        &mut self,
        is_after_root: bool,
        job: &Job<'_>,
    ) -> Result<bool, Problem> {
        loop {
            let mut cursor = Cursor::new(self.text, self.offset);
            cursor.skip_space();
            self.offset = cursor.offset;
            let may_be_doctype = !is_after_root && self.context.doctype.is_none();
            if may_be_doctype && cursor.eat("<!DOCTYPE") {
                self.doctype(job)?;
                continue;
            }
            match cursor.rest().as_bytes() {
                [] => return Ok(false),
                [b'<', b'!' | b'?', ..] => self.leaf()?,
                [b'<', b'/', ..] => self.end_tag()?,
                [b'<', ..] => return Ok(true),
                _ => {
                    self.offset = self.next_markup(cursor.offset);
                    self.report(Problem::over(cursor.offset..self.offset, Fault::TextOutsideRoot))?;
                }
            }
        }
    }

    /// Reports the start tag from `start` up to here as a rival of the `first` root's.
    pub(super) fn second_root(&mut self, start: usize, first: Range<usize>) -> Result<(), Problem> {
        let head = &self.text[start..self.offset];
        let fault = Fault::SecondRoot(head[1..head::name_end(head)].to_owned());
        self.report(Problem::over(start..self.offset, fault).against(first))
    }
}
