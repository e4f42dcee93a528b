//! The station's radio: how it sends, and a tuner for each station that its mask lets it hear.

use crate::Error;
use crate::line::Line;
use crate::loss::{Overdue, Silence};
use crate::socket::Socket;
use crate::window::Window;
use slotmesh_proto::wire::{Envelope, Groups, Memo, Packet, Seat, Transport};
use slotmesh_proto::{Audible, Cycle, Message, StationId};
use std::net::SocketAddrV4;
use std::task::Context;

#[derive(Debug)]
pub struct Tuner {
    pub id: StationId,
    /// A member of the station's group. None on the unicast transport.
    pub socket: Option<Socket>,
    /// Its place in the mask and the cycle from which it has had one. None while that is to come.
    pub audible: Option<(Audible, Cycle)>,
    /// The steps whose message has come.
    pub heard: Window,
    /// A digest that came before this station had sent its own.
    pub early: Option<Message>,
    pub memo: Memo,
    pub overdue: Overdue,
    pub silence: Silence,
}

#[derive(Debug)]
pub struct Air {
    /// Sorted by id.
    pub tuners: Vec<Tuner>,
    pub ticks: Option<Socket>,
    /// On the multicast transport: the groups, and the socket that sends to this station's.
    multicast: Option<(Groups, Socket)>,
    hearers: Vec<SocketAddrV4>,
    real_time: bool,
    tap: bool,
}

impl Air {
    pub fn new(seat: &Seat, line: &Line, ttl: Option<u8>) -> Result<Self, Error> {
        let mut air = Self {
            tuners: Vec::new(),
            ticks: None,
            multicast: None,
            hearers: Vec::new(),
            real_time: seat.setup.period.is_some(),
            tap: seat.setup.tap,
        };
        if seat.setup.transport == Transport::Multicast {
            let groups = Groups::new(line.run.unwrap_or_default(), seat.setup.port);
            let ttl = ttl.or(seat.setup.ttl).unwrap_or(u8::from(!line.interface.is_loopback()));
            let speaker = Socket::speaker(groups.of(seat.id), line.interface, ttl);
            let speaker =
                speaker.map_err(Error::io(format!("multicast from {}", line.interface)))?;
            air.ticks = Some(join(groups.ticks(), line, true)?);
            air.multicast = Some((groups, speaker));
        }
        Ok(air)
    }

    /// Joins the groups that `seat` adds, ahead of the cycle in which they count.
    pub fn prepare(&mut self, seat: &Seat, line: &Line) -> Result<(), Error> {
        self.tuners.reserve_exact(seat.assignment.mask.len().saturating_sub(self.tuners.len()));
        for &Audible { id, .. } in &seat.assignment.mask {
            if let Err(at) = self.tuners.binary_search_by_key(&id, |tuner| tuner.id) {
                let group = self.multicast.as_ref().map(|(groups, _)| groups.of(id));
                let socket = group.map(|group| join(group, line, self.real_time)).transpose()?;
                let tuner = Tuner {
                    id,
                    socket,
                    audible: None,
                    heard: Window::default(),
                    early: None,
                    memo: Memo::default(),
                    overdue: Overdue::default(),
                    silence: Silence::default(),
                };
                self.tuners.insert(at, tuner);
            }
        }
        Ok(())
    }

    /// Makes `seat`'s mask the one that counts from `cycle` on, and leaves the other groups.
    pub fn tune(&mut self, seat: &Seat, cycle: Cycle, line: &mut Line) {
        let mask = &seat.assignment.mask;
        self.tuners.retain_mut(|tuner| {
            let Ok(at) = mask.binary_search_by_key(&tuner.id, |audible| audible.id) else {
                tuner.overdue.lose_all(&mut line.tally);
                return false;
            };
            tuner.audible = Some((mask[at], tuner.audible.map_or(cycle, |(_, since)| since)));
            true
        });
        self.hearers.clone_from(&seat.hearers);
    }

    pub fn find(&self, id: StationId) -> Option<usize> {
        self.tuners.binary_search_by_key(&id, |tuner| tuner.id).ok()
    }

    pub fn send(&self, envelope: Envelope, packet: &Packet, line: &mut Line) {
        let mut copies = Vec::new();
        line.outlet.seal(&line.key, envelope, packet, |datagram| {
            let group = self.multicast.as_ref().map(|(groups, speaker)| {
                speaker.send(datagram, None);
                groups.of(envelope.sender)
            });
            self.hearers.iter().for_each(|&to| line.socket.send(datagram, Some(to)));
            if self.tap {
                let copy = |&to| Packet::Tap { to, datagram: datagram.to_vec() };
                copies.extend(group.iter().chain(&self.hearers).map(copy));
            }
        });
        copies.iter().for_each(|copy| line.send(envelope.sender, envelope.cycle, copy));
    }

    /// In real time, the stations whose socket has had a datagram.
    pub fn with_news(&self, context: &mut Context<'_>) -> impl Iterator<Item = StationId> {
        let has_news =
            move |tuner: &&Tuner| tuner.socket.as_ref().is_some_and(|s| s.has_news(context));
        let watched = if self.real_time { &self.tuners[..] } else { &[] };
        watched.iter().filter(has_news).map(|tuner| tuner.id)
    }
}

/// Linux allows one socket only 20 groups, so each group gets its own.
fn join(group: SocketAddrV4, line: &Line, watched: bool) -> Result<Socket, Error> {
    let joined = Socket::member(group, line.interface)
        .and_then(|socket| if watched { socket.watched() } else { Ok(socket) });
    joined.map_err(|source| match source.kind() {
        std::io::ErrorKind::AddrInUse => Error::GroupPort { port: group.port(), source },
        _ => Error::io(format!("join group {group} on {}", line.interface))(source),
    })
}
