//! Decisions files.

use pleach_resolve::{Decisions, Resolution};

use crate::support::*;

const VERSIONS: [&str; 3] =
    ["<r w='1'><a>1</a></r>", "<r w='2'><a>2</a></r>", "<r w='3'><a>3</a></r>"];

/// `json` with the ids of the two conflicts for `FIRST` and `SECOND`.
fn with_ids(it: &Resolution, json: &str) -> String {
    let id = |case: usize| it.cases()[case].id.unwrap().to_string();
    json.replace("FIRST", &id(0)).replace("SECOND", &id(1))
}

#[test]
fn decisions_settle_by_id_however_the_file_is_saved() {
    resolving(&VERSIONS, |it| {
        let json = "{\"version\": 1,\r\n\"decisions\": {\"SECOND\": {\"side\": 1}, \"FIRST\": {\"text\": \"é\"}}}";
        let json = with_ids(it, json);
        let wide = format!("\u{feff}{json}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [json.clone().into_bytes(), format!("\u{feff}{json}").into_bytes(), wide] {
            let mut it = it.clone();
            Decisions::read(&bytes).unwrap().apply(&mut it).unwrap();
            assert_eq!(result(&it), "<r w='é'><a>3</a></r>");
        }
    });
}

#[test]
fn a_wrong_decision_is_named_and_none_is_made() {
    let wrong = [
        (r#""0123456789ab": "ours""#, "2:1: this merge has no conflict 0123456789ab"),
        (r#""SECOND": {"text": "<b>"}"#, "2:1: conflict SECOND at /r/a: that would break"),
        (r#""SECOND": {"texts": ["1", "2"]}"#, "2:1: conflict SECOND at /r/a: the number of texts"),
        (r#""SECOND": {"side": 2}"#, "2:1: conflict SECOND at /r/a: this conflict cannot"),
        (r#""SECOND": "mine""#, "unknown variant `mine`"),
        (r#""FIRST": "base""#, "conflict FIRST is decided twice"),
    ];
    resolving(&VERSIONS, |it| {
        for (entry, cause) in wrong {
            let json = with_ids(
                it,
                &format!("{{\"version\": 1, \"decisions\": {{\"FIRST\": \"ours\",\n{entry}}}}}"),
            );
            let error = Decisions::read(json.as_bytes()).and_then(|all| all.apply(it)).unwrap_err();
            assert!(error.to_string().contains(&with_ids(it, cause)), "{error}");
            assert!(!it.has_choices());
        }
    });
    for (bytes, cause) in [
        (&br#"{"version": 2, "other": 1}"#[..], "1:2: version 2 is unknown"),
        (b"", "1:1: EOF"),
        (b"{\n\"\xe9\"", "2:2: the bytes here are not UTF-8"),
    ] {
        let error = Decisions::read(bytes).unwrap_err().to_string();
        assert!(error.starts_with(cause), "{error}");
    }
}
