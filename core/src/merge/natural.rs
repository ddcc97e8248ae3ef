//! The natural order of numbers, versions and ISO dates.

use std::cmp::Ordering;

/// A value as numbers with separators between, and what follows them.
struct Parsed<'t> {
    is_negative: bool,
    /// Each number's digits, with the separator before it.
    numbers: Vec<(&'t str, &'t str)>,
    /// A unit, a time zone or a pre-release tag.
    rest: &'t str,
}

fn parse(text: &str) -> Option<Parsed<'_>> {
    let is_negative = text.starts_with('-');
    let mut rest = text.strip_prefix(['-', '+', 'v', 'V']).unwrap_or(text);
    let mut numbers = Vec::new();
    let mut separator = "";
    loop {
        let digits = rest[separator.len()..].bytes().take_while(u8::is_ascii_digit).count();
        if digits == 0 {
            break;
        }
        numbers.push((separator, &rest[separator.len()..][..digits]));
        rest = &rest[separator.len() + digits..];
        // After a time of day, a hyphen starts the zone.
        let is_time = numbers.iter().any(|number| number.0 == ":");
        match rest.get(..1) {
            Some(next @ ("." | ":" | "T" | "_")) => separator = next,
            Some(next @ ("-" | " ")) if !is_time && numbers[0].1.len() == 4 => separator = next,
            Some(next @ "-") if !is_time => separator = next,
            _ => break,
        }
    }
    (!numbers.is_empty() && !rest.contains(' ')).then_some(Parsed { is_negative, numbers, rest })
}

fn compare_digits(left: &str, right: &str) -> Ordering {
    let (left, right) = (left.trim_start_matches('0'), right.trim_start_matches('0'));
    left.len().cmp(&right.len()).then_with(|| left.cmp(right))
}

/// Which of two values is the greater, if they are of one sort.
pub(super) fn compare(left: &str, right: &str) -> Option<Ordering> {
    let (left, right) = (parse(left)?, parse(right)?);
    let pairs = || left.numbers.iter().zip(&right.numbers);
    let is_tag =
        |rest: &str| rest.is_empty() || rest.starts_with(['-', '~', '.']) && !rest.contains(':');
    let have_tags = is_tag(left.rest) && is_tag(right.rest);
    if pairs().any(|(left, right)| left.0 != right.0) || left.rest != right.rest && !have_tags {
        return None;
    }
    if left.is_negative != right.is_negative {
        return Some(right.is_negative.cmp(&left.is_negative));
    }
    // 1.10 comes after 1.9, but a leading zero, a sign or seconds make a fraction.
    let is_decimal = left.numbers.len().max(right.numbers.len()) == 2
        && (left.is_negative
            || pairs()
                .skip(1)
                .any(|it| [it.0.1, it.1.1].iter().any(|it| it.len() > 1 && it.starts_with('0'))));
    let is_time = pairs().any(|(left, _)| left.0 == ":");
    let by_numbers = pairs()
        .map(|(left, right)| match left.0 {
            "." if is_decimal || is_time => {
                left.1.trim_end_matches('0').cmp(right.1.trim_end_matches('0'))
            }
            _ => compare_digits(left.1, right.1),
        })
        .fold(Ordering::Equal, Ordering::then)
        .then(left.numbers.len().cmp(&right.numbers.len()));
    let by_numbers = if left.is_negative { by_numbers.reverse() } else { by_numbers };
    Some(by_numbers.then_with(|| compare_tags(left.rest, right.rest)))
}

/// A release comes after its pre-releases, and `rc10` after `rc9`.
fn compare_tags(left: &str, right: &str) -> Ordering {
    fn split(tag: &str) -> (String, &str) {
        let word = tag.trim_end_matches(|sign: char| sign.is_ascii_digit());
        (word.to_ascii_lowercase(), &tag[word.len()..])
    }
    let (own, other) = (split(left), split(right));
    (left.is_empty().cmp(&right.is_empty()))
        .then_with(|| own.0.cmp(&other.0))
        .then_with(|| compare_digits(own.1, other.1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_of_one_sort_rise() {
        for rising in [
            &["-10", "-2.5", "-2.25", "0", "9", "10", "123456789012345678901234567890"][..],
            &["1.9", "1.10-alpha", "1.10-rc9", "1.10-rc10", "1.10", "1.10.1", "v2"],
            &["1.05", "1.5"],
            &["9px", "10px"],
            &["2024-09-30", "2024-10-01", "2024-10-01T08:00:00", "2025-01-01"],
            &["2024-10-01T08:00:00.25Z", "2024-10-01T08:00:00.5Z"],
        ] {
            for pair in rising.windows(2) {
                assert_eq!(compare(pair[0], pair[1]), Some(Ordering::Less), "{pair:?}");
                assert_eq!(compare(pair[1], pair[0]), Some(Ordering::Greater), "{pair:?}");
            }
        }
    }

    #[test]
    fn values_of_different_sorts_do_not_compare() {
        for (left, right) in [
            ("red", "blue"),
            ("", "1"),
            ("10px", "2em"),
            ("1.2", "2024-01-01"),
            ("3 of them", "4 of them"),
            ("2024-10-01T08:00:00+02:00", "2024-10-01T07:00:00-05:00"),
        ] {
            assert_eq!(compare(left, right), None, "{left} and {right}");
        }
    }
}
