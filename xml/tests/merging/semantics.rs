//! Small merges that pin the default rules.

use pleach_core::{Choice, ConflictKind, Side};

use crate::expect::{conflicts, merges, order};
use crate::merge;

#[test]
fn an_insertion_that_holds_the_other_stands_once() {
    merges(
        "<p>Turn it off.</p>",
        "<p>Turn it fully off.</p>",
        "<p>Turn it now fully off.</p>",
        "<p>Turn it now fully off.</p>",
    );
    merges(
        "<l><i>a</i><i>b</i></l>",
        "<l><i>a</i><i>b</i><i>c</i></l>",
        "<l><i>a</i><i>b</i><i>c</i><i>d</i></l>",
        "<l><i>a</i><i>b</i><i>c</i><i>d</i></l>",
    );
    merges(
        "<r><n/></r>",
        "<r><n/><deps><d>1</d></deps></r>",
        "<r><n/><deps><d>1</d><d>2</d></deps></r>",
        "<r><n/><deps><d>1</d><d>2</d></deps></r>",
    );
}

#[test]
fn different_words_at_one_place_conflict() {
    conflicts(
        "<p>Use the tool.</p>",
        "<p>Use the red tool.</p>",
        "<p>Use the blue tool.</p>",
        ConflictKind::Insert,
    );
}

#[test]
fn the_same_insertion_stands_once_wherever_a_diff_could_put_it() {
    merges(
        "<p>Red wine, white bread and salt</p>",
        "<p>Red wine, white cheese, white bread and salt</p>",
        "<p>Dry wine, white cheese, white bread and pepper</p>",
        "<p>Dry wine, white cheese, white bread and pepper</p>",
    );
}

#[test]
fn the_same_additions_in_another_order_stand_once() {
    merges(
        "<l><x>a</x><x>b</x></l>",
        "<l><x>a</x><x>b</x><x>c</x><x>d</x><x>e</x></l>",
        "<l><x>a</x><x>b</x><x>d</x><x>c</x></l>",
        "<l><x>a</x><x>b</x><x>c</x><x>d</x><x>e</x></l>",
    );
}

#[test]
fn two_rewrites_of_one_node_conflict_whatever_their_shapes() {
    conflicts(
        "<d><h/><p>old words</p></d>",
        "<d><h/><note>first</note><note>second</note></d>",
        "<d><h/><note>third</note></d>",
        ConflictKind::Replace,
    );
}

#[test]
fn a_node_that_one_side_moves_and_another_copies_there_stands_once() {
    merges(
        "<d><a/><b/><c/><p>tide table</p></d>",
        "<d><p>tide table</p><a/><b/><c/></d>",
        "<d><p>tide table</p><a/><b/><c/><p>tide table</p></d>",
        "<d><p>tide table</p><a/><b/><c/></d>",
    );
}

#[test]
fn an_edit_does_not_replace_the_copy_that_stands_where_another_side_moved_the_node() {
    let step = "<s>Open the valve and wait a minute.</s>";
    let edited = "<s>Open the valve and wait a day.</s>";
    let parts = |one, two| format!("<r><g id='a'><h/>{one}</g><g id='b'><k/>{two}</g></r>");
    conflicts(&parts(step, ""), &parts("", step), &parts(edited, step), ConflictKind::Move);
}

#[test]
fn two_drafts_of_one_addition_conflict() {
    let with = |text: &str| format!("<d><p>One.</p><p>Two.</p><p>{text}</p></d>");
    conflicts(
        "<d><p>One.</p><p>Two.</p></d>",
        &with("Drain the tank before winter comes, or frost will crack its walls."),
        &with("Drain the tank before winter comes, or frost may crack its walls."),
        ConflictKind::Insert,
    );
}

#[test]
fn text_that_one_side_deletes_and_the_other_comments_out_conflicts() {
    conflicts(
        "<l><i>keep</i><i>print a leaflet for guests</i></l>",
        "<l><i>keep</i></l>",
        "<l><i>keep</i><!-- <i>print a leaflet for guests</i> --></l>",
        ConflictKind::DeleteEdit,
    );
}

