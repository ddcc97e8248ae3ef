//! The schema and configuration files as they are written.
//!
//! The JSON Schemas for editors are generated from these types, comments included.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, Range};

use pleach_core::{Occurs, Order, Policy, Rule, TextStyle};
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer, StrDeserializer};
use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// Tells Pleach how a sort of document merges.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(title = "Pleach schema"))]
#[serde(deny_unknown_fields)]
pub(crate) struct SchemaFile {
    /// The version of this format: 1.
    pub version: Option<At<i64>>,
    /// The schema's name in reports. The default is the file's name.
    pub name: Option<String>,
    /// One line on the documents that it is for.
    #[expect(dead_code, reason = "only the build script reads it, for the list of built-ins")]
    pub description: Option<String>,
    /// A built-in schema's name, or the path of a file, whose levels come before these.
    pub extends: Option<At<String>>,
    /// How documents are read. The default goes by each document's name and first characters.
    pub format: Option<At<FormatName>>,
    /// Patterns for the names of the documents that it is for, such as `*.book.xml`.
    pub files: Option<At<Several<String>>>,
    /// The root elements of the documents that it is for, such as `db:book | db:article`.
    pub root: Option<At<String>>,
    /// How the public identifier in the DOCTYPE of such a document starts.
    pub doctype: Option<Several<String>>,
    /// The namespace, or the several namespaces, that each prefix in a pattern stands for.
    #[serde(default)]
    pub namespaces: BTreeMap<String, Several<String>>,
    /// Where several levels match, each setting comes from the last one that gives it.
    #[serde(default)]
    pub level: Vec<LevelFile>,
}

/// A set of nodes, and how they merge.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Level"))]
#[serde(deny_unknown_fields, rename_all = "kebab-case", expecting = "a `[[level]]` table")]
pub(crate) struct LevelFile {
    /// Its name in reports and for `--unit`. `paragraph`, `sentence`, `word` and `character` exist.
    pub name: At<String>,
    /// Its nodes: `a/b`, `a//b`, `/a`, `*`, `db:a`, `a[@x]`, `a[@x='v']`, `a/@x`, `@x`, `a | b`.
    #[serde(rename = "match")]
    pub pattern: Option<At<String>>,
    /// In a text format, a regular expression for the line that starts the level.
    pub starts: Option<At<String>>,
    /// The parts of a node's identity: `@attribute`, a child's path, or `.` for its own text.
    /// A part that ends in `?` may be missing. An empty list says that there is no key.
    pub key: Option<At<Vec<At<String>>>>,
    /// The keys to try in turn for a node that lacks a part of `key`.
    pub fallback_keys: Option<At<Vec<Vec<At<String>>>>>,
    /// Whether the order of the children matters.
    pub children: Option<At<OrderName>>,
    /// The pieces in which the text merges.
    pub text: Option<At<TextName>>,
    /// How often such a node may stand under one parent.
    pub occurs: Option<At<OccursName>>,
    /// Whether the node and its next sibling are one entry, like a key and its value.
    pub pair: Option<At<bool>>,
    /// The children and `@attributes` that the node must have.
    pub required: Option<At<Vec<At<String>>>>,
    /// The order that children must keep, such as `["title", "para | list", "section"]`.
    pub sequence: Option<At<Vec<At<String>>>>,
    /// Whether the value or key must be unique in the whole document.
    pub unique: Option<At<bool>>,
    /// The level whose value or key this value names.
    pub refers_to: Option<At<String>>,
    /// How a reference is written, with `{}` for what it names, such as `#{}`.
    pub reference_form: Option<At<String>>,
    /// Whether what a reference names may be in another document.
    pub external: Option<At<bool>>,
    /// When two sides conflict here.
    pub conflict: Option<At<Several<RuleFile>>>,
    /// How conflicts are settled, here and below.
    pub resolve: Option<At<PolicyName>>,
}

/// Gives the documents in a folder, and below it, their schemas and policies.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(title = "Pleach configuration"))]
#[serde(deny_unknown_fields)]
pub(crate) struct ConfigFile {
    /// The version of this format: 1.
    pub version: Option<At<i64>>,
    /// Where several entries match, each setting comes from the last one that gives it.
    #[serde(default)]
    pub documents: Vec<At<DocumentsFile>>,
}

