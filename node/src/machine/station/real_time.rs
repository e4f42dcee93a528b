//! What only the real-time clock needs: deadlines, counting real loss, and telling of silence.

use super::{MISSING_NAMED, StationDriver};
use crate::machine::channel::Channel;
use slotmesh_proto::Step;
use slotmesh_proto::wire::Packet;
use std::time::{Duration, Instant};

impl StationDriver {
    pub fn deadline(&self) -> Option<Instant> {
        let live = self.live.as_ref().and_then(|live| live.deadline());
        self.deadline.into_iter().chain(self.data.deadline()).chain(live).min()
    }

    pub fn handle_timeout(&mut self, now: Instant, channel: &mut Channel) {
        if self.deadline.is_some_and(|deadline| now >= deadline) {
            self.end_step(channel);
        }
        self.advance_live(now, channel);
    }

    /// Ends the last cycle and reports its counts, which no later report will carry.
    pub fn send_final_report(&mut self, channel: &mut Channel) {
        if self.is_timed() {
            while self.step.is_some() {
                self.end_step(channel);
            }
            self.peers
                .list
                .iter_mut()
                .for_each(|peer| peer.overdue.lose_all(&mut channel.counters));
            self.send_report(channel);
        }
    }

    pub(super) fn begin_timed(&mut self, now: Instant, period: Duration, channel: &mut Channel) {
        self.deadline = now.checked_add(period / 2);
        self.report_silence(now, channel);
        // The holding is fixed now, and the report has a whole period in which to arrive.
        self.send_report(channel);
    }

    /// Notes the messages that are not there as `step` ends.
    pub(super) fn note_missing(&mut self, step: Step, period: Duration, channel: &mut Channel) {
        let number = step.of(self.cycle());
        for at in 0..self.peers.list.len() {
            if self.lacks(at, step) {
                let peer = &mut self.peers.list[at];
                peer.overdue.miss(number, period, &mut channel.counters);
                peer.silence.extend(1);
            }
        }
    }

    /// Tells the coordinator if ticks, or a peer's messages, have long stopped coming.
    fn report_silence(&mut self, now: Instant, channel: &mut Channel) {
        let ticked = !self.tick_silence.is_due(now);
        let peers = self.peers.list.iter_mut();
        let silent = peers.filter_map(|peer| peer.silence.is_due(now).then_some(peer.id));
        let missing: Vec<_> = silent.take(MISSING_NAMED).collect();
        if !ticked || !missing.is_empty() {
            let waiting = Packet::Waiting { take: 0, ticked, missing };
            channel.send_control(self.id, self.cycle(), &waiting);
        }
    }
}
