//! A resolver written in Rust: of two states of a task, the later one in the workflow wins.
//!
//!     cargo run -p pleach-schemas --example resolver

use std::error::Error;
use std::sync::Arc;

use pleach_core::{Choice, Conflict, Document, Policy, Resolver, Side, merge};
use pleach_schemas::Schema;
use pleach_xml::Xml;

const WORKFLOW: [&str; 4] = ["open", "started", "reviewed", "done"];

#[derive(Debug)]
struct LatestState;

impl Resolver for LatestState {
    fn name(&self) -> &str {
        "latest-state"
    }

    fn resolve(&self, conflict: &Conflict) -> Option<Choice> {
        if !conflict.path.ends_with("/@state") {
            return None;
        }
        let step = |state: &String| WORKFLOW.iter().position(|known| known == state);
        let steps: Vec<usize> = conflict.sides.iter().map(step).collect::<Option<_>>()?;
        (0..steps.len()).max_by_key(|side| steps[*side]).map(|side| Choice::Side(Side(side)))
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let schema = Schema::builtin("xml")?.with_policy(Policy::Custom(Arc::new(LatestState)));

    let xml = Xml::new();
    let base = Document::read(&xml, "<task state='open' pier='1'/>")?;
    let ours = Document::read(&xml, "<task state='started' pier='2'/>")?;
    let theirs = Document::read(&xml, "<task state='reviewed' pier='3'/>")?;
    let merged = merge(&base, &[ours, theirs], &schema);

    // The resolver knows nothing of piers, so that conflict stands.
    let standing: Vec<&str> = merged.unsettled().map(|conflict| conflict.path.as_str()).collect();
    let text = merged.text_taking(&Choice::Side(Side::OURS));
    println!("{text}\nstill in conflict: {standing:?}");
    assert_eq!(text, "<task state='reviewed' pier='2'/>");
    assert_eq!(standing, ["/task/@pier"]);
    Ok(())
}
