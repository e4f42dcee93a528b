//! A station behind its radio. Both engines drive this one type, which is why they agree.
//!
//! The mask and the link model end here: the station learns its peers only by hearing them.

mod assigned;
mod hearing;

use crate::assignment::{Assignment, Order};
use crate::chance;
use crate::data::Load;
use crate::ids::{Cycle, StationId, Step};
use crate::liveness::Liveness;
use crate::message::Message;
use crate::policy::Factory;
use crate::report::{LinkEffects, Report};
use crate::settings::{Protocol, Settings};
use crate::station::Station;
use crate::wire;
use assigned::Assigned;
use hearing::InFlight;
use std::sync::Arc;

/// In each cycle call [`begin`](Self::begin), [`digest`](Self::digest) and
/// [`finish`](Self::finish), and hand over the messages of each step before the next call.
#[derive(Debug, Clone)]
pub struct EmulatedStation {
    station: Station,
    seed: u64,
    /// Whether the protocol sends messages.
    speaks: bool,
    assigned: Assigned,
    liveness: Liveness,
    /// Whether `liveness` has yet to follow the assignment.
    reassigned: bool,
    /// The messages of this cycle that have been handed over.
    arrived: u32,
    cycle: Cycle,
    obeyed: Option<Cycle>,
    in_flight: Vec<InFlight>,
    effects: LinkEffects,
    /// The link model's losses in a step that has yet to close, if all its messages came at once.
    losses: Option<(Step, u32)>,
    /// The latest beacon and digest, and their sizes on the wire.
    sent: [Option<Message>; 2],
    sizes: [u32; 2],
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
            assigned: Assigned::new(Assignment::default()),
            liveness: Liveness::default(),
            reassigned: true,
            arrived: 0,
            cycle: Cycle(0),
            obeyed: None,
            in_flight: Vec::new(),
            effects: LinkEffects::default(),
            losses: None,
            sent: [None, None],
            sizes: [0; 2],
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
        self.assigned.whole()
    }

    /// The cycle in which it last joined, by its assignment.
    pub fn joined(&self) -> Cycle {
        self.assigned.joined
    }

    /// The stations that it can hear, by its assignment.
    pub fn mask(&self) -> &[StationId] {
        &self.assigned.mask
    }

    /// Call it between cycles.
    pub fn assign(&mut self, assignment: Assignment) {
        self.station.set_receivers(assignment.receivers.clone());
        self.station.give_resolution(assignment.resolution);
        self.station.sense(assignment.sensed.clone());
        (self.assigned, self.reassigned) = (Assigned::new(assignment), true);
    }

    /// Call it between cycles, with what the station's data plane made of the last.
    pub fn set_load(&mut self, load: &Load) {
        self.station.set_load(load);
    }

    /// [`Station::hold`]. Call it between cycles.
    pub fn hold(&mut self, holding: crate::Holding) {
        self.station.hold(holding);
    }

    /// Opens `cycle`. Gives the beacon to send, unless the protocol sends none.
    pub fn begin(&mut self, cycle: Cycle) -> Option<&Message> {
        self.cycle = cycle;
        (self.effects, self.arrived, self.losses) = (LinkEffects::default(), 0, None);
        let Assignment { link, mask, order, .. } = self.assigned.details();
        if std::mem::take(&mut self.reassigned) {
            self.liveness.follow(cycle, link, mask);
            self.station.reserve(if self.speaks { self.mask().len() } else { 0 });
            self.report.news = cycle;
        }
        if let Some((given, order)) = *order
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
        if !matches!(&self.sent[0], Some(Message::Beacon(old)) if Arc::ptr_eq(old, beacon)) {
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
        if !matches!(&self.sent[1], Some(Message::Digest(old)) if Arc::ptr_eq(old, digest)) {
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
        self.sent[step as usize].as_ref()
    }

    /// Also finds what a run needs in order to know that no news is left anywhere.
    fn decide_and_age(&mut self) {
        let (cycle, Assignment { link, mask, .. }) = (self.cycle, self.assigned.details());
        if self.arrived < self.effects.offered - self.effects.lost {
            self.liveness.note_real_loss();
        }
        let peers = self.station.peers();
        let all_heard = self.assigned.prompt && self.arrived == self.effects.offered;
        let (mut known, mut lag) = (self.mask().len(), 0);
        if !all_heard {
            for from in &self.assigned.whole().mask {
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

    fn record(&mut self, message: Message) {
        let step = message.step() as usize;
        (self.sizes[step], self.sent[step]) = (wire::size(&message), Some(message));
        (self.report.news, self.report.bytes) = (self.cycle, self.sizes.iter().sum());
    }
}
