//! Turns a base and a side into a log.
//!
//! Each changed node's content is one list. Its unchanged ends are skipped by comparing bytes,
//! and what is left is paired in passes, from the surest evidence to the weakest. Nodes that
//! changed parents are found last, among all that was deleted and inserted.

mod agreement;
mod exact;
mod focus;
pub(crate) mod likeness;
mod matching;
mod moves;
mod recorded;
mod restructure;
mod runs;
pub(crate) mod sequence;
mod similar;
mod stretches;
mod vocabulary;
mod window;

use crate::content::Cut;
use crate::content::digest::Digest;
use crate::content::keys::{self, Keys};
use crate::log::{Impact, Kept, Log, Moves, NodeLog};
use crate::rules::Rules;
use crate::tree::{Document, Node};
use crate::work;
pub(crate) use agreement::agree;
use matching::Matching;
use recorded::Provenance;
use restructure::{Opening, may_wrap};
use window::Ends;
pub(crate) use window::Window;

/// How many layers of wrappers are opened in one list.
const RESTRUCTURE_ROUNDS: usize = 3;

/// Finds the operations that turn `base` into `side`.
pub fn diff<'t>(base: &Document<'t>, side: &Document<'t>, rules: &dyn Rules) -> Log<'t> {
    Differ::new(rules).log(base, side)
}

/// Logs that are good enough to merge `sides`, unless the merge finds a conflict over nodes: the
/// side that seems to have changed most is diffed only where another side changed something.
pub(crate) fn focused<'t>(
    base: &Document<'t>,
    sides: &[Document<'t>],
    rules: &dyn Rules,
) -> Vec<Log<'t>> {
    // The text breaks ties, so that the order of the sides does not matter.
    let growth = |index: &usize| {
        (sides[*index].text().len().abs_diff(base.text().len()), sides[*index].text())
    };
    let Some(busiest) = (0..sides.len()).max_by_key(growth) else { return Vec::new() };
    let others = sides.iter().enumerate().filter(|side| side.0 != busiest);
    let mut logs: Vec<Log<'t>> = others.map(|(_, side)| diff(base, side, rules)).collect();
    let log = Differ { others: Some(&logs), ..Differ::new(rules) }.log(base, &sides[busiest]);
    logs.insert(busiest, log);
    logs
}

impl<'t> Log<'t> {
    /// The log of edits that are known: `kept` says which bytes of `side` are which bytes of
    /// `base`, and nothing else is taken to be the same node or word.
    pub fn recorded(
        base: &Document<'t>,
        side: &Document<'t>,
        kept: &[Kept],
        rules: &dyn Rules,
    ) -> Self {
        Differ { provenance: Some(&Provenance::new(kept)), ..Differ::new(rules) }.log(base, side)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Differ<'r> {
    rules: &'r dyn Rules,
    provenance: Option<&'r Provenance>,
    /// The other sides' logs, if only what they touch needs a real log.
    others: Option<&'r [Log<'r>]>,
    /// Those of the list that is being diffed, for the lists inside it.
    ends: Option<&'r Ends>,
}

impl<'r> Differ<'r> {
    pub fn new(rules: &'r dyn Rules) -> Self {
        Self { rules, provenance: None, others: None, ends: None }
    }

    fn log<'t>(self, base: &Document<'t>, side: &Document<'t>) -> Log<'t> {
        let (base, side) = (base.paired(self.rules), side.paired(self.rules));
        let mut root = self.nested(base.root(), side.root());
        let thorough = Self { others: None, ..self };
        if let Some((root, others)) = root.as_mut().zip(self.others)
            && focus::is_entangled(root, &base, others)
        {
            focus::fill_in(thorough, root, &base, &side);
        }
        let found = root.as_mut().map(|root| moves::find(thorough, &base, &side, root));
        let (moves, rekeyed) = found.unwrap_or_default();
        Log { root, moves: Moves::new(moves), rekeyed, base, side }
    }

    /// The log of a node, unless it has the same bytes.
    fn nested(self, old: Node<'_>, new: Node<'_>) -> Option<NodeLog> {
        (old.text() != new.text()).then(|| work::deeper(|| self.node(old, new)))
    }

    fn node(self, old: Node<'_>, new: Node<'_>) -> NodeLog {
        let cut = Cut::of(old, &self.rules.level(old));
        if let Some(log) = self.others.and_then(|others| focus::spared(others, old, new, cut)) {
            return log;
        }
        let mut log = self.list(Window::content(old), Window::content(new), cut);
        if old.head() != new.head() && Digest::of_head(old) != Digest::of_head(new) {
            log.impact = Impact::Content;
        }
        log
    }

    /// The log of a list: a node's content, or a field's value.
    pub fn list(self, old: Window<'_>, new: Window<'_>, cut: Cut) -> NodeLog {
        if self.provenance.is_some() {
            let (matching, openings) = self.pair(Matching::between(old, new, &[], cut));
            return runs::build(self, &matching, &openings, [old, new], [old, new]);
        }
        let (narrow, ends) = window::narrow(old, new, cut, self.ends.copied().unwrap_or_default());
        let inner = Differ { ends: Some(&ends), ..self };
        if let Some(log) = runs::at_sight(inner, [old, new], narrow, cut) {
            return log;
        }
        let (old_part, new_part) =
            window::with_margin(old, narrow[0], narrow[1], cut).unwrap_or(narrow.into());
        let stretches = stretches::find(old_part, new_part);
        let (matching, openings) =
            self.pair(Matching::between(old_part, new_part, &stretches, cut));
        runs::build(inner, &matching, &openings, [old, new], [old_part, new_part])
    }

    /// Whether two nodes that are all that differs between two lists are surely one.
    fn are_one(self, old: Node<'_>, new: Node<'_>) -> bool {
        old.head() == new.head()
            && old.name() == new.name()
            && !may_wrap(new, old)
            && !may_wrap(old, new)
            && keys::apparent(self.rules, old) == keys::apparent(self.rules, new)
    }

    fn pair<'d>(self, plain: Matching<'d>) -> (Matching<'d>, Vec<Opening>)
    where
        'r: 'd,
    {
        let keys = Keys::among(self.rules, [plain.old.parent, plain.new.parent]);
        let pair_exactly = |mut matching: Matching<'d>, openings: &[Opening]| {
            match self.provenance {
                Some(provenance) => provenance.pair(&mut matching, openings),
                None => exact::pair(&mut matching, &keys, openings),
            }
            matching
        };
        let pair_the_rest = |mut matching: Matching<'d>| {
            similar::pair(self.rules, &mut matching, &keys);
            matching
        };
        let plain = pair_exactly(plain, &[]);
        let mut openings = Vec::new();
        let mut opened: Option<Matching<'d>> = None;
        for _ in 0..RESTRUCTURE_ROUNDS {
            let current = opened.as_ref().unwrap_or(&plain);
            let found = restructure::find(self.rules, current, &keys);
            if found.is_empty() {
                break;
            }
            let spread = restructure::spread(self.rules, current, &found);
            openings.extend(found);
            opened = Some(pair_exactly(spread, &openings));
        }
        match opened.map(pair_the_rest) {
            Some(opened) if restructure::holds(&opened, &openings) => (opened, openings),
            _ => (pair_the_rest(plain), Vec::new()),
        }
    }
}