#[test]
fn a_blank_line_keeps_insertions_on_their_own_sides_of_it() {
    merges(
        "<r>\n <e id='a'/>\n\n <e id='z'/>\n</r>",
        "<r>\n <e id='a'/>\n\n <e id='y'/>\n <e id='z'/>\n</r>",
        "<r>\n <e id='a'/>\n <e id='b'/>\n\n <e id='z'/>\n</r>",
        "<r>\n <e id='a'/>\n <e id='b'/>\n\n <e id='y'/>\n <e id='z'/>\n</r>",
    );
}

#[test]
fn words_stay_apart_across_a_join() {
    merges(
        "<d><p>It rained all day</p><p>and then it cleared</p></d>",
        "<d><p>It rained all day and then it cleared</p></d>",
        "<d><p>It rained all night</p><p>and then it cleared</p></d>",
        "<d><p>It rained all night and then it cleared</p></d>",
    );
}

#[test]
fn a_group_that_grew_a_lot_is_the_same_group() {
    let items = |range: std::ops::Range<u32>| {
        range.map(|it| format!("<f name='n{it}'/>")).collect::<String>()
    };
    let text = |first: &str, more: u32| {
        format!("<r><g><a/></g><g n='{more}'>{first}{}</g></r>", items(0..6 + more))
    };
    merges(&text("<b/>", 0), &text("<b/>", 90), &text("<b/><c/>", 0), &text("<b/><c/>", 90));
}

#[test]
fn groups_that_traded_children_keep_their_identities() {
    let items = |range: std::ops::Range<u32>| {
        range.map(|it| format!("<f name='n{it}'/>")).collect::<String>()
    };
    let text = |mark: &str, border: u32| {
        format!("<r><g>{mark}{}</g><g>{}</g></r>", items(0..border), items(border..60))
    };
    merges(&text("", 6), &text("", 50), &text("<new/>", 6), &text("<new/>", 50));
}

#[test]
fn a_section_that_takes_in_its_neighbour_is_not_that_neighbour() {
    let large = "<s id='a'><p>one two three four five six seven eight nine ten</p></s>";
    merges(
        &format!("<d>{large}<s><p>a short note on tides</p></s></d>"),
        &format!("<d><s><p>a short note on tides</p>{large}</s></d>"),
        &format!("<d>{large}<s lang='en'><p>a short note on tides</p></s></d>"),
        &format!("<d><s lang='en'><p>a short note on tides</p>{large}</s></d>"),
    );
}

#[test]
fn records_made_from_one_template_are_no_drafts_of_each_other() {
    let template: String = (0..150).map(|it| format!("common{it} ")).collect();
    let text = |names: &[&str]| {
        let records = names.iter().map(|name| format!("<c><t>{name}</t><u>{template}</u></c>"));
        format!("<r>{}</r>", records.collect::<String>())
    };
    let base = ["aa", "bb", "cc", "dd", "ee", "ff", "gg", "hh"];
    let with = |more: &[&str]| text(&[&base[..], more].concat());
    let (ours, theirs) = ("spring tide high water mark", "neap ebb low sand bar");
    merges(&with(&[]), &with(&[ours]), &with(&[theirs]), &with(&[ours, theirs]));
}

#[test]
fn edits_among_equal_siblings_stay_in_their_places() {
    let rows = |edited: &[usize]| {
        let row = |at| {
            if edited.contains(&at) {
                format!("<row>{at}</row>\n")
            } else {
                "<row>0</row>\n".to_owned()
            }
        };
        format!("<t>{}</t>", (0..1000).map(row).collect::<String>())
    };
    merges(
        &rows(&[]),
        &rows(&[5, 300, 301, 700]),
        &rows(&[100, 500, 990]),
        &rows(&[5, 100, 300, 301, 500, 700, 990]),
    );
}

#[test]
fn boilerplate_in_two_runs_is_kept_twice() {
    merges(
        "<m><i id='a'/><sep/></m>",
        "<m><i id='a'/><sep/><i id='b'/><sep/></m>",
        "<m><i id='a'/><sep/><i id='c'/><sep/></m>",
        "<m><i id='a'/><sep/><i id='b'/><sep/><i id='c'/><sep/></m>",
    );
}

#[test]
fn a_comment_stays_with_the_element_that_it_introduces() {
    merges(
        "<r><e id='a'/><e id='z'/></r>",
        "<r><!--new--><e id='n'/><e id='a'/><e id='z'/></r>",
        "<r><e id='a'/><e id='z'/><!--new--><e id='n'/></r>",
        "<r><!--new--><e id='n'/><e id='a'/><e id='z'/></r>",
    );
}

