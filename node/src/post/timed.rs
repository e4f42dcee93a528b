//! What only the real-time clock needs: counting real loss, and telling of lasting silence.

use super::{MISSING_NAMED, Post};
use crate::line::Line;
use slotmesh_proto::Step;
use slotmesh_proto::wire::Packet;
use std::time::{Duration, Instant};

impl Post {
    /// Notes the messages that are not there as `step` ends.
    pub(super) fn note_missing(&mut self, step: Step, period: Duration, line: &mut Line) {
        let number = step.of(self.cycle());
        for at in 0..self.air.tuners.len() {
            if self.lacks(at, step) {
                let tuner = &mut self.air.tuners[at];
                tuner.overdue.miss(number, period, &mut line.tally);
                tuner.silence.extend(1);
            }
        }
    }

    /// Tells the coordinator if ticks, or a peer's messages, have long stopped coming.
    pub(super) fn report_silence(&mut self, now: Instant, line: &mut Line) {
        let ticked = !self.tick_silence.is_due(now);
        let tuners = self.air.tuners.iter_mut();
        let silent = tuners.filter_map(|tuner| tuner.silence.is_due(now).then_some(tuner.id));
        let missing: Vec<_> = silent.take(MISSING_NAMED).collect();
        if !ticked || !missing.is_empty() {
            line.send(self.id, self.cycle(), &Packet::Waiting { take: 0, ticked, missing });
        }
    }

    /// Ends the last cycle and reports its counts, which no later report will carry.
    pub fn conclude(&mut self, line: &mut Line) {
        if self.is_timed() {
            while self.step.is_some() {
                self.close(line);
            }
            self.air.tuners.iter_mut().for_each(|tuner| tuner.overdue.lose_all(&mut line.tally));
            self.report(line);
        }
    }
}
