//! A real node machine behind simulated sockets.

use slotmesh_node::machine::{Awaited, DeviceOutput, Node, Output, Source};
use slotmesh_node::{Config, Error};
use slotmesh_proto::StationId;
use slotmesh_proto::wire::Hello;
use std::collections::{BTreeMap, VecDeque};
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Instant;

/// Where a datagram has its kind, and that of a burst.
const KIND: usize = 27;
const BURST: u8 = 25;

struct Socket {
    address: SocketAddrV4,
    watched: bool,
    queue: VecDeque<Vec<u8>>,
}

impl Socket {
    fn new(address: SocketAddrV4, watched: bool) -> Self {
        Self { address, watched, queue: VecDeque::new() }
    }
}

pub struct Host {
    node: Node,
    unicast: Socket,
    ticks: Option<Socket>,
    peers: BTreeMap<StationId, Socket>,
    own_group: Option<SocketAddrV4>,
    /// It is in a blocking read of one peer's socket until then.
    blocked: Option<Instant>,
    /// The frames that its programs are to send and have received, each with its time.
    pub to_send: VecDeque<(Instant, Vec<u8>)>,
    pub received: Vec<(Instant, Vec<u8>)>,
    /// The datagrams of bursts that it has sent to its group.
    pub bursts: usize,
    pub result: Option<Result<(), Error>>,
}

impl Host {
    pub fn new(number: u8, coordinator: SocketAddrV4, programs: bool, now: Instant) -> Self {
        let mut config = Config::new(coordinator.to_string());
        config.programs = programs.then(Default::default);
        let mut hello = Hello::default();
        (hello.nonce, hello.host) = (number.into(), format!("host{number}"));
        Self {
            node: Node::new(config, coordinator, hello, now),
            unicast: Socket::new(SocketAddrV4::new(Ipv4Addr::new(198, 51, 100, number), 9), true),
            ticks: None,
            peers: BTreeMap::new(),
            own_group: None,
            blocked: None,
            to_send: VecDeque::new(),
            received: Vec::new(),
            bursts: 0,
            result: None,
        }
    }

    pub fn address(&self) -> SocketAddrV4 {
        self.unicast.address
    }

    /// The socket's buffer, if it has a socket for `address`.
    pub fn queue(&mut self, address: SocketAddrV4) -> Option<&mut VecDeque<Vec<u8>>> {
        let sockets = self.peers.values_mut().chain(&mut self.ticks).chain([&mut self.unicast]);
        sockets.into_iter().find(|socket| socket.address == address).map(|socket| &mut socket.queue)
    }

    pub fn deadline(&self) -> Option<Instant> {
        let next = self.to_send.front().map(|&(time, _)| time);
        self.blocked.or(self.node.poll_timeout().into_iter().chain(next).min())
    }

    /// Runs until it has to wait. Gives the datagrams that it sends, each with its destination.
    pub fn run(&mut self, now: Instant) -> Vec<(SocketAddrV4, Vec<u8>)> {
        let mut sent = Vec::new();
        while let Some((source, datagram)) = self.read(now) {
            self.blocked = None;
            self.node.handle_datagram(now, source, &datagram);
            self.flush(now, &mut sent);
        }
        while let Some((_, frame)) = self.to_send.pop_front_if(|(time, _)| *time <= now) {
            self.node.handle_device_frame(now, &frame);
        }
        if self.blocked.is_none() {
            self.node.handle_timeout(now);
            self.flush(now, &mut sent);
        }
        self.result = self.result.take().or(self.node.poll_result());
        sent
    }

    fn read(&mut self, now: Instant) -> Option<(Source, Vec<u8>)> {
        if let Some(Awaited { peer, may_block, .. }) = self.node.awaited() {
            if let Some(datagram) = self.peers.get_mut(&peer).unwrap().queue.pop_front() {
                return Some((Source::Peer(peer), datagram));
            }
            if may_block && now < *self.blocked.get_or_insert(now + Awaited::LONGEST_BLOCK) {
                return None;
            }
            self.blocked = None;
            self.node.handle_would_block();
        }
        let peers = self.peers.iter_mut().map(|(&peer, socket)| (Source::Peer(peer), socket));
        let ticks = self.ticks.iter_mut().map(|socket| (Source::Ticks, socket));
        let sockets = [(Source::Unicast, &mut self.unicast)].into_iter().chain(peers).chain(ticks);
        let mut watched = sockets.filter(|(_, socket)| socket.watched);
        watched.find_map(|(source, socket)| Some((source, socket.queue.pop_front()?)))
    }

    fn flush(&mut self, now: Instant, sent: &mut Vec<(SocketAddrV4, Vec<u8>)>) {
        while let Some(output) = self.node.poll_output() {
            match output {
                Output::Unicast { to, datagram } => sent.push((to, datagram.into())),
                Output::Multicast { datagram } => {
                    self.bursts += usize::from(datagram[KIND] == BURST);
                    sent.push((self.own_group.unwrap(), datagram.into()))
                }
                Output::OpenGroups { own, ticks, .. } => {
                    (self.own_group, self.ticks) = (Some(own), Some(Socket::new(ticks, true)));
                }
                Output::Join { peer, group, watched } => {
                    assert!(self.peers.insert(peer, Socket::new(group, watched)).is_none());
                }
                Output::Leave { peer } => assert!(self.peers.remove(&peer).is_some()),
                Output::CloseGroups => {
                    (self.own_group, self.ticks, self.peers) = (None, None, BTreeMap::new());
                }
                Output::Device(DeviceOutput::Deliver(frame)) => {
                    self.received.push((now, frame.into()))
                }
                Output::Device(_) => {}
                other => panic!("{other:?}"),
            }
        }
    }
}
