//! Finds where a matrix has its ids and its cells.

use crate::error::InputError;
use crate::read::wording::quoted;
use crate::read::{Result, number};
use std::collections::HashSet;
use std::ops::Range;

/// A row, kept small.
pub(super) struct Line {
    pub number: usize,
    pub first: String,
    /// Of every field. A word is NaN.
    pub values: Vec<f32>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Full,
    /// Below the diagonal, and whether with it.
    Lower(bool),
    Upper(bool),
}

use Shape::{Full, Lower, Upper};
const SHAPES: [Shape; 5] = [Lower(true), Upper(true), Lower(false), Upper(false), Full];

/// One way to see the rows as a matrix.
#[derive(Clone)]
pub(super) struct Matrix<'a> {
    pub ids: Vec<String>,
    pub shape: Shape,
    lines: &'a [Line],
    has_ids_above: bool,
    has_ids_beside: bool,
    /// The station of the first line. A triangle without ids or diagonal lacks one line.
    first: usize,
    /// The station of each column.
    order: Vec<usize>,
}

pub(super) fn no_shape() -> InputError {
    InputError::new(
        "the rows of this matrix are no square or triangle of numbers; \
         give each station a row and a column",
    )
}

impl<'a> Matrix<'a> {
    /// The ways that fit the rows. `top` is the first of them as text.
    pub fn all(top: &'a [String], lines: &'a [Line]) -> impl Iterator<Item = Self> {
        let ids = [(true, false), (false, false), (false, true)];
        let others = ids.into_iter().flat_map(move |(above, beside)| {
            SHAPES
                .into_iter()
                .filter_map(move |shape| Self::unframed(top, lines, above, beside, shape))
        });
        Self::framed(top, lines).into_iter().chain(others)
    }

    /// With ids above and beside, in any order and letter case.
    pub fn framed(top: &[String], lines: &'a [Line]) -> Result<Self> {
        let (head, lines) = lines.split_first().ok_or_else(no_shape)?;
        let ids: Vec<String> = lines.iter().map(|line| line.first.clone()).collect();
        let lower: Vec<String> = ids.iter().map(|id| id.to_lowercase()).collect();
        let find = |id: &String| {
            let (exact, id) = (ids.iter().position(|own| own == id), id.to_lowercase());
            exact.or_else(|| lower.iter().position(|own| *own == id))
        };
        // The corner may have a title, or be left out. A number there is a cell.
        let has_corner =
            number::parse(&top[0]).is_none() && (top.len() > ids.len() || find(&top[0]).is_none());
        let refuse = |line, id: &str, has: &str| {
            InputError::at_line(line, format!("{} has {has} in this matrix; add it", quoted(id)))
        };
        let column = |id| find(id).ok_or_else(|| refuse(head.number, id, "a column and no row"));
        let order =
            top[usize::from(has_corner)..].iter().map(column).collect::<Result<Vec<_>>>()?;
        let named: HashSet<usize> = order.iter().copied().collect();
        if let Some(row) = (0..ids.len()).find(|row| !named.contains(row)) {
            return Err(refuse(lines[row].number, &ids[row], "a row and no column"));
        }
        let matrix = Self {
            ids,
            shape: Full,
            lines,
            has_ids_above: true,
            has_ids_beside: true,
            first: 0,
            order,
        };
        let shapes = SHAPES.into_iter().filter(|&shape| shape == Full || matrix.order.is_sorted());
        let mut fitting = shapes.map(|shape| Self { shape, ..matrix.clone() }).filter(Self::fits);
        fitting.next().ok_or_else(no_shape)
    }

