//! The station's part in repair. It keeps no timer: the coordinator says when to send again.

use super::{Attempt, MISSING_NAMED, PROBE, RECENT_CYCLES, StationDriver};
use crate::machine::channel::Channel;
use slotmesh_proto::Step;
use slotmesh_proto::wire::Packet;
use std::time::Instant;

impl StationDriver {
    /// Sends this cycle's messages again, and with `answer` says how far the cycle is. The request
    /// stands in for a tick that was lost.
    pub fn retransmit(
        &mut self,
        now: Instant,
        attempt: Attempt,
        answer: bool,
        channel: &mut Channel,
    ) {
        self.recent_loss = RECENT_CYCLES;
        let begun = self.attempt == Some(attempt);
        self.enter(now, attempt, channel);
        if self.attempt != Some(attempt) {
            return;
        }
        if begun && attempt.cycle == PROBE {
            self.send(&Packet::Probe, channel);
        } else if begun && self.period.is_none() {
            for step in [Step::Beacon, Step::Digest] {
                if self.step.is_none_or(|present| step <= present) && self.transmit(step, channel) {
                    channel.counters.resent += 1;
                }
            }
        }
        match self.step {
            Some(step) if answer && !self.is_timed() => {
                let missing = (0..self.peers.list.len()).filter(|&at| self.lacks(at, step));
                let missing =
                    missing.take(MISSING_NAMED).map(|at| self.peers.list[at].id).collect();
                let waiting = Packet::Waiting { take: attempt.take, ticked: self.ticked, missing };
                channel.send_control(self.id, attempt.cycle, &waiting);
            }
            _ if answer => self.send_report(channel),
            _ => {}
        }
    }
}
