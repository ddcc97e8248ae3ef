//! The versions of one file, and where their merge goes.

use std::path::PathBuf;

use pleach_documents::{Side, Version};

use crate::name::Name;
use crate::report::Record;
use crate::stored::Input;

pub(crate) enum Task {
    Merge(Job),
    /// Planning found that this file can have no result.
    Report(Record),
}

pub(crate) struct Job {
    /// What is known before any content is read: the name, and any conflict over that.
    pub record: Record,
    /// Further names for the result, where sides disagree about its name.
    pub aliases: Vec<Name>,
    /// The path that chooses the schema.
    pub document: PathBuf,
    /// The base, then the sides; `None` where one lacks the file.
    pub inputs: Vec<Option<Input>>,
}

/// `base`, `ours`, `theirs`, `side 3` and so on, by the place among the inputs.
pub(crate) fn version_name(index: usize) -> String {
    index.checked_sub(1).map_or(Version::Base, |side| Version::Side(Side(side))).to_string()
}
