//! What became of the packets, as a result has it. A broadcast counts once for each station that it
//! is for. Times are in seconds.

use serde::{Deserialize, Serialize};
use slotmesh_proto::data::DropCause;
use slotmesh_topology::name::Name;

/// Of one flow or of all. `offered` is always `delivered`, all of `dropped` and `in_flight`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Totals {
    /// The packets that were made.
    pub offered: u64,
    /// Those that have arrived.
    pub delivered: u64,
    /// Those that never will.
    pub dropped: Dropped,
    /// Those that stations have, by their own count.
    pub in_flight: u64,
    /// `delivered` over `offered`. None while nothing was offered.
    pub delivery_ratio: Option<f64>,
    /// From when a packet is made until its last bit has arrived.
    pub delay: Delay,
    /// The bits delivered, over the time in which packets were made.
    pub goodput: f64,
}

/// Packets, by why they were given up.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Dropped {
    /// [`DropCause::Queue`].
    pub queue: u64,
    /// [`DropCause::Collision`].
    pub collision: u64,
    /// [`DropCause::Loss`].
    pub loss: u64,
    /// [`DropCause::NoRoute`].
    pub no_route: u64,
    /// [`DropCause::HopLimit`].
    pub hop_limit: u64,
    /// [`DropCause::Left`].
    pub left: u64,
}

impl Dropped {
    /// Each count, with the name that a result gives it.
    pub fn by_cause(&self) -> [(&'static str, u64); 6] {
        [
            ("queue", self.queue),
            ("collision", self.collision),
            ("loss", self.loss),
            ("no_route", self.no_route),
            ("hop_limit", self.hop_limit),
            ("left", self.left),
        ]
    }

    /// For any cause.
    pub fn total(&self) -> u64 {
        self.by_cause().into_iter().fold(0, |sum, (_, count)| count.saturating_add(sum))
    }

    pub(super) fn add(&mut self, cause: DropCause, more: u64) {
        let count = match cause {
            DropCause::Queue => &mut self.queue,
            DropCause::Collision => &mut self.collision,
            DropCause::NoRoute => &mut self.no_route,
            DropCause::HopLimit => &mut self.hop_limit,
            DropCause::Left => &mut self.left,
            _ => &mut self.loss,
        };
        *count = count.saturating_add(more);
    }
}

/// Of the packets delivered. All are None while there is none.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Delay {
    /// Exact.
    pub mean: Option<f64>,
    /// The median, within 1%.
    pub p50: Option<f64>,
    /// The 99th percentile, within 1%.
    pub p99: Option<f64>,
    /// Exact.
    pub max: Option<f64>,
}

/// In packets.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct QueueLength {
    /// Over the time in which packets were made or under way.
    pub mean: f64,
    /// The greatest.
    pub max: u32,
}

/// One flow.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct FlowOutcome {
    /// As the scenario gives it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Name>,
    /// None is every station.
    pub from: Option<Name>,
    /// None is a broadcast.
    pub to: Option<Name>,
    /// Whether this is no flow of the scenario's, but all packets of real programs.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub programs: bool,
    /// Its packets.
    #[serde(flatten)]
    pub totals: Totals,
}

/// All flows together.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct DataOutcome {
    /// Their packets.
    #[serde(flatten)]
    pub totals: Totals,
    /// Of a station's queue.
    pub queue: QueueLength,
    /// The part of the time in which a station receives frames that are for it, averaged over all.
    pub airtime: f64,
    /// The part in which it would send or hear control messages, were they sent at the bit rate.
    pub control_airtime: f64,
    /// The packets and pieces that were sent.
    pub frames: u64,
    /// How often a station received a packet, duplicates aside.
    pub hops: u64,
    /// How often a packet was queued for another try.
    pub retries: u64,
    /// Real time: the frames that reached a station after their end.
    pub late_frames: u64,
    /// The stations whose slots in the last cycle leave no time after guard and header.
    pub without_time: usize,
}

/// One station's packets, over the whole run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct StationData {
    /// Those that it made.
    pub offered: u64,
    /// Those of them that have arrived.
    pub delivered: u64,
    /// Their mean delay.
    pub mean_delay: Option<f64>,
    /// Their longest.
    pub max_delay: Option<f64>,
    /// Their bits, over the time in which any flow made packets.
    pub goodput: f64,
    /// Those of any station that were for this one, and arrived.
    pub received: u64,
    /// Those of any station that were given up here.
    pub dropped: Dropped,
    /// In its queue as the last cycle ended.
    pub queued: u32,
    /// Of that queue.
    pub queue: QueueLength,
}
