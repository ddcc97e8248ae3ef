//! What can be wrong with a text that should be XML.

use std::ops::Range;

use pleach_core::ReadError;

use crate::marker::Marker;
use crate::position::Locator;

/// A fault at one place of a text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{fault}")]
pub struct Problem {
    /// The byte at fault. [`Position`](crate::Position) turns it into a line and a column.
    pub offset: usize,
    /// What is wrong there.
    pub fault: Fault,
    /// Where the markup at fault ends, if that is known; otherwise `offset`.
    pub(crate) end: usize,
    /// The earlier markup that it clashes with.
    pub(crate) rival: Option<Range<usize>>,
}

impl Problem {
    #[cold]
    pub(crate) fn new(offset: usize, fault: Fault) -> Self {
        Self::over(offset..offset, fault)
    }

    #[cold]
    pub(crate) fn over(range: Range<usize>, fault: Fault) -> Self {
        Self { offset: range.start, fault, end: range.end, rival: None }
    }

    pub(crate) fn against(self, rival: Range<usize>) -> Self {
        Self { rival: Some(rival), ..self }
    }
}

impl From<Problem> for ReadError {
    fn from(problem: Problem) -> Self {
        Self::new(problem.offset, problem.fault)
    }
}

/// Rewords `problems` for someone who has `text` in front of them: a conflict marker is called
/// one, and a start tag gets its line.
pub(crate) fn explain(problems: &mut [Problem], text: &str) {
    let mut start_lines = Vec::new();
    for problem in problems {
        if Marker::at(text.as_bytes(), problem.offset).is_some() {
            problem.fault = Fault::ConflictMarker;
        }
        if let (Fault::MismatchedEnd { line, .. }, Some(start)) =
            (&mut problem.fault, &problem.rival)
        {
            start_lines.push((start.start, line));
        }
    }
    start_lines.sort_unstable();
    let mut locator = Locator::new(text);
    for (offset, line) in start_lines {
        *line = Some(locator.locate(offset).line);
    }
}

/// A breach of well-formedness or of a limit. It is the cause of every [`ReadError`] from
/// [`Xml`](crate::Xml).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum Fault {
    #[error("leftover conflict marker")]
    ConflictMarker,

    #[error("the document is larger than the limit of {0} bytes")]
    TooLarge(usize),
    #[error("elements are nested deeper than the limit of {0}")]
    TooDeep(usize),
    #[error("an element has more attributes than the limit of {0}")]
    TooManyAttributes(usize),
    #[error("parameter entities declare each other to many times the document's size")]
    TooManyDeclarations,
    #[error("there are too many problems to list any more")]
    TooManyProblems,

    #[error("expected {expected}, found {}", describe(*found))]
    #[non_exhaustive]
    Unexpected { expected: &'static str, found: Option<char> },
    #[error("this {0} is never closed")]
    Unclosed(&'static str),
    #[error("the character U+{:04X} is not allowed in XML", u32::from(*.0))]
    IllegalCharacter(char),
    #[error("{0} does not stand for a character that XML allows")]
    IllegalReference(String),
    #[error("`&` starts no reference")]
    BareAmpersand,
    #[error("`<` starts no tag")]
    BareLessThan,
    #[error("`<` is not allowed in an attribute value")]
    LessThanInValue,
    #[error("`]]>` is not allowed in text")]
    CDataEndInText,
    #[error("`--` is not allowed inside a comment")]
    HyphensInComment,

    #[error("the document has no root element")]
    NoRoot,
    #[error("<{0}> is a second root element")]
    SecondRoot(String),
    #[error("text is not allowed outside the root element")]
    TextOutsideRoot,
    #[error("the element <{0}> is never closed")]
    UnclosedElement(String),
    #[error(
        "the end tag </{found}> does not match the start tag <{open}>{}",
        line.map(|line| format!(" of line {line}")).unwrap_or_default()
    )]
    #[non_exhaustive]
    MismatchedEnd { open: String, found: String, line: Option<usize> },
    #[error("the end tag </{0}> has no start tag")]
    StrayEnd(String),
    #[error("the attribute {0} is repeated")]
    RepeatedAttribute(String),

    #[error("a blank line or a space stands before the XML declaration")]
    SpaceBeforeDeclaration,
    #[error("a second byte order mark, or one that was not decoded, leads the text")]
    StrayByteOrderMark,
    #[error("the XML declaration is only allowed at the very start, and in lower case")]
    MisplacedDeclaration,
    #[error("\"{value}\" is not a valid {name} in the XML declaration")]
    #[non_exhaustive]
    BadSetting { name: &'static str, value: String },
    #[error("a DOCTYPE is only allowed once, before the root element")]
    MisplacedDoctype,

    #[error("the entity {0} is not declared")]
    UndeclaredEntity(String),
    #[error("the entity {0} refers to itself")]
    RecursiveEntity(String),
    #[error("the entity {0} is unparsed data, which no reference may name")]
    UnparsedEntity(String),
    #[error("the entity {0} is external, which an attribute value does not allow")]
    ExternalEntityInValue(String),
    #[error("`%` is not allowed inside a declaration of the internal subset")]
    PercentInDeclaration,
    #[error("in the text of the entity {entity}: {cause}")]
    #[non_exhaustive]
    InEntity { entity: String, cause: Box<Fault> },

    #[error("the namespace prefix {0} is not declared")]
    UndeclaredPrefix(String),
    #[error("the name {0} is not a prefix and a local name with one colon between them")]
    BadQualifiedName(String),
    #[error("{0} declares an empty or reserved namespace, or a reserved prefix")]
    BadNamespace(String),
    #[error("the attributes {0} and {1} are one name in one namespace")]
    RepeatedExpandedName(String, String),
}

