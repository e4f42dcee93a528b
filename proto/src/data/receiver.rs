//! The reception rule for frames: those that overlap at a station are lost.

use super::config::{DataConfig, Heard};
use super::forwarder::Forwarder;
use super::frame::{Ack, Addressee, DropCause, Frame};
use crate::ids::StationId;
use crate::state::Channel;

/// The room that a cycle starts with.
const SIGNALS: usize = 32;

/// A frame at this station's antenna, or several in a row that are not for it.
#[derive(Debug, Clone)]
struct Signal {
    start: u64,
    end: u64,
    channel: Channel,
    from: StationId,
    /// Its sender has this station for a receiver, and so takes up its tuner.
    sends_here: bool,
    collided: bool,
    /// If it is for this station.
    frame: Option<Frame>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Receiver {
    /// When the cycle began, in the time of `air`. With real programs that holds the cycle before too.
    pub origin: u64,
    air: Vec<Signal>,
    /// The places in `air` of the signals that are on at one time. It is kept for its room.
    active: Vec<usize>,
    /// Each sender of a packet that lacks pieces, whether that is a broadcast, and what has gone
    /// wrong with it so far. A unicast can overtake a broadcast that is half sent.
    partial: Vec<(StationId, bool, Option<DropCause>)>,
    pub acks: Vec<Ack>,
}

impl Frame {
    /// Whether it is for the station `to`, which has its sender as `link`.
    pub(super) fn is_for(&self, to: StationId, link: &Heard) -> bool {
        match &self.to {
            &Addressee::One(hop) => hop == to,
            Addressee::All => link.sends_here,
            Addressee::Some(some) => some.binary_search(&to).is_ok(),
        }
    }
}

impl Receiver {
    pub fn begin(&mut self, config: &DataConfig) {
        self.origin = config.parameters.programs.map_or(0, |_| config.parameters.cycle);
        let origin = self.origin;
        self.air.retain_mut(|signal| {
            (signal.start, signal.end) =
                (signal.start.saturating_sub(origin), signal.end.saturating_sub(origin));
            origin > 0
        });
        self.acks.clear();
        self.partial.retain(|&(sender, ..)| config.link_from(sender).is_some());
    }

    /// A frame of `from`, which may be this station itself.
    pub fn note(&mut self, from: StationId, sends_here: bool, frame: &Frame, wanted: bool) {
        self.note_at(self.origin, from, sends_here, frame, wanted);
    }

    /// The same for one of the cycle that began at `origin`.
    #[inline(always)]
    pub fn note_at(
        &mut self,
        origin: u64,
        from: StationId,
        sends_here: bool,
        frame: &Frame,
        wanted: bool,
    ) {
        let [start, end] = [frame.start, frame.end].map(|time| time.saturating_add(origin));
        let channel = frame.channel;
        match self.air.last_mut().filter(|last| !wanted && last.frame.is_none()) {
            Some(last) if (last.from, last.end, last.channel) == (from, start, channel) => {
                last.end = end
            }
            _ => {
                let frame = wanted.then(|| frame.clone());
                self.air.reserve(if self.air.capacity() == 0 { SIGNALS } else { 1 });
                self.air.push(Signal {
                    start,
                    end,
                    channel,
                    from,
                    sends_here,
                    collided: false,
                    frame,
                });
            }
        }
    }

    /// When the first frame for this station ends.
    pub fn next_end(&self) -> Option<u64> {
        self.air.iter().filter(|signal| signal.frame.is_some()).map(|signal| signal.end).min()
    }

    /// Judges the frames that end by `time`. All that start before it must have been noted. Their
    /// packets arrive `now`, or else as they end.
    pub fn judge(&mut self, time: u64, now: Option<u64>, forwarder: &mut Forwarder) {
        if self.air.is_empty() {
            return;
        }
        self.air.sort_unstable_by_key(|signal| (signal.start, signal.from));
        self.mark_overlaps(time, forwarder.id(), &forwarder.config);
        let mut air = std::mem::take(&mut self.air);
        air.retain(|signal| {
            if let Some(frame) = signal.frame.as_ref().filter(|_| signal.end <= time) {
                let arrival = now.unwrap_or(frame.end);
                self.receive(signal.from, signal.collided, frame, arrival, forwarder);
            }
            signal.end > time
        });
        // At the end of a cycle its room goes to the next station, which finds it in the cache.
        self.air = if time < u64::MAX { air } else { Vec::new() };
    }

    fn mark_overlaps(&mut self, time: u64, id: StationId, config: &DataConfig) {
        // Under a physical radio the powers decide between senders.
        let collide = |a: &Signal, b: &Signal| {
            a.from == id
                || b.from == id
                || (a.channel == b.channel && config.interference.is_none())
                || (config.parameters.one_tuner && a.sends_here && b.sends_here)
        };
        self.active.clear();
        for at in 0..self.air.partition_point(|signal| signal.start < time) {
            self.active.retain(|&earlier| self.air[earlier].end > self.air[at].start);
            for &earlier in &self.active {
                if collide(&self.air[earlier], &self.air[at]) {
                    (self.air[earlier].collided, self.air[at].collided) = (true, true);
                }
            }
            self.active.push(at);
        }
    }

    /// Takes a frame for this station, once it is known whether it met another.
    #[inline(always)]
    pub fn receive(
        &mut self,
        from: StationId,
        collided: bool,
        frame: &Frame,
        time: u64,
        forwarder: &mut Forwarder,
    ) {
        let config = &forwarder.config;
        let by_radio = || {
            config.interference.as_ref()?.spoils(
                config,
                config.link_from(from)?,
                forwarder.id(),
                frame,
            )
        };
        let own = collided.then_some(DropCause::Collision).or_else(by_radio);
        let own =
            own.or_else(|| forwarder.loses_frame(from, frame.serial).then_some(DropCause::Loss));
        let acknowledged = config.parameters.retries > 0 && frame.packet.to.is_some();
        if own.is_none() {
            forwarder.count_airtime(frame);
        }

        let broadcast = frame.packet.to.is_none();
        let begun = self.partial.iter().position(|it| (it.0, it.1) == (from, broadcast));
        let earlier = begun.map_or(Some(DropCause::Loss), |at| self.partial.swap_remove(at).2);
        let failure = earlier.filter(|_| !frame.first).or(own);
        if !frame.last {
            return self.partial.push((from, broadcast, failure));
        }
        match failure {
            None => forwarder.accept(from, frame, time),
            Some(cause) if !acknowledged => forwarder.discard(&frame.packet, 1, cause, time),
            Some(_) => {}
        }
        self.acks.extend(acknowledged.then_some(Ack { to: from, serial: frame.serial, failure }));
    }
}
