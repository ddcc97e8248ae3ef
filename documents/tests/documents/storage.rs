//! Encodings, byte order marks and line ends merge as layout.

use pleach_documents::{Cause, Side, Version, merge};

/// The declared encoding, whether there is a byte order mark, and the line end.
type Form = (&'static str, bool, &'static str);

fn forms() -> Vec<Form> {
    let encodings = [("UTF-8", false), ("UTF-8", true), ("UTF-16", true), ("ISO-8859-1", false)];
    encodings
        .into_iter()
        .flat_map(|(name, bom)| ["\n", "\r\n", "\r"].map(|end| (name, bom, end)))
        .collect()
}

fn stored(body: &str, (encoding, has_bom, line_end): Form) -> Vec<u8> {
    let bom = if has_bom { "\u{feff}" } else { "" };
    let text =
        format!("{bom}<?xml version='1.0' encoding='{encoding}'?>\n{body}").replace('\n', line_end);
    match encoding {
        "UTF-8" => text.into_bytes(),
        "UTF-16" => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => text.chars().map(|it| u8::try_from(it).unwrap()).collect(),
    }
}

fn body(first: &str, second: &str) -> String {
    format!("<r>\n  <a>{first}</a>\n  <b>{second}</b>\n</r>\n")
}

fn merged(base: &[u8], ours: &[u8], theirs: &[u8]) -> Vec<u8> {
    merge("doc.xml", base, &[ours, theirs]).unwrap().bytes.into_owned()
}

#[test]
fn an_unchanged_side_gives_the_other_byte_for_byte() {
    let mixed = b"<r>\r\n  <a>1</a>\n  <b>\r</b>\r\n</r>".to_vec();
    let versions = |body: String| forms().into_iter().map(move |form| stored(&body, form));
    for base in versions(body("é", "1")).chain([mixed.clone(), Vec::new()]) {
        for side in versions(body("è", "2")).chain([mixed.clone(), b"<r/>".to_vec()]) {
            let (first, second) = (merged(&base, &base, &side), merged(&base, &side, &base));
            assert!(first == side && second == side, "{}", String::from_utf8_lossy(&side));
        }
    }
}

#[test]
fn each_part_of_the_form_merges_three_ways_and_ours_wins_ties() {
    fn pick<T: PartialEq>(base: T, ours: T, theirs: T) -> T {
        if ours == base { theirs } else { ours }
    }
    for base in [("UTF-8", false, "\n"), ("UTF-16", true, "\r\n")] {
        for (ours, theirs) in
            forms().into_iter().flat_map(|a| forms().into_iter().map(move |b| (a, b)))
        {
            let [base_encoding, our_encoding, their_encoding] =
                [base, ours, theirs].map(|it| (it.0, it.1));
            let (mut encoding, mut bom) = pick(base_encoding, our_encoding, their_encoding);
            if ours.0 == base.0 && theirs.0 != base.0 {
                (encoding, bom) = their_encoding;
            }
            let result = merged(
                &stored(&body("é", "1"), base),
                &stored(&body("è", "1"), ours),
                &stored(&body("é", "ü"), theirs),
            );
            let wanted = stored(&body("è", "ü"), (encoding, bom, pick(base.2, ours.2, theirs.2)));
            assert!(
                result == wanted,
                "{base:?} {ours:?} {theirs:?}: {}",
                String::from_utf8_lossy(&result)
            );
        }
    }
}

#[test]
fn markers_are_stored_like_the_text() {
    let marked =
        "<r>\n<<<<<<< ours\n  <a>è</a>\n=======\n  <a>ê</a>\n>>>>>>> theirs\n  <b>1</b>\n</r>\n";
    for form in forms() {
        let base = stored(&body("é", "1"), (form.0, form.1, "\n"));
        let [ours, theirs] = ["è", "ê"].map(|value| stored(&body(value, "1"), form));
        let output = merge("doc.xml", &base, &[&ours, &theirs]).unwrap();
        assert!(*output.bytes == stored(marked, form), "{form:?}");
        assert_eq!((output.report.conflicts[0].line, output.hunks), (3, 1));
    }
}

#[test]
fn a_conflict_on_the_only_line_leaves_the_bom_first() {
    let line = |value| format!("<?xml version='1.0'?><r>{value}</r>");
    let [base, ours, theirs] =
        [1, 2, 3].map(|value| format!("\u{feff}{}", line(value)).into_bytes());
    let wanted =
        format!("\u{feff}<<<<<<< ours\n{}\n=======\n{}\n>>>>>>> theirs\n", line(2), line(3));
    assert_eq!(String::from_utf8(merged(&base, &ours, &theirs)).unwrap(), wanted);
}

#[test]
fn a_character_that_the_encoding_lacks_is_escaped_or_refused() {
    let (utf8, latin1) = (("UTF-8", false, "\n"), ("ISO-8859-1", false, "\n"));
    let (base, ours) = (stored(&body("1", "1"), utf8), stored(&body("é", "1"), latin1));
    let result = merged(&base, &ours, &stored(&body("1", "€"), utf8));
    assert_eq!(result, stored(&body("é", "&#x20AC;"), latin1));

    let error =
        merge("doc.xml", &base, &[&ours, &stored(&body("1", "<!--€-->"), utf8)]).unwrap_err();
    assert!(
        matches!(error.cause(), Cause::Encode(_)) && error.to_string().starts_with("result:4:")
    );
}

#[test]
fn an_error_names_its_input_and_place() {
    for broken in [&b"<r>\r\n<a>\xff</a></r>"[..], b"<r>\r\n<a></b></r>"] {
        let error = merge("doc.xml", b"<r>\n</r>", &[b"<r/>", broken]).unwrap_err();
        assert_eq!(error.input(), Some(Version::Side(Side::THEIRS)));
        assert!(error.to_string().starts_with("theirs:2:"), "{error}");
    }
}

#[test]
fn a_blank_text_that_no_side_changed_stays() {
    for name in ["notes.txt", "notes.md"] {
        for blank in [&b""[..], b"\n", b" \r\n\r\n"] {
            assert_eq!(*merge(name, blank, &[blank, blank]).unwrap().bytes, *blank);
        }
    }
}
