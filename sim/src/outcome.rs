//! `result.json`: the last cycle of a run. Later releases add fields and keep the old ones.

use crate::analysis::aloha::Aloha;
use crate::error::InputError;
use crate::judge::{Cause, Collision, Judge, Reception};
use crate::packets::{DataOutcome, FlowOutcome, StationData};
use crate::radio::Budget;
use crate::record::Recovery;
use crate::scenario::Unicast;
use serde::{Deserialize, Serialize};
use slotmesh_proto::wire::Counters;
use slotmesh_proto::{Bounds, Holding, Protocol};
use slotmesh_topology::name::Name;
use slotmesh_topology::{Point, Space};
use std::io::{self, Write};
use std::path::Path;

pub use crate::scenario::result_file::{FORMAT, LISTED};
pub(crate) use crate::scenario::result_file::{read, write};

/// The result of a run. `docs/reference/outputs.md` describes its file.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Outcome {
    /// That of the file: [`FORMAT`].
    pub format: u32,
    /// That of the run.
    pub seed: u64,
    /// The protocol that the stations followed.
    pub protocol: Protocol,
    /// The paper's K.
    pub channels: u32,
    /// Whether a radio listens on one channel at a time.
    pub one_tuner: bool,
    /// How many were run.
    pub cycles: u32,
    /// Why there were no more.
    pub ending: Ending,
    /// The first cycle from which nothing collides to the end.
    pub converged_at: Option<u32>,
    /// The paper's: the first cycle from which no state changes to the end.
    pub convergence_time: u32,
    /// The paper's: the stations that do not collide, in percent.
    pub convergence_percentage: f64,
    /// Stations.
    pub colliding: usize,
    /// Those of them that collide by half duplex.
    pub half_duplex: usize,
    /// Those that collide as or with a hidden terminal.
    pub hidden_terminal: usize,
    /// Stations whose last report is missing.
    pub unknown: usize,
    /// In the last cycle: the part of it in which a station receives, averaged over all stations.
    pub throughput: f64,
    /// Over all cycles. It is the figure to take for ALOHA.
    pub mean_throughput: f64,
    /// The theorems' least and most.
    pub throughput_bounds: [f64; 2],
    /// The best slotted ALOHA on the same graph, in closed form.
    pub aloha: Aloha,
    /// Jain's index and the geometric mean of the shares of the stations that send.
    pub fairness: f64,
    /// Of those shares.
    pub geometric_mean_share: f64,
    /// Control overhead for each station and cycle, as the paper counts it and as UDP payload.
    pub paper_bits: f64,
    /// The overhead as UDP payload.
    pub wire_bytes: f64,
    /// What became of the control messages.
    pub messages: Counters,
    /// A hash of every station's state in every cycle.
    pub fingerprint: String,
    /// The stations present at the end.
    pub station_count: usize,
    /// Their links that work both ways.
    pub link_count: usize,
    /// What the positions are in.
    pub space: Space,
    /// In the last cycle, up to [`LISTED`].
    pub collisions: Vec<Collision<Name>>,
    /// The physical radio, if there was one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radio: Option<Budget>,
    /// Under it: the receptions that are spoilt in the last cycle, up to [`LISTED`].
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub spoilt: Vec<Reception<Name>>,
    /// Under it: the part of the links, each direction in use counted once, that carry nothing.
    pub dead_link_ratio: Option<f64>,
    /// What became of the packets, if there were flows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data: Option<DataOutcome>,
    /// The same for each flow: the scenario's, and then those that events started.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub flows: Vec<FlowOutcome>,
    /// The links that keep stations from learning of those collisions.
    pub bad_links: Vec<BadLink>,
    /// How the network took each change, up to [`LISTED`].
    pub changes: Vec<Recovery>,
    /// What befell the stations' processes, up to [`LISTED`].
    pub faults: Vec<Fault>,
    /// Stations that have left, or have yet to enter.
    pub absent: Vec<Name>,
    /// Those present at the end.
    pub stations: Vec<StationOutcome>,
}

