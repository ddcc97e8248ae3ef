//! Lists the built-in schemas with what chooses each, so that a run parses only the one it uses.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

use toml::{Table, Value};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=builtin");
    let mut files = fs::read_dir("builtin")?.collect::<Result<Vec<_>, _>>()?;
    files.retain(|file| file.path().extension().is_some_and(|extension| extension == "toml"));
    files.sort_by_key(fs::DirEntry::file_name);
    let mut index = String::from("[\n");
    for file in files {
        let schema: Table = fs::read_to_string(file.path())?.parse()?;
        writeln!(
            index,
            "Builtin {{ name: {:?}, description: {:?}, files: &{:?}, doctypes: &{:?}, \
             roots: &{:?}, text: include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \
             \"/builtin/\", {:?})) }},",
            strings(schema.get("name")).concat(),
            strings(schema.get("description")).concat(),
            strings(schema.get("files")).iter().map(|it| it.to_lowercase()).collect::<Vec<_>>(),
            strings(schema.get("doctype")),
            roots(&schema),
            file.file_name(),
        )?;
    }
    index.push(']');
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("builtins.rs"), index)?)
}

/// Each root element as its namespace, if it names one, and its local name.
fn roots(schema: &Table) -> Vec<(Option<&str>, &str)> {
    let names = strings(schema.get("root")).into_iter().flat_map(|root| root.split('|'));
    names
        .flat_map(|name| match name.trim().split_once(':') {
            Some((prefix, local)) => {
                let uris = strings(schema.get("namespaces").and_then(|all| all.get(prefix)));
                uris.into_iter().map(|uri| (Some(uri), local)).collect()
            }
            None => vec![(None, name.trim())],
        })
        .collect()
}

fn strings(value: Option<&Value>) -> Vec<&str> {
    match value {
        Some(Value::Array(values)) => values.iter().filter_map(Value::as_str).collect(),
        _ => value.and_then(Value::as_str).into_iter().collect(),
    }
}
