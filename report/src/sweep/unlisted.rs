//! Recognises the folder of a sweep that has no manifest, as release 0.1.0 wrote them.
//!
//! The journals' checksums vouch for `runs.csv`, and that for `summary.csv`. A plot shows only its
//! name and its layout.

use super::names::{RUNS, SUMMARY};
use super::row::Row;
use super::{journal, plot, shard_journals, table};
use crate::output::manifest::read_text;
use std::collections::HashMap;
use std::fs;
use std::path::Path;

/// The first columns after the varied keys.
const LEADING: [&str; 3] = ["seed", "station_count", "link_count"];

/// The files in `folder` that show a sweep wrote them.
pub(super) fn recognise(folder: &Path) -> Vec<String> {
    let Some(summary) = summary_of_runs(folder) else { return Vec::new() };
    let mut own = vec![RUNS.to_owned()];
    if read_text(&folder.join(SUMMARY)).is_some_and(|text| text.as_bytes() == summary) {
        own.push(SUMMARY.into());
    }
    let files = fs::read_dir(folder).into_iter().flatten().flatten();
    let names = files.filter_map(|entry| entry.file_name().into_string().ok());
    own.extend(names.filter(|name| name.ends_with(".svg") && is_plot(folder, name)));
    own
}

/// What `summary.csv` must be, if each row of `runs.csv` is in a journal.
fn summary_of_runs(folder: &Path) -> Option<Vec<u8>> {
    let text = read_text(&folder.join(RUNS))?;
    let done = journal::rows(shard_journals::open_with_own(folder)).ok()?;
    let cells = |row: &Row| row.iter().map(table::cell).collect::<Vec<_>>();
    let done: HashMap<Vec<String>, &Row> = done.iter().map(|row| (cells(row), row)).collect();

    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
    let lines: Vec<Vec<String>> = reader.deserialize().collect::<Result<_, _>>().ok()?;
    let mut again = csv::Writer::from_writer(Vec::new());
    lines.iter().try_for_each(|line| again.write_record(line)).ok()?;
    let (header, lines) = lines.split_first()?;
    let varied = header.windows(LEADING.len()).position(|names| names == LEADING)?;
    let mut points = Vec::new();
    for runs in lines.chunk_by(|a, b| a[..varied] == b[..varied]) {
        let rows = runs.iter().map(|run| done.get(&run[varied..]).copied());
        points.push((runs[0][..varied].to_vec(), rows.collect::<Option<Vec<_>>>()?));
    }
    let (mut summary, (keys, columns)) = (Vec::new(), header.split_at(varied));
    table::write_summary(&mut summary, keys, columns, points.into_iter()).ok()?;
    (again.into_inner().ok()? == text.as_bytes()).then_some(summary)
}

/// A plot bears its own name, so that a copy which a user keeps under another is left alone. It
/// has one element on each line, but for a text, which has three.
fn is_plot(folder: &Path, name: &str) -> bool {
    let text = read_text(&folder.join(name)).unwrap_or_default();
    let body =
        text.strip_prefix(&plot::first_line(name)).and_then(|svg| svg.strip_suffix("\n</svg>\n"));
    let mut lines = body.unwrap_or_default().split('\n');
    let mut drawn = lines.next().is_some_and(|line| line.starts_with("<svg width=\""));
    while let Some(line) = lines.next() {
        drawn &= match line.split_once(' ').map(|(tag, _)| tag) {
            Some("<text") => lines.by_ref().find(|it| it.contains('<')) == Some("</text>"),
            Some("<rect" | "<line" | "<polyline" | "<polygon" | "<circle") => line.ends_with("/>"),
            _ => false,
        };
    }
    drawn
}
