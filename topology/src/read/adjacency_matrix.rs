//! Adjacency matrices: full or triangular, with ids above, beside, both or neither.

use super::network::Network;
use super::table::Grid;
use super::wording::{on_line, quoted};
use super::{Result, Source, number};
use crate::error::InputError;
use crate::{Topology, limits};

/// A row, kept small. An empty cell is 0, and a word is NaN.
struct Line {
    number: usize,
    first: String,
    values: Vec<f32>,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Full,
    /// Below the diagonal, and whether with it.
    Lower(bool),
    Upper(bool),
}

/// One way to see the rows as a matrix.
struct Matrix<'a> {
    lines: &'a [Line],
    above: Option<&'a [String]>,
    has_ids_beside: bool,
    shape: Shape,
    /// The station of the first line. A triangle without ids or diagonal lacks one line.
    first: usize,
    side: usize,
}

pub(super) fn recognises(source: &Source) -> bool {
    if source.is_called_edges() || source.extension == "movements" {
        return false;
    }
    let Ok((top, lines)) = lines(source) else { return false };
    Matrix::all(&top, &lines).any(|matrix| matrix.is_evident(source))
}

pub(super) fn read(source: &Source) -> Result<Topology> {
    let (top, lines) = lines(source)?;
    let evident = Matrix::all(&top, &lines).find(|matrix| matrix.is_evident(source));
    let Some(matrix) = evident.or_else(|| Matrix::all(&top, &lines).next()) else {
        return Err(InputError::new(
            "the rows are no square or triangle of numbers; give each station a row and a column, \
             with any ids in the same order above and beside them",
        ));
    };
    let mut network = Network::default();
    for station in 0..matrix.side {
        let id = matrix.id(station);
        if network.station(&id)? as usize != station {
            return Err(InputError::new(format!(
                "two rows are called {}; rename one",
                quoted(&id)
            )));
        }
    }
    let mut pairs = Vec::new();
    for (row, column, value) in matrix.cells().filter(|it| it.0 != it.1 && it.2 != 0.0) {
        if !(value > 0.0 && value.is_finite()) {
            let cause = format!("the matrix holds {value}; write 1 for a link and 0 for none");
            return Err(InputError::at_line(matrix.lines[row - matrix.first].number, cause));
        }
        pairs.push((row.min(column) as u32, row.max(column) as u32));
    }
    pairs.sort_unstable();
    pairs.dedup();
    if !matrix.is_binary() {
        if pairs.len() == matrix.side * (matrix.side - 1) / 2 && source.options.format.is_none() {
            return Err(on_line(matrix.lines[0].number)(InputError::new(
                "this matrix has a value for every pair, so it may hold distances or gains; \
                 write 1 for a link and 0 for none",
            )));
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

/// The first row as text, and all rows.
fn lines(source: &Source) -> Result<(Vec<String>, Vec<Line>)> {
    let (mut top, mut lines) = (Vec::new(), Vec::<Line>::new());
    Grid::open(source).each_row(|row| {
        let value = |field: &str| match field {
            "" | "-" => 0.0,
            _ => number::parse(field).map_or(f32::NAN, |value| value as f32),
        };
        let values: Vec<f32> = row.fields.iter().map(|field| value(field)).collect();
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

impl<'a> Matrix<'a> {
    /// The ways that fit the rows, those with more ids first.
    fn all(top: &'a [String], lines: &'a [Line]) -> impl Iterator<Item = Self> {
        use Shape::*;
        let shapes = [Lower(true), Upper(true), Lower(false), Upper(false), Full];
        let ids = [(true, true), (true, false), (false, false), (false, true)];
        ids.into_iter().flat_map(move |(above, beside)| {
            shapes.into_iter().filter_map(move |shape| Self::new(top, lines, above, beside, shape))
        })
    }

    fn new(
        top: &'a [String],
        lines: &'a [Line],
        has_ids_above: bool,
        has_ids_beside: bool,
        shape: Shape,
    ) -> Option<Self> {
        let lines = lines.get(usize::from(has_ids_above)..).filter(|lines| !lines.is_empty())?;
        let lacks_line =
            matches!(shape, Shape::Lower(false) | Shape::Upper(false)) && !has_ids_beside;
        let side = lines.len() + usize::from(lacks_line);
        let first = usize::from(lacks_line && shape == Shape::Lower(false));
        // The corner may have a title, or be left out. A number there is a cell.
        let corner = usize::from(
            has_ids_beside && top.len() == side + 1 && number::parse(&top[0]).is_none(),
        );
        let above = has_ids_above.then(|| &top[corner..]);
        let matrix = Self { lines, above, has_ids_beside, shape, first, side };
        let is_framed = has_ids_above && has_ids_beside;
        let fits = |(row, line): (usize, &Line)| {
            let (cells, wanted) = (matrix.values(line), matrix.columns(first + row).len());
            // Empty cells at the end of a row are lost.
            let is_cut = is_framed && shape == Shape::Full && cells.len() < wanted;
            (cells.len() == wanted || is_cut) && !cells.iter().any(|value| value.is_nan())
        };
        let same_ids = |ids: &[String]| {
            ids.len() == side && (!is_framed || ids.iter().eq(lines.iter().map(|line| &line.first)))
        };
        let is_triangle_with_diagonal = matches!(shape, Shape::Lower(true) | Shape::Upper(true));
        (above.is_none_or(same_ids)
            && lines.iter().enumerate().all(fits)
            && (!is_triangle_with_diagonal
                || has_ids_beside
                || has_ids_above
                || matrix.has_empty_diagonal()))
        .then_some(matrix)
    }

    fn values(&self, line: &'a Line) -> &'a [f32] {
        &line.values[usize::from(self.has_ids_beside)..]
    }

    /// Those that `row` has cells for.
    fn columns(&self, row: usize) -> std::ops::Range<usize> {
        match self.shape {
            Shape::Full => 0..self.side,
            Shape::Lower(diagonal) => 0..row + usize::from(diagonal),
            Shape::Upper(diagonal) => row + usize::from(!diagonal)..self.side,
        }
    }

    /// Each row, column and value.
    fn cells(&self) -> impl Iterator<Item = (usize, usize, f32)> {
        (self.first..).zip(self.lines).flat_map(|(row, line)| {
            self.columns(row)
                .zip(self.values(line))
                .map(move |(column, &value)| (row, column, value))
        })
    }

    fn id(&self, station: usize) -> String {
        match self.above {
            Some(ids) => ids[station].clone(),
            None if self.has_ids_beside => self.lines[station].first.clone(),
            None => station.to_string(),
        }
    }

    fn is_binary(&self) -> bool {
        self.cells().all(|(.., value)| value == 0.0 || value == 1.0)
    }

    fn has_empty_diagonal(&self) -> bool {
        self.cells().all(|(row, column, value)| row != column || value == 0.0)
    }

    /// Whether the rows are unlikely to be anything else.
    fn is_evident(&self, source: &Source) -> bool {
        let mut ids: Vec<String> = (0..self.side).map(|station| self.id(station)).collect();
        let counts_from =
            |start| (start..).zip(&ids).all(|(n, id): (usize, _)| id.parse() == Ok(n));
        let are_names = ids.iter().all(|id| number::parse(id).is_none());
        let are_ids = are_names || counts_from(0) || counts_from(1);
        ids.sort_unstable();
        if ids.windows(2).any(|pair| pair[0] == pair[1]) {
            return false;
        }
        if self.above.is_some() && self.has_ids_beside {
            return self.side > 2
                || (self.side == 2
                    && ids.iter().all(|id| !id.is_empty())
                    && self.is_binary()
                    && self.has_empty_diagonal());
        }
        // Three stations with x, y and z are also a square.
        let is_labelled = self.above.is_some() || self.has_ids_beside;
        let least = if is_labelled && source.has_range() { 4 } else { 3 };
        let is_mirrored = || {
            self.cells().all(|(row, column, value)| self.values(&self.lines[column])[row] == value)
        };
        let has_zeros = || match self.shape {
            Shape::Full => self.has_empty_diagonal() && (self.side > 4 || is_mirrored()),
            Shape::Lower(true) | Shape::Upper(true) => self.has_empty_diagonal(),
            _ => is_labelled && are_names,
        };
        // Ids above alone may as well be the header of a table of positions or links.
        let is_plain = self.above.is_none()
            || self.shape != Shape::Full
            || self.side > 4
            || (self.has_empty_diagonal() && is_mirrored());
        self.side >= least && are_ids && is_plain && (self.is_binary() || has_zeros())
    }
}
