//! Packets as datagrams: a fixed header, a bincode body and a keyed tag.
//!
//! ```
//! use slotmesh_proto::wire::{Envelope, Decoder, Key, Packet, RunId, encode};
//! use slotmesh_proto::{Cycle, StationId};
//!
//! let key = Key::derive(b"sixteen bytes or more");
//! let envelope = Envelope { run: RunId(7), sender: StationId(3), cycle: Cycle(1), serial: 0 };
//! let datagrams = encode(&key, envelope, &Packet::Probe).unwrap();
//!
//! let mut decoder = Decoder::new(key, Some(RunId(7)));
//! assert_eq!(decoder.open(&datagrams[0]), Ok(Some((envelope, Packet::Probe))));
//! ```

mod body;
mod counters;
mod frame;
mod key;
mod node_config;
mod packet;
mod reassembly;

pub use counters::Counters;
pub use frame::{Envelope, MAX_DATAGRAM, Reject, RunId, VERSION, is_knock};
pub use key::Key;
pub use node_config::{Groups, NodeConfig, ProgramConfig, Setup, Transport};
pub use packet::{Hello, NodeReport, Packet};

#[doc(hidden)]
pub use {
    Counters as Tally, DecodeCache as Memo, Decoder as Inlet, Encoder as Outlet,
    NodeConfig as Seat, NodeReport as Returns,
};

use crate::codec;
use crate::message::Message;
use frame::{Frame, MAX_BODY, OVERHEAD};
use reassembly::Reassembly;

/// The most that one packet can hold, in bytes: 255 datagrams' worth.
pub const MAX_PACKET: usize = u8::MAX as usize * MAX_BODY;

/// A packet that is longer than [`MAX_PACKET`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("a packet of {bytes} bytes is beyond the limit of {MAX_PACKET}")]
#[non_exhaustive]
pub struct Oversize {
    /// Its length.
    pub bytes: usize,
}

/// The datagrams that carry `packet`.
pub fn encode(key: &Key, envelope: Envelope, packet: &Packet) -> Result<Vec<Vec<u8>>, Oversize> {
    let mut datagrams = Vec::new();
    Encoder::default()
        .encode(key, envelope, packet, |datagram| datagrams.push(datagram.to_vec()))?;
    Ok(datagrams)
}

/// [`encode`], with no datagrams in place of an error.
#[doc(hidden)]
pub fn seal(key: &Key, envelope: Envelope, packet: &Packet) -> Vec<Vec<u8>> {
    encode(key, envelope, packet).unwrap_or_default()
}

/// [`encode`] for a sender of many packets: it keeps its buffers.
#[derive(Debug, Default)]
pub struct Encoder {
    encoded: Vec<u8>,
    datagram: Vec<u8>,
}

impl Encoder {
    /// Calls `send` with each datagram.
    pub fn encode(
        &mut self,
        key: &Key,
        envelope: Envelope,
        packet: &Packet,
        mut send: impl FnMut(&[u8]),
    ) -> Result<(), Oversize> {
        body::encode(packet, &mut self.encoded);
        let (kind, body) = (self.encoded[0], &self.encoded[1..]);
        let parts = u8::try_from(body.len().div_ceil(MAX_BODY).max(1));
        let parts = parts.map_err(|_| Oversize { bytes: body.len() })?;
        let mut bodies = body.chunks(MAX_BODY);
        for part in 0..parts {
            let body = bodies.next().unwrap_or_default();
            Frame { envelope, part, parts, kind, body }.write(key, &mut self.datagram);
            send(&self.datagram);
        }
        Ok(())
    }

    /// [`encode`](Self::encode), with no datagrams in place of an error.
    #[doc(hidden)]
    pub fn seal(
        &mut self,
        key: &Key,
        envelope: Envelope,
        packet: &Packet,
        send: impl FnMut(&[u8]),
    ) {
        self.encode(key, envelope, packet, send).ok();
    }
}

/// The UDP payload that `message` takes, in bytes.
pub(crate) fn size(message: &Message) -> u32 {
    let body = match message {
        Message::Beacon(beacon) => codec::size(beacon),
        Message::Digest(digest) if digest.notices.is_empty() => codec::size(digest),
        Message::Digest(digest) => codec::size(&(digest, &digest.notices)),
    };
    (body + OVERHEAD * body.div_ceil(MAX_BODY).max(1)) as u32
}

/// A sender's last beacon and digest with their bytes. A settled station repeats itself, and its
/// hearers then need decode nothing.
#[derive(Debug, Default)]
pub struct DecodeCache([Option<(Box<[u8]>, Message)>; 2]);

/// Checks datagrams, and puts split packets together in bounded memory.
#[derive(Debug)]
pub struct Decoder {
    key: Key,
    run: Option<RunId>,
    reassembly: Reassembly,
}

impl Decoder {
    /// Without a `run` it lets in those of any.
    pub fn new(key: Key, run: Option<RunId>) -> Self {
        Self { key, run, reassembly: Reassembly::default() }
    }

    /// None while a packet lacks parts.
    pub fn open(&mut self, datagram: &[u8]) -> Result<Option<(Envelope, Packet)>, Reject> {
        self.open_with(datagram, None)
    }

    /// The same, and quicker where `cache` goes with the sender.
    pub fn open_with(
        &mut self,
        datagram: &[u8],
        cache: Option<&mut DecodeCache>,
    ) -> Result<Option<(Envelope, Packet)>, Reject> {
        let frame = Frame::read(&self.key, datagram)?;
        // Whoever knocks is asking for the run's id.
        if self.run.is_some_and(|run| run != frame.envelope.run) && !is_knock(datagram) {
            return Err(Reject::Run);
        }
        let packet = if frame.parts == 1 {
            let bytes = frame::kind_and_body(datagram);
            match cache.and_then(|cache| cache.0.get_mut(usize::from(frame.kind))) {
                Some(Some((known, message))) if **known == *bytes => message.clone().into(),
                Some(last) => {
                    let packet = body::decode(bytes)?;
                    *last = packet.clone().into_message().map(|message| (bytes.into(), message));
                    packet
                }
                None => body::decode(bytes)?,
            }
        } else {
            let Some(whole) = self.reassembly.add(&frame)? else { return Ok(None) };
            body::decode(&whole)?
        };
        Ok(Some((frame.envelope, packet)))
    }
}
