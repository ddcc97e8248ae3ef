//! Which attribute and element names look like identifiers.

/// Names that identify by themselves, the surest first.
const WHOLE: [&[&str]; 6] = [
    &["id"],
    &["key", "uuid", "guid", "uid", "identifier"],
    &["name", "ident"],
    &["include", "update", "remove"],
    &["idref", "ref", "refid", "href", "about", "resource", "sku", "slug", "code"],
    &["path", "file", "filename", "src", "source", "uri", "url", "lang", "locale"],
];

/// Last words that make a compound name an identifier, such as `artifactId` or `bean-name`.
const LAST_WORDS: [&str; 4] = ["id", "key", "name", "ref"];

/// Compound names rank after this many groups of whole ones.
const BEFORE_COMPOUNDS: usize = 4;

/// How likely a field or child called `name` is a key, whatever its prefix and case: 0 is surest.
pub(crate) fn rank(name: &str) -> Option<u8> {
    let name = name.as_bytes();
    let local = match name.iter().position(|byte| *byte == b':') {
        Some(_) if name == b"xml:id" => return Some(0),
        Some(colon) if &name[..colon] == b"xmlns" => return None,
        Some(colon) => &name[colon + 1..],
        None => name,
    };
    let is_local = |word: &&str| local.eq_ignore_ascii_case(word.as_bytes());
    let rank = match WHOLE.iter().position(|group| group.iter().any(is_local)) {
        Some(group) if group < BEFORE_COMPOUNDS => group,
        Some(group) => group + LAST_WORDS.len(),
        None => BEFORE_COMPOUNDS + LAST_WORDS.iter().position(|word| ends_in(local, word))?,
    };
    Some(rank as u8 + 1)
}

/// Whether `word` is the last word of `name`: `userId`, `userID` and `user_id`, but not `valid`.
fn ends_in(name: &[u8], word: &str) -> bool {
    let (front, back) = name.split_at(name.len().saturating_sub(word.len()));
    back.eq_ignore_ascii_case(word.as_bytes())
        && front.last().is_some_and(|last| {
            b"-_.".contains(last)
                || back[0].is_ascii_uppercase()
                    && (!last.is_ascii_uppercase() || back[1].is_ascii_lowercase())
        })
}
