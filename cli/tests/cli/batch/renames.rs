//! Renamed files.

use super::{ABSENT, article, edited, trees};

#[test]
fn a_rename_takes_the_edit_of_the_other_side() {
    let sandbox = trees();
    let (cats, dogs) = (article("cats"), article("dogs"));
    sandbox
        .put("cats.xml", &[&cats, ABSENT, &edited(&cats, 2)])
        .put("in/Cats.xml", &[ABSENT, &cats]);
    sandbox.put("dogs.xml", &[&dogs, &edited(&dogs, 2)]);
    sandbox.put("hounds.xml", &[ABSENT, ABSENT, &edited(&dogs, 7)]);
    let run = sandbox.batch(&["--verbose"]).exits(0);
    assert_eq!(run.stdout, "merged   dogs.xml -> hounds.xml\ntaken    cats.xml -> in/Cats.xml\n");
    let both = edited(&edited(&dogs, 2), 7);
    sandbox.assert_output(&[("in/Cats.xml", &edited(&cats, 2)), ("hounds.xml", &both)]);

    sandbox.batch(&["--no-renames"]).exits(1).says("2 conflicted");
}

#[test]
fn copies_of_one_content_are_told_apart_by_their_names() {
    let sandbox = trees();
    let text = article("same");
    for (folder, number) in [("a", 1), ("b", 2)] {
        sandbox.put(format!("old/{folder}/x.xml"), &[&text, ABSENT, &edited(&text, number)]);
        sandbox.put(format!("new/{folder}/x.xml"), &[ABSENT, &text]);
    }
    sandbox.batch(&[]).exits(0);
    sandbox
        .assert_output(&[("new/a/x.xml", &edited(&text, 1)), ("new/b/x.xml", &edited(&text, 2))]);
}

#[test]
fn shared_boilerplate_makes_no_rename() {
    let sandbox = trees();
    let record =
        |name: &str| article("licence").replace("<article>", &format!("<article by='{name}'>"));
    sandbox.put("1.xml", &[&*record("ash"); 3]);
    sandbox.put("2.xml", &[&record("birch"), ABSENT, &edited(&record("birch"), 2)]);
    sandbox.put("3.xml", &[ABSENT, &record("cedar")]);
    sandbox.batch(&[]).exits(1).says("out/2.xml: conflict: ours deleted it");
    assert_eq!(sandbox.read("out/3.xml"), record("cedar"));
}

#[test]
fn two_equally_good_successors_make_no_rename() {
    let sandbox = trees();
    let text = article("twins");
    sandbox.put("a.xml", &[&text, ABSENT, &edited(&text, 2)]);
    sandbox.put("b.xml", &[ABSENT, &text]).put("c.xml", &[ABSENT, &text]);
    sandbox.batch(&[]).exits(1);
    sandbox.assert_output(&[("a.xml", &edited(&text, 2)), ("b.xml", &text), ("c.xml", &text)]);
}

#[test]
fn renames_conflict_with_other_renames_deletions_and_additions() {
    let sandbox = trees();
    let [one, two, three, four] = ["one", "two", "three", "four"].map(article);
    sandbox.put("1.xml", &[&one]).put("1a.xml", &[ABSENT, &one]);
    sandbox.put("1b.xml", &[ABSENT, ABSENT, &edited(&one, 2)]);
    sandbox.put("2.xml", &[&two]).put("2a.xml", &[ABSENT, &two]);
    sandbox.put("3.xml", &[&three, ABSENT, &three]).put("3a.xml", &[ABSENT, &three, "<other/>"]);
    sandbox.put("4.xml", &[&four]).put("4a.xml", &[ABSENT, &four, "<article/>\n"]);
    sandbox
        .batch(&[])
        .exits(1)
        .says("1.xml was renamed to 1a.xml by ours and to 1b.xml by theirs; see also 1b.xml")
        .says("out/2a.xml: conflict: theirs deleted 2.xml, renamed to this")
        .says("out/3a.xml~theirs: conflict: ours and theirs have different files called 3a.xml")
        .says("3 conflicted");
    sandbox.assert_output(&[
        ("1a.xml", &edited(&one, 2)),
        ("1b.xml", &edited(&one, 2)),
        ("2a.xml", &two),
        ("3a.xml", &three),
        ("3a.xml~theirs", "<other/>"),
        ("4a.xml", "<article/>\n"),
    ]);
}
