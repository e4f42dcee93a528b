//! Makes a chart of a figure and the rows that are done.

use super::scale::Scale;
use super::svg::{Chart, Line, Mark};
use super::{Figure, Statistic};
use crate::sweep::table::Table;
use std::io;

/// How a plot's file begins.
pub(in crate::sweep) fn first_line(file: &str) -> String {
    // An XML comment may not hold two hyphens in a row.
    format!("<!-- slotmesh sweep drew {} -->\n", file.replace('-', "+"))
}

impl Figure {
    pub fn draw(&self, table: &Table) -> io::Result<String> {
        let (plot, grid) = (&self.plot, &table.grid);
        let axis = &grid.axes[self.axis];
        let numbers = axis.numbers();
        let mark_at = |point: usize, column: usize| {
            let (sample, choice) = (table.sample(point, column)?, grid.choice(point, self.axis));
            let y = match plot.statistic {
                Statistic::Mean => [-1.0, 0.0, 1.0]
                    .map(|side| sample.mean() + side * sample.margin().unwrap_or(0.0)),
                Statistic::Median => [0.25, 0.5, 0.75].map(|part| sample.quantile(part)),
            };
            let y = y.map(|level| level.clamp(0.0, ceiling(&table.columns[column].0)));
            let x = numbers.as_ref().map_or(choice as f64, |numbers| numbers[choice]);
            let partial = sample.count() < grid.seeds.len();
            (!plot.log_y || y[1] > 0.0).then_some(Mark { x, y, partial })
        };
        let line = |(label, column, points): &(String, usize, Vec<usize>)| {
            let mut marks: Vec<_> = points.iter().filter_map(|&at| mark_at(at, *column)).collect();
            marks.sort_by(|a, b| a.x.total_cmp(&b.x));
            Line { label: label.clone(), marks }
        };
        let lines: Vec<Line> = self.lines.iter().map(line).collect();
        let marks = || lines.iter().flat_map(|line| &line.marks);

        let what = match plot.statistic {
            Statistic::Mean => "Means with 95% confidence intervals",
            Statistic::Median => "Medians with quartiles",
        };
        let mut note = format!("{what}. Seeds: {}.", grid.seeds.len());
        if marks().any(|mark| mark.partial) {
            note += " Hollow: some runs have no value, and are left out.";
        }
        let x_label = plot.x_label.clone().unwrap_or_else(|| axis.key.clone());
        let y_label = plot.y_label.clone().unwrap_or_else(|| plot.columns().join(", "));
        let chart = Chart {
            title: plot.title.clone().unwrap_or_else(|| format!("{y_label} against {x_label}")),
            x: match &numbers {
                Some(numbers) => Scale::at(numbers, plot.log_x),
                None => Scale::named((0..axis.values.len()).map(|at| axis.label(at)).collect()),
            },
            y: Scale::around(marks().map(|mark| mark.y), plot.log_y),
            x_label,
            y_label,
            note,
            lines,
        };
        Ok(first_line(&self.file) + &chart.draw().map_err(io::Error::other)?)
    }
}

/// Where an error bar ends at the latest. No figure is negative, and some are parts of a whole.
fn ceiling(column: &str) -> f64 {
    match column {
        "converged" | "chordal" | "fairness" => 1.0,
        "convergence_percentage" => 100.0,
        _ => f64::INFINITY,
    }
}
