//! Position tables: a station a row, on a plane or in degrees.

use super::degrees::{self, Resemblance};
use super::network::Network;
use super::number::{self, DecimalMarks};
use super::table::{Layout, Row, Table};
use super::wording::tally;
use super::{Result, Source};
use crate::error::InputError;
use crate::{Space, Topology};

const UNITS: [&str; 10] = ["-", "m", "km", "cm", "mm", "metres", "meters", "°", "deg", "degrees"];
const TOTALS: [&str; 5] = ["total", "totals", "grand total", "summe", "gesamt"];

pub(super) fn read(source: &Source) -> Result<Topology> {
    let table = Table::open(source)?;
    let Layout { id, axes, space, notes } = Layout::of(&table)?;
    let mut network = Network::default();
    network.space = space;
    network.notes = [table.notes.clone(), notes].concat();
    let mut marks = DecimalMarks::default();
    let mut remarks = 0;
    table.each_row(|row| {
        if is_remark(&table, row, &axes) {
            remarks += 1;
            return Ok(());
        }
        table.check_width(row)?;
        let mut point = [0.0; 3];
        if space == Space::Sphere {
            point = degrees::place(row.field(axes[0]), row.field(axes[1]))?;
        } else {
            for ((value, &column), axis) in point.iter_mut().zip(&axes).zip(["x", "y", "z"]) {
                *value = number::finite(row.field(column), axis)?;
                marks.see(row.field(column), row.line);
            }
        }
        match id {
            Some(id) => network.declare(row.field(id), Some(point)),
            None => network.declare(&network.len().to_string(), Some(point)),
        }
        .map(drop)
    })?;
    network.notes.extend(tally("skipped", remarks, "row", "of units or totals"));
    marks.check(table.has_semicolons())?;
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
                     or give --format positions to keep the plane",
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

/// Units below the header, or a spreadsheet's sums.
fn is_remark(table: &Table, row: &Row, axes: &[usize]) -> bool {
    let among = |words: &[&str], field: &str| {
        let field = field.trim_matches(['(', ')', '[', ']', ':']);
        words.iter().any(|word| word.eq_ignore_ascii_case(field))
    };
    let is_unit = |column| among(&UNITS, row.field(column));
    // An id beside dashes is a station without a position.
    let units =
        || (0..row.fields.len()).all(|column| is_unit(column) || row.field(column).is_empty());
    let below_header = table.header.is_some() && row.line == table.sample[0].line;
    (below_header && axes.iter().all(|&axis| is_unit(axis)) && units())
        || among(&TOTALS, row.field(0))
}
