//! The choices made so far in one document.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

use pleach_core::{Choice, Side};
use pleach_documents::Merge;
use pleach_schemas::Schema;

use crate::draft::{Case, CaseKey, Draft, Hole};
use crate::frame::{self, Frame};
use crate::grammar::Grammar;
use crate::marked::Marked;
use crate::scopes::{self, Scope};

/// The conflicts of one document, and what has been chosen for them.
///
/// Cases are named by their index in [`cases`](Resolution::cases), which widening, narrowing and
/// undoing can change. A method panics on an index past the end.
///
/// A choice is accepted only if taking one version for all that is still open then gives a sound
/// document. So the result is sound, and there is always a way to finish.
#[derive(Clone)]
pub struct Resolution<'i> {
    pub(crate) origin: Origin<'i>,
    /// `None` for a file of no known format.
    pub(crate) grammar: Option<Grammar<'i>>,
    pub(crate) draft: Draft,
    state: State,
    /// Earlier states, each with the case that was then acted on.
    past: Vec<(State, usize)>,
    /// Read on first need.
    inherited_faults: OnceCell<HashSet<String>>,
}

#[derive(Clone)]
pub(crate) enum Origin<'i> {
    Merge(Box<Merge<'i>>),
    Hunks(&'i Marked),
}

#[derive(Clone, Default)]
struct State {
    /// Ranges of the base that are conflicts from the start, though the rules would merge them.
    insisted: Vec<Range<usize>>,
    /// In the order in which they were made.
    widenings: Vec<Scope>,
    /// These outlast a widening that swallows their case. `None` overrules a policy.
    choices: HashMap<CaseKey, Option<Choice>>,
}

/// Why a [`Resolution`] did not do what was asked. Nothing has changed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The conflict has no such side, base or union, or another number of places.
    #[error("this conflict cannot be settled that way")]
    NoSuchVersion,
    /// The document would be ill-formed, break its schema, or not fit its encoding.
    #[error("that would break the document: {0}")]
    Breaks(String),
    /// Nothing larger holds the conflict, or there is no base to widen it in.
    #[error("this conflict cannot be widened any further")]
    Widest,
    /// The conflict is as narrow as the merge made it.
    #[error("this conflict has not been widened")]
    Narrowest,
    /// No step is left to take back.
    #[error("there is nothing to undo")]
    NothingToUndo,
}

impl<'i> Resolution<'i> {
    /// The conflicts of `merge`, those that a policy settled too.
    pub fn new(merge: Merge<'i>) -> Self {
        let (grammar, draft) = (Grammar::of_merge(&merge), Draft::of_merge(merge.merged()));
        Self::of(Origin::Merge(Box::new(merge)), Some(grammar), draft)
    }

    /// As [`Resolution::new`], for a merge of the [versions](Marked::versions) of `marked`. What
    /// Pleach itself marked stays a conflict, even where this merge finds none.
    pub fn resuming(merge: Merge<'i>, marked: &Marked) -> Self {
        let ranges = marked.base_ranges_to_insist_on(merge.base().text());
        let mut resolution = Self::new(merge);
        let is_lost = |range: &Range<usize>| {
            let scope = Scope { range: range.clone(), name: String::new() };
            !resolution.cases().iter().any(|case| scope.meets(&case.base_ranges))
        };
        let insisted: Vec<_> = ranges.into_iter().filter(is_lost).collect();
        if !insisted.is_empty() {
            resolution.enter(State { insisted, ..State::default() });
        }
        resolution
    }

    /// The hunks of `marked` as they stand, for where its versions cannot be merged again. With a
    /// `schema`, choices are checked against the format that it gives the document `name`.
    pub fn of_hunks(marked: &'i Marked, name: &str, schema: Option<&'i Schema>) -> Self {
        let grammar = schema.map(|schema| Grammar::named(name, &marked.start(), schema));
        Self::of(Origin::Hunks(marked), grammar, Draft::of_hunks(marked))
    }

    fn of(origin: Origin<'i>, grammar: Option<Grammar<'i>>, draft: Draft) -> Self {
        let (state, past, inherited_faults) = Default::default();
        let mut resolution = Self { origin, grammar, draft, state, past, inherited_faults };
        resolution.apply_state();
        resolution
    }

    /// Every conflict in document order, settled or not.
    pub fn cases(&self) -> &[Case] {
        &self.draft.cases
    }

