//! Any bytes as a log: it is refused, or it applies, survives its JSON and can be undone.

#![no_main]

use pleach_documents::logs::LogFile;
use pleach_documents::{Markers, Schema};
use pleach_fuzz::logs::{stored, written_and_read};

const BASE: &str = "<a x='1'>oné two<b/><c>three</c></a>";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(log) = LogFile::parse(bytes) {
        applies_or_is_refused(&log);
    }
});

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
