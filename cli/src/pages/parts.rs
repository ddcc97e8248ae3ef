//! Conflicts, changes and passages as HTML.

use pleach_documents::{Choice, Side};
use pleach_resolve::{Case, Edit, Passage, Resolution, Review, Role, Style, Viewer};

use super::{Html, Names, html};

/// One markup serves for source and for prose: the style sheet hides what the other view needs.
pub(crate) fn passage(page: &mut Html, passage: &Passage) {
    html!(page, "<div class='passage{}' dir=auto>", if passage.is_prose { " prose" } else { "" });
    for runs in passage.runs.chunk_by(|left, right| left.role == right.role) {
        let (element, class) = match runs[0].role {
            Role::Context => ("span", "context"),
            Role::Same => ("span", "same"),
            Role::Added => ("ins", "added"),
            Role::Removed => ("del", "removed"),
            Role::Absent => ("span", "absent"),
            Role::Omitted => ("span", "omitted"),
        };
        html!(page, "<{} class={}>", element, class);
        for run in runs {
            match (&run.style, run.role) {
                (_, Role::Absent) => html!(page, "nothing"),
                (_, Role::Omitted) => html!(page, " … "),
                (Style::Text, _) => html!(page, "{}", run.text),
                (Style::Inline, _) => html!(page, "<i>{}</i>", run.text),
                (Style::Markup, _) => html!(page, "<span class=tag>{}</span>", run.text),
                (Style::BlockEnd, _) => {
                    html!(page, "<span class=tag>{}</span><span class=break></span>", run.text);
                }
                (Style::Escape(meaning), _) => {
                    html!(
                        page,
                        "<span class=tag>{}</span><span class=said>{}</span>",
                        run.text,
                        meaning
                    );
                }
            }
        }
        html!(page, "</{}>", element);
    }
    html!(page, "</div>");
}

pub(crate) fn case_heading(page: &mut Html, case: &Case, index: usize, total: usize) {
    html!(page, "<header><p class=over>Conflict {} of {} ", index + 1, total);
    match case.is_open() {
        true => html!(page, "<span class='badge open'>○ open</span></p>"),
        false => html!(page, "<span class='badge settled'>✓ {}</span></p>", outcome(case)),
    }
    reason(page, &case.reason, &case.path, &case.level, case.kind);
    html!(page, "</header>");
}

pub(crate) fn reason(page: &mut Html, reason: &str, path: &str, level: &str, kind: &str) {
    html!(page, "<h2>{}</h2><p class=where><code>{}</code>", reason, path);
    html!(page, "<span>level <b>{}</b></span><span>kind <b>{}</b></span></p>", level, kind);
}

/// How a case is settled, and by what.
pub(crate) fn outcome(case: &Case) -> String {
    let kept = case.choice.as_ref().map(Names::name).unwrap_or_default();
    match case.is_by_policy {
        true => format!("the policy “{}” took {kept}", case.policy.name()),
        false => format!("took {kept}"),
    }
}

/// The sides of a case next to each other, with the base after the first. `footer` ends each.
pub(crate) fn versions(
    page: &mut Html,
    resolution: &Resolution<'_>,
    viewer: &Viewer<'_>,
    index: usize,
    names: &Names,
    footer: impl Fn(&mut Html, &Choice),
) {
    let mut versions = resolution.options(index);
    versions.retain(|choice| *choice != Choice::Union);
    versions.sort_by_key(|choice| (*choice != Choice::Side(Side::OURS), *choice != Choice::Base));
    html!(page, "<div class=versions>");
    for choice in &versions {
        let chosen = resolution.cases()[index].choice.as_ref();
        let is_side = matches!(choice, Choice::Side(_));
        let is_kept = chosen.map(|it| it == choice || *it == Choice::Union && is_side);
        version_start(page, choice, names.label(choice), is_kept.filter(|kept| *kept || is_side));
        viewer.passages(index, choice).iter().for_each(|it| passage(page, it));
        footer(page, choice);
        html!(page, "</section>");
    }
    html!(page, "</div>");
}

/// Opens the section of a version. `is_kept` is `None` where it is neither kept nor lost.
pub(crate) fn version_start(
    page: &mut Html,
    choice: &Choice,
    label: Option<&str>,
    is_kept: Option<bool>,
) {
    html!(page, "<section class='version {}'><h3>{}", class_of(choice), Names::name(choice));
    html!(page, " <small>{}</small>", label.unwrap_or_default());
    match is_kept {
        Some(true) => html!(page, "<span class='badge settled'>✓ kept</span></h3>"),
        Some(false) => html!(page, "<span class='badge lost'>✗ lost</span></h3>"),
        None => html!(page, "</h3>"),
    }
}

pub(crate) fn edit(page: &mut Html, review: &Review<'_>, edit: &Edit, names_sides: bool) {
    html!(page, "<article class=edit><header>");
    edit.sides.iter().filter(|_| names_sides).for_each(|side| side_badge(page, *side));
    html!(page, "<b>{}</b><code>{}</code>", edit.kind.name(), edit.path);
    if let Some(destination) = edit.destination.as_ref().filter(|path| **path != edit.path) {
        html!(page, "to<code>{}</code>", destination);
    }
    if edit.is_disputed {
        html!(page, "<span class='badge open'>in a conflict</span>");
    }
    html!(page, "</header>");
    passage(page, &review.passage(edit));
    html!(page, "</article>");
}

pub(crate) fn side_badge(page: &mut Html, side: Side) {
    let choice = Choice::Side(side);
    html!(page, "<span class='badge side {}'>{}</span>", class_of(&choice), Names::name(&choice));
}

fn class_of(choice: &Choice) -> &'static str {
    match choice {
        Choice::Side(Side::OURS) => "ours",
        Choice::Side(Side::THEIRS) => "theirs",
        Choice::Side(_) => "further",
        _ => "base",
    }
}
