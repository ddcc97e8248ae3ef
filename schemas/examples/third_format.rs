//! A format of one's own: S-expressions. It needs a reader and names, and no writer.
//!
//!     cargo run -p pleach-schemas --example third_format

use std::error::Error;
use std::io;

use pleach_core::{Document, Format, Kind, Node, ReadError, Tag, Tree, TreeBuilder, merge};
use pleach_schemas::{Schema, Source};

/// `(name …)` is a node. Whatever else stands inside it is text.
struct SExpressions;

impl Format for SExpressions {
    fn read(&self, text: &str, _like: Option<&Document<'_>>) -> Result<Tree, ReadError> {
        let mut builder = TreeBuilder::new(text).map_err(|error| ReadError::new(0, error))?;
        for (at, bracket) in text.match_indices(['(', ')']) {
            if bracket == "(" {
                let ends_name = |it: char| it.is_whitespace() || "()".contains(it);
                let name = text[at + 1..].split(ends_name).next().unwrap_or_default();
                builder.open(Kind::Branch, Tag::default(), at..at + 1 + name.len());
            } else if builder.depth() > 0 {
                builder.close(at..at + 1);
            } else {
                return Err(ReadError::new(at, "this `)` closes nothing"));
            }
        }
        if builder.depth() > 0 {
            return Err(ReadError::new(text.len(), "a `(` is never closed"));
        }
        Ok(builder.finish())
    }

    fn name<'a>(&'a self, node: Node<'a>) -> &'a str {
        node.head().trim_start_matches('(')
    }
}

/// A schema speaks of nodes, not of XML, so it serves any format.
const SCHEMA: &str = r#"
[[level]]
name = "boat"
match = "fleet/boat"
key = ["name"]

[[level]]
name = "crew"
match = "boat/crew"
resolve = "max"
"#;

fn main() -> Result<(), Box<dyn Error>> {
    let file = Source::new("fleet.toml", SCHEMA.into());
    let schema = Schema::parse(&file, &mut |_, _| Err(io::ErrorKind::NotFound.into()))?;

    let read = |text| Document::read(&SExpressions, text);
    let base = read("(fleet (boat (name Tern) (crew 2)) (boat (name Auk) (crew 4)))")?;
    let ours = read("(fleet (boat (name Auk) (crew 6)) (boat (name Tern) (crew 2)))")?;
    let theirs = read("(fleet (boat (name Tern) (crew 3)) (boat (name Auk) (crew 5)))")?;
    let merged = merge(&base, &[ours, theirs], &schema);

    let text = merged.text().ok_or("a conflict stands")?;
    println!("{text}");
    assert_eq!(text, "(fleet (boat (name Auk) (crew 6)) (boat (name Tern) (crew 3)))");
    Ok(())
}