    /// The merge behind it, unless it was made [of hunks](Resolution::of_hunks).
    pub fn merge(&self) -> Option<&Merge<'i>> {
        match &self.origin {
            Origin::Merge(merge) => Some(merge),
            Origin::Hunks(_) => None,
        }
    }

    /// Whether anything has been chosen, and not undone.
    pub fn has_choices(&self) -> bool {
        !self.state.choices.is_empty()
    }

    /// The versions that a case has: each side, then the base and the union if it has them.
    pub fn options(&self, case: usize) -> Vec<Choice> {
        let all = self.draft.uniform_choices().chain([Choice::Union]);
        all.filter(|choice| self.applies(case, choice)).collect()
    }

    /// What a person would edit of a version, for each place of a case: without the white space
    /// around it, and for an attribute its value alone.
    pub fn editable(&self, case: usize, choice: &Choice) -> Vec<String> {
        let version = |hole: &Hole| {
            let version = hole.version(choice).unwrap_or(hole.ours());
            Frame::of(version, self.is_field(case)).body.replace("\r\n", "\n")
        };
        self.holes(case).map(version).collect()
    }

    /// The choice of `texts`, which stand for those that [`Resolution::editable`] gives.
    pub fn typed(&self, case: usize, texts: &[impl AsRef<str>]) -> Choice {
        let line_end = match &self.origin {
            Origin::Merge(merge) => merge.inputs().line_end(),
            Origin::Hunks(marked) => marked.line_end(),
        };
        let mut holes = self.holes(case);
        let fitted = texts.iter().map(AsRef::as_ref).map(|text| match holes.next() {
            Some(hole) => frame::fit(hole, self.is_field(case), text, line_end),
            None => text.to_owned(),
        });
        Choice::Texts(fitted.collect())
    }

    /// Settles a case, or settles it anew.
    pub fn choose(&mut self, case: usize, choice: Choice) -> Result<(), Refusal> {
        self.choose_together(vec![(case, choice)])
    }

    /// Says whether [`Resolution::choose`] would refuse.
    pub fn try_out(&mut self, case: usize, choice: Choice) -> Result<(), Refusal> {
        self.choose(case, choice)?;
        self.undo().map(drop)
    }

    /// Settles several cases in one step, or none.
    pub fn choose_together(&mut self, choices: Vec<(usize, Choice)>) -> Result<(), Refusal> {
        let Some(&(first, _)) = choices.first() else { return Ok(()) };
        let before = self.state.clone();
        self.set(&choices)?;
        self.past.push((before, first));
        Ok(())
    }

    /// Settles a case and, in the same step, every open one of its kind that can be settled that
    /// way. Gives their number.
    pub fn choose_for_kind(&mut self, case: usize, choice: Choice) -> Result<usize, Refusal> {
        if matches!(choice, Choice::Texts(_)) {
            return Err(Refusal::NoSuchVersion);
        }
        self.choose(case, choice.clone())?;
        let others = self.alike(case).map(|other| (other, choice.clone()));
        Ok(1 + self.set_where_possible(&others.collect::<Vec<_>>()))
    }

    /// The other open cases of the same kind.
    pub fn alike(&self, case: usize) -> impl Iterator<Item = usize> {
        let cases = self.cases();
        (0..cases.len()).filter(move |&it| {
            it != case && cases[it].is_open() && cases[it].kind == cases[case].kind
        })
    }

    /// Lets a case stand again.
    pub fn reopen(&mut self, case: usize) {
        self.past.push((self.state.clone(), case));
        self.state.choices.insert(self.draft.cases[case].key, None);
        self.apply_state();
    }

    /// The name of the sentence, paragraph or node that [`Resolution::widen`] would try next.
    pub fn wider(&self, case: usize) -> Option<String> {
        self.scopes(case).into_iter().next().map(|scope| scope.name)
    }

    /// Makes all changes to the enclosing sentence, paragraph or node one case, and gives that.
    pub fn widen(&mut self, case: usize) -> Result<usize, Refusal> {
        let (before, narrow) = (self.state.clone(), self.cases()[case].clone());
        for scope in self.scopes(case) {
            let mut widened = before.clone();
            widened.widenings.push(scope.clone());
            self.enter(widened);
            let is_wider = |it: &Case| it.is_widened && it.key != narrow.key;
            if let Some(wide) =
                self.cases().iter().position(|it| is_wider(it) && scope.meets(&it.base_ranges))
            {
                self.past.push((before, case));
                return Ok(wide);
            }
        }
        self.enter(before);
        Err(Refusal::Widest)
    }

    /// Takes back the last widening of a case, and gives the first case that it held.
    pub fn narrow(&mut self, case: usize) -> Result<usize, Refusal> {
        let widening = self.widening_of(&self.cases()[case]).ok_or(Refusal::Narrowest)?;
        let (before, mut narrowed) = (self.state.clone(), self.state.clone());
        narrowed.widenings.remove(widening);
        self.enter(narrowed);
        // What was chosen inside before may not suit what has been chosen elsewhere since.
        if let Err(refusal) = self.verify() {
            self.enter(before);
            return Err(refusal);
        }
        self.past.push((before, case));
        Ok(case.min(self.cases().len().saturating_sub(1)))
    }

    /// Takes back the last step, and gives the case that it concerned.
    pub fn undo(&mut self) -> Result<usize, Refusal> {
        let (state, case) = self.past.pop().ok_or(Refusal::NothingToUndo)?;
        self.enter(state);
        Ok(case)
    }

    /// The same with no widened case left open, so that the choices inside those count again.
    pub(crate) fn narrowed(&self) -> Option<Self> {
        let is_idle = |case: &Case| case.is_widened && case.is_open();
        let mut narrowed = self.cases().iter().any(is_idle).then(|| self.clone())?;
        while let Some(case) = narrowed.cases().iter().position(is_idle)
            && narrowed.narrow(case).is_ok()
        {}
        Some(narrowed)
    }

    fn holes(&self, case: usize) -> impl Iterator<Item = &Hole> {
        self.cases()[case].holes.iter().map(|&hole| &self.draft.holes[hole])
    }

    fn is_field(&self, case: usize) -> bool {
        let case = &self.cases()[case];
        case.places() == 1 && !case.path.ends_with(']') && {
            case.path.rsplit('/').next().is_some_and(|step| step.starts_with('@'))
        }
    }

    fn applies(&self, case: usize, choice: &Choice) -> bool {
        !matches!(choice, Choice::Texts(texts) if texts.len() != self.cases()[case].places())
            && self.holes(case).all(|hole| hole.version(choice).is_some())
    }

    fn scopes(&self, case: usize) -> Vec<Scope> {
        let Some(merge) = self.merge() else { return Vec::new() };
        let case = &self.cases()[case];
        let widened = self.widening_of(case).map(|it| self.state.widenings[it].range.clone());
        let ranges: Vec<_> = case.base_ranges.iter().cloned().chain(widened).collect();
        scopes::around(merge.base(), &ranges, merge.inputs().schema())
    }

    /// The last widening that made `case`.
    fn widening_of(&self, case: &Case) -> Option<usize> {
        let made_it = |scope: &Scope| case.kind == "rule" && scope.meets(&case.base_ranges);
        self.state.widenings.iter().rposition(made_it)
    }

    /// Makes `state` the present one, and merges afresh if it contests other ranges.
    fn enter(&mut self, state: State) {
        let contested = |state: &State| -> Vec<Range<usize>> {
            let widened = state.widenings.iter().map(|scope| &scope.range);
            state.insisted.iter().chain(widened).cloned().collect()
        };
        if let Origin::Merge(merge) = &mut self.origin
            && contested(&state) != contested(&self.state)
        {
            merge.contest(contested(&state));
            self.draft = Draft::of_merge(merge.merged());
        }
        self.state = state;
        self.apply_state();
    }

    fn apply_state(&mut self) {
        for index in 0..self.draft.cases.len() {
            let widening = self.widening_of(&self.draft.cases[index]);
            let case = &mut self.draft.cases[index];
            if let Some(Scope { name, .. }) = widening.map(|it| &self.state.widenings[it]) {
                (case.is_widened, case.default) = (true, None);
                case.level.clone_from(name);
                case.reason = format!("the changes to this {name} are settled as a whole");
            }
            let own = self.state.choices.get(&case.key);
            case.is_by_policy = own.is_none() && case.default.is_some();
            case.choice.clone_from(own.unwrap_or(&case.default));
        }
    }

    /// Makes all of `choices`, or none.
    fn set(&mut self, choices: &[(usize, Choice)]) -> Result<(), Refusal> {
        if !choices.iter().all(|(case, choice)| self.applies(*case, choice)) {
            return Err(Refusal::NoSuchVersion);
        }
        let (before, mut chosen) = (self.state.clone(), self.state.clone());
        let keyed = choices.iter().map(|(case, it)| (self.cases()[*case].key, Some(it.clone())));
        chosen.choices.extend(keyed);
        self.enter(chosen);
        self.verify().inspect_err(|_| self.enter(before))
    }

    /// Halves `choices` until the parts are accepted, since a check reads the whole document.
    fn set_where_possible(&mut self, choices: &[(usize, Choice)]) -> usize {
        if choices.is_empty() || self.set(choices).is_ok() {
            return choices.len();
        }
        match choices.split_at(choices.len() / 2) {
            ([], _) => 0,
            (first, rest) => self.set_where_possible(first) + self.set_where_possible(rest),
        }
    }

    fn verify(&self) -> Result<(), Refusal> {
        let is_complete = !self.cases().iter().any(Case::is_open);
        let mut completions = self.draft.uniform_choices().map(|otherwise| {
            let text = self.draft.taking(&otherwise).text;
            self.encode(&text).err().map(|error| error.to_string()).or_else(|| self.fault(&text))
        });
        match completions.next().flatten() {
            Some(cause) if is_complete || completions.all(|fault| fault.is_some()) => {
                Err(Refusal::Breaks(cause))
            }
            _ => Ok(()),
        }
    }

    /// The first fault of `text` that a choice is to blame for.
    fn fault(&self, text: &str) -> Option<String> {
        let grammar = self.grammar.as_ref()?;
        let inherited = || {
            let view = |side| {
                let choice = Choice::Side(Side(side));
                let version = |hole: usize| self.draft.holes[hole].version(&choice).unwrap_or("");
                self.draft.filled(version).text
            };
            let sides = self.merge().map_or(&[][..], Merge::sides);
            grammar.inherited_faults(sides, (0..self.draft.sides()).map(view))
        };
        let mut faults = grammar.faults(text).all();
        faults.find(|cause| !self.inherited_faults.get_or_init(inherited).contains(cause))
    }
}
