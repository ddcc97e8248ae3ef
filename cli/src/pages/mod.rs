//! HTML: the reports, and the parts that they share with the page that settles conflicts.

pub(crate) mod collection;
mod markup;
pub(crate) mod parts;
pub(crate) mod report;

use std::path::Path;

use pleach_documents::{Choice, Version};
use pleach_resolve::Form;

pub(crate) use markup::{Html, html};

pub(crate) const STYLE: &str = include_str!("assets/pages.css");

/// Whether a report of this name is a page.
pub(crate) fn is_html(file: &Path) -> bool {
    file.extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("html") || it.eq_ignore_ascii_case("htm"))
}

/// `1 conflict`, `2 conflicts`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What the versions are called.
#[derive(Default)]
pub(crate) struct Names {
    /// What markers call the sides, such as the names of branches.
    labels: Vec<String>,
}

impl Names {
    pub fn of(form: &Form) -> Self {
        match form {
            Form::Markers(markers) => Self { labels: markers.side_labels.clone() },
            _ => Self::default(),
        }
    }

    pub fn name(choice: &Choice) -> String {
        match choice {
            Choice::Side(side) => Version::Side(*side).to_string(),
            Choice::Base => "base".to_owned(),
            Choice::Union => "both".to_owned(),
            _ => "an edit".to_owned(),
        }
    }

    /// A side's label, if it says more than its name.
    pub fn label(&self, choice: &Choice) -> Option<&str> {
        let Choice::Side(side) = choice else { return None };
        self.labels.get(side.0).map(String::as_str).filter(|label| *label != Self::name(choice))
    }
}
