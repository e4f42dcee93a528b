//! Checks the runs of a grid and carries them out, one on each core at a time.

use super::Baseline;
use super::grid::Grid;
use super::journal::Key;
use super::row::{self, Row};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use slotmesh_sim::error::{Error, InputError};
use slotmesh_sim::memory::{self, Workload};
use slotmesh_sim::plan::Plan;
use std::cmp::Reverse;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc;

#[derive(Debug)]
pub(super) struct Runner {
    grid: Grid,
    pub baselines: Vec<Baseline>,
    /// What all runs depend on beside their own input.
    salt: blake3::Hasher,
    pool: ThreadPool,
}

/// A run whose input has been checked.
#[derive(Debug)]
pub(super) struct Run {
    /// Its place in the grid.
    pub number: usize,
    pub key: Key,
    /// A guess that serves only to rank runs: the size of the network times the limit of cycles.
    pub cost: u64,
    /// Whether its protocol seeks a schedule.
    pub schedules: bool,
    /// Whether its seed draws no station.
    pub empty: bool,
    /// What was dropped, added or assumed.
    pub notes: Vec<String>,
}

impl Runner {
    /// Without `jobs` it takes all cores.
    pub fn new(grid: Grid, baselines: Vec<Baseline>, jobs: Option<usize>) -> Result<Self, Error> {
        let pool = ThreadPoolBuilder::new().num_threads(jobs.unwrap_or(0)).build();
        let pool = pool.map_err(|error| Error::Failed(format!("cannot start threads: {error}")))?;
        let (mut salt, columns) = (blake3::Hasher::new(), row::columns(&baselines));
        salt.update(format!("{} {columns:?}", env!("CARGO_PKG_VERSION")).as_bytes());
        // Another build may run the protocols otherwise, whatever its version says.
        if let Ok(program) = std::env::current_exe().and_then(std::fs::File::open) {
            salt.update_reader(program).ok();
        }
        Ok(Self { grid, baselines, salt, pool })
    }

    /// Reads the input of each of `numbers`, which ascend.
    pub fn check(&self, numbers: Vec<usize>) -> Result<Vec<Run>, InputError> {
        // Runs after a refused one are skipped, so the first refusal is the one told, and soon.
        let refused = AtomicUsize::new(usize::MAX);
        let check = |number| {
            let checked = self.plan(number).map(|(plan, key)| Run::new(number, key, plan.as_ref()));
            checked.inspect_err(|_| _ = refused.fetch_min(number, Ordering::Relaxed))
        };
        let numbers = numbers.into_par_iter().filter(|&it| it < refused.load(Ordering::Relaxed));
        let checked: Vec<_> = self.pool.install(|| numbers.map(check).collect());
        checked.into_iter().collect()
    }

    /// Hands each of `due` to `record` as it ends, until `stop` is set. A failure sets it.
    pub fn measure_all(
        &self,
        mut due: Vec<&Run>,
        stop: &AtomicBool,
        mut record: impl FnMut(&Run, Row) -> Result<(), Error>,
    ) -> Result<(), Error> {
        // With the large ones first, no core is left with one of them at the end.
        due.sort_by_key(|run| Reverse(run.cost));
        let (due, next) = (&due, &AtomicUsize::new(0));
        let (sender, results) = mpsc::channel();
        self.pool.in_place_scope(|scope| {
            // A thread that finds no run left is free to help with the loops of a large one.
            scope.spawn_broadcast(move |_, _| {
                while let Some(&run) = due.get(next.fetch_add(1, Ordering::Relaxed)) {
                    let Some(result) = self.measure(run, stop).transpose() else { break };
                    sender.send((run, result)).ok();
                }
            });
            let recorded = results.iter().try_for_each(|(run, row)| record(run, row?));
            recorded.inspect_err(|_| stop.store(true, Ordering::Relaxed))
        })
    }

    /// There is no plan for a seed that draws an empty network.
    fn plan(&self, number: usize) -> Result<(Option<Plan>, Key), InputError> {
        let make = || {
            let mut scenario = self.grid.scenario(number)?;
            self.baselines.iter().try_for_each(|baseline| baseline.check(&scenario))?;
            let plan = match Plan::new(scenario.clone()) {
                Err(_) if scenario.topology.draws_no_station(scenario.seed) => None,
                plan => Some(plan?),
            };
            plan.iter().try_for_each(|plan| memory::check(plan, Workload::Simulation))?;
            // Of a file, the content and the name count, and the folder does not.
            let file = scenario.topology.file.take();
            let name = file.as_deref().and_then(Path::file_name).unwrap_or_default();
            let settings = serde_json::json!([scenario.to_json(), name.to_string_lossy()]);
            let mut key = self.salt.clone();
            key.update(settings.to_string().as_bytes());
            key.update(plan.as_ref().and_then(Plan::input).unwrap_or_default());
            Ok((plan, key.finalize()))
        };
        make().map_err(|error| self.grid.situate(number, error))
    }

    fn measure(&self, run: &Run, stop: &AtomicBool) -> Result<Option<Row>, Error> {
        let (plan, key) = self.plan(run.number)?;
        let Some(plan) = plan else {
            return Ok(Some(row::of_empty_network(self.grid.seed(run.number), &self.baselines)));
        };
        if key != run.key {
            let mut error = InputError::new("it changed during the sweep; start the sweep again");
            error.file.clone_from(&plan.scenario().topology.file);
            return Err(error.into());
        }
        row::measure(plan, &self.baselines, stop).map_err(|error| match error {
            Error::Input(error) => self.grid.situate(run.number, error).into(),
            other => other,
        })
    }
}

impl Run {
    fn new(number: usize, key: Key, plan: Option<&Plan>) -> Self {
        let cost = |plan: &Plan| {
            let size = plan.graph().station_count() + plan.graph().link_count();
            (size as u64).saturating_mul(plan.scenario().cycles.get().into())
        };
        Self {
            number,
            key,
            cost: plan.map_or(0, cost),
            schedules: plan.is_none_or(|plan| plan.scenario().protocol.name.schedules()),
            empty: plan.is_none(),
            notes: plan.map(|plan| plan.notes().to_vec()).unwrap_or_default(),
        }
    }
}
