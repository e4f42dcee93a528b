//! A scenario's `[[flows]]`.

use super::Cycles;
use serde::{Deserialize, Serialize};
use slotmesh_proto::data::{Arrivals, Rate, Size};
use slotmesh_topology::name::Name;

/// Packets from some stations to others.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Flow {
    /// What results and events may call it, besides its number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Name>,
    /// The source. None is every station but `to`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<Name>,
    /// The destination. None is a broadcast to each source's receivers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<Name>,
    /// Packets a second from each source.
    pub rate: Rate,
    /// The size of each packet, in bytes.
    #[serde(default = "Flow::usual_size")]
    pub size: Size,
    /// How they are spread over time.
    #[serde(default)]
    pub arrivals: Arrivals,
    /// The first cycle in which packets are made.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Cycles>,
    /// The last cycle in which packets are made.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stop: Option<Cycles>,
}

impl Flow {
    /// A broadcast from every station, for the whole run.
    pub fn new(rate: Rate) -> Self {
        let (size, arrivals) = (Self::usual_size(), Arrivals::default());
        Self { name: None, from: None, to: None, rate, size, arrivals, start: None, stop: None }
    }

    /// The first and the last cycle in which it makes packets.
    pub fn cycles(&self) -> std::ops::RangeInclusive<u32> {
        self.start.map_or(1, Cycles::get)..=self.stop.map_or(u32::MAX, Cycles::get)
    }

    fn usual_size() -> Size {
        Size::clamped(100)
    }
}
