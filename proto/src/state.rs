//! Where and when a station sends.

use crate::chance::Stream;
use crate::slot::{Resolution, Slot};
use serde::{Deserialize, Deserializer, Serialize, de};
use std::ops::Deref;
use std::sync::Arc;

/// One of the orthogonal channels, counted from 0.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Channel(pub u8);

/// A slot on a channel.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct State {
    /// Where it sends.
    pub channel: Channel,
    /// When it sends.
    pub slot: Slot,
}

impl State {
    /// Where a station starts: it has heard nobody, so the whole cycle is its own.
    pub const ALONE: Self = Self { channel: Channel(0), slot: Slot::WHOLE };

    /// Any of the states at `resolution` that overlap `slot` in time.
    pub fn random_in(
        slot: Slot,
        resolution: Resolution,
        channels: u32,
        chance: &mut Stream,
    ) -> Self {
        let indices = slot.indices_at(resolution);
        let index = indices.start + chance.below(indices.end - indices.start);
        Self { channel: Channel(chance.below(channels) as u8), slot: Slot::new(resolution, index) }
    }

    /// Whether the two are on one channel at one time.
    pub fn overlaps(self, other: Self) -> bool {
        self.channel == other.channel && self.slot.overlaps(other.slot)
    }
}

/// Two slots that one station cannot both hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("slots {0:?} and {1:?} overlap, and a station sends on one channel at a time")]
pub struct Overlap(Slot, Slot);

/// All the states in which a station sends during one cycle. No two overlap in time, and the first
/// is the guaranteed one. Clones share their memory.
#[derive(Debug, Clone, Default, Eq, Serialize)]
#[serde(transparent)]
pub struct Holding(Arc<[State]>);

impl Holding {
    /// Refuses states that overlap in time.
    pub fn new(states: &[State]) -> Result<Self, Overlap> {
        if states.len() > 1 {
            let mut slots: Vec<Slot> = states.iter().map(|state| state.slot).collect();
            slots.sort_unstable_by_key(|slot| slot.span().start);
            if let Some(pair) = slots.windows(2).find(|pair| pair[0].overlaps(pair[1])) {
                return Err(Overlap(pair[0], pair[1]));
            }
        }
        Ok(Self(states.into()))
    }

    /// The first state, which beacons carry.
    pub fn guaranteed(&self) -> Option<State> {
        self.0.first().copied()
    }

    /// The part of the cycle spent sending.
    pub fn share(&self) -> f64 {
        self.0.iter().fold(0.0, |sum, state| sum + state.slot.share())
    }
}

impl From<State> for Holding {
    fn from(state: State) -> Self {
        Self(Arc::new([state]))
    }
}

impl PartialEq for Holding {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl Deref for Holding {
    type Target = [State];

    fn deref(&self) -> &[State] {
        &self.0
    }
}

impl<'de> Deserialize<'de> for Holding {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(&Vec::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}
