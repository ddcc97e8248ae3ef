//! Replicas that edit, exchange in random order, and undo.

use pleach_core::ops::{Clock, History, HistoryError, LogError, OpLog, Site, Transaction};
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use super::support::*;

const TREE: &str =
    "<r id='r'><a id='a'>one<b id='b'>two</b></a><c id='c' v='1'>three</c><d id='d'></d></r>";

/// More seeds than a test run has time for are one variable away.
fn seeds(count: u64) -> std::ops::Range<u64> {
    0..std::env::var("PLEACH_SEEDS").map_or(count, |count| count.parse().unwrap())
}

/// Lets three to five replicas work, and gives the text on which all end, and all that was sent.
fn play(
    start: &History<'_>,
    seed: u64,
    undoes: bool,
    mut edit: impl FnMut(&mut SmallRng, &str, &str) -> OpLog,
    check: impl Fn(&str),
) -> String {
    let random = &mut SmallRng::seed_from_u64(seed);
    let mut replicas = vec![start.clone(); random.random_range(3..=5)];
    let mut sent: Vec<Transaction> = Vec::new();
    let mut states: Vec<(Clock, String)> = Vec::new();
    let deliver = |replica: &mut History<'_>, batch: &[Transaction]| {
        let before = replica.text().to_owned();
        let received = replica.receive(batch.to_vec()).unwrap();
        assert_eq!(received.log.apply(&before).unwrap(), replica.text(), "seed {seed}");
        check(replica.text());
    };
    for turn in 0..30 {
        let index = random.random_range(..replicas.len());
        let (replica, site) = (&mut replicas[index], Site(index as u64));
        let known: Vec<_> = replica.since(&Clock::default()).map(Transaction::id).collect();
        match random.random_range(0..10) {
            0..5 => {
                let log = edit(random, replica.text(), &format!("t{turn}"));
                sent.push(replica.commit(site, &log).unwrap());
            }
            5 if undoes && !known.is_empty() => match replica.undo(site, *pick(random, &known)) {
                Err(HistoryError::Log(LogError::IllFormed { .. })) => {}
                undone => sent.push(undone.unwrap()),
            },
            _ => {
                sent.shuffle(random);
                deliver(replica, &sent[random.random_range(0..=sent.len() / 2)..]);
            }
        }
        check(replica.text());
        states.push((replica.clock().clone(), replica.text().to_owned()));
    }
    let stored = serde_json::to_string(&sent).unwrap();
    sent = serde_json::from_str(&stored).unwrap();
    for replica in &mut replicas {
        sent.shuffle(random);
        sent.chunks(8).for_each(|batch| deliver(replica, batch));
        assert_eq!(replica.held().len(), 0);
    }
    for replica in &replicas {
        assert_eq!(replica.text(), replicas[0].text(), "seed {seed}");
        let [(from, old), (to, new)] = [(); 2].map(|()| pick(random, &states));
        assert_eq!(replica.log_between(from, to).unwrap().apply(old).unwrap(), *new, "seed {seed}");
    }
    replicas[0].text().to_owned()
}

fn is_well_formed(text: &str) {
    roxmltree::Document::parse(text).unwrap_or_else(|error| panic!("{error} in {text}"));
}

#[test]
fn replicas_of_a_list_end_equal() {
    let start = History::new("abcdéfgh").unwrap();
    for seed in seeds(80) {
        play(&start, seed, true, |random, text, _| random_log(random, text, seed % 2 == 0), |_| ());
    }
}

#[test]
fn replicas_of_a_tree_end_equal_and_are_never_ill_formed() {
    let start = History::new(tree(TREE)).unwrap();
    for seed in seeds(25) {
        let edit = |random: &mut _, text: &str, name: &str| {
            random_tree_log(random, text, name, Edits::All)
        };
        play(&start, seed, true, edit, is_well_formed);
    }
}

#[test]
fn concurrent_moves_neither_lose_nor_double_an_element() {
    let start = History::new(tree(TREE)).unwrap();
    let ids = |text: &str| {
        let document = xml(text);
        document.nodes().filter_map(|it| Some(it.field("id")?.to_owned())).collect::<Vec<_>>()
    };
    for seed in seeds(25) {
        let mut made = ids(TREE);
        let edit = |random: &mut _, text: &str, name: &str| {
            let log = random_tree_log(random, text, name, Edits::Keeping);
            made.extend(
                ids(&log.apply(text).unwrap())
                    .into_iter()
                    .filter(|id| id.starts_with(&format!("{name}n"))),
            );
            log
        };
        let mut found = ids(&play(&start, seed, false, edit, is_well_formed));
        found.sort();
        made.sort();
        assert_eq!(found, made, "seed {seed}");
    }
}

#[test]
fn an_early_transaction_is_held_and_a_repeated_one_ignored() {
    let (mut here, mut there) = (History::new("").unwrap(), History::new("").unwrap());
    let first = commit(&mut here, 1, &[insert(0, "a")]);
    let second = commit(&mut here, 1, &[insert(1, "b")]);
    assert!(there.receive([second.clone()]).unwrap().integrated.is_empty());
    assert_eq!((there.text(), there.held().len()), ("", 1));
    assert_eq!(there.receive([first.clone()]).unwrap().integrated, [first.id(), second.id()]);
    assert!(there.receive([second, first]).unwrap().log.is_empty());
    assert_eq!((there.text(), there.clock()), ("ab", here.clock()));
}

#[test]
fn a_foreign_forked_or_damaged_transaction_is_refused_and_changes_nothing() {
    let start = History::new("aé").unwrap();
    let (mut here, mut copy, mut other) = (start.clone(), start.clone(), start.clone());
    let own = commit(&mut here, 1, &[insert(0, "x")]);
    let twin = commit(&mut copy, 1, &[insert(0, "y")]);
    let foreign = commit(&mut History::new("b").unwrap(), 2, &[erase(0)]);
    let sound = commit(&mut other, 2, &[erase(0)]);
    let stored = serde_json::to_string(&commit(&mut other, 2, &[insert(2, "z")])).unwrap();

    assert_eq!(here.receive([twin]).unwrap_err(), HistoryError::Forked(own.id()));
    assert_eq!(here.receive([foreign.clone()]).unwrap_err(), HistoryError::Unrelated(foreign.id()));
    for (right, wrong) in
        [("\"at\":3", "\"at\":2"), ("\"at\":3", "\"at\":9"), ("\"change\":0", "\"change\":1")]
    {
        let damaged: Transaction = serde_json::from_str(&stored.replace(right, wrong)).unwrap();
        let error = here.receive([sound.clone(), damaged.clone()]).unwrap_err();
        assert_eq!(error, HistoryError::Damaged(damaged.id()));
        assert_eq!((here.text(), here.clock(), here.held().len()), ("xaé", &own.clock(), 0));
    }
    assert_eq!(here.text_at(&sound.clock()), Err(HistoryError::UnknownState));
    here.receive([sound, serde_json::from_str(&stored).unwrap()]).unwrap();
    assert_eq!(here.text(), "xéz");
}

#[test]
fn undo_keeps_later_work_and_can_be_undone() {
    let mut history = History::new("one two").unwrap();
    let deletion = commit(&mut history, 1, &[delete(0..4)]).id();
    commit(&mut history, 1, &[insert(3, " three")]);
    let undone = history.undo(Site(2), deletion).unwrap().id();
    assert_eq!(history.text(), "one two three");
    history.undo(Site(1), undone).unwrap();
    assert_eq!(history.text(), "two three");
}
