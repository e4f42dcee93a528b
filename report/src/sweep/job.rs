//! Carries a sweep out, one run on each core at a time.

use super::folder::Folder;
use super::grid::Grid;
use super::journal::Key;
use super::plot::Figure;
use super::row::{self, Row};
use super::table::{Digest, Table};
use super::{Baseline, Sweep};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use slotmesh_sim::error::{Error, InputError};
use slotmesh_sim::memory::{self, Workload};
use slotmesh_sim::plan::Plan;
use std::cmp::Reverse;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

/// How often the files catch up with the journal.
const REFRESH: Duration = Duration::from_secs(2);
/// A large table is written so rarely that this part of one core goes into it at most.
const WRITING_SHARE: u32 = 50;

/// A sweep whose every run has been checked.
#[derive(Debug)]
pub struct Job {
    table: Table,
    figures: Vec<Figure>,
    runner: Runner,
    /// Of each run's network, as a guess at its cost.
    links: Vec<usize>,
    /// For each point, whether its protocol seeks a schedule.
    schedules: Vec<bool>,
    notes: Vec<String>,
    pool: ThreadPool,
}

#[derive(Debug)]
struct Runner {
    baselines: Vec<Baseline>,
    /// What all runs depend on beside their own input.
    salt: blake3::Hasher,
    keys: Vec<Key>,
}

/// What a job has left in its folder.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Report {
    /// All that the sweep has.
    pub runs: usize,
    /// Fewer than `runs` if the job was stopped.
    pub done: usize,
    /// Those of `done` that were there already.
    pub resumed: usize,
    /// The varied keys.
    pub keys: Vec<String>,
    /// The names of the baselines.
    pub baselines: Vec<String>,
    /// The main figures of each combination of values.
    pub points: Vec<Digest>,
    /// The names of the files that were written.
    pub files: Vec<String>,
}

impl Job {
    pub(super) fn new(mut sweep: Sweep, jobs: Option<usize>) -> Result<Self, Error> {
        sweep.baselines.sort_unstable();
        sweep.baselines.dedup();
        let grid = Grid::new(&sweep)?;
        let table = Table { columns: row::columns(&sweep.baselines), rows: Vec::new(), grid };
        let mut notes = Vec::new();
        let figures = Figure::all(&sweep, &table, &mut notes)?;
        let pool = ThreadPoolBuilder::new().num_threads(jobs.unwrap_or(0)).build();
        let pool = pool.map_err(|error| Error::Failed(format!("cannot start threads: {error}")))?;
        let mut runner = Runner::new(sweep.baselines.clone(), &table.columns);

        // Runs after a refused one are skipped, so the first refusal is the one told, and soon.
        let refused = AtomicUsize::new(usize::MAX);
        let check = |run| {
            let facts = |(plan, key): (Option<Plan>, Key)| {
                let schedules = plan.iter().all(|plan| plan.scenario().protocol.name.schedules());
                (
                    key,
                    schedules,
                    plan.map(|plan| (plan.graph().link_count(), plan.notes().to_vec())),
                )
            };
            let checked = runner.plan(&table.grid, run).map(facts);
            checked.inspect_err(|_| _ = refused.fetch_min(run, Ordering::Relaxed))
        };
        let runs = (0..table.grid.runs()).into_par_iter();
        let runs = runs.filter(|&run| run < refused.load(Ordering::Relaxed));
        let checked: Vec<_> = pool.install(|| runs.map(check).collect());
        let (mut links, mut empty) = (Vec::new(), 0);
        let mut schedules = vec![true; table.grid.points()];
        for (run, result) in checked.into_iter().enumerate() {
            let (key, run_schedules, facts) = result.map_err(|error| sweep.locate(&[], error))?;
            schedules[run / table.grid.seeds.len()] &= run_schedules;
            empty += usize::from(facts.is_none());
            let (count, said) = facts.unwrap_or_default();
            runner.keys.push(key);
            links.push(count);
            for note in said {
                if notes.len() < 8 && !notes.contains(&note) {
                    notes.push(note);
                }
            }
        }
        if empty == links.len() {
            let cause = "every seed draws an empty network; raise the side or the density";
            return Err(sweep.locate(&[], InputError::new(cause)).into());
        }
        if empty > 0 {
            let runs = links.len();
            notes
                .push(format!("{empty} of {runs} runs draw an empty network, and have no figures"));
        }
        Ok(Self { table, figures, runner, links, schedules, notes, pool })
    }

    /// How many it has, on all seeds.
    pub fn runs(&self) -> usize {
        self.table.grid.runs()
    }

