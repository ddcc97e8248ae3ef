//! Five working copies do everything in random order. `PLEACH_SEEDS=500` runs more seeds, and
//! `PLEACH_SEEDS=7..8` one.
//!
//! Every edit brings a token of its own, so the end shows which edits are there, and how often.

use std::collections::BTreeSet;
use std::path::PathBuf;

use pleach_core::Policy;
use pleach_sync::{At, Error, Update, Version};
use rand::prelude::*;

use crate::support::*;

const ACTIONS: usize = 120;
const DOCUMENTS: [&str; 2] = ["a.xml", "folder/b.xml"];
const DOCUMENT: &str = "<list>
  <setting id=\"colour\" value=\"none\"/>
  <setting id=\"size\" value=\"none\"/>
  <group id=\"one\">
    <first/>
  </group>
  <group id=\"two\">
    <first/>
  </group>
  <note>Words go here and here and here as well.</note>
</list>
";

#[test]
fn five_copies_converge_and_lose_nothing() {
    let seeds = std::env::var("PLEACH_SEEDS").unwrap_or("4".to_owned());
    let (first, end) = seeds.split_once("..").unwrap_or(("0", &seeds));
    let mut seen = Seen::default();
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        println!("seed {seed}");
        Run::new(seed, &mut seen).play();
    }
    println!("{seen:?}");
    let Seen { commits, syncs, reverts, conflicts, settled, present } = seen;
    assert!(
        first != "0"
            || [commits, syncs, reverts, conflicts, settled, present].iter().all(|it| *it > 0)
    );
}

/// What the runs have exercised.
#[derive(Debug, Default)]
struct Seen {
    commits: usize,
    syncs: usize,
    reverts: usize,
    conflicts: usize,
    settled: usize,
    present: usize,
}

struct Run<'s> {
    random: SmallRng,
    seen: &'s mut Seen,
    _servers: Vec<Served>,
    team: Team,
    /// Each copy, and where its peers find it.
    copies: Vec<(Member, PathBuf)>,
    made: usize,
    /// Tokens that someone deleted or overwrote.
    removed: BTreeSet<String>,
    /// Tokens that a revert or a choice in a conflict dropped.
    dropped: BTreeSet<String>,
    /// Tokens that a revert or a choice may have brought back.
    restored: BTreeSet<String>,
}

fn tokens(text: &str) -> Vec<String> {
    let words = text.split(|it: char| !it.is_ascii_alphanumeric());
    words.filter(|word| word.starts_with("edit")).map(str::to_owned).collect()
}

fn tokens_in(files: &Files) -> Vec<String> {
    files.values().flat_map(|bytes| tokens(&String::from_utf8_lossy(bytes))).collect()
}

impl<'s> Run<'s> {
    /// With an even seed all is in folders. With an odd one all goes over HTTP.
    fn new(seed: u64, seen: &'s mut Seen) -> Self {
        let team = Team::new(&DOCUMENTS.map(|path| (path, DOCUMENT)));
        let mut _servers = Vec::new();
        let mut publish = |folder: &std::path::Path| {
            if seed.is_multiple_of(2) {
                return folder.to_owned();
            }
            _servers.push(Served::new(folder));
            PathBuf::from(&_servers.last().unwrap().url)
        };
        let store = publish(&team.store);
        let members = (0..5).map(|index| team.member_at(&format!("copy{index}"), &store));
        let copies = members.map(|it| (publish(it.root()), it)).map(|(at, it)| (it, at)).collect();
        let (random, (removed, dropped, restored)) =
            (SmallRng::seed_from_u64(seed), Default::default());
        Self { random, seen, _servers, team, copies, made: 0, removed, dropped, restored }
    }

    fn copy(&self, index: usize) -> Member {
        Member(self.copies[index].0.clone())
    }

    fn play(mut self) {
        for _ in 0..ACTIONS {
            let index = self.random.random_range(0..5);
            let policy = [Policy::Mark, Policy::Mark, Policy::Ours, Policy::Theirs];
            let copy =
                self.copy(index).under(policy.choose(&mut self.random).unwrap().clone(), None);
            match self.random.random_range(0..20) {
                0..9 => self.edit(&copy),
                9..14 => {
                    let peer = (index + self.random.random_range(1..5)) % 5;
                    self.sync(&copy, peer);
                }
                14..17 => self.settle(&copy, copy.update().unwrap()),
                17..19 => match copy.commit("author", "Change") {
                    Err(Error::OutOfDate { .. }) => {}
                    committed => self.seen.commits += usize::from(committed.unwrap().is_some()),
                },
                _ => self.revert(&copy),
            }
        }
        for copy in [0, 1, 2, 3, 4].map(|index| self.copy(index)) {
            self.settle(&copy, copy.update().unwrap());
            copy.commit("author", "Finish").unwrap();
        }
        let files = self.team.member("fresh").files();
        for (copy, _) in &self.copies {
            assert_eq!(copy.updates().files(), files);
        }
        let present = tokens_in(&files);
        for token in (0..self.made).map(|number| format!("edit{number}")) {
            let (is_removed, is_dropped) =
                (self.removed.contains(&token), self.dropped.contains(&token));
            match present.iter().filter(|it| **it == token).count() {
                0 => assert!(is_removed || is_dropped, "{token} is lost"),
                1 => assert!(!is_removed || self.restored.contains(&token), "{token} is back"),
                _ => panic!(
                    "{token} applied twice in {}",
                    self.team.latest(DOCUMENTS[0]) + &self.team.latest(DOCUMENTS[1])
                ),
            }
        }
        self.seen.present += present.len();
    }

