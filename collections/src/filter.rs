//! Which files take part.

use crate::name::Name;

/// Patterns that choose files. The default admits all.
///
/// A pattern is a glob. Without a `/` it matches a name at any depth, and with one a path from the
/// top. One that matches a folder matches all inside it, and a final `/` matches folders only.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    include: Vec<Pattern>,
    exclude: Vec<Pattern>,
}

#[derive(Clone, Debug)]
struct Pattern {
    glob: String,
    is_anchored: bool,
    is_for_folders: bool,
}

impl Filter {
    /// Admits what matches any of `include`, or all if that is empty, and none of `exclude`.
    pub fn new(include: &[String], exclude: &[String]) -> Self {
        let patterns = |texts: &[String]| texts.iter().map(|text| Pattern::new(text)).collect();
        Self { include: patterns(include), exclude: patterns(exclude) }
    }

    pub(crate) fn admits(&self, name: &Name, is_folder: bool) -> bool {
        let is_included =
            self.include.is_empty() || self.include.iter().any(|it| it.covers(name, is_folder));
        is_included && !self.excludes(name, is_folder)
    }

    pub(crate) fn excludes(&self, name: &Name, is_folder: bool) -> bool {
        self.exclude.iter().any(|pattern| pattern.covers(name, is_folder))
    }
}

impl Pattern {
    fn new(text: &str) -> Self {
        let glob = text.trim_end_matches('/');
        Self {
            glob: glob.trim_start_matches("./").trim_start_matches('/').to_owned(),
            is_anchored: glob.contains('/'),
            is_for_folders: text.ends_with('/'),
        }
    }

    fn covers(&self, name: &Name, is_folder: bool) -> bool {
        let itself = (is_folder || !self.is_for_folders).then(|| name.bytes());
        name.folders().chain(itself).any(|path| {
            let last = path.rsplit(|byte| *byte == b'/').next().unwrap_or_default();
            fast_glob::glob_match(&self.glob, if self.is_anchored { path } else { last })
        })
    }
}
