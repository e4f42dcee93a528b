//! A node's options.

use crate::error::Error;
use crate::programs::Programs;
use slotmesh_proto::Protocols;
use slotmesh_proto::wire::{Key, NodeConfig, RunId, Transport};
use std::io;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4, ToSocketAddrs};
use std::time::Duration;

/// How a node finds its coordinator. All else comes from there.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Config {
    /// `HOST:PORT`. The name need not resolve yet.
    pub coordinator: String,
    /// Without one, only a coordinator on loopback will do.
    pub key: Option<Key>,
    /// The address of the interface for multicast. Without it, that of the route to the coordinator.
    pub interface: Option<Ipv4Addr>,
    /// The hops that multicast may take. Without it, the coordinator's, or 1, and 0 on loopback.
    pub ttl: Option<u8>,
    /// The transport that the coordinator is expected to use.
    pub transport: Option<Transport>,
    /// How long to look for the coordinator.
    pub wait: Duration,
    /// How long a coordinator may stay silent. None for a node that dies with it anyway.
    pub patience: Option<Duration>,
    /// The run's id. Knowing it saves the first exchange with the coordinator.
    pub run: Option<RunId>,
    /// Those that it can run.
    pub protocols: Protocols,
    /// Set if its station is to have a namespace for real programs. The coordinator must agree.
    pub programs: Option<Programs>,
}

impl Config {
    /// The defaults of `slotmesh node`, for a coordinator at `HOST:PORT`.
    pub fn new(coordinator: String) -> Self {
        Self {
            coordinator,
            key: None,
            interface: None,
            ttl: None,
            transport: None,
            wait: Duration::from_secs(120),
            patience: Some(Duration::from_secs(15)),
            run: None,
            protocols: Protocols::default(),
            programs: None,
        }
    }

    /// Refuses what can never work, however long one waits.
    pub fn check(&self) -> Result<(), Error> {
        self.resolve().map(drop)
    }

    /// Refuses a run that is not what the user of this machine asked for.
    pub(crate) fn agrees_with(&self, given: &NodeConfig) -> Result<(), Error> {
        let used = given.setup.transport;
        Err(Error::Config(
            match (self.transport, self.programs.is_some(), given.programs.is_some()) {
                (Some(expected), ..) if expected != used => {
                    format!("--transport is {expected} here and {used} at the coordinator")
                }
                (_, false, true) => "the coordinator has --ip; give it to this node too".into(),
                (_, true, false) => "this node has --ip; give it to the coordinator too".into(),
                _ => return Ok(()),
            },
        ))
    }

    /// The coordinator's address. The inner error may pass with time.
    pub(crate) fn resolve(&self) -> Result<io::Result<SocketAddrV4>, Error> {
        let refuse =
            |cause| Err(Error::Config(format!("--coordinator {:?}: {cause}", self.coordinator)));
        let mut addresses = match self.coordinator.to_socket_addrs() {
            Ok(addresses) => addresses,
            Err(error) if error.kind() == io::ErrorKind::InvalidInput => {
                return refuse("write HOST:PORT");
            }
            Err(error) => return Ok(Err(error)),
        };
        let Some(SocketAddr::V4(remote)) = addresses.find(SocketAddr::is_ipv4) else {
            return refuse("slotmesh needs an IPv4 address");
        };
        if remote.port() == 0 || remote.ip().is_multicast() || remote.ip().is_unspecified() {
            return refuse("give the address and port that the coordinator is reached at");
        }
        let on_loopback =
            remote.ip().is_loopback() && self.interface.is_none_or(|ip| ip.is_loopback());
        if self.key.is_none() && !on_loopback {
            return refuse("off loopback a key is required; give --key-file");
        }
        Ok(Ok(remote))
    }
}