    fn edit(&mut self, copy: &Member) {
        let (token, random) = (format!("edit{}", self.made), &mut self.random);
        let path = *DOCUMENTS.choose(random).unwrap();
        let mut lines: Vec<String> = copy.read(path).lines().map(str::to_owned).collect();
        let mut pick = |has: &dyn Fn(&str) -> bool| {
            (0..lines.len()).filter(|index| has(&lines[*index])).choose(&mut self.random)
        };
        let kind = pick(&|_| true).unwrap();
        let place = pick(&|line| line.starts_with("    <")).unwrap();
        let (item, setting) = (
            pick(&|line| line.contains("<item")),
            pick(&|line| line.contains("<setting")).unwrap(),
        );
        let note = pick(&|line| line.contains("<note")).unwrap();
        match (kind % 8, item) {
            (0, Some(item)) => {
                self.removed.extend(tokens(&lines.remove(item)));
                self.removed.insert(token);
            }
            (1 | 2, _) => {
                self.removed.extend(tokens(&lines[setting]));
                lines[setting] = format!(
                    "{}value=\"{token}\"/>",
                    lines[setting].split("value=").next().unwrap()
                );
            }
            (3, _) => {
                let (at, _) =
                    lines[note].match_indices(' ').skip(2).choose(&mut self.random).unwrap();
                lines[note].insert_str(at, &format!(" {token}"));
            }
            (4, _) => drop(copy.write(&format!("files/{}.bin", self.made), format!("\0{token}"))),
            _ => lines.insert(place + 1, format!("    <item id=\"{token}\"/>")),
        }
        self.made += 1;
        copy.write(path, lines.join("\n") + "\n");
    }

    fn sync(&mut self, copy: &Member, peer: usize) {
        let mut exchange = copy.sync(&self.copies[peer].1).unwrap();
        self.settle(copy, exchange.received);
        if exchange.sent.is_none() {
            exchange = copy.sync(&self.copies[peer].1).unwrap();
            assert_eq!((exchange.received.conflicts, exchange.received.files), (vec![], vec![]));
        }
        assert_eq!(copy.files(), self.copies[peer].0.files());
        self.seen.syncs += 1;
    }

    fn revert(&mut self, copy: &Member) {
        let own = copy.status().unwrap().version.0;
        let Some(number) = (2..=own).choose(&mut self.random) else { return };
        let store = self.team.repository();
        let [before, after] = [number - 1, number].map(|number| {
            let version = store.version(At::Version(Version(number))).unwrap();
            let paths = store.files(version).unwrap().into_iter();
            let files = paths.map(|path| (path.clone(), store.read(&path, version).unwrap()));
            BTreeSet::from_iter(tokens_in(&files.collect()))
        });
        self.dropped.extend(after.difference(&before).cloned());
        self.restored.extend(before.difference(&after).cloned());
        self.settle(copy, copy.revert(Version(number)).unwrap());
        self.seen.reverts += 1;
    }

    /// Notes what policies dropped, and takes one side of each file's markers.
    fn settle(&mut self, copy: &Member, update: Update) {
        for settled in &update.settled {
            self.dropped.extend(settled.lost.iter().flat_map(|text| tokens(text)));
            self.seen.settled += 1;
            // What won may be what the other side had deleted.
            let text = copy.read(&settled.path);
            let name = settled.node.as_ref().unwrap().split(['/', '[']).nth(2).unwrap_or("");
            let lines =
                text.lines().filter(|line| name == "group" || line.contains(&format!("<{name}")));
            self.restored.extend(lines.flat_map(tokens));
        }
        for path in update.conflicts.iter().map(|it| &it.path).collect::<BTreeSet<_>>() {
            assert!(matches!(copy.commit("author", "Too early"), Err(Error::InConflict { .. })));
            let (taken, mut section, mut text) =
                (*['<', '='].choose(&mut self.random).unwrap(), '>', String::new());
            for line in copy.read(path).split_inclusive('\n') {
                match ['<', '|', '=', '>']
                    .into_iter()
                    .find(|it| line.starts_with(&it.to_string().repeat(7)))
                {
                    Some(marker) => section = marker,
                    None if section == '>' => text.push_str(line),
                    None if section == taken => {
                        text.push_str(line);
                        self.restored.extend(tokens(line));
                    }
                    None if section != '|' => self.dropped.extend(tokens(line)),
                    None => {}
                }
            }
            copy.write(path, text);
            self.seen.conflicts += 1;
        }
    }
}
