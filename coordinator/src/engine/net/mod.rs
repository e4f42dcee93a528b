//! Stations as processes that talk over UDP, on this machine or on many.
//!
//! The coordinator has one socket and one thread. Whatever it waits for, it reads that socket, and
//! so answers nodes and `ctl` at all times.

mod chase;
mod children;
mod counting;
mod desk;
mod diagnosis;
mod inbox;
mod machine;
mod port;
mod real_time;
mod roster;
mod seating;
mod udp;
mod uptime;

pub use children::{Door, Launcher};
pub use desk::{NodeInfo, Request};

use super::{Call, Captured, Engine, Turn};
use crate::error::{Error, InputError};
use crate::name::Name;
use crate::plan::Plan;
use crate::session::Remote;
use chase::{Debts, Goal};
use children::Children;
use counting::Totals;
use desk::Desk;
use port::Port;
use real_time::Clock;
use roster::Roster;
use slotmesh_proto::wire::{Key, Packet, Setup, Tally, Transport};
use slotmesh_proto::{Cycle, Report};
use std::net::{Ipv4Addr, SocketAddrV4};
use std::sync::Arc;
use std::time::{Duration, Instant};
use udp::Path;

/// How long the last word is repeated to nodes that do not answer it.
const FAREWELL: Duration = Duration::from_secs(2);
/// Long enough for a spare node that is still knocking to hear that the run is over.
const LINGER: Duration = Duration::from_millis(300);

/// A healthy station may listen to its peers alone for half of this.
const SHORTEST_TIMEOUT: Duration = Duration::from_millis(500);

#[non_exhaustive]
pub struct Options {
    pub listen: SocketAddrV4,
    /// Off loopback one is required.
    pub key: Option<Key>,
    pub transport: Transport,
    /// The address of the interface for ticks. Without it, those of the routes to the nodes.
    pub interface: Option<Ipv4Addr>,
    pub ttl: Option<u8>,
    /// How long to wait for enough nodes.
    pub wait: Duration,
    /// How long a station may stay silent before it counts as lost.
    pub timeout: Duration,
    /// Whether to collect copies of the stations' datagrams.
    pub capture: bool,
    /// Starts nodes on this machine. Without it the coordinator waits for them to come.
    pub launcher: Option<Launcher>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            listen: SocketAddrV4::new(Ipv4Addr::LOCALHOST, 0),
            key: None,
            transport: Transport::default(),
            interface: None,
            ttl: None,
            wait: Duration::from_secs(120),
            timeout: Duration::from_secs(3),
            capture: false,
            launcher: None,
        }
    }
}

pub struct Net {
    port: Port,
    roster: Roster,
    names: Arc<Vec<Name>>,
    children: Option<Children>,
    desk: Desk,
    remote: Remote,
    setup: Setup,
    wait: Duration,
    timeout: Duration,
    /// The cycle under way, and how often it has been begun anew.
    beat: (Cycle, u32),
    debts: Debts,
    reports: Vec<Option<Report>>,
    /// None in lock-step.
    clock: Option<Clock>,
    /// In real time, the stations whose last report is missing.
    absentees: Vec<u32>,
    /// Those of them that have been absent, and so nudged, for a whole cycle.
    suspects: Vec<u32>,
    /// In real time, whether a node has said that it hears nothing from a peer, or no ticks.
    complained: bool,
    /// The nodes whose station has left, until they are told.
    released: Vec<Path>,
    /// What the nodes have counted.
    totals: Totals,
    captured: Vec<Captured>,
    /// Whether the first cycle has begun.
    started: bool,
    /// What any node is told once the run is over.
    last_word: Option<Packet>,
}

impl Net {
    /// Opens the socket, and checks that this machine can hold the stations it is to start.
    pub fn new(plan: &Plan, mut options: Options, remote: &Remote) -> Result<Self, Error> {
        let local = options.listen.ip().is_loopback()
            && options.interface.is_none_or(|ip| ip.is_loopback());
        if !local && options.key.is_none() {
            let cause =
                "off loopback a key is required; give --key-file a file of 16 bytes or more";
            return Err(InputError::new(cause).into());
        }
        let port = Port::open(&options)?;
        if options.launcher.is_some() {
            machine::check(plan.graph(), options.transport, port.receive_buffer())?;
        }
        let mut setup = Setup::default();
        (setup.seed, setup.settings) = (plan.world().seed(), plan.world().settings().clone());
        (setup.transport, setup.port, setup.ttl) =
            (options.transport, port.group_port(), options.ttl);
        setup.period = plan.scenario().cycle_time.map(|period| period.get());
        setup.tap = options.capture;
        Ok(Self {
            children: options.launcher.take().map(|launcher| Children::new(launcher, port.door())),
            port,
            roster: Roster::default(),
            names: Arc::default(),
            desk: Desk::default(),
            remote: remote.clone(),
            clock: setup.period.map(Clock::new),
            absentees: Vec::new(),
            suspects: Vec::new(),
            complained: false,
            released: Vec::new(),
            setup,
            wait: options.wait,
            timeout: options.timeout.max(SHORTEST_TIMEOUT),
            beat: (Cycle(0), 0),
            debts: Debts::default(),
            reports: Vec::new(),
            totals: Totals::default(),
            captured: Vec::new(),
            started: false,
            last_word: None,
        })
    }

