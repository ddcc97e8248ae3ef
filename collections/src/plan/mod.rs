//! Decides which files of the trees are versions of each other, and what their merge is called.
//!
//! A plan depends on the trees alone, so every shard makes the same one and takes its part of it.

mod likeness;
mod places;
mod renames;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64_with_seed;

pub(crate) use self::places::Case;
use self::places::Places;
use crate::batch::Options;
use crate::job::{Job, Task, version_name};
use crate::listing::Listing;
use crate::name::Name;
use crate::output::is_state;
use crate::problem::Problem;
use crate::report::{FileConflict, FileConflictKind, Record};
use crate::shard::Shard;
use crate::stored::Mode;

/// Where version control keeps its own data, which is no part of a collection.
const REPOSITORIES: [&[u8]; 4] = [b".git", b".hg", b".jj", b".svn"];

/// The base, then the sides, listed.
pub(crate) struct Trees {
    listings: Vec<Listing>,
    unreadable: BTreeMap<Name, Problem>,
}

pub(crate) struct Plan {
    trees: Trees,
    /// Sorted by the name of the result.
    pairings: Vec<Pairing>,
    places: Places,
    /// The folders of the result that may hold no file.
    pub empty_folders: Vec<Name>,
}

/// The versions of one file.
struct Pairing {
    /// For each tree, the index of its entry.
    members: Box<[Option<usize>]>,
    /// What the result is called: one name, unless sides renamed it differently.
    names: Vec<Name>,
    conflicts: Vec<FileConflict>,
    warnings: Vec<String>,
}

impl Trees {
    pub fn list(roots: &[PathBuf], options: &Options) -> Result<Self, Problem> {
        let filter = &options.filter;
        let is_wanted = |name: &Name, is_folder| {
            let is_chosen =
                if is_folder { !filter.excludes(name, true) } else { filter.admits(name, false) };
            is_chosen && !REPOSITORIES.contains(&name.file_name()) && !is_state(name)
        };
        let listings: Vec<_> = roots.par_iter().map(|root| Listing::of(root, is_wanted)).collect();
        let mut listings = listings.into_iter().collect::<Result<Vec<_>, _>>()?;

        // What cannot be listed must not pass for deleted, so no tree's version of it is merged.
        let unreadable = listings.iter_mut().rev().flat_map(|it| it.unreadable.drain(..));
        let unreadable: BTreeMap<_, _> = unreadable.collect();
        let is_known = |name: &Name| {
            !name.folders().chain([name.bytes()]).any(|path| unreadable.contains_key(path))
        };
        for listing in listings.iter_mut().filter(|_| !unreadable.is_empty()) {
            listing.entries.retain(|entry| is_known(&entry.name));
            listing.folders.retain(|name, _| is_known(name));
        }
        Ok(Self { listings, unreadable })
    }

    /// The merged permissions of a folder.
    pub fn folder_mode(&self, folder: &[u8]) -> Mode {
        let mut modes = self.listings.iter().map(|tree| Some(tree.folders.get(folder)?.mode));
        modes.next().flatten().unwrap_or(Mode::FOLDER).merge(modes.flatten())
    }

    fn name(&self, pairing: &Pairing, tree: usize) -> Option<&Name> {
        Some(&self.listings[tree].entries[pairing.members[tree]?].name)
    }

    /// The name that decides the shard: the oldest.
    fn first_name(&self, pairing: &Pairing) -> &[u8] {
        let name = (0..self.listings.len()).find_map(|tree| self.name(pairing, tree));
        name.map_or(&[], Name::bytes)
    }

    /// One pairing for each file of the base, and one for each name that sides added.
    fn pair(&self, finds_renames: bool) -> Vec<Pairing> {
        let (base, count) = (&self.listings[0], self.listings.len());
        let same_names = |name| self.listings.iter().map(|tree| tree.find(name)).collect();
        let mut groups: Vec<Box<[Option<usize>]>> =
            base.entries.par_iter().map(|entry| same_names(&entry.name)).collect();

        let mut added: Vec<BTreeSet<usize>> = vec![BTreeSet::new(); count];
        for (tree, side) in self.listings.iter().enumerate().skip(1) {
            let mut is_new = vec![true; side.entries.len()];
            groups.iter().filter_map(|group| group[tree]).for_each(|index| is_new[index] = false);
            let new: Vec<_> = (0..is_new.len()).filter(|index| is_new[*index]).collect();
            added[tree].extend(&new);
            if finds_renames {
                let gone: Vec<_> =
                    (0..groups.len()).filter(|index| groups[*index][tree].is_none()).collect();
                for (from, to) in renames::find(base, &gone, side, &new) {
                    groups[from][tree] = Some(to);
                    added[tree].remove(&to);
                }
            }
        }

        let mut pairings: Vec<_> = groups.into_iter().map(|it| self.named(it)).collect();
        for pairing in &mut pairings {
            // A side that has the file under another side's new name renamed it too, however much
            // it changed it.
            for (tree, added) in added.iter_mut().enumerate() {
                if pairing.members[tree].is_none() {
                    let mut alike =
                        pairing.names.iter().filter_map(|it| self.listings[tree].find(it));
                    pairing.members[tree] = alike.find(|index| added.remove(index));
                }
            }
        }
        let mut additions: BTreeMap<&Name, Box<[Option<usize>]>> = BTreeMap::new();
        for (tree, added) in added.iter().enumerate() {
            for &index in added {
                let name = &self.listings[tree].entries[index].name;
                additions.entry(name).or_insert_with(|| vec![None; count].into())[tree] =
                    Some(index);
            }
        }
        pairings.extend(additions.into_values().map(|members| self.named(members)));
        pairings
    }

