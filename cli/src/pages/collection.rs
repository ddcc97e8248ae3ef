//! The report of a batch: an index of its files that can be filtered.

use pleach_collections::{Record, Report, Status};
use pleach_documents::{Choice, Kept, ReportedConflict, SettledConflict, Side};
use pleach_resolve::Passage;

use super::report::{document, figure};
use super::{Html, counted, html, parts};

const SCRIPT: &str = include_str!("assets/collection.js");

/// What files are filtered by, the most pressing first.
const OUTCOMES: [&str; 5] = ["failed", "conflicted", "settled", "changed", "unchanged"];

pub(crate) fn report(report: &Report) -> String {
    let mut files: Vec<(usize, &Record)> =
        report.files.iter().map(|it| (outcome(it), it)).collect();
    files.sort_by_key(|file| file.0);
    let (summary, title) = (report.summary, counted(report.summary.files, "file"));
    let note = if report.dry_run { " · a dry run, which wrote no result" } else { "" };

    let mut page = Html::default();
    html!(
        page,
        "<header class=title><div><p class=over>Batch report{}</p><h1>{}</h1></div></header>",
        note,
        title
    );
    html!(page, "<ul class=figures>");
    figure(&mut page, summary.clean, "clean");
    figure(
        &mut page,
        summary.conflicted,
        &format!("with {}", counted(summary.conflicts, "conflict")),
    );
    figure(&mut page, summary.failed, "failed");
    figure(&mut page, summary.settled, "settled by a policy");
    html!(
        page,
        "</ul><search><input type=search id=words placeholder='Filter by name or text' aria-label=Filter>"
    );
    for (rank, name) in OUTCOMES.iter().enumerate() {
        let count = files.iter().filter(|file| file.0 == rank).count();
        if count > 0 {
            html!(
                page,
                "<label><input type=checkbox value={} checked> {} ({})</label>",
                name,
                name,
                count
            );
        }
    }
    html!(page, "<output id=shown class=hint></output></search>");
    files.iter().for_each(|(rank, record)| file(&mut page, record, OUTCOMES[*rank]));
    document(&title, page, Some(SCRIPT))
}

/// An index into [`OUTCOMES`].
fn outcome(record: &Record) -> usize {
    let is_unchanged =
        record.action.is_some_and(|it| it.name() == "unchanged") && record.renamed_from.is_none();
    match record.status {
        Status::Failed => 0,
        Status::Conflicted => 1,
        Status::Clean if !record.settled.is_empty() || !record.file_conflicts.is_empty() => 2,
        Status::Clean => 3 + usize::from(is_unchanged),
    }
}

fn file(page: &mut Html, record: &Record, outcome: &str) {
    let mut notes: Vec<String> = record.error.iter().map(ToString::to_string).collect();
    for conflict in &record.file_conflicts {
        let copies = conflict.copies.iter().map(|copy| format!("; see also {copy}"));
        let policy =
            conflict.settled_by.iter().map(|policy| format!("; settled by the policy “{policy}”"));
        notes.push([conflict.reason.clone()].into_iter().chain(copies).chain(policy).collect());
    }
    notes.extend(
        record
            .conflict_lines
            .iter()
            .map(|line| format!("line {line}: both sides changed these lines")),
    );
    notes.extend(record.warnings.iter().map(|warning| format!("warning: {warning}")));
    let has_details =
        !notes.is_empty() || !record.conflicts.is_empty() || !record.settled.is_empty();
    let (outer, inner) = if has_details { ("details", "summary") } else { ("div", "p") };

    let standing = record.conflicts.len() + record.conflict_lines.len();
    let facts = [
        (standing > 0).then(|| counted(standing, "conflict")),
        record.action.map(|action| action.name().to_owned()),
        record.renamed_from.as_ref().map(|name| format!("renamed from {name}")),
        record.schema.as_ref().map(|schema| format!("schema {schema}")),
    ];
    let facts: Vec<String> = facts.into_iter().flatten().collect();
    html!(
        page,
        "<{} class=file data-outcome={}><{}><code>{}</code>",
        outer,
        outcome,
        inner,
        record.path
    );
    html!(
        page,
        " <span class=hint>{}</span> <span class='badge {}'>{}</span></{}>",
        facts.join(" · "),
        outcome,
        outcome,
        inner
    );
    notes.iter().for_each(|note| html!(page, "<p class=note>{}</p>", note));
    record.conflicts.iter().for_each(|it| conflict(page, it, None));
    record.settled.iter().for_each(|it| conflict(page, &it.conflict, Some(it)));
    html!(page, "</{}>", outer);
}

fn conflict(page: &mut Html, conflict: &ReportedConflict, settled: Option<&SettledConflict>) {
    html!(page, "<article class=case><header><p class=over>Line {} ", conflict.line);
    match settled {
        Some(settled) => html!(
            page,
            "<span class='badge settled'>✓ settled by the policy “{}”</span></p>",
            settled.policy
        ),
        None => html!(page, "<span class='badge open'>○ open</span></p>"),
    }
    parts::reason(page, &conflict.reason, &conflict.path, &conflict.level, &conflict.kind);
    html!(page, "</header><div class=versions>");
    let sides = conflict.sides.iter().enumerate().map(|(side, text)| {
        let has_lost = settled.map(|it| it.lost.iter().any(|lost| lost.side == side));
        let is_kept = has_lost.filter(|has_lost| *has_lost || *text != conflict.base).map(|it| !it);
        (Choice::Side(Side(side)), text, is_kept)
    });
    let mut versions: Vec<_> = sides.collect();
    let keeps_base = settled.is_some_and(|it| it.kept == Kept::Base).then_some(true);
    versions.insert(versions.len().min(1), (Choice::Base, &conflict.base, keeps_base));
    for (choice, text, is_kept) in versions {
        parts::version_start(page, &choice, None, is_kept);
        parts::passage(page, &Passage::beside(text, &conflict.base));
        html!(page, "</section>");
    }
    html!(page, "</div></article>");
}
