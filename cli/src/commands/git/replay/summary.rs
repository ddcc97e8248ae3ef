//! What a replay found, as text and as JSON.

use std::fmt::Write;

use serde::Serialize;

use super::case::{Case, LineMerge, Verdict};
use crate::terminal::{printable, printable_lines};

#[derive(Debug, Serialize)]
pub(super) struct Summary {
    version: u32,
    merges: usize,
    /// Merges whose parents have several best common ancestors, or none.
    merges_skipped: usize,
    line_conflict: Counts,
    line_clean: Counts,
    pub cases: Vec<Case>,
}

#[derive(Debug, Default, Serialize)]
struct Counts {
    total: usize,
    exact: usize,
    layout: usize,
    order: usize,
    as_git: usize,
    differs: usize,
    conflict: usize,
    refused: usize,
}

impl Counts {
    fn of(cases: &[Case], kind: LineMerge) -> Self {
        let mut counts = Self::default();
        for case in cases.iter().filter(|case| case.kind == kind) {
            counts.total += 1;
            *match case.outcome {
                Verdict::Exact => &mut counts.exact,
                Verdict::Layout => &mut counts.layout,
                Verdict::Order => &mut counts.order,
                Verdict::AsGit => &mut counts.as_git,
                Verdict::Differs => &mut counts.differs,
                Verdict::Conflict => &mut counts.conflict,
                Verdict::Refused => &mut counts.refused,
            } += 1;
        }
        counts
    }

    fn rows(&self) -> [(&'static str, usize); 8] {
        [
            ("files", self.total),
            ("as committed, byte for byte", self.exact),
            ("as committed, but for layout", self.layout),
            ("as committed, but for order", self.order),
            ("as git merged it; edited since", self.as_git),
            ("clean, but not as committed", self.differs),
            ("conflict", self.conflict),
            ("not read; merged by line", self.refused),
        ]
    }
}

impl Summary {
    pub fn new(merges: usize, merges_skipped: usize, cases: Vec<Case>) -> Self {
        let line_conflict = Counts::of(&cases, LineMerge::LineConflict);
        let line_clean = Counts::of(&cases, LineMerge::LineClean);
        Self { version: 1, merges, merges_skipped, line_conflict, line_clean, cases }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a summary holds only strings and numbers") + "\n"
    }

    /// The cases to look at, and then the counts, which stay on the screen.
    pub fn to_text(&self) -> String {
        let mut text = String::new();
        let differing: Vec<_> =
            self.cases.iter().filter(|it| it.outcome == Verdict::Differs).collect();
        let is_new_conflict =
            |it: &&Case| it.outcome == Verdict::Conflict && it.kind == LineMerge::LineClean;
        let new_conflicts: Vec<_> = self.cases.iter().filter(is_new_conflict).collect();
        list(&mut text, "Clean, but not as committed:", &differing);
        list(&mut text, "Clean in git, but a conflict in Pleach:", &new_conflicts);

        let _ = write!(text, "Merges replayed: {}", self.merges - self.merges_skipped);
        if self.merges_skipped > 0 {
            let _ = write!(text, " (and {} skipped, with no single base)", self.merges_skipped);
        }
        if self.cases.is_empty() {
            return text + "\nIn none of them did both sides change one XML file.\n";
        }
        let _ = writeln!(text, "\n\n{:32}{:>14}{:>14}", "", "git conflicts", "git is clean");
        for ((name, conflicting), (_, clean)) in
            self.line_conflict.rows().into_iter().zip(self.line_clean.rows())
        {
            let _ = writeln!(text, "{name:32}{conflicting:>14}{clean:>14}");
        }
        let Counts { total, exact, layout, order, differs, .. } = self.line_conflict;
        let agreed = exact + layout + order;
        let _ = writeln!(
            text,
            "\nPleach resolves {} of {total} line conflicts, {agreed} of them as committed.",
            agreed + differs
        );
        if let Some(case) = differing.first() {
            let _ = writeln!(
                text,
                "To see how one differs: pleach git replay --show '{:.12}^!'",
                case.commit
            );
        }
        text
    }
}

fn list(text: &mut String, heading: &str, cases: &[&Case]) {
    if cases.is_empty() {
        return;
    }
    let _ = writeln!(text, "{heading}");
    for case in cases {
        let details = case.detail.iter().chain(&case.folder).map(|it| format!("  {it}"));
        let line = format!("  {:.12}  {}{}", case.commit, case.path, details.collect::<String>());
        let _ = writeln!(text, "{}", printable(&line));
        text.push_str(&printable_lines(&case.difference, "    "));
    }
    text.push('\n');
}
