//! Times the page that settles conflicts, for a document and for one ten times as large.
//!
//!     cargo build --release && cargo run --example page_speed target/release/pleach
//!
//! The clock runs from the start of `pleach` until Chromium, which is running already, has drawn
//! the first conflict and the outline.

#[path = "../tests/cli/browser.rs"]
mod browser;

use std::error::Error;
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use browser::{Browser, Served};

const ROUNDS: usize = 9;
const MOST_RATIO: f64 = 3.0;

/// The conflicts of the two documents. Each stands in a section of 10 kB.
const SIZES: [usize; 2] = [100, 1000];

const MERGE: [&str; 6] = ["merge", "base.xml", "ours.xml", "theirs.xml", "-o", "merged.xml"];

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let pleach = fs::canonicalize(std::env::args().nth(1).ok_or("name the pleach binary")?)?;
    let mut browser = Browser::start().ok_or("this needs chromium")?;
    let folders = [tempfile::tempdir()?, tempfile::tempdir()?];
    for (folder, sections) in folders.iter().zip(SIZES) {
        for (name, time) in [("base.xml", "dawn"), ("ours.xml", "noon"), ("theirs.xml", "dusk")] {
            fs::write(folder.path().join(name), book(sections, time))?;
        }
    }
    let mut is_met = true;
    println!("{:16}{:>14}{:>14}{:>8}", "median of 9", "1 MB, 100", "10 MB, 1000", "ratio");
    for (name, args) in [("merge --web", &MERGE[..]), ("resolve --web", &["resolve", "merged.xml"])]
    {
        let mut times = [Vec::new(), Vec::new()];
        for size in (0..2 * ROUNDS).map(|round| round % 2) {
            let folder = folders[size].path();
            let mut marking = Command::new(&pleach);
            marking
                .current_dir(folder)
                .args(MERGE)
                .arg("--with-base")
                .stderr(Stdio::null())
                .status()?;
            times[size].push(time_to_ready(&mut browser, &pleach, folder, args, SIZES[size]));
        }
        let [small, large] = times.map(|mut times| {
            times.sort_by(f64::total_cmp);
            times[ROUNDS / 2]
        });
        println!("{name:16}{small:>11.0} ms{large:>11.0} ms{:>8.2}", large / small);
        is_met &= large / small <= MOST_RATIO;
    }
    Ok(if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// In milliseconds.
fn time_to_ready(
    browser: &mut Browser,
    pleach: &Path,
    folder: &Path,
    args: &[&str],
    conflicts: usize,
) -> f64 {
    let start = Instant::now();
    let served = Served::start(Command::new(pleach).current_dir(folder).args(args));
    browser.open(&served.address);
    browser.sees("#count", &format!("0 of {conflicts} settled"));
    browser.sees(".theirs ins", "dusk");
    browser.sees("#outline", "Crossing 1");
    browser.evaluate("new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)))");
    let elapsed = start.elapsed();

    browser.evaluate("document.querySelector('#finish').click()");
    browser.sees("h1", "Done");
    assert_eq!(served.exit_code(), Some(1));
    elapsed.as_secs_f64() * 1000.0
}

fn book(sections: usize, time: &str) -> String {
    let mut text = "<book>\n".to_owned();
    for section in 1..=sections {
        let end = text.len() + 10_000;
        let _ =
            writeln!(text, "  <section id=\"s{section}\">\n    <title>Crossing {section}</title>");
        let _ =
            writeln!(text, "    <para>The ferry leaves pier {section} at {time} each day.</para>");
        for stop in 1.. {
            if text.len() >= end {
                break;
            }
            let _ = writeln!(
                text,
                "    <para>At stop {stop} of crossing {section} it waits for the <emphasis>tide</emphasis>, \
                 takes on the post, and goes on along the shore.</para>"
            );
        }
        text.push_str("  </section>\n");
    }
    text + "</book>\n"
}
