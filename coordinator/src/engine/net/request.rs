//! What `ctl` asks of a run, and what it is told.

use crate::name::Name;
use crate::session::Command;
use serde::{Deserialize, Serialize};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddrV4};

/// What `ctl` can ask for.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Request {
    /// Answered with a [`Status`](crate::session::Status).
    Run(Command),
    /// Answered with a list of [`NodeInfo`].
    Nodes,
}

/// A node process.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NodeInfo {
    /// The station that it runs. None for a spare.
    pub station: Option<Name>,
    /// The name that its host gives itself.
    pub host: String,
    /// Where it calls from.
    pub address: SocketAddrV4,
    /// Its process id on that host.
    pub pid: u32,
    /// With real programs: the address of its station's device.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ip: Option<Ipv4Addr>,
    /// The same for IPv6.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ipv6: Option<Ipv6Addr>,
}
