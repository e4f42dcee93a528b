//! Drives the node's state machine with UDP sockets and the clock, and decides nothing.

mod device;
mod gather;
mod groups;
mod readiness;
mod socket;
mod startup;
mod timer;

use crate::config::Config;
use crate::error::Error;
use crate::machine::{Awaited, Node, Output, Source};
use crate::programs::Namespace;
use device::Device;
use gather::gather;
use groups::GroupSockets;
use socket::{BATCH, Socket};
use std::future::poll_fn;
use std::net::Ipv4Addr;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};
use timer::Timer;

/// A cycle that takes this long likely has many more stations than cores. In a shorter one, yielding
/// to an unrelated process would cost more than it saves.
const CROWDED: Duration = Duration::from_millis(25);

struct Driver {
    node: Node,
    unicast: Socket,
    /// For multicast.
    interface: Ipv4Addr,
    groups: Option<GroupSockets>,
    /// Whether the peers' sockets wake the task.
    watches_peers: bool,
    last_tick: Instant,
    /// Whether the last lock-step cycle was as slow as on a host that is [`CROWDED`].
    crowded: bool,
    timer: Timer,
    /// Only with real programs.
    device: Option<Device>,
    /// The sockets to read next. It is kept for its room.
    readable: Vec<Source>,
}

pub async fn serve(config: &Config, namespace: Option<Namespace>) -> Result<(), Error> {
    let mut config = config.clone();
    let (coordinator, local) = startup::locate(&mut config)?;
    let own = if local.is_loopback() { local } else { Ipv4Addr::UNSPECIFIED };
    let unicast =
        Socket::unicast(own).and_then(Socket::with_large_buffer).and_then(Socket::watched);
    let mut driver = Driver {
        unicast: unicast.map_err(Error::io("open a socket"))?,
        interface: config.interface.unwrap_or(local),
        groups: None,
        watches_peers: false,
        last_tick: Instant::now(),
        crowded: false,
        timer: Timer::new().map_err(Error::io("make a timer"))?,
        device: namespace.map(Device::new),
        readable: Vec::new(),
        node: Node::new(config, coordinator, startup::hello()?, Instant::now()),
    };
    poll_fn(|context| driver.poll(context)).await
}

