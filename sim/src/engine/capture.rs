//! The datagrams that the stations in memory would send.

use super::Captured;
use slotmesh_proto::data::{Ack, DataMessage, Frame};
use slotmesh_proto::wire::{self, Envelope, Groups, Key, Packet, RunId};
use slotmesh_proto::{Cycle, StationId};
use std::collections::HashMap;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::SystemTime;

/// No socket gives one.
const PORT: u16 = 7_400;

#[derive(Debug, Default)]
pub(super) struct Capture {
    pub datagrams: Vec<Captured>,
    /// Each station's latest cycle with data, and its messages in it.
    sequences: HashMap<StationId, (Cycle, u32)>,
}

impl Capture {
    pub fn add(&mut self, sender: StationId, cycle: Cycle, packet: &Packet) {
        let (run, from) = (RunId::default(), SocketAddrV4::new(Ipv4Addr::LOCALHOST, PORT));
        let envelope = Envelope { run, sender, cycle, serial: 0 };
        let (time, to) = (SystemTime::now(), Groups::new(run, PORT).of(sender));
        let datagrams = wire::seal(&Key::PUBLIC, envelope, packet).into_iter();
        self.datagrams.extend(datagrams.map(|datagram| Captured { time, from, to, datagram }));
    }

    /// Nobody waits in memory, so a message promises nothing beyond its own frames.
    pub fn add_data(&mut self, sender: StationId, cycle: Cycle, frames: &[Frame], acks: &[Ack]) {
        let sent = self.sequences.get(&sender).filter(|it| it.0 == cycle).map_or(0, |it| it.1);
        let messages =
            DataMessage::split(sent, frames, acks, frames.last().map_or(u64::MAX, |it| it.end));
        self.sequences.insert(sender, (cycle, sent + messages.len() as u32));
        messages.into_iter().for_each(|it| self.add(sender, cycle, &Packet::Data(it.into())));
    }
}
