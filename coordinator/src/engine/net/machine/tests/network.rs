//! The real coordinator machine and real node machines, joined by a seeded network in simulated time.

use super::host::Host;
use crate::engine::net::machine::{Coordinator, Output, Path, Progress, Settings};
use crate::engine::net::options::Options;
use crate::engine::{Captured, CycleOutcome, CycleRequest, DataRequest, Engine};
use crate::error::Error;
use crate::plan::Plan;
use slotmesh_proto::data::DataReport;
use slotmesh_proto::wire::{Counters, Key, RunId, Transport};
use slotmesh_proto::{Report, chance};
use std::collections::{BTreeMap, VecDeque};
use std::net::{Ipv4Addr, SocketAddrV4};
use std::ops::Range;
use std::time::{Duration, Instant};

/// Only a name: nothing here opens a socket.
const COORDINATOR: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(192, 0, 2, 1), 7_400);
const LEAST_DELAY: Duration = Duration::from_micros(100);

#[derive(Debug, Clone, Default)]
pub struct Conditions {
    pub seed: u64,
    /// For each receiver: of datagrams between stations, and of those to or from the coordinator.
    pub loss: f64,
    pub control_loss: f64,
    pub duplication: f64,
    /// Each datagram's delay varies by this much, so they overtake each other.
    pub jitter: Duration,
    /// A host's number or None for the coordinator, and when it does not run.
    pub suspensions: Vec<(Option<usize>, Range<Duration>)>,
}

struct Datagram {
    from: SocketAddrV4,
    to: SocketAddrV4,
    /// None for the coordinator.
    host: Option<usize>,
    bytes: Vec<u8>,
}

pub struct Network {
    pub coordinator: Coordinator,
    pub hosts: Vec<Host>,
    /// Beacons and digests that were dropped.
    pub dropped: u64,
    conditions: Conditions,
    inbox: VecDeque<Datagram>,
    /// By time of arrival, and then in the order of sending.
    in_flight: BTreeMap<(Instant, u64), Datagram>,
    draws: u64,
    pub begun: Instant,
    now: Instant,
}

