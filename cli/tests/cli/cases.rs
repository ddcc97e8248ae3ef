//! Runs the small merges of `tests/cases/*.toml`, and the samples.

use std::collections::BTreeMap;
use std::fs;

use serde::Deserialize;

use crate::support::{Run, Sandbox, in_project, is_well_formed};

/// One merge. It has `expect`, `conflict` or `refuse`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    base: String,
    sides: Vec<String>,
    /// The exact result, with exit 0.
    expect: Option<String>,
    /// Texts inside the markers, with exit 1. Each side of the markers is well-formed.
    conflict: Option<Vec<String>>,
    /// Texts outside the markers.
    #[serde(default)]
    outside: Vec<String>,
    /// A part of the message, with exit 2 and no output.
    refuse: Option<String>,
    path: Option<String>,
    #[serde(default)]
    args: Vec<String>,
    /// The text of a schema file.
    schema: Option<String>,
    saved: Option<Saved>,
}

/// An encoding, with `+crlf` for Windows line ends: for all, or for each input and the result.
#[derive(Deserialize)]
#[serde(untagged)]
enum Saved {
    All(String),
    Each(Vec<String>),
}

impl Case {
    fn stored(&self, index: usize, text: &str) -> Vec<u8> {
        let form = match &self.saved {
            None => "utf-8",
            Some(Saved::All(form)) => form,
            Some(Saved::Each(forms)) => &forms[index],
        };
        let (encoding, text) = match form.strip_suffix("+crlf") {
            Some(encoding) => (encoding, text.replace('\n', "\r\n")),
            None => (form, text.to_owned()),
        };
        match encoding {
            "utf-8" => text.into_bytes(),
            "utf-8-sig" => format!("\u{feff}{text}").into_bytes(),
            "utf-16" => {
                format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
            }
            "latin-1" => text.chars().map(|it| u8::try_from(it).unwrap()).collect(),
            other => panic!("unknown encoding {other}"),
        }
    }

    fn path(&self) -> &str {
        self.path.as_deref().unwrap_or("doc.xml")
    }

    fn run(&self) -> Run {
        let sandbox = Sandbox::new();
        let mut args = ["merge", "--path", self.path()].map(String::from).to_vec();
        for (index, text) in [&self.base].into_iter().chain(&self.sides).enumerate() {
            args.push(format!("input{index}"));
            sandbox.write(format!("input{index}"), self.stored(index, text));
        }
        if let Some(schema) = &self.schema {
            sandbox.write("rules.toml", schema);
            args.extend(["--schema", "rules.toml"].map(String::from));
        }
        sandbox.pleach(&args.iter().chain(&self.args).map(String::as_str).collect::<Vec<_>>())
    }

    fn holds(&self, run: &Run) -> bool {
        match (&self.expect, &self.conflict, &self.refuse) {
            (Some(result), None, None) => {
                run.code == Some(0) && run.bytes == self.stored(self.sides.len() + 1, result)
            }
            (None, Some(texts), None) => {
                let [outside, inside, ours, theirs] = split_markers(&run.stdout);
                let is_text = self.path().ends_with(".txt") || self.path().ends_with(".md");
                run.code == Some(1)
                    && texts.iter().all(|text| inside.contains(text))
                    && self.outside.iter().all(|text| outside.contains(text))
                    && (is_text || is_well_formed(&ours) && is_well_formed(&theirs))
            }
            (None, None, Some(message)) => {
                run.code == Some(2) && run.stderr.contains(message) && run.bytes.is_empty()
            }
            _ => panic!("a case needs one of expect, conflict and refuse"),
        }
    }
}

/// The lines outside markers, those inside, and the whole text with ours and with theirs.
fn split_markers(text: &str) -> [String; 4] {
    let mut parts: [String; 4] = Default::default();
    let mut receivers: &[usize] = &[0, 2, 3];
    for line in text.split_inclusive('\n') {
        match line.get(..7) {
            Some("<<<<<<<") => receivers = &[1, 2],
            Some("=======") => receivers = &[1, 3],
            Some(">>>>>>>") => receivers = &[0, 2, 3],
            _ => receivers.iter().for_each(|part| parts[*part].push_str(line)),
        }
    }
    parts
}

#[test]
fn every_case_holds() {
    let mut failures = String::new();
    let mut count = 0;
    for file in fs::read_dir(in_project("cli/tests/cases")).unwrap() {
        let text = fs::read_to_string(file.unwrap().path()).unwrap();
        for (name, case) in toml::from_str::<BTreeMap<String, Case>>(&text).unwrap() {
            let run = case.run();
            if !case.holds(&run) {
                failures +=
                    &format!("\n[{name}] exit {:?}\n{}\n{}", run.code, run.stdout, run.stderr);
            }
            count += 1;
        }
    }
    assert!(count > 0 && failures.is_empty(), "{failures}");
}

#[test]
fn the_samples_give_their_results() {
    for (name, code) in [("book", 0), ("config", 0), ("conflict", 1), ("guide", 1)] {
        let file = |role| in_project(&format!("samples/{name}/{role}.xml")).display().to_string();
        let run = Sandbox::new().pleach(&["merge", &file("base"), &file("ours"), &file("theirs")]);
        assert_eq!(run.exits(code).stdout, fs::read_to_string(file("merged")).unwrap(), "{name}");
    }
}
