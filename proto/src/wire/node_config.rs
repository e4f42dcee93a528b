//! What a node is told, so that it needs no copy of the scenario.

use super::frame::RunId;
use crate::assignment::Assignment;
use crate::data::DataConfig;
use crate::ids::{Cycle, StationId};
use crate::settings::Settings;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

/// How stations reach their peers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Transport {
    /// Each station sends to a group of its own, which its peers join.
    #[default]
    Multicast,
    /// Each station sends a copy to each peer.
    Unicast,
}

impl fmt::Display for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl FromStr for Transport {
    type Err = serde::de::value::Error;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Self::deserialize(serde::de::value::StrDeserializer::new(name))
    }
}

/// The same for all the nodes of a run.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Setup {
    /// Decides all chance.
    pub seed: u64,
    /// The protocol's.
    pub settings: Settings,
    /// Between stations.
    pub transport: Transport,
    /// Of all the multicast groups.
    pub port: u16,
    /// For nodes that were given none of their own.
    pub ttl: Option<u8>,
    /// The real-time clock's. None is lock-step.
    pub period: Option<Duration>,
    /// Whether to copy each datagram to the coordinator.
    pub tap: bool,
}

/// The station that a node is to be.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NodeConfig {
    /// Of the node that is meant.
    pub nonce: u64,
    /// The station's number.
    pub id: StationId,
    /// Grows with each change.
    pub revision: u32,
    /// The first cycle that this revision holds for.
    pub from: Cycle,
    /// What all nodes are told.
    pub setup: Setup,
    /// The station's place in the network.
    pub assignment: Assignment,
    /// Where to send, on the unicast transport.
    pub hearers: Vec<SocketAddrV4>,
    /// Set if the station is to carry the packets of real programs.
    pub programs: Option<ProgramConfig>,
}

/// What a station needs for real programs. It has no place for a command.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProgramConfig {
    /// The station's id.
    pub name: String,
    /// Its part in the data plane.
    pub data: Arc<DataConfig>,
    /// Each station that has a [host name](crate::data::host_name). None if the node has them.
    pub hosts: Option<Arc<[(StationId, String)]>>,
}

impl NodeConfig {
    /// The first revision, for the node that drew `nonce`.
    pub fn new(nonce: u64, id: StationId, setup: Setup, assignment: Assignment) -> Self {
        let from = assignment.joined;
        Self {
            nonce,
            id,
            revision: 0,
            from,
            setup,
            assignment,
            hearers: Vec::new(),
            programs: None,
        }
    }
}

/// The multicast groups of a run: consecutive addresses in 239.0.0.0/8, ticks first.
#[derive(Debug, Clone, Copy)]
pub struct Groups {
    first: u32,
    port: u16,
}

impl Groups {
    /// Those of `run`, all on `port`.
    pub fn new(run: RunId, port: u16) -> Self {
        // From 239.1.0.0 to 239.48.255.255. Five million stations then stay below 239.128.0.0,
        // whose Ethernet addresses switches flood like those of 239.0.0.0.
        Self { first: 0x01_0000 + (run.0 % 0x30_0000) as u32, port }
    }

    /// Where the coordinator sends ticks.
    pub fn ticks(self) -> SocketAddrV4 {
        self.nth(0)
    }

    /// Where `station` sends.
    pub fn of(self, station: StationId) -> SocketAddrV4 {
        self.nth(station.0.wrapping_add(1))
    }

    fn nth(self, offset: u32) -> SocketAddrV4 {
        let address = 239 << 24 | (self.first.wrapping_add(offset) & 0xff_ffff);
        SocketAddrV4::new(Ipv4Addr::from_bits(address), self.port)
    }
}
