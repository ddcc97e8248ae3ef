//! `pleach batch`.

mod manifests;
mod output;
mod renames;
mod reports;
mod trees;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{Run, Sandbox};

const TREES: [&str; 3] = ["base", "ours", "theirs"];

/// Base, ours, theirs, and their merge.
const CLEAN: [&str; 4] =
    ["<a x='1' y='1'/>\n", "<a x='2' y='1'/>\n", "<a x='1' y='2'/>\n", "<a x='2' y='2'/>\n"];
const CLASH: [&str; 3] = ["<a>1</a>\n", "<a>2</a>\n", "<a>3</a>\n"];

/// Stands for a file that a tree lacks.
const ABSENT: &str = "(absent)";

fn trees() -> Sandbox {
    let sandbox = Sandbox::new();
    TREES.iter().for_each(|tree| fs::create_dir(sandbox.path(tree)).unwrap());
    sandbox
}

impl Sandbox {
    /// Writes the first three of `versions` under `name` into the trees.
    fn put(&self, name: impl AsRef<Path>, versions: &[&str]) -> &Self {
        for (tree, text) in TREES.iter().zip(versions).filter(|(_, text)| **text != ABSENT) {
            self.write(Path::new(tree).join(&name), text);
        }
        self
    }

    fn batch(&self, flags: &[&str]) -> Run {
        self.batch_into("out", flags)
    }

    fn batch_into(&self, output: &str, flags: &[&str]) -> Run {
        self.pleach(&[&["batch", "base", "ours", "theirs", "-o", output], flags].concat())
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Each file's text, `-> TARGET` for a link and `/` for an empty folder, without the state.
    fn tree(&self, root: &str) -> BTreeMap<String, String> {
        let root = self.path(root);
        let (mut found, mut pending) = (BTreeMap::new(), vec![root.clone()]);
        while let Some(path) = pending.pop() {
            let name = path.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
            if let Ok(target) = fs::read_link(&path) {
                found.insert(name, format!("-> {}", target.display()));
            } else if path.is_file() {
                found.insert(name, String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned());
            } else if name != ".pleach-batch" {
                let before = pending.len();
                pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
                found.extend((pending.len() == before).then(|| (name, "/".to_owned())));
            }
        }
        found
    }

    #[track_caller]
    fn assert_output(&self, expected: &[(&str, &str)]) {
        let expected = expected.iter().map(|(name, text)| (name.to_string(), text.to_string()));
        assert_eq!(self.tree("out"), expected.collect());
    }
}

/// A document that shares its markup with others, and none of its words.
fn article(topic: &str) -> String {
    let line = |number| format!("  <p>{topic}-{number}a {topic}-{number}b {topic}-{number}c</p>\n");
    format!("<article>\n{}</article>\n", (1..=8).map(line).collect::<String>())
}

/// The same with one word changed.
fn edited(article: &str, number: u32) -> String {
    article.replacen(&format!("-{number}b "), &format!("-{number}edited "), 1)
}

/// Clean merges, conflicts, renames, a file against a folder, and a bad file.
fn mixed() -> Sandbox {
    let sandbox = trees();
    for number in 0..12 {
        let text = article(&format!("topic{number}"));
        sandbox.put(format!("old/{number}.xml"), &[&text, ABSENT, &edited(&text, 2)]);
        sandbox.put(format!("new/n{number}.xml"), &[ABSENT, &edited(&text, 7)]);
        sandbox.put(format!("clean/{number}.xml"), &CLEAN);
    }
    sandbox.put("clash & <co>.xml", &CLASH).put("logo.png", &["\0a", "\0b", "\0c"]);
    sandbox.put("spot", &[ABSENT, "file"]).put("spot/inner", &[ABSENT, ABSENT, "inner"]);
    sandbox.put("bad.xml", &["<a/>", "<a>", "<b/>"]);
    sandbox
}
