//! Waits for an answer from each station, and repairs what the network drops on the way.
//!
//! Stations keep no timers in lock-step. When all has gone quiet with answers owed, the coordinator
//! asks those that owe one, and those they hear, to send the cycle's messages again.

use super::channel::Output;
use super::nodes::Role;
use super::pending::Expected;
use super::{Coordinator, Progress};
use crate::engine::{CycleOutcome, CycleRequest};
use crate::error::Error;
use crate::outcome::FaultKind;
use slotmesh_proto::StationId;
use slotmesh_proto::wire::{Packet, Transport};
use std::time::{Duration, Instant};

/// Nobody is given up before this many requests to retransmit.
const FEWEST_TRIES: u32 = 10;
/// How long stations may all answer and still not hear each other: in the probe, and later.
const PROBE_TIME: Duration = Duration::from_secs(4);
const DEADLOCK: Duration = Duration::from_secs(8);

/// One wait for answers.
#[derive(Debug)]
pub struct Repair {
    pub expected: Expected,
    /// The answers that were owed after the last one came, and its time in uptime.
    owed: usize,
    progressed: Duration,
    /// The requests to retransmit since then.
    tries: u32,
    /// The time of that answer, or of the last request.
    quiet_since: Instant,
    retransmitted: bool,
}

impl Coordinator {
    /// Sends what stations answer with `expected`.
    pub(super) fn ask(&mut self, expected: Expected) -> Result<(), Error> {
        if expected == Expected::Acknowledgement {
            let stations = self.unconfirmed();
            self.pending.expect(expected, &stations);
            return self.send_configs(&stations);
        }
        self.pending.expect(expected, &self.nodes.stations());
        self.send_tick();
        Ok(())
    }

    pub(super) fn begin_repair(&self, expected: Expected, now: Instant) -> Repair {
        let (owed, progressed) = (self.pending.count(), self.uptime.now());
        Repair { expected, owed, progressed, tries: 0, quiet_since: now, retransmitted: false }
    }

    pub(super) fn poll_repair(
        &mut self,
        repair: &mut Repair,
        now: Instant,
        request: CycleRequest<'_>,
    ) -> Result<Progress<CycleOutcome>, Error> {
        let expected = repair.expected;
        if self.pending.count() == 0 {
            if !repair.retransmitted && expected == Expected::Report {
                self.pending.forget_round_trip();
            }
            return Ok(Progress::Done(CycleOutcome::Done));
        }
        if std::mem::take(&mut self.data.progressed) || self.pending.count() < repair.owed {
            *repair =
                Repair { retransmitted: repair.retransmitted, ..self.begin_repair(expected, now) };
        }
        let due = repair.quiet_since + self.pending.timeout(repair.tries);
        if now < due {
            return Ok(Progress::WaitUntil(due));
        }
        let tried = repair.tries >= FEWEST_TRIES;
        if self.interrupted && (self.real_time.is_none() || tried) {
            return Ok(Progress::Done(CycleOutcome::Interrupted));
        }

        let owing = self.pending.stations();
        let senders = self.senders_to(&owing, expected, request);
        let involved = [&owing[..], &senders].concat();
        let stalled = if tried { self.uptime.since(repair.progressed) } else { Duration::ZERO };
        let timeout = self.settings.timeout;
        let lost = self.lost_among(&involved, |_| stalled >= timeout);
        if !lost.is_empty() && !self.started {
            return Err(self.startup_failure(&lost));
        } else if !lost.is_empty() {
            return Ok(Progress::Done(CycleOutcome::Lost(lost)));
        }
        // In real time, frames wait for their time.
        let paced = self.settings.setup.period.filter(|_| expected == Expected::DataReport);
        let longest = DEADLOCK.max(2 * timeout) + paced.unwrap_or_default();
        if stalled >= if expected == Expected::Probe { PROBE_TIME } else { longest } {
            return Err(self.deadlock(&owing));
        }

        self.check_children(&involved);
        // A station can die after its report, so in a long stall all must show life.
        let ask_all = repair.tries >= FEWEST_TRIES / 2;
        match expected {
            Expected::Acknowledgement => self.send_configs(&owing)?,
            Expected::DataReport => {
                self.send_data_ticks(if ask_all { &involved } else { &owing })?
            }
            Expected::Probe | Expected::Report => {
                if expected == Expected::Probe {
                    self.send_tick();
                }
                self.request_retransmission(&owing, true);
                self.request_retransmission(&senders, ask_all);
            }
        }
        (repair.quiet_since, repair.tries, repair.retransmitted) = (now, repair.tries + 1, true);
        self.pending.start_round_trip(now);
        Ok(Progress::WaitUntil(now + self.pending.timeout(repair.tries)))
    }

    /// With `answer`, each says how far it is.
    pub(super) fn request_retransmission(&mut self, stations: &[StationId], answer: bool) {
        let paths = stations.iter().filter_map(|&station| self.nodes.path_of(station));
        self.channel.send(self.cycle, &Packet::Nudge { take: self.take, answer }, paths);
    }

    /// Has the driver look whether their processes still run.
    pub(super) fn check_children(&mut self, stations: &[StationId]) {
        let nodes = stations.iter().filter_map(|&station| self.nodes.of(station));
        let checks = nodes.filter(|node| node.child).map(|node| Output::CheckChild(node.hello.pid));
        self.channel.outputs.extend(checks);
    }

    /// Those whose process has ended, and those that are `overdue` and have long been silent.
    pub(super) fn lost_among(
        &self,
        stations: &[StationId],
        overdue: impl Fn(StationId) -> bool,
    ) -> Vec<(u32, FaultKind)> {
        let fault = |&station: &StationId| match self.nodes.of(station)? {
            node if node.role == Role::Ended => Some((station.0, FaultKind::Exited)),
            node if overdue(station) && self.uptime.since(node.heard) >= self.settings.timeout => {
                Some((station.0, FaultKind::Unresponsive))
            }
            _ => None,
        };
        let mut lost: Vec<_> = stations.iter().filter_map(fault).collect();
        lost.sort_unstable_by_key(|&(station, _)| station);
        lost
    }

    fn send_tick(&mut self) {
        let (tick, setup) = (Packet::Tick { take: self.take }, &self.settings.setup);
        if setup.transport == Transport::Multicast {
            self.channel.multicast(self.cycle, &tick, setup.port);
        } else {
            self.channel.send(self.cycle, &tick, self.nodes.bound().map(|node| node.path));
        }
    }

    /// The other stations that those `owing` may be waiting for.
    fn senders_to(
        &self,
        owing: &[StationId],
        expected: Expected,
        request: CycleRequest<'_>,
    ) -> Vec<StationId> {
        let mut senders = Vec::new();
        let waits = matches!(expected, Expected::Probe | Expected::DataReport);
        if waits || (expected == Expected::Report && self.real_time.is_none()) {
            let heard = owing.iter().flat_map(|station| request.world.graph().hears(station.0));
            senders.extend(heard.copied().map(StationId));
            senders.sort_unstable();
            senders.dedup();
            senders.retain(|station| owing.binary_search(station).is_err());
        }
        senders
    }
}
