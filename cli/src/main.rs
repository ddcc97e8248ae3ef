//! A merge tool for XML and other hierarchical documents.

fn main() {}
