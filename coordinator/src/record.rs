//! What a run measures as it goes.

use serde::{Deserialize, Serialize};

/// One cycle: a row of `cycles.csv`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CycleRecord {
    pub cycle: u32,
    pub stations: usize,
    pub links: usize,
    /// Stations. None when no collision is known but reports are missing.
    pub colliding: Option<usize>,
    pub half_duplex: usize,
    pub hidden_terminal: usize,
    /// Stations whose report is missing. The other figures take their last known state.
    pub unknown: usize,
    /// Stations whose guaranteed slot differs from the last cycle's.
    pub moved: usize,
    pub throughput: f64,
    /// The theorems' bounds for a collision-free schedule with one slot for each station.
    pub throughput_lower_bound: f64,
    pub throughput_upper_bound: f64,
    /// Of the guaranteed slots of the stations that send, in bits.
    pub min_resolution: u32,
    pub mean_resolution: f64,
    pub max_resolution: u32,
    /// Jain's index of the shares of the stations that send.
    pub fairness: f64,
    /// Control overhead for each station, as the paper counts it and as UDP payload.
    pub paper_bits: f64,
    pub wire_bytes: f64,
    /// Messages, once for each station that could hear them, as counted during this cycle.
    pub offered: u64,
    pub emulated_lost: u64,
    pub emulated_late: u64,
    pub real_lost: u64,
    pub late: u64,
    pub resent: u64,
    pub rejected: u64,
}

/// How the network took one change: a row of `changes.csv`.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Recovery {
    pub cycle: u32,
    /// The event as a scenario would write it, or `motion`.
    pub change: String,
    /// Cycles from the change until collisions were gone. None if they never were.
    pub cycles_to_recover: Option<u32>,
    /// Stations, other than newcomers, whose guaranteed slot changed meanwhile.
    pub moved: usize,
}
