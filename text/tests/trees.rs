//! The trees of plain text and Markdown.

use pleach_core::{Document, Node};
use pleach_text::Text;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

/// `name(children)`, with a section's key in square brackets.
fn shape(format: &Text, text: &str) -> String {
    fn children(node: Node<'_>) -> String {
        let shape = |child: Node<'_>| {
            let key = child.document().format().key(child).map(|key| format!("[{key}]"));
            let inside =
                Some(children(child)).filter(|it| !it.is_empty()).map(|it| format!("({it})"));
            format!("{}{}{}", child.name(), key.unwrap_or_default(), inside.unwrap_or_default())
        };
        node.children().map(shape).collect::<Vec<_>>().join(" ")
    }
    children(Document::read(format, text).unwrap().root())
}

fn play() -> Text {
    Text::plain().with_level("act", "ACT ").unwrap().with_level("scene", "Scene [0-9]+$").unwrap()
}

#[test]
fn patterns_start_levels_whatever_the_line_ends() {
    let text =
        "Cast\n\nACT I\nScene 1\nA storm.\nScene 1 is long.\n \t\nIt ends.\n\n  ACT  II\n\nA calm.";
    for line_end in ["\n", "\r\n", "\r"] {
        assert_eq!(
            shape(&play(), &format!("\u{feff}{}", text.replace('\n', line_end))),
            "paragraph act[ACT I](heading scene[Scene 1](heading paragraph paragraph)) \
             act[ACT II](heading paragraph)"
        );
    }
}

#[test]
fn a_level_that_is_given_again_keeps_its_place() {
    let format = play().with_level("act", "Act ").unwrap();
    assert_eq!(
        shape(&format, "ACT I\nAct 1\nScene 1"),
        "paragraph act[Act 1](heading scene[Scene 1](heading))"
    );
}

#[test]
fn a_bad_pattern_is_refused() {
    assert!(Text::plain().with_level("act", "a)(b").is_err());
}

#[test]
fn markdown_nests_by_heading() {
    let text = "Tides\n=====\n\n### Neap ###\n\n## C#\n\nText.\n\n# Winds\n";
    assert_eq!(
        shape(&Text::markdown(), text),
        "section[Tides](heading section[Neap](heading) section[C#](heading paragraph)) \
         section[Winds](heading)"
    );
}

#[test]
fn markdown_has_its_blocks_whatever_the_line_ends() {
    let text = "---\ntitle: x\n---\n\n```\n# no heading\n\n```\n\n- a\n  - b\n- c\n\n  more\n\n\
                | x |\n|---|\n| 1 |\n\n> # quoted\n\n<!--\n# hidden\n-->\n\n[Home]: /\n\n***\n\n    code\n";
    for line_end in ["\n", "\r\n", "\r"] {
        assert_eq!(
            shape(&Text::markdown(), &text.replace('\n', line_end)),
            "front-matter code list(item(list[first](item)) item(paragraph)) table(row row) quote html \
             definition[home] paragraph code"
        );
    }
}

#[test]
fn a_loose_list_has_the_tree_of_a_tight_one() {
    assert_eq!(shape(&Text::markdown(), "- a\n\n- b\n"), shape(&Text::markdown(), "- a\n- b\n"));
}

#[test]
fn in_markdown_a_pattern_stands_above_sections() {
    let format = Text::markdown().with_level("part", "# Part ").unwrap();
    assert_eq!(
        shape(&format, "# Part One\n# Tides\n# Part Two\n"),
        "part[Part One](heading section[Tides](heading)) part[Part Two](heading)"
    );
}

#[test]
fn any_text_reads_as_tight_nested_nodes() {
    const PIECES: [&str; 28] = [
        "\n", "\n", "\n", "\n\n", "\r\n", "\r", " ", "  ", "\t", "# ", "## ", "- ", "1. ", "> ",
        "```", "---", "===", "|", "|-|", "[a]: b", "[^n]: ", "<!--", "-->", "é", "word", "ACT ",
        "\u{c}", "\u{feff}",
    ];
    let formats = [play(), Text::markdown().with_level("act", "ACT ").unwrap()];
    let mut random = SmallRng::seed_from_u64(1);
    for _ in 0..10_000 {
        let length = random.random_range(0..24);
        let text: String =
            (0..length).map(|_| PIECES[random.random_range(0..PIECES.len())]).collect();
        for format in &formats {
            let document = Document::read(format, &text).unwrap();
            for node in document.nodes().skip(1) {
                let (range, parent) = (node.range(), node.parent().unwrap().range());
                let next = node.next_sibling().map_or(parent.end, |next| next.range().start);
                assert!(parent.start <= range.start && range.end <= next, "{node:?} in {text:?}");
                let is_tight = !node.text().is_empty() && node.text() == node.text().trim_ascii();
                assert!(is_tight, "{node:?} in {text:?}");
            }
        }
    }
}
