//! Lists a folder tree. No link is followed.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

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
    pub fn of(root: &Path, is_wanted: impl Fn(&Name, bool) -> bool) -> Result<Self, Problem> {
        let mut listing = Self {
            root: root.to_owned(),
            entries: Vec::new(),
            folders: BTreeMap::new(),
            unreadable: Vec::new(),
        };
        let mut pending = vec![Name::default()];
        while let Some(folder) = pending.pop() {
            match listing.read_folder(&folder, &is_wanted) {
                Ok(inner) => pending.extend(inner),
                Err(error) if folder.bytes().is_empty() => {
                    return Err(Problem::io(root, "list", &error));
                }
                Err(error) => {
                    let problem = Problem::io(&root.join(folder.to_path()), "list", &error);
                    listing.unreadable.push((folder, problem));
                }
            }
        }
        listing.entries.sort_unstable_by(|first, second| first.name.cmp(&second.name));
        Ok(listing)
    }

    /// Notes a folder's entries, and gives the folders in it.
    fn read_folder(
        &mut self,
        folder: &Name,
        is_wanted: impl Fn(&Name, bool) -> bool,
    ) -> io::Result<Vec<Name>> {
        let path = self.root.join(folder.to_path());
        let (mut inner, mut is_empty) = (Vec::new(), true);
        for entry in fs::read_dir(&path)? {
            let entry = entry?;
            is_empty = false;
            let name = folder.join(entry.file_name().as_encoded_bytes());
            let kind = match entry.file_type()? {
                found if !is_wanted(&name, found.is_dir()) => continue,
                found if found.is_dir() => {
                    inner.push(name);
                    continue;
                }
                found if found.is_file() => Kind::File,
                found if found.is_symlink() => Kind::Link,
                _ => Kind::Special,
            };
            self.entries.push(Entry { name, kind });
        }
        let mode = Mode::of(&fs::metadata(&path)?);
        self.folders.insert(folder.clone(), Folder { mode, is_empty });
        Ok(inner)
    }

    pub fn find(&self, name: &Name) -> Option<usize> {
        self.entries.binary_search_by(|entry| entry.name.cmp(name)).ok()
    }

    pub fn input(&self, index: usize) -> Input {
        let Entry { name, kind } = &self.entries[index];
        Input { path: self.root.join(name.to_path()), kind: *kind }
    }
}
