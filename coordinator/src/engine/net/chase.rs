//! Waits for an answer from each station, and repairs what the network drops on the way.
//!
//! Stations keep no timers in lock-step. When all has gone quiet with answers owed, the coordinator
//! nudges the debtors and those they hear, and these send the cycle's messages again.

use super::Net;
use super::roster::Role;
use crate::engine::{Call, Turn};
use crate::error::Error;
use crate::outcome::FaultKind;
use slotmesh_proto::wire::{Packet, Transport};
use std::time::{Duration, Instant};

/// The silence that counts as a stall, while the network has dropped nothing of late, and at best.
const CALM: Duration = Duration::from_millis(50);
const HURRIED: Duration = Duration::from_millis(2);
/// Added for each debtor, which may be waiting for a processor.
const PER_DEBTOR: Duration = Duration::from_micros(300);
/// Nobody is given up before this many nudges.
const FEWEST_NUDGES: u32 = 10;
/// How long stations may all answer and still not hear each other: in the probe, and later.
const PROBE_TIME: Duration = Duration::from_secs(4);
const DEADLOCK: Duration = Duration::from_secs(8);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Seats,
    Probe,
    Reports,
}

/// The stations that owe an answer.
#[derive(Debug, Default)]
pub(super) struct Debts {
    goal: Option<Goal>,
    owing: Vec<bool>,
    count: usize,
    /// When the last nudges went out, until someone answers.
    nudged: Option<Instant>,
    /// How long that took. Quick answers mean idle stations, and so real loss.
    reaction: Option<Duration>,
}

impl Debts {
    pub fn open(&mut self, goal: Goal, stations: &[u32]) {
        self.owing.clear();
        self.owing.resize(stations.last().map_or(0, |&last| last as usize + 1), false);
        stations.iter().for_each(|&station| self.owing[station as usize] = true);
        (self.goal, self.count) = (Some(goal), stations.len());
    }

    pub fn forgive(&mut self) {
        (self.goal, self.count) = (None, 0);
        self.owing.clear();
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn debtors(&self) -> Vec<u32> {
        (0..).zip(&self.owing).filter(|(_, owes)| **owes).map(|(station, _)| station).collect()
    }

    /// Whether this was owed.
    pub fn pay(&mut self, goal: Goal, station: u32) -> bool {
        let debt = self.owing.get_mut(station as usize).filter(|_| self.goal == Some(goal));
        let owed = debt.is_some_and(std::mem::take);
        self.count -= usize::from(owed);
        owed
    }

    pub fn hear(&mut self, now: Instant) {
        if let Some(nudged) = self.nudged.take() {
            self.reaction = Some(now - nudged);
        }
    }

    fn patience(&self, nudges: u32) -> Duration {
        let least = self.reaction.map_or(CALM, |reaction| HURRIED + 4 * reaction);
        (least * (1 + nudges / 4)).min(CALM) + PER_DEBTOR * self.count as u32
    }
}

impl Net {
    pub(super) fn chase(&mut self, goal: Goal, call: Call<'_>) -> Result<Turn, Error> {
        if goal == Goal::Seats {
            let stations = self.unconfirmed();
            self.debts.open(goal, &stations);
            self.send_seats(&stations);
        } else {
            self.tick(goal);
        }
        self.collect(goal, call)
    }

    /// Begins the present beat, for which every station then owes a report.
    pub(super) fn tick(&mut self, goal: Goal) {
        self.debts.open(goal, &self.roster.chairs.keys().copied().collect::<Vec<_>>());
        self.send_tick();
    }

    fn send_tick(&mut self) {
        let (cycle, tick) = (self.beat.0, Packet::Tick { take: self.beat.1 });
        if self.setup.transport == Transport::Multicast {
            return self.port.multicast(cycle, &tick);
        }
        let nodes = self.roster.chairs.values().map(|chair| self.roster.nodes[chair.node].path);
        self.port.send(cycle, &tick, nodes);
    }

