//! Packets as datagrams: a fixed header, a bincode body and a keyed tag.
//!
//! ```
//! use slotmesh_proto::wire::{Envelope, Inlet, Key, Packet, RunId, seal};
//! use slotmesh_proto::{Cycle, StationId};
//!
//! let key = Key::derive(b"sixteen bytes or more");
//! let envelope = Envelope { run: RunId(7), sender: StationId(3), cycle: Cycle(1), serial: 0 };
//! let datagrams = seal(&key, envelope, &Packet::Probe);
//!
//! let mut inlet = Inlet::new(key, Some(RunId(7)));
//! assert_eq!(inlet.open(&datagrams[0]), Ok(Some((envelope, Packet::Probe))));
//! ```

mod codec;
mod frame;
mod key;
mod packet;
mod reassembly;
mod seat;
mod tally;

pub use frame::{Envelope, MAX_DATAGRAM, Reject, RunId, VERSION, is_knock};
pub use key::Key;
pub use packet::{Hello, Packet, Returns};
pub use seat::{Groups, Seat, Setup, Transport};
pub use tally::Tally;

use crate::message::Message;
use frame::{Frame, MAX_BODY, OVERHEAD};
use reassembly::Reassembly;

/// The datagrams that carry `packet`. None at all if it would take more than 255.
pub fn seal(key: &Key, envelope: Envelope, packet: &Packet) -> Vec<Vec<u8>> {
    let encoded = codec::encode(packet);
    let Some((&kind, body)) = encoded.split_first() else { return Vec::new() };
    let Ok(parts) = u8::try_from(body.len().div_ceil(MAX_BODY).max(1)) else { return Vec::new() };
    let mut bodies = body.chunks(MAX_BODY);
    let frame =
        |part| Frame { envelope, part, parts, kind, body: bodies.next().unwrap_or_default() };
    (0..parts).map(frame).map(|frame| frame.write(key)).collect()
}

/// The UDP payload that `message` takes, in bytes.
pub(crate) fn size(message: &Message) -> u32 {
    let body = match message {
        Message::Beacon(beacon) => codec::size(beacon),
        Message::Digest(digest) => codec::size(digest),
    };
    (body + OVERHEAD * body.div_ceil(MAX_BODY).max(1)) as u32
}

/// Checks datagrams, and puts split packets together in bounded memory.
#[derive(Debug)]
pub struct Inlet {
    key: Key,
    run: Option<RunId>,
    reassembly: Reassembly,
}

impl Inlet {
    /// Without a `run` it lets in those of any.
    pub fn new(key: Key, run: Option<RunId>) -> Self {
        Self { key, run, reassembly: Reassembly::default() }
    }

    /// None while a packet lacks parts.
    pub fn open(&mut self, datagram: &[u8]) -> Result<Option<(Envelope, Packet)>, Reject> {
        let frame = Frame::read(&self.key, datagram)?;
        // Whoever knocks is asking for the run's id.
        if self.run.is_some_and(|run| run != frame.envelope.run) && !is_knock(datagram) {
            return Err(Reject::Run);
        }
        let packet = if frame.parts == 1 {
            codec::decode(frame::kind_and_body(datagram))?
        } else {
            let Some(whole) = self.reassembly.add(&frame)? else { return Ok(None) };
            codec::decode(&whole)?
        };
        Ok(Some((frame.envelope, packet)))
    }
}