impl Fault {
    /// The fault behind `error`, if [`Xml`](crate::Xml) made it.
    pub fn of(error: &ReadError) -> Option<&Self> {
        error.cause.downcast_ref()
    }

    /// What the user can do about it, where the message does not say.
    pub fn hint(&self) -> Option<&'static str> {
        Some(match self {
            Self::ConflictMarker => "keep one version of the conflict, and delete the marker lines",
            Self::IllegalCharacter(_) | Self::IllegalReference(_) => {
                "XML 1.0 has no way to write it: take it out, or check the file's encoding"
            }
            Self::BareAmpersand => "write &amp; for the character, or end the reference with `;`",
            Self::BareLessThan => "write &lt; for the character",
            Self::LessThanInValue => "write &lt; for the character, or add the missing quote",
            Self::CDataEndInText => "write ]]&gt;",
            Self::HyphensInComment => "put a space between the hyphens; comments do not nest",
            Self::SecondRoot(_) | Self::TextOutsideRoot => "one element must hold all the content",
            Self::UnclosedElement(_) | Self::MismatchedEnd { .. } => {
                "add the missing end tag, or correct its name"
            }
            Self::RepeatedAttribute(_) | Self::RepeatedExpandedName(..) => "keep one of the two",
            Self::SpaceBeforeDeclaration | Self::StrayByteOrderMark => {
                "delete everything before the first `<`"
            }
            Self::UndeclaredEntity(_) => {
                "declare it in the DOCTYPE, or write a character reference such as &#160;"
            }
            Self::PercentInDeclaration => "write &#37; for the character",
            Self::UndeclaredPrefix(_) => {
                "add xmlns:PREFIX=\"…\" to this element or to one around it"
            }
            Self::InEntity { cause, .. } => return cause.hint(),
            _ => return None,
        })
    }
}

fn describe(found: Option<char>) -> String {
    match found {
        None => "the end of the text".to_owned(),
        Some(' ' | '\t') => "white space".to_owned(),
        Some('\n' | '\r') => "the end of the line".to_owned(),
        Some(character) if character.is_ascii_graphic() || character.is_alphanumeric() => {
            format!("`{character}`")
        }
        Some(character) => format!("the character U+{:04X}", u32::from(character)),
    }
}
