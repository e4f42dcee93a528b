//! One run, on either engine: applies events, has each cycle judged, and decides when it is over.

mod bad_links;
mod boundary;
mod carrying;
mod control;
mod entries;
mod fingerprint;
mod metrics;
mod recovery;
mod state;
mod timeline;

pub use control::{Answer, Command, Controls, Remote, Status};
#[doc(hidden)]
pub use state::RunState as Scene;
pub use state::{Observer, RunState};

use crate::engine::{Captured, CycleOutcome, CycleRequest, Engine, Sim};
use crate::error::Error;
use crate::outcome::{Ending, FaultKind, LISTED, Outcome};
use crate::packets::Configs;
use crate::plan::Plan;
use crate::record::Recovery;
use crate::scenario::Scenario;
use metrics::Metrics;
use recovery::OpenChanges;
use slotmesh_proto::data::DataReport;
use slotmesh_proto::{Cycle, Protocol, Report};
use std::sync::mpsc::SyncSender;
use std::time::Instant;
use timeline::Timeline;

/// A run that completed at least one cycle.
#[derive(Debug)]
#[non_exhaustive]
pub struct Finished {
    /// Its last whole cycle.
    pub outcome: Outcome,
    /// It repeats the run, with the live changes and the faults as events.
    pub scenario: Scenario,
    /// What cut the run short.
    pub failure: Option<Error>,
}

/// Runs `plan` in memory, unobserved.
pub fn simulate(plan: Plan) -> Result<Outcome, Error> {
    let finished = run(plan, &mut Sim::default(), Controls::default(), &mut [])?;
    finished.failure.map_or(Ok(finished.outcome), Err)
}

/// Fails only if there is no cycle to show.
pub fn run(
    plan: Plan,
    engine: &mut dyn Engine,
    controls: Controls,
    observers: &mut [&mut dyn Observer],
) -> Result<Finished, Error> {
    let mut session = Session {
        configs: Configs::new(plan.scenario(), observers.iter().any(|it| it.traces_packets())),
        data_reports: Vec::new(),
        timeline: Timeline::new(plan),
        metrics: Metrics::new(),
        reports: Vec::new(),
        open_changes: OpenChanges::default(),
        recoveries: Vec::new(),
        engine,
        observers,
        controls,
        settled: false,
        ending: None,
        prolonged: false,
        steps: 0,
        step_reply: None,
        stopped: false,
        begun: Instant::now(),
    };
    let ended = session.play();
    session.answer_step();
    session.engine.finish(ended.as_ref().err().map(ToString::to_string).as_deref());
    session.metrics.count(session.engine.tally());
    let cycles = session.metrics.record.cycle;
    if cycles == 0 {
        return Err(ended.err().unwrap_or(Error::Failed("stopped before the first cycle".into())));
    }
    let open = session.open_changes.close_all(&session.metrics, &session.timeline.world);
    let (ending, failure) = match session.publish(open).and(ended) {
        Ok(ending) => (ending, None),
        Err(error) => (Ending::Failed, Some(error)),
    };
    let state = state(&session.metrics, &session.timeline, &session.recoveries, session.status());
    session.observers.iter_mut().for_each(|observer| observer.end(&state));
    let outcome = Outcome { ending, ..state.outcome() };
    let by_itself =
        (Some(ending) == session.ending || ending == Ending::CycleLimit) && !session.prolonged;
    Ok(Finished { outcome, scenario: session.timeline.into_scenario(cycles, by_itself), failure })
}

struct Session<'a, 'o> {
    timeline: Timeline,
    metrics: Metrics,
    reports: Vec<Option<Report>>,
    configs: Configs,
    data_reports: Vec<Option<DataReport>>,
    open_changes: OpenChanges,
    recoveries: Vec<Recovery>,
    engine: &'a mut dyn Engine,
    observers: &'a mut [&'o mut dyn Observer],
    controls: Controls,
    settled: bool,
    /// Why nothing more will happen, if that is so.
    ending: Option<Ending>,
    /// Whether it went on after the scenario would have ended it.
    prolonged: bool,
    /// Cycles left to run before the pause, and who waits for them.
    steps: u32,
    step_reply: Option<SyncSender<Answer>>,
    stopped: bool,
    /// When the last cycle began.
    begun: Instant,
}

fn state<'a>(
    metrics: &'a Metrics,
    timeline: &'a Timeline,
    changes: &'a [Recovery],
    status: Status,
) -> RunState<'a> {
    let Timeline { world, scenario, faults, .. } = timeline;
    RunState { metrics, world, scenario, status, captured: &[], changes, faults }
}

impl Session<'_, '_> {
    fn play(&mut self) -> Result<Ending, Error> {
        // Cycle 1 runs even when paused, so that there is something to look at.
        if !self.cycle(false)? {
            return Ok(Ending::Interrupted);
        }
        loop {
            let done = self.ending.is_some() && !self.timeline.scenario.full;
            let closing = done && !self.controls.stay && !self.controls.paused;
            // The result is to describe a cycle that is known in full.
            let known = self.metrics.record.unknown == 0;
            if let Some(ending) = self.ending.filter(|_| closing && known) {
                return Ok(ending);
            }
            if self.is_at_limit() && !self.controls.stay {
                return Ok(Ending::CycleLimit);
            }
            self.prolonged |= done;
            self.timeline.advance();
            match self.await_next()? {
                None if self.cycle(closing)? => {}
                None => return Ok(Ending::Interrupted),
                Some(ending) if known || self.is_at_limit() => return Ok(ending),
                Some(ending) => return self.cycle(true).map(|_| ending),
            }
        }
    }

