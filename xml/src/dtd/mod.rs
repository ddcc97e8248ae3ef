//! The grammar of a DTD's declarations, with no parameter entity references inside them.

mod content_model;

use std::ops::Range;

use crate::chars;
use crate::cursor::{Cursor, Reference, legal_characters};
use crate::problem::{Fault, Problem};

/// One markup declaration. Its parts are as written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Declaration<'t> {
    Element { name: &'t str, content: &'t str },
    Attributes { element: &'t str, list: Vec<Attribute<'t>> },
    Entity { name: &'t str, is_parameter: bool, value: EntityValue },
    Notation,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Attribute<'t> {
    pub name: &'t str,
    /// Its type: a keyword such as `ID`, or a list in parentheses.
    pub kind: &'t str,
    pub default: AttributeDefault,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum AttributeDefault {
    Required,
    Implied,
    /// The bytes of a default or fixed value.
    Value(Range<usize>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum EntityValue {
    /// The replacement text: the literal with characters for its character references.
    Internal(String),
    External,
    Unparsed,
}

/// Reads the declaration whose `<!` is at `offset`, and tells where it ends.
///
/// `markupdecl ::= elementdecl | AttlistDecl | EntityDecl | NotationDecl`
pub(crate) fn declaration(text: &str, offset: usize) -> Result<(Declaration<'_>, usize), Problem> {
    const EXPECTED: &str = "a declaration of an ELEMENT, ATTLIST, ENTITY or NOTATION";
    let cursor = &mut Cursor::new(text, offset);
    cursor.expect("<!", EXPECTED)?;
    let keyword = cursor.keyword(&["ELEMENT", "ATTLIST", "ENTITY", "NOTATION"], EXPECTED)?;
    cursor.space()?;
    let declaration = match keyword {
        "ELEMENT" => element(cursor),
        "ATTLIST" => attribute_list(cursor),
        "ENTITY" => entity(cursor),
        _ => notation(cursor),
    }?;
    cursor.skip_space();
    cursor.expect(">", "`>` to end the declaration")?;
    legal_characters(text, offset..cursor.offset)?;
    Ok((declaration, cursor.offset))
}

/// `elementdecl ::= '<!ELEMENT' S Name S contentspec S? '>'`
fn element<'t>(cursor: &mut Cursor<'t>) -> Result<Declaration<'t>, Problem> {
    let name = cursor.name("an element name")?;
    cursor.space()?;
    let start = cursor.offset;
    content_model::pass(cursor)?;
    Ok(Declaration::Element { name, content: &cursor.text[start..cursor.offset] })
}

/// `AttlistDecl ::= '<!ATTLIST' S Name (S Name S AttType S DefaultDecl)* S? '>'`
fn attribute_list<'t>(cursor: &mut Cursor<'t>) -> Result<Declaration<'t>, Problem> {
    let element = cursor.name("an element name")?;
    let mut list = Vec::new();
    while cursor.skip_space() && cursor.peek() != Some('>') {
        let name = cursor.name("an attribute name or `>`")?;
        cursor.space()?;
        let start = cursor.offset;
        attribute_type(cursor)?;
        let kind = &cursor.text[start..cursor.offset];
        cursor.space()?;
        list.push(Attribute { name, kind, default: attribute_default(cursor)? });
    }
    Ok(Declaration::Attributes { element, list })
}

/// `AttType ::= keyword | 'NOTATION' S '(' Name ('|' Name)* ')' | '(' Nmtoken ('|' Nmtoken)* ')'`
fn attribute_type(cursor: &mut Cursor<'_>) -> Result<(), Problem> {
    const KEYWORDS: [&str; 9] =
        ["CDATA", "ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS", "NOTATION"];
    let lists_notations = !cursor.eat("(");
    if lists_notations {
        if cursor.keyword(&KEYWORDS, "an attribute type such as CDATA")? != "NOTATION" {
            return Ok(());
        }
        cursor.space()?;
        cursor.expect("(", "`(`")?;
    }
    loop {
        cursor.skip_space();
        if lists_notations {
            cursor.name("a notation name")
        } else {
            cursor.name_token("a value")
        }?;
        cursor.skip_space();
        if !cursor.eat("|") {
            return cursor.expect(")", "`|` or `)`");
        }
    }
}

