//! Finds the files that both parents of a merge changed, with a handful of git processes.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Stdio};

use rayon::prelude::*;

use crate::failure::Failure;
use crate::git;

/// A merge commit with two parents.
pub(super) struct MergeCommit {
    pub id: String,
    ours: String,
    theirs: String,
    /// `None` if the parents have several best common ancestors, or none.
    pub base: Option<String>,
}

/// One file that both parents of a merge changed, differently.
pub(super) struct Candidate {
    pub commit: String,
    /// Its place among the candidates of that commit, from 1.
    pub ordinal: usize,
    pub path: Vec<u8>,
    /// The blob of the base; `None` if both parents added the file.
    pub base: Option<String>,
    /// The blobs of ours, theirs and what was committed.
    pub blobs: [String; 3],
}

/// The two-parent merges among `revisions`, the newest first.
pub(super) fn merges(
    revisions: &[String],
    most: Option<usize>,
) -> Result<Vec<MergeCommit>, Failure> {
    let mut args =
        ["rev-list", "--parents", "--min-parents=2", "--max-parents=2"].map(String::from).to_vec();
    args.extend(most.map(|most| format!("--max-count={most}")));
    args.extend(revisions.iter().cloned().chain(["--".to_owned()]));
    let listed = text(git::run(args)?);
    let merges: Vec<Vec<&str>> = listed.lines().map(|line| line.split(' ').collect()).collect();
    let tips: String = merges.iter().map(|merge| format!("{}\n", merge[0])).collect();
    if tips.is_empty() {
        return Ok(Vec::new());
    }
    let ancestry =
        git::run_on(["rev-list", "--topo-order", "--parents", "--stdin"], tips.as_bytes());
    let ancestry = text(ancestry?);
    let graph = Graph::of(&ancestry);
    let merge = |ids: &Vec<&str>| {
        let [id, ours, theirs] = ids[..] else { return None };
        let base = graph.only_base(ours, theirs).map(str::to_owned);
        Some(MergeCommit { id: id.into(), ours: ours.into(), theirs: theirs.into(), base })
    };
    Ok(merges.par_iter().filter_map(merge).collect())
}

/// Commits by number, children before their parents.
struct Graph<'t> {
    ids: Vec<&'t str>,
    numbers: HashMap<&'t str, usize>,
    parents: Vec<Vec<usize>>,
}

impl<'t> Graph<'t> {
    fn of(ancestry: &'t str) -> Self {
        let ids: Vec<&str> = ancestry.lines().filter_map(|line| line.split(' ').next()).collect();
        let numbers: HashMap<&str, usize> = ids.iter().copied().zip(0..).collect();
        let parents = |line: &str| {
            line.split(' ').skip(1).filter_map(|id| numbers.get(id).copied()).collect()
        };
        Self { parents: ancestry.lines().map(parents).collect(), ids, numbers }
    }

    /// Walks back from both commits until all that is left lies below a common ancestor.
    fn only_base(&self, ours: &str, theirs: &str) -> Option<&'t str> {
        const OURS: u8 = 1;
        const THEIRS: u8 = 2;
        const BELOW_BASE: u8 = 4;
        let mut frontier = BTreeMap::from([(*self.numbers.get(ours)?, OURS)]);
        *frontier.entry(*self.numbers.get(theirs)?).or_default() |= THEIRS;
        let mut bases = Vec::new();
        let is_live = |frontier: &BTreeMap<usize, u8>, side| {
            frontier.values().any(|reach| reach & (side | BELOW_BASE) == side)
        };
        while is_live(&frontier, OURS) && is_live(&frontier, THEIRS) {
            let (commit, mut reach) = frontier.pop_first()?;
            if reach == OURS | THEIRS {
                bases.push(self.ids[commit]);
                reach |= BELOW_BASE;
            }
            for parent in &self.parents[commit] {
                *frontier.entry(*parent).or_default() |= reach;
            }
        }
        if let [only] = bases[..] { Some(only) } else { None }
    }
}

/// The candidates of `merges` under `pathspecs` that `is_wanted` accepts, each set of blobs once.
pub(super) fn candidates(
    merges: &[MergeCommit],
    pathspecs: &[OsString],
    is_wanted: impl Fn(&[u8]) -> bool + Sync,
) -> Result<Vec<Candidate>, Failure> {
    let share = merges.len().div_ceil(rayon::current_num_threads() * 4).max(64);
    let shares = merges.par_chunks(share).map(|it| candidates_of(it, pathspecs, &is_wanted));
    let mut candidates: Vec<_> =
        shares.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
    let mut seen = HashSet::new();
    candidates.retain(|candidate| seen.insert((candidate.base.clone(), candidate.blobs.clone())));
    for commit in candidates.chunk_by_mut(|first, second| first.commit == second.commit) {
        commit.iter_mut().zip(1..).for_each(|(candidate, ordinal)| candidate.ordinal = ordinal);
    }
    Ok(candidates)
}

