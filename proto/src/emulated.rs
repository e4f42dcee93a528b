//! A station behind its radio. Both engines drive this one type, which is why they agree.
//!
//! The mask and the link model end here: the station learns its peers only by hearing them.

use crate::assignment::{Assignment, Order};
use crate::chance;
use crate::data::Load;
use crate::ids::{Cycle, StationId, Step};
use crate::link::{Audible, Transmission};
use crate::liveness::Liveness;
use crate::message::Message;
use crate::policy::Factory;
use crate::report::{LinkEffects, Report};
use crate::settings::{Protocol, Settings};
use crate::station::Station;
use crate::wire;
use std::sync::Arc;

#[derive(Debug, Clone)]
struct InFlight {
    due: u64,
    from: StationId,
    sent: Cycle,
    message: Message,
}

/// In each cycle call [`begin`](Self::begin), [`digest`](Self::digest) and
/// [`finish`](Self::finish), and hand over the messages of each step before the next call.
#[derive(Debug, Clone)]
pub struct EmulatedStation {
    station: Station,
    seed: u64,
    /// Whether the protocol sends messages.
    speaks: bool,
    assignment: Assignment,
    /// Whether the link model can lose a message, and whether it can hold one back.
    lossy: bool,
    prompt: bool,
    liveness: Liveness,
    /// Whether `liveness` has yet to follow the assignment.
    reassigned: bool,
    /// The messages of this cycle that have been handed over.
    arrived: u32,
    cycle: Cycle,
    obeyed: Option<Cycle>,
    in_flight: Vec<InFlight>,
    effects: LinkEffects,
    /// The latest beacon and digest, each with its size on the wire.
    sent: [Option<(Message, u32)>; 2],
    report: Report,
}

impl EmulatedStation {
    /// A station that follows the protocol of `factory`.
    pub fn with_factory(
        factory: &Factory,
        id: StationId,
        settings: Arc<Settings>,
        seed: u64,
        assignment: Assignment,
    ) -> Self {
        // A station that comes back draws afresh.
        let own_seed = chance::hash(seed, &[assignment.joined.0.into()]);
        let mut station = Self {
            speaks: factory.schedules() && settings.name != Protocol::Fixed,
            station: Station::start(factory, id, settings, own_seed, &assignment),
            seed,
            assignment: Assignment::default(),
            lossy: false,
            prompt: true,
            liveness: Liveness::default(),
            reassigned: true,
            arrived: 0,
            cycle: Cycle(0),
            obeyed: None,
            in_flight: Vec::new(),
            effects: LinkEffects::default(),
            sent: [None, None],
            report: Report { held_since: assignment.joined, ..Report::default() },
        };
        station.assign(assignment);
        station
    }

    /// The station itself.
    pub fn station(&self) -> &Station {
        &self.station
    }

    /// The latest that it was given.
    pub fn assignment(&self) -> &Assignment {
        &self.assignment
    }

    /// Call it between cycles.
    pub fn assign(&mut self, assignment: Assignment) {
        self.station.set_receivers(assignment.receivers.clone());
        self.station.give_resolution(assignment.resolution);
        self.station.sense(assignment.sensed.clone());
        self.lossy = assignment.link.loss.get() > 0.0
            || assignment.mask.iter().any(|audible| audible.loss.get() > 0.0);
        self.prompt = assignment.link.is_prompt();
        (self.assignment, self.reassigned) = (assignment, true);
    }

    /// Call it between cycles, with what the station's data plane made of the last.
    pub fn set_load(&mut self, load: &Load) {
        self.station.set_load(load);
    }

    /// Opens `cycle`. Gives the beacon to send, unless the protocol sends none.
    pub fn begin(&mut self, cycle: Cycle) -> Option<&Message> {
        self.cycle = cycle;
        (self.effects, self.arrived) = (LinkEffects::default(), 0);
        if std::mem::take(&mut self.reassigned) {
            self.liveness.follow(cycle, &self.assignment.link, &self.assignment.mask);
            self.station.reserve(if self.speaks { self.assignment.mask.len() } else { 0 });
            self.report.news = cycle;
        }
        if let Some((given, order)) = self.assignment.order
            && self.obeyed != Some(given)
        {
            self.obeyed = Some(given);
            match order {
                Order::Scramble => self.station.scramble(),
                Order::Place(state) => self.station.place(state),
                Order::ScrambleAndPlace(state) => {
                    self.station.scramble();
                    self.station.place(state);
                }
            }
        }
        if self.report.holding != *self.station.holding() {
            self.report.holding = self.station.holding().clone();
            self.report.held_since = cycle;
        }
        if !self.speaks {
            return None;
        }
        let beacon = self.station.beacon(cycle);
        if !matches!(&self.sent[0], Some((Message::Beacon(old), _)) if Arc::ptr_eq(old, beacon)) {
            let message = Message::Beacon(beacon.clone());
            self.record(message);
        }
        self.sent(Step::Beacon)
    }

