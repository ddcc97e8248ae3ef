//! Generated XML, edited by two sides: the merge keeps its laws.

#![no_main]

use pleach_fuzz::{Versions, laws};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| laws::hold(&Versions::xml(bytes)));
