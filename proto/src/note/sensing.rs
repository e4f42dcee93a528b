//! The notes of an auction under a physical radio. Every value of these types is safe to act on.

use super::Note;
use super::auction::addressed;
use crate::cells::Cells;
use crate::ids::StationId;
use crate::marks::Marks;
use crate::radio;
use crate::slot::{Resolution, Slot};
use crate::state::{Channel, State};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// In a beacon: the extra time that the sender holds and asks for, on its guaranteed channel.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Request {
    pub(crate) held: Cells,
    /// Each with its rank.
    pub(crate) bids: Marks,
    /// Cells in which a station nearby needs its guaranteed slot, so that nobody is to have extra
    /// time there. Each is marked with how often it may still be passed on.
    pub(crate) vacate: Marks,
    /// Its own, or one that it passes on.
    pub(crate) appeal: Option<Appeal>,
}

/// Cells cannot hold everyone, and a station asks those around it to go finer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Appeal {
    /// They are to keep one slot of this resolution, and nothing else.
    pub resolution: Resolution,
    /// How often it may still be passed on.
    pub relays: u8,
}

/// In a digest: what the sender's radio measured, and its answer to the requests that it heard.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Feedback {
    pub(crate) survey: Arc<Survey>,
    /// Cells that a station must neither take nor keep.
    pub(crate) refused: Box<[(StationId, Cells)]>,
}

/// One cycle as a receiver found it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Survey {
    pub resolution: Resolution,
    pub channels: Box<[ChannelSurvey]>,
    /// For each station that sends to it: the most noise and interference that its signal can bear.
    pub tolerances: Box<[(StationId, Level)]>,
    /// The extra time and the guaranteed slots in which they were not received.
    pub spoilt_cells: Box<[(StationId, Cells)]>,
    pub spoilt_slots: Box<[(StationId, State)]>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ChannelSurvey {
    pub channel: Channel,
    /// The extra time of the stations that send to the receiver.
    pub receiving: Cells,
    /// For each part of the cycle: noise and all power but that of a station that sends to it there.
    pub interference: Box<[Level]>,
}

/// A power above the noise, in half decibels.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Level(pub u8);

impl Level {
    /// Too much to receive under, or not measured.
    pub const FULL: Self = Self(u8::MAX);
    pub const PER_DECIBEL: f64 = 2.0;

    pub fn at_least(power: f64) -> Self {
        Self((Self::PER_DECIBEL * radio::decibels(power)).ceil() as u8)
    }

    /// It is never [`FULL`](Self::FULL).
    pub fn at_most(power: f64) -> Self {
        Self(((Self::PER_DECIBEL * radio::decibels(power)) as u8).min(u8::MAX - 1))
    }
}

impl Note {
    pub(crate) fn request(&self) -> Option<&Request> {
        if let Self::Request(request) | Self::RequestWith(request, _) = self {
            Some(request)
        } else {
            None
        }
    }

    pub(crate) fn feedback(&self) -> Option<&Feedback> {
        if let Self::Feedback(feedback) | Self::FeedbackWith(feedback, _) = self {
            Some(feedback)
        } else {
            None
        }
    }
}

impl Feedback {
    pub(crate) fn refused(&self, to: StationId) -> Cells {
        addressed(&self.refused, to)
    }
}

impl Survey {
    pub fn channel(&self, channel: Channel) -> Option<&ChannelSurvey> {
        self.channels.iter().find(|it| it.channel == channel)
    }

    pub fn tolerance(&self, of: StationId) -> Option<Level> {
        Some(self.tolerances[self.tolerances.binary_search_by_key(&of, |&(id, _)| id).ok()?].1)
    }

    pub fn spoilt_cells(&self, of: StationId) -> Cells {
        addressed(&self.spoilt_cells, of)
    }

    pub fn spoils(&self, id: StationId, state: State) -> bool {
        self.spoilt_slots.contains(&(id, state))
    }
}

impl ChannelSurvey {
    /// The most during `slot`, where the survey has this `resolution`.
    pub fn interference(&self, resolution: Resolution, slot: Slot) -> Level {
        let indices = slot.indices_at(resolution);
        let parts = self.interference.get(indices.start as usize..indices.end as usize);
        parts.and_then(|parts| parts.iter().copied().max()).unwrap_or(Level::FULL)
    }
}
