//! Takes a node's station through the steps of each cycle.

mod clock;
mod data;
mod live;
mod loss;
mod peers;
mod real_time;
mod receive;
mod replay;
mod retransmit;

use super::channel::{Channel, Destinations};
use super::output::Output;
use crate::config::Config;
use crate::error::Error;
use loss::Silence;
use peers::PeerTable;
use replay::ReplayWindow;
use slotmesh_proto::wire::{Envelope, Groups, NodeConfig, NodeReport, Packet, Transport};
use slotmesh_proto::{Cycle, EmulatedStation, LinkEffects, StationId, Step};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The cycle of the probe, which comes before the first.
const PROBE: Cycle = Cycle(0);
/// For how many cycles a loss counts as recent.
const RECENT_CYCLES: u32 = 16;
/// A station that waits for more peers names only this many.
const MISSING_NAMED: usize = 200;

/// One try at a cycle.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Attempt {
    pub cycle: Cycle,
    /// How often it has been begun anew, because a station died in it.
    pub take: u32,
}

#[derive(Debug)]
pub struct StationDriver {
    id: StationId,
    station: EmulatedStation,
    peers: PeerTable,
    destinations: Destinations,
    /// The real-time clock's.
    period: Option<Duration>,
    revision: u32,
    /// A revision whose first cycle is still to come.
    pending: Option<Box<NodeConfig>>,
    /// In lock-step, the station as it was before this cycle and the next, by the cycle's parity.
    /// If a station dies in a cycle, all others take it again without that one, so that `sim` can
    /// repeat the run. The copy is made right after a decision, while it is still in the cache.
    checkpoints: [Option<EmulatedStation>; 2],
    attempt: Option<Attempt>,
    /// None once the cycle is done.
    step: Option<Step>,
    /// The peers from this place on owe nothing in the present step.
    complete_from: usize,
    /// The place of a peer that does.
    missing: Option<usize>,
    /// The place of the peer that was last waited for. It is likely to be the last again.
    slowest: usize,
    /// In lock-step, the cycles for which a request to retransmit is to be expected. At 0 the
    /// network has lost nothing for a while, and the station listens to its peers alone.
    recent_loss: u32,
    /// Whether the tick itself came, and not only word of it.
    ticked: bool,
    tick_silence: Silence,
    /// In lock-step, what the link model did in the last cycle. It is not added up here, since the
    /// cycle may be taken again.
    link_effects: LinkEffects,
    /// In real time, when the beacon step ends.
    deadline: Option<Instant>,
    data: data::Data,
    /// Takes the place of `data` with real programs.
    live: Option<Box<live::Live>>,
}

impl StationDriver {
    /// It has no peers until [`configure`](Self::configure).
    pub fn new(given: &NodeConfig, config: &Config, channel: &mut Channel) -> Result<Self, Error> {
        let (id, setup, assignment) = (given.id, &given.setup, &given.assignment);
        let mut settings = setup.settings.clone();
        let factory = config.protocols.prepare(&mut settings).map_err(Error::Protocol)?;
        let station = EmulatedStation::with_factory(
            &factory,
            id,
            Arc::new(settings),
            setup.seed,
            assignment.clone(),
        );

        let groups = Groups::new(channel.run().unwrap_or_default(), setup.port);
        let groups = Some(groups).filter(|_| setup.transport == Transport::Multicast);
        if let Some(groups) = groups {
            let (ttl, peers) = (config.ttl.or(setup.ttl), assignment.mask.len());
            let (own, ticks) = (groups.of(id), groups.ticks());
            channel.outputs.push(Output::OpenGroups { own, ticks, ttl, peers });
        }
        let group = groups.map(|groups| groups.of(id));
        let mut driver = Self {
            id,
            station,
            peers: PeerTable::new(groups, setup.period.is_some()),
            destinations: Destinations { group, unicast: Vec::new(), captured: setup.tap },
            period: setup.period,
            revision: 0,
            pending: None,
            checkpoints: [None, None],
            attempt: None,
            step: None,
            complete_from: 0,
            missing: None,
            slowest: 0,
            recent_loss: RECENT_CYCLES,
            ticked: false,
            tick_silence: Silence::default(),
            link_effects: LinkEffects::default(),
            deadline: None,
            data: data::Data::default(),
            live: live::Live::open(given, channel),
        };
        driver.save_checkpoint(assignment.joined);
        Ok(driver)
    }

    /// Whether `given` is for this station, and not for one that takes its place.
    pub fn continues_in(&self, given: &NodeConfig) -> bool {
        (self.id, self.station.joined()) == (given.id, given.assignment.joined)
    }

    /// Gets ready for `given` if it is new, and acknowledges it.
    pub fn configure(&mut self, given: Box<NodeConfig>, channel: &mut Channel) {
        if given.revision > self.revision {
            self.peers.prepare(&given.assignment.mask, channel);
            self.name_hosts(&given, channel);
            // Places in the table have moved.
            self.complete_from = self.peers.list.len();
            self.revision = given.revision;
            self.pending = Some(given);
        }
        channel.send_control(self.id, self.cycle(), &Packet::Ready { revision: self.revision });
    }

    pub fn handle_tick(&mut self, now: Instant, attempt: Attempt, channel: &mut Channel) {
        self.enter(now, attempt, channel);
        self.tick_silence = Silence::default();
        self.ticked |= self.attempt == Some(attempt);
    }

