//! The encoding that an XML declaration names is layout, so sides never conflict over it.

/// The declaration at the start of a text, cut into its names and values.
struct Declaration<'t> {
    text: &'t str,
    encoding: Option<&'t str>,
    others: Vec<&'t str>,
}

impl<'t> Declaration<'t> {
    fn of(text: &'t str) -> Option<Self> {
        let rest = text.strip_prefix("<?xml")?.strip_prefix([' ', '\t', '\r', '\n'])?;
        let (inner, after) = rest.split_once("?>")?;
        let words = inner.split(|it: char| it.is_ascii_whitespace() || "='\"".contains(it));
        let mut others: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        let at = others.iter().position(|word| *word == "encoding");
        let encoding = at.and_then(|at| others.drain(at..others.len().min(at + 2)).nth(1));
        Some(Self { text: &text[..text.len() - after.len()], encoding, others })
    }
}

/// Of the sides that name a new encoding, the first wins. This gives each of the others, by its
/// index in `texts` (the base and then the sides), a text in which it has not done so.
pub(crate) fn break_ties(texts: &[&str]) -> Vec<(usize, String)> {
    let declarations: Vec<_> = texts.iter().map(|text| Declaration::of(text)).collect();
    let encoding = |index: usize| declarations[index].as_ref().and_then(|it| it.encoding);
    let mut changers = (1..texts.len()).filter(|side| encoding(*side) != encoding(0));
    let Some(winner) = changers.next() else { return Vec::new() };
    let yielding = changers.filter(|side| encoding(*side) != encoding(winner)).filter_map(|side| {
        let own = declarations[side].as_ref()?;
        let neutral = declarations[0].as_ref().or(declarations[winner].as_ref())?;
        let rest = &texts[side][own.text.len()..];
        (own.others == neutral.others).then(|| (side, [neutral.text, rest].concat()))
    });
    yielding.collect()
}
