//! Networks for the tests: arbitrary ones, and those of scenarios.

use proptest::prelude::*;
use slotmesh_proto::chance::{Purpose, draw};
use slotmesh_sim::graph::Graph;
use slotmesh_sim::outcome::Outcome;
use slotmesh_sim::plan::Plan;
use slotmesh_sim::scenario::Scenario;
use slotmesh_sim::session;
use std::ops::Range;
use std::path::Path;

pub fn linked(count: u32, is_link: impl Fn(u32, u32) -> bool) -> Graph {
    let pairs = (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b)));
    let pairs: Vec<_> = pairs.filter(|&(a, b)| is_link(a, b)).collect();
    Graph::new((0..count).map(|at| at.to_string().into()).collect(), &pairs)
}

fn happens(seed: u64, chance: f64) -> impl Fn(u32, u32) -> bool {
    move |a, b| draw(seed, Purpose::Placement, [a.into(), b.into()]) < chance
}

/// Each pair is linked with the same chance, for a mean degree within `degree`.
pub fn broadcasts(stations: Range<u32>, degree: Range<f64>) -> impl Strategy<Value = Graph> {
    (stations, degree, any::<u64>())
        .prop_map(|(count, degree, seed)| linked(count, happens(seed, degree / f64::from(count))))
}

/// Half of them multicast, with silent and unicast stations among the rest.
pub fn any_traffic(stations: Range<u32>, degree: Range<f64>) -> impl Strategy<Value = Graph> {
    (broadcasts(stations, degree), prop::option::of(0.1..1.0), any::<u64>()).prop_map(
        |(graph, q, seed)| match q {
            Some(q) => graph.multicasting(happens(seed, q)),
            None => graph,
        },
    )
}

pub fn trees() -> impl Strategy<Value = Graph> {
    prop::collection::vec(any::<u32>(), 1..80)
        .prop_map(|picks| linked(picks.len() as u32, |a, b| picks[b as usize] % b == a))
}

pub fn rivals(graph: &Graph, station: u32) -> Vec<u32> {
    let mut rivals = Vec::new();
    graph.rivals(station, &mut rivals);
    rivals
}

/// `settings` are `KEY=VALUE`, parted by spaces.
fn plan_of(mut scenario: Scenario, settings: &str) -> Plan {
    settings.split_whitespace().for_each(|setting| scenario.assign(setting).unwrap());
    Plan::new(scenario).unwrap()
}

pub fn plan(settings: &str) -> Plan {
    plan_of(Scenario::default(), settings)
}

pub fn poisson(dimensions: u32, side: u32, density: f64, seed: u64) -> String {
    format!(
        "seed={seed} topology.poisson={{dimensions={dimensions},side={side},density={density}}}"
    )
}

pub fn sim(settings: &str) -> Outcome {
    session::simulate(plan(settings)).unwrap()
}

pub fn sim_example(name: &str, settings: &str) -> Outcome {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples").join(name);
    session::simulate(plan_of(Scenario::open(&path).unwrap(), settings)).unwrap()
}

/// The resolution of each station that holds a slot.
pub fn bits(outcome: &Outcome) -> Vec<Option<u32>> {
    let slots = outcome.stations.iter().map(|station| station.slots.guaranteed());
    slots.map(|state| Some(state?.slot.resolution().bits())).collect()
}
