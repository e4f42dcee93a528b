//! The runs of a sweep: each combination of values, on each seed.

use super::Sweep;
use super::axis::Axis;
use serde::Deserialize;
use slotmesh_sim::error::InputError;
use slotmesh_sim::scenario::{Scenario, keys};
use slotmesh_topology::limits;
use slotmesh_topology::name::printable;
use std::collections::HashSet;

const MOST_RUNS: usize = 100_000;

#[derive(Debug, Clone, Deserialize)]
#[serde(untagged, expecting = "give a number of seeds, or a list of them such as [1, 2, 3]")]
pub(super) enum Seeds {
    Count(u64),
    Listed(Vec<u64>),
}

/// Runs are numbered with the seed changing fastest, then the last axis, and so on.
#[derive(Debug, Clone)]
pub(super) struct Grid {
    base: Scenario,
    pub axes: Vec<Axis>,
    pub seeds: Vec<u64>,
}

impl Default for Seeds {
    fn default() -> Self {
        Self::Count(10)
    }
}

impl Grid {
    pub fn new(sweep: &Sweep) -> Result<Self, InputError> {
        let at_axis = |axis: &Axis, cause| {
            let file = axis.line.and(sweep.source.as_ref()).and_then(|file| file.path.clone());
            InputError::at(file, axis.line, cause)
        };
        sweep.axes.iter().try_for_each(|axis| axis.check().map_err(|why| at_axis(axis, why)))?;
        let seed_count = match &sweep.seeds {
            Seeds::Count(count) => usize::try_from(*count).unwrap_or(usize::MAX),
            Seeds::Listed(seeds) => seeds.len(),
        };
        let sizes = sweep.axes.iter().map(|axis| axis.values.len());
        if sizes.fold(seed_count, usize::saturating_mul) > MOST_RUNS {
            let error = limits::exceeded(MOST_RUNS, "runs", "take fewer values or seeds");
            return Err(sweep.locate(&[], error));
        }
        let seeds: Vec<u64> = match &sweep.seeds {
            Seeds::Count(count) => {
                (0..*count).map(|n| sweep.scenario.seed.wrapping_add(n)).collect()
            }
            Seeds::Listed(seeds) => seeds.clone(),
        };
        if seeds.is_empty() || seeds.iter().collect::<HashSet<_>>().len() < seeds.len() {
            let error = InputError::new("`seeds` needs at least one seed, and none twice");
            return Err(sweep.locate(&["seeds"], error));
        }

        let grid = Self { base: sweep.scenario.clone(), axes: sweep.axes.clone(), seeds };
        // Each value once, beside the first of the other axes, so that an error has its line.
        for (place, axis) in grid.axes.iter().enumerate() {
            for at in 0..axis.values.len() {
                let choice = |other| if other == place { at } else { 0 };
                grid.combine(choice).map_err(|(axis, error)| at_axis(axis, error.cause))?;
            }
        }
        Ok(grid)
    }

    /// Combinations of values.
    pub fn points(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).product()
    }

    pub fn runs(&self) -> usize {
        self.points() * self.seeds.len()
    }

    /// Which of its values `axis` has at `point`.
    pub fn choice(&self, point: usize, axis: usize) -> usize {
        let faster: usize = self.axes[axis + 1..].iter().map(|axis| axis.values.len()).product();
        point / faster % self.axes[axis].values.len()
    }

    pub fn labels(&self, point: usize) -> impl Iterator<Item = String> {
        self.axes.iter().enumerate().map(move |(at, axis)| axis.label(self.choice(point, at)))
    }

    pub fn seed(&self, run: usize) -> u64 {
        self.seeds[run % self.seeds.len()]
    }

    pub fn scenario(&self, run: usize) -> Result<Scenario, InputError> {
        let point = run / self.seeds.len();
        let mut scenario = self.combine(|axis| self.choice(point, axis)).map_err(|(_, why)| why)?;
        scenario.seed = self.seed(run);
        Ok(scenario)
    }

    /// Says in `error` which run it is of.
    pub fn situate(&self, run: usize, mut error: InputError) -> InputError {
        let values = self.axes.iter().zip(self.labels(run / self.seeds.len()));
        let mut parts: Vec<_> =
            values.map(|(axis, value)| format!("{} = {value}", axis.key)).collect();
        parts.push(format!("seed {}", self.seed(run)));
        error.cause += &printable(&format!(" (in the run with {})", parts.join(", ")));
        error
    }

    fn combine(&self, choice: impl Fn(usize) -> usize) -> Result<Scenario, (&Axis, InputError)> {
        // A whole table goes in before the keys inside it, or it would wipe them out.
        let mut axes: Vec<_> = self.axes.iter().enumerate().collect();
        axes.sort_by_key(|(_, axis)| axis.key.split('.').count());
        let mut settings = Vec::new();
        for &(place, axis) in &axes {
            let value = keys::to_json(&axis.key, &axis.values[choice(place)]);
            settings.push((&*axis.key, value.map_err(|error| (axis, error))?));
        }
        let mut scenario = self.base.clone();
        scenario.set_all(&settings).map_err(|(at, error)| (axes[at].1, error))?;
        let names_file = |axis: &&Axis| matches!(&*axis.key, "topology" | "topology.file");
        if let Some(axis) = axes.iter().map(|&(_, axis)| axis).rfind(names_file) {
            scenario.topology.file = scenario.topology.file.map(|file| axis.folder.join(file));
        }
        Ok(scenario)
    }
}
