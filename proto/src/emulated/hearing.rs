//! Messages on their way through the link model to the station.

use super::EmulatedStation;
use crate::assignment::Assignment;
use crate::ids::{Cycle, StationId, Step};
use crate::link::{Audible, LinkModel, Transmission};
use crate::message::Message;
use crate::station::Station;

/// A message that the link holds back.
#[derive(Debug, Clone)]
pub(super) struct InFlight {
    due: u64,
    from: StationId,
    sent: Cycle,
    message: Message,
}

impl EmulatedStation {
    /// Whether this message will ever be heard. Nobody need wait for one that will not.
    pub fn expects(&self, from: Audible, sent: Cycle, step: Step) -> bool {
        let lost = || self.loses(&self.assigned.whole().link, from, sent, step);
        self.speaks && !(self.assigned.lossy && lost())
    }

    /// Takes a message from a station in the mask, and passes it on if and when the link does.
    pub fn hear(&mut self, from: Audible, sent: Cycle, message: &Message) {
        let step = message.step();
        if self.assigned.lossy && !self.expects(from, sent, step) {
            return;
        }
        self.arrived += u32::from(sent == self.cycle);
        if self.assigned.prompt {
            return deliver(&mut self.station, from.id, sent, message);
        }
        let (delay, duplicate) =
            self.assigned.whole().link.delays(self.transmission(from.id, sent, step));
        self.effects.delayed += u32::from(delay > 0);
        self.effects.duplicated += u32::from(duplicate.is_some());
        for delay in [delay].into_iter().chain(duplicate) {
            let due = step.of(sent) + delay;
            self.in_flight.push(InFlight { due, from: from.id, sent, message: message.clone() });
        }
    }

    /// Takes this cycle's message from every station in the mask for which `sent` has one.
    pub fn hear_all<'a>(&mut self, sent: impl Fn(StationId) -> Option<&'a Message>) {
        if self.assigned.lossy || !self.assigned.prompt {
            return self.hear_all_through_the_model(sent);
        }
        for &from in &self.assigned.mask {
            let Some(message) = sent(from) else { continue };
            self.arrived += 1;
            deliver(&mut self.station, from, self.cycle, message);
        }
    }

    /// Also counts the losses, which spares drawing each again when the step closes.
    fn hear_all_through_the_model<'a>(&mut self, sent: impl Fn(StationId) -> Option<&'a Message>) {
        let (count, arrived, mut steps) = (self.mask().len(), self.arrived, [0; 2]);
        for at in 0..count {
            let from = self.assigned.whole().mask[at];
            let Some(message) = sent(from.id) else { continue };
            steps[message.step() as usize] += 1;
            self.hear(from, self.cycle, message);
        }
        let step = [Step::Beacon, Step::Digest].into_iter().find(|&it| steps[it as usize] == count);
        self.losses = step.map(|step| (step, count as u32 - (self.arrived - arrived)));
    }

    fn loses(&self, link: &LinkModel, from: Audible, sent: Cycle, step: Step) -> bool {
        link.loses(self.transmission(from.id, sent, step), from.loss)
    }

    fn transmission(&self, from: StationId, sent: Cycle, step: Step) -> Transmission {
        let link = u64::from(from.0) << 32 | u64::from(self.station.id().0);
        Transmission { seed: self.seed, link, step: step.of(sent) }
    }

    /// Counts the step's losses, and delivers what was held back until now.
    pub(super) fn close(&mut self, step: Step) {
        self.effects.offered += self.mask().len() as u32;
        if self.assigned.lossy {
            let Assignment { link, mask, .. } = self.assigned.whole();
            let lost = mask.iter().filter(|from| self.loses(link, **from, self.cycle, step));
            let counted = self.losses.filter(|&(of, _)| of == step);
            self.effects.lost += counted.map_or_else(|| lost.count() as u32, |(_, count)| count);
        }
        if self.in_flight.is_empty() {
            return;
        }
        let now = step.of(self.cycle);
        for flight in self.in_flight.extract_if(.., |flight| flight.due <= now) {
            deliver(&mut self.station, flight.from, flight.sent, &flight.message);
        }
    }
}

#[inline(always)]
fn deliver(station: &mut Station, from: StationId, sent: Cycle, message: &Message) {
    match message {
        Message::Beacon(beacon) => station.hear_beacon(from, sent, beacon),
        Message::Digest(digest) => station.hear_digest(from, sent, digest),
    }
}
