//! Markers, read back.

use pleach_documents::{Choice, Markers, Policy, Schema, merge_lines};
use pleach_resolve::{Form, Marked, Refusal, Resolution};

use crate::support::*;

fn read(text: impl AsRef<[u8]>) -> Marked {
    Marked::read(text.as_ref()).unwrap().unwrap()
}

fn versions(text: &str) -> Vec<String> {
    let versions = read(text).versions(Some(b"ancestor")).unwrap();
    versions.into_iter().map(|it| String::from_utf8(it).unwrap()).collect()
}

#[test]
fn every_style_gives_its_versions() {
    assert_eq!(
        versions("a\n<<<<<<< x\n1\n=======\n2\n>>>>>>> y\n"),
        ["ancestor", "a\n1\n", "a\n2\n"]
    );
    assert_eq!(
        versions("<<<<<<<\r\n1\r\n|||||||\r\n=======\r\n2\r\n>>>>>>>"),
        ["", "1\r\n", "2\r\n"]
    );
    let many = "<<<<<<< a\n1\n||||||| b\n0\n======= c\n2\n=======\nTitle\n=======\n>>>>>>> d\n";
    assert_eq!(versions(many), ["0\n", "1\n", "2\n", "Title\n=======\n"]);
}

#[test]
fn markers_of_another_length_are_text() {
    let shown = "<<<<<<< example\n";
    assert_eq!(versions(&format!("{shown}<<<<<<<< x\n1\n========\n>>>>>>>> y\n"))[2], shown);
    let nested = "<<<<<<<<< p\n3\n=========\n4\n>>>>>>>>> q\n";
    assert_eq!(
        versions(&format!("<<<<<<< x\n1\n||||||| b\n{nested}=======\n2\n>>>>>>> y\n"))[0],
        nested
    );
    assert!(Marked::read(b"Title\n=======\n").unwrap().is_none());
}

#[test]
fn broken_markers_are_named_by_their_line() {
    for (text, error) in [
        ("a\n<<<<<<< x\n1\n=======\n", "2:1: this conflict has no closing marker"),
        ("<<<<<<< x\n1\n>>>>>>> y\n", "1:1: this conflict has no line of `=` between its sides"),
        ("1\n=======\n2\n>>>>>>> y\n", "4:1: this conflict marker has no opening marker"),
    ] {
        assert_eq!(Marked::read(text.as_bytes()).unwrap_err().to_string(), error);
    }
}

#[test]
fn every_way_of_storing_comes_back() {
    let text =
        |value| format!("<?xml version='1.0' encoding='NAME'?>\n<r>\n<a>{value}</a>é\n</r>\n");
    let stores: [fn(String) -> Vec<u8>; 4] = [
        |it| format!("\u{feff}{}", it.replace("NAME", "UTF-8").replace('\n', "\r\n")).into(),
        |it| it.replace("NAME", "UTF-8").replace('\n', "\r").into(),
        |it| it.replace("NAME", "ISO-8859-1").chars().map(|it| it as u8).collect(),
        |it| {
            format!("\u{feff}{}", it.replace("NAME", "UTF-16"))
                .encode_utf16()
                .flat_map(u16::to_be_bytes)
                .collect()
        },
    ];
    for store in stores {
        let versions = [1, 2, 3].map(text).map(store);
        for form in [with_base(), Form::Elements] {
            let file = resolving(&versions, |it| it.write(&form).unwrap().bytes);
            resuming(file, |it| assert_eq!(taking(it, &THEIRS), versions[2]));
        }
    }
}

#[test]
fn an_edit_by_hand_shows() {
    let versions = [
        "<r>\n<a x='1' y='1'/>\n<b>1</b>\n</r>\n",
        "<r>\n<a x='2' y='1'/>\n<b>2</b>\n</r>\n",
        "<r>\n<a x='1' y='2'/>\n<b>3</b>\n</r>\n",
    ];
    let inputs = inputs("a.xml", &versions);
    let merge = inputs.merge().unwrap();
    let [base, ours, theirs] = versions.map(str::as_bytes);
    let by_line = merge_lines(base, &[ours, theirs], &Policy::Mark, &Markers::default()).bytes;
    for left in [merge.write(&Markers::default()).unwrap().bytes.to_vec(), by_line] {
        let left = String::from_utf8(left).unwrap();
        assert!(read(&left).is_untouched_result_of(&merge));
        assert!(!read(left.replace("<r>", "<r z='1'>")).is_untouched_result_of(&merge));
        assert!(!read(left.replace(">3<", ">4<")).is_untouched_result_of(&merge));
    }
}

#[test]
fn hunks_that_belong_together_cannot_be_torn() {
    let second = "<<<<<<< x\n</a>\n=======\n</b>\n>>>>>>> y\n";
    let marked = read(format!("<<<<<<< x\n<a>\n=======\n<b>\n>>>>>>> y\ntext\n{second}"));
    let schema = Schema::builtin("xml").unwrap();
    let mut it = Resolution::of_hunks(&marked, "a.xml", Some(&schema));
    assert_eq!(it.options(0), [OURS, THEIRS, Choice::Union]);
    assert_eq!(it.widen(0), Err(Refusal::Widest));
    it.choose(0, THEIRS).unwrap();
    assert_eq!(result(&it), format!("<b>\ntext\n{second}"));
    assert!(matches!(it.choose(1, OURS), Err(Refusal::Breaks(_))));
    it.choose(1, THEIRS).unwrap();
    assert_eq!(result(&it), "<b>\ntext\n</b>\n");
}
