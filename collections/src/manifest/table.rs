//! Jobs as the rows of a table, such as a spreadsheet saves.

use std::path::Path;

use csv::{ReaderBuilder, StringRecord, Trim};

use super::{Entry, Row, VERSION};
use crate::name::Name;
use crate::problem::Problem;

const REQUIRED: [&str; 3] = ["base", "ours", "theirs"];
const OPTIONAL: [&str; 4] = ["more", "output", "path", "version"];
const DELIMITERS: [u8; 4] = *b",\t;|";
const COLUMNS: &str =
    "a table has the columns base, ours and theirs, and may have more, output, path and version";

/// The rows under the first line that names the columns. Whatever is above it is a title.
pub(super) fn rows(name: &Path, text: &str) -> Result<Vec<Row>, Problem> {
    let mut start = 0;
    for (lines_before, line) in text.split_inclusive('\n').enumerate() {
        let header = |delimiter| {
            let cells = records(line, delimiter).next()?.ok()?;
            let columns: Vec<String> = cells.iter().map(str::to_lowercase).collect();
            let has = |column: &&str| columns.iter().any(|it| it == column);
            REQUIRED.iter().all(has).then_some((delimiter, columns))
        };
        if let Some((delimiter, columns)) = DELIMITERS.into_iter().find_map(header) {
            check_header(&columns)
                .map_err(|cause| Problem::at(name, lines_before + 1, cause).with_hint(COLUMNS))?;
            let (body, mut rows) = (&text[start..], Vec::new());
            let (mut counted, mut line) = (0, lines_before + 1);
            for cells in records(body, delimiter).skip(1) {
                let cells = cells.map_err(|error| Problem::in_file(name, error))?;
                // A record's position is before any empty lines that precede it.
                let after = &body[cells.position().map_or(0, |it| it.byte() as usize)..];
                let offset = body.len() - after.trim_start_matches('\n').len();
                line += body[counted..offset].matches('\n').count();
                counted = offset;
                if cells.iter().any(|cell| !cell.is_empty()) {
                    let place = format!("{}:{line}", name.display());
                    rows.push(Row { entry: entry(&columns, &cells, &place), place });
                }
            }
            return Ok(rows);
        }
        start += line.len();
    }
    Err(Problem::at(name, "1:1", "this is neither JSON nor a table with a header")
        .with_hint(COLUMNS))
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = csv::Result<StringRecord>> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).trim(Trim::All);
    builder.from_reader(text.as_bytes()).into_records()
}

fn check_header(columns: &[String]) -> Result<(), String> {
    for (index, column) in columns.iter().enumerate().filter(|(_, it)| !it.is_empty()) {
        if !REQUIRED.iter().chain(&OPTIONAL).any(|known| known == column) {
            return Err(format!("unknown column `{column}`"));
        }
        if column != "more" && columns[..index].contains(column) {
            return Err(format!("the column `{column}` is there twice"));
        }
    }
    Ok(())
}

fn entry(columns: &[String], cells: &StringRecord, place: &str) -> Result<Entry, Problem> {
    // A row that is cut short must not pass for a deletion.
    let needed = columns.iter().rposition(|it| it == "more" || REQUIRED.contains(&it.as_str()));
    let is_short = needed.is_some_and(|last| cells.len() <= last);
    if is_short || cells.iter().skip(columns.len()).any(|cell| !cell.is_empty()) {
        let (found, wanted) = (cells.len(), columns.len());
        let cause = format!("{place}: the header has {wanted} columns, and this row has {found}");
        return Err(Problem::new(cause).with_hint("put a name that holds the delimiter in quotes"));
    }
    let under = |column: &'static str| {
        let cells = columns.iter().zip(cells).filter(move |(it, _)| *it == column);
        cells.map(|(_, cell)| (!cell.is_empty()).then(|| Name::from(cell.to_owned())))
    };
    if let Some(version) = under("version").flatten().next() {
        let number = version.to_string().parse();
        let number =
            number.map_err(|_| Problem::new(format!("{place}: {version} is no version")))?;
        Problem::check_version(Path::new(place), number, VERSION)?;
    }
    Ok(Entry {
        inputs: REQUIRED.into_iter().chain(["more"]).flat_map(under).collect(),
        output: under("output").flatten().next(),
        path: under("path").flatten().next(),
        warning: None,
    })
}