impl Network {
    pub fn new(plan: &Plan, nodes: usize, transport: Transport, conditions: Conditions) -> Self {
        let (options, now) = (Options { transport, ..Options::default() }, Instant::now());
        let settings = Settings::new(plan, &options, COORDINATOR, 7_401);
        Self {
            coordinator: Coordinator::new(settings, Key::PUBLIC, RunId(7)),
            hosts: (0..nodes as u8)
                .map(|number| Host::new(number, COORDINATOR, plan.world().has_programs(), now))
                .collect(),
            dropped: 0,
            conditions,
            inbox: VecDeque::new(),
            in_flight: BTreeMap::new(),
            draws: 0,
            begun: now,
            now,
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.now - self.begun
    }

    fn draw(&mut self) -> f64 {
        self.draws += 1;
        chance::hash(self.conditions.seed, &[self.draws]) as f64 / u64::MAX as f64
    }

    fn send(&mut self, from: SocketAddrV4, to: SocketAddrV4, bytes: &[u8]) {
        let mut receivers = Vec::from_iter((to == COORDINATOR).then_some(None));
        let hosts = self.hosts.iter_mut().enumerate();
        receivers.extend(hosts.filter_map(|(at, host)| host.queue(to).map(|_| Some(at))));
        let control = from == COORDINATOR || to == COORDINATOR;
        let loss = if control { self.conditions.control_loss } else { self.conditions.loss };
        for host in receivers {
            if self.draw() < loss {
                self.dropped += u64::from(!control && self.coordinator.started);
                continue;
            }
            for _ in 0..1 + u32::from(self.draw() < self.conditions.duplication) {
                let arrival = self.now + LEAST_DELAY + self.conditions.jitter.mul_f64(self.draw());
                let datagram = Datagram { from, to, host, bytes: bytes.into() };
                self.in_flight.insert((arrival, self.draws), datagram);
            }
        }
    }

    /// When the process runs again, if it is suspended.
    fn resumes(&self, process: Option<usize>) -> Option<Instant> {
        let mut suspensions = self.conditions.suspensions.iter();
        let found =
            suspensions.find(|(who, time)| *who == process && time.contains(&self.elapsed()));
        found.map(|(_, time)| self.begun + time.end)
    }

    /// Goes on to the next thing that happens, by `deadline` at the latest.
    fn step(&mut self, deadline: Instant) {
        let wakes = (0..self.hosts.len())
            .filter_map(|at| self.resumes(Some(at)).or(self.hosts[at].deadline()));
        let arrival = self.in_flight.keys().next().map(|&(time, _)| time);
        self.now = self.now.max(wakes.chain(arrival).fold(deadline, Instant::min));
        assert!(self.elapsed() < Duration::from_secs(3_600), "the run does not end");

        while let Some(next) = self.in_flight.first_entry().filter(|next| next.key().0 <= self.now)
        {
            let datagram = next.remove();
            match datagram.host.map(|at| self.hosts[at].queue(datagram.to)) {
                None => self.inbox.push_back(datagram),
                Some(Some(queue)) => queue.push_back(datagram.bytes),
                Some(None) => {}
            }
        }
        for at in 0..self.hosts.len() {
            if self.resumes(Some(at)).is_none() {
                for (to, bytes) in self.hosts[at].run(self.now) {
                    self.send(self.hosts[at].address(), to, &bytes);
                }
            }
        }
    }

    fn drive<T>(
        &mut self,
        mut poll: impl FnMut(&mut Coordinator, Instant) -> Result<Progress<T>, Error>,
    ) -> Result<T, Error> {
        loop {
            // Polled before it reads, as after a suspension at the worst moment.
            let progress = poll(&mut self.coordinator, self.now)?;
            let news = !self.inbox.is_empty();
            while let Some(Datagram { from, bytes, .. }) = self.inbox.pop_front() {
                self.coordinator.handle_datagram(
                    self.now,
                    Path { remote: from, local: None },
                    &bytes,
                );
            }
            while let Some(output) = self.coordinator.poll_output() {
                match output {
                    Output::Send { to, datagram } => self.send(COORDINATOR, to.remote, &datagram),
                    Output::Multicast { group, datagram } => {
                        self.send(COORDINATOR, group, &datagram)
                    }
                    _ => {}
                }
            }
            match progress {
                Progress::Done(result) => return Ok(result),
                Progress::WaitUntil(deadline) => self.step(if news { self.now } else { deadline }),
            }
            while let Some(resumes) = self.resumes(None) {
                self.step(resumes);
            }
        }
    }
}

impl Engine for Network {
    fn cycle(
        &mut self,
        request: CycleRequest<'_>,
        reports: &mut [Option<Report>],
    ) -> Result<CycleOutcome, Error> {
        self.coordinator.begin_cycle(request, reports.len());
        let outcome = self.drive(|machine, now| machine.poll_cycle(now, request))?;
        self.coordinator.take_reports(reports);
        Ok(outcome)
    }

    fn carry(
        &mut self,
        request: DataRequest<'_>,
        reports: &mut [Option<DataReport>],
    ) -> Result<CycleOutcome, Error> {
        self.coordinator.begin_data(self.now, request)?;
        let outcome = self.drive(|machine, now| machine.poll_cycle(now, request.cycle))?;
        self.coordinator.take_data_reports(reports);
        Ok(outcome)
    }

    fn tally(&self) -> Counters {
        self.coordinator.counters()
    }

    fn captured(&mut self) -> Vec<Captured> {
        Vec::new()
    }

    fn returned(&mut self) -> Vec<u32> {
        self.coordinator.poll_returned()
    }

    fn finish(&mut self, failure: Option<&str>) {
        self.coordinator.begin_shutdown(self.now, failure);
        self.drive(|machine, now| Ok(machine.poll_shutdown(now))).unwrap();
    }
}