/// A set of documents, and how they merge.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Documents"))]
#[serde(deny_unknown_fields, expecting = "a `[[documents]]` table")]
pub(crate) struct DocumentsFile {
    /// Patterns for their names or paths. The default is what the schema says it is for.
    pub files: Option<At<Several<String>>>,
    /// A built-in schema's name, or the path of a file.
    pub schema: Option<At<String>>,
    /// The level at which any two changes conflict, as with `--unit`.
    pub unit: Option<At<String>>,
    /// How conflicts are settled where the schema does not say, as with `--resolve`.
    pub resolve: Option<PolicyName>,
}

/// Declares the names that a file has for the variants of one of the core's enums.
macro_rules! names {
    ($name:ident for $target:ident { $($(#[$doc:meta])* $variant:ident,)* }) => {
        #[derive(Clone, Copy, Deserialize)]
        #[cfg_attr(test, derive(schemars::JsonSchema))]
        #[serde(rename_all = "kebab-case")]
        pub(crate) enum $name {
            $($(#[$doc])* $variant,)*
        }

        impl From<$name> for $target {
            fn from(name: $name) -> Self {
                match name {
                    $($name::$variant => Self::$variant,)*
                }
            }
        }
    };
}

names!(OrderName for Order {
    /// Contradicting reorders conflict.
    Ordered,
    /// The first side that reorders wins.
    Unordered,
    /// As `unordered`, and children inserted at one place follow the order of their keys.
    Sorted,
});

names!(TextName for TextStyle {
    /// Prose. White space between words is layout.
    Words,
    /// Lines, in which every byte is content.
    Lines,
    /// One value.
    Value,
    /// A set of tokens with white space between them.
    Tokens,
});

names!(OccursName for Occurs {
    /// At most once.
    Once,
    /// Any number of times, even if no input shows it.
    Many,
});

names!(PolicyName for Policy {
    /// Leave the conflict standing.
    Mark,
    /// The first side wins.
    Ours,
    /// The last side wins.
    Theirs,
    /// The base stays.
    Base,
    /// Keep every side's version.
    Union,
    /// The highest number, version or date wins.
    Max,
    /// The lowest number, version or date wins.
    Min,
    /// Ask a person.
    Ask,
});

names!(RuleName for Rule {
    /// Their changes overlap.
    Overlap,
    /// Both changed the unit, anywhere inside it, differently.
    Any,
    /// Both inserted children.
    Inserts,
    /// Both inserted children at the same place.
    SamePlace,
});

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FormatName {
    Xml,
    Text,
    Markdown,
}

#[derive(Clone, Copy)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(untagged, rename = "Rule"))]
pub(crate) enum RuleFile {
    Named(RuleName),
    Within(Within),
}

#[derive(Clone, Copy, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Within {
    /// Changes conflict when they are at most this many children apart.
    within: u32,
}

impl From<RuleFile> for Rule {
    fn from(rule: RuleFile) -> Self {
        match rule {
            RuleFile::Named(name) => name.into(),
            RuleFile::Within(Within { within }) => Self::Within(within),
        }
    }
}

/// By hand, because an untagged enum would hide which name or key is misspelt.
impl<'de> Deserialize<'de> for RuleFile {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct RuleVisitor;

        impl<'de> Visitor<'de> for RuleVisitor {
            type Value = RuleFile;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("a rule's name or `{ within = N }`")
            }

            fn visit_str<E: de::Error>(self, name: &str) -> Result<RuleFile, E> {
                RuleName::deserialize(StrDeserializer::new(name)).map(RuleFile::Named)
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<RuleFile, A::Error> {
                Within::deserialize(MapAccessDeserializer::new(map)).map(RuleFile::Within)
            }
        }

        deserializer.deserialize_any(RuleVisitor)
    }
}

/// One value, or a list of them.
pub(crate) struct Several<T>(pub Vec<T>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Several<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct SeveralVisitor<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for SeveralVisitor<T> {
            type Value = Vec<T>;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("a string or a list")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Vec<T>, E> {
                Ok(vec![T::deserialize(StrDeserializer::new(text))?])
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Vec<T>, A::Error> {
                Ok(vec![T::deserialize(MapAccessDeserializer::new(map))?])
            }

            fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Vec<T>, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(list))
            }
        }

        deserializer.deserialize_any(SeveralVisitor(PhantomData)).map(Self)
    }
}

/// A value with its bytes in the file.
#[derive(Deserialize)]
#[serde(transparent)]
pub(crate) struct At<T>(toml::Spanned<T>);

impl<T> At<T> {
    pub fn span(&self) -> Range<usize> {
        self.0.span()
    }
}

impl<T> Deref for At<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.get_ref()
    }
}
