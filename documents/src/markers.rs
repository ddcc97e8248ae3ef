//! Renders conflicts as markers on lines of their own.

use std::collections::HashSet;

use memchr::memchr_iter;
use memchr::memmem::Finder;

/// The length of a marker, unless one is set or the text has such lines itself.
const USUAL_LENGTH: usize = 7;

/// What stands between conflict markers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MarkerStyle {
    /// Each side's version.
    #[default]
    Plain,
    /// The base too, after the first side and under `|||||||`.
    WithBase,
}

/// How conflicts are marked in a result.
///
/// ```text
/// <<<<<<< first side
/// ||||||| base
/// ======= a side between the first and the last, if there are more than two
/// =======
/// >>>>>>> last side
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Markers {
    /// Whether the base is shown.
    pub style: MarkerStyle,
    /// How many characters make a marker. By default seven, or more if the text has lines that
    /// would read as markers.
    pub length: Option<usize>,
    /// The label of the base; `base` by default.
    pub base_label: Option<String>,
    /// The labels of the sides; `ours`, `theirs`, `side 3` and so on by default.
    pub side_labels: Vec<String>,
}

/// A stretch of a result. Conflicts are named by their index.
pub(crate) enum Stretch<'t> {
    Agreed(&'t str),
    Settled { conflict: usize, text: &'t str },
    Open { conflict: usize, base: &'t str, sides: Vec<&'t str> },
}

/// A text with markers.
pub(crate) struct Marked {
    pub text: String,
    /// For each conflict, the line of its first marker, or of the text that settled it.
    pub lines: Vec<usize>,
    pub hunks: usize,
}

impl Markers {
    /// The name of the side with this index, where no label is given.
    pub(crate) fn side_name(index: usize) -> String {
        match index {
            0 => "ours".to_owned(),
            1 => "theirs".to_owned(),
            _ => format!("side {}", index + 1),
        }
    }

    pub(crate) fn render(&self, stretches: &[Stretch<'_>], line_end: &str) -> Marked {
        let mut writer = Writer {
            markers: self,
            length: self.length.unwrap_or_else(|| unambiguous_length(stretches)).max(1),
            line_end,
            text: String::with_capacity(stretches.iter().map(Stretch::room).sum()),
            hunk: None,
            hunks: 0,
            offsets: Vec::new(),
        };
        let visible: HashSet<usize> = stretches
            .iter()
            .filter_map(|stretch| match stretch {
                Stretch::Open { conflict, base, sides } => {
                    (!all_equal(&self.shown(base, sides))).then_some(*conflict)
                }
                _ => None,
            })
            .collect();
        for stretch in stretches {
            match stretch {
                Stretch::Agreed(text) => writer.agreed(text),
                Stretch::Settled { conflict, text } => writer.settled(*conflict, text),
                Stretch::Open { conflict, base, sides } => {
                    let versions = self.shown(base, sides);
                    // A conflict is marked where its versions differ, but always somewhere.
                    match versions.first() {
                        Some(same) if all_equal(&versions) && visible.contains(conflict) => {
                            writer.agreed(same);
                        }
                        _ => writer.open(*conflict, &versions),
                    }
                }
            }
        }
        writer.finish()
    }

    /// The sides, then the base if it is shown.
    fn shown<'t>(&self, base: &'t str, sides: &[&'t str]) -> Vec<&'t str> {
        let base = (self.style == MarkerStyle::WithBase).then_some(base);
        sides.iter().copied().chain(base).collect()
    }

    fn side_label(&self, index: usize) -> String {
        self.side_labels.get(index).cloned().unwrap_or_else(|| Self::side_name(index))
    }
}

impl Stretch<'_> {
    /// A guess at its length in the result, generous enough that a large one seldom has to grow.
    fn room(&self) -> usize {
        match self {
            Self::Agreed(text) | Self::Settled { text, .. } => text.len(),
            Self::Open { base, sides, .. } => {
                sides.iter().chain([base]).map(|version| version.len() + 256).sum()
            }
        }
    }
}

/// Whole lines in which versions differ.
struct Hunk {
    versions: Vec<String>,
    conflicts: Vec<usize>,
}

struct Writer<'m> {
    markers: &'m Markers,
    length: usize,
    line_end: &'m str,
    text: String,
    /// The hunk whose last line has not ended yet.
    hunk: Option<Hunk>,
    hunks: usize,
    /// Offsets in `text`, each with the conflict that stands there.
    offsets: Vec<(usize, usize)>,
}

impl Writer<'_> {
    fn agreed(&mut self, mut text: &str) {
        if let Some(hunk) = &mut self.hunk {
            let line_length = text.find('\n').map_or(text.len(), |end| end + 1);
            let (rest_of_line, following) = text.split_at(line_length);
            hunk.versions.iter_mut().for_each(|version| version.push_str(rest_of_line));
            text = following;
            self.close_at_line_end();
        }
        self.text.push_str(text);
    }

    fn settled(&mut self, conflict: usize, text: &str) {
        let (space, content) = text.split_at(text.len() - text.trim_ascii_start().len());
        self.agreed(space);
        match &mut self.hunk {
            Some(hunk) => hunk.conflicts.push(conflict),
            None => self.offsets.push((self.text.len(), conflict)),
        }
        self.agreed(content);
    }

    fn open(&mut self, conflict: usize, versions: &[&str]) {
        let hunk = self.hunk.get_or_insert_with(|| {
            let line_start = self.text.rfind('\n').map_or(0, |end| end + 1);
            let start_of_line = self.text[line_start..].to_owned();
            self.text.truncate(line_start);
            let moved = self.offsets.partition_point(|(offset, _)| *offset < line_start);
            let conflicts = self.offsets.drain(moved..).map(|(_, conflict)| conflict).collect();
            Hunk { versions: vec![start_of_line; versions.len()], conflicts }
        });
        hunk.conflicts.push(conflict);
        hunk.versions.iter_mut().zip(versions).for_each(|(version, text)| version.push_str(text));
        self.close_at_line_end();
    }

    fn close_at_line_end(&mut self) {
        if let Some(hunk) = self.hunk.take_if(|hunk| hunk.versions.iter().all(|it| is_whole(it))) {
            self.write(&hunk);
        }
    }

    fn write(&mut self, hunk: &Hunk) {
        let (before, mut versions, after) = narrow(&hunk.versions);
        self.text.push_str(before);
        self.offsets.extend(hunk.conflicts.iter().map(|conflict| (self.text.len(), *conflict)));
        let markers = self.markers;
        let base = if markers.style == MarkerStyle::WithBase { versions.pop() } else { None };
        let last = versions.len().saturating_sub(1);
        for (index, version) in versions.into_iter().enumerate() {
            match index {
                0 => self.marker('<', &markers.side_label(0)),
                _ if index == last => self.marker('=', ""),
                _ => self.marker('=', &markers.side_label(index)),
            }
            self.lines(version);
            if let Some(base) = base.filter(|_| index == 0) {
                self.marker('|', markers.base_label.as_deref().unwrap_or("base"));
                self.lines(base);
            }
        }
        self.marker('>', &markers.side_label(last));
        self.text.push_str(after);
        self.hunks += 1;
    }

    fn marker(&mut self, sign: char, label: &str) {
        self.text.extend(std::iter::repeat_n(sign, self.length));
        if !label.is_empty() {
            self.text.push(' ');
            self.text.extend(label.chars().map(|it| if it.is_control() { ' ' } else { it }));
        }
        self.text.push_str(self.line_end);
    }

    /// Writes a version, and the line end that the last line of a file may lack.
    fn lines(&mut self, version: &str) {
        self.text.push_str(version);
        if !is_whole(version) {
            self.text.push_str(self.line_end);
        }
    }

    fn finish(mut self) -> Marked {
        if let Some(hunk) = self.hunk.take() {
            self.write(&hunk);
        }
        let conflicts = self.offsets.iter().map(|(_, conflict)| conflict + 1).max().unwrap_or(0);
        let mut lines = vec![None; conflicts];
        let (mut line, mut counted) = (1, 0);
        for (offset, conflict) in self.offsets {
            line += memchr_iter(b'\n', &self.text.as_bytes()[counted..offset]).count();
            counted = offset;
            lines[conflict].get_or_insert(line);
        }
        let lines = lines.into_iter().map(|line| line.unwrap_or(1)).collect();
        Marked { text: self.text, lines, hunks: self.hunks }
    }
}