    /// Ends every step whose messages are in, and sends the frames that are due.
    pub fn advance(&mut self, now: Instant, channel: &mut Channel) {
        self.advance_data(now, channel);
        while let Some(step) = self.step {
            self.missing = self.find_missing(step);
            if self.missing.is_some() || (self.cycle() == PROBE && !self.ticked) {
                break;
            }
            self.end_step(channel);
        }
    }

    fn cycle(&self) -> Cycle {
        self.attempt.map_or(PROBE, |attempt| attempt.cycle)
    }

    /// Whether steps end by the clock. The probe never does.
    fn is_timed(&self) -> bool {
        self.period.is_some() && self.cycle() != PROBE
    }

    /// Begins `attempt`, if it is new and this station has a part in it.
    fn enter(&mut self, now: Instant, attempt: Attempt, channel: &mut Channel) {
        let (cycle, joined) = (attempt.cycle, self.station.joined());
        if Some(attempt) <= self.attempt || (cycle < joined && (cycle, joined) != (PROBE, Cycle(1)))
        {
            return;
        }
        let done = self.step.is_none() || self.cycle() == PROBE;
        let furthest = if done { self.cycle().next().max(joined) } else { self.cycle() };
        if self.period.is_none() && cycle > furthest {
            // Lock-step went on without this station, so it must have been given up.
            return channel.call();
        }
        while self.is_timed() && self.step.is_some() {
            self.end_step(channel);
        }
        self.finish_live(cycle, channel);
        if cycle == self.cycle() {
            self.restore_checkpoint(cycle);
        }
        if let Some(given) = self.pending.take_if(|given| given.from <= cycle.max(Cycle(1))) {
            self.peers.apply(&given.assignment.mask, cycle, channel);
            self.destinations.unicast = given.hearers;
            self.station.assign(given.assignment);
            if let Some((live, programs)) = self.live.as_mut().zip(given.programs) {
                live.config = programs.data;
            }
        }
        self.peers.list.iter_mut().for_each(|peer| peer.early = None);
        self.tick_silence.extend(cycle.since(self.cycle().max(joined)).saturating_mul(2));
        (self.attempt, self.ticked) = (Some(attempt), false);
        self.begin_step(Step::Beacon);
        if cycle == PROBE {
            return self.send(&Packet::Probe, channel);
        }
        self.data.load_before(cycle).into_iter().for_each(|load| self.station.set_load(load));
        self.station.begin(cycle);
        self.transmit(Step::Beacon, channel);
        if let Some(period) = self.period {
            self.begin_timed(now, period, channel);
            self.begin_live(now, channel);
        }
    }

    fn begin_step(&mut self, step: Step) {
        (self.step, self.complete_from) = (Some(step), self.peers.list.len());
    }

    /// Ends the present step, with the messages that have come.
    fn end_step(&mut self, channel: &mut Channel) {
        let Some(step) = self.step.take() else { return };
        (self.deadline, self.missing) = (None, None);
        if let Some(period) = self.period.filter(|_| self.is_timed()) {
            self.note_missing(step, period, channel);
        }
        if self.cycle() == PROBE {
            self.send_report(channel);
        } else if step == Step::Beacon {
            self.station.digest();
            self.transmit(Step::Digest, channel);
            self.begin_step(Step::Digest);
            self.deliver_early();
        } else if self.is_timed() {
            channel.counters.carry(self.station.finish());
        } else {
            self.link_effects = self.station.finish();
            self.recent_loss = self.recent_loss.saturating_sub(1);
            self.save_checkpoint(self.cycle().next());
            self.send_report(channel);
        }
    }

    fn save_checkpoint(&mut self, before: Cycle) {
        if self.period.is_none() {
            self.checkpoints[before.0 as usize % 2] = Some(self.station.clone());
        }
    }

    fn restore_checkpoint(&mut self, before: Cycle) {
        if let Some(checkpoint) = &self.checkpoints[before.0 as usize % 2] {
            let assignment = self.station.assignment().clone();
            self.station = checkpoint.clone();
            self.station.assign(assignment);
            self.peers.list.iter_mut().for_each(|peer| peer.received = ReplayWindow::default());
        }
    }

    /// Whether there was a message to send.
    fn transmit(&self, step: Step, channel: &mut Channel) -> bool {
        let message = self.station.sent(step).cloned();
        message.map(|message| self.send(&message.into(), channel)).is_some()
    }

    fn send(&self, packet: &Packet, channel: &mut Channel) {
        let Attempt { cycle, take } = self.attempt.unwrap_or_default();
        let run = channel.run().unwrap_or_default();
        let envelope = Envelope { run, sender: self.id, cycle, serial: take };
        channel.send_to_peers(envelope, packet, &self.destinations);
    }

    fn send_report(&self, channel: &mut Channel) {
        let Attempt { cycle, take } = self.attempt.unwrap_or_default();
        let mut report = Box::<NodeReport>::default();
        (report.take, report.revision) = (take, self.revision);
        (report.report, report.tally) = (self.station.report().clone(), channel.counters);
        report.tally.carry(self.link_effects);
        channel.send_control(self.id, cycle, &Packet::Report(report));
    }
}