    /// Runs and judges the timeline's cycle. False if that was interrupted.
    fn cycle(&mut self, last: bool) -> Result<bool, Error> {
        let cycle = self.timeline.cycle;
        let last = last || cycle.0 == self.timeline.scenario.cycles.get();
        for station in self.engine.returned() {
            self.timeline.record_fault(station, FaultKind::Rejoined);
        }
        let mut rewired = cycle == Cycle(1);
        loop {
            let mut update = self.timeline.commit()?;
            let world = &self.timeline.world;
            let count = world.graph().names().len();
            if self.reports.is_empty() {
                update.touched = (0..count as u32).collect();
            }
            self.reports.resize(count, None);
            rewired |= update.rewired;
            self.configs.stale |= !update.touched.is_empty();
            let programs = self.configs.ahead(world, self.metrics.judge.holdings())?;
            let call = CycleRequest { cycle, world, touched: &update.touched, last, programs };
            let mut outcome = self.engine.cycle(call, &mut self.reports)?;
            if outcome == CycleOutcome::Done {
                outcome = self.carry(&update.touched, last)?;
            }
            match outcome {
                CycleOutcome::Done => break,
                CycleOutcome::Interrupted => return Ok(false),
                CycleOutcome::Lost(lost) => {
                    lost.into_iter()
                        .for_each(|(station, kind)| self.timeline.record_fault(station, kind));
                    if self.timeline.world.population() == 0 {
                        return Err(Error::Failed(format!("cycle {cycle}: every station is lost")));
                    }
                }
            }
        }

        let (changes, world) = (self.timeline.changes(rewired), &self.timeline.world);
        let mut closed = self.open_changes.open(cycle, changes, &self.metrics, world);
        self.metrics.enter(cycle, world, rewired, &mut self.reports);
        self.metrics.count(self.engine.tally());
        let calm = self.metrics.judge.colliding() == 0 && self.is_still(self.metrics.clear_since);
        self.settled = calm && !self.timeline.has_more();
        if calm {
            closed.extend(self.open_changes.close_all(&self.metrics, world));
        }
        if let Some(blank) = world.nothing_sensed().filter(|_| self.metrics.rejudged) {
            self.timeline.world.sense(self.metrics.judge.sensed(&blank));
        }
        self.count_packets();
        self.ending = self.find_ending();
        self.publish(closed)?;
        let captured = self.engine.captured();
        self.show(&captured, |observer, state| observer.cycle(state))?;
        Ok(true)
    }

    fn find_ending(&self) -> Option<Ending> {
        let (Timeline { world, cycle, .. }, metrics) = (&self.timeline, &self.metrics);
        let protocol = world.settings().name;
        // On a graph, stations that exchange messages know of any collision that they can end.
        let unaware = world.graph().medium().is_some() || protocol == Protocol::Fixed;
        match () {
            () if self.timeline.has_more() || !metrics.packets.is_drained(*cycle) => None,
            () if self.settled => Some(Ending::Settled),
            () if unaware && metrics.judge.colliding() > 0 && self.is_still(Cycle(0)) => {
                Some(Ending::Stalled)
            }
            () => (!protocol.schedules() && !world.flows().is_empty()).then_some(Ending::Drained),
        }
    }

    /// Whether nothing will change until the next event. The wait begins at `earliest` or later.
    fn is_still(&self, earliest: Cycle) -> bool {
        let (metrics, Timeline { world, scenario, disturbed, .. }) =
            (&self.metrics, &self.timeline);
        let memory = world.settings().memory;
        if memory.is_auto() && !metrics.informed {
            return false;
        }
        // Stations learn that a peer is gone only when they forget it. Under `auto` they report that.
        let memory = if memory.is_auto() { 0 } else { memory.get() };
        let forgotten = disturbed.map_or(0, |at| at.0.saturating_add(memory));
        let since = metrics.still_since.max(earliest).max(Cycle(forgotten));
        let wait = scenario.settle.get() + 2 * world.link_model().longest_delay();
        metrics.content && metrics.reported_until.since(since) >= wait
    }

    fn is_at_limit(&self) -> bool {
        self.metrics.record.cycle >= self.timeline.scenario.cycles.get()
    }

    fn status(&self) -> Status {
        let record = &self.metrics.record;
        Status {
            cycle: record.cycle,
            paused: self.controls.paused || self.is_at_limit(),
            settled: self.settled,
            stalled: self.ending == Some(Ending::Stalled),
            ended: self.stopped || (self.is_at_limit() && !self.controls.stay),
            pace_ms: self.controls.pace.as_millis() as u32,
            stations: record.stations,
            links: record.links,
            colliding: record.colliding,
            unknown: record.unknown,
            throughput: record.throughput,
            loss: self.timeline.world.link_model().loss.get(),
        }
    }

    fn show(
        &mut self,
        captured: &[Captured],
        tell: impl Fn(&mut dyn Observer, &RunState<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let state = state(&self.metrics, &self.timeline, &self.recoveries, self.status());
        let state = RunState { captured, ..state };
        self.observers.iter_mut().try_for_each(|observer| tell(&mut **observer, &state))
    }

    fn publish(&mut self, recoveries: Vec<Recovery>) -> Result<(), Error> {
        for recovery in recoveries {
            self.observers.iter_mut().try_for_each(|observer| observer.recovery(&recovery))?;
            if self.recoveries.len() < LISTED {
                self.recoveries.push(recovery);
            }
        }
        Ok(())
    }
}
