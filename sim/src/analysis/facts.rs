//! A network in figures, as `inspect` shows it.

use super::aloha::Aloha;
use crate::radio::Budget;
use serde::Serialize;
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
    /// The physical radio, if there is one.
    pub radio: Option<Budget>,
    /// Under it: the throughput of the central [greedy](super::schedule::Method::Greedy) schedule.
    pub greedy_throughput: Option<f64>,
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