#[test]
fn a_rename_onto_a_key_that_the_other_side_adds_conflicts() {
    conflicts(
        "<r><e id='a'><v>north south east</v></e><e id='m'/></r>",
        "<r><e id='b'><v>north south east</v></e><e id='m'/></r>",
        "<r><e id='a'><v>north south east</v></e><e id='m'/><e id='b'/></r>",
        ConflictKind::Constraint,
    );
}

#[test]
fn a_name_that_repeats_among_siblings_is_no_key() {
    merges(
        "<r><t name='x' v='1'/><t name='x' v='2'/></r>",
        "<r><t name='x' v='1'/><t name='x' v='2'/><t name='x' v='3'/></r>",
        "<r><t name='x' v='1'/><t name='x' v='2'/><t name='x' v='4'/></r>",
        "<r><t name='x' v='1'/><t name='x' v='2'/><t name='x' v='3'/><t name='x' v='4'/></r>",
    );
}

#[test]
fn two_renames_or_two_replacements_conflict() {
    conflicts(
        "<r><ul><i>a b c</i></ul></r>",
        "<r><ol><i>a b c</i></ol></r>",
        "<r><dl><i>a b c</i></dl></r>",
        ConflictKind::Replace,
    );
    conflicts(
        "<r><k/><true/></r>",
        "<r><k/><false/></r>",
        "<r><k/><null/></r>",
        ConflictKind::Replace,
    );
}

const FOUR: &str = "<r><e id='a'/><e id='b'/><e id='c'/><e id='d'/></r>";

#[test]
fn reorders_merge_unless_they_contradict() {
    merges(FOUR, &order("bacd"), &order("abdc"), &order("badc"));
    merges(FOUR, &order("bcda"), &order("bcd"), &order("bcd"));
    conflicts(FOUR, &order("bacd"), &order("acbd"), ConflictKind::Order);
}

#[test]
fn an_insertion_follows_neighbours_that_were_reordered() {
    merges(&order("abcde"), &order("cdeab"), &order("axbcde"), &order("cdeaxb"));
}

#[test]
fn a_move_into_or_out_of_a_deleted_part_conflicts() {
    let base = "<r><g id='a'><e id='x'>one two</e><e id='y'/></g><g id='b'><e id='z'/></g></r>";
    let moved = "<r><g id='a'><e id='y'/></g><g id='b'><e id='z'/><e id='x'>one two</e></g></r>";
    conflicts(base, moved, "<r><g id='b'><e id='z'/></g></r>", ConflictKind::DeleteEdit);
    conflicts(
        base,
        moved,
        "<r><g id='a'><e id='x'>one two</e><e id='y'/></g></r>",
        ConflictKind::DeleteEdit,
    );
    let deleted = "<r><g id='a'><e id='y'/></g><g id='b'><e id='z'/></g></r>";
    conflicts(base, moved, deleted, ConflictKind::Move);
}

#[test]
fn both_sides_of_a_contested_move_have_the_edits_inside_it() {
    let text = |place: usize, word: &str| {
        let mut groups = ["", "", ""].map(str::to_owned);
        groups[place] = format!("<e id='x'>a {word} way home</e>");
        format!(
            "<r><g id='a'>{}</g><g id='b'>{}</g><g id='c'>{}</g></r>",
            groups[0], groups[1], groups[2]
        )
    };
    let merged = merge(&text(0, "long"), &[&text(1, "long"), &text(2, "short")]);
    assert_eq!(merged.text_taking(&Choice::Side(Side::OURS)), text(1, "short"));
}

#[test]
fn wraps_that_cross_conflict() {
    conflicts(
        "<p>alpha beta gamma delta</p>",
        "<p><b>alpha beta</b> gamma delta</p>",
        "<p>alpha <i>beta gamma</i> delta</p>",
        ConflictKind::Structure,
    );
}

#[test]
fn wraps_that_share_only_some_wrappers_conflict() {
    conflicts(
        "<p>alpha beta gamma</p>",
        "<p>alpha <u><i><i>beta</i></i></u> gamma</p>",
        "<p>alpha <i><i><i>beta</i></i></i> gamma</p>",
        ConflictKind::Structure,
    );
}

