//! Lists a folder tree. No link is followed.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::name::Name;
use crate::problem::Problem;
use crate::stored::{Input, Kind, Mode};

pub(crate) struct Listing {
    pub root: PathBuf,
    /// All but folders, sorted by name.
    pub entries: Vec<Entry>,
    /// The root is among them, with an empty name.
    pub folders: BTreeMap<Name, Folder>,
    /// The folders whose content is unknown.
    pub unreadable: Vec<(Name, Problem)>,
}

pub(crate) struct Entry {
    pub name: Name,
    pub kind: Kind,
}

pub(crate) struct Folder {
    pub mode: Mode,
    pub is_empty: bool,
}

impl Listing {
    /// Lists what `is_wanted`, which is told the name and whether it is a folder's.
    pub fn of(
        root: &Path,
        is_wanted: impl Fn(&Name, bool) -> bool + Sync,
    ) -> Result<Self, Problem> {
        let mut listing = Self {
            root: root.to_owned(),
            entries: Vec::new(),
            folders: BTreeMap::new(),
            unreadable: Vec::new(),
        };
        let mut level = vec![(Name::default(), fs::metadata(root).map(|it| Mode::of(&it)))];
        while !level.is_empty() {
            let read = |(name, mode): Unread| {
                let found = mode.and_then(|mode| read_folder(root, &name, mode, &is_wanted));
                (name, found)
            };
            let found: Vec<_> = std::mem::take(&mut level).into_par_iter().map(read).collect();
            for (name, found) in found {
                match found {
                    Ok(Contents { folder, entries, inner }) => {
                        listing.folders.insert(name, folder);
                        listing.entries.extend(entries);
                        level.extend(inner);
                    }
                    Err(error) if name.bytes().is_empty() => {
                        return Err(Problem::io(root, "list", &error));
                    }
                    Err(error) => {
                        let problem = Problem::io(&root.join(name.to_path()), "list", &error);
                        listing.unreadable.push((name, problem));
                    }
                }
            }
        }
        listing.entries.sort_unstable_by(|first, second| first.name.cmp(&second.name));
        Ok(listing)
    }

    pub fn find(&self, name: &Name) -> Option<usize> {
        self.entries.binary_search_by(|entry| entry.name.cmp(name)).ok()
    }

    pub fn input(&self, index: usize) -> Input {
        let Entry { name, kind } = &self.entries[index];
        Input { path: self.root.join(name.to_path()), kind: *kind }
    }
}

/// A folder that is still to be listed. Its permissions are read through its open parent, which
/// saves a walk along its path.
type Unread = (Name, io::Result<Mode>);

struct Contents {
    folder: Folder,
    entries: Vec<Entry>,
    inner: Vec<Unread>,
}

fn read_folder(
    root: &Path,
    folder: &Name,
    mode: Mode,
    is_wanted: impl Fn(&Name, bool) -> bool,
) -> io::Result<Contents> {
    let (mut entries, mut inner, mut is_empty) = (Vec::new(), Vec::new(), true);
    for entry in fs::read_dir(root.join(folder.to_path()))? {
        let entry = entry?;
        is_empty = false;
        let name = folder.join(entry.file_name().as_encoded_bytes());
        let kind = match entry.file_type()? {
            found if !is_wanted(&name, found.is_dir()) => continue,
            found if found.is_dir() => {
                inner.push((name, entry.metadata().map(|it| Mode::of(&it))));
                continue;
            }
            found if found.is_file() => Kind::File,
            found if found.is_symlink() => Kind::Link,
            _ => Kind::Special,
        };
        entries.push(Entry { name, kind });
    }
    Ok(Contents { folder: Folder { mode, is_empty }, entries, inner })
}
