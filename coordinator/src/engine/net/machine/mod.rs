//! The coordinator as a state machine: datagrams and the time go in, datagrams and deadlines come out.
//!
//! A driver calls `begin_cycle`, and then `poll_cycle` until that is done. Between two polls it
//! carries out all that `poll_output` gives, and passes on what happens with the `handle_*` methods.
//! The end of the run goes the same way, with `begin_shutdown` and `poll_shutdown`.

mod admission;
mod channel;
mod counting;
mod ctl_server;
mod data;
mod diagnosis;
mod nodes;
mod pacer;
mod pending;
mod programs;
mod real_time;
mod receive;
mod repair;
mod settings;
mod shutdown;
#[cfg(test)]
mod tests;
mod uptime;

pub use channel::{Output, Path};
pub use settings::Settings;

use crate::engine::{CycleOutcome, CycleRequest};
use crate::error::Error;
use crate::name::Name;
use admission::{Admission, Launches};
use channel::ControlChannel;
use counting::Totals;
use ctl_server::CtlServer;
use data::packets_follow;
use nodes::NodeTable;
use pending::{Expected, PendingAnswers};
use real_time::{RealTime, TimedCycle};
use repair::Repair;
use shutdown::Shutdown;
use slotmesh_proto::wire::{Counters, Key, RunId};
use slotmesh_proto::{Cycle, Report, StationId};
use std::sync::Arc;
use std::time::{Duration, Instant};
use uptime::{LONGEST_WAIT, Uptime};

/// The answer to a poll.
#[derive(Debug)]
pub enum Progress<T> {
    /// Poll again by then, or when something has happened.
    WaitUntil(Instant),
    Done(T),
}

/// What a cycle is waiting for.
#[derive(Debug)]
enum Phase {
    Nodes(Admission),
    Answers(Repair),
    Clock(TimedCycle),
}

/// All that a run's coordinator knows. It has no socket, and reads no clock.
#[derive(Debug)]
pub struct Coordinator {
    settings: Settings,
    channel: ControlChannel,
    uptime: Uptime,
    nodes: NodeTable,
    launches: Launches,
    /// The nodes whose station has left, until they are told.
    released: Vec<usize>,
    /// Of the latest configurations.
    revision: u32,
    names: Arc<Vec<Name>>,
    ctl: CtlServer,
    /// None between cycles.
    phase: Option<Phase>,
    /// The cycle of the last tick, and how often it has been begun anew.
    cycle: Cycle,
    take: u32,
    pending: PendingAnswers,
    reports: Vec<Option<Report>>,
    data: data::Data,
    hosts: programs::Hosts,
    totals: Totals,
    /// None in lock-step.
    real_time: Option<RealTime>,
    /// Whether all stations were configured, and heard each other.
    started: bool,
    interrupted: bool,
    shutdown: Option<Shutdown>,
}

impl Coordinator {
    pub fn new(settings: Settings, key: Key, run: RunId) -> Self {
        Self {
            real_time: settings.setup.period.map(RealTime::new),
            settings,
            channel: ControlChannel::new(key, run),
            uptime: Uptime::default(),
            nodes: NodeTable::default(),
            launches: Launches::default(),
            released: Vec::new(),
            revision: 0,
            names: Arc::default(),
            ctl: CtlServer::default(),
            phase: None,
            cycle: Cycle(0),
            take: 0,
            pending: PendingAnswers::default(),
            reports: Vec::new(),
            data: data::Data::default(),
            hosts: programs::Hosts::default(),
            totals: Totals::default(),
            started: false,
            interrupted: false,
            shutdown: None,
        }
    }

    /// For a world that has named `stations` so far.
    pub fn begin_cycle(&mut self, request: CycleRequest<'_>, stations: usize) {
        self.names = request.world.graph().shared_names();
        self.reports.clear();
        self.reports.resize(stations, None);
        self.phase = Some(Phase::Nodes(self.begin_admission(request)));
    }

