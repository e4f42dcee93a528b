//! What the node asks of its driver, in order.

use slotmesh_proto::StationId;
use slotmesh_proto::data::Routes;
use slotmesh_proto::wire::RunId;
use std::collections::VecDeque;
use std::net::SocketAddrV4;
use std::ops::Range;
use std::sync::Arc;

/// One thing for the driver to do. If it fails at any but a send, it calls
/// [`handle_error`](super::Node::handle_error). A datagram that cannot be sent is simply lost.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output<'a> {
    /// Send from the unicast socket.
    Unicast {
        /// The coordinator, or a peer.
        to: SocketAddrV4,
        /// The UDP payload.
        datagram: &'a [u8],
    },
    /// Send to the station's own group.
    Multicast {
        /// The UDP payload.
        datagram: &'a [u8],
    },
    /// Get ready to send to one group, and join another as [`Source::Ticks`](super::Source::Ticks).
    OpenGroups {
        /// The group to send to.
        own: SocketAddrV4,
        /// The group to join.
        ticks: SocketAddrV4,
        /// The hops that datagrams may take, if the user chose them.
        ttl: Option<u8>,
        /// How many peers' groups it is about to join.
        peers: usize,
    },
    /// Join a group as [`Source::Peer`](super::Source::Peer).
    Join {
        /// The station that sends to it.
        peer: StationId,
        /// Its address.
        group: SocketAddrV4,
        /// Whether to read datagrams as they come. If not, they stay in the socket until the peer
        /// is [`awaited`](super::Node::awaited).
        watched: bool,
    },
    /// Leave one group.
    Leave {
        /// The station that sends to it.
        peer: StationId,
    },
    /// Leave all groups.
    CloseGroups,
    /// Only for a node with [real programs](crate::Config::programs).
    Device(DeviceOutput<'a>),
}

/// One thing to do with the station's device and namespaces.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeviceOutput<'a> {
    /// Make them.
    Open {
        /// The station's number.
        station: StationId,
        /// Its id.
        name: String,
        /// How far its packets go.
        routes: Routes,
    },
    /// Let these host names resolve.
    Hosts(Arc<[(StationId, String)]>),
    /// The station's first cycle has begun.
    StartPrograms {
        /// The run that it is in.
        run: RunId,
    },
    /// Hand this Ethernet frame to the programs.
    Deliver(&'a [u8]),
    /// End the programs, and remove the device.
    Close,
}

#[derive(Debug)]
enum Queued {
    Send(Option<SocketAddrV4>, Range<usize>),
    Deliver(Range<usize>),
    Other(Output<'static>),
}

/// Datagrams share one buffer, so a warm queue allocates nothing.
#[derive(Debug, Default)]
pub(super) struct OutputQueue {
    queued: VecDeque<Queued>,
    bytes: Vec<u8>,
}

impl OutputQueue {
    pub fn push(&mut self, output: Output<'static>) {
        self.queued.push_back(Queued::Other(output));
    }

    /// For each of `to`, where None is the station's own group.
    pub fn send(&mut self, datagram: &[u8], to: impl IntoIterator<Item = Option<SocketAddrV4>>) {
        let place = self.keep(datagram);
        self.queued.extend(to.into_iter().map(|to| Queued::Send(to, place.clone())));
    }

    pub fn deliver(&mut self, frame: &[u8]) {
        let place = self.keep(frame);
        self.queued.push_back(Queued::Deliver(place));
    }

    fn keep(&mut self, bytes: &[u8]) -> Range<usize> {
        if self.queued.is_empty() {
            self.bytes.clear();
        }
        self.bytes.extend_from_slice(bytes);
        self.bytes.len() - bytes.len()..self.bytes.len()
    }

    pub fn pop(&mut self) -> Option<Output<'_>> {
        Some(match self.queued.pop_front()? {
            Queued::Send(Some(to), place) => Output::Unicast { to, datagram: &self.bytes[place] },
            Queued::Send(None, place) => Output::Multicast { datagram: &self.bytes[place] },
            Queued::Deliver(place) => Output::Device(DeviceOutput::Deliver(&self.bytes[place])),
            Queued::Other(output) => output,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.queued.is_empty()
    }

    pub fn clear(&mut self) {
        self.queued.clear();
    }
}
