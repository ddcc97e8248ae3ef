//! A report as JUnit XML: a test for each file, which fails on a conflict.

use super::{Report, Status, VERSION};

impl Report {
    /// The report as JUnit XML, which build servers show.
    pub fn to_junit(&self) -> String {
        let (tests, failures) = (self.summary.files, self.summary.conflicted);
        let errors = self.summary.failed;
        let counts = format!(r#"tests="{tests}" failures="{failures}" errors="{errors}""#);
        let shard = self.shard.map(|shard| format!(" {shard}")).unwrap_or_default();
        let mut xml = format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<testsuites {counts}>
  <testsuite name="pleach batch{shard}" {counts}>
    <properties>
      <property name="version" value="{VERSION}"/>
    </properties>
"#
        );
        for record in &self.files {
            let name = escape(&record.path.to_string());
            xml += &format!(r#"    <testcase classname="pleach.batch" name="{name}""#);
            let (tag, lines) = match (&record.error, record.status) {
                (Some(it), _) => {
                    ("error", [&it.message].into_iter().chain(&it.hint).cloned().collect())
                }
                (None, Status::Conflicted) => ("failure", record.messages()),
                (None, _) => {
                    xml += "/>\n";
                    continue;
                }
            };
            let lines: Vec<String> = lines.iter().map(|line| escape(line)).collect();
            let (first, all) = (lines.first().map_or("", String::as_str), lines.join("\n"));
            xml += &format!(">\n      <{tag} message=\"{first}\">{all}</{tag}>\n    </testcase>\n");
        }
        xml + "  </testsuite>\n</testsuites>\n"
    }
}

/// Text for an attribute or an element. What XML cannot hold is spelled out.
fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\0'..' ' | '\u{FFFE}' | '\u{FFFF}' => escaped.extend(character.escape_default()),
            _ => escaped.push(character),
        }
    }
    escaped
}
