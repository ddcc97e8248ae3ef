//! What goes into a store comes back, and what is wrong with one is told.

use std::fs;
use std::time::{Duration, UNIX_EPOCH};

use pleach_core::ops::{OpLog, Operation};
use pleach_sync::{At, Commit, Error, Repository, Version, WorkingCopy};
use rand::prelude::*;
use rusqlite::Connection;

use crate::support::*;

fn on(base: u32) -> Commit {
    Commit::new(Version(base), "author", "Change").unwrap()
}

fn sql(file: std::path::PathBuf, statement: &str) {
    Connection::open(file).unwrap().execute_batch(statement).unwrap();
}

#[test]
fn every_version_comes_back_byte_for_byte_however_it_was_saved() {
    let (team, mut random) = (Team::new(&[]), SmallRng::seed_from_u64(1));
    let store = team.repository();
    let (mut lines, mut saved) = (vec!["<p>é</p>".to_owned(); 4], Vec::new());
    for base in 0..210 {
        let index = random.random_range(0..lines.len());
        match random.random_range(0..4) {
            0 => lines.swap(0, index),
            1 => lines.insert(index, format!("<q n='{base}'/>")),
            _ => lines[index] = format!("<p>ü {base}</p>"),
        }
        let end = if base % 7 == 0 { "\r\n" } else { "\n" };
        let text = format!("<a n='{base}'>{end}{}</a>", lines.join(end));
        let wide = || "\u{feff}".encode_utf16().chain(text.encode_utf16());
        let bytes: Vec<u8> = match base / 5 % 5 {
            0 => text.clone().into(),
            1 => format!("\u{feff}{text}").into(),
            2 => wide().flat_map(u16::to_le_bytes).collect(),
            3 => wide().flat_map(u16::to_be_bytes).collect(),
            _ => format!("<?xml version='1.0' encoding='ISO-8859-1'?>{text}")
                .chars()
                .map(|it| it as u8)
                .collect(),
        };
        store.commit(&on(base).put("a.xml", bytes.clone()).unwrap()).unwrap();
        saved.push(bytes);
    }
    for (bytes, number) in saved.iter().zip(1..) {
        assert_eq!(store.read("a.xml", Version(number)).unwrap(), *bytes, "version {number}");
    }
    let old =
        WorkingCopy::checkout(&team.store, team.path("old"), At::Version(Version(170)), &options());
    assert_eq!(Member(old.unwrap().0).updates().files()["a.xml"], saved[209]);
    assert_eq!(
        store.history(None).map(|it| it.unwrap().version.0).collect::<Vec<_>>(),
        Vec::from_iter((1..=210).rev())
    );

    let database = Connection::open(team.store.join("pleach-store.db")).unwrap();
    assert_eq!(database.query_row("SELECT count(*) FROM snapshots", [], |row| row.get(0)), Ok(4));
}

#[test]
fn a_recorded_log_is_stored_as_it_is_and_guides_the_merge() {
    // A diff cannot tell which of the twins was deleted.
    let text = "<list>\n<item>same</item>\n<item>same</item>\n</list>\n";
    for (at, conflicts) in [(7, 1), (25, 0)] {
        let team = Team::new(&[("a.xml", text)]);
        let (store, [copy]) = (team.repository(), team.members());
        let log =
            OpLog::new(text, &[Operation::Delete { at, text: "<item>same</item>\n" }]).unwrap();
        store.commit(&on(1).apply("a.xml", log.clone()).unwrap()).unwrap();
        assert_eq!(store.log("a.xml", Version(1), Version(2)).unwrap(), log);
        assert_eq!(store.log("a.xml", Version(2), Version(1)).unwrap(), log.invert());
        let update = copy.edit("a.xml", "same", "same but first").update().unwrap();
        assert_eq!(update.conflicts.len(), conflicts, "{}", copy.read("a.xml"));
        refuses(
            store.commit(&on(2).apply("a.xml", log).unwrap()),
            "a.xml: the log was made for another",
        );
    }
}

#[test]
fn a_recorded_log_applies_to_the_decoded_text() {
    let team = Team::new(&[]);
    let (store, text) =
        (team.repository(), "<?xml version='1.0' encoding='windows-1252'?><a>€</a>");
    let stored = |text: &str| {
        text.chars().map(|it| if it == '€' { 0x80 } else { it as u8 }).collect::<Vec<_>>()
    };
    store.commit(&on(0).put("a.xml", stored(text)).unwrap()).unwrap();
    let (edited, broken) = (text.replace('€', "€ é"), text.replace("</a>", ""));
    refuses(
        store.commit(&on(1).apply("a.xml", OpLog::between(text, &broken).unwrap()).unwrap()),
        "a.xml:1:",
    );
    store.commit(&on(1).apply("a.xml", OpLog::between(text, &edited).unwrap()).unwrap()).unwrap();
    assert_eq!(store.read("a.xml", Version(2)).unwrap(), stored(&edited));
    assert_eq!(store.log("a.xml", Version(1), Version(2)).unwrap().apply(text).unwrap(), edited);
}

#[test]
fn versions_are_found_by_time() {
    let (team, time) = (Team::new(&[]), |seconds| UNIX_EPOCH + Duration::from_secs(seconds));
    let store = team.repository();
    for (base, seconds) in [(0, 100), (1, 200), (2, 150), (3, 300)] {
        store.commit(&on(base).put("a", [base as u8]).unwrap().at(time(seconds))).unwrap();
    }
    let found =
        [100, 199, 200, 999].map(|seconds| store.version(At::Time(time(seconds))).unwrap().0);
    assert_eq!(found, [1, 1, 3, 4]);
    refuses(store.version(At::Time(time(99))), "nothing had been committed");
}

