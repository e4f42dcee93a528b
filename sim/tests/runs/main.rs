//! Whole runs in memory: the judge, the voting protocol, events and the link model.

mod changes;
mod convergence;
mod impairment;
mod judge;
mod memory;
mod one_tuner;
mod one_way;
mod refusals;
mod stability;

use proptest::test_runner::{Config, RngSeed};
use slotmesh_sim::engine::Sim;
use slotmesh_sim::error::Error;
use slotmesh_sim::outcome::{Outcome, StationOutcome};
use slotmesh_sim::plan::Plan;
use slotmesh_sim::record::CycleRecord;
use slotmesh_sim::scenario::Scenario;
use slotmesh_sim::session::{self, Controls, Observer, RunState};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn plan(toml: &str) -> Plan {
    Plan::new(Scenario::parse(toml).unwrap()).unwrap()
}

fn sim(toml: &str) -> Outcome {
    session::simulate(plan(toml)).unwrap()
}

/// The outcome, and the record of each cycle.
fn history(toml: &str) -> (Outcome, Vec<CycleRecord>) {
    struct History(Vec<CycleRecord>);

    impl Observer for History {
        fn cycle(&mut self, state: &RunState<'_>) -> Result<(), Error> {
            self.0.push(*state.record());
            Ok(())
        }
    }

    let mut history = History(Vec::new());
    let finished =
        session::run(plan(toml), &mut Sim::default(), Controls::default(), &mut [&mut history]);
    (finished.unwrap().outcome, history.0)
}

fn station<'a>(outcome: &'a Outcome, id: &str) -> &'a StationOutcome {
    outcome.stations.iter().find(|station| station.id.as_str() == id).unwrap()
}

fn bits(station: &StationOutcome) -> u32 {
    station.slots[0].slot.resolution().bits()
}

#[track_caller]
fn assert_settled_within_bounds(outcome: &Outcome) {
    assert_eq!(outcome.ending, slotmesh_sim::outcome::Ending::Settled, "seed {}", outcome.seed);
    assert_eq!(outcome.colliding, 0);
    for station in outcome.stations.iter().filter(|station| !station.receivers.is_empty()) {
        let allowed = station.bounds.lower.bits()..=station.bounds.upper.bits();
        assert!(allowed.contains(&bits(station)), "seed {}: {station:?}", outcome.seed);
    }
}
