//! Drafts a schema from example documents, a DTD or an XSD.

mod examples;
mod grammar;

use std::fmt;

/// A commented schema for a person to go on from. It displays as TOML.
#[derive(Clone, Debug)]
pub struct Draft {
    header: Table,
    levels: Vec<Table>,
    omissions: Vec<String>,
}

#[derive(Clone, Debug, Default)]
struct Table {
    comment: Option<String>,
    lines: Vec<Line>,
}

#[derive(Clone, Debug)]
struct Line {
    key: &'static str,
    value: toml::Value,
    /// Set for a line that is only suggested, and so commented out: the reason to consider it.
    suggested: Option<&'static str>,
}

impl Draft {
    fn new(name: &str, origin: &str, extends: &str) -> Self {
        let comment = format!(
            "A starting schema, inferred from {origin}.\n\
             Read it through, take the `#` off the suggestions that are true, and add your rules."
        );
        let mut header = Table { comment: Some(comment), lines: Vec::new() };
        header.set("version", 1).set("name", name).set("extends", extends);
        Self { header, levels: Vec::new(), omissions: Vec::new() }
    }

    /// What the DTD or XSD says that the draft does not. The draft lists these too, in a comment.
    pub fn omissions(&self) -> &[String] {
        &self.omissions
    }

    /// Adds `level`, unless it has nothing to say.
    fn add(&mut self, level: Table) {
        if level.lines.iter().any(|line| !["name", "match"].contains(&line.key)) {
            self.levels.push(level);
        }
    }
}

impl Table {
    fn level(name: &str, pattern: &str) -> Self {
        let mut table = Self::default();
        table.set("name", name).set("match", pattern);
        table
    }

    fn set(&mut self, key: &'static str, value: impl Into<toml::Value>) -> &mut Self {
        self.lines.push(Line { key, value: value.into(), suggested: None });
        self
    }

    fn suggest(&mut self, key: &'static str, value: impl Into<toml::Value>, reason: &'static str) {
        self.lines.push(Line { key, value: value.into(), suggested: Some(reason) });
    }

    fn write(&self, formatter: &mut fmt::Formatter<'_>, heading: &str) -> fmt::Result {
        write_comment(formatter, self.comment.as_deref().unwrap_or_default())?;
        formatter.write_str(heading)?;
        self.lines.iter().try_for_each(|Line { key, value, suggested }| match suggested {
            None => writeln!(formatter, "{key} = {value}"),
            Some(reason) => write_comment(formatter, &format!("{key} = {value}  # {reason}")),
        })
    }
}

/// Whatever `text` holds, it stays a comment.
fn write_comment(formatter: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    text.lines()
        .try_for_each(|line| writeln!(formatter, "# {}", line.replace(char::is_control, " ")))
}

impl fmt::Display for Draft {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.header.write(formatter, "")?;
        for level in &self.levels {
            writeln!(formatter)?;
            level.write(formatter, "[[level]]\n")?;
        }
        if !self.omissions.is_empty() {
            writeln!(formatter, "\n# Left out:")?;
        }
        self.omissions.iter().try_for_each(|it| write_comment(formatter, &format!("- {it}")))
    }
}

/// Whether a pattern can name this attribute with no declaration of a prefix.
fn is_plain_attribute(name: &str) -> bool {
    name != "xmlns" && name.split_once(':').is_none_or(|(prefix, _)| prefix == "xml")
}
