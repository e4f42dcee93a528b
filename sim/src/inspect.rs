//! Works out the [`Facts`] of a plan. It is apart from `analysis`, on which a plan depends.

use crate::analysis::facts::{Components, Facts, Spread};
use crate::analysis::schedule::{Method, Schedule};
use crate::analysis::{aloha, bounds, chordal};
use crate::graph::Graph;
use crate::plan::Plan;
use slotmesh_proto::Bounds;

impl Facts {
    /// Those of `plan`'s first cycle.
    pub fn new(plan: &Plan) -> Self {
        let (graph, channels) = (plan.graph(), plan.scenario().protocol.channels.get());
        let ((chordal, components), bounds) = rayon::join(
            || (chordal::is_chordal(graph), Components::of(graph)),
            || bounds::resolutions(graph, channels),
        );
        let degree = |station| graph.peers(station).len();
        let degrees = Spread::of(graph.stations().map(|station| degree(station) as u32));
        let hub = graph.stations().find(|&station| degree(station) == degrees.max as usize);
        let senders = graph.stations().filter(|&station| graph.sends(station));
        let bits =
            |of: fn(Bounds) -> u32| Spread::of(senders.clone().map(|at| of(bounds[at as usize])));
        Self {
            format: plan.format,
            notes: plan.notes().to_vec(),
            station_count: graph.names().len(),
            node_count: plan.most_stations(),
            present_count: graph.station_count(),
            link_count: graph.link_count(),
            one_way_count: graph.stations().map(|at| graph.hears(at).len() - degree(at)).sum(),
            space: graph.position(0).map(|_| graph.space()),
            range: plan.world.range(),
            degrees,
            hub: hub.map(|station| graph.name(station).clone()),
            components,
            multicast: graph.is_multicast(),
            sender_count: senders.clone().count(),
            channels,
            lower_resolution: bits(|bounds| bounds.lower.bits()),
            upper_resolution: bits(|bounds| bounds.upper.bits()),
            throughput_bounds: bounds::throughput(graph, &bounds),
            aloha: aloha::best(graph, channels),
            radio: graph.medium().map(|medium| *medium.budget()),
            greedy_throughput: graph
                .medium()
                .map(|_| Schedule::new(graph, channels, Method::Greedy).judge.throughput()),
            chordal,
        }
    }
}

impl Spread {
    fn of(values: impl Iterator<Item = u32>) -> Self {
        let (mut min, mut max, mut sum, mut count) = (u32::MAX, 0, 0.0, 0.0);
        for value in values {
            (min, max) = (min.min(value), max.max(value));
            (sum, count) = (sum + f64::from(value), count + 1.0);
        }
        Self { min: min.min(max), mean: sum / f64::max(count, 1.0), max }
    }
}

impl Components {
    fn of(graph: &Graph) -> Self {
        let (mut components, mut seen) = (Self::default(), vec![false; graph.names().len()]);
        let mut is_new = |&station: &u32| !std::mem::replace(&mut seen[station as usize], true);
        let mut due = Vec::new();
        for first in graph.stations() {
            let mut size = 0;
            due.extend(Some(first).filter(&mut is_new));
            while let Some(station) = due.pop() {
                size += 1;
                due.extend(graph.peers(station).iter().copied().filter(&mut is_new));
            }
            components.count += usize::from(size > 0);
            components.isolated += usize::from(size == 1);
            components.largest = components.largest.max(size);
        }
        components
    }
}
