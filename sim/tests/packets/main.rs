//! Packets in the slots, and under CSMA.

mod accounts;
mod closed_forms;
mod links;
mod refusals;
mod timing;

use slotmesh_sim::outcome::Outcome;
use slotmesh_sim::packets::{DataOutcome, Totals};
use slotmesh_sim::plan::Plan;
use slotmesh_sim::scenario::Scenario;
use slotmesh_sim::session;

const LINE: &str =
    "topology.links = [['a', 'b'], ['b', 'c'], ['c', 'd']]\nprotocol.name = 'fixed'\n";
const FORWARDS: &str = "schedule = { a = ['00'], b = ['01'], c = ['10'], d = ['11'] }\n";
const PAIR: &str =
    "topology.line.stations = 2\nprotocol.name = 'fixed'\nschedule = { 0 = ['0'], 1 = ['1'] }\n";

fn plan(toml: &str) -> Plan {
    Scenario::parse(toml).and_then(Plan::new).unwrap_or_else(|error| panic!("{error}\n{toml}"))
}

/// Every run here must account for all its packets.
fn sim(toml: &str) -> Outcome {
    let outcome = session::simulate(plan(toml)).unwrap();
    let totals =
        outcome.flows.iter().map(|flow| flow.totals).chain(outcome.data.map(|it| it.totals));
    for Totals { offered, delivered, dropped, in_flight, .. } in totals {
        assert_eq!(offered, delivered + dropped.total() + in_flight, "{toml}");
    }
    outcome
}

fn data(toml: &str) -> DataOutcome {
    sim(toml).data.unwrap()
}

fn totals(toml: &str) -> Totals {
    data(toml).totals
}

#[track_caller]
fn assert_near(measured: f64, expected: f64, tolerance: f64) {
    assert!((measured / expected - 1.0).abs() <= tolerance, "{measured} is not {expected}");
}
