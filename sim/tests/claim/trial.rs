//! Runs `claim`, and checks what must be true of any run that has settled.

use slotmesh_proto::{Holding, Protocol, Resolution, Slot};
use slotmesh_sim::engine::Sim;
use slotmesh_sim::error::Error;
use slotmesh_sim::graph::Graph;
use slotmesh_sim::outcome::{Ending, Outcome};
use slotmesh_sim::plan::Plan;
use slotmesh_sim::record::CycleRecord;
use slotmesh_sim::scenario::Scenario;
use slotmesh_sim::session::{self, Controls, Observer, RunState};
use std::sync::Arc;

/// About 180 stations, as crowded as those of the published figures.
pub const CROWDED: &str = "topology.poisson = { side = 6, density = 5 }";
/// About 70 stations.
pub const SPARSE: &str = "topology.poisson = { side = 6, density = 2 }";

pub fn scenario(seed: u64, toml: &str) -> Scenario {
    let mut scenario = Scenario::parse(toml).unwrap();
    (scenario.seed, scenario.protocol.name) = (seed, Protocol::Claim);
    scenario
}

pub fn graph(seed: u64, toml: &str) -> Arc<Graph> {
    Plan::new(scenario(seed, toml)).unwrap().graph().clone()
}

pub fn median(values: impl IntoIterator<Item = u32>) -> u32 {
    let mut values: Vec<u32> = values.into_iter().collect();
    values.sort_unstable();
    values[values.len() / 2]
}

#[derive(Default)]
pub struct Trial {
    pub outcome: Outcome,
    /// Of each cycle, from the first.
    pub records: Vec<CycleRecord>,
    pub holdings: Vec<Vec<Holding>>,
    pub graph: Option<Arc<Graph>>,
}

impl Observer for Trial {
    fn cycle(&mut self, state: &RunState<'_>) -> Result<(), Error> {
        self.records.push(*state.record());
        self.holdings.push(state.judge().holdings().to_vec());
        self.graph = Some(state.judge().graph().clone());
        Ok(())
    }
}

impl Trial {
    pub fn run(scenario: Scenario) -> Self {
        let (plan, mut trial) = (Plan::new(scenario).unwrap(), Self::default());
        let finished =
            session::run(plan, &mut Sim::default(), Controls::default(), &mut [&mut trial]);
        trial.outcome = finished.unwrap().outcome;
        trial
    }

    /// It must settle, with each station's guarantee met and no time left that one could take.
    #[track_caller]
    pub fn settled(seed: u64, toml: &str) -> Self {
        let trial = Self::run(scenario(seed, toml));
        assert_eq!(trial.outcome.ending, Ending::Settled, "seed {seed}: {toml}");
        for station in trial.outcome.stations.iter().filter(|station| !station.receivers.is_empty())
        {
            let resolution = station.slots[0].slot.resolution();
            assert!(resolution <= station.bounds.upper, "seed {seed}: {toml}: {station:?}");
        }
        assert_eq!(trial.idle_cell(), None, "seed {seed}: {toml}");
        trial
    }

    pub fn converged_at(&self) -> u32 {
        self.outcome.converged_at.unwrap()
    }

    /// How often collisions came back after a cycle without any.
    pub fn relapses(&self) -> usize {
        let clear = |record: &CycleRecord| record.colliding == Some(0);
        self.records.windows(2).filter(|pair| clear(&pair[0]) && !clear(&pair[1])).count()
    }

    /// A station, and a 128th of the cycle in which it could send on its channel and does not.
    fn idle_cell(&self) -> Option<(u32, Slot)> {
        let (graph, holdings) = (self.graph.as_ref()?, self.holdings.last()?);
        let mut rivals = Vec::new();
        graph.stations().filter(|&station| graph.sends(station)).find_map(|station| {
            let (cell, mut idle) = (Resolution::clamped(7), [true; 128]);
            let channel = holdings[station as usize][0].channel;
            graph.rivals(station, &mut rivals);
            for &other in rivals.iter().chain([&station]) {
                let half_duplex = graph.sends_to(station, other) || graph.sends_to(other, station);
                let barring =
                    holdings[other as usize].iter().filter(|s| half_duplex || s.channel == channel);
                barring
                    .flat_map(|s| s.slot.indices_at(cell))
                    .for_each(|at| idle[at as usize] = false);
            }
            Some((station, cell.slots().find(|slot| idle[slot.index() as usize])?))
        })
    }
}
