//! What an element's [`Tag`] says of it, so that nobody has to look at its ancestors again.

use pleach_core::Tag;

use super::tags::{Attribute, FEW_ATTRIBUTES};

/// A set of facts about one element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Traits(u8);

impl Traits {
    pub const NONE: Self = Self(0);
    /// `xml:space="preserve"` holds here.
    pub const PRESERVES_SPACE: Self = Self(1);
    /// It has an `xml:space` of its own.
    const SETS_SPACE: Self = Self(2);
    /// It declares a prefix, or uses one in a way that the root's declarations do not vouch for.
    /// The namespace check looks at no other element.
    pub const NEEDS_SCOPE: Self = Self(4);

    #[inline]
    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// What a child starts with.
    #[inline]
    pub(super) fn handed_down(self) -> Self {
        Self(self.0 & Self::PRESERVES_SPACE.0)
    }

    /// Whether an element with these traits would have the same as a child of `parent`.
    #[inline]
    pub(super) fn holds_under(self, parent: Self) -> bool {
        self.has(Self::SETS_SPACE) || self.handed_down() == parent.handed_down()
    }

    /// Adds what the names in a start tag say.
    pub(super) fn with_names(
        mut self,
        element: &str,
        attributes: &[Attribute<'_>],
        root: &RootPrefixes<'_>,
    ) -> Self {
        let mut is_vouched_for = split(element).is_none_or(|name| root.vouches_for(name));
        let mut first_prefix = None;
        let mut mixes_prefixes = false;
        for attribute in attributes {
            let Some(name @ (prefix, _)) = split(attribute.name) else { continue };
            if attribute.name == "xml:space" {
                self = Self::SETS_SPACE.with(Self::PRESERVES_SPACE, attribute.value == "preserve");
            }
            is_vouched_for &= root.vouches_for(name);
            mixes_prefixes |= !first_prefix.get_or_insert(prefix).is(prefix);
        }
        let may_clash = mixes_prefixes && may_repeat_local_name(attributes);
        self.with(Self::NEEDS_SCOPE, !is_vouched_for || may_clash)
    }

    /// The tag of the element called `name`: its traits below, and the name's length above.
    #[inline]
    pub(super) fn tag(self, name: &str) -> Tag {
        Tag(u16::from_le_bytes([self.0, name.len().try_into().unwrap_or(0)]))
    }

    #[inline]
    pub(super) fn with(self, other: Self, applies: bool) -> Self {
        if applies { Self(self.0 | other.0) } else { self }
    }
}

impl From<Tag> for Traits {
    #[inline]
    fn from(tag: Tag) -> Self {
        Self(tag.0 as u8)
    }
}

/// The length of an element's name, if its tag has room for it.
#[inline]
pub(crate) fn name_length(tag: Tag) -> Option<usize> {
    Some(usize::from(tag.0 >> u8::BITS)).filter(|&length| length > 0)
}

/// The prefixes that the root element declares, which are in scope everywhere.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct RootPrefixes<'t>(Vec<Prefix<'t>>);

impl<'t> RootPrefixes<'t> {
    /// Any further ones are left to the namespace check, so that a look-up stays short.
    const MOST: usize = 64;

    pub fn declared_by(attribute_names: impl Iterator<Item = &'t str>) -> Self {
        let prefixes = attribute_names.filter_map(|name| name.strip_prefix("xmlns:"));
        let usable = prefixes.filter(|prefix| !matches!(*prefix, "" | "xmlns"));
        Self(usable.take(Self::MOST).chain(["xml"]).map(|it| Prefix::new(it.as_bytes())).collect())
    }

    #[inline]
    fn vouches_for(&self, (prefix, local): (Prefix<'_>, &[u8])) -> bool {
        local.first().is_some_and(|first| first.is_ascii_alphabetic() || *first == b'_')
            && local.iter().all(|byte| *byte != b':')
            && self.0.iter().any(|declared| declared.is(prefix))
    }
}

/// A prefix that compares as one number if it is short, as nearly all are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Prefix<'t> {
    front: &'t [u8],
    last_eight: u64,
}

impl<'t> Prefix<'t> {
    #[inline]
    fn new(bytes: &'t [u8]) -> Self {
        let last_eight = bytes.iter().fold(0, |packed, byte| packed << 8 | u64::from(*byte));
        Self { front: &bytes[..bytes.len().saturating_sub(8)], last_eight }
    }

    #[inline]
    fn is(self, other: Prefix<'_>) -> bool {
        self.last_eight == other.last_eight
            && (self.front.len() + other.front.len() == 0 || self.front == other.front)
    }
}

/// A name's prefix and the rest. Names are too short for `split_once` to pay.
#[inline]
fn split(name: &str) -> Option<(Prefix<'_>, &[u8])> {
    let name = name.as_bytes();
    let colon = name.iter().position(|byte| *byte == b':')?;
    Some((Prefix::new(&name[..colon]), &name[colon + 1..]))
}

fn may_repeat_local_name(attributes: &[Attribute<'_>]) -> bool {
    if attributes.len() > FEW_ATTRIBUTES {
        return true;
    }
    let mut locals: [&[u8]; _] = [b""; FEW_ATTRIBUTES];
    attributes.iter().filter_map(|attribute| split(attribute.name)).enumerate().any(|(at, name)| {
        locals[at] = name.1;
        locals[..at].contains(&name.1)
    })
}
