//! What a run measures as it goes.

use serde::{Deserialize, Serialize};

/// One cycle: a row of `cycles.csv`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CycleRecord {
    /// Its number.
    pub cycle: u32,
    /// Those present.
    pub stations: usize,
    /// Those that work both ways.
    pub links: usize,
    /// Stations. None when no collision is known but reports are missing.
    pub colliding: Option<usize>,
    /// Stations that collide by half duplex.
    pub half_duplex: usize,
    /// Stations that collide as or with a hidden terminal.
    pub hidden_terminal: usize,
    /// Stations whose report is missing. The other figures take their last known state.
    pub unknown: usize,
    /// Stations whose guaranteed slot differs from the last cycle's.
    pub moved: usize,
    /// The mean part of the cycle in which a station receives.
    pub throughput: f64,
    /// The theorems' bounds for a collision-free schedule with one slot for each station.
    pub throughput_lower_bound: f64,
    /// The upper of the two.
    pub throughput_upper_bound: f64,
    /// Of the guaranteed slots of the stations that send, in bits.
    pub min_resolution: u32,
    /// Their mean.
    pub mean_resolution: f64,
    /// The finest.
    pub max_resolution: u32,
    /// Jain's index of the shares of the stations that send.
    pub fairness: f64,
    /// Control overhead for each station, as the paper counts it and as UDP payload.
    pub paper_bits: f64,
    /// The overhead as UDP payload.
    pub wire_bytes: f64,
    /// Messages, once for each station that could hear them, as counted during this cycle.
    pub offered: u64,
    /// Lost by the link model.
    pub emulated_lost: u64,
    /// Held back past their step by the link model.
    pub emulated_late: u64,
    /// Lost by the real network.
    pub real_lost: u64,
    /// Held back past their step by the real network.
    pub late: u64,
    /// Sent again in lock-step.
    pub resent: u64,
    /// Datagrams that were dropped for what they held.
    pub rejected: u64,
    /// Packets that were made in this cycle.
    pub packets_offered: u64,
    /// Those that arrived in it.
    pub packets_delivered: u64,
    /// Those that came to a full queue.
    pub dropped_queue: u64,
    /// Those that collided.
    pub dropped_collision: u64,
    /// Those that the link model or fading took.
    pub dropped_loss: u64,
    /// Those that had no route.
    pub dropped_no_route: u64,
    /// Those that had taken too many hops.
    pub dropped_hop_limit: u64,
    /// Those whose station left.
    pub dropped_left: u64,
    /// Those under way as the cycle ends.
    pub in_flight: u64,
    /// Of those that arrived, in seconds.
    pub mean_delay: Option<f64>,
    /// The longest.
    pub max_delay: Option<f64>,
    /// Their bits a second.
    pub goodput: f64,
    /// The length of a station's queue.
    pub mean_queue: f64,
    /// The greatest.
    pub max_queue: u32,
}

/// How the network took one change: a row of `changes.csv`.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Recovery {
    /// The first for which the change held.
    pub cycle: u32,
    /// The event as a scenario would write it, or `motion`.
    pub change: String,
    /// Cycles from the change until collisions were gone. None if they never were.
    pub cycles_to_recover: Option<u32>,
    /// Stations, other than newcomers, whose guaranteed slot changed meanwhile.
    pub moved: usize,
}
