//! The node as a state machine: datagrams and the time go in, datagrams and deadlines come out.
//!
//! A driver passes on what happens with the `handle_*` methods. After each, it carries out all that
//! [`Node::poll_output`] gives, and waits for a datagram or for [`Node::poll_timeout`].
//!
//! ```
//! use slotmesh_node::machine::{Node, Output};
//! use slotmesh_node::Config;
//! use slotmesh_proto::wire::{Hello, is_knock};
//! use std::time::Instant;
//!
//! let (address, now) = ("127.0.0.1:7400", Instant::now());
//! let mut node = Node::new(Config::new(address.into()), address.parse()?, Hello::default(), now);
//!
//! node.handle_timeout(now);
//! assert!(matches!(node.poll_output(), Some(Output::Unicast { datagram, .. }) if is_knock(datagram)));
//! assert!(node.poll_timeout() > Some(now), "it will call again");
//! # Ok::<(), std::net::AddrParseError>(())
//! ```

mod channel;
mod keepalive;
mod output;
mod source;
mod station;
#[cfg(test)]
mod tests;

pub use output::{DeviceOutput, Output};
pub use source::{Awaited, Source};

use crate::config::Config;
use crate::error::Error;
use channel::Channel;
use keepalive::Keepalive;
use slotmesh_proto::wire::{Envelope, Hello, Key, NodeConfig, Packet, Reject};
use slotmesh_proto::{Cycle, StationId};
use station::{Attempt, StationDriver};
use std::net::SocketAddrV4;
use std::time::Instant;

/// How often the last packets are sent, since nobody will be here to send them again.
const FINAL_COPIES: usize = 3;

/// One node, from its first call to the end of the run.
#[derive(Debug)]
pub struct Node {
    config: Config,
    channel: Channel,
    keepalive: Keepalive,
    /// None for a spare.
    station: Option<StationDriver>,
    /// The coordinator's latest serial on the unicast socket, and in the group of ticks.
    serials: [u32; 2],
    /// The latest time that the driver gave.
    now: Instant,
    ended: bool,
    result: Option<Result<(), Error>>,
}

impl Node {
    /// `coordinator` is the address that `config` names. The nonce in `hello` must be random.
    pub fn new(config: Config, coordinator: SocketAddrV4, hello: Hello, now: Instant) -> Self {
        let key = config.key.clone().unwrap_or(Key::PUBLIC);
        Self {
            channel: Channel::new(coordinator, key, config.run, hello),
            keepalive: Keepalive::new(config.wait, config.patience, now),
            config,
            station: None,
            serials: [0; 2],
            now,
            ended: false,
            result: None,
        }
    }

    /// Takes any bytes. Those that do not belong to the run are counted and dropped.
    pub fn handle_datagram(&mut self, now: Instant, source: Source, datagram: &[u8]) {
        if self.ended {
            return;
        }
        self.now = now;
        match (source, &mut self.station) {
            (Source::Peer(peer), Some(station)) => {
                station.handle_group_datagram(now, peer, datagram, &mut self.channel);
            }
            (Source::Peer(_), None) => {}
            _ => {
                if let Some((envelope, packet)) = self.channel.decode(datagram, None) {
                    self.handle_packet(source, envelope, packet);
                }
            }
        }
        self.advance();
    }

    /// Takes an Ethernet frame that a program has sent. Call [`handle_timeout`](Self::handle_timeout)
    /// after the last that is waiting.
    pub fn handle_device_frame(&mut self, now: Instant, frame: &[u8]) {
        self.station.iter_mut().for_each(|station| station.handle_device_frame(now, frame));
    }

    /// Acts on the deadlines that `now` has reached. Pass the datagrams that are waiting first.
    pub fn handle_timeout(&mut self, now: Instant) {
        if self.ended {
            return;
        }
        self.now = now;
        self.station.iter_mut().for_each(|station| station.handle_timeout(now, &mut self.channel));
        let address = self.channel.coordinator;
        if let Some(refusal) = self.channel.refusal() {
            let cause = match refusal {
                Reject::Tag => "has a different key; give both the same --key-file".into(),
                version => format!("speaks {version}; run the same release on both"),
            };
            return self.fail(Error::Coordinator(format!("the coordinator at {address} {cause}")));
        }
        match self.keepalive.poll_call(now, address) {
            Ok(true) => self.channel.call(),
            Ok(false) => {}
            Err(error) => return self.fail(error),
        }
        self.advance();
    }

    /// The [`awaited`](Self::awaited) peer's socket had nothing.
    pub fn handle_would_block(&mut self) {
        self.station.iter_mut().for_each(StationDriver::handle_would_block);
    }

    /// The driver cannot do what it was asked. The node tells its coordinator, and ends.
    pub fn handle_error(&mut self, error: Error) {
        if !self.ended {
            // What is queued may say that the groups are joined.
            self.channel.outputs.clear();
            self.fail(error);
        }
    }

