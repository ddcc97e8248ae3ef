//! Two editors work apart on one document, and then merge what they recorded.
//!
//! Run it with `cargo run -p pleach-documents --example two_editors`.

use std::error::Error;

use pleach_core::ops::{Part, Place, Recorder, Step, merge_logs};
use pleach_core::{Document, Merger, Unit};
use pleach_documents::{Policy, Schema};
use pleach_xml::Xml;

const BASE: &str = r#"<guide status="draft">
  <section id="start"><p>Plant the trees in a row.</p><p>Tie the branches.</p></section>
  <section id="care"><p>Prune in summer. Water well.</p></section>
</guide>"#;

fn main() -> Result<(), Box<dyn Error>> {
    let xml = Xml::new();
    let base = Document::read(&xml, BASE)?;

    // A node's path is the index of each child on the way down; `[0]` is the root element.
    let mut ours = Recorder::new(&base);
    ours.move_to(Part::Node(&[0, 0, 1]), Place::Before(Part::Content(&[0, 1])))?;
    ours.split(Place::Before(Part::Unit(&[0, 1, 1], Unit::Sentence, 1)))?;
    ours.set(Part::Field(&[0], "status"), "final")?;

    let mut theirs = Recorder::new(&base);
    let cursor = BASE.find("branches").ok_or("the word is gone")?;
    for (index, key) in ["y", "o", "u", "n", "g", " "].into_iter().enumerate() {
        theirs.step(Step::Insert { at: cursor + index, text: key })?;
    }
    theirs.set(Part::Unit(&[0, 1, 0], Unit::Word, 5), "weekly")?;
    theirs.set(Part::Field(&[0], "status"), "review")?;

    let rules = Schema::builtin("xml")?.with_policy(Policy::Ours);
    let logs = [ours.log()?, theirs.log()?];
    for (name, log) in ["ours", "theirs"].into_iter().zip(&logs) {
        println!("{name}:");
        for node in log.by_node(&base, &rules)? {
            println!("  {}: {:?}", node.path, node.operations);
        }
    }

    let outcome = merge_logs(&Merger::new(&rules), &base, &logs)?;
    for conflict in outcome.merged.conflicts() {
        println!("settled at {}: {}", conflict.path, conflict.reason);
    }
    let merged = outcome.merged.text().ok_or("a conflict stands")?;
    println!("{merged}");

    // Each editor catches up from where it is, with no need for the other's document.
    for (editor, catch_up) in [ours, theirs].iter().zip(outcome.catch_up(&base, &rules)?) {
        assert_eq!(catch_up.apply(editor.text())?, merged);
    }
    Ok(())
}
