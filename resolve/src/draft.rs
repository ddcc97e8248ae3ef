//! A text with holes, and the conflicts that they belong to.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use pleach_core::{Choice, Conflict, ConflictId, Merged, Piece, Policy, Side};
use pleach_xml::Locator;

use crate::marked::{Marked, Segment};

/// One conflict of a [`Resolution`](crate::Resolution).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case {
    /// Its name in reports; `None` for a hunk that is settled as it stands.
    pub id: Option<ConflictId>,
    /// The [name](pleach_core::ConflictKind::name) of its kind, or `lines` for a hunk.
    pub kind: &'static str,
    /// Where it is.
    pub path: String,
    /// The name of its level, or of the unit that it was widened to.
    pub level: String,
    /// Why it is a conflict, in plain words.
    pub reason: String,
    /// The policy that holds there.
    pub policy: Policy,
    /// How it is settled; `None` while it stands.
    pub choice: Option<Choice>,
    /// Whether `choice` is the policy's.
    pub is_by_policy: bool,
    /// Whether it was widened, and so can be narrowed.
    pub is_widened: bool,
    /// The indices of its holes.
    pub(crate) holes: Vec<usize>,
    pub(crate) base_ranges: Vec<Range<usize>>,
    /// What the policy chose.
    pub(crate) default: Option<Choice>,
    pub(crate) key: CaseKey,
}

/// Stays the same from one merge to the next, as long as the versions do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct CaseKey(u64);

impl Case {
    /// In how many places of the document it stands. A move has two or more.
    pub fn places(&self) -> usize {
        self.holes.len()
    }

    /// Whether it still stands.
    pub fn is_open(&self) -> bool {
        self.choice.is_none()
    }

    fn of_conflict(conflict: &Conflict) -> Self {
        Self {
            id: Some(conflict.id),
            kind: conflict.kind.name(),
            level: conflict.level.clone(),
            reason: conflict.reason.clone(),
            policy: conflict.policy.clone(),
            base_ranges: conflict.base_ranges.clone(),
            default: conflict.choice.clone(),
            ..Self::of_hunk(conflict.path.clone())
        }
    }

