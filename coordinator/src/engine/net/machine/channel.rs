//! Turns packets into datagrams and back, and queues all that the driver is to do.

use crate::session::Command;
use slotmesh_proto::Cycle;
use slotmesh_proto::wire::{
    self, Counters, Decoder, Encoder, Envelope, Groups, Key, Oversize, Packet, Reject, RunId,
};
use std::collections::{BTreeSet, VecDeque};
use std::net::{Ipv4Addr, SocketAddrV4};
use std::sync::Arc;

/// Callers that are refused beyond this many are only counted, so that they cannot fill the log.
const REFUSALS_LOGGED: usize = 20;

/// Both ends of the exchange with one caller.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Path {
    pub remote: SocketAddrV4,
    /// The address that it called. None where the socket has only one.
    pub local: Option<Ipv4Addr>,
}

/// One thing for the driver to do.
#[derive(Debug)]
pub enum Output {
    Send {
        to: Path,
        datagram: Arc<[u8]>,
    },
    Multicast {
        group: SocketAddrV4,
        datagram: Arc<[u8]>,
    },
    /// Multicast must go out towards this node too.
    RouteTicks(SocketAddrV4),
    /// Call `handle_child_exit` if the child with this process id has ended.
    CheckChild(u32),
    KillChildren,
    /// Pass it to the session, whose answer goes to `handle_answer`.
    Command {
        ticket: u64,
        command: Command,
    },
    /// End the run as a signal would.
    Interrupt,
    /// A datagram that a station sent.
    Capture {
        from: SocketAddrV4,
        to: SocketAddrV4,
        datagram: Vec<u8>,
    },
}

#[derive(Debug)]
pub struct ControlChannel {
    pub outputs: VecDeque<Output>,
    /// The datagrams that were dropped here.
    pub counters: Counters,
    key: Key,
    run: RunId,
    encoder: Encoder,
    decoder: Decoder,
    serial: u32,
    refused: BTreeSet<Ipv4Addr>,
}

impl ControlChannel {
    pub fn new(key: Key, run: RunId) -> Self {
        Self {
            outputs: VecDeque::new(),
            counters: Counters::default(),
            decoder: Decoder::new(key.clone(), Some(run)),
            key,
            run,
            encoder: Encoder::default(),
            serial: 0,
            refused: BTreeSet::new(),
        }
    }

    /// For a packet whose length depends on the user's input.
    pub fn try_send(
        &mut self,
        cycle: Cycle,
        packet: &Packet,
        to: impl IntoIterator<Item = Path>,
    ) -> Result<(), Oversize> {
        let datagrams = self.encode(cycle, packet)?;
        for to in to {
            let send = |datagram: &Arc<[u8]>| Output::Send { to, datagram: datagram.clone() };
            self.outputs.extend(datagrams.iter().map(send));
        }
        Ok(())
    }

    /// For a packet that is always short.
    pub fn send(&mut self, cycle: Cycle, packet: &Packet, to: impl IntoIterator<Item = Path>) {
        self.try_send(cycle, packet, to).unwrap_or_else(log);
    }

    /// To the group of ticks on `port`.
    pub fn multicast(&mut self, cycle: Cycle, packet: &Packet, port: u16) {
        let group = Groups::new(self.run, port).ticks();
        let datagrams = self.encode(cycle, packet).map_err(log).into_iter().flatten();
        self.outputs.extend(datagrams.map(|datagram| Output::Multicast { group, datagram }));
    }

    /// None for a datagram that is dropped, or is only part of a packet.
    pub fn decode(&mut self, from: Path, datagram: &[u8]) -> Option<(Envelope, Packet)> {
        self.decoder.open(datagram).map_err(|reason| self.refuse(from, reason, datagram)).ok()?
    }

    fn encode(&mut self, cycle: Cycle, packet: &Packet) -> Result<Vec<Arc<[u8]>>, Oversize> {
        self.serial = self.serial.wrapping_add(1);
        let (run, sender, serial) = (self.run, Envelope::COORDINATOR, self.serial);
        let (envelope, mut datagrams) = (Envelope { run, sender, cycle, serial }, Vec::new());
        self.encoder.encode(&self.key, envelope, packet, |bytes| datagrams.push(bytes.into()))?;
        Ok(datagrams)
    }

    /// Only a request for the run's id is answered, and with fewer bytes than it had, so the answer
    /// is no amplifier.
    fn refuse(&mut self, from: Path, reason: Reject, datagram: &[u8]) {
        self.counters.reject(reason);
        let cause = match reason {
            Reject::Tag if wire::is_knock(datagram) => "has a different key, or none".into(),
            Reject::Version(_) if wire::is_knock(datagram) => format!("speaks {reason}"),
            _ => return,
        };
        if self.refused.len() < REFUSALS_LOGGED && self.refused.insert(*from.remote.ip()) {
            tracing::warn!("refused a caller at {}: it {cause}", from.remote.ip());
        }
        // Without the run's id, which is for those that have the key.
        let (run, sender) = (RunId::default(), Envelope::COORDINATOR);
        let envelope = Envelope { run, sender, cycle: Cycle(0), serial: 0 };
        let send = |refusal: &[u8]| {
            if refusal.len() < datagram.len() {
                self.outputs.push_back(Output::Send { to: from, datagram: refusal.into() });
            }
        };
        self.encoder.encode(&self.key, envelope, &Packet::Refusal, send).unwrap_or_else(log);
    }
}

fn log(oversize: Oversize) {
    tracing::error!("a control packet was not sent: {oversize}");
}