    fn unframed(
        top: &[String],
        lines: &'a [Line],
        has_ids_above: bool,
        has_ids_beside: bool,
        shape: Shape,
    ) -> Option<Self> {
        let lines = lines.get(usize::from(has_ids_above)..)?;
        let lacks_line = matches!(shape, Lower(false) | Upper(false)) && !has_ids_beside;
        let order = Vec::from_iter(0..lines.len() + usize::from(lacks_line));
        let ids = match (has_ids_above, has_ids_beside) {
            (true, _) => top.to_vec(),
            (_, true) => lines.iter().map(|line| line.first.clone()).collect(),
            _ => order.iter().map(usize::to_string).collect(),
        };
        let first = usize::from(lacks_line && shape == Lower(false));
        let matrix = Self { ids, shape, lines, has_ids_above, has_ids_beside, first, order };
        // Without ids, only zeros tell a diagonal from the pairs beside it.
        let is_sure =
            has_ids_above || has_ids_beside || !matches!(shape, Lower(true) | Upper(true));
        Some(matrix).filter(|it| it.fits() && (is_sure || it.has_empty_diagonal()))
    }

    fn fits(&self) -> bool {
        // Empty cells at the end of a row are lost.
        let may_be_cut = self.has_ids_above && self.has_ids_beside && self.shape == Full;
        let fits = |(row, line)| {
            let (cells, wanted) = (self.values(line), self.columns(row).len());
            (cells.len() == wanted || (may_be_cut && cells.len() < wanted))
                && !cells.iter().any(|value| value.is_nan())
        };
        !self.lines.is_empty()
            && self.ids.len() == self.order.len()
            && (self.first..).zip(self.lines).all(fits)
    }

    fn values(&self, line: &'a Line) -> &'a [f32] {
        &line.values[usize::from(self.has_ids_beside)..]
    }

    /// Those that `row` has cells for.
    fn columns(&self, row: usize) -> Range<usize> {
        match self.shape {
            Full => 0..self.ids.len(),
            Lower(diagonal) => 0..row + usize::from(diagonal),
            Upper(diagonal) => row + usize::from(!diagonal)..self.ids.len(),
        }
    }

    /// The line of the file that has the cells of `station`.
    pub fn line(&self, station: usize) -> usize {
        self.lines[station - self.first].number
    }

    /// Each cell's two stations and value.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize, f32)> {
        (self.first..).zip(self.lines).flat_map(move |(row, line)| {
            let cells = self.columns(row).zip(self.values(line));
            cells.map(move |(column, &value)| (row, self.order[column], value))
        })
    }

    pub fn is_binary(&self) -> bool {
        self.cells().all(|(.., value)| value == 0.0 || value == 1.0)
    }

    fn has_empty_diagonal(&self) -> bool {
        self.cells().all(|(row, column, value)| row != column || value == 0.0)
    }

    /// Whether the rows are unlikely to be anything else. `has_range` speaks for positions.
    pub fn is_evident(&self, has_range: bool) -> bool {
        let (ids, side) = (&self.ids, self.ids.len());
        let counts_from = |start: usize| (start..).zip(ids).all(|(n, id)| id.parse() == Ok(n));
        let are_names = ids.iter().all(|id| number::parse(id).is_none());
        let is_distinct = ids.iter().collect::<HashSet<_>>().len() == side;
        if !is_distinct || !(are_names || counts_from(0) || counts_from(1)) {
            return false;
        }
        if self.has_ids_above && self.has_ids_beside {
            return side > 2 || (side == 2 && self.is_binary() && self.has_empty_diagonal());
        }
        // Three stations with x, y and z are also a square.
        let is_labelled = self.has_ids_above || self.has_ids_beside;
        let least = if is_labelled && has_range { 4 } else { 3 };
        let is_mirrored =
            || self.cells().all(|(a, b, value)| self.values(&self.lines[b])[a] == value);
        let has_matrix_form = || match self.shape {
            Full => self.has_empty_diagonal() && (side > 4 || is_mirrored()),
            Lower(true) | Upper(true) => self.has_empty_diagonal(),
            _ => is_labelled && are_names,
        };
        // Ids above alone may as well be the header of another table.
        side >= least && (has_matrix_form() || (self.is_binary() && !self.has_ids_above))
    }
}