    pub(super) fn collect(&mut self, goal: Goal, call: Call<'_>) -> Result<Turn, Error> {
        // Since the last answer: when that was, and the nudges.
        let (mut stalled, mut nudges) = (self.roster.uptime.now(), 0);
        let (mut quiet, mut repaired) = (Instant::now(), false);
        while self.debts.count > 0 {
            let (owed, due) = (self.debts.count, quiet + self.debts.patience(nudges));
            self.pump(due)?;
            let now = Instant::now();
            if self.debts.count < owed {
                (stalled, quiet, nudges) = (self.roster.uptime.now(), now, 0);
                continue;
            }
            if now < due {
                continue;
            }
            if self.remote.is_interrupted() && (self.clock.is_none() || nudges >= FEWEST_NUDGES) {
                return Ok(Turn::Interrupted);
            }
            let (debtors, sources) = self.involved(goal, call);
            let involved = || debtors.iter().chain(&sources).copied();
            let waited = if nudges >= FEWEST_NUDGES {
                self.roster.uptime.since(stalled)
            } else {
                Duration::ZERO
            };
            let up = waited >= self.timeout;
            let lost = self.lost_among(involved(), |_| up);
            if !lost.is_empty() {
                return if self.started {
                    Ok(Turn::Lost(lost))
                } else {
                    Err(self.stillborn(&lost))
                };
            }
            if waited
                >= if goal == Goal::Probe { PROBE_TIME } else { DEADLOCK.max(2 * self.timeout) }
            {
                return Err(self.deadlock(&debtors));
            }
            match goal {
                Goal::Seats => self.send_seats(&debtors),
                Goal::Probe => self.send_tick(),
                Goal::Reports => {}
            }
            if goal != Goal::Seats {
                self.nudge(&debtors, true);
                // A station can die after its report, so in a long stall all must show life.
                self.nudge(&sources, nudges >= FEWEST_NUDGES / 2);
            }
            (quiet, nudges, repaired) = (Instant::now(), nudges + 1, true);
            self.debts.nudged = Some(now);
        }
        if !repaired && goal == Goal::Reports {
            self.debts.reaction = None;
        }
        Ok(Turn::Done)
    }

    /// The debtors, and the other stations that they may be waiting for.
    fn involved(&self, goal: Goal, call: Call<'_>) -> (Vec<u32>, Vec<u32>) {
        let debtors = self.debts.debtors();
        let mut sources = Vec::new();
        if goal == Goal::Probe || (goal == Goal::Reports && self.clock.is_none()) {
            sources.extend(debtors.iter().flat_map(|&station| call.world.graph().hears(station)));
            sources.sort_unstable();
            sources.dedup();
            sources.retain(|station| debtors.binary_search(station).is_err());
        }
        (debtors, sources)
    }

    pub(super) fn nudge(&mut self, stations: &[u32], answer: bool) {
        let nodes = stations.iter().filter_map(|&station| self.roster.path_of(station));
        self.port.send(self.beat.0, &Packet::Nudge { take: self.beat.1, answer }, nodes);
    }

    /// Those whose process has ended and, once time is `up`, those that have long been silent.
    pub(super) fn lost_among(
        &mut self,
        stations: impl Iterator<Item = u32>,
        up: impl Fn(u32) -> bool,
    ) -> Vec<(u32, FaultKind)> {
        let fate = |station| {
            let node = &mut self.roster.nodes[self.roster.chairs.get(&station)?.node];
            if node.own && self.children.as_mut().is_some_and(|own| own.has_exited(node.hello.pid))
            {
                node.role = Role::Gone;
            }
            match node.role {
                Role::Gone => Some((station, FaultKind::Exited)),
                _ if up(station) && self.roster.uptime.since(node.heard) >= self.timeout => {
                    Some((station, FaultKind::Unresponsive))
                }
                _ => None,
            }
        };
        let mut lost: Vec<_> = stations.filter_map(fate).collect();
        lost.sort_unstable_by_key(|&(station, _)| station);
        lost
    }
}