    /// Closes the first step. Gives the digest to send, unless the protocol sends none.
    pub fn digest(&mut self) -> Option<&Message> {
        if !self.speaks {
            return None;
        }
        self.close(Step::Beacon);
        let channels = self.station.settings().channels.get();
        let digest = self.station.digest();
        if !matches!(&self.sent[1], Some((Message::Digest(old), _)) if Arc::ptr_eq(old, digest)) {
            self.report.bits = digest.paper_bits(channels);
            let message = Message::Digest(digest.clone());
            self.record(message);
        }
        self.sent(Step::Digest)
    }

    /// Closes the second step, and lets the station decide.
    pub fn finish(&mut self) -> LinkEffects {
        if self.speaks {
            self.close(Step::Digest);
        }
        if self.speaks && self.station.settings().memory.is_auto() {
            self.decide_and_age();
        } else {
            self.station.decide();
        }
        self.report.content =
            self.station.is_content() && self.report.holding == *self.station.holding();
        self.effects
    }

    /// The holding is that of the cycle last begun; the rest is as of the last step taken.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The latest message of `step`.
    pub fn sent(&self, step: Step) -> Option<&Message> {
        self.sent[step as usize].as_ref().map(|(message, _)| message)
    }

    /// Whether this message will ever be heard. Nobody need wait for one that will not.
    pub fn expects(&self, from: Audible, sent: Cycle, step: Step) -> bool {
        let lost = || self.assignment.link.loses(self.transmission(from.id, sent, step), from.loss);
        self.speaks && !(self.lossy && lost())
    }

    /// Takes a message from a station in the mask, and passes it on if and when the link does.
    pub fn hear(&mut self, from: Audible, sent: Cycle, message: &Message) {
        let step = message.step();
        if self.lossy && !self.expects(from, sent, step) {
            return;
        }
        self.arrived += u32::from(sent == self.cycle);
        if self.prompt {
            return deliver(&mut self.station, from.id, sent, message);
        }
        let (delay, duplicate) =
            self.assignment.link.delays(self.transmission(from.id, sent, step));
        self.effects.delayed += u32::from(delay > 0);
        self.effects.duplicated += u32::from(duplicate.is_some());
        for delay in [delay].into_iter().chain(duplicate) {
            let due = step.of(sent) + delay;
            self.in_flight.push(InFlight { due, from: from.id, sent, message: message.clone() });
        }
    }

    /// Takes this cycle's message from every station in the mask for which `sent` has one.
    pub fn hear_all<'a>(&mut self, sent: impl Fn(StationId) -> Option<&'a Message>) {
        for at in 0..self.assignment.mask.len() {
            let from = self.assignment.mask[at];
            match sent(from.id) {
                // The same as `hear` comes to, without a call for each link.
                Some(message) if self.prompt && !self.lossy => {
                    self.arrived += 1;
                    deliver(&mut self.station, from.id, self.cycle, message);
                }
                Some(message) => self.hear(from, self.cycle, message),
                None => {}
            }
        }
    }

    /// Also finds what a run needs in order to know that no news is left anywhere.
    fn decide_and_age(&mut self) {
        let (cycle, Assignment { link, mask, .. }) = (self.cycle, &self.assignment);
        if self.arrived < self.effects.offered - self.effects.lost {
            self.liveness.note_real_loss();
        }
        let peers = self.station.peers();
        let all_heard = self.prompt && self.arrived == self.effects.offered;
        let (mut known, mut lag) = (mask.len(), 0);
        if !all_heard {
            for from in mask {
                let peer =
                    peers.binary_search_by_key(&from.id, |peer| peer.id).map(|at| &peers[at]);
                known -= usize::from(peer.is_err());
                if link.total_loss(from.loss) < 1.0 {
                    lag = lag.max(peer.map_or(cycle.0, |peer| peer.lag(cycle)));
                }
            }
        }
        if peers.len() > known || self.station.has_news() || self.liveness.is_held(cycle) {
            self.report.news = cycle;
        }
        self.report.lag = lag;
        self.station.decide_with(|peer| self.liveness.memory(cycle, link, mask, peer));
    }

    fn transmission(&self, from: StationId, sent: Cycle, step: Step) -> Transmission {
        let link = u64::from(from.0) << 32 | u64::from(self.station.id().0);
        Transmission { seed: self.seed, link, step: step.of(sent) }
    }

    fn record(&mut self, message: Message) {
        let (step, bytes) = (message.step(), wire::size(&message));
        self.sent[step as usize] = Some((message, bytes));
        self.report.news = self.cycle;
        self.report.bytes = self.sent.iter().flatten().map(|(_, bytes)| bytes).sum();
    }

    /// Counts the step's losses, and delivers what was held back until now.
    fn close(&mut self, step: Step) {
        let mask = &self.assignment.mask;
        self.effects.offered += mask.len() as u32;
        if self.lossy {
            let lost = mask.iter().filter(|&&from| !self.expects(from, self.cycle, step)).count();
            self.effects.lost += lost as u32;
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

#[inline]
fn deliver(station: &mut Station, from: StationId, sent: Cycle, message: &Message) {
    match message {
        Message::Beacon(beacon) => station.hear_beacon(from, sent, beacon),
        Message::Digest(digest) => station.hear_digest(from, sent, digest),
    }
}
