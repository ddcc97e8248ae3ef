//! Reports as one HTML file that loads nothing.

use std::fmt::Display;
use std::hash::{DefaultHasher, Hash, Hasher};

use pleach_documents::{Choice, Side};
use pleach_resolve::{Case, Resolution, Review};

use super::{Html, Names, STYLE, counted, html, parts};

/// A report lists so many changes, and counts the rest.
const MOST_EDITS: usize = 5_000;

/// The report of one merge: its conflicts, what was settled, and who changed what.
pub(crate) fn of_merge(resolution: &Resolution<'_>, names: &Names) -> String {
    let (cases, viewer, review) = (resolution.cases(), resolution.viewer(), resolution.review());
    let inputs = resolution.merge().map(|merge| merge.inputs());
    let (name, schema) = inputs.map_or(("", ""), |inputs| (inputs.name(), inputs.schema().name()));
    let open = cases.iter().filter(|case| case.is_open()).count();
    let edits = review.as_ref().map_or(&[][..], Review::edits);

    let mut page = Html::default();
    heading(&mut page, format_args!("Merge report · schema {schema}"), name);
    html!(page, "<ul class=figures>");
    figure(&mut page, open, if open == 1 { "conflict stands" } else { "conflicts stand" });
    figure(&mut page, cases.len() - open, "settled");
    figure(
        &mut page,
        edits.iter().filter(|edit| !edit.is_disputed).count(),
        "merged automatically",
    );
    for side in (0..resolution.merge().map_or(0, |merge| merge.sides().len())).map(Side) {
        let choice = Choice::Side(side);
        let own = edits.iter().filter(|edit| edit.sides.contains(&side)).count();
        let name = names.label(&choice).map_or_else(|| Names::name(&choice), str::to_owned);
        figure(&mut page, own, &format!("changed by {name}"));
    }
    html!(page, "</ul>");

    for (title, is_open) in [("Conflicts", true), ("Settled, and what lost", false)] {
        let is_listed = |(_, case): &(usize, &Case)| case.is_open() == is_open;
        for (listed, (index, case)) in cases.iter().enumerate().filter(is_listed).enumerate() {
            if listed == 0 {
                html!(page, "<h2 class=part>{}</h2>", title);
            }
            let id = case.id.map(|id| id.to_string()).unwrap_or_default();
            html!(page, "<article class=case id='{}'>", id);
            parts::case_heading(&mut page, case, index, cases.len());
            parts::versions(&mut page, resolution, &viewer, index, names, |_, _| {});
            if let Some(typed @ Choice::Texts(_)) = &case.choice {
                html!(page, "<section class='version result'><h3>Result</h3>");
                viewer.passages(index, typed).iter().for_each(|it| parts::passage(&mut page, it));
                html!(page, "</section>");
            }
            html!(page, "<p class=hint>id <code>{}</code></p></article>", id);
        }
    }
    if let Some(review) = &review {
        html!(page, "<h2 class=part>Who changed what</h2>");
        list_edits(&mut page, review, true);
    }
    document(name, page, None)
}

/// The report of the changes between two versions. `layout` is in how many places that differs.
pub(crate) fn of_diff(review: &Review<'_>, old: &str, new: &str, layout: Option<usize>) -> String {
    let mut page = Html::default();
    heading(&mut page, format_args!("Changes since {old}"), new);
    html!(page, "<ul class=figures>");
    let count = review.edits().len();
    figure(&mut page, count, if count == 1 { "change of content" } else { "changes of content" });
    layout.into_iter().for_each(|count| figure(&mut page, count, "of layout alone"));
    html!(page, "</ul>");
    list_edits(&mut page, review, false);
    document(new, page, None)
}

fn list_edits(page: &mut Html, review: &Review<'_>, names_sides: bool) {
    let edits = review.edits();
    edits.iter().take(MOST_EDITS).for_each(|edit| parts::edit(page, review, edit, names_sides));
    if edits.is_empty() {
        html!(page, "<p class=empty>No content changed.</p>");
    } else if edits.len() > MOST_EDITS {
        let rest = counted(edits.len() - MOST_EDITS, "more change");
        html!(
            page,
            "<p class=empty>{} did not fit here; <code>pleach diff</code> lists all.</p>",
            rest
        );
    }
}

pub(super) fn heading(page: &mut Html, kind: impl Display, title: &str) {
    html!(page, "<header class=title><div><p class=over>{}</p><h1>{}</h1></div>", kind, title);
    html!(page, "<label><input type=checkbox id=source accesskey=v> Show source</label></header>");
}

pub(super) fn figure(page: &mut Html, number: usize, label: &str) {
    html!(page, "<li><b>{}</b> {}</li>", number, label);
}

/// A whole file. Its policy lets nothing load, and no script run but the one given.
pub(super) fn document(title: &str, body: Html, script: Option<&'static str>) -> String {
    let (body, title) = (String::from(body), Html::text(&title));
    // The body cannot hold its own hash, and the same report has the same bytes.
    let mut hasher = DefaultHasher::new();
    body.hash(&mut hasher);
    let nonce = format!("{:016x}", hasher.finish());
    let script = script.map(|it| format!("<script type=module nonce={nonce}>\n{it}</script>"));
    let allowed =
        script.as_ref().map(|_| format!("; script-src 'nonce-{nonce}'")).unwrap_or_default();
    format!(
        "<!DOCTYPE html>\n<html lang=en><head><meta charset=utf-8>\
         <meta http-equiv=Content-Security-Policy \
         content=\"default-src 'none'; style-src 'nonce-{nonce}'; base-uri 'none'{allowed}\">\
         <meta name=viewport content='width=device-width, initial-scale=1'>\
         <meta name=generator content='Pleach {}'><title>{title} · Pleach</title>\
         <style nonce={nonce}>\n{STYLE}</style></head>\n\
         <body class=report><main>{body}</main>{}</body></html>\n",
        env!("CARGO_PKG_VERSION"),
        script.unwrap_or_default(),
    )
}
