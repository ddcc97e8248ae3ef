//! A document as a tree whose words are nodes too, so that one set of edits serves every level.

use crate::dice::Dice;

/// Starts each word that is made only once. Two letters follow it.
pub(crate) const UNIQUE: char = 'Q';

const COMMON_WORDS: &[&str] = &["the", "a", "and", "1.5", "café", "日本語", "x-y"];
const SIGNS: &[&str] = &[" ", ".", ". ", ", ", "\n", "\n\n", "&", "<", "]]", ">", "\u{A0}", "'"];

#[rustfmt::skip]
const NAMES: &[&str] = &[
    "p", "p", "p", "item", "item", "em", "em", "section", "list", "title", "n:item", "m:p",
    "#comment", "#cdata", "#instruction",
];

/// Those that start with `#` are not attributes: the root's stand for parts of the prolog.
#[rustfmt::skip]
const FIELDS: &[&str] = &[
    "id", "id", "name", "class", "n:class", "m:class", "xmlns:n", "xmlns:m", "xmlns", "xml:space",
    "#one", "#two", "#comment",
];

#[derive(Clone)]
pub(crate) enum Node {
    Word(String),
    /// White space or punctuation, not escaped.
    Sign(&'static str),
    /// A reference to the entity that the root's field of this name declares.
    Reference(&'static str),
    Branch(Branch),
}

#[derive(Clone)]
pub(crate) struct Branch {
    pub name: &'static str,
    /// A name may repeat; only its first value is written.
    pub fields: Vec<(&'static str, Node)>,
    pub children: Vec<Node>,
}

impl Node {
    pub fn as_branch(&self) -> Option<&Branch> {
        if let Self::Branch(branch) = self { Some(branch) } else { None }
    }

    /// Its words and signs, with no markup.
    pub fn plain(&self) -> String {
        match self {
            Self::Word(word) => word.clone(),
            Self::Sign(sign) => (*sign).to_owned(),
            Self::Reference(name) => name[1..].to_owned(),
            Self::Branch(branch) => branch.plain(),
        }
    }
}

impl Branch {
    pub fn field(&self, name: &str) -> Option<&Node> {
        self.fields.iter().find(|field| field.0 == name).map(|field| &field.1)
    }

    pub fn plain(&self) -> String {
        self.inline(Node::plain)
    }

    /// Its children as running text: a space stands between two of them, unless one is a sign.
    pub fn inline(&self, mut write: impl FnMut(&Node) -> String) -> String {
        let (mut text, mut follows_sign) = (String::new(), true);
        for child in &self.children {
            let is_sign = matches!(child, Node::Sign(_));
            if !is_sign && !follows_sign {
                text.push(' ');
            }
            text += &write(child);
            follows_sign = is_sign;
        }
        text
    }

    /// Whether it has children, and no text among them.
    pub fn has_only_branches(&self) -> bool {
        !self.children.is_empty() && self.children.iter().all(|it| it.as_branch().is_some())
    }
}

/// How a version is written, apart from what it says.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    /// With none, XML has no line breaks between elements.
    pub indent: Option<&'static str>,
    pub line_end: &'static str,
    /// Whether the less usual of two spellings is used: quotes, escapes, empty tags, bullets.
    pub is_variant: bool,
}

impl Layout {
    pub fn new(dice: &mut Dice<'_>) -> Self {
        let number = dice.below(256);
        Self {
            indent: [Some("  "), Some("  "), Some("\t"), None][number % 4],
            line_end: if number / 4 % 8 == 7 { "\r\n" } else { "\n" },
            is_variant: number / 32 % 4 == 3,
        }
    }
}

/// Makes new content. Each author has unique words of its own.
pub(crate) struct Author {
    next_word: u16,
}

impl Author {
    /// The base's words come last, so that there is room for many.
    pub const OURS: Self = Self { next_word: 0 };
    pub const THEIRS: Self = Self { next_word: 78 };
    pub const BOTH: Self = Self { next_word: 156 };
    pub const BASE: Self = Self { next_word: 234 };

    pub fn document(&mut self, dice: &mut Dice<'_>) -> Branch {
        let fields = (0..dice.below(5)).map(|_| self.field(dice)).collect();
        let mut children = Vec::new();
        while !dice.0.is_empty() && children.len() < 8 {
            children.push(Node::Branch(self.branch(dice, 3)));
        }
        Branch { name: "doc", fields, children }
    }

    pub fn node(&mut self, dice: &mut Dice<'_>, depth: usize) -> Node {
        if dice.one_in(3) { Node::Branch(self.branch(dice, depth)) } else { self.leaf(dice) }
    }

    pub fn field(&mut self, dice: &mut Dice<'_>) -> (&'static str, Node) {
        (dice.pick(FIELDS), self.leaf(dice))
    }

    pub fn name(dice: &mut Dice<'_>) -> &'static str {
        dice.pick(NAMES)
    }

    pub fn leaf(&mut self, dice: &mut Dice<'_>) -> Node {
        match dice.below(16) {
            0..=8 => {
                let letters = [self.next_word / 26 % 26, self.next_word % 26];
                let [first, second] = letters.map(|letter| char::from(b'a' + letter as u8));
                self.next_word += 1;
                Node::Word(String::from_iter([UNIQUE, first, second]))
            }
            9..=11 => Node::Word(dice.pick(COMMON_WORDS).to_owned()),
            12..=14 => Node::Sign(dice.pick(SIGNS)),
            _ => Node::Reference(dice.pick(&["#one", "#two"])),
        }
    }

    fn branch(&mut self, dice: &mut Dice<'_>, depth: usize) -> Branch {
        let name = Self::name(dice);
        let fields = (0..dice.pick(&[0, 0, 1, 2])).map(|_| self.field(dice)).collect();
        let count = dice.pick(&[1, 0, 2, 3, 4, 7]);
        let child = |_| match (depth, name) {
            (0, _) => self.leaf(dice),
            (_, "section" | "list") => Node::Branch(self.branch(dice, depth - 1)),
            _ => self.node(dice, depth - 1),
        };
        Branch { name, fields, children: (0..count).map(child).collect() }
    }
}
