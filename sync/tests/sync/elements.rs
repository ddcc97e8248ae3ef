//! Who changed a file, or one element of it.

use pleach_sync::Version;

use crate::support::*;

const BOOK: &str = r#"<book>
  <chapter id="intro">
    <para>The first words of the book.</para>
    <para>Some more words follow them here.</para>
  </chapter>
  <chapter id="end">
    <para>The last words of all.</para>
  </chapter>
</book>
"#;

#[test]
fn an_element_is_followed_through_moves_and_renames() {
    let team = Team::new(&[("docs/book.xml", BOOK)]);
    let ([copy], file) = (team.members(), "docs/book.xml");
    let moved = "    <para>Some more good words follow them here.</para>\n";
    copy.edit(file, "more words", "more good words").commits();
    copy.edit(file, "<para>The first", "<para>A motto.</para>\n    <para>The first").commits();
    copy.write("docs.txt", "Other.").commits();
    copy.edit(file, moved, "")
        .edit(file, "    <para>The last", &format!("{moved}    <para>The last"))
        .commits();
    copy.edit(file, "\"end\"", "\"finale\"").commits();
    copy.edit(file, "of all", "of them all").commits();

    let versions = |element| {
        copy.element_history(file, element)
            .unwrap()
            .iter()
            .map(|it| it.version.0)
            .collect::<Vec<_>>()
    };
    assert_eq!(versions("chapter[intro]"), [5, 3, 2, 1]);
    assert_eq!(versions("/book/chapter[@id='finale']"), [7, 6, 5, 1]);
    assert_eq!(versions("chapter[finale]/para[1]"), [2, 1]);
    assert_eq!(versions("chapter[intro]/para[1]"), [3]);
    assert_eq!(versions("chapter[intro]/para[2]"), [1]);
    refuses(copy.element_history(file, "para[1]"), "more than one element");
    refuses(
        copy.element_history(file, "chapter[end]"),
        "there are /book/chapter[@id=intro], /book/chapter[@id=finale]",
    );

    let store = team.repository();
    assert_eq!(store.element_history(file, "chapter[end]", Version(5)).unwrap().len(), 2);
    let versions =
        |path| store.history(Some(path)).map(|it| it.unwrap().version.0).collect::<Vec<_>>();
    assert_eq!((versions("docs"), versions("docs.txt")), (vec![7, 6, 5, 3, 2, 1], vec![4]));
}

#[test]
fn a_section_of_markdown_has_a_history_too() {
    let team = Team::new(&[("a.md", "# One\n\nFirst text.\n\n# Two\n\nSecond text.\n")]);
    let [copy] = team.members();
    copy.edit("a.md", "Second", "Other").commits();
    copy.edit("a.md", "First", "Early").commits();
    let entries = copy.element_history("a.md", "section[Two]").unwrap();
    assert_eq!(entries.iter().map(|it| it.version.0).collect::<Vec<_>>(), [2, 1]);
}