impl Driver {
    fn poll(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Error>> {
        loop {
            self.flush();
            if let Some(result) = self.node.poll_result() {
                return Poll::Ready(result);
            }
            let ticked = match self.block() {
                Some(ticked) => ticked,
                None if self.poll_readable(context).is_pending() => return Poll::Pending,
                None => false,
            };
            let now = Instant::now();
            for at in 0..self.readable.len() {
                self.read_all(self.readable[at], now);
            }
            self.readable.clear();
            if ticked {
                (self.crowded, self.last_tick) = (now - self.last_tick >= CROWDED, now);
                self.read(Source::Ticks, now);
            }
            let flooded = self.device.as_mut().is_some_and(|it| it.read(&mut self.node, now));
            self.node.handle_timeout(now);
            self.flush();
            self.fetch(now);
            // Only the runtime finds out which other sockets have a datagram.
            if flooded {
                context.waker().wake_by_ref();
                return Poll::Pending;
            }
        }
    }

    /// In lock-step over multicast a station has nothing to do until the tick comes, or the one peer
    /// that holds it up has spoken. That wait blocks the runtime, which has no other task: going
    /// through the reactor would make a cycle a fifth longer. Says whether a tick is waiting, and
    /// gives None where the runtime is to wait.
    fn block(&mut self) -> Option<bool> {
        let groups =
            self.groups.as_ref().filter(|_| !self.watches_peers && self.device.is_none())?;
        let time =
            self.node.poll_timeout().map(|due| due.saturating_duration_since(Instant::now()));
        let (unicast, ticks) = (&self.unicast, &groups.ticks);
        let [called, ticked] = match self.node.awaited().and_then(|it| groups.of(it.peer)) {
            Some(peer) => {
                let [called, ticked, _] = socket::wait([unicast, ticks, peer], time);
                [called, ticked]
            }
            None => socket::wait([unicast, ticks], time),
        };
        self.readable.extend(called.then_some(Source::Unicast));
        Some(ticked)
    }

    /// Ready once a watched socket has had a datagram, or the node's deadline is near.
    fn poll_readable(&mut self, context: &mut Context<'_>) -> Poll<()> {
        if let Some(groups) = self.groups.take_if(|groups| !groups.ticks.is_watched()) {
            match groups.watching_ticks() {
                Ok(groups) => self.groups = Some(groups),
                Err(error) => {
                    self.node.handle_error(error);
                    return Poll::Ready(());
                }
            }
        }
        let mut check = |source, socket: &Socket| {
            self.readable.extend(socket.take_ready(context).then_some(source));
        };
        // In the order in which they were sent: a new configuration, the peers' messages, and the
        // tick that ends their cycle.
        check(Source::Unicast, &self.unicast);
        if let Some(groups) = self.groups.as_ref().filter(|_| self.watches_peers) {
            groups.peers.iter().for_each(|(peer, socket)| check(Source::Peer(*peer), socket));
        }
        self.groups.iter().for_each(|groups| check(Source::Ticks, &groups.ticks));
        let sent = self.device.as_mut().is_some_and(|device| device.poll_readable(context));

        match self.node.poll_timeout().map_or(Ok(false), |due| self.timer.poll_by(due, context)) {
            Ok(false) if self.readable.is_empty() && !sent => return Poll::Pending,
            Ok(_) => {}
            Err(error) => self.node.handle_error(Error::io("set a timer")(error)),
        }
        Poll::Ready(())
    }

    fn read_all(&mut self, source: Source, now: Instant) {
        for _ in 0..BATCH {
            if !self.read(source, now) {
                break;
            }
        }
    }

    /// Reads the peers that the node waits for, one after the other, until one has nothing.
    fn fetch(&mut self, now: Instant) {
        for _ in 0..BATCH {
            let Some(Awaited { peer, may_block, .. }) = self.node.awaited() else { return };
            let all_came = match self.groups.as_ref().filter(|_| may_block) {
                Some(groups) => gather(&mut self.node, groups, self.crowded, now),
                None => self.read(Source::Peer(peer), now),
            };
            self.flush();
            if !all_came {
                return self.node.handle_would_block();
            }
        }
    }

    /// Whether there was a datagram. The socket is looked up each time, as a datagram can close it.
    fn read(&mut self, source: Source, now: Instant) -> bool {
        let socket = match source {
            Source::Unicast => Some(&self.unicast),
            Source::Ticks => self.groups.as_ref().map(|groups| &groups.ticks),
            Source::Peer(peer) => self.groups.as_ref().and_then(|groups| groups.of(peer)),
        };
        let mut buffer = socket::buffer();
        let Some(datagram) = socket.and_then(|socket| socket.receive(&mut buffer)) else {
            return false;
        };
        self.node.handle_datagram(now, source, datagram);
        self.flush();
        true
    }

    /// Does all that the node has asked for.
    fn flush(&mut self) {
        while let Some(output) = self.node.poll_output() {
            let mut done = Ok(());
            match (output, &mut self.groups) {
                (Output::Unicast { to, datagram }, _) => self.unicast.send(datagram, Some(to)),
                (Output::Multicast { datagram }, Some(groups)) => {
                    groups.sender.send(datagram, None)
                }
                (Output::OpenGroups { own, ticks, ttl, peers }, groups) => {
                    done = GroupSockets::open(own, ticks, self.interface, ttl)
                        .map(|opened| groups.insert(opened).peers.reserve_exact(peers));
                }
                (Output::Join { peer, group, watched }, Some(groups)) => {
                    self.watches_peers = watched;
                    done = groups.join(peer, group, watched);
                }
                (Output::Leave { peer }, Some(groups)) => groups.leave(peer),
                (Output::CloseGroups, groups) => *groups = None,
                (Output::Device(output), _) => {
                    done = self.device.as_mut().map_or(Ok(()), |device| device.carry_out(output));
                }
                (_, None) => {}
            }
            done.unwrap_or_else(|error| self.node.handle_error(error));
        }
    }
}