#[test]
fn inserted_lines_take_on_a_reindentation() {
    merges(
        "<r>\n  <a/>\n  <a id='z'/>\n</r>",
        "<r>\n\t<a/>\n\t<a id='z'/>\n</r>",
        "<r>\n  <a/>\n  <a id='z'/>\n  <b>\n    <c><![CDATA[\n  x]]></c>\n  </b>\n</r>",
        "<r>\n\t<a/>\n\t<a id='z'/>\n\t<b>\n\t\t<c><![CDATA[\n  x]]></c>\n\t</b>\n</r>",
    );
}

#[test]
fn an_entity_that_one_side_drops_and_the_other_uses_conflicts() {
    conflicts(
        "<!DOCTYPE r [<!ENTITY a 'x'><!ENTITY b 'y'>]><r><p>one</p></r>",
        "<!DOCTYPE r [<!ENTITY b 'y'>]><r><p>one</p></r>",
        "<!DOCTYPE r [<!ENTITY a 'x'><!ENTITY b 'y'>]><r><p>one</p><q>&a;</q></r>",
        ConflictKind::Constraint,
    );
}

#[test]
fn scripts_without_spaces_merge_by_word() {
    merges(
        "<p>今天下午开会讨论预算</p>",
        "<p>明天下午开会讨论预算</p>",
        "<p>今天下午开会讨论计划</p>",
        "<p>明天下午开会讨论计划</p>",
    );
}

#[test]
fn a_no_break_space_is_content() {
    conflicts(
        "<r><p>ten km away</p><q/></r>",
        "<r><p>ten\u{a0}km away</p><q/></r>",
        "<r><q/></r>",
        ConflictKind::DeleteEdit,
    );
}

#[test]
fn with_no_base_differing_values_conflict() {
    conflicts(
        "",
        "<r><s name='a'>Retry</s></r>",
        "<r><s name='a'>Retry now</s></r>",
        ConflictKind::Insert,
    );
}

#[test]
fn sides_that_read_one_change_differently_agree() {
    let entry = |group: &str, name: &str| {
        format!("<d><groupId>{group}</groupId><artifactId>{name}</artifactId></d>")
    };
    let list = |entries: &[String]| format!("<l>{}<end/></l>", entries.concat());
    let (old, new, other) =
        (entry("old", "fmt-tags-core"), entry("new", "fmt-tags-core"), entry("x", "y"));
    merges(
        &list(&[old, other.clone()]),
        &list(&[new.clone(), other.clone()]),
        &list(&[new.clone(), entry("new", "fmt-tags-extra"), other.clone()]),
        &list(&[new, entry("new", "fmt-tags-extra"), other]),
    );
}

#[test]
fn nesting_as_deep_as_the_limit_merges_on_a_small_stack() {
    let nested = |inner: &str| format!("{}{inner}{}", "<a>".repeat(3000), "</a>".repeat(3000));
    let versions = ["<x>1</x><y>1</y>", "<x>2</x><y>1</y>", "<x>1</x><y>2</y>"].map(nested);
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    let run = move || merge(&versions[0], &[&versions[1], &versions[2]]).into_text().ok();
    assert!(thread.spawn(run).unwrap().join().unwrap() == Some(nested("<x>2</x><y>2</y>")));
}

#[test]
fn an_attribute_does_not_outlive_its_removal_under_another_name() {
    let base = "<a pad='4' x='1'/>";
    conflicts(base, "<a padding='4' x='1'/>", "<a x='1'/>", ConflictKind::DeleteEdit);
    conflicts(base, "<a padding='4' x='1'/>", "<a gap='4' x='1'/>", ConflictKind::DeleteEdit);
    merges(base, "<a padding='4' x='1'/>", "<a padding='4' x='2'/>", "<a padding='4' x='2'/>");
    merges(base, "<a y='5' x='1'/>", "<a x='1'/>", "<a y='5' x='1'/>");
}

#[test]
fn other_attributes_tell_apart_the_nodes_whose_key_repeats() {
    let list = |long: &str, short: &str| {
        let others: String = (0..20).map(|n| format!("<t name='t{n}'/>")).collect();
        format!("<l>{others}<t name='page'{long}</t><t name='page' form='short'{short}</t></l>")
    };
    merges(
        &list(">page", ">p."),
        &list(">side p.", ">s."),
        &list(">page", " case='upper'>p."),
        &list(">side p.", " case='upper'>s."),
    );
}
