//! Drives the coordinator's state machine with a socket, the clock and child processes.

use super::children::Children;
use super::limits;
use super::machine::{Coordinator, Output, Progress, Settings};
use super::options::{Endpoint, Options};
use super::socket::ControlSocket;
use crate::engine::{Captured, CycleOutcome, CycleRequest, DataRequest, Engine};
use crate::error::{Error, InputError};
use crate::plan::Plan;
use crate::session::{Answer, Remote};
use slotmesh_proto::Report;
use slotmesh_proto::data::DataReport;
use slotmesh_proto::wire::{Counters, Key, MAX_DATAGRAM, RunId};
use std::io;
use std::net::Ipv4Addr;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, TryRecvError};
use std::time::{Duration, Instant};

/// The most datagrams read before the state machine is polled.
const READ_BATCH: usize = 256;
/// The most datagrams sent before the socket is read, so that the answers do not overflow it.
const SEND_BATCH: usize = 64;
/// While more answers than this are owed, the coordinator sleeps rather than wake for each.
const MANY: usize = 24;
/// For each answer that is owed. A station takes several times as long.
const SLEEP: Duration = Duration::from_micros(4);
const LONGEST_SLEEP: Duration = Duration::from_millis(2);

/// The engine whose stations are node processes.
pub struct Net {
    machine: Coordinator,
    socket: ControlSocket,
    endpoint: Endpoint,
    children: Option<Children>,
    remote: Remote,
    /// The commands that the session has yet to answer, by ticket.
    commands: Vec<(u64, Receiver<Answer>)>,
    captured: Vec<Captured>,
}

impl Net {
    /// Opens the socket, and checks that this machine can hold the stations it is to start.
    pub fn new(plan: &Plan, options: Options, remote: &Remote) -> Result<Self, Error> {
        let local = options.listen.ip().is_loopback()
            && options.interface.is_none_or(|ip| ip.is_loopback());
        if !local && options.key.is_none() {
            let cause =
                "off loopback a key is required; give --key-file a file of 16 bytes or more";
            return Err(InputError::new(cause).into());
        }
        let socket = ControlSocket::open(&options)?;
        if options.launcher.is_some() {
            limits::check(plan.graph(), options.transport, socket.receive_buffer())?;
        }
        let run = getrandom::u64().map_err(io::Error::other).map_err(Error::io("draw a run id"))?;
        let key = options.key.clone().unwrap_or(Key::PUBLIC);
        let mut endpoint = Endpoint { address: socket.address, key, run: RunId(run) };
        if endpoint.address.ip().is_unspecified() {
            endpoint.address.set_ip(Ipv4Addr::LOCALHOST);
        }
        let settings = Settings::new(plan, &options, socket.address, socket.group_port());
        Ok(Self {
            machine: Coordinator::new(settings, endpoint.key.clone(), endpoint.run),
            children: options.launcher.map(|launcher| Children::new(launcher(&endpoint))),
            socket,
            endpoint,
            remote: remote.clone(),
            commands: Vec::new(),
            captured: Vec::new(),
        })
    }

    /// How a node or `ctl` on this machine reaches the run.
    pub fn endpoint(&self) -> Endpoint {
        self.endpoint.clone()
    }

    #[doc(hidden)]
    pub fn door(&self) -> Endpoint {
        self.endpoint()
    }

    /// Polls the state machine until it is done, and serves the socket meanwhile.
    fn drive<T>(
        &mut self,
        mut poll: impl FnMut(&mut Coordinator, Instant) -> Result<Progress<T>, Error>,
    ) -> Result<T, Error> {
        let mut now = Instant::now();
        loop {
            if self.remote.is_interrupted() {
                self.machine.handle_interrupt();
            }
            let progress = poll(&mut self.machine, now);
            let received = self.flush();
            match progress? {
                Progress::Done(result) => return Ok(result),
                Progress::WaitUntil(deadline) => {
                    let busy = self.spawn()? || received;
                    now = self.serve(if busy { now } else { deadline })?;
                }
            }
        }
    }

    /// Deals with what has come. If nothing has, waits for something until `deadline` at most. Gives
    /// the time from before the last read, so that nothing counts as late that is in the socket.
    fn serve(&mut self, deadline: Instant) -> Result<Instant, Error> {
        let mut now = Instant::now();
        if !self.receive(now) && now < deadline {
            match self.machine.pending_count() {
                0..=MANY => self.socket.wait(deadline - now)?,
                owed => {
                    std::thread::sleep((SLEEP * owed as u32).min(LONGEST_SLEEP).min(deadline - now))
                }
            }
            now = Instant::now();
            self.receive(now);
        }
        self.flush();
        Ok(now)
    }

