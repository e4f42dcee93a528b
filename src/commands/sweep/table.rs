//! The table that a sweep prints: a line for each point, and the columns that apply to any.

use slotmesh_coordinator::name::printable;
use slotmesh_coordinator::sweep::{Digest, Report};
use std::io::{self, Write};

/// More points than this are left to `summary.csv`.
const POINTS_SHOWN: usize = 60;
/// A longer cell pushes the rest of its own line aside.
const WIDEST: usize = 60;
/// In place of a figure that a point does not have.
const NONE: &str = "-";
const ALL_CYCLES: &str = "over all cycles";

/// The table and an empty line, or nothing if no column applies.
pub fn write(out: &mut impl Write, report: &Report) -> io::Result<()> {
    let (columns, shown) = (columns(report), report.points.len().min(POINTS_SHOWN));
    if columns.is_empty() {
        return Ok(());
    }
    let width = |column: &Vec<String>| column.iter().map(|it| it.chars().count().min(WIDEST)).max();
    for line in 0..=shown {
        let pad =
            |column: &Vec<String>| format!("{:<1$}", column[line], width(column).unwrap_or(0));
        let cells: Vec<String> = columns.iter().map(pad).collect();
        writeln!(out, "{}", cells.join("  ").trim_end())?;
    }
    if shown < report.points.len() {
        writeln!(out, "and {} more in summary.csv", report.points.len() - shown)?;
    }
    writeln!(out)
}

/// Each is its heading, and a cell for each point that is shown.
fn columns(Report { keys, baselines, points, .. }: &Report) -> Vec<Vec<String>> {
    let mut columns = Vec::new();
    let mut add = |heading: &str, cell: &dyn Fn(&Digest) -> Option<String>| {
        let cells = points.iter().take(POINTS_SHOWN).map(|it| cell(it).unwrap_or(NONE.into()));
        columns.push([printable(heading)].into_iter().chain(cells).collect());
    };
    let figure = |value: Option<f64>| value.map(|value| format!("{value:.3}"));

    for (at, key) in keys.iter().enumerate() {
        add(key, &|point| Some(printable(&point.values[at])));
    }
    let schedules = |point: &Digest| point.scheduling > 0;
    if points.iter().any(schedules) {
        add("converged", &|point| {
            schedules(point).then(|| format!("{} of {}", point.converged, point.scheduling))
        });
        add("median cycles", &|point| {
            point.median_cycles.filter(|_| schedules(point)).map(|median| format!("{median:.1}"))
        });
    }
    let throughput = |point: &Digest| figure(point.throughput.filter(|_| !point.baselines_only));
    if points.iter().any(|point| throughput(point).is_some()) {
        // The heading says it where it holds for all, and otherwise each cell does.
        if points.iter().all(|point| point.random_access) {
            add(&format!("throughput {ALL_CYCLES}"), &throughput);
        } else {
            add("throughput", &|point| match throughput(point) {
                Some(mean) if point.random_access => Some(format!("{mean} {ALL_CYCLES}")),
                other => other,
            });
        }
    }
    for (at, name) in baselines.iter().enumerate() {
        add(name, &|point| figure(point.baselines[at]));
    }
    if points.iter().any(|point| point.control_airtime.is_some()) {
        add("delivered", &|point| figure(point.delivery_ratio));
        add("delay in s", &|point| figure(point.delay));
        add("control airtime", &|point| figure(point.control_airtime));
    }
    columns
}
