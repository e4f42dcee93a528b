//! The reception rule under a physical radio, and what a station's radio can measure.
//!
//! Powers are linear, and in multiples of the noise.

use crate::ids::StationId;
use crate::slot::{Resolution, Slot};
use crate::state::Channel;
use serde::{Deserialize, Serialize};

/// Powers are kept in 24 bits. This keeps a link that is exactly at its threshold above it.
const ROUNDING: f64 = 1e-6;

/// A ratio of powers in dB.
pub fn decibels(ratio: f64) -> f64 {
    10.0 * libm::log10(ratio)
}

/// The ratio of powers that is so many dB.
pub fn linear(decibels: f64) -> f64 {
    libm::exp10(decibels / 10.0)
}

/// The least SINR at which a signal is received, as a ratio.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Threshold(f64);

impl Threshold {
    /// From dB.
    pub fn new(decibels: f64) -> Self {
        Self(linear(decibels))
    }

    /// The most noise and interference, together, under which `signal` is received.
    pub fn tolerance(self, signal: f64) -> f64 {
        signal * (1.0 + ROUNDING) / self.0
    }

    /// The reception rule. `total` is the power of all senders on the channel, this one's included.
    pub fn receives(self, signal: f64, total: f64) -> bool {
        1.0 + (total - signal).max(0.0) <= self.tolerance(signal)
    }
}

/// What a station's radio measured in the last cycle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sensed {
    /// That of all radios.
    pub threshold: Threshold,
    /// The [tolerance](Threshold::tolerance) of the weakest signal that makes a peer.
    pub margin: f32,
    /// Each peer's signal, by id.
    pub signals: Vec<(StationId, f32)>,
    /// Of the parts into which the cycle is cut.
    pub resolution: Resolution,
    /// For each channel that the station or a peer used: the most power in each part. It is
    /// infinite where the station itself was sending.
    pub powers: Vec<(Channel, Box<[f32]>)>,
}

impl Sensed {
    /// The coarsest resolution at which power is measured.
    pub const COARSEST: Resolution = Resolution::clamped(7);
    /// The most parts that are measured, on all channels together.
    pub const PARTS: usize = 1 << 14;

    /// Of a radio that has yet to measure anything. `margin` is a ratio.
    pub fn new(threshold: Threshold, margin: f32) -> Self {
        Self {
            threshold,
            margin,
            signals: Vec::new(),
            resolution: Self::COARSEST,
            powers: Vec::new(),
        }
    }

    /// The signal of `peer`, if it was one.
    pub fn signal(&self, peer: StationId) -> Option<f32> {
        Some(self.signals[self.signals.binary_search_by_key(&peer, |&(id, _)| id).ok()?].1)
    }

    /// The most power during `slot`, if that channel was measured.
    pub fn power(&self, channel: Channel, slot: Slot) -> Option<f32> {
        let (_, parts) = self.powers.iter().find(|(measured, _)| *measured == channel)?;
        let indices = slot.indices_at(self.resolution);
        parts.get(indices.start as usize..indices.end as usize)?.iter().copied().reduce(f32::max)
    }
}
