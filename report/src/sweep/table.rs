//! The rows of a sweep, and the two CSV files made of them.

use super::grid::Grid;
use super::row::Row;
use super::statistics::Sample;
use crate::output::text_cell;
use serde_json::Value;
use std::io::{self, Write};

#[derive(Debug)]
pub(super) struct Table {
    pub grid: Grid,
    /// The name of each, and whether it holds numbers.
    pub columns: Vec<(String, bool)>,
    /// One for each of the grid's runs. None until it is done.
    pub rows: Vec<Option<Row>>,
}

impl Table {
    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|(column, _)| column == name)
    }

    /// The rows of `point` that are done.
    pub fn rows_of(&self, point: usize) -> impl Iterator<Item = &Row> {
        let seeds = self.grid.seeds.len();
        self.rows[point * seeds..][..seeds].iter().flatten()
    }

    pub fn sample(&self, point: usize, column: usize) -> Option<Sample> {
        sample(self.rows_of(point), column)
    }

    /// One row for each run.
    pub fn write_runs(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut csv = csv::Writer::from_writer(out);
        csv.write_record(self.keys().chain(self.columns.iter().map(|(name, _)| name.clone())))?;
        for point in 0..self.grid.points() {
            let values = self.values(point);
            for row in self.rows_of(point) {
                csv.write_record(values.iter().cloned().chain(row.iter().map(cell)))?;
            }
        }
        csv.flush()
    }

    /// One row for each point and figure.
    pub fn write_summary(&self, out: &mut dyn Write) -> io::Result<()> {
        let keys: Vec<_> = self.keys().collect();
        let columns: Vec<_> = self.columns.iter().map(|(name, _)| name.clone()).collect();
        let point = |point| (self.values(point), self.rows_of(point).collect());
        write_summary(out, &keys, &columns, (0..self.grid.points()).map(point))
    }

    /// The scenario's `cycles` is a limit and the result's is a count, so they need two names.
    fn keys(&self) -> impl Iterator<Item = String> {
        self.grid.axes.iter().map(|axis| match self.column(&axis.key) {
            Some(_) => format!("scenario.{}", axis.key),
            None => text_cell(&axis.key).into(),
        })
    }

    fn values(&self, point: usize) -> Vec<String> {
        self.grid.labels(point).map(|label| text_cell(&label).into()).collect()
    }
}

/// Each of `points` has the cells of its varied `keys`, and its rows.
pub(super) fn write_summary<'a>(
    out: &mut dyn Write,
    keys: &[String],
    columns: &[String],
    points: impl Iterator<Item = (Vec<String>, Vec<&'a Row>)>,
) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    let header = ["figure", "runs", "mean", "sd", "ci95", "min", "q1", "median", "q3", "max"];
    csv.write_record(keys.iter().map(String::as_str).chain(header))?;
    for (values, rows) in points {
        for (column, name) in columns.iter().enumerate() {
            let Some(sample) = sample(rows.iter().copied(), column).filter(|_| name != "seed")
            else {
                continue;
            };
            let moments = [Some(sample.mean()), sample.deviation(), sample.margin()];
            let quantiles = [0.0, 0.25, 0.5, 0.75, 1.0].map(|part| Some(sample.quantile(part)));
            let figures = moments.into_iter().chain(quantiles).map(|value| cell(&value.into()));
            let start = values.iter().cloned().chain([name.clone(), sample.count().to_string()]);
            csv.write_record(start.chain(figures))?;
        }
    }
    csv.flush()
}

fn sample<'a>(rows: impl Iterator<Item = &'a Row>, column: usize) -> Option<Sample> {
    Sample::new(rows.filter_map(|row| row.get(column)?.as_f64()))
}

pub(super) fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text_cell(text).into(),
        number => number.to_string(),
    }
}
