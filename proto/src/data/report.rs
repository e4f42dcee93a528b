//! What became of the packets at one station in one cycle.

use super::frame::{DataPacket, DropCause};
use crate::ids::{Cycle, StationId};
use serde::{Deserialize, Serialize};

/// A packet that has reached a station that it is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Delivery {
    /// The flow's number.
    pub flow: u32,
    /// The station that made it.
    pub source: StationId,
    /// In nanoseconds.
    pub delay: u64,
}

/// A step in a packet's life.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PacketEventKind {
    /// It was made.
    Offered,
    /// It reached a station that is to send it on.
    Relayed,
    /// It reached a station that it is for.
    Delivered,
    /// It was given up.
    Dropped(DropCause),
}

/// A line of a trace.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PacketEvent {
    /// The cycle in which it happened.
    pub cycle: Cycle,
    /// When.
    pub time: u64,
    /// What happened.
    pub kind: PacketEventKind,
    /// To what.
    pub packet: DataPacket,
    /// A broadcast counts once for each station that it is for.
    pub copies: u32,
}

/// One station's cycle. Counts of packets go by their flow's number, and a broadcast counts once
/// for each station that it is for.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DataReport {
    /// Those made here.
    pub offered: Vec<(u32, u64)>,
    /// Those that ended here.
    pub delivered: Vec<Delivery>,
    /// In bytes, of each of those that a [program](super::PROGRAMS) made.
    pub sizes: Vec<u32>,
    /// Those given up here.
    pub dropped: Vec<((u32, DropCause), u64)>,
    /// Those that are here as the cycle ends.
    pub held: Vec<(u32, u64)>,
    /// The queue's length at that time.
    pub queue: u32,
    /// Its greatest length.
    pub queue_max: u32,
    /// Its mean length over time.
    pub queue_mean: f64,
    /// The frames that it sent.
    pub frames: u64,
    /// The packets that it queued for another try.
    pub retries: u64,
    /// The packets that it received, each once.
    pub hops: u64,
    /// The time in which it received frames that were for it.
    pub airtime: u64,
    /// Real time: frames for it that came after their end.
    pub late: u64,
    /// If it was asked for a [trace](super::Parameters::trace).
    pub log: Vec<PacketEvent>,
}

impl DataReport {
    /// Adds what the same station has reported since.
    pub fn merge(&mut self, later: &Self) {
        let add = |sum: &mut u64, more: u64| *sum = sum.saturating_add(more);
        self.offered.extend(&later.offered);
        self.delivered.extend(&later.delivered);
        self.sizes.extend(&later.sizes);
        self.dropped.extend(&later.dropped);
        self.held.clone_from(&later.held);
        (self.queue, self.queue_max) = (later.queue, self.queue_max.max(later.queue_max));
        self.queue_mean += later.queue_mean;
        add(&mut self.frames, later.frames);
        add(&mut self.retries, later.retries);
        add(&mut self.hops, later.hops);
        add(&mut self.airtime, later.airtime);
        add(&mut self.late, later.late);
        self.log.extend(&later.log);
    }

    /// Empties it, and keeps its room.
    pub(super) fn clear(&mut self) {
        let Self { mut offered, mut delivered, mut dropped, mut held, .. } = std::mem::take(self);
        offered.clear();
        delivered.clear();
        dropped.clear();
        held.clear();
        *self = Self { offered, delivered, dropped, held, ..Self::default() };
    }
}

/// Adds to the count of `key` in a list that is sorted by key.
pub(super) fn count<K: Ord>(counts: &mut Vec<(K, u64)>, key: K, more: u32) {
    match counts.binary_search_by(|(listed, _)| listed.cmp(&key)) {
        Ok(at) => counts[at].1 += u64::from(more),
        Err(at) => counts.insert(at, (key, more.into())),
    }
}
