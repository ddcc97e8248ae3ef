use crate::support::Sandbox;

#[test]
fn a_sound_file_passes_in_silence_however_it_is_saved() {
    let sandbox = Sandbox::new();
    let wide: Vec<u8> = "\u{FEFF}<r>é</r>\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    sandbox
        .write("a é.XML", "\u{FEFF}<r/>")
        .write("wide.xml", wide)
        .write("notes.md", "A\n=======\n");
    sandbox.write("old.xml", b"<?xml version='1.0' encoding='ISO-8859-1'?><r>\xE9</r>");
    let run = sandbox.pleach(&["check", "a é.XML", "wide.xml", "notes.md", "old.xml"]).exits(0);
    assert_eq!(run.stdout + &run.stderr, "");
}

#[test]
fn every_problem_is_a_line_and_each_hint_is_given_once() {
    let sandbox = Sandbox::new();
    sandbox.write("a.xml", "<r>\n é & <p:b/> &\n</r>").write("b.xml", b"<r>\xE9</r>");
    sandbox.write("c.xml", "<?xml version='1.0' encoding='UTF-16'?><r/>");
    sandbox.write("d.xml", "\n<?xml version='1.0'?><r/>");
    sandbox.write("e.txt", "a\n<<<<<<< ours\nb\n=======\nc\n>>>>>>> theirs\n");
    let run = sandbox.pleach(&["check", "a.xml", "b.xml", "c.xml", "d.xml", "e.txt"]).exits(1);
    assert_eq!(
        run.stdout,
        "a.xml:2:4: `&` starts no reference\n\
         a.xml:2:6: the namespace prefix p is not declared\n\
         a.xml:2:13: `&` starts no reference\n\
         b.xml:1:4: the byte 0xE9 is not valid UTF-8 here\n\
         c.xml:1:1: the declaration says encoding \"UTF-16\", but the file is UTF-8\n\
         d.xml:1:1: a blank line or a space stands before the XML declaration\n\
         e.txt:2:1: leftover conflict marker\n"
    );
    assert_eq!(run.stderr.matches("hint: write &amp;").count(), 1);
}

#[test]
fn a_file_that_cannot_be_checked_exits_2_and_stops_no_other() {
    let sandbox = Sandbox::new();
    sandbox.write("deep.xml", "<a><b><c/></b></a>").write("bad.xml", "<r>");
    let run = sandbox.pleach(&["check", "missing.xml", "bad.xml"]).exits(2).says("missing.xml: ");
    assert!(run.stdout.starts_with("bad.xml:1:1: "));
    let run = sandbox.pleach(&["check", "--max-depth", "2", "deep.xml"]).exits(2);
    run.says("deep.xml:1:7: ").says("--max-depth");
}

#[test]
fn a_schema_adds_its_keys() {
    let sandbox = Sandbox::new();
    sandbox.write("list.xml", "<list>\n<item code='a'/>\n<item code='a'/>\n</list>");
    let schema = "name = 'list'\n[[level]]\nname = 'item'\nmatch = 'list/item'\nkey = ['@code']\n";
    sandbox.write("list.toml", schema).pleach(&["check", "list.xml"]).exits(0);
    let run = sandbox.pleach(&["check", "--schema", "list.toml", "list.xml"]).exits(1);
    assert!(run.stdout.starts_with("list.xml:3:"), "{}", run.stdout);
    sandbox.write(".pleach.toml", "[[documents]]\nfiles = ['list.xml']\nschema = 'list.toml'\n");
    assert_eq!(sandbox.pleach(&["check", "list.xml"]).exits(1).stdout, run.stdout);
    sandbox.pleach(&["check", "--path", "other.xml", "list.xml"]).exits(0);
}
