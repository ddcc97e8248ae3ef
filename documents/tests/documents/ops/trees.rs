//! What a history makes of concurrent changes to a tree.

use pleach_core::ops::{History, OpLog, Site, TransactionId};

use super::support::*;

/// The log that turns `base` into what `marked` shows: `[-old-]` is deleted, `{+new+}` inserted.
fn marked(base: &str, marked: &str) -> OpLog {
    let (mut steps, mut at, mut rest) = (Vec::new(), 0, marked);
    while let Some(start) = rest.find(['[', '{']) {
        let end = rest.find([']', '}']).unwrap();
        let text = &rest[start + 2..end - 1];
        at += start;
        if rest[start..].starts_with('[') {
            steps.push(delete(at..at + text.len()));
        } else {
            steps.push(insert(at, text));
            at += text.len();
        }
        rest = &rest[end + 1..];
    }
    log(base, &steps)
}

/// Moves `what` to just before `before`.
fn moving(base: &str, what: &str, before: &str) -> OpLog {
    let start = base.find(what).unwrap();
    log(base, &[shift(start..start + what.len(), base.find(before).unwrap())])
}

/// Checks the outcome of concurrent `logs`, and the sites that lost a change.
#[track_caller]
fn check<const N: usize>(base: &str, logs: [OpLog; N], expected: &str, losers: &[u64]) {
    let mut history = History::new(tree(base)).unwrap();
    let commit = |(site, log)| history.clone().commit(Site(site), log).unwrap();
    let transactions: Vec<_> = (1..).zip(&logs).map(commit).collect();
    assert_eq!(in_every_order(&history, &transactions), expected);
    history.receive(transactions).unwrap();
    assert_eq!(history.dropped().iter().map(|id| id.site.0).collect::<Vec<_>>(), losers);
}

#[track_caller]
fn check_marked(base: &str, sides: [&str; 2], expected: &str, losers: &[u64]) {
    check(base, sides.map(|side| marked(base, side)), expected, losers);
}

const BASE: &str = "<r><a>1</a><b>2</b><c>3</c></r>";

#[test]
fn edits_follow_a_moved_node_and_new_siblings_stay() {
    let edits = marked(BASE, "<r>{+<x/>+}<a{+ k='v'+}>1{+0+}</a>{+<y/>+}");
    let logs = [moving(BASE, "<a>1</a>", "</c>"), edits];
    check(BASE, logs, "<r><x/><y/><b>2</b><c>3<a k='v'>10</a></c></r>", &[]);
}

#[test]
fn of_moves_that_form_a_cycle_the_highest_site_gives_way() {
    let logs = [("<a>1</a>", "</b>"), ("<b>2</b>", "</c>"), ("<c>3</c>", "</a>")];
    let logs = logs.map(|(what, before)| moving(BASE, what, before));
    check(BASE, logs, "<r><c>3<b>2<a>1</a></b></c></r>", &[3]);
}

#[test]
fn a_node_moved_to_two_places_is_at_one() {
    let logs = [moving(BASE, "<a>1</a>", "</b>"), moving(BASE, "<a>1</a>", "</c>")];
    check(BASE, logs, "<r><b>2<a>1</a></b><c>3</c></r>", &[]);
}

#[test]
fn a_child_and_its_parent_can_move_apart() {
    let base = "<r><a><k/></a><b></b><c></c></r>";
    let logs = [moving(base, "<a><k/></a>", "</b>"), moving(base, "<k/>", "</c>")];
    check(base, logs, "<r><b><a></a></b><c><k/></c></r>", &[]);
}

#[test]
fn what_is_added_inside_a_deleted_node_goes_with_it() {
    let sides = ["<r>[-<a>1</a>-]", "<r><a{+ k='v'+}>{+<x/>+}1{+0+}</a><b>2{+0+}"];
    check_marked(BASE, sides, "<r><b>20</b><c>3</c></r>", &[2]);
}

