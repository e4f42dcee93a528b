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
    let mut datagrams = Vec::new();
    Outlet::default().seal(key, envelope, packet, |datagram| datagrams.push(datagram.to_vec()));
    datagrams
}

/// [`seal`] for a sender of many packets: it keeps its buffers.
#[derive(Debug, Default)]
pub struct Outlet {
    encoded: Vec<u8>,
    datagram: Vec<u8>,
}

impl Outlet {
    pub fn seal(
        &mut self,
        key: &Key,
        envelope: Envelope,
        packet: &Packet,
        mut send: impl FnMut(&[u8]),
    ) {
        codec::encode(packet, &mut self.encoded);
        let Some((&kind, body)) = self.encoded.split_first() else { return };
        let Ok(parts) = u8::try_from(body.len().div_ceil(MAX_BODY).max(1)) else { return };
        let mut bodies = body.chunks(MAX_BODY);
        for part in 0..parts {
            let body = bodies.next().unwrap_or_default();
            Frame { envelope, part, parts, kind, body }.write(key, &mut self.datagram);
            send(&self.datagram);
        }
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
pub struct Memo([Option<(Box<[u8]>, Message)>; 2]);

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
        self.open_with(datagram, None)
    }

    /// The same, and quicker where `memo` goes with the sender.
    pub fn open_with(
        &mut self,
        datagram: &[u8],
        memo: Option<&mut Memo>,
    ) -> Result<Option<(Envelope, Packet)>, Reject> {
        let frame = Frame::read(&self.key, datagram)?;
        // Whoever knocks is asking for the run's id.
        if self.run.is_some_and(|run| run != frame.envelope.run) && !is_knock(datagram) {
            return Err(Reject::Run);
        }
        let packet = if frame.parts == 1 {
            let bytes = frame::kind_and_body(datagram);
            match memo.and_then(|memo| memo.0.get_mut(usize::from(frame.kind))) {
                Some(Some((known, message))) if **known == *bytes => message.clone().into(),
                Some(last) => {
                    let packet = codec::decode(bytes)?;
                    *last = packet.clone().into_message().map(|message| (bytes.into(), message));
                    packet
                }
                None => codec::decode(bytes)?,
            }
        } else {
            let Some(whole) = self.reassembly.add(&frame)? else { return Ok(None) };
            codec::decode(&whole)?
        };
        Ok(Some((frame.envelope, packet)))
    }
}