    /// The next thing to do.
    pub fn poll_output(&mut self) -> Option<Output<'_>> {
        self.channel.outputs.pop()
    }

    /// When to call [`handle_timeout`](Self::handle_timeout) next.
    pub fn poll_timeout(&self) -> Option<Instant> {
        let step = self.station.as_ref().and_then(StationDriver::deadline);
        step.into_iter().chain(self.keepalive.deadline()).min().filter(|_| !self.ended)
    }

    /// How the node has ended, given once, after its last output.
    pub fn poll_result(&mut self) -> Option<Result<(), Error>> {
        self.result.take_if(|_| self.channel.outputs.is_empty())
    }

    /// The one peer whose socket is to be read, if any. Only groups that are not watched are named.
    pub fn awaited(&self) -> Option<Awaited> {
        self.station.as_ref().filter(|_| !self.ended)?.awaited()
    }

    /// That peer, and then the others whose message the same step lacks.
    pub fn all_awaited(&self) -> impl Iterator<Item = StationId> {
        let (first, station) = (self.awaited().map(|it| it.peer), self.station.as_ref());
        let mut others = first.and(station).map(StationDriver::also_lacking);
        first.into_iter().chain(std::iter::from_fn(move || others.as_mut()?.next()))
    }

    fn handle_packet(&mut self, source: Source, envelope: Envelope, packet: Packet) {
        let (now, channel) = (self.now, &mut self.channel);
        if channel.run().is_none() {
            // Only the nonce tells an answer to this node from a replay of another run's.
            if matches!(packet, Packet::Offer { nonce, .. } if nonce == channel.nonce()) {
                channel.set_run(envelope.run);
                channel.call();
            }
            return;
        }
        if envelope.sender != Envelope::COORDINATOR {
            if let Some(station) = &mut self.station {
                station.handle_peer_packet(now, envelope, packet, channel);
            }
            return;
        }
        let latest = &mut self.serials[usize::from(source == Source::Ticks)];
        if envelope.serial <= *latest {
            return channel.counters.reject(Reject::Replay);
        }
        *latest = envelope.serial;
        let attempt = |take| Attempt { cycle: envelope.cycle, take };
        match (packet, &mut self.station) {
            (Packet::Tick { take }, Some(station)) => {
                station.handle_tick(now, attempt(take), channel)
            }
            (Packet::Nudge { take, answer }, Some(station)) => {
                station.retransmit(now, attempt(take), answer, channel);
            }
            (Packet::DataTick { take, config }, Some(station)) => {
                station.handle_data_tick(now, attempt(take), config, channel);
            }
            (Packet::DataResend { take, from }, Some(station)) => {
                station.resend_data(attempt(take), from, channel);
            }
            (Packet::BurstsMissing { sequences, .. }, Some(station)) => {
                station.resend_bursts(sequences, channel);
            }
            (Packet::ReportsMissing(sequences), Some(station)) => {
                station.resend_live_reports(sequences, channel);
            }
            (Packet::Seat(given), _) if given.nonce == channel.nonce() => {
                self.keepalive.handle_answer(now);
                return self.configure(given);
            }
            (Packet::Standby { nonce }, _) if nonce == channel.nonce() => self.release(),
            (Packet::Heartbeat, _) => {}
            (Packet::Stop { failure }, _) => {
                self.keepalive.handle_answer(now);
                let failed = |cause: String| format!("the run failed: {}", cause.escape_debug());
                let result = failure.map_or(Ok(()), |cause| Err(Error::Coordinator(failed(cause))));
                return self.end(&Packet::Goodbye, result);
            }
            _ => return,
        }
        self.keepalive.handle_answer(now);
    }

    fn configure(&mut self, given: Box<NodeConfig>) {
        if let Err(error) = self.config.agrees_with(&given) {
            return self.fail(error);
        }
        if !self.station.as_ref().is_some_and(|station| station.continues_in(&given)) {
            tracing::debug!("this node is station number {}", given.id.0);
            self.release();
            match StationDriver::new(&given, &self.config, &mut self.channel) {
                Ok(station) => self.station = Some(station),
                Err(error) => return self.fail(error),
            }
        }
        if let Some(station) = &mut self.station {
            station.configure(given, &mut self.channel);
        }
    }

    fn release(&mut self) {
        if let Some(mut station) = self.station.take() {
            station.send_final_report(&mut self.channel);
            self.channel.outputs.push(Output::CloseGroups);
            station.close_device(&mut self.channel);
        }
    }

    fn advance(&mut self) {
        if let Some(station) = self.station.as_mut().filter(|_| !self.ended) {
            station.advance(self.now, &mut self.channel);
        }
        if let Some(oversize) = self.channel.oversize.take().filter(|_| !self.ended) {
            self.fail(oversize.into());
        }
    }

    fn fail(&mut self, error: Error) {
        self.end(&Packet::Stop { failure: Some(error.with_sources()) }, Err(error));
    }

    fn end(&mut self, last: &Packet, result: Result<(), Error>) {
        // A coordinator that has had the last packet may kill the node.
        self.station.iter().for_each(|station| station.close_device(&mut self.channel));
        for _ in 0..if self.keepalive.is_admitted() { FINAL_COPIES } else { 0 } {
            self.station
                .iter_mut()
                .for_each(|station| station.send_final_report(&mut self.channel));
            self.channel.send_control(Envelope::VISITOR, Cycle(0), last);
        }
        (self.ended, self.result) = (true, Some(result));
    }
}
