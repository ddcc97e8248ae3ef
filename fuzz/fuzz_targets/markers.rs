//! Any bytes as decisions, and as a file in conflict: it is refused, or can be settled and written.

#![no_main]

use pleach_resolve::{Decisions, Marked, Resolution};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Decisions::read(bytes);
    match Marked::read(bytes) {
        Ok(marked) => marked.iter().for_each(settles),
        Err(error) => assert!(error.position.line > 0 && !error.cause.is_empty()),
    }
});

fn settles(marked: &Marked) {
    let _ = (marked.start(), marked.versions(None));
    let mut resolution = Resolution::of_hunks(marked, "a.txt", None);
    assert_eq!(resolution.cases().len(), marked.hunks());
    for case in 0..marked.hunks().min(8) {
        let options = resolution.options(case);
        let _ = resolution.choose(case, options[case % options.len()].clone());
        let _ = resolution.write(marked.form());
    }
}