/// `DefaultDecl ::= '#REQUIRED' | '#IMPLIED' | ('#FIXED' S)? AttValue`
fn attribute_default(cursor: &mut Cursor<'_>) -> Result<AttributeDefault, Problem> {
    if cursor.eat("#REQUIRED") {
        return Ok(AttributeDefault::Required);
    }
    if cursor.eat("#IMPLIED") {
        return Ok(AttributeDefault::Implied);
    }
    if cursor.eat("#FIXED") {
        cursor.space()?;
    }
    cursor.quoted("#REQUIRED, #IMPLIED or a quoted value").map(AttributeDefault::Value)
}

/// `EntityDecl ::= '<!ENTITY' S ('%' S)? Name S (EntityValue | ExternalID NDataDecl?) S? '>'`
fn entity<'t>(cursor: &mut Cursor<'t>) -> Result<Declaration<'t>, Problem> {
    let is_parameter = cursor.eat("%");
    if is_parameter {
        cursor.space()?;
    }
    let name = cursor.name("an entity name")?;
    cursor.space()?;
    let value = if cursor.is_at_quote() {
        let literal = cursor.quoted("")?;
        EntityValue::Internal(replacement_text(&cursor.text[..literal.end], literal.start)?)
    } else {
        external_id(cursor)?;
        if !is_parameter && cursor.skip_space() && cursor.eat("NDATA") {
            cursor.space()?;
            cursor.name("a notation name")?;
            EntityValue::Unparsed
        } else {
            EntityValue::External
        }
    };
    Ok(Declaration::Entity { name, is_parameter, value })
}

/// `EntityValue ::= ([^%&] | Reference)*`, from `start` to the end of `text`.
fn replacement_text(text: &str, start: usize) -> Result<String, Problem> {
    let mut cursor = Cursor::new(text, start);
    let mut replacement = String::with_capacity(cursor.rest().len());
    while let Some(length) = memchr::memchr2(b'&', b'%', cursor.rest().as_bytes()) {
        replacement.push_str(&cursor.rest()[..length]);
        cursor.offset += length;
        let start = cursor.offset;
        if cursor.peek() == Some('%') {
            return Err(Problem::new(start, Fault::PercentInDeclaration));
        }
        match cursor.reference()? {
            Reference::Character(legal) if chars::is_legal(legal) => replacement.push(legal),
            Reference::Character(_) => return Err(cursor.illegal_reference(start)),
            Reference::Entity(_) => replacement.push_str(&text[start..cursor.offset]),
        }
    }
    Ok(replacement + cursor.rest())
}

/// `NotationDecl ::= '<!NOTATION' S Name S (ExternalID | 'PUBLIC' S PubidLiteral) S? '>'`
fn notation<'t>(cursor: &mut Cursor<'t>) -> Result<Declaration<'t>, Problem> {
    cursor.name("a notation name")?;
    cursor.space()?;
    if !cursor.eat("PUBLIC") {
        return external_id(cursor).map(|()| Declaration::Notation);
    }
    public_id(cursor)?;
    if cursor.skip_space() && cursor.is_at_quote() {
        cursor.quoted("")?;
    }
    Ok(Declaration::Notation)
}

/// `ExternalID ::= 'SYSTEM' S SystemLiteral | 'PUBLIC' S PubidLiteral S SystemLiteral`
pub(crate) fn external_id(cursor: &mut Cursor<'_>) -> Result<(), Problem> {
    if cursor.keyword(&["SYSTEM", "PUBLIC"], "SYSTEM or PUBLIC")? == "PUBLIC" {
        public_id(cursor)?;
    }
    if !cursor.skip_space() {
        return Err(cursor.unexpected("white space and a system identifier in quotes"));
    }
    cursor.quoted("a system identifier in quotes").map(drop)
}

/// `S PubidLiteral`
fn public_id(cursor: &mut Cursor<'_>) -> Result<(), Problem> {
    cursor.space()?;
    let literal = cursor.quoted("a public identifier in quotes")?;
    let is_allowed =
        |next: char| next.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(next);
    cursor.text[literal.clone()].find(|next| !is_allowed(next)).map_or(Ok(()), |offset| {
        let culprit = Cursor::new(cursor.text, literal.start + offset);
        Err(culprit.unexpected("a character that public identifiers allow"))
    })
}
