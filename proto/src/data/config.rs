//! What a station is told, so that it can carry packets.

use crate::bounded::{Count, Probability, Real};
use crate::ids::{Cycle, StationId};
use crate::link::LinkModel;
use crate::radio::Threshold;
use crate::slot::Slot;
use crate::state::Channel;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// In the data plane's unit of time.
pub const SECOND: u64 = 1_000_000_000_000;

/// The most that one source makes in a cycle, on average. It bounds a cycle's time and memory.
pub const MOST_PACKETS: u32 = 100_000;

/// The flow that the packets of real programs count in.
pub const PROGRAMS: u32 = u32::MAX;

/// Packets a second.
pub type Rate = Real<0, 100_000_000>;
/// Of a packet, in bytes.
pub type Size = Count<1, 1_000_000>;

/// How far the packets of real programs go.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Routes {
    /// Stations forward them below IP, so all seem one hop away.
    #[default]
    Mesh,
    /// To the sender's receivers.
    None,
}

impl fmt::Display for Routes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl FromStr for Routes {
    type Err = serde::de::value::Error;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Self::deserialize(serde::de::value::StrDeserializer::new(name))
    }
}

/// The same for all stations.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Parameters {
    /// Decides arrivals, loss and fading.
    pub seed: u64,
    /// A cycle's length.
    pub cycle: u64,
    /// In bit/s.
    pub bitrate: u64,
    /// Lost at the start of each [`Window`](super::Window).
    pub guard: u64,
    /// Bytes added to each frame.
    pub header: u32,
    /// The packets that a station can hold.
    pub queue: u32,
    /// How often a unicast packet is sent again over one hop.
    pub retries: u32,
    /// The most hops that a packet may take.
    pub hop_limit: u32,
    /// Whether a radio listens on one channel at a time.
    pub one_tuner: bool,
    /// Whether reports log each packet.
    pub trace: bool,
    /// Set if stations carry the packets of real programs.
    pub programs: Option<Routes>,
}

impl Parameters {
    /// Of a frame with this many bits of a packet.
    pub fn airtime(&self, bits: u32) -> u64 {
        let bits = u128::from(bits) + 8 * u128::from(self.header);
        let time = (bits * u128::from(SECOND)).div_ceil(self.bitrate.max(1).into());
        u64::try_from(time).unwrap_or(u64::MAX)
    }

    /// The bits of a packet that fit into a frame of this length.
    pub fn bits_in(&self, time: u64) -> u32 {
        let bits = u128::from(time) * u128::from(self.bitrate) / u128::from(SECOND);
        u32::try_from(bits.saturating_sub(8 * u128::from(self.header))).unwrap_or(u32::MAX)
    }

    /// With real programs: the cycles for which a message that is missing is awaited. They last as
    /// long as a station may stay silent by default.
    pub fn patience(&self) -> u32 {
        (3 * SECOND / self.cycle.max(1)).clamp(4, u32::MAX.into()) as u32
    }

    /// The time at so many [`Slot::UNITS`].
    pub fn time_of(&self, units: u32) -> u64 {
        let units = u128::from(units.min(Slot::UNITS));
        (u128::from(self.cycle) * units / u128::from(Slot::UNITS)) as u64
    }
}

/// When a flow's packets are made.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Arrivals {
    /// At random, and independently of each other.
    #[default]
    Poisson,
    /// Evenly, from the beginning of the flow's first cycle.
    Periodic,
}

/// A flow, at a station that makes its packets.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Source {
    /// The flow's number.
    pub flow: u32,
    /// None for a broadcast to the station's receivers.
    pub to: Option<StationId>,
    /// From this station.
    pub rate: Rate,
    /// Of each packet.
    pub size: Size,
    /// How they are spread over time.
    pub arrivals: Arrivals,
    /// The first cycle in which packets are made.
    pub start: Cycle,
    /// The last.
    pub stop: Cycle,
}

/// A station whose frames reach this one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Heard {
    /// The sender.
    pub id: StationId,
    /// Of this link and direction, on top of the link model's.
    pub loss: Probability,
    /// Whether this station is one of its receivers.
    pub sends_here: bool,
    /// Under a physical radio: its power here, in multiples of the noise.
    pub signal: f64,
}

/// The power of all who hold a part of the cycle, in multiples of the noise.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Power {
    /// Where they send.
    pub channel: Channel,
    /// When the part begins, in [`Slot::UNITS`].
    pub start: u32,
    /// When it ends.
    pub end: u32,
    /// At this station.
    pub total: f64,
}

/// The air at one station under a physical radio.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Interference {
    /// The reception rule.
    pub threshold: Threshold,
    /// Nakagami's m, if signals fade. Rayleigh fading has 1.
    pub fading: Option<Real<0, 1_000>>,
    /// Wherever a station sends to this one, by channel and time.
    pub powers: Vec<Power>,
}

/// One station's part in the data plane. Each one replaces the last in full.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DataConfig {
    /// What all are told.
    pub parameters: Parameters,
    /// What happens to the frames that it hears.
    pub link: LinkModel,
    /// Sorted by id.
    pub heard: Vec<Heard>,
    /// Those that it sends to, in order.
    pub receivers: Arc<[StationId]>,
    /// Each destination that it can reach, in order, with the next hop.
    pub routes: Vec<(StationId, StationId)>,
    /// Whether another station's route passes through it.
    pub relays: bool,
    /// The flows whose packets it makes.
    pub sources: Vec<Source>,
    /// None on an ideal graph.
    pub interference: Option<Interference>,
    /// In a [mesh](Routes::Mesh): each station whose broadcasts it sends or passes on, with each
    /// receiver that gets them from here, in order.
    pub branches: Vec<(StationId, StationId)>,
    /// With real programs: whether slots collided here in the last cycle.
    pub contested: bool,
}

impl DataConfig {
    /// The next hop towards `destination`.
    pub fn route(&self, destination: StationId) -> Option<StationId> {
        let at = self.routes.binary_search_by_key(&destination, |&(to, _)| to).ok()?;
        Some(self.routes[at].1)
    }

    /// Those that get the broadcasts of `origin` from this station.
    pub(super) fn branches_of(&self, origin: StationId) -> impl Iterator<Item = StationId> {
        let later = &self.branches[self.branches.partition_point(|it| it.0 < origin)..];
        later.iter().take_while(move |it| it.0 == origin).map(|it| it.1)
    }

    pub(super) fn link_from(&self, sender: StationId) -> Option<&Heard> {
        Some(&self.heard[self.heard.binary_search_by_key(&sender, |heard| heard.id).ok()?])
    }
}
