//! One slotmesh station as a tokio process: sockets and timers around [`slotmesh_proto`].
//!
//! A node knocks at its coordinator, is given a seat, and from then on follows ticks until it is
//! told to stop.

mod air;
mod alarm;
mod event_loop;
mod line;
mod loss;
mod post;
mod socket;
mod watch;
mod window;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use slotmesh_proto::wire::{Key, RunId, Transport};
use slotmesh_proto::{ProtocolError, Protocols};
use std::net::Ipv4Addr;
use std::time::Duration;

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Config {
    /// `HOST:PORT`. The name need not resolve yet.
    pub coordinator: String,
    /// Without one, only a coordinator on loopback will do.
    pub key: Option<Key>,
    /// The address of the interface for multicast. Without it, that of the route to the coordinator.
    pub interface: Option<Ipv4Addr>,
    pub ttl: Option<u8>,
    /// The transport that the coordinator is expected to use.
    pub transport: Option<Transport>,
    /// How long to look for the coordinator.
    pub wait: Duration,
    /// How long a coordinator may stay silent. None for a node that dies with it anyway.
    pub patience: Option<Duration>,
    /// Knowing it saves the knock.
    pub run: Option<RunId>,
    /// Those that it can run.
    pub protocols: Protocols,
}

impl Config {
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
        }
    }

    /// Refuses what can never work, however long one waits.
    pub fn check(&self) -> Result<(), Error> {
        line::locate(self).map(drop)
    }
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The coordinator's protocol is none that this program can run.
    #[error("cannot run the coordinator's protocol; start the same program on both")]
    Protocol(#[source] ProtocolError),
    /// The options cannot work.
    #[error("{0}")]
    Config(String),
    #[error("cannot {action}: {cause}")]
    Io { action: String, cause: std::io::Error },
    /// Another program on this host has the port of the run's multicast groups.
    #[error(
        "cannot join groups on UDP port {port}, the one after the coordinator's; if another \
         coordinator listens there, keep the two --listen ports two or more apart"
    )]
    GroupPort {
        /// The groups' port.
        port: u16,
        /// What the kernel said.
        source: std::io::Error,
    },
    /// The coordinator cannot be reached, refuses this node, or has failed.
    #[error("{0}")]
    Coordinator(String),
}

impl Error {
    fn io(action: impl Into<String>) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| Self::Io { action: action.into(), cause }
    }
}

/// Serves one run on a runtime of its own, and returns when the run ends.
pub fn run(config: &Config) -> Result<(), Error> {
    // A station has a socket for each peer, and the usual soft limit is 1,024.
    let files = getrlimit(Resource::Nofile);
    setrlimit(Resource::Nofile, Rlimit { current: files.maximum, ..files }).ok();

    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime.enable_io().max_io_events_per_tick(64).build();
    runtime.map_err(Error::io("start the runtime"))?.block_on(event_loop::serve(config))
}
