//! The coordinator's one socket.

use super::machine::Path;
use super::options::Options;
use super::pktinfo;
use crate::error::{Error, InputError};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use socket2::{Domain, SockRef, Socket, Type};
use std::collections::BTreeSet;
use std::io;
use std::net::{Ipv4Addr, SocketAddrV4, UdpSocket};
use std::time::Duration;

/// The kernel grants what it may.
const BUFFER_BYTES: usize = 32 << 20;
/// A send waits this long for room before the datagram counts as lost.
const SEND_TIMEOUT: Duration = Duration::from_millis(10);

pub(super) struct ControlSocket {
    socket: UdpSocket,
    pub address: SocketAddrV4,
    ttl: Option<u8>,
    /// Those that ticks go out on.
    interfaces: BTreeSet<Ipv4Addr>,
    /// The hosts whose interface is among them. None if the user chose it.
    routed: Option<BTreeSet<Ipv4Addr>>,
}

/// Says who usually has the port.
#[derive(Debug, thiserror::Error)]
#[error(
    "the address is in use. Off loopback a run takes its own port and, for multicast, the next \
     one, so give --listen a port that is two or more from any other run's"
)]
struct PortInUse(#[source] io::Error);

impl ControlSocket {
    pub fn open(options: &Options) -> Result<Self, Error> {
        let listen = options.listen;
        if listen.ip().is_multicast() {
            let cause = format!("--listen {listen}: give one of this host's addresses");
            return Err(InputError::new(cause).into());
        }
        let (socket, port) = bind(listen).map_err(Error::io(format!("listen on {listen}")))?;
        Ok(Self {
            socket,
            address: SocketAddrV4::new(*listen.ip(), port),
            ttl: options.ttl,
            interfaces: options.interface.into_iter().collect(),
            routed: options.interface.is_none().then(BTreeSet::new),
        })
    }

    /// On loopback the coordinator's own, which no other run can have. A socket on all addresses
    /// would keep stations on its host from binding that, so elsewhere it is the next.
    pub fn group_port(&self) -> u16 {
        let port = self.address.port();
        if self.address.ip().is_loopback() { port } else { port.checked_add(1).unwrap_or(port - 1) }
    }

    pub fn receive_buffer(&self) -> usize {
        SockRef::from(&self.socket).recv_buffer_size().unwrap_or(0)
    }

    /// Sees to it that ticks go out towards `node`.
    pub fn route_ticks(&mut self, node: SocketAddrV4) {
        if self.routed.as_mut().is_some_and(|routed| routed.insert(*node.ip())) {
            let probe = Socket::new(Domain::IPV4, Type::DGRAM, None);
            let local = probe.and_then(|probe| probe.connect(&node.into()).and(probe.local_addr()));
            self.interfaces
                .extend(local.ok().and_then(|local| Some(*local.as_socket_ipv4()?.ip())));
        }
    }

    /// A datagram that cannot be sent is lost, like any other.
    pub fn send(&self, datagram: &[u8], to: Path) {
        if let Err(error) = pktinfo::send(&self.socket, datagram, to) {
            tracing::debug!("a datagram to {} was not sent: {error}", to.remote);
        }
    }

    /// Never sends on the default route: only on an interface that was set.
    pub fn multicast(&self, datagram: &[u8], group: SocketAddrV4) {
        for interface in &self.interfaces {
            match self.select(*interface, *group.ip()) {
                Ok(()) => self.send(datagram, Path { remote: group, local: None }),
                Err(error) => tracing::debug!("cannot multicast from {interface}: {error}"),
            }
        }
    }

    fn select(&self, interface: Ipv4Addr, group: Ipv4Addr) -> io::Result<()> {
        let socket = SockRef::from(&self.socket);
        let ttl = self.ttl.unwrap_or(u8::from(!interface.is_loopback()));
        // Linux holds back a datagram with TTL 0 only if its group has a member on this host.
        if ttl == 0
            && !interface.is_loopback()
            && let Err(error) = socket.join_multicast_v4(&group, &interface)
            && error.kind() != io::ErrorKind::AddrInUse
        {
            return Err(error);
        }
        socket.set_multicast_if_v4(&interface)?;
        socket.set_multicast_ttl_v4(ttl.into())
    }

    /// Returns at a datagram, at a signal, or after `time`.
    pub fn wait(&self, time: Duration) -> Result<(), Error> {
        let time = Timespec::try_from(time).ok();
        match poll(&mut [PollFd::new(&self.socket, PollFlags::IN)], time.as_ref()) {
            Ok(_) | Err(rustix::io::Errno::INTR) => Ok(()),
            Err(error) => Err(Error::io("wait for datagrams")(error.into())),
        }
    }

    /// The length and path of the next datagram, if one is waiting.
    pub fn receive(&self, buffer: &mut [u8]) -> Option<(usize, Path)> {
        pktinfo::receive(&self.socket, buffer)
    }
}

fn bind(listen: SocketAddrV4) -> io::Result<(UdpSocket, u16)> {
    let socket = Socket::new(Domain::IPV4, Type::DGRAM, None)?;
    socket.set_recv_buffer_size(BUFFER_BYTES)?;
    socket.set_send_buffer_size(BUFFER_BYTES)?;
    socket.set_write_timeout(Some(SEND_TIMEOUT))?;
    if listen.ip().is_unspecified() {
        pktinfo::report_local_address(&socket)?;
    }
    socket.bind(&listen.into()).map_err(|source| match source.kind() {
        kind @ io::ErrorKind::AddrInUse => io::Error::new(kind, PortInUse(source)),
        _ => source,
    })?;
    let port = socket.local_addr()?.as_socket().map_or(0, |address| address.port());
    Ok((socket.into(), port))
}
