//! Keeps from people the part of a version that only fits it into its hole.

use crate::draft::Hole;

/// A version, cut into what a person edits and what stands around that.
pub(crate) struct Frame<'h> {
    lead: &'h str,
    pub body: &'h str,
    trail: &'h str,
    /// The quote, if the body is an attribute's value.
    quote: Option<char>,
}

impl<'h> Frame<'h> {
    /// The frame of `version`, which stands in an attribute's place if `is_field`.
    pub fn of(version: &'h str, is_field: bool) -> Self {
        is_field.then(|| Self::of_field(version)).flatten().unwrap_or_else(|| {
            let content = version.trim_ascii();
            let space = &version[..version.len() - version.trim_ascii_start().len()];
            // The first of several lines keeps its indentation, as the others do.
            let start = match content.contains('\n') {
                true => space.rfind('\n').map_or(0, |end| end + 1),
                false => space.len(),
            };
            let end = space.len() + content.len();
            let (lead, body, trail) = (&version[..start], &version[start..end], &version[end..]);
            Self { lead, body, trail, quote: None }
        })
    }

    fn of_field(version: &'h str) -> Option<Self> {
        let (lead, rest) = version.split_at(version.find(['"', '\''])? + 1);
        let quote = lead.chars().next_back()?;
        let body = rest.strip_suffix(quote).filter(|body| !body.contains(quote))?;
        Some(Self { lead, body, trail: &rest[body.len()..], quote: Some(quote) })
    }
}

/// The version that puts `typed` into `hole`, with the layout of the versions that are there.
pub(crate) fn fit(hole: &Hole, is_field: bool, typed: &str, line_end: &str) -> String {
    let typed = typed.replace("\r\n", "\n").replace('\n', line_end);
    let frames = || hole.versions().map(|version| Frame::of(version, is_field));
    if let Some(Frame { lead, trail, quote: Some(quote), .. }) =
        frames().find(|frame| frame.quote.is_some())
    {
        let value = typed.replace(quote, if quote == '"' { "&quot;" } else { "&apos;" });
        return format!("{lead}{value}{trail}");
    }
    let content = typed.trim_ascii();
    // A version that says the same has the right layout, as where a side deleted the part.
    let mut same = hole.versions().filter(|version| version.trim_ascii() == content);
    if let Some(version) = same.find(|it| content.is_empty() || Frame::of(it, false).body == typed)
    {
        return version.to_owned();
    }
    let Some(Frame { lead, trail, .. }) = frames().find(|frame| !frame.body.is_empty()) else {
        return typed;
    };
    let body = typed.trim_ascii_end();
    if body.is_empty() {
        // White space on one side is enough to keep the neighbours apart.
        return if lead.is_empty() { "" } else { trail }.to_owned();
    }
    let is_indented = body.starts_with([' ', '\t']);
    let lead = if is_indented { lead.trim_end_matches([' ', '\t']) } else { lead };
    format!("{lead}{body}{trail}")
}
