//! Turns packets into datagrams and back, and counts those that it drops.

use super::output::OutputQueue;
use slotmesh_proto::wire::{
    Counters, DecodeCache, Decoder, Encoder, Envelope, Hello, Key, Oversize, Packet, Reject, RunId,
};
use slotmesh_proto::{Cycle, StationId};
use std::net::SocketAddrV4;

/// This many answers that cannot be decoded, and no other, mean the wrong key or version. One
/// alone could be a stray.
const REFUSALS: u32 = 10;

/// Where a station's messages go.
#[derive(Debug)]
pub struct Destinations {
    /// Its own group, on the multicast transport.
    pub group: Option<SocketAddrV4>,
    /// Its peers, on the unicast transport.
    pub unicast: Vec<SocketAddrV4>,
    /// Whether the coordinator gets a copy, for a capture.
    pub captured: bool,
}

#[derive(Debug)]
pub struct Channel {
    pub coordinator: SocketAddrV4,
    pub counters: Counters,
    pub outputs: OutputQueue,
    /// Set by a packet that was too long to send. The node cannot go on without it.
    pub oversize: Option<Oversize>,
    run: Option<RunId>,
    key: Key,
    encoder: Encoder,
    decoder: Decoder,
    hello: Hello,
    serial: u32,
    refusals: u32,
    refusal: Option<Reject>,
}

impl Channel {
    pub fn new(coordinator: SocketAddrV4, key: Key, run: Option<RunId>, hello: Hello) -> Self {
        Self {
            coordinator,
            counters: Counters::default(),
            outputs: OutputQueue::default(),
            oversize: None,
            run,
            decoder: Decoder::new(key.clone(), run),
            key,
            encoder: Encoder::default(),
            hello,
            serial: 0,
            refusals: 0,
            refusal: None,
        }
    }

    pub fn nonce(&self) -> u64 {
        self.hello.nonce
    }

    pub fn run(&self) -> Option<RunId> {
        self.run
    }

    pub fn set_run(&mut self, run: RunId) {
        self.run = Some(run);
        self.decoder = Decoder::new(self.key.clone(), self.run);
    }

    /// Asks for the run's id, or says hello once that is known.
    pub fn call(&mut self) {
        let packet = match self.run {
            None => Packet::Knock { nonce: self.hello.nonce },
            Some(_) => Packet::Hello(self.hello.clone()),
        };
        self.send_control(Envelope::VISITOR, Cycle(0), &packet);
    }

    /// To the coordinator.
    pub fn send_control(&mut self, sender: StationId, cycle: Cycle, packet: &Packet) {
        self.serial = self.serial.wrapping_add(1);
        let run = self.run.unwrap_or_default();
        let envelope = Envelope { run, sender, cycle, serial: self.serial };
        let send = |datagram: &[u8]| self.outputs.send(datagram, [Some(self.coordinator)]);
        if let Err(oversize) = self.encoder.encode(&self.key, envelope, packet, send) {
            self.oversize = Some(oversize);
        }
    }

    pub fn send_to_peers(&mut self, envelope: Envelope, packet: &Packet, to: &Destinations) {
        let mut copies = Vec::new();
        let send = |datagram: &[u8]| {
            let group = to.group.map(|_| None);
            self.outputs
                .send(datagram, group.into_iter().chain(to.unicast.iter().map(|&to| Some(to))));
            if to.captured {
                let copy = |&to| Packet::Tap { to, datagram: datagram.to_vec() };
                copies.extend(to.group.iter().chain(&to.unicast).map(copy));
            }
        };
        if let Err(oversize) = self.encoder.encode(&self.key, envelope, packet, send) {
            self.oversize = Some(oversize);
        }
        copies.iter().for_each(|copy| self.send_control(envelope.sender, envelope.cycle, copy));
    }

    /// None for a datagram that is dropped, or is only part of a packet.
    pub fn decode(
        &mut self,
        datagram: &[u8],
        cache: Option<&mut DecodeCache>,
    ) -> Option<(Envelope, Packet)> {
        self.decoder.open_with(datagram, cache).unwrap_or_else(|reason| {
            self.counters.reject(reason);
            if matches!(reason, Reject::Tag | Reject::Version(_)) {
                self.refusals = self.refusals.saturating_add(1);
                self.refusal = Some(reason);
            }
            None
        })
    }

    /// Why the coordinator will not have this node, if that is what its answers mean.
    pub fn refusal(&self) -> Option<Reject> {
        self.refusal.filter(|_| self.run.is_none() && self.refusals >= REFUSALS)
    }
}
