//! The scenarios of Dumitriu's thesis, Asynchronous Collaborative Text Editing, by section, and one of
//! Ignat and Norrie's Flexible Merging of Hierarchical Documents.

use pleach_core::Policy;
use pleach_sync::{At, Version, WorkingCopy};

use crate::support::*;

const FILE: &str = "song.txt";

fn team() -> Team {
    Team::new(&[(FILE, "We dance and the music dies. The night is long.\n")])
}

#[test]
fn section_3_5_2_copy_modify_merge() {
    let team = team();
    let [john, mary] = team.members();
    john.edit(FILE, "dies", "slowly dies").commits();
    refuses(mary.edit(FILE, "the music", "music").commit("mary", "Shorten"), "pleach repo update");
    assert_eq!(mary.updates().commits(), Version(3));
    assert_eq!(john.updates().read(FILE), "We dance and music slowly dies. The night is long.\n");
    assert_eq!(john.files(), mary.files());
}

#[test]
fn section_5_3_1_a_commit_raises_the_version_and_empties_the_local_log() {
    let team = team();
    let [john] = team.members();
    assert_eq!(john.edit(FILE, "long", "young").commits(), Version(2));
    let status = john.status().unwrap();
    assert_eq!((status.version, status.files), (Version(2), vec![]));
    assert_eq!(john.commit("john", "Again").unwrap(), None);
}

#[test]
fn section_5_3_2_an_update_crosses_many_versions_and_keeps_local_work() {
    let team = team();
    let [john, mary] = team.members();
    mary.edit(FILE, "night", "summer night");
    john.edit(FILE, "We", "Listen.\n\nWe").commits();
    john.edit(FILE, "dies.", "dies. Nobody minds.").commits();
    john.edit(FILE, "long", "short").commits();
    let expected =
        "Listen.\n\nWe dance and the music dies. Nobody minds. The summer night is short.\n";
    assert_eq!(mary.updates().read(FILE), expected);
    assert_eq!(mary.commits(), Version(5));
}

#[test]
fn section_5_3_2_the_unit_says_what_conflicts() {
    for (unit, theirs, conflicts) in [
        ("word", ("music", "band"), 0),
        ("sentence", ("music", "band"), 1),
        ("sentence", ("long", "short"), 0),
        ("paragraph", ("long", "short"), 1),
    ] {
        let team = team();
        let [john, mary] = team.members();
        john.edit(FILE, theirs.0, theirs.1).commits();
        let update =
            mary.edit(FILE, "dance", "sing").under(Policy::Mark, Some(unit)).update().unwrap();
        assert_eq!(update.conflicts.len(), conflicts, "{unit} {theirs:?}");
    }
}

#[test]
fn section_5_3_3_checkout_of_an_earlier_version() {
    let team = team();
    let [john] = team.members();
    let first = john.files();
    john.edit(FILE, "long", "short").commits();
    let old =
        WorkingCopy::checkout(&team.store, team.path("old"), At::Version(Version(1)), &options());
    let old = Member(old.unwrap().0);
    assert_eq!(old.files(), first);
    refuses(old.edit(FILE, "We", "They").commit("mary", "Late"), "out of date");
}

#[test]
fn section_5_4_2_work_that_a_peer_committed_is_not_committed_again() {
    let team = team();
    let [john, mary] = team.members();
    john.edit(FILE, "dies", "slowly dies");
    mary.edit(FILE, "dance", "all dance");
    team.offline(|| john.syncs(&mary));
    john.commits();
    refuses(mary.commit("mary", "Mine"), "out of date");
    assert_eq!(mary.update().unwrap().files, []);
    assert_eq!(mary.commit("mary", "Mine").unwrap(), None);
    assert_eq!(team.latest(FILE), "We all dance and the music slowly dies. The night is long.\n");
}

#[test]
fn section_5_4_2_work_travels_through_a_third_user() {
    let team = team();
    let [one, two, three] = team.members();
    one.syncs(two.edit(FILE, "dies", "slowly dies"));
    // Only its identity tells that the word is the one that the second user still has.
    three.syncs(&one).edit(FILE, "slowly", "softly").commits();
    two.edit(FILE, "long", "short").updates().commits();
    assert_eq!(
        one.updates().read(FILE),
        "We dance and the music softly dies. The night is short.\n"
    );
}

#[test]
fn section_5_4_3_master_and_slave() {
    for (policy, kept, lost) in [(Policy::Ours, "fades", "ends"), (Policy::Theirs, "ends", "fades")]
    {
        let team = team();
        let [john, mary] = team.members();
        john.edit(FILE, "dies", "fades");
        mary.edit(FILE, "dies", "ends").edit(FILE, "long", "short");
        let exchange = john.under(policy, None).sync(mary.root()).unwrap();
        assert_eq!(exchange.received.settled[0].lost, [lost]);
        assert!(john.read(".pleach/settled.jsonl").contains(lost));
        assert_eq!(
            mary.read(FILE),
            format!("We dance and the music {kept}. The night is short.\n")
        );
        assert_eq!(john.files(), mary.files());
    }
}

#[test]
fn section_5_4_3_automatic_resolution_in_an_update_keeps_the_local_word() {
    let team = team();
    let [john, mary] = team.members();
    john.edit(FILE, "dies", "dines").commits();
    mary.edit(FILE, "dies", "defies").under(Policy::Ours, None).updates().commits();
    assert_eq!(john.updates().read(FILE), "We dance and the music defies. The night is long.\n");
}

#[test]
fn ignat_and_norrie_figure_1() {
    let team = Team::new(&[(FILE, "We present the merge.")]);
    let [one, two] = team.members();
    one.edit(FILE, "merge", "merge procedure").commits();
    two.edit(FILE, "We", "We next").updates().commits();
    assert_eq!(one.updates().read(FILE), "We next present the merge procedure.");
}

#[test]
fn ignat_and_norrie_figure_4() {
    let team = Team::new(&[(FILE, "Our algorithm applie a linear merging procedure.\n")]);
    let [one, two] = team.members();
    one.edit(FILE, "applie", "applied recursively").commits();
    two.edit(FILE, "applie", "applies").edit(
        FILE,
        ".",
        ". The approach offers an increased efficiency.",
    );
    refuses(two.commit("two", "Extend"), "out of date");
    two.under(Policy::Ours, None).updates().commits();
    let expected = "Our algorithm applies recursively a linear merging procedure. \
        The approach offers an increased efficiency.\n";
    assert_eq!(one.updates().read(FILE), expected);
}