    fn of_hunk(path: String) -> Self {
        Self {
            id: None,
            kind: "lines",
            path,
            level: "lines".to_owned(),
            reason: "both sides changed these lines".to_owned(),
            policy: Policy::Mark,
            choice: None,
            is_by_policy: false,
            is_widened: false,
            holes: Vec::new(),
            base_ranges: Vec::new(),
            default: None,
            key: CaseKey::default(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Hole {
    pub case: usize,
    /// Which of that case's holes it is.
    pub ordinal: usize,
    /// `None` where markers did not show it.
    pub base: Option<String>,
    pub sides: Vec<String>,
    pub union: Option<String>,
}

impl Hole {
    pub fn version<'a>(&'a self, choice: &'a Choice) -> Option<&'a str> {
        let version = match choice {
            Choice::Side(side) => self.sides.get(side.0),
            Choice::Base => self.base.as_ref(),
            Choice::Union => self.union.as_ref(),
            Choice::Texts(texts) => texts.get(self.ordinal),
            _ => None,
        };
        version.map(String::as_str)
    }

    /// The sides, then the base.
    pub fn versions(&self) -> impl Iterator<Item = &str> {
        self.sides.iter().chain(&self.base).map(String::as_str)
    }

    pub fn ours(&self) -> &str {
        self.sides.first().map_or("", String::as_str)
    }
}

/// A text with some version in each hole.
#[derive(Clone, Debug, Default)]
pub(crate) struct Filled {
    pub text: String,
    /// The bytes of each hole.
    pub ranges: Vec<Range<usize>>,
}

impl Filled {
    fn push_hole(&mut self, version: &str) {
        self.ranges.push(self.text.len()..self.text.len() + version.len());
        self.text.push_str(version);
    }

    /// The text of `span`, with other versions in `holes`, which all lie within it.
    pub fn refill<'v>(
        &self,
        span: Range<usize>,
        holes: Range<usize>,
        version: impl Fn(usize) -> &'v str,
    ) -> Self {
        let mut filled = Self { text: String::with_capacity(span.len()), ranges: Vec::new() };
        let mut done = span.start;
        for hole in holes {
            filled.text.push_str(&self.text[done..self.ranges[hole].start]);
            filled.push_hole(version(hole));
            done = self.ranges[hole].end;
        }
        filled.text.push_str(&self.text[done..span.end]);
        filled
    }

    /// The holes that lie within `span`. An empty one at its edge does not.
    pub fn holes_within(&self, span: &Range<usize>) -> Range<usize> {
        let first = self.ranges.partition_point(|it| it.start < span.start || it.end <= span.start);
        let end = self.ranges.partition_point(|it| it.end <= span.end && it.start < span.end);
        first..end.max(first)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Draft {
    /// The text with ours in every hole, whatever is chosen.
    pub ours: Filled,
    pub holes: Vec<Hole>,
    /// In the order of their first holes.
    pub cases: Vec<Case>,
}

impl Draft {
    pub fn of_merge(merged: &Merged) -> Self {
        let cases = merged.conflicts().iter().map(Case::of_conflict).collect();
        let mut draft = Self { cases, ..Self::default() };
        let indices: HashMap<_, _> =
            merged.conflicts().iter().map(std::ptr::from_ref).zip(0..).collect();
        for piece in merged.pieces() {
            match piece {
                Piece::Agreed(text) => draft.ours.text.push_str(text),
                Piece::Hole(hole, conflict) => draft.push(Hole {
                    case: indices[&std::ptr::from_ref(conflict)],
                    ordinal: 0,
                    base: Some(hole.base.clone()),
                    sides: hole.sides.clone(),
                    union: hole.union.clone(),
                }),
            }
        }
        draft
    }

    pub fn of_hunks(marked: &Marked) -> Self {
        let mut draft = Self::default();
        let mut locator = Locator::new(marked.text());
        for segment in marked.segments() {
            match segment {
                Segment::Agreed(text) => draft.ours.text.push_str(text),
                Segment::Hunk(hunk) => {
                    let line = locator.locate(hunk.range.start).line;
                    draft.cases.push(Case::of_hunk(format!("line {line}")));
                    draft.push(Hole {
                        case: draft.holes.len(),
                        ordinal: 0,
                        base: hunk.base.clone(),
                        sides: hunk.sides.clone(),
                        union: Some(hunk.sides.concat()),
                    });
                }
            }
        }
        draft
    }

    fn push(&mut self, hole: Hole) {
        let case = &mut self.cases[hole.case];
        let mut hasher = DefaultHasher::new();
        (case.key, case.id, &case.path, &hole.base, &hole.sides).hash(&mut hasher);
        case.key = CaseKey(hasher.finish());
        let ordinal = case.holes.len();
        case.holes.push(self.holes.len());
        self.ours.push_hole(hole.ours());
        self.holes.push(Hole { ordinal, ..hole });
    }

    pub fn sides(&self) -> usize {
        self.holes.first().map_or(0, |hole| hole.sides.len())
    }

    /// Taking each side, and then the base.
    pub fn uniform_choices(&self) -> impl Iterator<Item = Choice> + use<> {
        (0..self.sides()).map(|side| Choice::Side(Side(side))).chain([Choice::Base])
    }

    /// What stands in a hole, if `otherwise` is taken wherever nothing is chosen.
    pub fn standing<'a>(&'a self, hole: usize, otherwise: &'a Choice) -> &'a str {
        let hole = &self.holes[hole];
        let choice = self.cases[hole.case].choice.as_ref().unwrap_or(otherwise);
        hole.version(choice).unwrap_or(hole.ours())
    }

    /// The whole text, with `otherwise` taken wherever nothing is chosen.
    pub fn taking(&self, otherwise: &Choice) -> Filled {
        self.filled(|hole| self.standing(hole, otherwise))
    }

    pub fn filled<'v>(&self, version: impl Fn(usize) -> &'v str) -> Filled {
        self.ours.refill(0..self.ours.text.len(), 0..self.holes.len(), version)
    }
}
