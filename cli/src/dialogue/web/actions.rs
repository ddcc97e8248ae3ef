//! What the page orders, and what it gets back. Only the page that this binary serves speaks this.

use pleach_resolve::{Case, Refusal, Review};
use serde::{Deserialize, Serialize};

use super::fragments;
use crate::dialogue::{Ending, Sitting, key_of};
use crate::failure::Failure;
use crate::pages::{Names, counted};

#[derive(Deserialize)]
pub(super) struct Order {
    revision: u64,
    /// The case that the page shows.
    case: usize,
    action: Action,
}

#[derive(Deserialize)]
#[serde(tag = "name", rename_all = "kebab-case")]
enum Action {
    Start,
    Show,
    Skip,
    Take { key: String },
    TakeForKind { key: String },
    Type { texts: Vec<String> },
    Preview { texts: Vec<String> },
    Reopen,
    Widen,
    Narrow,
    Undo,
    Review { page: usize },
    Save,
    Finish,
    Quit,
}

/// The depth, name, label and case of a row of the outline.
type Row = (usize, String, String, Option<usize>);

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Reply {
    revision: u64,
    file: String,
    position: (usize, usize),
    /// A letter for each case: `o` if open, `p` if a policy settled it, or else `s`.
    states: String,
    case: usize,
    can_save: bool,
    can_review: bool,
    is_saved: bool,
    pub is_over: bool,
    message: String,
    is_refusal: bool,
    /// Sent only if the page's own is stale.
    outline: Option<Vec<Row>>,
    /// HTML for the main part of the page.
    main: Option<String>,
    /// HTML for the result alone.
    result: Option<String>,
}

pub(super) struct Desk<'d, 's, 'i> {
    sitting: &'d mut Sitting<'s, 'i>,
    revision: &'d mut u64,
    names: Names,
    /// Made on first need.
    review: Option<Review<'i>>,
    is_saved: bool,
}

impl<'d, 's, 'i> Desk<'d, 's, 'i> {
    pub fn new(sitting: &'d mut Sitting<'s, 'i>, revision: &'d mut u64) -> Self {
        Self { names: sitting.names(), sitting, revision, review: None, is_saved: true }
    }

    /// The reply, and how the sitting ends if it does.
    pub fn carry_out(&mut self, order: Order) -> (Reply, Option<Result<Ending, Failure>>) {
        let mut reply = Reply { case: order.case, ..Reply::default() };
        let mut ending = None;
        let is_stale = order.revision != *self.revision;
        let has_case = order.case < self.sitting.resolution.cases().len();
        let mut outcome = Ok(());
        match order.action {
            Action::Start => reply.case = self.sitting.next_asked(0).unwrap_or(0),
            _ if is_stale => {
                reply.case = self.sitting.next_asked(0).unwrap_or(0);
                outcome = Err("this page was out of date, so nothing was done".to_owned());
            }
            Action::Save => outcome = self.save(&mut reply).map_err(|failure| failure.to_string()),
            Action::Finish | Action::Quit => {
                let saved = self.save(&mut reply);
                outcome = saved.clone().map_err(|failure| failure.to_string());
                let goes_on = matches!(order.action, Action::Finish);
                let (number, files) = self.sitting.position;
                reply.is_over = !goes_on || number == files || saved.is_err();
                ending = Some(saved.map(|()| if goes_on { Ending::Next } else { Ending::Quit }));
            }
            Action::Review { page } => reply.main = Some(self.review(page)),
            action if has_case => {
                outcome = self.act(action, &mut reply).map_err(|refusal| refusal.to_string());
            }
            _ => {}
        }
        if let Err(message) = outcome {
            (reply.message, reply.is_refusal) = (message, true);
        }
        (self.complete(reply, order.revision), ending)
    }

    fn act(&mut self, action: Action, reply: &mut Reply) -> Result<(), Refusal> {
        let (resolution, case) = (&mut *self.sitting.resolution, reply.case);
        let options = resolution.options(case);
        let option =
            |key| options.into_iter().find(|it| key_of(it) == key).ok_or(Refusal::NoSuchVersion);
        let mut moves_on = true;
        match action {
            Action::Take { key } => resolution.choose(case, option(key)?)?,
            Action::TakeForKind { key } => {
                let count = resolution.choose_for_kind(case, option(key)?)?;
                reply.message = format!("settled {}", counted(count, "conflict"));
            }
            Action::Type { texts } => resolution.choose(case, resolution.typed(case, &texts))?,
            Action::Preview { texts } => {
                let choice = resolution.typed(case, &texts);
                reply.result = Some(fragments::preview(resolution, case, &choice));
                return resolution.try_out(case, choice);
            }
            Action::Reopen => {
                resolution.reopen(case);
                moves_on = false;
            }
            Action::Widen | Action::Narrow | Action::Undo => {
                reply.case = match action {
                    Action::Widen => resolution.widen(case),
                    Action::Narrow => resolution.narrow(case),
                    _ => resolution.undo(),
                }?;
                (*self.revision, self.review, moves_on) = (*self.revision + 1, None, false);
            }
            Action::Skip => {
                reply.case = self.next_after(case);
                return Ok(());
            }
            _ => return Ok(()),
        }
        self.is_saved = false;
        if moves_on {
            reply.case = self.next_after(case);
        }
        Ok(())
    }

    fn next_after(&self, case: usize) -> usize {
        self.sitting.next_asked(case + 1).or_else(|| self.sitting.next_asked(0)).unwrap_or(case)
    }

    fn save(&mut self, reply: &mut Reply) -> Result<(), Failure> {
        reply.message = match self.sitting.save()?.open {
            0 => "saved, with every conflict settled".to_owned(),
            open => format!("saved, with {} left marked", counted(open, "conflict")),
        };
        self.is_saved = true;
        Ok(())
    }

    fn review(&mut self, page: usize) -> String {
        if self.review.is_none() {
            self.review = self.sitting.resolution.review();
        }
        self.review.as_ref().map(|review| fragments::review(review, page)).unwrap_or_default()
    }

    /// Adds the state of the sitting, for a page that knows the revision `known`.
    fn complete(&self, mut reply: Reply, known: u64) -> Reply {
        let resolution = &*self.sitting.resolution;
        let state = |case: &Case| match (case.is_open(), case.is_by_policy) {
            (true, _) => 'o',
            (_, true) => 'p',
            _ => 's',
        };
        if reply.main.is_none() && reply.result.is_none() {
            let viewer = resolution.viewer();
            reply.main = Some(fragments::case(resolution, &viewer, reply.case, &self.names));
            reply.outline = (known != *self.revision).then(|| {
                viewer
                    .outline()
                    .into_iter()
                    .map(|it| (it.depth, it.name, it.label, it.case))
                    .collect()
            });
        }
        Reply {
            revision: *self.revision,
            file: self.sitting.name.display().to_string(),
            position: self.sitting.position,
            states: resolution.cases().iter().map(state).collect(),
            can_save: self.sitting.target.is_some(),
            can_review: resolution.merge().is_some(),
            is_saved: self.is_saved,
            ..reply
        }
    }
}
