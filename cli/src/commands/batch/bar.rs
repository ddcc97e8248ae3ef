//! A progress bar on standard error.
//!
//! The usual crate for this links the maths library, which every single merge would have to load.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

const WIDTH: usize = 24;
const REDRAW: Duration = Duration::from_millis(100);

/// It shows only on a terminal, and leaves nothing there.
pub(super) struct Bar {
    is_shown: bool,
    done: usize,
    total: Option<usize>,
    started: Instant,
    drawn: Instant,
    /// How many columns are in use.
    columns: usize,
}

impl Bar {
    /// Shows `label` until the counting begins.
    pub fn new(label: &str, is_wanted: bool) -> Self {
        let (is_shown, now) = (is_wanted && io::stderr().is_terminal(), Instant::now());
        let mut bar = Self { is_shown, done: 0, total: None, started: now, drawn: now, columns: 0 };
        bar.draw(label);
        bar
    }

    pub fn count_to(&mut self, total: Option<usize>) {
        (self.total, self.started) = (total, Instant::now());
        self.draw(&line(0, total, Duration::ZERO));
    }

    pub fn advance(&mut self) {
        self.done += 1;
        if self.is_shown && (self.columns == 0 || self.drawn.elapsed() >= REDRAW) {
            self.draw(&line(self.done, self.total, self.started.elapsed()));
        }
    }

    /// Makes way for other output, until the next step.
    pub fn clear(&mut self) {
        if self.columns > 0 {
            self.draw("");
        }
    }

    fn draw(&mut self, line: &str) {
        if self.is_shown {
            // Spaces rub out the last line on any terminal, with no escape sequence.
            let _ = io::stderr().write_all(format!("\r{line:0$}\r", self.columns).as_bytes());
            (self.columns, self.drawn) = (line.len(), Instant::now());
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.clear();
    }
}

fn line(done: usize, total: Option<usize>, elapsed: Duration) -> String {
    let Some(total) = total else { return format!("{done} files") };
    let filled = "#".repeat(WIDTH * done / total.max(1));
    let left = (elapsed.as_millis() * total.saturating_sub(done) as u128).checked_div(done as u128);
    let left = left.map(|left| format!(", {} s left", left.div_ceil(1000))).unwrap_or_default();
    format!("[{filled:WIDTH$}] {done}/{total} files{left}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_tells_how_far_and_how_long() {
        let after = |done, total| line(done, total, Duration::from_secs(2));
        assert_eq!(after(25, Some(100)), "[######                  ] 25/100 files, 6 s left");
        assert_eq!(after(0, Some(0)), "[                        ] 0/0 files");
        assert_eq!(after(7, None), "7 files");
    }
}
