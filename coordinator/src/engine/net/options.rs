//! How a networked run is set up, and how it is reached.

use slotmesh_proto::wire::{Key, RunId, Transport};
use std::net::{Ipv4Addr, SocketAddrV4};
use std::process::Command;
use std::time::Duration;

/// How to reach a run from its own machine.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Endpoint {
    /// The coordinator's address, with loopback for 0.0.0.0.
    pub address: SocketAddrV4,
    /// What its datagrams are authenticated with.
    pub key: Key,
    /// The id in each of its datagrams.
    pub run: RunId,
}

/// Makes the command that starts one node.
pub type Launcher = Box<dyn FnOnce(&Endpoint) -> Command>;

/// What `Net` needs besides the plan. The default waits for nodes on loopback.
#[non_exhaustive]
pub struct Options {
    /// Where nodes and `ctl` reach the coordinator. Port 0 takes any that is free.
    pub listen: SocketAddrV4,
    /// Off loopback one is required.
    pub key: Option<Key>,
    /// How stations send to their peers.
    pub transport: Transport,
    /// The address of the interface for ticks. Without it, those of the routes to the nodes.
    pub interface: Option<Ipv4Addr>,
    /// The hops that multicast may take. Without it 1, and 0 on loopback.
    pub ttl: Option<u8>,
    /// How long to wait for enough nodes.
    pub wait: Duration,
    /// How long a station may stay silent before it counts as lost.
    pub timeout: Duration,
    /// Whether to collect copies of the stations' datagrams.
    pub capture: bool,
    /// Starts nodes on this machine. Without it the coordinator waits for them to come.
    pub launcher: Option<Launcher>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            listen: SocketAddrV4::new(Ipv4Addr::LOCALHOST, 0),
            key: None,
            transport: Transport::default(),
            interface: None,
            ttl: None,
            wait: Duration::from_secs(120),
            timeout: Duration::from_secs(3),
            capture: false,
            launcher: None,
        }
    }
}
