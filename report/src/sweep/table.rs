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

/// The main figures of one point of the grid.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Digest {
    /// One for each varied key.
    pub values: Vec<String>,
    /// Those that are done.
    pub runs: usize,
    /// The runs that sought a schedule: not under random access, on an empty network or for
    /// baselines only.
    pub scheduling: usize,
    /// Whether the protocol seeks no schedule, as ALOHA does not.
    pub random_access: bool,
    /// Whether the runs ended after one cycle and are there for their baselines.
    pub baselines_only: bool,
    /// The runs that ended without a collision, and their median `converged_at`.
    pub converged: usize,
    /// That median.
    pub median_cycles: Option<f64>,
    /// The mean at the end, or over all cycles under random access.
    pub throughput: Option<f64>,
    /// With flows: the mean share of the packets that were delivered.
    pub delivery_ratio: Option<f64>,
    /// Their mean delay, in seconds.
    pub delay: Option<f64>,
    /// The mean part of the air that control messages would take.
    pub control_airtime: Option<f64>,
    /// The mean throughput of each baseline.
    pub baselines: Vec<Option<f64>>,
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

    /// `schedules` is what the point's protocol says of itself. `baselines` are the names of their
    /// columns of throughput.
    pub fn digest(&self, point: usize, schedules: bool, baselines: &[&str]) -> Digest {
        let sample = |name: &str| self.sample(point, self.column(name)?);
        let mean = |name: &str| sample(name).map(|sample| sample.mean());
        let throughput = if schedules { "throughput" } else { "mean_throughput" };
        let cycles = sample("cycles");
        let one_cycle = cycles.as_ref().is_some_and(|cycles| cycles.quantile(1.0) == 1.0);
        let baselines_only = one_cycle && !baselines.is_empty();
        let times = sample("converged_at");
        Digest {
            values: self.grid.labels(point).collect(),
            runs: self.rows_of(point).count(),
            scheduling: cycles.filter(|_| schedules && !baselines_only).map_or(0, |it| it.count()),
            random_access: !schedules,
            baselines_only,
            converged: times.as_ref().map_or(0, Sample::count),
            median_cycles: times.map(|times| times.quantile(0.5)),
            throughput: mean(throughput),
            delivery_ratio: mean("data_delivery_ratio"),
            delay: mean("data_delay_mean"),
            control_airtime: mean("data_control_airtime"),
            baselines: baselines.iter().map(|name| mean(name)).collect(),
        }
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

#[cfg(test)]
mod tests {
    use crate::sweep::Sweep;
    use slotmesh_proto::chance::Stream;
    use slotmesh_proto::policy::{NoOptions, Policy, Start};
    use slotmesh_proto::{Holding, Protocols, State, View};
    use slotmesh_sim::scenario::Scenario;

    /// Station 0 sends in cycle 1, and after that nobody does.
    #[derive(Debug, Clone)]
    struct Once(Holding);

    impl Policy for Once {
        const NAME: &'static str = "once";
        const SCHEDULES: bool = false;
        type Options = NoOptions;

        fn new(start: &Start<'_>, _: &NoOptions, _: &mut Stream) -> Self {
            Self(if start.id.0 == 0 { State::ALONE.into() } else { Holding::default() })
        }

        fn holding(&self) -> &Holding {
            &self.0
        }

        fn decide(&mut self, _: &View<'_>, _: &mut Stream) {
            self.0 = Holding::default();
        }

        fn is_content(&self) -> bool {
            false
        }
    }

    #[test]
    fn random_access_from_another_crate_is_not_taken_to_seek_a_schedule() {
        let scenario = Scenario::parse("cycles = 4\ntopology.line.stations = 2").unwrap();
        let mut sweep = Sweep::new(scenario.with_protocols(&Protocols::default().with::<Once>()));
        sweep.vary("protocol.name=vote,once").unwrap();
        sweep.set_seeds(2);
        let (job, folder) = (sweep.check(Some(1)).unwrap(), tempfile::tempdir().unwrap());
        let points = job.run(folder.path(), &Default::default(), |_| {}).unwrap().points;
        assert_eq!((points[0].random_access, points[0].scheduling), (false, 2));
        assert_eq!((points[1].random_access, points[1].scheduling), (true, 0));
        // One of two stations receives, in one of four cycles.
        assert_eq!(points[1].throughput, Some(0.125));
    }
}