#[test]
fn of_two_commits_on_one_version_one_wins_and_a_repeated_one_is_stored_once() {
    let team = Team::new(&[]);
    for base in 0..10 {
        let commits = ["a", "b"].map(|path| on(base).put(path, [base as u8]).unwrap());
        let results = std::thread::scope(|scope| {
            commits
                .each_ref()
                .map(|it| scope.spawn(|| team.repository().commit(it)))
                .map(|it| it.join().unwrap())
        });
        let late = Err(Error::OutOfDate { base: Version(base), latest: Version(base + 1) });
        assert!(results.contains(&Ok(Version(base + 1))) && results.contains(&late), "{results:?}");
        assert_eq!(commits.map(|it| team.repository().commit(&it)), results);
    }
}

#[test]
fn sixteen_clients_at_once_lose_nothing() {
    let team = Team::new(&[("a.xml", "<list>\n</list>\n")]);
    let served = Served::new(&team.store);
    let store = |client: usize| {
        if client.is_multiple_of(2) { served.url.clone().into() } else { team.store.clone() }
    };
    let copies: Vec<_> =
        (0..16).map(|client| team.member_at(&client.to_string(), store(client))).collect();
    let start = std::sync::Barrier::new(16);
    std::thread::scope(|scope| {
        for (client, copy) in copies.iter().enumerate() {
            let start = &start;
            scope.spawn(move || {
                copy.edit("a.xml", "</list>", &format!("<item id=\"c{client}\"/>\n</list>"));
                start.wait();
                while let Err(error) = copy.commit("client", "Add") {
                    assert!(matches!(error, Error::OutOfDate { .. }), "{error}");
                    copy.updates();
                }
            });
        }
    });
    assert_eq!(team.repository().version(At::Latest), Ok(Version(17)));
    let text = team.latest("a.xml");
    assert!((0..16).all(|client| text.matches(&format!("\"c{client}\"")).count() == 1), "{text}");
}

#[test]
fn a_path_that_leaves_the_working_copy_is_refused() {
    for path in [
        "../a",
        "/a",
        "a/../../b",
        "",
        "a//b",
        "a\\..\\b",
        ".pleach/copy.db",
        "a/.GIT/config",
        "a\n",
    ] {
        refuses(on(0).put(path, "text"), "this path is refused");
    }
    let team = Team::new(&[("a", "text")]);
    refuses(team.repository().commit(&on(1).put("a/b", "text").unwrap()), "a is a file");

    // A store whose list of files is in order, but for the path.
    let (path, digest) = ("../escaped", xxhash_rust::xxh3::xxh3_128(b"text").to_be_bytes());
    let tree = xxhash_rust::xxh3::xxh3_128(&[path.as_bytes(), &[0], &digest].concat());
    let forgery = format!(
        "UPDATE files SET path = '{path}'; UPDATE versions SET tree = x'{tree:032x}' WHERE number = 1"
    );
    sql(team.store.join("pleach-store.db"), &forgery);
    refuses(
        WorkingCopy::checkout(&team.store, team.path("copy"), At::Latest, &options()),
        "../escaped: this path is refused",
    );
    assert!(!team.path("escaped").exists() && !team.path("copy").exists());
}

#[test]
fn a_damaged_store_is_refused() {
    for (damage, words) in [
        ("UPDATE snapshots SET content = CAST(x'00' || '<b/>' AS BLOB)", "damaged"),
        ("UPDATE revisions SET delta = x'0102' WHERE version = 2", "damaged"),
        ("DELETE FROM revisions WHERE version = 2", "damaged"),
        ("DELETE FROM files", "damaged"),
        ("DROP TABLE versions", "damaged"),
        ("PRAGMA application_id = 1", "not one of Pleach's"),
        ("PRAGMA user_version = 2", "store: its format, 2, is newer"),
    ] {
        let team = Team::new(&[("a.xml", "<a/>")]);
        team.member("first").write("a.xml", "<a b=\"1\"/>").commits();
        sql(team.store.join("pleach-store.db"), damage);
        refuses(
            WorkingCopy::checkout(&team.store, team.path("copy"), At::Latest, &options()),
            words,
        );
    }
    let team = Team::new(&[("a.xml", "<a/>")]);
    let (file, [copy]) = (team.store.join("pleach-store.db"), team.members());
    refuses(Repository::init(&team.store, &options()), "already");
    for bytes in [&fs::read(&file).unwrap()[..6000], &[7; 4096]] {
        fs::write(&file, bytes).unwrap();
        refuses(copy.update(), "store: the data is damaged");
    }
    sql(copy.root().join(".pleach/copy.db"), "PRAGMA user_version = 2");
    refuses(copy.status(), "copy0: its format, 2, is newer");
}

#[test]
fn a_store_that_was_restored_or_replaced_is_noticed() {
    let team = Team::new(&[("a", "1")]);
    let [ahead, other] = team.members();
    duplicate(&team.store, &team.path("backup"));
    ahead.write("a", "2").commits();
    duplicate(&team.path("backup"), &team.store);
    refuses(ahead.update(), "the histories differ");
    other.write("a", "3").commits();
    refuses(ahead.sync(other.root()), "the histories differ");
    other.write("a", "4").commits();
    refuses(ahead.update(), "the histories differ");
    duplicate(&Team::new(&[]).store, &team.store);
    refuses(ahead.write("a", "5").commit("ahead", "Lost"), "unrelated");
}
