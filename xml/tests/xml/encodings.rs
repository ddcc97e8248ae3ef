use std::borrow::Cow;

use pleach_xml::{
    DecodeError, DecodeWarning, Encoding, decode, decode_plain, encode, encode_plain,
};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

fn declaration(label: &str) -> String {
    format!("<?xml version='1.0' encoding='{label}'?>\n")
}

fn declaring(label: &str, rest: &[u8]) -> Vec<u8> {
    [declaration(label).as_bytes(), rest].concat()
}

fn utf_16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// The bytes of `text` in the encoding `label`, with escapes for those beyond ASCII; or the error.
fn written(text: &str, label: &str) -> String {
    match encode(text, Encoding::for_label(label).unwrap()) {
        Ok(bytes) => bytes.escape_ascii().to_string().replace("\\'", "'").replace("\\n", "\n"),
        Err(error) => format!("{}: {error}", error.position()),
    }
}

#[test]
fn each_way_to_save_a_file_round_trips() {
    let wide = declaration("UTF-16") + "é😀";
    for (bytes, encoding, end) in [
        ("<r>é".into(), "UTF-8", "<r>é"),
        ("\u{FEFF}<r>é".into(), "UTF-8 with a BOM", "<r>é"),
        (utf_16(&wide, u16::to_le_bytes), "UTF-16LE", &wide),
        (utf_16(&wide, u16::to_be_bytes), "UTF-16BE", &wide),
        (utf_16(&format!("\u{FEFF}{wide}"), u16::to_le_bytes), "UTF-16LE with a BOM", &wide),
        (utf_16(&format!("\u{FEFF}{wide}"), u16::to_be_bytes), "UTF-16BE with a BOM", &wide),
        (declaring("iso-8859-1", b"\xE9\x80"), "ISO-8859-1", "é\u{80}"),
        (declaring("windows-1252", b"\xE9\x80"), "windows-1252", "é€"),
        (declaring("ISO-8859-9", b"\xFD\x80"), "ISO-8859-9", "ı\u{80}"),
        (declaring("US-ASCII", b"e"), "US-ASCII", "e"),
        (declaring("KOI8-R", b"\xC4\xC1"), "KOI8-R", "да"),
        (declaring("Shift_JIS", b"\x93\xFA\x96\x7B"), "Shift_JIS", "日本"),
        (declaring("ISO-2022-JP", b"\x1B$BF|K\\\x1B(B"), "ISO-2022-JP", "日本"),
    ] {
        let decoded = decode(&bytes).unwrap();
        assert_eq!((decoded.encoding.to_string().as_str(), &decoded.warning), (encoding, &None));
        assert!(decoded.text.starts_with('<') && decoded.text.ends_with(end), "{}", decoded.text);
        assert_eq!(encode(&decoded.text, decoded.encoding).unwrap(), bytes);
    }
    assert!(matches!(decode("\u{FEFF}é".as_bytes()).unwrap().text, Cow::Borrowed("é")));
}

#[test]
fn whatever_decodes_is_written_back_as_it_was() {
    let labels = [
        "UTF-8",
        "ascii",
        "latin1",
        "TIS-620",
        "windows-1253",
        "sjis",
        "EUC-JP",
        "GBK",
        "gb18030",
        "Big5",
        "EUC-KR",
    ];
    let mut random = SmallRng::seed_from_u64(1);
    for label in labels {
        let mut accepted = 0;
        for _ in 0..300 {
            let bytes = declaring(label, &random.random::<[u8; 2]>());
            for decoded in [decode(&bytes), decode_plain(&bytes)].into_iter().flatten() {
                assert_eq!(encode_plain(&decoded.text, decoded.encoding).unwrap(), bytes);
            }
            accepted += usize::from(decode(&bytes).is_ok());
        }
        assert!(accepted > 30, "{label}");
    }
}

#[test]
fn bytes_that_contradict_the_declaration_win_with_a_warning() {
    for (bytes, actual) in [
        (declaring("UTF-16", b""), "UTF-8"),
        (declaring("ISO-8859-1", "é".as_bytes()), "UTF-8"),
        (declaring("US-ASCII", "é".as_bytes()), "UTF-8"),
        ([b"\xEF\xBB\xBF", &*declaring("windows-1252", b"")].concat(), "UTF-8 with a BOM"),
        (utf_16(&declaration("utf-8"), u16::to_le_bytes), "UTF-16LE"),
        (utf_16(&declaration("UTF-16LE"), u16::to_be_bytes), "UTF-16BE"),
    ] {
        let decoded = decode(&bytes).unwrap();
        assert!(decoded.warning.unwrap().to_string().ends_with(&format!("the file is {actual}")));
        assert_eq!(encode(&decoded.text, decoded.encoding).unwrap(), bytes);
    }
    let late = [b"\n", &*declaring("latin1", b"\xE9")].concat();
    assert_eq!(decode(&late).unwrap().warning, Some(DecodeWarning::SpaceBeforeDeclaration));
}

