//! Asks a person to settle conflicts, in the terminal or in a page.

mod editor;
mod painting;
mod target;
mod terminal;
mod web;

use std::path::Path;

use pleach_documents::{Choice, Policy};
use pleach_resolve::{Case, Form, Resolution, Written};

use crate::failure::Failure;
use crate::pages::Names;
pub(crate) use target::Target;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "The page")]
pub(crate) struct DialogueArgs {
    /// Settle conflicts in a page in the browser
    #[arg(long)]
    pub web: bool,
    /// The port of 127.0.0.1 that serves the page [default: any free one]
    #[arg(long, value_name = "N", requires = "web")]
    port: Option<u16>,
    /// Only print the page's address, and start no browser
    #[arg(long, requires = "web")]
    no_open: bool,
}

/// One document that is being settled.
pub(crate) struct Sitting<'s, 'i> {
    pub resolution: &'s mut Resolution<'i>,
    /// What messages call the document.
    pub name: &'s Path,
    /// Which of how many files it is, from 1.
    pub position: (usize, usize),
    /// Whether only the conflicts under the policy `ask` are asked about.
    pub is_by_policy: bool,
    pub form: &'s Form,
    /// `None` if the result goes to a stream, and so can be written only once.
    pub target: Option<Target<'s>>,
}

/// What the person wants after a sitting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Next,
    Quit,
}

/// The terminal or the page, for any number of documents in turn.
pub(crate) struct Dialogue<'a> {
    args: &'a DialogueArgs,
    /// Started on first need.
    site: Option<web::Site>,
}

impl<'a> Dialogue<'a> {
    pub fn new(args: &'a DialogueArgs) -> Self {
        Self { args, site: None }
    }

    /// Lets the person choose until they are done or quit. The caller writes the result.
    pub fn hold(&mut self, sitting: &mut Sitting<'_, '_>) -> Result<Ending, Failure> {
        if !self.args.web {
            return terminal::hold(sitting);
        }
        let site = match &mut self.site {
            Some(site) => site,
            none => none.insert(web::Site::start(self.args.port, !self.args.no_open)?),
        };
        site.hold(sitting)
    }

    /// Whether nobody is left to ask.
    pub fn is_over(&self) -> bool {
        self.site.as_ref().is_some_and(|site| site.is_over)
    }
}

impl Sitting<'_, '_> {
    /// The document as the choices so far leave it.
    pub fn written(&self) -> Result<Written, Failure> {
        self.resolution.write(self.form).map_err(|error| Failure::in_file(self.name, error))
    }

    /// Writes that to the target, if there is one.
    pub fn save(&mut self) -> Result<Written, Failure> {
        let written = self.written()?;
        self.target.as_mut().map_or(Ok(()), |target| target.replace(&written.bytes))?;
        Ok(written)
    }

    fn names(&self) -> Names {
        Names::of(self.form)
    }

    fn is_asked(&self, case: &Case) -> bool {
        let is_meant = !self.is_by_policy || case.is_widened || matches!(case.policy, Policy::Ask);
        case.is_open() && is_meant
    }

    /// The first case from `start` on that is still to be asked about.
    fn next_asked(&self, start: usize) -> Option<usize> {
        let cases = self.resolution.cases();
        (start..cases.len()).find(|case| self.is_asked(&cases[*case]))
    }
}

/// The key that makes a choice, in the terminal and in the page.
pub(crate) fn key_of(choice: &Choice) -> String {
    match choice {
        Choice::Side(side) if side.0 < 2 => ["o", "t"][side.0].to_owned(),
        Choice::Side(side) => (side.0 + 1).to_string(),
        Choice::Base => "b".to_owned(),
        _ => "a".to_owned(),
    }
}