#[test]
fn a_node_moved_into_a_deleted_one_stays_where_it_was() {
    let deletion = marked(BASE, "<r>[-<a>1</a>-]");
    check(BASE, [deletion, moving(BASE, "<b>2</b>", "</a>")], "<r><b>2</b><c>3</c></r>", &[2]);
    // A deletion takes all that it saw, wherever that has gone since.
    let base = "<r><a><k/></a><b></b></r>";
    check(
        base,
        [marked(base, "<r>[-<a><k/></a>-]"), moving(base, "<k/>", "</b>")],
        "<r><b></b></r>",
        &[],
    );
}

#[test]
fn content_survives_an_unwrap_a_split_and_a_join() {
    let edit = "<r><a>{+x+}1</a><b>2{+y+}";
    check_marked(BASE, ["<r>[-<a>-]1[-</a>-]", edit], "<r>x1<b>2y</b><c>3</c></r>", &[]);
    check_marked(
        BASE,
        ["<r><a>1{+</a><a>+}", edit],
        "<r><a>x1</a><a></a><b>2y</b><c>3</c></r>",
        &[],
    );
    let join = "<r><a>1[-</a><b>-]2</[-b-]{+a+}>";
    check_marked(BASE, [join, edit], "<r><a>x12y</a><c>3</c></r>", &[]);
}

#[test]
fn one_value_name_or_field_wins_whole_and_the_rest_applies() {
    let base = "<a x='1' y='1'></a>";
    let values = ["<a x='[-1-]{+2+}'", "<a x='[-1-]{+3+}' y='[-1-]{+3+}'"];
    check_marked(base, values, "<a x='2' y='3'></a>", &[2]);
    let names =
        ["<[-a-]{+b+} x='1' y='1'></[-a-]{+b+}>", "<[-a-]{+c+} x='1{+0+}' y='1'></[-a-]{+c+}>"];
    check_marked(base, names, "<b x='10' y='1'></b>", &[2]);
    check_marked(base, ["<a{+ z='1'+}", "<a x='1'{+ z='2'+}"], "<a z='1' x='1' y='1'></a>", &[2]);
    check_marked(base, ["<a{+ v='1'+}", "<a{+ w='2'+}"], "<a v='1' w='2' x='1' y='1'></a>", &[]);
}

#[test]
fn what_only_the_format_can_see_drops_one_change_and_no_more() {
    let wraps = ["<p>{+<b>+}one two{+</b>+}", "<p>one {+<i>+}two three{+</i>+} four{+!+}"];
    check_marked("<p>one two three four</p>", wraps, "<p><b>one two</b> three four!</p>", &[2]);
    let base = "<r xmlns:n='u'></r>";
    let prefix = ["<r[- xmlns:n='u'-]", "<r xmlns:n='u'>{+<n:a/>+}"];
    check_marked(base, prefix, "<r></r>", &[2]);
}

#[test]
fn a_settled_clash_stays_settled_and_the_text_can_be_edited_on() {
    let base = "<a x='1'/>";
    let (mut here, mut there) =
        (History::new(tree(base)).unwrap(), History::new(tree(base)).unwrap());
    let winner = here.commit(Site(1), &marked(base, "<a x='[-1-]{+2+}")).unwrap();
    let loser = there.commit(Site(2), &marked(base, "<a x='[-1-]{+3+}")).unwrap();
    there.receive([winner]).unwrap();
    let later = there.commit(Site(2), &marked(there.text(), "<a x='2{+0+}")).unwrap();
    here.receive([later, loser.clone()]).unwrap();
    assert_eq!((here.text(), here.dropped()), ("<a x='20'/>", vec![loser.id()]));
}

#[test]
fn undo_takes_later_content_along_and_leaves_a_value_that_was_set_again() {
    let mut history = History::new(tree("<r x='1'></r>")).unwrap();
    let edits =
        ["<r x='[-1-]{+2+}'>{+<a></a>+}", "<r x='[-2-]{+3+}'><a{+ k='v'+}>{+text+}</a>{+<b/>+}"];
    for edit in edits {
        history.commit(Site(1), &marked(history.text(), edit)).unwrap();
    }
    let undone = history.undo(Site(1), TransactionId { site: Site(1), number: 1 }).unwrap();
    assert_eq!(history.text(), "<r x='3'><b/></r>");
    history.undo(Site(1), undone.id()).unwrap();
    assert_eq!(history.text(), "<r x='3'><a k='v'>text</a><b/></r>");
}