/// One station in the last cycle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StationOutcome {
    /// As its user wrote it.
    pub id: Name,
    /// Those that it hears and that hear it.
    #[serde(default)]
    pub peers: Vec<Name>,
    /// Those that it sends to.
    #[serde(default)]
    pub receivers: Vec<Name>,
    /// Stations that it hears but that do not hear it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub overhears: Vec<Name>,
    /// Those for all its receivers. The guaranteed one comes first.
    pub slots: Holding,
    /// Those that it has besides, for its next hops alone.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unicast: Option<Box<Unicast>>,
    /// Where it is, if that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub position: Option<Point>,
    /// On its resolution.
    #[serde(default)]
    pub bounds: Bounds,
    /// The parts of the cycle in which it sends, is received (summed over receivers) and receives.
    #[serde(default)]
    pub share: f64,
    /// The part in which it is received.
    #[serde(default)]
    pub delivered: f64,
    /// The part in which it receives.
    #[serde(default)]
    pub received: f64,
    /// Whether it collides by half duplex.
    #[serde(default)]
    pub half_duplex: bool,
    /// Whether it collides as or with a hidden terminal.
    #[serde(default)]
    pub hidden_terminal: bool,
    /// Its last report is missing, so `slots` are the last known.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unknown: bool,
    /// Control overhead in the last cycle.
    #[serde(default)]
    pub paper_bits: u32,
    /// The same as UDP payload.
    #[serde(default)]
    pub wire_bytes: u32,
    /// Its packets, if there were flows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub data: Option<Box<StationData>>,
}

/// A link over which `to` is disturbed by `from`, and word of it does not travel.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BadLink {
    /// The sender.
    pub from: Name,
    /// The station that hears it.
    pub to: Name,
    /// What is wrong with it.
    pub kind: BadLinkKind,
}

/// What is wrong with a [`BadLink`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum BadLinkKind {
    /// `from` does not hear `to`.
    OneWay,
    /// It loses every control message.
    TotalLoss,
}

/// Why the run ended.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ending {
    /// It has not.
    #[default]
    Running,
    /// Nothing collides, and nothing will change.
    Settled,
    /// It reached the scenario's `cycles`.
    CycleLimit,
    /// By `ctl` or the dashboard.
    Stopped,
    /// By a signal.
    Interrupted,
    /// By an error.
    Failed,
    /// Under a physical radio or a fixed schedule: collisions remain, and no station means to move.
    Stalled,
    /// Under random access: all flows have stopped, and no packet is under way.
    Drained,
}

/// Something that befell a station's process.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fault {
    /// The first cycle for which it counts.
    pub cycle: u32,
    /// Whose process it was.
    pub station: Name,
    /// What happened.
    pub kind: FaultKind,
}

/// What can befall a station's process.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FaultKind {
    /// Its process ended.
    Exited,
    /// It stopped answering.
    Unresponsive,
    /// A process took it up again.
    Rejoined,
}

impl StationOutcome {
    /// All that the judge knows of `station`, which has `delivered` so much.
    pub(crate) fn judged(judge: &Judge, station: u32, delivered: f64, bounds: Bounds) -> Self {
        let (graph, holding) = (judge.graph(), &judge.holdings()[station as usize]);
        let (peers, name) = (graph.peers(station), |&station: &u32| graph.name(station).clone());
        let one_way = graph.hears(station).iter().filter(|at| peers.binary_search(at).is_err());
        let (slots, unicast) = match holding.split() {
            (_, []) => (holding.clone(), None),
            (common, unicast) => {
                let known =
                    holding.next_hops().iter().filter(|it| it.index() < graph.names().len());
                let to = known.map(|it| name(&it.0)).collect();
                let [common, unicast] =
                    [common, unicast].map(|it| Holding::new(it).unwrap_or_default());
                (common, Some(Box::new(Unicast::new(to, unicast))))
            }
        };
        Self {
            id: name(&station),
            peers: peers.iter().map(name).collect(),
            receivers: graph.receivers(station).iter().map(name).collect(),
            overhears: one_way.map(name).collect(),
            slots,
            unicast,
            position: graph.position(station),
            bounds,
            share: holding.share(),
            delivered,
            received: judge.received(station),
            half_duplex: judge.collides_by(station, Cause::HalfDuplex),
            hidden_terminal: judge.collides_by(station, Cause::HiddenTerminal),
            unknown: false,
            paper_bits: 0,
            wire_bytes: 0,
            data: None,
        }
    }
}

impl Outcome {
    /// Whether the run did its job: no collision is left or hidden, or the protocol has no schedule.
    pub fn succeeded(&self) -> bool {
        !self.protocol.schedules() || self.colliding + self.unknown == 0
    }

    /// As `result.json` has it.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write(self, self.stations.len(), out)
    }

    /// Reads a `result.json`, or the one in a folder.
    pub fn open(path: &Path) -> Result<Self, InputError> {
        read(path)
    }
}