fn is_whole(lines: &str) -> bool {
    lines.is_empty() || lines.ends_with('\n')
}

fn all_equal<T: PartialEq>(versions: &[T]) -> bool {
    versions.windows(2).all(|pair| pair[0] == pair[1])
}

/// Splits off the lines that all versions start with, and those that they all end with.
fn narrow(versions: &[String]) -> (&str, Vec<&str>, &str) {
    let mut rests: Vec<&str> = versions.iter().map(String::as_str).collect();
    if all_equal(&rests) {
        return ("", rests, "");
    }
    let first = rests[0];
    let mut start = 0;
    for line in first.split_inclusive('\n') {
        if !is_whole(line) || !rests.iter().all(|rest| rest.starts_with(line)) {
            break;
        }
        rests.iter_mut().for_each(|rest| *rest = &rest[line.len()..]);
        start += line.len();
    }
    let mut end = first.len();
    for line in first[start..].split_inclusive('\n').rev() {
        if !rests.iter().all(|rest| rest.strip_suffix(line).is_some_and(is_whole)) {
            break;
        }
        rests.iter_mut().for_each(|rest| *rest = &rest[..rest.len() - line.len()]);
        end -= line.len();
    }
    (&first[..start], rests, &first[end..])
}

/// The least length at which no line of the text reads as a marker. Outside a hunk only an
/// opening marker could mislead.
fn unambiguous_length(stretches: &[Stretch<'_>]) -> usize {
    let mut taken = HashSet::new();
    let finders =
        [b'<', b'|', b'=', b'>'].map(|sign| Finder::new(&[sign; USUAL_LENGTH]).into_owned());
    let mut scan = |text: &str, finders: &[Finder<'_>]| {
        let text = text.as_bytes();
        let starts = finders.iter().flat_map(|finder| finder.find_iter(text));
        for start in starts.filter(|start| *start == 0 || text[start - 1] == b'\n') {
            taken.insert(text[start..].iter().take_while(|byte| **byte == text[start]).count());
        }
    };
    for stretch in stretches {
        match stretch {
            Stretch::Agreed(text) | Stretch::Settled { text, .. } => scan(text, &finders[..1]),
            Stretch::Open { base, sides, .. } => {
                sides.iter().chain([base]).for_each(|version| scan(version, &finders));
            }
        }
    }
    (USUAL_LENGTH..).find(|length| !taken.contains(length)).unwrap_or(USUAL_LENGTH)
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};

    use super::*;

    /// The text with one section of every hunk, counted in the order of the markers.
    fn taking(marked: &str, wanted: usize) -> String {
        let mut section = None;
        let kept = marked.split_inclusive('\n').filter(|line| {
            match line.as_bytes()[0] {
                b'<' => section = Some(0),
                b'|' | b'=' => section = section.map(|section| section + 1),
                b'>' => section = None,
                _ => return section.is_none_or(|section| section == wanted),
            }
            false
        });
        kept.collect()
    }

    #[test]
    fn one_section_throughout_is_that_version() {
        let texts = ["", "a", "b", "\n", "a\n", "\nb", "a\nb\n", "\n\n", "a\r\n"];
        let mut random = SmallRng::seed_from_u64(1);
        let markers = Markers { style: MarkerStyle::WithBase, ..Markers::default() };
        for _ in 0..5000 {
            let conflicts = random.random_range(1..5);
            let mut text = || *texts.choose(&mut random).unwrap();
            let mut stretches = Vec::new();
            let mut versions: [String; 4] = Default::default();
            for conflict in 0..conflicts {
                let (sections, after) = ([text(), text(), text(), text()], text());
                let [first, base, second, third] = sections;
                stretches.push(Stretch::Open { conflict, base, sides: vec![first, second, third] });
                stretches.push(Stretch::Agreed(after));
                versions.iter_mut().zip(sections).for_each(|(all, it)| all.extend([it, after]));
            }
            let marked = markers.render(&stretches, "\n");
            for (section, version) in versions.iter().enumerate() {
                let taken = taking(&marked.text, section);
                let is_ended = !is_whole(version) && taken == format!("{version}\n");
                assert!(taken == *version || is_ended, "{version:?} in {:?}", marked.text);
            }
            let lines: Vec<_> = marked.text.lines().collect();
            assert_eq!(marked.lines.len(), conflicts);
            assert!(marked.lines.iter().all(|line| lines[line - 1] == "<<<<<<< ours"));
        }
    }

    #[test]
    fn hunks_are_as_narrow_as_lines_allow() {
        let open = |conflict, ours, theirs| Stretch::Open {
            conflict,
            base: "",
            sides: vec![ours, theirs],
        };
        let stretches = [
            Stretch::Agreed("a"),
            open(0, "\nb\n1", "\nb\n2"),
            Stretch::Agreed(" "),
            open(1, "3\nc", "4\nc"),
            Stretch::Settled { conflict: 2, text: "\n\n d" },
        ];
        let marked = Markers::default().render(&stretches, "\n");
        assert_eq!(marked.text, "a\nb\n<<<<<<< ours\n1 3\n=======\n2 4\n>>>>>>> theirs\nc\n\n d");
        assert_eq!((marked.lines, marked.hunks), (vec![3, 3, 10], 1));
    }
}
