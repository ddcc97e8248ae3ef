//! Any JSON as a log is refused or applies, and can be undone. Bytes that are not JSON make
//! documents, whose logs survive being written and read.

#![no_main]

use pleach_documents::logs::{LogFile, Stored};
use pleach_documents::{Limits, Markers, Schema};
use pleach_fuzz::{Versions, laws};

const BASE: &str = "<a x='1'>oné two<b/><c>three</c></a>";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match LogFile::parse(bytes) {
    Ok(log) => applies_or_is_refused(&log),
    Err(_) if bytes.starts_with(b"{") => {}
    Err(_) => diffs_apply(&Versions::xml(bytes)),
});

fn stored<'t>(text: &'t str, schema: &Schema) -> Stored<'t> {
    Stored::decode("a.xml", text.as_bytes(), schema, &Limits::DEFAULT).unwrap()
}

fn written_and_read(log: &LogFile, base: Option<&Stored<'_>>) -> LogFile {
    LogFile::parse(log.to_json(base).unwrap().as_bytes()).unwrap()
}

fn applies_or_is_refused(log: &LogFile) {
    let base = stored(BASE, &Schema::builtin("xml").unwrap());
    let _ = (log.reversed().and_then(|back| log.then(&back)), log.union(&base));
    let _ = (log.without(&base, 0), log.without(&base, 1));
    let Ok(result) = log.apply(&base) else { return };
    assert_eq!(written_and_read(log, None).apply(&base).unwrap().text(), result.text());
    if let Ok(normal) = log.log(Some(&base)) {
        assert_eq!(normal.invert().apply(result.text()).unwrap(), BASE);
        assert_eq!(written_and_read(log, Some(&base)).apply(&base).unwrap().text(), result.text());
    }
    let _ = LogFile::merge(&base, &[log.clone(), log.clone()], &Markers::default());
}

fn diffs_apply(versions: &Versions) {
    laws::show(versions);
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