    /// The first few things that were dropped, added or assumed in any run.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Does the runs that `folder` lacks, until `stop` is set. `progress` is told how many are
    /// done: once at the start, and after each.
    pub fn run(
        mut self,
        folder: &Path,
        stop: &AtomicBool,
        mut progress: impl FnMut(usize),
    ) -> Result<Report, Error> {
        let mut folder = Folder::open(folder, &self.figures)?;
        self.table.rows = folder.journal.recall(&self.runner.keys).map_err(folder.failure())?;
        let mut due: Vec<usize> = (0..self.runs()).collect();
        due.retain(|&run| self.table.rows[run].is_none());
        // With the large ones first, no core is left with one of them at the end.
        due.sort_by_key(|&run| Reverse(self.links[run]));
        let resumed = self.runs() - due.len();
        let mut done = resumed;
        progress(done);

        let (grid, next) = (self.table.grid.clone(), AtomicUsize::new(0));
        let (sender, results) = mpsc::channel();
        let worked = self.pool.in_place_scope(|scope| {
            let (runner, grid, due, next) = (&self.runner, &grid, &due, &next);
            // A thread that finds no run left is free to help with the loops of a large one.
            scope.spawn_broadcast(move |_, _| {
                while let Some(&run) = due.get(next.fetch_add(1, Ordering::Relaxed)) {
                    let Some(result) = runner.measure(grid, run, stop).transpose() else { break };
                    sender.send((run, result)).ok();
                }
            });
            let mut collect = || {
                let mut refresh = Instant::now();
                loop {
                    if done < grid.runs() && Instant::now() >= refresh {
                        let begun = Instant::now();
                        folder.refresh(&self.table)?;
                        refresh = Instant::now() + REFRESH.max(begun.elapsed() * WRITING_SHARE);
                    }
                    let Ok((run, result)) = results.recv() else { return Ok(()) };
                    let row: Row = result?;
                    folder.journal.append(runner.keys[run], &row).map_err(folder.failure())?;
                    self.table.rows[run] = Some(row);
                    done += 1;
                    progress(done);
                }
            };
            collect().inspect_err(|_: &Error| stop.store(true, Ordering::Relaxed))
        });
        let files = folder.write(&self.table, &self.figures);
        worked?;
        let central: Vec<_> = self.runner.baselines.iter().map(|it| it.columns()[0]).collect();
        let digest = |point| self.table.digest(point, self.schedules[point], &central);
        Ok(Report {
            runs: grid.runs(),
            done,
            resumed,
            keys: grid.axes.iter().map(|axis| axis.key.clone()).collect(),
            baselines: central.iter().map(|it| it.trim_end_matches("_throughput").into()).collect(),
            points: (0..grid.points()).map(digest).collect(),
            files: files?,
        })
    }
}

impl Runner {
    fn new(baselines: Vec<Baseline>, columns: &[(String, bool)]) -> Self {
        let mut salt = blake3::Hasher::new();
        salt.update(format!("{} {columns:?}", env!("CARGO_PKG_VERSION")).as_bytes());
        // Another build may run the protocols otherwise, whatever its version says.
        if let Ok(program) = std::env::current_exe().and_then(std::fs::File::open) {
            salt.update_reader(program).ok();
        }
        Self { baselines, salt, keys: Vec::new() }
    }

    /// There is no plan for a seed that draws an empty network.
    fn plan(&self, grid: &Grid, run: usize) -> Result<(Option<Plan>, Key), InputError> {
        let make = || {
            let mut scenario = grid.scenario(run)?;
            self.baselines.iter().try_for_each(|baseline| baseline.check(&scenario))?;
            let plan = match Plan::new(scenario.clone()) {
                Err(_) if scenario.topology.draws_no_station(scenario.seed) => None,
                plan => Some(plan?),
            };
            plan.iter().try_for_each(|plan| memory::check(plan, Workload::Simulation))?;
            // Of a file, the content and the name count, and the folder does not.
            let file = scenario.topology.file.take();
            let name = file.as_deref().and_then(Path::file_name).unwrap_or_default();
            let mut key = self.salt.clone();
            key.update(
                serde_json::json!([scenario.to_json(), name.to_string_lossy()])
                    .to_string()
                    .as_bytes(),
            );
            key.update(plan.as_ref().and_then(Plan::input).unwrap_or_default());
            Ok((plan, key.finalize()))
        };
        make().map_err(|error| grid.situate(run, error))
    }

    fn measure(&self, grid: &Grid, run: usize, stop: &AtomicBool) -> Result<Option<Row>, Error> {
        let (plan, key) = self.plan(grid, run)?;
        let Some(plan) = plan else {
            return Ok(Some(row::of_empty_network(grid.seed(run), &self.baselines)));
        };
        if key != self.keys[run] {
            let mut error = InputError::new("it changed during the sweep; start the sweep again");
            error.file.clone_from(&plan.scenario().topology.file);
            return Err(error.into());
        }
        row::measure(plan, &self.baselines, stop).map_err(|error| match error {
            Error::Input(error) => grid.situate(run, error).into(),
            other => other,
        })
    }
}
