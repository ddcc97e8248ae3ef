//! Works out a node's identity.

use std::fmt;

use pleach_core::Node;

use crate::pattern::ValuePath;

/// A `key` and its `fallback-keys`. With none at all, it says that there is no key.
#[derive(Clone, Debug)]
pub(crate) struct Keys(pub Vec<Vec<KeyPart>>);

#[derive(Clone, Debug)]
pub(crate) struct KeyPart {
    pub path: ValuePath,
    pub optional: bool,
}

impl Keys {
    /// The value of the first key that `node` has. Different parts never give the same value.
    pub fn value(&self, node: Node<'_>, keeps_space: impl Fn(Node<'_>) -> bool) -> Option<String> {
        self.0.iter().enumerate().find_map(|(index, parts)| {
            let value = join(parts, node, &keeps_space)?;
            // A fallback carries its name, or `id="a"` would be the same node as `name="a"`.
            Some(match parts.first() {
                Some(first) if index > 0 => format!("{}={value}", first.path.written),
                _ => value,
            })
        })
    }
}

fn join(
    parts: &[KeyPart],
    node: Node<'_>,
    keeps_space: &impl Fn(Node<'_>) -> bool,
) -> Option<String> {
    if let [only] = parts {
        return only.path.value(node, keeps_space).map(Into::into);
    }
    let mut key = String::new();
    let mut end = None;
    for part in parts {
        match part.path.value(node, keeps_space) {
            Some(value) => {
                for character in value.chars() {
                    if matches!(character, '|' | '\\') {
                        key.push('\\');
                    }
                    key.push(character);
                }
                end = Some(key.len());
            }
            None if part.optional => {}
            None => return None,
        }
        key.push('|');
    }
    key.truncate(end?);
    Some(key)
}

impl fmt::Display for Keys {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return formatter.write_str("none");
        }
        let part = |it: &KeyPart| format!("{}{}", it.path.written, ["", "?"][it.optional as usize]);
        let key = |parts: &Vec<KeyPart>| parts.iter().map(part).collect::<Vec<_>>().join(" + ");
        formatter.write_str(&self.0.iter().map(key).collect::<Vec<_>>().join(", else "))
    }
}
