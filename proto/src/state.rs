//! Where and when a station sends.

use crate::bounded::Count;
use crate::chance::Stream;
use crate::slot::{Resolution, Slot};
use serde::{Deserialize, Deserializer, Serialize};

/// One of the orthogonal channels, counted from 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct Channel(pub u8);

/// Text may have it as `1.0`, as programs write whole numbers that have been in a column of reals.
impl<'de> Deserialize<'de> for Channel {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match deserializer.is_human_readable() {
            true => Count::<0, 255>::deserialize(deserializer).map(|it| Self(it.get() as u8)),
            false => u8::deserialize(deserializer).map(Self),
        }
    }
}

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
