//! Passages, the outline and the review.

use pleach_documents::{Choice, Side};
use pleach_resolve::{Passage, Role, Style};

use crate::support::*;

fn book([time, pier, coat]: [&str; 3]) -> String {
    format!(
        "<book>\n  <chapter>\n    <title>Arrival</title>\n    <p>Bring a {coat} for the way.</p>\n  </chapter>\n  \
         <chapter>\n    <title>The ferry</title>\n    <p>Tom &amp; I take the <em>small</em> ferry at {time} today.</p>\n    \
         <stop pier='{pier}'/>\n  </chapter>\n</book>\n"
    )
}

fn versions() -> [String; 3] {
    [["dawn", "1", "coat"], ["noon", "2", "coat"], ["dusk", "3", "hat"]].map(book)
}

/// As a reader sees it, with brackets around what is marked.
fn seen(passage: &Passage) -> String {
    let runs = passage.runs.iter().map(|run| {
        let text = match &run.style {
            Style::Markup | Style::BlockEnd if passage.is_prose => "",
            Style::Escape(meaning) if passage.is_prose => meaning,
            _ => &run.text,
        };
        match run.role {
            Role::Added => format!("[+{text}]"),
            Role::Removed => format!("[-{text}]"),
            _ => text.to_owned(),
        }
    });
    runs.collect()
}

#[test]
fn prose_reads_as_prose_and_data_as_source() {
    resolving(&versions(), |it| {
        let passage = |case, choice| seen(&it.viewer().passages(case, &choice)[0]);
        assert_eq!(passage(0, THEIRS), "Tom & I take the small ferry at [+dusk] today.");
        assert_eq!(passage(0, Choice::Base), "Tom & I take the small ferry at [-dawn] today.");
        assert!(passage(1, OURS).contains("\n    <stop pier='[+2]'/>\n"), "{}", passage(1, OURS));
    });
}

#[test]
fn the_outline_has_headings_and_conflicts() {
    let rows = resolving(&versions(), |it| it.viewer().outline());
    let rows: Vec<_> = rows.iter().map(|it| (it.depth, &*it.name, &*it.label, it.case)).collect();
    let expected = [
        (0, "book", "", None),
        (1, "chapter", "Arrival", None),
        (1, "chapter", "The ferry", None),
        (2, "p", "noon", Some(0)),
        (2, "@pier", "pier='2'", Some(1)),
    ];
    assert_eq!(rows, expected);
}

#[test]
fn the_review_tells_who_changed_what() {
    resolving(&versions(), |it| {
        let review = it.review().unwrap();
        let merged: Vec<_> = review.edits().iter().filter(|edit| !edit.is_disputed).collect();
        assert_eq!((review.edits().len(), merged.len()), (5, 1));
        assert_eq!(merged[0].sides, [Side::THEIRS]);
        assert_eq!(seen(&review.passage(merged[0])), "Bring a [-coat][+hat] for the way.");
    });
}
