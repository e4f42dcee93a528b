//! A node that has a seat: takes its station through the steps of each cycle.

mod hearing;
mod timed;

use crate::air::Air;
use crate::line::Line;
use crate::loss::Silence;
use crate::window::Window;
use crate::{Config, Error};
use slotmesh_proto::wire::{Envelope, Packet, Returns, Seat};
use slotmesh_proto::{Carried, Cycle, Rig, StationId, Step};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The cycle of the probe, which comes before the first.
const PROBE: Cycle = Cycle(0);
/// After a nudge.
const WARY_CYCLES: u32 = 16;
/// A station that waits for more names only this many.
const MISSING_NAMED: usize = 200;

/// A cycle, and how often it has been begun anew.
type Beat = (Cycle, u32);

#[derive(Debug)]
pub struct Post {
    pub air: Air,
    id: StationId,
    /// The real-time clock's.
    period: Option<Duration>,
    revision: u32,
    /// A revision whose first cycle is still to come.
    pending: Option<Box<Seat>>,
    rig: Rig,
    /// In lock-step, the rig as it was before this cycle and the next, by the cycle's parity. If a
    /// station dies in a cycle, all others take it again without that one, so that `sim` can repeat
    /// the run. The copy is made right after a decision, while the rig is still in the cache.
    before: [Option<Rig>; 2],
    /// The tuner that was last waited for. It is likely to be the last again.
    slowest: usize,
    /// In lock-step, the cycles for which a nudge is to be expected. At 0 the network has lost
    /// nothing for a while, and the station listens to its peers alone.
    wary: u32,
    beat: Option<Beat>,
    /// None once the cycle is done.
    step: Option<Step>,
    /// Whether the tick itself came, and not only word of it.
    ticked: bool,
    tick_silence: Silence,
    /// In lock-step, what the link model did in the last cycle. It is not added up here, since the
    /// cycle may be taken again.
    carried: Carried,
    /// In real time, when the beacon step ends.
    deadline: Option<Instant>,
}

impl Post {
    pub fn new(seat: Box<Seat>, line: &Line, config: &Config) -> Result<Self, Error> {
        let mut settings = seat.setup.settings.clone();
        let factory = config.protocols.prepare(&mut settings).map_err(Error::Protocol)?;
        let settings = Arc::new(settings);
        let mut post = Self {
            air: Air::new(&seat, line, config.ttl)?,
            id: seat.id,
            period: seat.setup.period,
            revision: 0,
            pending: None,
            rig: Rig::with_factory(
                &factory,
                seat.id,
                settings,
                seat.setup.seed,
                seat.assignment.clone(),
            ),
            before: [None, None],
            slowest: 0,
            wary: WARY_CYCLES,
            beat: None,
            step: None,
            ticked: false,
            tick_silence: Silence::default(),
            carried: Carried::default(),
            deadline: None,
        };
        post.remember(seat.assignment.joined);
        post.revise(seat, line)?;
        Ok(post)
    }

    /// Whether `seat` is for this station, and not for one that takes its place.
    pub fn continues_in(&self, seat: &Seat) -> bool {
        (self.id, self.rig.assignment().joined) == (seat.id, seat.assignment.joined)
    }

    pub fn revise(&mut self, seat: Box<Seat>, line: &Line) -> Result<(), Error> {
        if seat.revision > self.revision {
            self.air.prepare(&seat, line)?;
            self.revision = seat.revision;
            self.pending = Some(seat);
        }
        Ok(())
    }

