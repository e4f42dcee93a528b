//! Packets, and what goes on the air for them. Only those of real programs have a content.

use super::config::Size;
use crate::ids::{Cycle, StationId};
use crate::state::Channel;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// An instant of a run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Time {
    /// The cycle that it falls in.
    pub cycle: Cycle,
    /// From that cycle's start.
    pub offset: u64,
}

impl Time {
    /// From the start of the run, with cycles of this `length`.
    pub fn elapsed(self, length: u64) -> u128 {
        u128::from(self.cycle.0.saturating_sub(1)) * u128::from(length) + u128::from(self.offset)
    }

    /// The instant that comes `time` later.
    pub(super) fn after(self, time: u128, length: u64) -> Self {
        let (offset, length) = (u128::from(self.offset) + time, u128::from(length.max(1)));
        let cycles = u32::try_from(offset / length).unwrap_or(u32::MAX);
        Self { cycle: Cycle(self.cycle.0.saturating_add(cycles)), offset: (offset % length) as u64 }
    }
}

/// One packet of a flow.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DataPacket {
    /// The flow's number.
    pub flow: u32,
    /// The station that made it.
    pub source: StationId,
    /// How many that station had made before, since it joined.
    pub number: u64,
    /// None for a broadcast.
    pub to: Option<StationId>,
    /// Without any header.
    pub size: Size,
    /// When it was made.
    pub made: Time,
    /// Those that it has taken.
    pub hops: u32,
}

impl DataPacket {
    /// Its size in bits.
    pub fn bits(&self) -> u32 {
        8 * self.size.get()
    }
}

/// The content of a real program's packet.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Payload {
    /// The station that the program runs on.
    pub origin: StationId,
    /// An Ethernet frame, without its checksum.
    pub bytes: Box<[u8]>,
}

/// Whom a frame is for.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Addressee {
    /// The next hop.
    One(StationId),
    /// All of the sender's receivers.
    All,
    /// Those of them that were receivers when the packet was made.
    Some(Arc<[StationId]>),
}

/// A packet or a piece of one, on the air.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Frame {
    /// When its first bit is sent.
    pub start: u64,
    /// When its last bit has been.
    pub end: u64,
    /// Where.
    pub channel: Channel,
    /// Counts the sender's frames.
    pub serial: u64,
    /// Who is to receive it.
    pub to: Addressee,
    /// What it is a piece of.
    pub packet: DataPacket,
    /// Whether it has the packet's first bit.
    pub first: bool,
    /// Whether it has the last.
    pub last: bool,
    /// The receiver has the packet already, and its acknowledgement was lost.
    pub duplicate: bool,
    /// A packet's last frame has all of it.
    pub payload: Option<Arc<Payload>>,
}

/// Why a packet will never arrive.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DropCause {
    /// It came to a full queue.
    Queue,
    /// A frame of it met another, or its receiver was sending.
    Collision,
    /// The link model or fading took a frame of it.
    Loss,
    /// Its destination could not be reached.
    NoRoute,
    /// It had taken the most hops that it may.
    HopLimit,
    /// The station that had it left the network.
    Left,
}

/// What became of a unicast packet at its next hop.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ack {
    /// The station that sent the packet.
    pub to: StationId,
    /// That of its last frame.
    pub serial: u64,
    /// Why it was not received. A radio would send nothing then, so this serves only the count.
    pub failure: Option<DropCause>,
}
