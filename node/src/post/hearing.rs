//! Reads the peers' messages, and hands each to the rig once and in its step.

use super::{PROBE, Post};
use crate::line::Line;
use crate::loss::Silence;
use crate::socket::{self, BATCH, Socket};
use slotmesh_proto::wire::{Envelope, Packet, Reject};
use slotmesh_proto::{Message, StationId, Step};

impl Post {
    /// Takes a packet that another station sent.
    pub fn hear(&mut self, envelope: Envelope, packet: Packet, line: &mut Line) {
        let probe = matches!(packet, Packet::Probe);
        let message = packet.into_message();
        if message.is_none() && !probe {
            return line.tally.reject(Reject::Shape("not a station's packet"));
        }
        // A peer can be ahead only if a tick was lost or is on its way.
        let beat @ (sent, _) = (envelope.cycle, envelope.serial);
        self.reach(beat, line);
        let (timed, step) = (self.is_timed(), message.as_ref().map_or(Step::Beacon, Message::step));
        let Some(tuner) = self.air.find(envelope.sender).map(|at| &mut self.air.tuners[at]) else {
            return;
        };
        let Some((from, since)) = tuner.audible else { return };
        let Some(message) = message.filter(|_| sent != PROBE) else {
            tuner.heard.insert(step.of(PROBE));
            return;
        };
        tuner.silence = Silence::default();
        if sent < since || Some(beat) > self.beat || !self.rig.expects(from, sent, step) {
            return;
        }
        let current = Some(beat) == self.beat;
        if !(current || timed) || !tuner.heard.insert(step.of(sent)) {
            return line.tally.reject(Reject::Replay);
        }
        if timed {
            tuner.overdue.arrive(step.of(sent), &mut line.tally);
        }
        match self.step {
            Some(now) if current && step > now => tuner.early = Some(message),
            _ => self.rig.hear(from, sent, &message),
        }
    }

    pub(super) fn hear_early(&mut self) {
        let cycle = self.cycle();
        for tuner in &mut self.air.tuners {
            if let (Some(digest), Some((from, _))) = (tuner.early.take(), tuner.audible) {
                self.rig.hear(from, cycle, &digest);
            }
        }
    }

    /// Reads one tuner's socket until it is empty or `enough`.
    pub fn listen(&mut self, id: StationId, line: &mut Line, enough: impl Fn(&Self) -> bool) {
        let mut buffer = socket::buffer();
        for _ in 0..BATCH {
            // Looked up each time, because a message can begin a cycle with another mask.
            let Some(at) = self.air.find(id).filter(|_| !enough(self)) else { return };
            let tuner = &mut self.air.tuners[at];
            let receive = if self.wary == 0 { Socket::expect } else { Socket::receive };
            let Some(datagram) = tuner.socket.as_ref().and_then(|s| receive(s, &mut buffer)) else {
                self.wary = self.wary.max(1);
                return;
            };
            match line.unseal(datagram, Some(&mut tuner.memo)) {
                Some((envelope, packet)) if envelope.sender == id => {
                    self.hear(envelope, packet, line);
                }
                Some(_) => line.tally.reject(Reject::Shape("in another station's group")),
                None => {}
            }
        }
    }

    pub(super) fn lacks(&self, at: usize, step: Step) -> bool {
        let (cycle, tuner) = (self.cycle(), self.air.tuners.get(at));
        tuner.and_then(|tuner| Some((tuner.audible?.0, tuner.heard))).is_some_and(
            |(from, heard)| {
                !heard.contains(step.of(cycle))
                    && (cycle == PROBE || self.rig.expects(from, cycle, step))
            },
        )
    }

    /// The tuners whose message of `step` is yet to come.
    pub(super) fn missing(&self, step: Step) -> impl Iterator<Item = usize> {
        (0..self.air.tuners.len()).filter(move |&at| self.lacks(at, step))
    }

    /// Whether messages are fetched from the peers' sockets when their step needs them. Otherwise
    /// they are read as they come.
    fn fetches(&self) -> bool {
        self.period.is_none() && self.air.ticks.is_some()
    }

    /// Whether all the messages of the present step are in. Fetching ends at the first that is not.
    pub(super) fn gather(&mut self, line: &mut Line) -> bool {
        'beat: while let Some(step) = self.step {
            if !self.fetches() {
                return self.missing(step).next().is_none();
            }
            let beat = self.beat;
            for at in [self.slowest].into_iter().chain((0..self.air.tuners.len()).rev()) {
                if self.lacks(at, step) {
                    let id = self.air.tuners[at].id;
                    self.listen(id, line, |post| post.beat != beat || !post.lacks(at, step));
                }
                if self.beat != beat {
                    continue 'beat;
                }
                if self.lacks(at, step) {
                    self.slowest = at;
                    return false;
                }
            }
            break;
        }
        true
    }

    /// The one socket that holds the present step up, if messages are fetched.
    pub fn awaited(&self) -> Option<&Socket> {
        let lacking = self.fetches() && self.lacks(self.slowest, self.step?);
        self.air.tuners.get(self.slowest).filter(|_| lacking)?.socket.as_ref()
    }
}
