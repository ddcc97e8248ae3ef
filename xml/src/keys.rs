//! Which attribute and element names look like identifiers.

/// The length of the longest name that identifies by itself.
const LONGEST: usize = 10;

/// How likely a field or child called `name` is a key, whatever its prefix and case: 0 is surest.
pub(crate) fn rank(name: &str) -> Option<u8> {
    let name = name.as_bytes();
    let local = match name.iter().position(|byte| *byte == b':') {
        Some(_) if name == b"xml:id" => return Some(0),
        Some(colon) if &name[..colon] == b"xmlns" => return None,
        Some(colon) => &name[colon + 1..],
        None => name,
    };
    let mut buffer = [0; LONGEST];
    let lower_case = buffer.get_mut(..local.len()).unwrap_or_default();
    lower_case.iter_mut().zip(local).for_each(|(lower, byte)| *lower = byte.to_ascii_lowercase());
    Some(match &*lower_case {
        b"id" => 1,
        b"key" | b"uuid" | b"guid" | b"uid" | b"identifier" => 2,
        b"name" | b"ident" => 3,
        b"include" | b"update" | b"remove" => 4,
        b"idref" | b"ref" | b"refid" | b"href" | b"about" | b"resource" | b"sku" | b"slug" => 9,
        b"path" | b"file" | b"src" | b"source" | b"uri" | b"url" | b"lang" | b"locale" => 10,
        _ if ends_in(local, "id") => 5,
        _ if ends_in(local, "key") => 6,
        _ if ends_in(local, "name") => 7,
        _ if ends_in(local, "ref") => 8,
        _ => return None,
    })
}

/// Whether `word` is the last word of `name`: `userId`, `userID` and `user_id`, but not `valid`.
#[inline]
fn ends_in(name: &[u8], word: &str) -> bool {
    let (front, back) = name.split_at(name.len().saturating_sub(word.len()));
    back.eq_ignore_ascii_case(word.as_bytes())
        && front.last().is_some_and(|last| {
            b"-_.".contains(last)
                || back[0].is_ascii_uppercase()
                    && (!last.is_ascii_uppercase() || back[1].is_ascii_lowercase())
        })
}
