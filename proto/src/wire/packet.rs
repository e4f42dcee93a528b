//! Everything that travels in a datagram. A variant's place is its kind on the wire, so new ones go
//! last.

use super::seat::Seat;
use super::tally::Tally;
use crate::ids::StationId;
use crate::message::{Beacon, Digest, Message};
use crate::rig::Report;
use serde::{Deserialize, Serialize};
use std::net::SocketAddrV4;
use std::sync::Arc;

/// The kind of [`Packet::Knock`].
pub(super) const KNOCK: u8 = 3;

/// A `take` counts how often a cycle was begun anew because a station died in it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Packet {
    Beacon(Arc<Beacon>),
    Digest(Arc<Digest>),
    /// What a station sends in cycle 0, to learn whether its datagrams arrive.
    Probe,

    /// A node or `ctl` asks for the run's id.
    Knock {
        nonce: u64,
    },
    /// The answer to a knock, with the id in its header. The ticket is good for one command.
    Offer {
        nonce: u64,
        ticket: u64,
    },
    /// The answer to a knock with another key or version. Its receiver cannot open it, and so
    /// learns what is wrong.
    Refusal,
    /// A node asks for a station, or whether the coordinator is still there.
    Hello(Hello),
    /// The node has no station for now.
    Standby {
        nonce: u64,
    },
    Seat(Box<Seat>),
    /// The node has joined the groups of this revision of its seat.
    Ready {
        revision: u32,
    },
    /// The coordinator is still there.
    Heartbeat,

    Tick {
        take: u32,
    },
    /// A tick for one station, which is to send this cycle's messages again. With `answer`, its
    /// report is missing.
    Nudge {
        take: u32,
        answer: bool,
    },
    Report(Box<Returns>),
    /// The answer to a nudge before the cycle is done. `ticked` is whether the tick itself came.
    Waiting {
        take: u32,
        ticked: bool,
        missing: Vec<StationId>,
    },
    /// A copy of a datagram that a station sent, for a capture.
    Tap {
        to: SocketAddrV4,
        datagram: Vec<u8>,
    },

    /// The run is over.
    Stop {
        failure: Option<String>,
    },
    Goodbye,

    /// From `ctl`, as JSON.
    Command {
        ticket: u64,
        json: String,
    },
    /// A status as JSON, or why the command was refused.
    Answer {
        ticket: u64,
        outcome: Result<String, String>,
    },
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hello {
    /// Drawn by the process when it starts.
    pub nonce: u64,
    pub host: String,
    pub pid: u32,
}

/// What a node tells the coordinator in each cycle.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Returns {
    pub take: u32,
    /// Of the seat.
    pub revision: u32,
    pub report: Report,
    /// Since the process started, so that a lost report loses no count.
    pub tally: Tally,
}

impl Packet {
    /// The beacon or the digest, if it is one.
    pub fn into_message(self) -> Option<Message> {
        match self {
            Self::Beacon(beacon) => Some(Message::Beacon(beacon)),
            Self::Digest(digest) => Some(Message::Digest(digest)),
            _ => None,
        }
    }
}

impl From<Message> for Packet {
    fn from(message: Message) -> Self {
        match message {
            Message::Beacon(beacon) => Self::Beacon(beacon),
            Message::Digest(digest) => Self::Digest(digest),
        }
    }
}
