//! Reads the peers' messages, and hands each to the rig once and in its step.

use super::{PROBE, Post};
use crate::Error;
use crate::line::Line;
use crate::socket::{BATCH, Buffer};
use slotmesh_proto::wire::{Envelope, MAX_DATAGRAM, Packet, Reject};
use slotmesh_proto::{Message, StationId, Step};

impl Post {
    /// Takes a packet that another station sent.
    pub fn hear(&mut self, envelope: Envelope, packet: Packet, line: &mut Line) {
        let message = match packet {
            Packet::Beacon(beacon) => Some(Message::Beacon(beacon)),
            Packet::Digest(digest) => Some(Message::Digest(digest)),
            Packet::Probe => None,
            _ => return line.tally.reject(Reject::Shape("not a station's packet")),
        };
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
        if sent < since || Some(beat) > self.beat || !self.rig.expects(from, sent, step) {
            return;
        }
        let current = Some(beat) == self.beat;
        if !(current || timed) || !tuner.heard.insert(step.of(sent)) {
            return line.tally.reject(Reject::Replay);
        }
        match self.step {
            Some(now) if current && step > now => tuner.early = Some(message),
            now => {
                line.tally.late += u64::from(!current || now != Some(step));
                self.rig.hear(from, sent, &message);
            }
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
        let mut buffer: Buffer = [0; MAX_DATAGRAM + 1];
        for _ in 0..BATCH {
            // Looked up each time, because a message can begin a cycle with another mask.
            let Some(at) = self.air.find(id).filter(|_| !enough(self)) else { return };
            let tuner = &self.air.tuners[at];
            let Some(datagram) = tuner.socket.as_ref().and_then(|s| s.receive(&mut buffer)) else {
                return;
            };
            match line.unseal(datagram) {
                Some((envelope, packet)) if envelope.sender == id => {
                    self.hear(envelope, packet, line);
                }
                Some(_) => line.tally.reject(Reject::Shape("in another station's group")),
                None => {}
            }
        }
    }

    pub fn reads_as_they_come(&self) -> bool {
        self.period.is_some()
    }

    fn lacks(&self, at: usize, step: Step) -> bool {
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

    /// Whether all the messages of the present step are in. In real time they are read as they
    /// come. In lock-step they are fetched here, up to the first that is not there, which is then
    /// watched.
    pub(super) fn gather(&mut self, line: &mut Line) -> Result<bool, Error> {
        'beat: while let Some(step) = self.step {
            if self.reads_as_they_come() || self.air.ticks.is_none() {
                return Ok(self.missing(step).next().is_none());
            }
            let beat = self.beat;
            for at in self.air.slowest().into_iter().chain((0..self.air.tuners.len()).rev()) {
                if !self.lacks(at, step) {
                    continue;
                }
                let id = self.air.tuners[at].id;
                self.listen(id, line, |post| post.beat != beat || !post.lacks(at, step));
                if self.beat != beat {
                    continue 'beat;
                }
                if self.lacks(at, step) {
                    return self.air.await_only(at).map(|()| false);
                }
            }
            break;
        }
        Ok(true)
    }
}
