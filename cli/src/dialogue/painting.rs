//! Passages as lines for a terminal. Nothing of a document reaches it as a control character.

use std::env;

use pleach_resolve::{Passage, Role};

use crate::terminal::printable;

const INDENT: &str = "    ";

#[derive(Clone, Copy)]
pub(super) enum Ink {
    Plain,
    Bold,
    Dim,
    Red,
    Green,
}

#[derive(Clone, Copy)]
pub(super) struct Painter {
    colours: bool,
}

impl Painter {
    pub fn new() -> Self {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
        let is_able = variable("TERM").is_some_and(|terminal| terminal != "dumb");
        Self { colours: is_able && variable("NO_COLOR").is_none() }
    }

    /// A text on one line.
    pub fn paint(self, ink: Ink, text: &str) -> String {
        let text = text.split('\t').map(printable).collect::<Vec<_>>().join("\t");
        let code = match ink {
            Ink::Bold => "1",
            Ink::Dim => "2",
            Ink::Red => "1;31",
            Ink::Green => "1;32",
            Ink::Plain => return text,
        };
        if self.colours && !text.is_empty() { format!("\x1b[{code}m{text}\x1b[0m") } else { text }
    }

    /// Indented lines, with `[-removed-]` and `{+added+}` words.
    pub fn passage(self, passage: &Passage) -> String {
        let mut painted = INDENT.to_owned();
        for runs in passage.runs.chunk_by(|left, right| left.role == right.role) {
            let text: String = runs.iter().map(|run| &*run.text).collect();
            let (ink, text) = match runs[0].role {
                Role::Context => (Ink::Dim, text),
                Role::Same => (Ink::Plain, text),
                Role::Added => (Ink::Green, format!("{{+{text}+}}")),
                Role::Removed => (Ink::Red, format!("[-{text}-]")),
                Role::Absent => (Ink::Red, "[nothing]".to_owned()),
                Role::Omitted => (Ink::Dim, " … ".to_owned()),
            };
            let lines: Vec<String> = text.split('\n').map(|line| self.paint(ink, line)).collect();
            painted += &lines.join(&format!("\n{INDENT}"));
        }
        format!("{}\n", painted.trim_end())
    }
}
