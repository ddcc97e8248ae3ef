//! Gives each result a place of its own, where two want one name, or a file and a folder do.

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_128;

use super::{Pairing, Trees};
use crate::job::version_name;
use crate::name::Name;
use crate::report::{FileConflict, FileConflictKind};

/// How a file system treats names that differ only in case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Case {
    Distinct,
    Folded,
}

/// A hash of a name, the same for names that the file system takes for one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key(u128);

impl Case {
    fn key(self, name: &[u8]) -> Key {
        Key(match (self, str::from_utf8(name)) {
            (Self::Distinct, _) => xxh3_128(name),
            (Self::Folded, Ok(text)) => xxh3_128(text.to_lowercase().as_bytes()),
            (Self::Folded, Err(_)) => xxh3_128(&name.to_ascii_lowercase()),
        })
    }
}

/// The names that results have.
pub(super) struct Places {
    case: Case,
    files: HashSet<Key>,
    folders: HashSet<Key>,
}

impl Places {
    /// Moves aside each file that cannot have its name. A folder wins, and then the first side.
    pub fn assign(pairings: &mut [Pairing], trees: &Trees, case: Case) -> Self {
        let (mut places, mut has_clash) = Self::of(pairings.iter(), trees, case);
        let mut survivors: Vec<&mut Pairing> = pairings.iter_mut().collect();
        if has_clash {
            // Most clashes are with a file that is on its way out.
            survivors = survivors.into_par_iter().filter(|it| trees.survives(it)).collect();
            (places, has_clash) = Self::of(survivors.iter().map(|it| &**it), trees, case);
        }
        if has_clash {
            places.settle_clashes(&mut survivors, trees);
        }
        if case == Case::Distinct {
            warn_of_case(pairings, trees);
        }
        places
    }

    pub fn is_taken(&self, name: &Name) -> bool {
        let key = self.case.key(name.bytes());
        self.files.contains(&key) || self.folders.contains(&key)
    }

    /// Also tells whether any name is wanted twice.
    fn of<'p>(
        pairings: impl Iterator<Item = &'p Pairing>,
        trees: &Trees,
        case: Case,
    ) -> (Self, bool) {
        let mut places = Self { case, files: HashSet::default(), folders: HashSet::default() };
        let mut has_twins = false;
        for name in pairings.flat_map(|pairing| &pairing.names) {
            has_twins |= !places.files.insert(case.key(name.bytes()));
            places.add_folders(name.folders());
        }
        for name in trees.empty_folders() {
            places.add_folders(name.folders().chain([name.bytes()]));
        }
        let has_clash = has_twins || !places.folders.is_disjoint(&places.files);
        (places, has_clash)
    }

    fn add_folders<'n>(&mut self, folders: impl DoubleEndedIterator<Item = &'n [u8]>) {
        for folder in folders.rev() {
            if !self.folders.insert(self.case.key(folder)) {
                break;
            }
        }
    }

    fn settle_clashes(&mut self, pairings: &mut [&mut Pairing], trees: &Trees) {
        let mut claims = Vec::new();
        for (index, pairing) in pairings.iter().enumerate() {
            for (place, name) in pairing.names.iter().enumerate() {
                let has_it = |tree: &usize| trees.name(pairing, *tree) == Some(name);
                claims.push(((1..pairing.members.len()).find(has_it).unwrap_or(0), index, place));
            }
        }
        claims.sort_unstable();

        let mut holders: HashMap<Key, (usize, Name)> = HashMap::default();
        for (tree, index, place) in claims {
            let name = &pairings[index].names[place];
            let (key, side) = (self.case.key(name.bytes()), version_name(tree));
            let (kind, reason) = if self.folders.contains(&key) {
                let reason = format!("{name} is a file in {side} and a folder in another side");
                (FileConflictKind::FileFolder, reason)
            } else if let Some((holder, held)) = holders.get(&key) {
                let holder = version_name(*holder);
                if held == name {
                    let reason = format!("{holder} and {side} have different files called {name}");
                    (FileConflictKind::SameName, reason)
                } else {
                    let reason = format!("{held} and {name} are one name on this file system");
                    (FileConflictKind::Case, reason)
                }
            } else {
                holders.insert(key, (tree, name.clone()));
                continue;
            };
            let aside = name.aside(&side, |name| self.is_taken(name));
            self.files.insert(self.case.key(aside.bytes()));
            pairings[index].names[place] = aside;
            pairings[index].conflicts.push(FileConflict::new(kind, reason));
        }
    }
}

/// Notes names that only the merge brings together, and that many file systems take for one.
fn warn_of_case(pairings: &mut [Pairing], trees: &Trees) {
    let mut holders: HashMap<Key, usize> = HashMap::default();
    for index in 0..pairings.len() {
        let name = &pairings[index].names[0];
        let holder = *holders.entry(Case::Folded.key(name.bytes())).or_insert(index);
        let pair = [&pairings[holder], &pairings[index]];
        let held = &pair[0].names[0];
        let were_together =
            || trees.listings.iter().any(|tree| tree.find(held).and(tree.find(name)).is_some());
        if holder != index && !were_together() && pair.iter().all(|it| trees.survives(it)) {
            let warning = format!("{name}: warning: this name differs from {held} only in case");
            pairings[index].warnings.push(warning);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::batch::Options;
    use crate::plan::Plan;

    /// The names of the results, and their conflicts, where the output folder ignores case.
    fn folded(trees: [&[(&str, &str)]; 3]) -> Vec<String> {
        let folder = tempfile::tempdir().unwrap();
        let roots = ["base", "ours", "theirs"].map(|tree| folder.path().join(tree));
        for (root, files) in roots.iter().zip(trees) {
            fs::create_dir(root).unwrap();
            for (name, text) in files {
                fs::create_dir_all(root.join(name).parent().unwrap()).unwrap();
                fs::write(root.join(name), text).unwrap();
            }
        }
        let options = Options::default();
        let plan = Plan::new(Trees::list(&roots, &options).unwrap(), Case::Folded, &options);
        let kinds = |it: &Pairing| it.conflicts.iter().map(|it| it.kind).collect::<Vec<_>>();
        plan.pairings.iter().map(|it| format!("{} {:?}", it.names[0], kinds(it))).collect()
    }

    #[test]
    fn names_that_the_output_takes_for_one_conflict() {
        let names =
            folded([&[], &[("É.txt", "1"), ("Doc", "2")], &[("é.txt", "3"), ("doc/a", "4")]]);
        assert_eq!(names, ["Doc~ours [FileFolder]", "doc/a []", "É.txt []", "é.txt~theirs [Case]"]);
    }

    #[test]
    fn a_deleted_file_gives_up_its_name() {
        let names = folded([&[("a.txt", "old")], &[("A.txt", "new")], &[("a.txt", "old")]]);
        assert_eq!(names, ["A.txt []", "a.txt []"]);
    }
}
