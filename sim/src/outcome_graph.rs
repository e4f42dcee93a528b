//! The network that a result describes.

use crate::graph::{Graph, Rows};
use crate::outcome::Outcome;
use slotmesh_topology::name::Name;
use std::collections::HashMap;
use std::sync::Arc;

impl Outcome {
    /// Its last network, with the stations numbered as it lists them, and without a physical radio.
    /// A link to a station that it does not list is left out.
    pub fn graph(&self) -> Graph {
        let stations = &self.stations;
        let numbers: HashMap<&Name, u32> = stations.iter().map(|it| &it.id).zip(0..).collect();
        let mut arcs = Vec::new();
        for (at, station) in (0..).zip(stations) {
            let heard = station.peers.iter().chain(&station.overhears);
            arcs.extend(heard.filter_map(|id| Some((at, *numbers.get(id)?))));
        }
        arcs.sort_unstable();
        arcs.dedup();
        let names = Arc::new(stations.iter().map(|it| it.id.clone()).collect());
        let hears = Rows::new(stations.len(), arcs.iter().copied());
        let mut graph = Graph::from_hearing(names, vec![true; stations.len()], hears, false);
        graph.positions =
            stations.iter().map(|it| it.position).collect::<Option<_>>().map(Arc::new);
        graph.space = self.space;
        if stations.iter().all(|it| it.receivers == it.peers) {
            return graph;
        }
        graph.multicasting(|from, to| {
            stations[from as usize].receivers.contains(&stations[to as usize].id)
        })
    }
}
