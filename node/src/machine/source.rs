//! Where datagrams come from, and which of them the node waits for.

use slotmesh_proto::StationId;
use std::time::Duration;

/// The socket that a datagram came by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// The node's own, for the coordinator and for peers on the unicast transport.
    Unicast,
    /// The group of the coordinator's ticks.
    Ticks,
    /// This station's group.
    Peer(StationId),
}

/// The peer whose message holds a lock-step cycle up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Awaited {
    /// Its socket is the one to read.
    pub peer: StationId,
    /// Nothing has been lost of late, so the driver may ignore all other sockets for
    /// [`LONGEST_BLOCK`](Self::LONGEST_BLOCK).
    pub may_block: bool,
}

impl Awaited {
    /// Half of the shortest time after which a coordinator gives a station up.
    pub const LONGEST_BLOCK: Duration = Duration::from_millis(250);
}