#[test]
fn undecodable_bytes_are_placed() {
    let mut cut = utf_16("\u{FEFF}<r>\n", u16::to_le_bytes);
    cut.push(b'x');
    for (bytes, expected) in [
        (b"<r>\n\xC3\xA9\xE9</r>".to_vec(), "2:2: the byte 0xE9 is not valid UTF-8 here"),
        (declaring("US-ASCII", b"a\xE9"), "2:2: the byte 0xE9 is not valid US-ASCII here"),
        (declaring("Shift_JIS", b"\x93\xFA\xFF"), "2:2: the byte 0xFF is not valid Shift_JIS here"),
        (cut, "2:1: the byte 0x78 is not valid UTF-16LE here"),
        (declaring("klingon", b""), "1:1: the encoding \"klingon\" is not supported"),
        (b"\xFF\xFE\0\0<\0\0\0".to_vec(), "1:1: the encoding \"UTF-32\" is not supported"),
    ] {
        let error = decode(&bytes).unwrap_err();
        assert_eq!(format!("{}: {error}", error.position()), expected);
    }
    // Shift_JIS has two byte forms of ≒.
    let error = decode(&declaring("Shift_JIS", b"a\x87\x90")).unwrap_err();
    assert!(matches!(error, DecodeError::Lossy { .. }) && error.position().to_string() == "2:2");
}

#[test]
fn plain_text_declares_nothing() {
    let bytes = declaring("KOI8-R", b"caf\xE9");
    let decoded = decode_plain(&bytes).unwrap();
    assert!(decoded.text.ends_with("café") && decoded.warning.is_some());
    assert_eq!(encode_plain("a 日", decoded.encoding).unwrap_err().position().column, 3);
    assert!(decode_plain(b"\x89PNG\0").is_err());
}

#[test]
fn a_missing_character_becomes_a_reference_where_xml_allows_one() {
    assert_eq!(written("<é a='>€'>é€</é>", "latin1"), r"<\xe9 a='>&#x20AC;'>\xe9&#x20AC;</\xe9>");
    assert_eq!(written("<r><!-- ' -->¥</r>", "Shift_JIS"), "<r><!-- ' -->&#xA5;</r>");
    assert_eq!(
        written("<!DOCTYPE r SYSTEM 'a' [<!ENTITY e 'é'>]><r>é</r>", "ascii"),
        "<!DOCTYPE r SYSTEM 'a' [<!ENTITY e '&#xE9;'>]><r>&#xE9;</r>"
    );
    for (text, column, place) in [
        ("<é/>", 2, "a name"),
        ("<r a='' é=''/>", 9, "a name"),
        ("<r>&é;</r>", 5, "a name"),
        ("<!-- > é -->", 8, "a comment"),
        ("<![CDATA[]>é]]>", 12, "a CDATA section"),
        ("<?p >é?>", 6, "a processing instruction"),
        ("<!DOCTYPE r PUBLIC 'p' 'é'>", 25, "a system identifier"),
    ] {
        let cause = "US-ASCII cannot hold 'é' (U+00E9), and XML allows no character reference in";
        assert_eq!(written(text, "ascii"), format!("1:{column}: {cause} {place}"));
    }
}

#[test]
fn each_version_in_a_conflict_starts_from_the_same_place() {
    let text = "<r>\n<<<<<<< é\n<a b='é\n=======\né<a b='\n>>>>>>> x\né'/>é</r>";
    assert_eq!(written(text, "ascii"), text.replace('é', "&#xE9;"));
    let text = "<!--\n<<<<<<<\n-->\n=======\né -->\n>>>>>>>\n";
    assert!(written(text, "ascii").ends_with("in a comment"));
}

#[test]
fn the_merged_encoding_follows_the_merged_declaration() {
    let (plain, latin) = (declaring("UTF-8", b""), declaring("latin1", b""));
    let marked = [b"\xEF\xBB\xBF", &*plain].concat();
    let [plain, latin, marked] = [&plain, &latin, &marked].map(|bytes| decode(bytes).unwrap());
    assert_eq!(Encoding::merge(&plain, [&plain, &marked], &plain.text), marked.encoding);
    assert_eq!(Encoding::merge(&marked, [&marked, &plain], &plain.text), plain.encoding);
    assert_eq!(Encoding::merge(&plain, [&marked, &latin], &latin.text), latin.encoding);
}