    pub fn acknowledge(&self, line: &mut Line) {
        line.send(self.id, self.cycle(), &Packet::Ready { revision: self.revision });
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    pub fn tick(&mut self, beat: Beat, line: &mut Line) {
        self.reach(beat, line);
        self.tick_silence = Silence::default();
        self.ticked |= self.beat == Some(beat);
    }

    /// Sends this cycle's messages again, and if asked says how far the cycle is.
    pub fn nudge(&mut self, beat: Beat, answer: bool, line: &mut Line) {
        self.wary = WARY_CYCLES;
        let begun = self.beat == Some(beat);
        self.reach(beat, line);
        if self.beat != Some(beat) {
            return;
        }
        if begun && beat.0 == PROBE {
            self.air.send(self.envelope(line), &Packet::Probe, line);
        } else if begun && self.period.is_none() {
            for step in [Step::Beacon, Step::Digest] {
                if self.step.is_none_or(|now| step <= now) && self.transmit(step, line) {
                    line.tally.resent += 1;
                }
            }
        }
        match self.step {
            Some(step) if answer && !self.is_timed() => {
                let missing = self.missing(step).take(MISSING_NAMED);
                let missing = missing.map(|at| self.air.tuners[at].id).collect();
                let waiting = Packet::Waiting { take: beat.1, ticked: self.ticked, missing };
                line.send(self.id, beat.0, &waiting);
            }
            _ if answer => self.report(line),
            _ => {}
        }
    }

    /// Takes every step whose messages are in, or whose time is up.
    pub fn advance(&mut self, line: &mut Line) {
        while self.step.is_some() {
            let overdue = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
            if !(self.gather(line) || overdue) || (self.cycle() == PROBE && !self.ticked) {
                break;
            }
            self.close(line);
        }
    }

    fn cycle(&self) -> Cycle {
        self.beat.map_or(PROBE, |(cycle, _)| cycle)
    }

    /// Whether steps end by the clock. The probe never does.
    fn is_timed(&self) -> bool {
        self.period.is_some() && self.cycle() != PROBE
    }

    /// Begins `beat`, if it is new and this station has a part in it.
    fn reach(&mut self, beat @ (cycle, _): Beat, line: &mut Line) {
        let joined = self.rig.assignment().joined;
        if Some(beat) <= self.beat || (cycle < joined && (cycle, joined) != (PROBE, Cycle(1))) {
            return;
        }
        let done = self.step.is_none() || self.cycle() == PROBE;
        let furthest = if done { self.cycle().next().max(joined) } else { self.cycle() };
        if self.period.is_none() && cycle > furthest {
            // Lock-step went on without this station, so it must have been given up.
            return line.call();
        }
        while self.is_timed() && self.step.is_some() {
            self.close(line);
        }
        if cycle == self.cycle()
            && let Some(before) = &self.before[cycle.0 as usize % 2]
        {
            let assignment = self.rig.assignment().clone();
            self.rig = before.clone();
            self.rig.assign(assignment);
            self.air.tuners.iter_mut().for_each(|tuner| tuner.heard = Window::default());
        }
        if let Some(seat) = self.pending.take_if(|seat| seat.from <= cycle.max(Cycle(1))) {
            self.air.tune(&seat, cycle, line);
            self.rig.assign(seat.assignment);
        }
        self.air.tuners.iter_mut().for_each(|tuner| tuner.early = None);
        self.tick_silence.extend(cycle.since(self.cycle().max(joined)).saturating_mul(2));
        (self.beat, self.step, self.ticked) = (Some(beat), Some(Step::Beacon), false);
        self.begin(cycle, line);
    }

    fn begin(&mut self, cycle: Cycle, line: &mut Line) {
        if cycle == PROBE {
            return self.air.send(self.envelope(line), &Packet::Probe, line);
        }
        self.rig.begin(cycle);
        self.transmit(Step::Beacon, line);
        // The holding is fixed now, and the report has a whole period in which to arrive.
        if let Some(period) = self.period {
            let now = Instant::now();
            self.deadline = now.checked_add(period / 2);
            self.report_silence(now, line);
            self.report(line);
        }
    }

    /// Ends the present step, with the messages that have come.
    fn close(&mut self, line: &mut Line) {
        let Some(step) = self.step.take() else { return };
        self.deadline = None;
        if let Some(period) = self.period.filter(|_| self.is_timed()) {
            self.note_missing(step, period, line);
        }
        if self.cycle() == PROBE {
            self.report(line);
        } else if step == Step::Beacon {
            self.rig.digest();
            self.transmit(Step::Digest, line);
            self.step = Some(Step::Digest);
            self.hear_early();
        } else if self.is_timed() {
            line.tally.carry(self.rig.finish());
        } else {
            self.carried = self.rig.finish();
            self.wary = self.wary.saturating_sub(1);
            self.remember(self.cycle().next());
            self.report(line);
        }
    }

    fn remember(&mut self, before: Cycle) {
        if self.period.is_none() {
            self.before[before.0 as usize % 2] = Some(self.rig.clone());
        }
    }

    /// Whether there was a message to send.
    fn transmit(&self, step: Step, line: &mut Line) -> bool {
        let message = self.rig.sent(step).cloned();
        message.map(|message| self.air.send(self.envelope(line), &message.into(), line)).is_some()
    }

    fn envelope(&self, line: &Line) -> Envelope {
        let (cycle, take) = self.beat.unwrap_or_default();
        Envelope { run: line.run.unwrap_or_default(), sender: self.id, cycle, serial: take }
    }

    fn report(&self, line: &mut Line) {
        let (cycle, take) = self.beat.unwrap_or_default();
        let mut returns = Box::<Returns>::default();
        (returns.take, returns.revision) = (take, self.revision);
        (returns.report, returns.tally) = (self.rig.report().clone(), line.tally);
        returns.tally.carry(self.carried);
        line.send(self.id, cycle, &Packet::Report(returns));
    }
}
