//! `pleach git replay`, on a history with one merge for each outcome.

use serde_json::{Value, json};

use crate::repository::{CONFLICTING, Repository, SAME_LINE};
use crate::support::{PLEACH, Run};

fn history() -> Repository {
    let [base, ours, theirs, merged] = SAME_LINE;
    let apart = |first, last| format!("<r>\n<a>{first}</a>\n<b/>\n<c/>\n<d>{last}</d>\n</r>\n");
    let added = |entries| format!("<r>\n{entries}</r>\n");
    let (x, y) = ("<e id='x'/>\n", "<e id='y'/>\n");
    let merges: [(&str, [&str; 4]); 9] = [
        ("exact.xml", SAME_LINE),
        ("in/layout.xml", [base, ours, theirs, "<r><e b='2' a='2'></e></r>"]),
        ("order.xml", [&added(""), &added(x), &added(y), &added(&format!("{y}{x}"))]),
        ("differs.xml", [base, ours, theirs, &merged.replace('2', "7")]),
        ("conflict.xml", [CONFLICTING[0], CONFLICTING[1], CONFLICTING[2], CONFLICTING[2]]),
        ("refused.xml", [base, ours, "<r>\n", merged]),
        ("clean.xml", [&apart(1, 1), &apart(2, 1), &apart(1, 2), &apart(2, 2)]),
        ("edited.xml", [&apart(1, 1), &apart(2, 1), &apart(1, 2), &apart(3, 3)]),
        ("code.ts", ["let a = 1\n", "let a = 2\n", "let a = 3\n", "let a = 4\n"]),
    ];
    let repository = Repository::new();
    for (file, versions) in merges {
        repository.diverge(file, &versions);
        repository.try_git("merge --no-commit topic");
        repository.commit(file, versions[3]);
    }
    repository
}

#[test]
fn every_outcome_is_counted_listed_and_written_out() {
    let repository = history();
    let state =
        || repository.git("status --porcelain --ignored") + &repository.git("count-objects");
    let before = state();

    let mut from_inside = repository.command(PLEACH);
    from_inside
        .args(["git", "replay", "--format", "json", "--cases"])
        .arg(repository.home().join("cases"));
    let run = Run::of(from_inside.current_dir(repository.path("in"))).exits(0);
    let found: Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!((&found["version"], &found["merges"]), (&json!(1), &json!(9)));
    let conflicting = json!({"total": 6, "exact": 1, "layout": 1, "order": 1, "as_git": 0, "differs": 1, "conflict": 1, "refused": 1});
    assert_eq!(found["line_conflict"], conflicting);
    let clean = &found["line_clean"];
    assert_eq!([&clean["total"], &clean["exact"], &clean["as_git"]], [2, 1, 1]);

    let case =
        found["cases"].as_array().unwrap().iter().find(|it| it["outcome"] == "differs").unwrap();
    let folder = case["folder"].as_str().unwrap();
    let files = ["base", "ours", "theirs", "pleach"]
        .map(|it| repository.read(format!("{folder}/{it}.xml")));
    assert_eq!(files, SAME_LINE);

    let text = repository.pleach(&["git", "replay"]).exits(0).stdout;
    assert!(text.contains("  differs.xml\n"), "{text}");
    assert!(
        text.contains("Pleach resolves 4 of 6 line conflicts, 3 of them as committed."),
        "{text}"
    );
    let one_merge = format!("{}^!", case["commit"].as_str().unwrap());
    let shown = repository.pleach(&["git", "replay", "--show", &one_merge]).exits(0).stdout;
    assert!(shown.contains("-  <e a=\"7\" b=\"7\"/>\n    +  <e a=\"2\" b=\"2\"/>\n"), "{shown}");
    let narrowed = repository.pleach(&["git", "replay", "--", "in"]).exits(0).stdout;
    assert!(narrowed.contains("resolves 1 of 1 "), "{narrowed}");
    assert_eq!(state(), before);

    repository.pleach(&["git", "replay", "--cases", "in"]).exits(2).says("not empty");
    repository.pleach(&["git", "replay", "nowhere"]).exits(2).says("nowhere");
}

#[test]
fn a_merge_with_two_bases_is_skipped() {
    let repository = Repository::with_pleach();
    repository.diverge("doc.xml", &SAME_LINE);
    for command in ["tag first", "merge topic", "checkout -q topic", "merge first", "merge main"] {
        repository.git(command);
    }
    let text = repository.pleach(&["git", "replay", "--all"]).exits(0).stdout;
    assert!(text.contains("Merges replayed: 2 (and 1 skipped"), "{text}");
}
