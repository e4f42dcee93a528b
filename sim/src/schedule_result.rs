//! A central schedule in the form of a result, so that `check` and `export` take it.

use crate::analysis::bounds;
use crate::analysis::schedule::{Method, Schedule};
use crate::outcome::{FORMAT, StationOutcome};
use crate::radio::Budget;
use serde::Serialize;
use slotmesh_topology::Space;
use std::io::{self, Write};

#[derive(Serialize)]
struct Planned {
    format: u32,
    seed: u64,
    schedule: Method,
    channels: u32,
    one_tuner: bool,
    cycles: u32,
    converged_at: Option<u32>,
    colliding: usize,
    throughput: f64,
    refined: usize,
    #[serde(flatten)]
    cliques: Option<Search>,
    fingerprint: String,
    station_count: usize,
    link_count: usize,
    space: Space,
    #[serde(skip_serializing_if = "Option::is_none")]
    radio: Option<Budget>,
    stations: Vec<StationOutcome>,
}

#[derive(Serialize)]
struct Search {
    chordal: Option<bool>,
    cut_short: usize,
}

impl Schedule {
    /// As the result of one cycle on the network that `seed` gave.
    pub fn write_json(&self, seed: u64, out: &mut dyn Write) -> io::Result<()> {
        let (judge, graph) = (&self.judge, self.judge.graph());
        let (bounds, delivered) = (bounds::resolutions(graph, self.channels), judge.delivered());
        let station = |at: u32| {
            StationOutcome::judged(judge, at, delivered[at as usize], bounds[at as usize])
        };
        let cliques = self.cliques.as_ref();
        let planned = Planned {
            format: FORMAT,
            seed,
            schedule: self.method,
            channels: self.channels,
            one_tuner: graph.has_one_tuner(),
            cycles: 1,
            converged_at: (judge.colliding() == 0).then_some(1),
            colliding: judge.colliding(),
            throughput: judge.throughput(),
            refined: self.refined,
            cliques: cliques.map(|it| Search { chordal: it.chordal, cut_short: it.cut_short }),
            fingerprint: blake3::hash(&serde_json::to_vec(judge.holdings())?).to_hex()[..32].into(),
            station_count: graph.station_count(),
            link_count: graph.link_count(),
            space: graph.space(),
            radio: graph.medium().map(|medium| *medium.budget()),
            stations: graph.stations().map(station).collect(),
        };
        crate::outcome::write(&planned, planned.stations.len(), out)
    }
}
