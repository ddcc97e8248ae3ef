//! Steps that the targets for logs share.

use pleach_documents::logs::{LogFile, Stored};
use pleach_documents::{Limits, Schema};

/// `text` as a document that logs apply to.
pub fn stored<'t>(text: &'t str, schema: &Schema) -> Stored<'t> {
    Stored::decode("a.xml", text.as_bytes(), schema, &Limits::DEFAULT).unwrap()
}

/// `log` after a trip through its JSON.
pub fn written_and_read(log: &LogFile, base: Option<&Stored<'_>>) -> LogFile {
    LogFile::parse(log.to_json(base).unwrap().as_bytes()).unwrap()
}
