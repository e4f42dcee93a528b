//! Drives the node's state machine with UDP sockets and the clock, and decides nothing.

mod device;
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
use groups::GroupSockets;
use slotmesh_proto::StationId;
use socket::{BATCH, Socket};
use std::future::poll_fn;
use std::net::Ipv4Addr;
use std::task::{Context, Poll};
use std::time::Instant;
use timer::Timer;

struct Driver {
    node: Node,
    unicast: Socket,
    /// For multicast.
    interface: Ipv4Addr,
    groups: Option<GroupSockets>,
    /// Whether the peers' sockets wake the task.
    watches_peers: bool,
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
    let unicast = Socket::unicast(own).and_then(Socket::watched);
    let mut driver = Driver {
        unicast: unicast.map_err(Error::io("open a socket"))?,
        interface: config.interface.unwrap_or(local),
        groups: None,
        watches_peers: false,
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
            if let Some(Awaited { peer, .. }) = self.node.awaited() {
                self.block_on(peer);
            } else if self.poll_readable(context).is_pending() {
                return Poll::Pending;
            }
            let now = Instant::now();
            for at in 0..self.readable.len() {
                self.read_all(self.readable[at], now);
            }
            self.readable.clear();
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

    /// Inside a lock-step cycle a station has nothing to do until its last peer has spoken, so it
    /// waits for just that one. The wait blocks the runtime, which has no other task. Going through
    /// the reactor would make a cycle a fifth longer.
    fn block_on(&mut self, peer: StationId) {
        let Some(groups) = &self.groups else { return };
        let Some(peer) = groups.of(peer) else { return };
        let time =
            self.node.poll_timeout().map(|due| due.saturating_duration_since(Instant::now()));
        let ready = socket::wait([&self.unicast, &groups.ticks, peer], time);
        let sources = [Source::Unicast, Source::Ticks].into_iter().zip(ready);
        self.readable.extend(sources.filter_map(|(source, ready)| ready.then_some(source)));
    }

    /// Ready once a watched socket has had a datagram, or the node's deadline is near.
    fn poll_readable(&mut self, context: &mut Context<'_>) -> Poll<()> {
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
            if !self.read(source, false, now) {
                break;
            }
        }
    }

    /// Reads the peers that the node waits for, one after the other, until one has nothing.
    fn fetch(&mut self, now: Instant) {
        for _ in 0..BATCH {
            let Some(Awaited { peer, may_block, .. }) = self.node.awaited() else { return };
            if !self.read(Source::Peer(peer), may_block, now) {
                return self.node.handle_would_block();
            }
        }
    }

    /// Whether there was a datagram. The socket is looked up each time, as a datagram can close it.
    fn read(&mut self, source: Source, block: bool, now: Instant) -> bool {
        let socket = match source {
            Source::Unicast => Some(&self.unicast),
            Source::Ticks => self.groups.as_ref().map(|groups| &groups.ticks),
            Source::Peer(peer) => self.groups.as_ref().and_then(|groups| groups.of(peer)),
        };
        let mut buffer = socket::buffer();
        let receive = if block { Socket::receive_blocking } else { Socket::receive };
        let Some(datagram) = socket.and_then(|socket| receive(socket, &mut buffer)) else {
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
