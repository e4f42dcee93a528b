//! One run, on either engine: applies events, has each cycle judged, and decides when it is over.

mod bad_links;
mod boundary;
mod control;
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
use crate::plan::Plan;
use crate::record::Recovery;
use crate::scenario::Scenario;
use metrics::Metrics;
use recovery::OpenChanges;
use slotmesh_proto::{Cycle, Report};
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
        timeline: Timeline::new(plan),
        metrics: Metrics::new(),
        reports: Vec::new(),
        open_changes: OpenChanges::default(),
        recoveries: Vec::new(),
        engine,
        observers,
        controls,
        settled: false,
        stalled: false,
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
    let by_itself = matches!(ending, Ending::Settled | Ending::Stalled | Ending::CycleLimit)
        && !session.prolonged;
    Ok(Finished { outcome, scenario: session.timeline.into_scenario(cycles, by_itself), failure })
}

struct Session<'a, 'o> {
    timeline: Timeline,
    metrics: Metrics,
    reports: Vec<Option<Report>>,
    open_changes: OpenChanges,
    recoveries: Vec<Recovery>,
    engine: &'a mut dyn Engine,
    observers: &'a mut [&'o mut dyn Observer],
    controls: Controls,
    settled: bool,
    /// Whether collisions remain, and no station will move.
    stalled: bool,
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
            let done = (self.settled || self.stalled) && !self.timeline.scenario.full;
            let closing = done && !self.controls.stay && !self.controls.paused;
            // The result is to describe a cycle that is known in full.
            let known = self.metrics.record.unknown == 0;
            if closing && known {
                return Ok(if self.settled { Ending::Settled } else { Ending::Stalled });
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
            let call = CycleRequest { cycle, world, touched: &update.touched, last };
            match self.engine.cycle(call, &mut self.reports)? {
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
        // On a graph, stations know of any collision that they can end. Under a radio they may not.
        self.stalled = self.metrics.judge.colliding() > 0
            && world.graph().medium().is_some()
            && self.is_still(Cycle(0))
            && !self.timeline.has_more();
        if calm {
            closed.extend(self.open_changes.close_all(&self.metrics, world));
        }
        if let Some(blank) = world.nothing_sensed().filter(|_| self.metrics.rejudged) {
            self.timeline.world.sense(self.metrics.judge.sensed(&blank));
        }
        self.publish(closed)?;
        let captured = self.engine.captured();
        self.show(&captured, |observer, state| observer.cycle(state))?;
        Ok(true)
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
            stalled: self.stalled,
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
