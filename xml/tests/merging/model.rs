//! Generated documents whose nodes and words keep an identity through edits.

use std::fmt::Write;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

pub type Id = u32;

/// An element, or a word if it has no name.
#[derive(Clone, Debug)]
pub struct Node {
    pub id: Id,
    pub name: &'static str,
    pub word: String,
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Node>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    Spaces,
    Tabs,
    OneLine,
    /// Four spaces, single quotes and wrapped prose.
    Wrapped,
}

pub const LAYOUTS: [Layout; 4] = [Layout::Spaces, Layout::Tabs, Layout::OneLine, Layout::Wrapped];
const COMMON_WORDS: [&str; 5] = ["the", "of", "and", "to", "is"];

pub struct Generator {
    pub rng: SmallRng,
    next: Id,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self { rng: SmallRng::seed_from_u64(seed), next: 0 }
    }

    pub fn element(&mut self, name: &'static str, children: Vec<Node>) -> Node {
        self.next += 1;
        Node { id: self.next, name, word: String::new(), attributes: Vec::new(), children }
    }

    /// A word that stands nowhere else, and starts with `q`.
    pub fn fresh(&mut self) -> String {
        self.next += 1;
        let letters = |number: u32| (b'a' + (number % 26) as u8) as char;
        let random: String = (0..4).map(|_| letters(self.rng.random())).collect();
        format!(
            "q{random}{}{}{}",
            letters(self.next / 676),
            letters(self.next / 26),
            letters(self.next)
        )
    }

    pub fn word(&mut self, word: String) -> Node {
        Node { word, ..self.element("", Vec::new()) }
    }

    pub fn fresh_word(&mut self) -> Node {
        let word = self.fresh();
        self.word(word)
    }

    fn prose(&mut self, name: &'static str) -> Node {
        let mut words = Vec::new();
        for _ in 0..self.rng.random_range(3..9) {
            words.push(self.fresh_word());
            if self.rng.random_bool(0.3) {
                let common = COMMON_WORDS[self.rng.random_range(0..COMMON_WORDS.len())];
                words.push(self.word(common.to_owned()));
            } else if self.rng.random_bool(0.08) {
                let inner = vec![self.fresh_word(), self.fresh_word()];
                words.push(self.element("em", inner));
            }
        }
        self.element(name, words)
    }

    pub fn block(&mut self, depth: usize) -> Node {
        match self.rng.random_range(0..if depth > 0 { 12 } else { 8 }) {
            0..=3 => self.prose("p"),
            4 => self.element("hr", Vec::new()),
            5 => {
                let words = ["to", "be", "written"].map(|word| self.word(word.to_owned()));
                self.element("p", words.into())
            }
            6 | 7 => {
                let mut entry = self.prose("entry");
                entry.attributes =
                    vec![("id".into(), self.fresh()), ("state".into(), "open".into())];
                entry
            }
            kind => {
                let children =
                    (0..self.rng.random_range(2..5)).map(|_| self.block(depth - 1)).collect();
                let mut section = self.element("section", children);
                section.attributes.extend((kind > 9).then(|| ("id".into(), self.fresh())));
                section
            }
        }
    }

    pub fn document(&mut self) -> Node {
        let children = (0..self.rng.random_range(3..7)).map(|_| self.block(2)).collect();
        self.element("doc", children)
    }
}

impl Node {
    pub fn is_word(&self) -> bool {
        self.name.is_empty()
    }

    pub fn is_prose(&self) -> bool {
        matches!(self.name, "p" | "entry" | "em" | "b" | "note")
    }

    pub fn all(&self) -> Vec<&Node> {
        std::iter::once(self).chain(self.children.iter().flat_map(Node::all)).collect()
    }

    pub fn find(&mut self, id: Id) -> Option<&mut Node> {
        if self.id == id { Some(self) } else { self.children.iter_mut().find_map(|it| it.find(id)) }
    }

    /// The siblings of a node, and its index among them.
    pub fn place_of(&mut self, id: Id) -> Option<(&mut Vec<Node>, usize)> {
        match self.children.iter().position(|child| child.id == id) {
            Some(index) => Some((&mut self.children, index)),
            None => self.children.iter_mut().find_map(|child| child.place_of(id)),
        }
    }

    /// Whether it holds a word or a key that nothing else does, so that it can be told apart.
    pub fn is_unique(&self) -> bool {
        self.all().iter().any(|node| node.word.starts_with('q'))
    }

    pub fn write(&self, layout: Layout) -> String {
        let mut text = String::new();
        self.write_at(layout, 0, &mut text);
        text + "\n"
    }

    fn write_at(&self, layout: Layout, depth: usize, text: &mut String) {
        if self.is_word() {
            return text.push_str(&self.word);
        }
        let line = |depth: usize| match layout {
            Layout::Spaces => format!("\n{}", "  ".repeat(depth)),
            Layout::Tabs => format!("\n{}", "\t".repeat(depth)),
            Layout::Wrapped => format!("\n{}", "    ".repeat(depth)),
            Layout::OneLine => String::new(),
        };
        let quote = if layout == Layout::Wrapped { '\'' } else { '"' };
        write!(text, "<{}", self.name).unwrap();
        for (name, value) in &self.attributes {
            write!(text, " {name}={quote}{value}{quote}").unwrap();
        }
        if self.children.is_empty() {
            return text.push_str("/>");
        }
        text.push('>');
        for (index, child) in self.children.iter().enumerate() {
            match self.is_prose() {
                true if index == 0 => {}
                true if layout == Layout::Wrapped && index % 4 == 0 => {
                    text.push_str(&line(depth + 1))
                }
                true => text.push(' '),
                false => text.push_str(&line(depth + 1)),
            }
            child.write_at(layout, depth + 1, text);
        }
        let end = if self.is_prose() { String::new() } else { line(depth) };
        write!(text, "{end}</{}>", self.name).unwrap();
    }
}

/// What a document says, as an independent parser reads it.
pub fn content(text: &str) -> String {
    fn describe(node: roxmltree::Node<'_, '_>, out: &mut Vec<String>) {
        if node.is_text() {
            return out.extend(node.text().unwrap().split_whitespace().map(str::to_owned));
        }
        let mut attributes: Vec<_> =
            node.attributes().map(|it| format!(" {}= {} ", it.name(), it.value())).collect();
        attributes.sort();
        out.push(format!("<{}{}>", node.tag_name().name(), attributes.concat()));
        node.children().for_each(|child| describe(child, out));
        out.push("</>".to_owned());
    }
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(text, options)
        .unwrap_or_else(|error| panic!("{error} in\n{text}"));
    let mut out = Vec::new();
    describe(document.root_element(), &mut out);
    out.join(" ")
}
