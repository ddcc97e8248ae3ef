//! Seeded documents that use all of XML's syntax, and edits of them.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

pub struct Generator(pub SmallRng);

const PROLOGS: [&str; 4] = [
    "<!DOCTYPE r [<!ENTITY e 'x'>]>",
    "<?xml version='1.0'?>\n<!DOCTYPE r [\n<!ENTITY e 'y'><!-- c -->\n<!ENTITY f '&e;'>\n]>\n",
    "<?xml version=\"1.0\" standalone=\"yes\" ?><!-- first --><!DOCTYPE r [<!ENTITY e ''>] >",
    "<?style x?>\r\n<!DOCTYPE r SYSTEM 'r.dtd' [ <!ELEMENT r (a|b)*> <!ENTITY e \"z\"> ]>\r\n",
];
const NAMES: [&str; 7] = ["a", "b", "item", "p:a", "q:b", "été", "a-b.c_1"];
const ATTRIBUTES: [&str; 11] = [
    " id='1'",
    " name=\"a > b\"",
    "\n  k = 'it\"s'",
    " p:v='&lt;&#65;&amp;'",
    " q:w=\"&e;\"",
    " ü='ü\u{FFFD}]]>'",
    " xml:space='preserve'",
    " xml:space=\"default\"",
    " xml:lang='en'",
    " xmlns:q='urn:other'",
    " xmlns='urn:default'",
];
const CONTENT: [&str; 12] = [
    "\n  ",
    "\r\n",
    "some longer words, to fill more than one block",
    "日本語！",
    "&amp;&#x1F600;&e;",
    "] ]] > ",
    "<!-- <a> - </b> -->",
    "<!--\n<a>no element</a>\n-->",
    "<![CDATA[<a><b>not one</b> & </item>]]]>",
    "<?pi <a/> ?>",
    "<?pi?>",
    "<b>repeated</b><b>repeated</b><b>repeated</b>",
];
const DAMAGE: [&str; 16] = [
    "<", ">", "&", "'", "\"", "/", "=", " ", "--", "]]>", "\u{1}", "\u{FFFE}", "</a>", "<a>",
    "&f;", " id='2'",
];

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self(SmallRng::seed_from_u64(seed))
    }

    /// A well-formed document of about `steps` pieces.
    pub fn document(&mut self, steps: usize) -> String {
        let (prolog, content) = (self.pick(&PROLOGS), self.content(steps));
        format!("{prolog}<r xmlns:p='urn:p' xmlns:q='urn:q'>{content}</r>\n<!-- last -->")
    }

    fn content(&mut self, steps: usize) -> String {
        let (mut text, mut open) = (String::new(), Vec::new());
        for _ in 0..steps {
            match self.0.random_range(0..10) {
                0..3 => {
                    let (name, is_empty) = (self.pick(&NAMES), self.0.random_ratio(1, 4));
                    let end = if is_empty { self.pick(&["/>", " />"]) } else { ">" };
                    text += &format!("<{name}{}{end}", self.attributes());
                    open.extend((!is_empty).then_some(name));
                }
                3..6 if !open.is_empty() => {
                    text += &format!("</{}{}", open.pop().unwrap(), self.pick(&[">", ">", "\n>"]));
                }
                _ => text += self.pick(&CONTENT),
            }
        }
        open.iter().rev().fold(text, |text, name| text + "</" + name + ">")
    }

    fn attributes(&mut self) -> String {
        let mut chosen: Vec<_> =
            ATTRIBUTES.into_iter().filter(|_| self.0.random_ratio(1, 9)).collect();
        chosen.dedup_by(|next, first| next.contains("xml:space") && first.contains("xml:space"));
        chosen.concat()
    }

    /// `text` with one change of the kind that people make. It is often still well-formed.
    pub fn edit(&mut self, text: &str) -> String {
        let tags: Vec<_> = text.match_indices('<').map(|(offset, _)| offset).collect();
        let Some(&at) = tags.choose(&mut self.0) else { return text.to_owned() };
        let (front, back) = text.split_at(at);
        match self.0.random_range(0..12) {
            0 => text.replacen("<r ", "<r xml:space='preserve' ", 1),
            1 => text.replacen(self.pick(&[" xmlns:p='urn:p'", "<!ENTITY e 'x'>"]), "", 1),
            2 => text.replacen("urn:q", "urn:p", 1),
            3 | 4 => {
                let (open, close) = *[
                    ("<w>", "</w>"),
                    ("<w xml:space='preserve'>", "</w>"),
                    ("<w xmlns:p='urn:q'>", "</w>"),
                ]
                .choose(&mut self.0)
                .unwrap();
                let wrapped = text.replacen("'urn:q'>", &format!("'urn:q'>{open}"), 1);
                wrapped.replacen("</r>", &format!("{close}</r>"), 1)
            }
            5 => format!("{front}{}", back.replacen("<b>repeated</b>", "", 2)),
            6 => format!("{front}{}", back.replacen("longer", "long", 1)),
            7 => format!("{front}{}", back.replacen(" xml:space='preserve'", "", 1)),
            _ => {
                let steps = self.0.random_range(1..30);
                format!("{front}{}{back}", self.content(steps))
            }
        }
    }

    /// `text` with a few characters after `from` cut out or put in.
    pub fn damage(&mut self, text: &str, from: usize) -> String {
        let places: Vec<_> = (from..=text.len()).filter(|at| text.is_char_boundary(*at)).collect();
        let (front, back) = text.split_at(*places.choose(&mut self.0).unwrap());
        match self.0.random_range(0..5) {
            cut @ 1..3 => front.chars().chain(back.chars().skip(cut)).collect(),
            _ => format!("{front}{}{back}", self.pick(&DAMAGE)),
        }
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices.choose(&mut self.0).unwrap()
    }
}
