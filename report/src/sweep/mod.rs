//! Many runs in memory, over a grid of settings and seeds, to CSV files and plots.
//!
//! A [`Sweep`] says what to run. [`Sweep::check`] turns it into a [`Job`], which runs into a folder
//! and takes up whatever an earlier job left there. Jobs that each have a [`Shard`] can fill one
//! folder at the same time, from several hosts.
//!
//! ```
//! use slotmesh_report::sweep::Sweep;
//! use slotmesh_sim::scenario::Scenario;
//!
//! let mut sweep = Sweep::new(Scenario::parse("[topology]\nring = { stations = 5 }")?);
//! sweep.vary("protocol.channels=1,2")?;
//! let folder = tempfile::tempdir()?;
//! let report = sweep.check(None)?.run(folder.path(), &Default::default(), |_| {})?;
//! assert_eq!(report.done, 20);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod axis;
mod baseline;
mod errors;
mod file;
mod folder;
mod grid;
mod job;
mod journal;
mod names;
mod plot;
mod report;
mod row;
mod runner;
mod shard;
mod shard_journals;
mod statistics;
mod table;
mod unlisted;

pub use baseline::Baseline;
pub use job::Job;
pub use report::{Digest, Report};
pub use shard::Shard;

use axis::Axis;
use grid::Seeds;
use plot::Plot;
use slotmesh_proto::Protocols;
use slotmesh_sim::error::InputError;
use slotmesh_sim::scenario::Scenario;
use slotmesh_sim::scenario::source::Source;
use std::path::Path;

/// A scenario, the values that its keys are to take, and the seeds.
#[derive(Debug)]
pub struct Sweep {
    /// What all runs share.
    pub scenario: Scenario,
    /// The central figures to set beside each run.
    pub baselines: Vec<Baseline>,
    axes: Vec<Axis>,
    seeds: Seeds,
    plots: Vec<Plot>,
    shard: Option<Shard>,
    /// The sweep file, kept so that errors can name their line.
    source: Option<Source>,
}

impl Sweep {
    /// Ten seeds of `scenario`.
    pub fn new(scenario: Scenario) -> Self {
        let (baselines, axes, plots) = Default::default();
        Self {
            scenario,
            baselines,
            axes,
            seeds: Seeds::default(),
            plots,
            shard: None,
            source: None,
        }
    }

    /// A sweep file, a scenario or a topology file.
    pub fn open(path: &Path) -> Result<Self, InputError> {
        Self::open_with(path, &Protocols::default())
    }

    /// [`open`](Self::open), for a program that has these protocols.
    pub fn open_with(path: &Path, protocols: &Protocols) -> Result<Self, InputError> {
        file::open(path, protocols)
    }

    /// Adds `KEY=VALUE,VALUE,...` to the grid, in place of any earlier values of that key.
    pub fn vary(&mut self, assignment: &str) -> Result<(), InputError> {
        let axis = Axis::parse(assignment)?;
        match self.axes.iter_mut().find(|earlier| earlier.key == axis.key) {
            Some(earlier) => *earlier = axis,
            None => self.axes.push(axis),
        }
        Ok(())
    }

    /// Runs each point of the grid on `count` seeds, from the scenario's own upwards.
    pub fn set_seeds(&mut self, count: u64) {
        self.seeds = Seeds::Count(count);
    }

    /// Plots this column against the first varied key that is a number.
    pub fn plot(&mut self, column: &str) {
        self.plots.push(Plot::of(column));
    }

    /// Does only this part of the runs, and leaves the tables and plots to a job without a shard.
    pub fn set_shard(&mut self, shard: Shard) {
        self.shard = Some(shard);
    }

    /// Reads and checks the input of every run. Without `jobs` it takes all cores.
    pub fn check(self, jobs: Option<usize>) -> Result<Job, slotmesh_sim::error::Error> {
        Job::new(self, jobs)
    }

    /// Points `error` at the line of the key at `path`, unless it already names a file.
    fn locate(&self, path: &[&str], error: InputError) -> InputError {
        match &self.source {
            Some(source) if error.file.is_none() => source.locate(path, error.cause),
            _ => error,
        }
    }
}
