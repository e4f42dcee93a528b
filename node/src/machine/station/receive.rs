//! Hands each of the peers' messages to the station, once and in its step.

use super::loss::Silence;
use super::{Attempt, PROBE, StationDriver};
use crate::machine::Awaited;
use crate::machine::channel::Channel;
use slotmesh_proto::wire::{Envelope, Packet, Reject};
use slotmesh_proto::{Message, StationId, Step};
use std::time::Instant;

impl StationDriver {
    /// Takes a datagram from the group of `sender`.
    pub fn handle_group_datagram(
        &mut self,
        now: Instant,
        sender: StationId,
        datagram: &[u8],
        channel: &mut Channel,
    ) {
        let Some(peer) = self.peers.get_mut(sender) else { return };
        match channel.decode(datagram, Some(&mut peer.cache)) {
            Some((envelope, packet)) if envelope.sender == sender => {
                self.handle_peer_packet(now, envelope, packet, channel);
            }
            Some(_) => channel.counters.reject(Reject::Shape("in another station's group")),
            None => {}
        }
    }

    pub fn handle_peer_packet(
        &mut self,
        now: Instant,
        envelope: Envelope,
        packet: Packet,
        channel: &mut Channel,
    ) {
        let (sent, attempt) =
            (envelope.cycle, Attempt { cycle: envelope.cycle, take: envelope.serial });
        if let Packet::Data(message) = packet {
            return self.handle_data(now, attempt, envelope.sender, message, channel);
        }
        if let Packet::Burst(burst) = packet {
            return self.handle_burst(now, envelope.sender, burst, channel);
        }
        let probe = matches!(packet, Packet::Probe);
        let message = packet.into_message();
        if message.is_none() && !probe {
            return channel.counters.reject(Reject::Shape("not a station's packet"));
        }
        // A peer can be ahead only if a tick was lost or is on its way.
        self.enter(now, attempt, channel);
        let (timed, step) = (self.is_timed(), message.as_ref().map_or(Step::Beacon, Message::step));
        let Some(peer) = self.peers.get_mut(envelope.sender) else { return };
        let Some((from, since)) = peer.audible else { return };
        let Some(message) = message.filter(|_| sent != PROBE) else {
            peer.received.insert(step.of(PROBE));
            return;
        };
        peer.silence = Silence::default();
        if sent < since || Some(attempt) > self.attempt || !self.station.expects(from, sent, step) {
            return;
        }
        let current = Some(attempt) == self.attempt;
        if !(current || timed) || !peer.received.insert(step.of(sent)) {
            return channel.counters.reject(Reject::Replay);
        }
        if timed {
            peer.overdue.arrive(step.of(sent), &mut channel.counters);
        }
        match self.step {
            Some(present) if current && step > present => peer.early = Some(message),
            _ => self.station.hear(from, sent, &message),
        }
    }

    pub fn awaited(&self) -> Option<Awaited> {
        let control = self.missing.and_then(|at| self.peers.list.get(at)).map(|peer| peer.id);
        let peer = control
            .or_else(|| self.data.awaited(self.attempt))
            .filter(|_| self.peers.are_fetched())?;
        Some(Awaited { peer, may_block: self.recent_loss == 0 })
    }

    /// Besides the awaited one, in the order in which they would be awaited.
    pub fn also_lacking(&self) -> impl Iterator<Item = StationId> {
        let lacks = |at| Some(at) != self.missing && self.step.is_some_and(|it| self.lacks(at, it));
        (0..self.complete_from).rev().filter(move |&at| lacks(at)).map(|at| self.peers.list[at].id)
    }

    pub fn handle_would_block(&mut self) {
        self.slowest = self.missing.unwrap_or(self.slowest);
        self.recent_loss = self.recent_loss.max(1);
    }

    pub(super) fn deliver_early(&mut self) {
        let cycle = self.cycle();
        for peer in &mut self.peers.list {
            if let (Some(digest), Some((from, _))) = (peer.early.take(), peer.audible) {
                self.station.hear(from, cycle, &digest);
            }
        }
    }

    /// Whether the message of `step` is yet to come from the peer at this place.
    pub(super) fn lacks(&self, at: usize, step: Step) -> bool {
        let (cycle, Some(peer)) = (self.cycle(), self.peers.list.get(at)) else { return false };
        peer.audible.is_some_and(|(from, _)| {
            !peer.received.contains(step.of(cycle))
                && (cycle == PROBE || self.station.expects(from, cycle, step))
        })
    }

    /// The slowest peer comes first: once it has spoken, the others' messages are in their sockets.
    pub(super) fn find_missing(&mut self, step: Step) -> Option<usize> {
        if self.lacks(self.slowest, step) {
            return Some(self.slowest);
        }
        let missing = (0..self.complete_from).rfind(|&at| self.lacks(at, step));
        self.complete_from = missing.map_or(0, |at| at + 1);
        missing
    }
}
