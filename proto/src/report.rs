//! What a station tells the coordinator after each cycle.

use crate::holding::Holding;
use crate::ids::Cycle;
use serde::{Deserialize, Serialize};

/// What a station did in one cycle.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// Where it sent.
    pub holding: Holding,
    /// The first cycle with this holding, which vouches for cycles whose reports were lost.
    pub held_since: Cycle,
    /// Whether it means to keep that holding.
    pub content: bool,
    /// Control overhead as the paper counts it.
    pub bits: u32,
    /// Control overhead as UDP payload.
    pub bytes: u32,
    /// Under `memory = "auto"`: the last cycle in which it sent or heard anything new, or still
    /// remembered a peer that is gone.
    pub news: Cycle,
    /// Under `memory = "auto"`: the age of the oldest digest that it has of a station in its mask.
    /// Links that lose everything are left out.
    pub lag: u32,
}

/// What the link model did to the messages for one station in one cycle.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinkEffects {
    /// Sent by the stations in the mask.
    pub offered: u32,
    /// Those of `offered` that never arrive.
    pub lost: u32,
    /// Held back past their step.
    pub delayed: u32,
    /// Those that arrive twice.
    pub duplicated: u32,
}