    /// Whether anything had come.
    fn receive(&mut self, now: Instant) -> bool {
        let mut buffer = [0; MAX_DATAGRAM + 1];
        for count in 0..READ_BATCH {
            let Some((length, from)) = self.socket.receive(&mut buffer) else { return count > 0 };
            self.machine.handle_datagram(now, from, &buffer[..length]);
        }
        true
    }

    /// Does all that the state machine has asked for. Says whether it has had news meanwhile.
    fn flush(&mut self) -> bool {
        let (mut sent, mut news) = (0, false);
        while let Some(output) = self.machine.poll_output() {
            match output {
                Output::Send { to, datagram } => {
                    self.socket.send(&datagram, to);
                    sent += 1;
                    if sent % SEND_BATCH == 0 {
                        news |= self.receive(Instant::now());
                    }
                }
                Output::Multicast { group, datagram } => self.socket.multicast(&datagram, group),
                Output::RouteTicks(node) => self.socket.route_ticks(node),
                Output::CheckChild(pid) => {
                    if self.children.as_mut().is_some_and(|children| children.has_exited(pid)) {
                        self.machine.handle_child_exit(pid);
                        news = true;
                    }
                }
                Output::KillChildren => self.children = None,
                Output::Command { ticket, command } => {
                    self.commands.push((ticket, self.remote.send(command)));
                }
                Output::Interrupt => self.remote.interrupt_flag().store(true, Ordering::Relaxed),
                Output::Capture { from, to, datagram } => {
                    self.captured.push(Captured::now(from, to, datagram));
                }
            }
        }
        news
    }

    /// Starts the nodes that are wanted, and says whether there were any.
    fn spawn(&mut self) -> Result<bool, Error> {
        let wanted = self.machine.children_wanted();
        for _ in 0..wanted {
            let Some(children) = self.children.as_mut().filter(|_| !self.remote.is_interrupted())
            else {
                break;
            };
            self.machine.handle_child_start(children.spawn()?);
            self.receive(Instant::now());
            self.flush();
        }
        Ok(wanted > 0)
    }

    /// Passes on the answers that the session has given. With `closing`, no more will come.
    fn answer_commands(&mut self, closing: bool) {
        self.commands.retain(|(ticket, answer)| {
            match answer.try_recv() {
                Err(TryRecvError::Empty) if !closing => return true,
                answer => self.machine.handle_answer(*ticket, answer.ok()),
            }
            false
        });
        self.flush();
    }
}

impl Engine for Net {
    fn cycle(
        &mut self,
        request: CycleRequest<'_>,
        reports: &mut [Option<Report>],
    ) -> Result<CycleOutcome, Error> {
        self.machine.begin_cycle(request, reports.len());
        self.answer_commands(false);
        let outcome = self.drive(|machine, now| machine.poll_cycle(now, request))?;
        self.machine.take_reports(reports);
        Ok(outcome)
    }

    fn carry(
        &mut self,
        request: DataRequest<'_>,
        reports: &mut [Option<DataReport>],
    ) -> Result<CycleOutcome, Error> {
        self.machine.begin_data(Instant::now(), request)?;
        let outcome = self.drive(|machine, now| machine.poll_cycle(now, request.cycle))?;
        self.machine.take_data_reports(reports);
        Ok(outcome)
    }

    fn tally(&self) -> Counters {
        self.machine.counters()
    }

    fn captured(&mut self) -> Vec<Captured> {
        std::mem::take(&mut self.captured)
    }

    fn idle(&mut self, time: Duration) -> Result<(), Error> {
        self.answer_commands(false);
        let deadline = self.machine.handle_idle(Instant::now(), time);
        self.serve(deadline).map(drop)
    }

    fn returned(&mut self) -> Vec<u32> {
        self.machine.poll_returned()
    }

    fn capacity(&self) -> usize {
        self.machine.capacity()
    }

    fn finish(&mut self, failure: Option<&str>) {
        self.answer_commands(true);
        self.machine.begin_shutdown(Instant::now(), failure);
        if let Err(error) = self.drive(|machine, now| Ok(machine.poll_shutdown(now))) {
            tracing::warn!("nodes may not know that the run is over: {error}");
        }
        self.children = None;
    }
}
