//! A station's multicast sockets. Linux allows one socket only 20 groups, so each group has its own.

use super::socket::Socket;
use crate::error::Error;
use slotmesh_proto::StationId;
use std::io;
use std::net::{Ipv4Addr, SocketAddrV4};

#[derive(Debug)]
pub struct GroupSockets {
    interface: Ipv4Addr,
    /// Sends to the station's own group.
    pub sender: Socket,
    pub ticks: Socket,
    /// Sorted by id.
    pub peers: Vec<(StationId, Socket)>,
}

impl GroupSockets {
    pub fn open(
        own: SocketAddrV4,
        ticks: SocketAddrV4,
        interface: Ipv4Addr,
        ttl: Option<u8>,
    ) -> Result<Self, Error> {
        let ttl = ttl.unwrap_or(u8::from(!interface.is_loopback()));
        let sender = Socket::sender(own, interface, ttl);
        let sender = sender.map_err(Error::io(format!("multicast from {interface}")))?;
        let ticks = member(ticks, interface, Socket::with_large_buffer)?;
        Ok(Self { interface, sender, ticks, peers: Vec::new() })
    }

    /// From now on a tick wakes the task.
    pub fn watching_ticks(self) -> Result<Self, Error> {
        Ok(Self { ticks: self.ticks.watched().map_err(Error::io("watch a socket"))?, ..self })
    }

    pub fn join(
        &mut self,
        peer: StationId,
        group: SocketAddrV4,
        watched: bool,
    ) -> Result<(), Error> {
        if let Err(at) = self.find(peer) {
            let prepare =
                |it: Socket| if watched { it.with_large_buffer()?.watched() } else { Ok(it) };
            self.peers.insert(at, (peer, member(group, self.interface, prepare)?));
        }
        Ok(())
    }

    pub fn leave(&mut self, peer: StationId) {
        if let Ok(at) = self.find(peer) {
            self.peers.remove(at);
        }
    }

    pub fn of(&self, peer: StationId) -> Option<&Socket> {
        self.find(peer).ok().map(|at| &self.peers[at].1)
    }

    fn find(&self, peer: StationId) -> Result<usize, usize> {
        self.peers.binary_search_by_key(&peer, |&(id, _)| id)
    }
}

fn member(
    group: SocketAddrV4,
    interface: Ipv4Addr,
    prepare: impl FnOnce(Socket) -> io::Result<Socket>,
) -> Result<Socket, Error> {
    let joined = Socket::member(group, interface).and_then(prepare);
    joined.map_err(|source| match source.kind() {
        io::ErrorKind::AddrInUse => Error::GroupPort { port: group.port(), source },
        _ => Error::io(format!("join group {group} on {interface}"))(source),
    })
}
