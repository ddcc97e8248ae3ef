//! Reads the time of `--at`.

use std::time::{Duration, SystemTime};

const EXPECTED: &str =
    "expected a time like 2026-03-14, 2026-03-14T09:30 or 2026-03-14T09:30:00+01:00";

/// The end of the day, minute or second that `text` names, so that a time which `history` shows
/// takes that version in.
pub(super) fn parse(text: &str) -> Result<SystemTime, &'static str> {
    let text = text.trim();
    let (date, rest) = text.split_once(['T', ' ']).unwrap_or((text, ""));
    let (clock, zone) = rest.split_at(rest.find(['Z', '+', '-', ' ']).unwrap_or(rest.len()));
    let end = match clock.len() {
        0 => "23:59:59.999999",
        5 => ":59.999999",
        8 => ".999999",
        _ => "",
    };
    let utc = format!("{date}T{}{end}Z", clock.replace(',', "."));
    let time = humantime::parse_rfc3339(&utc).map_err(|_| EXPECTED)?;
    match zone.trim().split_at_checked(1) {
        None | Some(("Z", "")) | Some(("U", "TC")) => Some(time),
        Some(("+", offset)) => length(offset).and_then(|offset| time.checked_sub(offset)),
        Some(("-", offset)) => length(offset).and_then(|offset| time.checked_add(offset)),
        Some(_) => None,
    }
    .ok_or(EXPECTED)
}

/// `HH`, `HHMM` or `HH:MM`.
fn length(offset: &str) -> Option<Duration> {
    let (hours, minutes) = offset.split_at_checked(2)?;
    let minutes = if minutes.is_empty() { "0" } else { minutes.trim_start_matches(':') };
    let (hours, minutes) = (hours.parse::<u64>().ok()?, minutes.parse::<u64>().ok()?);
    (hours < 24 && minutes < 60).then(|| Duration::from_secs(hours * 3600 + minutes * 60))
}
