//! Adjacency matrices: full or triangular, with ids above, beside, both or neither.

mod layout;

use super::network::Network;
use super::table::{Grid, Row};
use super::wording::{quoted, tally};
use super::{Result, Source, number};
use crate::error::InputError;
use crate::{Topology, limits};
use layout::{Line, Matrix, Shape};
use std::collections::HashSet;

/// The most rows above the ids.
const TITLE_ROWS: usize = 10;

pub(super) fn recognises(source: &Source) -> bool {
    if source.is_called_edges() || source.extension == "movements" {
        return false;
    }
    let grid = Grid::open(source);
    let is_evident = |(top, lines): (Vec<String>, Vec<Line>)| {
        Matrix::all(&top, &lines).any(|matrix| matrix.is_evident(source.has_range()))
    };
    ids_above(&grid.sample).is_some() || lines(&grid, 0).is_ok_and(is_evident)
}

/// The place of a row that mostly names the rows of numbers below it, as only a matrix has it.
fn ids_above(rows: &[Row]) -> Option<usize> {
    let is_cell = |field: &str| !cell(field).is_nan();
    (0..rows.len().min(TITLE_ROWS)).find(|&at| {
        let (ids, below) = (&rows[at].fields, &rows[at + 1..]);
        let has_ids = ids.len() > 2 && (ids[0].is_empty() || !is_cell(&ids[0]));
        has_ids && below.iter().take(1).all(|row| row.fields[1..].iter().all(|it| is_cell(it))) && {
            let beside: HashSet<_> = below.iter().map(|row| row.field(0).to_lowercase()).collect();
            let named = ids.iter().filter(|id| beside.contains(&id.to_lowercase())).count();
            named > 2 && 2 * named > below.len()
        }
    })
}

pub(super) fn read(source: &Source) -> Result<Topology> {
    let grid = Grid::open(source);
    let titles = ids_above(&grid.sample);
    let (top, lines) = lines(&grid, titles.unwrap_or(0))?;
    let matrix = match titles {
        Some(_) => Matrix::framed(&top, &lines)?,
        None => {
            let evident = Matrix::all(&top, &lines).find(|it| it.is_evident(source.has_range()));
            evident.or_else(|| Matrix::all(&top, &lines).next()).ok_or_else(layout::no_shape)?
        }
    };
    let mut network = Network::default();
    network.notes.extend(tally("skipped", titles.unwrap_or(0), "line", "above the header"));
    for (station, id) in matrix.ids.iter().enumerate() {
        if network.station(id)? as usize != station {
            return Err(InputError::new(format!("two rows are called {}; rename one", quoted(id))));
        }
    }
    let mut pairs = Vec::new();
    for (row, column, value) in matrix.cells().filter(|it| it.0 != it.1 && it.2 != 0.0) {
        if !(value > 0.0 && value.is_finite()) {
            let cause = format!("the matrix holds {value}; write 1 for a link and 0 for none");
            return Err(InputError::at_line(matrix.line(row), cause));
        }
        pairs.push((row.min(column) as u32, row.max(column) as u32));
    }
    pairs.sort_unstable();
    pairs.dedup();
    if !matrix.is_binary() {
        let side = matrix.ids.len();
        if pairs.len() == side * (side - 1) / 2 && source.options.format.is_none() {
            let cause = "this matrix has a value for every pair, so it may hold distances or gains; \
                         write 1 for a link and 0 for none";
            return Err(InputError::at_line(lines[0].number, cause));
        }
        network.notes.push("took every value but 0 for a link".into());
    }
    if let Shape::Lower(diagonal) | Shape::Upper(diagonal) = matrix.shape {
        let with = if diagonal { "with" } else { "without" };
        network.notes.push(format!("read the rows as a triangle {with} its diagonal"));
    }
    pairs.into_iter().try_for_each(|(a, b)| network.link(a, b))?;
    network.listed()
}

/// An empty cell is 0, and a word is NaN.
fn cell(field: &str) -> f32 {
    match field {
        "" | "-" => 0.0,
        _ => number::parse(field).map_or(f32::NAN, |value| value as f32),
    }
}

/// The rows below some `titles`, and the first of them as text.
fn lines(grid: &Grid, mut titles: usize) -> Result<(Vec<String>, Vec<Line>)> {
    let (mut top, mut lines) = (Vec::new(), Vec::new());
    grid.each_row(|row| {
        if titles > 0 {
            titles -= 1;
            return Ok(());
        }
        let values: Vec<f32> = row.fields.iter().map(|field| cell(field)).collect();
        if lines.is_empty() {
            top = row.fields.iter().map(|field| field.to_string()).collect();
        } else if let Some(at) = (1..values.len()).find(|&at| values[at].is_nan()) {
            let found = quoted(row.field(at));
            return Err(InputError::new(format!("the matrix holds {found}; write a number")));
        } else if lines.len() > limits::COLUMNS {
            return Err(limits::exceeded(limits::COLUMNS, "rows in a matrix", "list the links"));
        }
        lines.push(Line { number: row.line, first: row.field(0).into(), values });
        Ok(())
    })?;
    Ok((top, lines))
}