    /// `request` is the one that the cycle was begun with.
    pub fn poll_cycle(
        &mut self,
        now: Instant,
        request: CycleRequest<'_>,
    ) -> Result<Progress<CycleOutcome>, Error> {
        self.uptime.advance(now);
        let mut outcome = CycleOutcome::Done;
        let carried = self.pending.expects(Expected::DataReport);
        while let Some(mut phase) = self.phase.take() {
            let progress = match &mut phase {
                Phase::Nodes(admission) => self.poll_admission(admission, now, request)?,
                Phase::Answers(repair) => self.poll_repair(repair, now, request)?,
                Phase::Clock(timed) => self.poll_timed(timed, now, request)?,
            };
            // Whoever is lost in the last real-time cycle stays unknown: there is no later one to
            // leave in.
            let last_timed = self.real_time.is_some()
                && matches!(phase, Phase::Answers(Repair { expected: Expected::Report, .. }));
            match progress {
                Progress::WaitUntil(deadline) => {
                    self.phase = Some(phase);
                    return Ok(Progress::WaitUntil(deadline.min(now + LONGEST_WAIT)));
                }
                Progress::Done(_) if last_timed => self.end_timed(now),
                Progress::Done(CycleOutcome::Done) => {
                    self.phase = self.begin_after(&phase, now, request)?
                }
                Progress::Done(cut_short) => outcome = cut_short,
            }
        }
        if let CycleOutcome::Lost(lost) = &outcome {
            lost.iter().for_each(|&(station, _)| {
                self.nodes.give_up(StationId(station), self.uptime.now())
            });
        }
        self.totals.end_part(outcome == CycleOutcome::Done, carried);
        self.pending.clear();
        self.launches.wanted = 0;
        Ok(Progress::Done(outcome))
    }

    /// Of the cycle that is done: None where none came.
    pub fn take_reports(&mut self, reports: &mut [Option<Report>]) {
        reports.swap_with_slice(&mut self.reports);
    }

    pub fn poll_output(&mut self) -> Option<Output> {
        self.channel.outputs.pop_front()
    }

    /// Lost stations for which a node has come, each named once.
    pub fn poll_returned(&mut self) -> Vec<u32> {
        self.nodes.match_returned(self.uptime.now()).into_iter().map(|station| station.0).collect()
    }

    /// The user holds the run up for `time`. Gives the deadline for the driver's wait.
    pub fn handle_idle(&mut self, now: Instant, time: Duration) -> Instant {
        self.uptime.advance(now);
        self.real_time.iter_mut().for_each(|clock| clock.pacer.pause());
        now + time.min(LONGEST_WAIT)
    }

    /// The run is to end as soon as it can.
    pub fn handle_interrupt(&mut self) {
        self.interrupted = true;
    }

    /// How many nodes the driver is to start.
    pub fn children_wanted(&self) -> usize {
        self.launches.wanted
    }

    pub fn handle_child_start(&mut self, pid: u32) {
        self.launches.wanted = self.launches.wanted.saturating_sub(1);
        self.launches.starting.push(pid);
    }

    pub fn handle_child_exit(&mut self, pid: u32) {
        if self.launches.claim(pid) {
            self.launches.failed = Some(pid);
        }
        self.nodes.end_children(|child| child == pid);
    }

    /// The answers that are owed.
    pub fn pending_count(&self) -> usize {
        self.pending.count()
    }

    pub fn counters(&self) -> Counters {
        self.totals.total().plus(self.channel.counters)
    }

    /// The most stations that it can run just now.
    pub fn capacity(&self) -> usize {
        if self.settings.launches { usize::MAX } else { self.nodes.capacity(self.uptime.now()) }
    }

    fn count_take(&mut self, cycle: Cycle) {
        self.take = if self.cycle == cycle { self.take + 1 } else { 0 };
        self.cycle = cycle;
    }

    /// The order of a cycle's phases. Before the first, configurations are acknowledged on either
    /// clock, and the paths are probed.
    fn begin_after(
        &mut self,
        done: &Phase,
        now: Instant,
        request: CycleRequest<'_>,
    ) -> Result<Option<Phase>, Error> {
        let timed = self.real_time.is_some();
        let expected = match done {
            // Packets need all stations to agree on who hears whom.
            Phase::Nodes(_) if timed && self.started && !packets_follow(request) => {
                return Ok(Some(Phase::Clock(TimedCycle::New)));
            }
            Phase::Nodes(_) => Expected::Acknowledgement,
            Phase::Answers(Repair {
                expected: Expected::Report | Expected::DataReport, ..
            }) => return Ok(None),
            Phase::Answers(Repair { expected: Expected::Acknowledgement, .. })
                if !self.started && self.settings.needs_probe() =>
            {
                Expected::Probe
            }
            Phase::Answers(_) => {
                self.started = true;
                if timed {
                    return Ok(Some(Phase::Clock(TimedCycle::New)));
                }
                self.count_take(request.cycle);
                Expected::Report
            }
            // The result will describe this cycle, or its packets wait, so reports are asked for again.
            Phase::Clock(_) if request.last || packets_follow(request) => {
                return Ok(Some(Phase::Answers(self.begin_repair(Expected::Report, now))));
            }
            Phase::Clock(_) => {
                self.end_timed(now);
                return Ok(None);
            }
        };
        self.ask(expected)?;
        Ok(Some(Phase::Answers(self.begin_repair(expected, now))))
    }
}
