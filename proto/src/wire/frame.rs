//! One datagram. Numbers in the header are big-endian.
//!
//! | magic | version | run | sender | cycle | serial | part | parts | kind | body | tag |
//! |---|---|---|---|---|---|---|---|---|---|---|
//! | 4 | 1 | 8 | 4 | 4 | 4 | 1 | 1 | 1 | to 1,156 | 16 |

use super::key::{Key, TAG};
use crate::ids::{Cycle, StationId};
use serde::{Deserialize, Serialize};

const MAGIC: [u8; 4] = *b"SMSH";
/// The kind of a knock.
const KNOCK: u8 = 3;
/// The wire version that this release speaks.
pub const VERSION: u8 = 4;
/// Fits every path that carries IPv6, tunnels included.
pub const MAX_DATAGRAM: usize = 1_200;
const HEADER: usize = 28;
pub(super) const OVERHEAD: usize = HEADER + TAG;
pub(super) const MAX_BODY: usize = MAX_DATAGRAM - OVERHEAD;

/// Drawn afresh for each run, so that no datagram of one means anything in another.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct RunId(pub u64);

/// The header of a packet.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Envelope {
    /// The run that it belongs to.
    pub run: RunId,
    /// A station, or one of the two constants.
    pub sender: StationId,
    /// The cycle in which it was sent.
    pub cycle: Cycle,
    /// Between stations: how often the cycle has been begun anew. To and from the coordinator: a
    /// number that only grows, which gives replays away.
    pub serial: u32,
}

impl Envelope {
    /// The sender of the coordinator's packets.
    pub const COORDINATOR: StationId = StationId(u32::MAX);
    /// The sender of packets from `ctl`, and from a node that has no station.
    pub const VISITOR: StationId = StationId(u32::MAX - 1);
}

/// Why a datagram was dropped.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Reject {
    /// It holds no packet, for this reason.
    #[error("malformed: {0}")]
    Shape(&'static str),
    /// It is of this other version.
    #[error("wire version {0}, where this program speaks {VERSION}")]
    Version(u8),
    /// It was not tagged with this key.
    #[error("the tag does not match the key")]
    Tag,
    /// It belongs to another run.
    #[error("from another run")]
    Run,
    /// It has come before.
    #[error("seen before")]
    Replay,
}

#[derive(Debug)]
pub(super) struct Frame<'a> {
    pub envelope: Envelope,
    pub part: u8,
    pub parts: u8,
    pub kind: u8,
    pub body: &'a [u8],
}

/// Whether `datagram` claims to be a knock. It may be forged.
pub fn is_knock(datagram: &[u8]) -> bool {
    datagram.starts_with(&MAGIC) && datagram.get(HEADER - 1) == Some(&KNOCK)
}

/// Of a datagram that [`Frame::read`] has accepted.
pub(super) fn kind_and_body(datagram: &[u8]) -> &[u8] {
    &datagram[HEADER - 1..datagram.len() - TAG]
}

impl<'a> Frame<'a> {
    pub fn write(&self, key: &Key, datagram: &mut Vec<u8>) {
        let Envelope { run, sender, cycle, serial } = self.envelope;
        datagram.clear();
        datagram.extend(MAGIC);
        datagram.push(VERSION);
        datagram.extend(run.0.to_be_bytes());
        for number in [sender.0, cycle.0, serial] {
            datagram.extend(number.to_be_bytes());
        }
        datagram.extend([self.part, self.parts, self.kind]);
        datagram.extend_from_slice(self.body);
        datagram.extend(key.tag(datagram));
    }

    pub fn read(key: &Key, datagram: &'a [u8]) -> Result<Self, Reject> {
        match datagram.strip_prefix(&MAGIC) {
            Some([VERSION, ..]) => {}
            Some([version, ..]) => return Err(Reject::Version(*version)),
            _ => return Err(Reject::Shape("not a slotmesh datagram")),
        }
        let short = Reject::Shape("shorter than a header and a tag");
        let (tagged, &tag) = datagram.split_last_chunk::<TAG>().ok_or(short)?;
        let (header, body) = tagged.split_first_chunk::<HEADER>().ok_or(short)?;
        if body.len() > MAX_BODY {
            return Err(Reject::Shape("longer than 1,200 bytes"));
        }
        if !key.verifies(tagged, tag) {
            return Err(Reject::Tag);
        }
        let number = |at: usize| u32::from_be_bytes(std::array::from_fn(|byte| header[at + byte]));
        let [.., part, parts, kind] = *header;
        if part >= parts {
            return Err(Reject::Shape("a part beyond the last"));
        }
        let envelope = Envelope {
            run: RunId(u64::from(number(5)) << 32 | u64::from(number(9))),
            sender: StationId(number(13)),
            cycle: Cycle(number(17)),
            serial: number(21),
        };
        Ok(Self { envelope, part, parts, kind, body })
    }
}
