//! `pleach diff`, as text.

use crate::support::{PLEACH, Run, Sandbox};

const OLD: &str = r#"<notes state="draft">
  <chapter id="one">
    <p>The quick brown fox jumps over the dog.</p>
    <note>Foxes are not always brown, and dogs not always idle.</note>
  </chapter>
  <chapter id="two">
    <p>Nothing happens here.</p>
    <draft/>
  </chapter>
</notes>
"#;

fn sandbox(new: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("old.xml", OLD).write("new.xml", new);
    sandbox
}

#[test]
fn it_shows_paths_moves_and_changed_words() {
    let new = r#"<notes state="final">
  <chapter id="one">
    <p>The quick red fox jumps over the lazy dog.</p>
  </chapter>
  <chapter id="two">
    <note>Foxes are not always brown, and dogs not always idle.</note>
    <p>Nothing happens here.</p>
  </chapter>
  <index>
    <entry>fox</entry>
  </index>
</notes>
"#;
    let expected = r#"replace /notes/@state (line 1)
  - state="draft"
  + state="final"
replace /notes/chapter[one]/p (line 3)
    The quick [-brown-]{+red+} fox jumps over the {+lazy+} dog.
move /notes/chapter[one]/note -> /notes/chapter[two]/note (line 4 -> 6)
delete /notes/chapter[two]/draft (line 8)
  - <draft/>
insert /notes/index (line 9)
  + <index>
  +   <entry>fox</entry>
  + </index>
"#;
    assert_eq!(sandbox(new).pleach(&["diff", "old.xml", "new.xml"]).exits(1).stdout, expected);
}

#[test]
fn lines_are_counted_whichever_way_they_end() {
    for end in ["\n", "\r\n", "\r"] {
        let (sandbox, old) = (Sandbox::new(), OLD.replace('\n', end));
        sandbox.write("old.xml", &old).write("new.xml", old.replace("Nothing", "Much"));
        let expected =
            "replace /notes/chapter[two]/p (line 7)\n    [-Nothing-]{+Much+} happens here.\n";
        assert_eq!(sandbox.pleach(&["diff", "old.xml", "new.xml"]).exits(1).stdout, expected);
    }
}

#[test]
fn equal_versions_give_nothing_and_exit_0() {
    assert_eq!(sandbox(OLD).pleach(&["diff", "old.xml", "new.xml"]).exits(0).stdout, "");
}

#[test]
fn layout_is_a_difference_unless_it_is_ignored() {
    let others = [
        OLD.replace("  ", "\t"),
        OLD.replace('"', "'"),
        OLD.replace('\n', "\r\n"),
        format!("\u{feff}{OLD}"),
    ];
    for new in others {
        let sandbox = sandbox(new);
        let shown = sandbox.pleach(&["diff", "old.xml", "new.xml"]).exits(1).stdout;
        assert!(shown.starts_with("layout") || shown.starts_with("encoding"), "{shown}");
        assert_eq!(
            sandbox.pleach(&["diff", "--ignore-layout", "old.xml", "new.xml"]).exits(0).stdout,
            ""
        );
        sandbox
            .pleach(&["diff", "-w", "--format", "json", "old.xml", "new.xml"])
            .exits(2)
            .says("every byte");
    }
}

#[test]
fn colour_is_for_those_who_see_it_and_want_it() {
    let sandbox = sandbox(OLD.replace("brown fox", "red fox"));
    let is_coloured = |variables: &[&str], flag: &str| {
        let mut command = sandbox.command(PLEACH);
        command
            .args(["diff", "old.xml", "new.xml", flag])
            .envs(variables.iter().map(|it| (it, "1")));
        Run::of(&mut command).exits(1).stdout.contains("\x1b[32m{+red+}\x1b[0m")
    };
    assert!(!is_coloured(&[], "--color=auto"));
    assert!(is_coloured(&["GIT_PAGER_IN_USE"], "--color=auto"));
    assert!(!is_coloured(&["GIT_PAGER_IN_USE", "NO_COLOR"], "--color=auto"));
    assert!(!is_coloured(&["GIT_PAGER_IN_USE"], "--color=never"));
    assert!(is_coloured(&["NO_COLOR"], "--color=always"));
}

#[test]
fn a_document_cannot_steer_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("old.txt", "one two\n").write("new.txt", "one \x1b[2Jtwo\n");
    let shown = sandbox.pleach(&["diff", "old.txt", "new.txt"]).exits(1).stdout;
    assert!(shown.contains(r"\u{1b}") && !shown.contains('\x1b'), "{shown}");
}

#[test]
fn an_ill_formed_version_is_named() {
    for format in ["text", "json"] {
        let run = sandbox("<notes>\n<p></notes>")
            .pleach(&["diff", "old.xml", "new.xml", "--format", format]);
        assert_eq!(run.exits(2).says("new.xml:2:4: ").stdout, "");
    }
}