    /// Merges the names of a file's versions.
    fn named(&self, members: Box<[Option<usize>]>) -> Pairing {
        let mut pairing =
            Pairing { members, names: Vec::new(), conflicts: Vec::new(), warnings: Vec::new() };
        let old = self.name(&pairing, 0);
        let mut new: Vec<(usize, &Name)> = Vec::new();
        for tree in 1..self.listings.len() {
            let name = self.name(&pairing, tree).filter(|name| Some(*name) != old);
            let name = name.filter(|name| new.iter().all(|(_, known)| known != name));
            new.extend(name.map(|name| (tree, name)));
        }
        if let (Some(old), [_, _, ..]) = (old, &new[..]) {
            let ways =
                new.iter().map(|(tree, name)| format!("to {name} by {}", version_name(*tree)));
            let reason = format!("{old} was renamed {}", ways.collect::<Vec<_>>().join(" and "));
            pairing.conflicts.push(FileConflict::new(FileConflictKind::RenameRename, reason));
        }
        pairing.names = match old {
            Some(old) if new.is_empty() => vec![old.clone()],
            _ => new.into_iter().map(|(_, name)| name.clone()).collect(),
        };
        pairing
    }

    /// Whether a file is in the result, or may be. Only a deleted one has to be read to tell.
    fn survives(&self, pairing: &Pairing) -> bool {
        let Some(index) = pairing.members[0].filter(|_| pairing.members.contains(&None)) else {
            return true;
        };
        let Ok(base) = self.listings[0].input(index).read() else { return true };
        let mut sides = self.listings.iter().zip(&pairing.members).skip(1);
        self.name(pairing, 0) != pairing.names.first()
            || sides.any(|(side, member)| {
                member.is_some_and(|it| !side.input(it).read().is_ok_and(|it| it.is_like(&base)))
            })
    }

    /// The folders that some tree has empty, and no side deleted.
    fn empty_folders(&self) -> BTreeSet<&Name> {
        let all = self.listings[1..].iter().flat_map(|side| &side.folders);
        let empty = all.filter(|(name, folder)| folder.is_empty && !name.bytes().is_empty());
        let is_kept = |name: &&Name| {
            let has = |tree: &Listing| tree.folders.contains_key(*name);
            !has(&self.listings[0]) || self.listings.iter().all(has)
        };
        empty.map(|(name, _)| name).filter(is_kept).collect()
    }
}

impl Plan {
    pub fn new(trees: Trees, case: Case, options: &Options) -> Self {
        let mut pairings = trees.pair(options.finds_renames);
        let places = Places::assign(&mut pairings, &trees, case);
        pairings.sort_by(|first, second| first.names.cmp(&second.names));
        let empty_folders = trees.empty_folders().into_iter();
        let empty_folders = empty_folders.filter(|name| options.filter.admits(name, true));
        let empty_folders = empty_folders.cloned().collect();
        Self { trees, pairings, places, empty_folders }
    }

    pub fn trees(&self) -> &Trees {
        &self.trees
    }

    /// Whether a file or a folder of the result has this name.
    pub fn is_taken(&self, name: &Name) -> bool {
        self.places.is_taken(name)
    }

    /// The same for the same plan, so that shards can tell that they split one collection.
    pub fn digest(&self) -> String {
        let names =
            self.pairings.iter().flat_map(|it| [self.trees.first_name(it), it.names[0].bytes()]);
        format!("{:016x}", names.fold(0, |digest, name| xxh3_64_with_seed(name, digest)))
    }

    /// The names of the results that other shards write.
    pub fn names_outside(&self, shard: Shard) -> impl Iterator<Item = &Name> {
        let others = self.pairings.iter().filter(move |it| !shard.holds(self.trees.first_name(it)));
        others.flat_map(|pairing| &pairing.names)
    }

    pub fn count(&self, shard: Shard) -> usize {
        self.failures(shard).count() + self.pairings_in(shard).count()
    }

    pub fn tasks(&self, shard: Shard) -> impl Iterator<Item = Task> + Send {
        let jobs = self.pairings_in(shard).map(|pairing| Task::Merge(self.job(pairing)));
        self.failures(shard).map(Task::Report).chain(jobs)
    }

    fn failures(&self, shard: Shard) -> impl Iterator<Item = Record> + Send {
        let folders = self.trees.unreadable.iter().filter(move |(it, _)| shard.holds(it.bytes()));
        folders.map(|(name, problem)| Record::new(name.clone()).failed(problem.clone()))
    }

    fn pairings_in(&self, shard: Shard) -> impl Iterator<Item = &Pairing> + Send {
        self.pairings.iter().filter(move |pairing| shard.holds(self.trees.first_name(pairing)))
    }

    fn job(&self, pairing: &Pairing) -> Job {
        let trees = &self.trees;
        let old = trees.name(pairing, 0);
        let mut names = (1..trees.listings.len()).filter_map(|tree| trees.name(pairing, tree));
        let new = names.find(|name| Some(*name) != old);

        let mut record = Record::new(pairing.names[0].clone());
        record.renamed_from = old.filter(|_| new.is_some()).cloned();
        record.file_conflicts.clone_from(&pairing.conflicts);
        record.warnings.clone_from(&pairing.warnings);
        let aliases = pairing.names[1..].to_vec();
        if let Some(renames) = record.file_conflicts.first_mut().filter(|_| !aliases.is_empty()) {
            renames.copies.clone_from(&aliases);
        }
        let inputs = trees.listings.iter().zip(&pairing.members);
        Job {
            document: trees.listings[1].root.join(new.or(old).unwrap_or(&record.path).to_path()),
            inputs: inputs.map(|(tree, member)| member.map(|index| tree.input(index))).collect(),
            record,
            aliases,
        }
    }
}
