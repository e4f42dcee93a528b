//! Everything that travels in a datagram. A variant's place is its kind on the wire, so new ones go
//! last.

use super::counters::Counters;
use super::node_config::NodeConfig;
use crate::data::{Burst, DataConfig, DataMessage, DataReport, Numbered};
use crate::ids::StationId;
use crate::message::{Beacon, Digest, Message};
use crate::report::Report;
use serde::{Deserialize, Serialize};
use std::net::SocketAddrV4;
use std::ops::Range;
use std::sync::Arc;

/// A `take` counts how often a cycle was begun anew because a station died in it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Packet {
    /// Step 1, from a station to its peers.
    Beacon(Arc<Beacon>),
    /// Step 2.
    Digest(Arc<Digest>),
    /// What a station sends in cycle 0, to learn whether its datagrams arrive.
    Probe,

    /// A node or `ctl` asks for the run's id.
    Knock {
        /// Drawn by the caller, so that it knows the answer for its own.
        nonce: u64,
    },
    /// The answer to a knock, with the id in its header. The ticket is good for one command.
    Offer {
        /// That of the knock.
        nonce: u64,
        /// For the caller's one command.
        ticket: u64,
    },
    /// The answer to a knock with another key or version. Its receiver cannot open it, and so
    /// learns what is wrong.
    Refusal,
    /// A node asks for a station, or whether the coordinator is still there.
    Hello(Hello),
    /// The node has no station for now.
    Standby {
        /// Of the node that is meant.
        nonce: u64,
    },
    /// The station that a node is to be.
    Seat(Box<NodeConfig>),
    /// The node has joined the groups of this revision of its configuration.
    Ready {
        /// That of the [`NodeConfig`].
        revision: u32,
    },
    /// The coordinator is still there.
    Heartbeat,

    /// A cycle begins.
    Tick {
        /// How often it has been begun anew.
        take: u32,
    },
    /// A tick for one station, which is to send this cycle's messages again. With `answer`, its
    /// report is missing.
    Nudge {
        /// As in the tick.
        take: u32,
        /// Whether the station is to answer.
        answer: bool,
    },
    /// A station's report on the cycle.
    Report(Box<NodeReport>),
    /// The answer to a nudge before the cycle is done. `ticked` is whether the tick itself came.
    Waiting {
        /// As in the tick.
        take: u32,
        /// Whether the tick came.
        ticked: bool,
        /// The stations whose message it waits for.
        missing: Vec<StationId>,
    },
    /// A copy of a datagram that a station sent, for a capture.
    Tap {
        /// Where it went.
        to: SocketAddrV4,
        /// Its payload.
        datagram: Vec<u8>,
    },

    /// The run is over.
    Stop {
        /// Why it failed, if it did.
        failure: Option<String>,
    },
    /// The node is ending, and answers no more.
    Goodbye,

    /// From `ctl`, as JSON.
    Command {
        /// From the offer.
        ticket: u64,
        /// The request.
        json: String,
    },
    /// A status as JSON, or why the command was refused.
    Answer {
        /// That of the command.
        ticket: u64,
        /// The answer, or the refusal.
        outcome: Result<String, String>,
    },

    /// The cycle's packets begin for one station. When it comes again, the station says how far it is.
    DataTick {
        /// As in the tick.
        take: u32,
        /// None if it is that of the station's last whole cycle.
        config: Option<Arc<DataConfig>>,
    },
    /// Frames and acknowledgements, from a station to its peers.
    Data(Arc<DataMessage>),
    /// What became of a station's packets in the cycle.
    DataReport {
        /// As in the tick.
        take: u32,
        /// The counts.
        report: Box<DataReport>,
    },
    /// The answer to a data tick before the cycle is done.
    DataWaiting {
        /// As in the tick.
        take: u32,
        /// The messages that the station has taken in.
        received: u64,
        /// The stations that it waits for, each with the sequence number that is due.
        missing: Vec<(StationId, u32)>,
    },
    /// A station is to send its data messages again.
    DataResend {
        /// As in the tick.
        take: u32,
        /// The first sequence number that a peer lacks.
        from: u32,
    },

    /// With real programs: frames and acknowledgements, from a station to its peers.
    Burst(Arc<Numbered<Burst>>),
    /// With real programs: what has become of a station's packets since its last.
    LiveReport(Arc<Numbered<DataReport>>),
    /// A station lacks bursts. The coordinator passes this on to their sender.
    BurstsMissing {
        /// That sender.
        sender: StationId,
        /// Their numbers.
        sequences: Range<u64>,
    },
    /// The coordinator lacks the live reports with these numbers.
    ReportsMissing(Range<u64>),
}

/// Who a node is.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hello {
    /// Drawn by the process when it starts.
    pub nonce: u64,
    /// The name of its machine.
    pub host: String,
    /// Its process id there.
    pub pid: u32,
}

/// What a node tells the coordinator in each cycle.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NodeReport {
    /// As in the tick.
    pub take: u32,
    /// Of the [`NodeConfig`] that it follows.
    pub revision: u32,
    /// What the station did.
    pub report: Report,
    /// Since the process started, so that a lost report loses no count. In lock-step, the link
    /// model's counts are those of this cycle alone.
    pub tally: Counters,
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
