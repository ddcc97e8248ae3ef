//! The grammar of what an element declaration allows inside its element.

use crate::cursor::Cursor;
use crate::problem::Problem;

/// `contentspec ::= 'EMPTY' | 'ANY' | Mixed | children`
pub(super) fn pass(cursor: &mut Cursor<'_>) -> Result<(), Problem> {
    if !cursor.eat("(") {
        return cursor.keyword(&["EMPTY", "ANY"], "EMPTY, ANY or `(`").map(drop);
    }
    cursor.skip_space();
    if cursor.eat("#PCDATA") { mixed(cursor) } else { children(cursor) }
}

/// `Mixed ::= '(' S? '#PCDATA' (S? '|' S? Name)* S? ')*' | '(' S? '#PCDATA' S? ')'`
fn mixed(cursor: &mut Cursor<'_>) -> Result<(), Problem> {
    cursor.skip_space();
    if cursor.eat(")") {
        cursor.eat("*");
        return Ok(());
    }
    while cursor.eat("|") {
        cursor.skip_space();
        cursor.name("an element name")?;
        cursor.skip_space();
    }
    cursor.expect(")*", "`|` or `)*`")
}

/// `cp ::= (Name | '(' cp ('|' cp)+ ')' | '(' cp (',' cp)* ')') ('?' | '*' | '+')?`, after the
/// first `(`.
fn children(cursor: &mut Cursor<'_>) -> Result<(), Problem> {
    let repetition = |cursor: &mut Cursor<'_>| ["?", "*", "+"].iter().any(|sign| cursor.eat(sign));
    // The separator of each open group, once it has shown one.
    let mut groups: Vec<Option<char>> = vec![None];
    loop {
        cursor.skip_space();
        if cursor.eat("(") {
            groups.push(None);
            continue;
        }
        cursor.name("an element name or `(`")?;
        loop {
            repetition(cursor);
            let Some(separator) = groups.last_mut() else { return Ok(()) };
            cursor.skip_space();
            match cursor.peek() {
                Some(')') => {
                    cursor.offset += 1;
                    groups.pop();
                }
                Some(next @ ('|' | ',')) if *separator.get_or_insert(next) == next => {
                    cursor.offset += 1;
                    break;
                }
                _ => {
                    return Err(cursor.unexpected("`)`, or one of `|` and `,` for the whole group"));
                }
            }
        }
    }
}
