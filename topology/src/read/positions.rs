//! Position tables: a station a row, on a plane or in degrees.

use super::degrees::{self, Resemblance};
use super::network::Network;
use super::number::{self, DecimalMarks};
use super::table::{Layout, Row, Table};
use super::wording::tally;
use super::{Result, Source};
use crate::error::InputError;
use crate::{Point, Space, Topology};

const UNITS: [&str; 11] =
    ["-", "m", "km", "cm", "mm", "metres", "meters", "°", "deg", "degrees", "s"];
const TOTALS: [&str; 5] = ["total", "totals", "grand total", "summe", "gesamt"];

pub(super) fn read(source: &Source, table: &Table) -> Result<Topology> {
    let layout = Layout::of(table, None)?;
    let mut network = Network::default();
    network.notes = each_place(table, &layout, |row, point| {
        let station = match layout.id {
            Some(id) => network.declare(row.field(id), None)?,
            None => network.declare(&network.len().to_string(), None)?,
        };
        network.place(station, point).map_err(|error| {
            InputError::new(error.cause + ", or name a column `time` in a header if it moves")
        })
    })?;
    let space = layout.space;
    network.space = space;
    let range =
        source.range(if space == Space::Sphere { "places in degrees" } else { "positions" })?;
    let mut topology = network.in_range(range)?;
    if space == Space::Plane {
        match degrees::resemblance(topology.positions.as_deref().unwrap_or_default(), range) {
            Resemblance::None => {}
            Resemblance::Strong if source.options.format.is_none() => {
                return Err(InputError::at_line(
                    table.sample[0].line,
                    "the coordinates look like degrees, and as a plane they all lie in range; \
                     call the columns latitude and longitude in a header, \
                     or give --format positions if they are no degrees",
                ));
            }
            _ => topology.notes.push(
                "read the coordinates as a plane, though they look like degrees \
                 (a header with latitude and longitude changes that)"
                    .into(),
            ),
        }
    }
    Ok(topology)
}

/// Visits the rows that hold a position, and gives the notes on the table.
pub(super) fn each_place(
    table: &Table,
    Layout { axes, space, notes, id }: &Layout,
    mut visit: impl FnMut(&Row, Point) -> Result<()>,
) -> Result<Vec<String>> {
    let (mut marks, mut sums) = (DecimalMarks::default(), [0.0; 3]);
    let (mut remarks, mut placeholders, mut places) = (0, 0, 0);
    table.each_row(|row| {
        // SUMO writes the time alone for a step without vehicles.
        let is_empty = || axes.iter().chain(id).all(|&column| row.field(column).is_empty());
        if is_units(table, row, axes) || (places > 1 && is_total(row, axes, sums)) || is_empty() {
            remarks += 1;
            return Ok(());
        }
        table.check_width(row)?;
        let mut point = [0.0; 3];
        if *space == Space::Sphere {
            point = degrees::place(row.field(axes[0]), row.field(axes[1]))?;
            if degrees::is_placeholder(&point) {
                placeholders += 1;
                return Ok(());
            }
        } else {
            for ((value, &column), axis) in point.iter_mut().zip(axes).zip(["x", "y", "z"]) {
                *value = number::finite(row.field(column), axis)?;
                marks.see(row.field(column), row.line);
            }
        }
        (sums, places) = ([0, 1, 2].map(|axis| sums[axis] + point[axis]), places + 1);
        visit(row, point)
    })?;
    marks.check(table.has_semicolons())?;
    let mut notes = [table.notes.clone(), notes.clone()].concat();
    notes.extend(tally("skipped", remarks, "row", "of units, totals or no station"));
    notes.extend(tally("left out", placeholders, "row", degrees::PLACEHOLDER));
    Ok(notes)
}

fn is_among(words: &[&str], field: &str) -> bool {
    let field = field.trim_matches(['(', ')', '[', ']', ':']);
    words.iter().any(|word| word.eq_ignore_ascii_case(field))
}

/// Units below the header.
fn is_units(table: &Table, row: &Row, axes: &[usize]) -> bool {
    let is_unit = |column| is_among(&UNITS, row.field(column));
    // An id beside dashes is a station without a position.
    let units =
        || (0..row.fields.len()).all(|column| is_unit(column) || row.field(column).is_empty());
    let below_header = table.header.is_some() && row.line == table.sample[0].line;
    below_header && axes.iter().all(|&axis| is_unit(axis)) && units()
}

/// A spreadsheet's row with the `sums` of those above. With other numbers, `Total` is a station.
fn is_total(row: &Row, axes: &[usize], sums: Point) -> bool {
    let adds_up = |(&column, sum): (&usize, f64)| {
        number::parse(row.field(column)).is_none_or(|value| (value - sum).abs() <= 0.01)
    };
    is_among(&TOTALS, row.field(0)) && axes.iter().zip(sums).all(adds_up)
}
