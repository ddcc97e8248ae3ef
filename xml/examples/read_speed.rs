//! Times each way of reading beside quick-xml's bare tokenizer, which builds no tree.
//!
//!     cargo run --release -p pleach-xml --example read_speed -- BASE.xml VERSION.xml

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use pleach_core::{Document, Format};
use pleach_xml::{Xml, decode};
use quick_xml::events::Event;

const RUNS: usize = 5;

fn main() -> Result<(), Box<dyn Error>> {
    let paths: Vec<_> = std::env::args_os().skip(1).collect();
    let [base, version] = &paths[..] else { return Err("give two versions of a file".into()) };
    let (base_bytes, bytes) = (std::fs::read(base)?, std::fs::read(version)?);
    let (base_text, text) = (decode(&base_bytes)?.text, decode(&bytes)?.text);
    let xml = Xml::new();
    let base = Document::read(&xml, &base_text)?;
    if xml.read(&text, None)? != xml.read(&text, Some(&base))? {
        return Err("reading beside the base gives another tree".into());
    }

    let peer = fastest(|| tokenize(&text));
    let show = |task: &str, time: Duration| {
        let speed = bytes.len() as f64 / 1e6 / time.as_secs_f64();
        let ratio = time.div_duration_f64(peer);
        println!("{task:<26}{time:>10.1?}{speed:>8.0} MB/s{ratio:>6.2} of quick-xml's time");
    };
    show("quick-xml", peer);
    show("decode", fastest(|| decode(&bytes)));
    for threads in [1, 2] {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(|| {
            let show = |task: &str, time| show(&format!("{task}, threads: {threads}"), time);
            show("read", fastest(|| xml.read(&text, None)));
            show("read beside", fastest(|| xml.read(&text, Some(&base))));
            show("breaches", fastest(|| xml.breaches(&text, &base)));
        });
    }
    Ok(())
}

fn fastest<T>(work: impl Fn() -> T) -> Duration {
    let time = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed()
    };
    (0..RUNS).map(time).min().unwrap_or_default()
}

/// Counts the events and attributes of `text`.
fn tokenize(text: &str) -> usize {
    let mut reader = quick_xml::Reader::from_str(text);
    let mut count = 0;
    loop {
        count += match reader.read_event() {
            Ok(Event::Eof) | Err(_) => return count,
            Ok(Event::Start(tag) | Event::Empty(tag)) => 1 + tag.attributes().count(),
            Ok(_) => 1,
        };
    }
}