fn candidates_of(
    merges: &[MergeCommit],
    pathspecs: &[OsString],
    is_wanted: &impl Fn(&[u8]) -> bool,
) -> Result<Vec<Candidate>, Failure> {
    let merges = merges.iter().filter_map(|merge| Some((merge, merge.base.as_deref()?)));
    let diverged = merges.filter(|(merge, base)| *base != merge.ours && *base != merge.theirs);
    let diverged: Vec<(&MergeCommit, &str)> = diverged.collect();

    // The second parent has mostly changed far fewer files than the first.
    let pairs: String =
        diverged.iter().map(|(it, base)| format!("{} {base}\n", it.theirs)).collect();
    let flags =
        ["diff-tree", "--stdin", "--always", "-r", "-z", "--no-renames", "--no-abbrev", "--"];
    let listed =
        git::run_on(flags.iter().map(OsString::from).chain(pathspecs.to_vec()), pairs.as_bytes())?;
    let (mut fields, mut remaining, mut merge) = (git::fields(&listed), diverged.iter(), None);
    let (mut changes, mut questions) = (Vec::new(), Vec::new());
    while let Some(field) = fields.next() {
        let field = String::from_utf8_lossy(field);
        let [_, mode, base, theirs, status] = field.split(' ').collect::<Vec<_>>()[..] else {
            merge = remaining.next().map(|(merge, _)| *merge);
            continue;
        };
        let (Some(path), Some(merge)) = (fields.next(), merge) else { break };
        let is_file = mode.starts_with("100") && ["A", "M"].contains(&status);
        if is_file && base != theirs && !path.contains(&b'\n') && is_wanted(path) {
            changes.push((
                merge,
                path,
                (status == "M").then(|| base.to_owned()),
                theirs.to_owned(),
            ));
            for commit in [&merge.ours, &merge.id] {
                questions.extend([commit.as_bytes(), b":", path, b"\n"].concat());
            }
        }
    }

    let answers =
        git::run_on(["cat-file", "--batch-check=%(objecttype) %(objectname)"], &questions);
    let answers = text(answers?);
    let blobs: Vec<Option<&str>> = answers.lines().map(|line| line.strip_prefix("blob ")).collect();
    let candidates =
        changes.into_iter().zip(blobs.as_chunks().0).filter_map(|(change, [ours, merged])| {
            let ((merge, path, base, theirs), ours, merged) = (change, (*ours)?, (*merged)?);
            (base.as_deref() != Some(ours) && ours != theirs).then(|| Candidate {
                commit: merge.id.clone(),
                ordinal: 1,
                path: path.to_vec(),
                base,
                blobs: [ours.to_owned(), theirs, merged.to_owned()],
            })
        });
    Ok(candidates.collect())
}

fn text(output: Vec<u8>) -> String {
    String::from_utf8_lossy(&output).into_owned()
}

/// A git process that hands out blobs.
pub(super) struct Blobs {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Blobs {
    pub fn open() -> Result<Self, Failure> {
        let mut command = git::command(["cat-file", "--batch=%(objectsize)"]);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().map_err(git::unavailable)?;
        let answers = BufReader::new(child.stdout.take().expect("the output is piped"));
        Ok(Self { child, answers })
    }

    /// `None` if the repository lacks it, as a partial clone may.
    pub fn get(&mut self, id: &str) -> Result<Option<Vec<u8>>, Failure> {
        let mut get = || {
            let questions = self.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?;
            questions.write_all(format!("{id}\n").as_bytes())?;
            let mut size = String::new();
            self.answers.read_line(&mut size)?;
            let Ok(size) = size.trim_end().parse::<usize>() else { return Ok(None) };
            let mut blob = vec![0; size + 1];
            self.answers.read_exact(&mut blob)?;
            blob.pop();
            Ok(Some(blob))
        };
        get().map_err(|error| Failure::io(Path::new("git"), "read a blob", &error))
    }
}

impl Drop for Blobs {
    fn drop(&mut self) {
        // Waiting closes its input first, which ends it.
        let _ = self.child.wait();
    }
}
