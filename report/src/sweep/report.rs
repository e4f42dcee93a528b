//! What a job tells its caller.

use super::Baseline;
use super::statistics::Sample;
use super::table::Table;

/// What a job has left in its folder.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Report {
    /// All that the sweep has, or the shard.
    pub runs: usize,
    /// Fewer than `runs` if the job was stopped.
    pub done: usize,
    /// Those of `done` that were there already.
    pub resumed: usize,
    /// The varied keys.
    pub keys: Vec<String>,
    /// The names of the baselines.
    pub baselines: Vec<String>,
    /// The main figures of each combination of values. A shard has none.
    pub points: Vec<Digest>,
    /// The names of the tables and plots that were written. A shard writes none, and nor does a job
    /// that is stopped where the tables have runs that it lacks.
    pub files: Vec<String>,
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

impl Digest {
    /// `schedules` is what the point's protocol says of ittable.
    pub(super) fn new(
        table: &Table,
        point: usize,
        schedules: bool,
        baselines: &[Baseline],
    ) -> Self {
        let sample = |name: &str| table.sample(point, table.column(name)?);
        let mean = |name: &str| sample(name).map(|sample| sample.mean());
        let throughput = if schedules { "throughput" } else { "mean_throughput" };
        let cycles = sample("cycles");
        let one_cycle = cycles.as_ref().is_some_and(|cycles| cycles.quantile(1.0) == 1.0);
        let baselines_only = one_cycle && !baselines.is_empty();
        let times = sample("converged_at");
        Self {
            values: table.grid.labels(point).collect(),
            runs: table.rows_of(point).count(),
            scheduling: cycles.filter(|_| schedules && !baselines_only).map_or(0, |it| it.count()),
            random_access: !schedules,
            baselines_only,
            converged: times.as_ref().map_or(0, Sample::count),
            median_cycles: times.map(|times| times.quantile(0.5)),
            throughput: mean(throughput),
            delivery_ratio: mean("data_delivery_ratio"),
            delay: mean("data_delay_mean"),
            control_airtime: mean("data_control_airtime"),
            baselines: baselines.iter().map(|baseline| mean(baseline.columns()[0])).collect(),
        }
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
