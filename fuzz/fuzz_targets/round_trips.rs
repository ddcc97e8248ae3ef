//! Generated documents: their logs, their markers and their conflict elements read back.

#![no_main]

use pleach_documents::logs::LogFile;
use pleach_documents::{Choice, MarkerStyle, Markers, Side};
use pleach_fuzz::logs::{stored, written_and_read};
use pleach_fuzz::{Versions, laws};
use pleach_resolve::{Form, Marked, Resolution};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let generate = if bytes.len().is_multiple_of(2) { Versions::xml } else { Versions::markdown };
    let versions = generate(bytes);
    laws::show(&versions);
    logs_read_back(&versions);
    conflicts_read_back(&versions);
});

fn logs_read_back(versions: &Versions) {
    let base = stored(&versions.base, &versions.schema);
    let [ours, theirs] = versions.sides.each_ref().map(|side| stored(side, &versions.schema));
    let logs = [&ours, &theirs].map(|side| {
        let log = written_and_read(&LogFile::diff(&base, side).unwrap(), Some(&base));
        assert_eq!(log.apply(&base).unwrap().text(), side.text(), "a log gives its side");
        log
    });
    let across = logs[0].reversed().unwrap().then(&logs[1]).unwrap();
    assert_eq!(across.apply(&ours).unwrap().text(), theirs.text(), "back, and then forth");

    let (output, agreed) = LogFile::merge(&base, &logs, &Markers::default()).unwrap();
    if output.report.clean {
        laws::assert_well_formed(versions, agreed.text(), "a clean merge of logs");
    }
}

fn conflicts_read_back(versions: &Versions) {
    let inputs = versions.inputs(versions.sides.each_ref().map(String::as_str), &versions.schema);
    let merge = inputs.merge().unwrap();
    if merge.merged().is_clean() {
        return;
    }
    let mut markers = Markers::default();
    markers.style = MarkerStyle::WithBase;
    let output = merge.write(&markers).unwrap();
    let marked = Marked::read(&output.bytes).unwrap().expect("the markers are found");
    assert_eq!(marked.hunks(), output.hunks, "each hunk is found");
    let found = marked.versions(None).expect("the base is shown");
    for (side, found) in [Side::OURS, Side::THEIRS].into_iter().zip(&found[1..]) {
        let taken = merge.merged().text_taking(&Choice::Side(side));
        let found = str::from_utf8(found).unwrap();
        assert!(found.lines().eq(taken.lines()), "a side reads back as\n{found}and not\n{taken}");
    }
    if let Ok(written) = Resolution::new(merge).write(&Form::Elements)
        && versions.schema.name() == "xml"
    {
        let text = str::from_utf8(&written.bytes).unwrap();
        laws::assert_well_formed(versions, text, "a result with conflict elements");
        let marked = Marked::read(&written.bytes).unwrap().expect("the elements are found");
        for side in &marked.versions(Some(b"")).unwrap()[1..] {
            laws::assert_well_formed(versions, str::from_utf8(side).unwrap(), "a side read back");
        }
    }
}