    /// How a node or `ctl` on this machine reaches the run.
    pub fn door(&self) -> Door {
        self.port.door()
    }

    /// Stations that were all started here share one loopback, and need no probe.
    fn start(&mut self, call: Call<'_>) -> Result<Turn, Error> {
        let local = self.children.is_some() && self.port.door().address.ip().is_loopback();
        let mut turn = self.chase(Goal::Seats, call)?;
        if turn == Turn::Done && !local {
            turn = self.chase(Goal::Probe, call)?;
        }
        self.started = true;
        Ok(turn)
    }
}

impl Engine for Net {
    fn cycle(&mut self, call: Call<'_>, reports: &mut [Option<Report>]) -> Result<Turn, Error> {
        self.desk.deliver(&mut self.port, false);
        self.names = call.world.graph().shared_names();
        self.reports.clear();
        self.reports.resize(reports.len(), None);
        let mut turn = self.reseat(call)?;
        if turn == Turn::Done && !self.started {
            turn = self.start(call)?;
        }
        if turn == Turn::Done && self.clock.is_some() {
            turn = self.timed_cycle(call)?;
        } else if turn == Turn::Done {
            turn = self.chase(Goal::Seats, call)?;
            if turn == Turn::Done {
                let take = if self.beat.0 == call.cycle { self.beat.1 + 1 } else { 0 };
                self.beat = (call.cycle, take);
                turn = self.chase(Goal::Reports, call)?;
            }
        }
        if let Turn::Lost(lost) = &turn {
            lost.iter().for_each(|&(station, _)| self.roster.give_up(station));
        }
        self.totals.end_cycle(turn == Turn::Done);
        self.debts.forgive();
        reports.swap_with_slice(&mut self.reports);
        Ok(turn)
    }

    fn tally(&self) -> Tally {
        self.totals.total().plus(self.port.tally)
    }

    fn captured(&mut self) -> Vec<Captured> {
        std::mem::take(&mut self.captured)
    }

    fn idle(&mut self, time: Duration) -> Result<(), Error> {
        self.desk.deliver(&mut self.port, false);
        self.clock.iter_mut().for_each(Clock::rest);
        self.pump(Instant::now() + time)
    }

    fn returned(&mut self) -> Vec<u32> {
        self.roster.match_returned()
    }

    fn capacity(&self) -> usize {
        if self.children.is_some() { usize::MAX } else { self.roster.capacity() }
    }

    fn finish(&mut self, failure: Option<&str>) {
        self.desk.deliver(&mut self.port, true);
        self.debts.forgive();
        // Children that were told of a failure would each print it.
        let timed =
            self.started && self.clock.is_some() && (failure.is_none() || self.children.is_none());
        if timed {
            self.await_last_messages();
        }
        let word =
            Packet::Stop { failure: failure.map(|cause| cause.chars().take(1_000).collect()) };
        self.last_word = Some(word.clone());
        let linger = if self.children.is_some() { Duration::ZERO } else { LINGER };
        // In real time a node answers the last word with the counts of its last cycle.
        if !timed {
            self.children = None;
            self.roster.forget_own();
        }
        let (begun, mut repeat) = (self.roster.uptime.now(), Instant::now());
        while self.roster.uptime.since(begun)
            < if self.roster.any_in_touch() { FAREWELL } else { linger }
        {
            let now = Instant::now();
            if now >= repeat {
                self.port.send(self.beat.0, &word, self.roster.paths());
                repeat = now + Duration::from_millis(20);
            }
            if self.pump(repeat).is_err() {
                break;
            }
        }
        self.port.send(self.beat.0, &word, self.roster.paths());
        self.children = None;
    }
}
