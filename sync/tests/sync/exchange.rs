//! Work keeps its identity on every route.

use pleach_sync::{Commit, Version};

use crate::support::*;

const FILE: &str = "a.xml";

fn team() -> Team {
    Team::new(&[(FILE, "<a>\n  <b x=\"0\" y=\"0\" z=\"0\"/>\n</a>\n")])
}

#[test]
fn a_conflict_settled_once_stays_settled() {
    let team = team();
    let [one, two, with_ones, with_twos] = team.members();
    with_ones.syncs(one.edit(FILE, "x=\"0\"", "x=\"1\""));
    with_twos.syncs(two.edit(FILE, "x=\"0\"", "x=\"2\""));
    let untouched = two.files();

    let exchange = one.sync(two.root()).unwrap();
    assert_eq!((exchange.received.conflicts.len(), exchange.sent), (1, None));
    assert_eq!(two.files(), untouched);
    assert!(one.read(FILE).contains("||||||| base"));
    refuses(one.sync(two.root()), "a.xml: still in conflict");
    refuses(two.sync(one.root()), "the peer at");

    let settled = "<a>\n  <b x=\"3\" y=\"0\" z=\"0\"/>\n</a>\n";
    one.write(FILE, settled).syncs(&two).commits();
    assert_eq!(with_ones.syncs(&two).read(FILE), settled);
    assert_eq!(with_twos.updates().read(FILE), settled);
}

#[test]
fn work_that_was_taken_back_does_not_return_by_another_route() {
    let team = team();
    let [one, two] = team.members();
    two.syncs(one.edit(FILE, "</a>", "  <c/>\n</a>"));
    one.commits();
    one.revert(Version(2)).unwrap();
    one.commits();
    assert!(!two.updates().read(FILE).contains("<c/>"));
}

#[test]
fn shared_work_that_nobody_recorded_together_is_the_base() {
    let team = team();
    let [one, two, three, four] = team.members();
    three.syncs(one.edit(FILE, "x=\"0\"", "x=\"1\""));
    four.syncs(two.edit(FILE, "y=\"0\"", "y=\"1\""));
    one.syncs(&two).edit(FILE, "x=\"1\"", "x=\"0\"");
    three.syncs(&four).edit(FILE, "y=\"1\"", "y=\"2\"");
    assert!(one.syncs(&three).read(FILE).contains("x=\"0\" y=\"2\""));
}

#[test]
fn two_different_settlements_conflict_again() {
    let team = team();
    let [one, two, three, four] = team.members();
    three.syncs(one.edit(FILE, "x=\"0\"", "x=\"1\""));
    four.syncs(two.edit(FILE, "x=\"0\"", "x=\"2\""));
    one.under(pleach_core::Policy::Ours, None).syncs(&two);
    four.under(pleach_core::Policy::Ours, None).syncs(&three);
    assert_eq!(one.sync(four.root()).unwrap().received.conflicts.len(), 1);
}

#[test]
fn a_peer_brings_later_versions_with_no_store_in_reach() {
    for is_caller_behind in [true, false] {
        let team = team();
        let [behind, other] = team.members();
        other.syncs(behind.edit(FILE, "x=\"0\"", "x=\"1\"")).commits();
        other.edit(FILE, "x=\"1\"", "x=\"2\"").commits();
        let ahead = team.member("ahead");
        ahead.edit(FILE, "y=\"0\"", "y=\"1\"");
        behind.edit(FILE, "z=\"0\"", "z=\"1\"");
        team.offline(|| if is_caller_behind { behind.syncs(&ahead) } else { ahead.syncs(&behind) });
        assert_eq!(behind.commits(), Version(4));
        assert!(team.latest(FILE).contains("x=\"2\" y=\"1\" z=\"1\""));
    }
}

#[test]
fn peers_too_far_apart_meet_after_an_update() {
    let team = team();
    let [behind, other] = team.members();
    other.syncs(behind.edit(FILE, "x=\"0\"", "x=\"1\"")).commits();
    other.edit(FILE, "x=\"1\"", "x=\"2\"").commits();
    let store = team.repository();
    for base in 3..1005 {
        store.commit(&Commit::new(Version(base), "clock", "Tick").unwrap()).unwrap();
    }
    refuses(behind.sync(other.updates().root()), "too far apart: at versions 1 and 1005");
    assert!(behind.updates().syncs(&other).read(FILE).contains("x=\"2\""));
}

#[test]
fn a_duplicated_working_copy_is_just_another_one() {
    let team = team();
    let [one, other] = team.members();
    other.syncs(one.edit(FILE, "x=\"0\"", "x=\"1\""));
    duplicate(one.root(), &team.path("twin"));
    let twin = Member::open(&team.path("twin"));
    one.edit(FILE, "y=\"0\"", "y=\"1\"").syncs(&other);
    twin.edit(FILE, "z=\"0\"", "z=\"1\"").commits();
    other.syncs(&twin).syncs(&one).commits();
    assert!(team.latest(FILE).contains("x=\"1\" y=\"1\" z=\"1\""));
    assert_eq!(twin.updates().files(), one.updates().files());
}

#[test]
fn peers_can_call_each_other_at_once() {
    let team = team();
    let [one, two] = team.members();
    one.edit(FILE, "x=\"0\"", "x=\"1\"");
    two.edit(FILE, "y=\"0\"", "y=\"1\"");
    std::thread::scope(|scope| {
        scope.spawn(|| one.sync(two.root()).unwrap());
        two.sync(one.root()).unwrap();
    });
    assert!(one.read(FILE).contains("x=\"1\" y=\"1\""));
    assert_eq!(one.files(), two.files());
}

#[test]
fn an_unrelated_peer_is_refused_and_so_is_an_ill_formed_document() {
    let (team, strangers) = (team(), team());
    let ([one, two], [stranger]) = (team.members(), strangers.members());
    refuses(one.sync(stranger.root()), "unrelated");
    refuses(one.sync(&team.store), "not a working copy");
    refuses(one.sync(one.root()), "itself");
    refuses(one.sync(two.write(FILE, "<a>").root()), "a.xml:1:");
    assert_eq!(one.status().unwrap().files, []);
}
