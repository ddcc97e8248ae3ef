//! A conflict rule written in Rust: two sides may each spend what is left of a budget, but not both.
//!
//!     cargo run -p pleach-schemas --example conflict_rule

use std::error::Error;
use std::io;
use std::sync::Arc;

use pleach_core::{ConflictRule, Contention, Document, Node, Rule, merge};
use pleach_schemas::{Schema, Source};
use pleach_xml::Xml;

#[derive(Debug)]
struct WithinLimit;

impl ConflictRule for WithinLimit {
    fn name(&self) -> &str {
        "within-limit"
    }

    fn objection(&self, contention: &Contention<'_>) -> Option<String> {
        let number = |node: Node<'_>, name| node.field(name)?.parse::<i64>().ok();
        let spent = |budget: Node<'_>| -> i64 {
            budget.children().filter_map(|expense| number(expense, "amount")).sum()
        };
        let before = spent(contention.base);
        let after = before + contention.sides.iter().map(|it| spent(*it) - before).sum::<i64>();
        let limit = number(contention.base, "limit")?;
        (after > limit).then(|| format!("together the sides spend {after} of {limit}"))
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let file = Source::new("budget.toml", "[[level]]\nname = 'budget'\nmatch = 'budget'".into());
    let schema = Schema::parse(&file, &mut |_, _| Err(io::ErrorKind::NotFound.into()))?
        .with_rules("budget", vec![Rule::Custom(Arc::new(WithinLimit))])?;

    let xml = Xml::new();
    let budget = |expenses: &str| format!("<budget limit='100'>{expenses}</budget>");
    let base = budget("<expense id='rope' amount='40'/>");
    let ours = budget("<expense id='tar' amount='30'/><expense id='rope' amount='40'/>");
    for (amount, objection) in [(20, None), (50, Some("together the sides spend 120 of 100"))] {
        let theirs = budget(&format!(
            "<expense id='rope' amount='40'/><expense id='oar' amount='{amount}'/>"
        ));
        let sides = [Document::read(&xml, &ours)?, Document::read(&xml, &theirs)?];
        let merged = merge(&Document::read(&xml, &base)?, &sides, &schema);

        let reason = merged.conflicts().first().map(|conflict| conflict.reason.as_str());
        println!("an oar for {amount}: {}", reason.unwrap_or("merged"));
        assert_eq!(reason, objection);
    }
    Ok(())
}
