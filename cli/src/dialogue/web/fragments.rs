//! The parts of the page that change.

use pleach_documents::{Choice, Side};
use pleach_resolve::{Resolution, Review, Viewer};

use crate::dialogue::key_of;
use crate::pages::{Html, Names, counted, html, parts};

const EDITS_PER_PAGE: usize = 50;

/// A conflict, with all that can be done about it.
pub(super) fn case(
    resolution: &Resolution<'_>,
    viewer: &Viewer<'_>,
    index: usize,
    names: &Names,
) -> String {
    let mut page = Html::default();
    let Some(case) = resolution.cases().get(index) else {
        html!(
            page,
            "<p class=empty>Everything merged by itself. Review the changes, then finish.</p>"
        );
        return page.into();
    };
    let options = resolution.options(index);
    html!(page, "<article class=case>");
    parts::case_heading(&mut page, case, index, resolution.cases().len());
    parts::versions(&mut page, resolution, viewer, index, names, |page, choice| {
        take_button(page, choice, "Take");
    });

    html!(page, "<div class=tools>");
    if options.contains(&Choice::Union) {
        take_button(&mut page, &Choice::Union, "Keep");
    }
    button(&mut page, "edit", "e", "Edit");
    if let Some(wider) = resolution.wider(index) {
        button(&mut page, "widen", "w", &format!("Widen to {wider}"));
    }
    if case.is_widened {
        button(&mut page, "narrow", "n", "Narrow");
    }
    if !case.is_open() {
        button(&mut page, "reopen", "x", "Reopen");
    }
    button(&mut page, "skip", "s", "Skip");
    let alike = resolution.alike(index).count();
    if alike > 0 {
        let others = counted(alike, "other");
        html!(
            page,
            "<label><input type=checkbox id=for-kind> Also for the {} of this kind</label>",
            others
        );
    }
    html!(page, "</div><form id=editor hidden>");
    let ours = Choice::Side(Side::OURS);
    for (place, text) in
        resolution.editable(index, case.choice.as_ref().unwrap_or(&ours)).iter().enumerate()
    {
        // HTML drops a line end that comes first in a text area.
        html!(
            page,
            "<textarea dir=auto spellcheck=false aria-label='Your text, place {}'>\n{}</textarea>",
            place + 1,
            text
        );
    }
    html!(page, "<p id=fault role=alert></p><div class=tools>");
    button(&mut page, "type", "Ctrl+Enter", "Use this text");
    button(&mut page, "cancel", "Esc", "Cancel");
    html!(page, "</div></form><section id=result class='version result' aria-live=polite>");
    match &case.choice {
        Some(choice) => result(&mut page, viewer, index, choice, &parts::outcome(case)),
        None => html!(
            page,
            "<h3>Result</h3><p class=hint>Still open. Point at a choice to see what it gives.</p>"
        ),
    }
    html!(page, "</section>");
    for choice in &options {
        html!(page, "<template data-preview='{}'>", key_of(choice));
        result(&mut page, viewer, index, choice, &format!("if you take {}", Names::name(choice)));
        html!(page, "</template>");
    }
    html!(page, "</article>");
    page.into()
}

/// The result of a text that is being typed.
pub(super) fn preview(resolution: &Resolution<'_>, case: usize, choice: &Choice) -> String {
    let mut page = Html::default();
    result(&mut page, &resolution.viewer(), case, choice, "as you type");
    page.into()
}

/// One page of the changes that merged by themselves.
pub(super) fn review(review: &Review<'_>, wanted: usize) -> String {
    let mut page = Html::default();
    let edits: Vec<_> = review.edits().iter().filter(|edit| !edit.is_disputed).collect();
    let pages = edits.len().div_ceil(EDITS_PER_PAGE);
    let number = wanted.min(pages.saturating_sub(1));
    html!(page, "<h2 class=part>{} merged automatically</h2>", counted(edits.len(), "change"));
    for edit in edits.iter().skip(number * EDITS_PER_PAGE).take(EDITS_PER_PAGE) {
        parts::edit(&mut page, review, edit, true);
    }
    if pages > 1 {
        html!(page, "<div class=tools>");
        for (label, other) in [("Earlier", number.checked_sub(1)), ("Later", Some(number + 1))] {
            if let Some(other) = other.filter(|other| *other < pages) {
                html!(page, "<button data-command=review data-value={}>{}</button>", other, label);
            }
        }
        html!(page, "<span class=hint>Page {} of {}</span></div>", number + 1, pages);
    }
    page.into()
}

fn result(page: &mut Html, viewer: &Viewer<'_>, case: usize, choice: &Choice, note: &str) {
    html!(page, "<h3>Result <small>{}</small></h3>", note);
    viewer.passages(case, choice).iter().for_each(|passage| parts::passage(page, passage));
}

fn take_button(page: &mut Html, choice: &Choice, verb: &str) {
    let (key, name) = (key_of(choice), Names::name(choice));
    html!(
        page,
        "<button data-command=take data-value='{}'>{} {} <kbd>{}</kbd></button>",
        key,
        verb,
        name,
        key
    );
}

fn button(page: &mut Html, command: &str, key: &str, label: &str) {
    html!(
        page,
        "<button type=button data-command={}>{} <kbd>{}</kbd></button>",
        command,
        label,
        key
    );
}
