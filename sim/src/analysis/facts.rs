//! A network in figures, as `inspect` shows it.

use super::aloha::{self, Aloha};
use super::{bounds, chordal};
use crate::graph::Graph;
use crate::plan::Plan;
use serde::Serialize;
use slotmesh_proto::Bounds;
use slotmesh_topology::Space;
use slotmesh_topology::name::Name;
use slotmesh_topology::read::Format;

/// All but the first few are of cycle 1.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Facts {
    /// Of the topology file. None if the scenario generates or lists its network.
    pub format: Option<Format>,
    /// What was dropped, added or assumed.
    pub notes: Vec<String>,
    /// With those of a trace that enter later.
    pub station_count: usize,
    /// With those that events add. That many nodes are enough.
    pub node_count: usize,
    /// The stations of cycle 1.
    pub present_count: usize,
    /// Links that work both ways.
    pub link_count: usize,
    /// Links that work one way.
    pub one_way_count: usize,
    /// None without positions.
    pub space: Option<Space>,
    /// None if the links are listed.
    pub range: Option<f64>,
    /// Of the numbers of peers.
    pub degrees: Spread,
    /// The first station with the most peers.
    pub hub: Option<Name>,
    /// The parts that no link joins.
    pub components: Components,
    /// Whether stations have receivers of their own.
    pub multicast: bool,
    /// Stations that have a receiver.
    pub sender_count: usize,
    /// The paper's K.
    pub channels: u32,
    /// The bounds on the resolutions of the stations that send, in bits.
    pub lower_resolution: Spread,
    /// The upper bounds.
    pub upper_resolution: Spread,
    /// The theorems' least and most.
    pub throughput_bounds: [f64; 2],
    /// The best slotted ALOHA.
    pub aloha: Aloha,
    /// Of the square. None if it is too large to tell.
    pub chordal: Option<bool>,
}

/// All 0 if there are no values.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Spread {
    /// The least.
    pub min: u32,
    /// The average.
    pub mean: f64,
    /// The most.
    pub max: u32,
}

/// The connected parts of a network.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Components {
    /// How many there are.
    pub count: usize,
    /// The stations in the largest one.
    pub largest: usize,
    /// Those of a single station.
    pub isolated: usize,
}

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
