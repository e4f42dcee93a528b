//! UDP sockets that tokio watches only on request, since each datagram for a watched socket wakes
//! the process.

use super::readiness::Readiness;
use crate::machine::Awaited;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::net::{RecvFlags, SendFlags, recv, send, sendto};
use socket2::{Domain, Type};
use std::io;
use std::mem::MaybeUninit;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::os::fd::OwnedFd;
use std::task::Context;
use std::time::Duration;

/// For a datagram: one byte more than any of ours, so that a longer one is seen to be too long.
pub const ROOM: usize = slotmesh_proto::wire::MAX_DATAGRAM + 1;

pub type Buffer = [MaybeUninit<u8>; ROOM];

pub fn buffer() -> Buffer {
    [MaybeUninit::uninit(); _]
}

/// The most datagrams read from one socket in one go, so that a flood cannot starve the others.
/// It is more than a socket's buffer holds.
pub const BATCH: usize = 16_384;
/// A send waits this long for room before the datagram counts as lost.
const SEND_TIMEOUT: Duration = Duration::from_millis(10);
/// The kernel grants what it may.
pub const BUFFER_BYTES: usize = 4 << 20;

#[derive(Debug)]
pub enum Socket {
    Plain(OwnedFd),
    Watched(Readiness<OwnedFd>),
}

impl Socket {
    /// For traffic with the coordinator, and with peers on the unicast transport.
    pub fn unicast(address: Ipv4Addr) -> io::Result<Self> {
        let socket = open()?;
        socket.set_send_buffer_size(BUFFER_BYTES)?;
        socket.set_write_timeout(Some(SEND_TIMEOUT))?;
        socket.bind(&SocketAddrV4::new(address, 0).into())?;
        Ok(socket.into())
    }

    /// Bound to the group itself, so that the kernel finds it by hash and gives it nothing else.
    pub fn member(group: SocketAddrV4, interface: Ipv4Addr) -> io::Result<Self> {
        let socket = open()?;
        socket.set_reuse_address(true)?;
        socket.set_multicast_all_v4(false)?;
        socket.set_read_timeout(Some(Awaited::LONGEST_BLOCK))?;
        socket.bind(&group.into())?;
        socket.join_multicast_v4(group.ip(), &interface)?;
        Ok(socket.into())
    }

    /// Connected to `group`, which saves a route look-up for each datagram.
    pub fn sender(group: SocketAddrV4, interface: Ipv4Addr, ttl: u8) -> io::Result<Self> {
        let socket = open()?;
        socket.set_multicast_if_v4(&interface)?;
        socket.set_multicast_ttl_v4(ttl.into())?;
        socket.set_write_timeout(Some(SEND_TIMEOUT))?;
        socket.bind(&SocketAddrV4::new(interface, 0).into())?;
        // Linux holds back a datagram with TTL 0 only if its group has a member on this host.
        if ttl == 0 && !interface.is_loopback() {
            socket.join_multicast_v4(group.ip(), &interface)?;
        }
        socket.connect(&group.into())?;
        Ok(socket.into())
    }

    /// A datagram that cannot be sent is lost, like any other.
    pub fn send(&self, datagram: &[u8], to: Option<SocketAddrV4>) {
        let sent = match to {
            Some(to) => sendto(self.udp(), datagram, SendFlags::empty(), &to),
            None => send(self.udp(), datagram, SendFlags::empty()),
        };
        if let Err(error) = sent {
            tracing::debug!("a datagram was not sent: {error}");
        }
    }

    /// The next datagram, if one is waiting.
    pub fn receive<'a>(&self, buffer: &'a mut Buffer) -> Option<&'a [u8]> {
        let ((datagram, _), _) = recv(self.udp(), &mut buffer[..], RecvFlags::DONTWAIT).ok()?;
        Some(datagram)
    }

    /// The next datagram of a group, if it comes within the read timeout, and the room that is left.
    /// The wait takes no system call of its own, but all other sockets go unheard meanwhile.
    #[inline]
    pub fn receive_blocking<'a>(
        &self,
        room: &'a mut [MaybeUninit<u8>],
    ) -> Option<(&'a mut [u8], &'a mut [MaybeUninit<u8>])> {
        recv(self.udp(), room, RecvFlags::empty()).ok().map(|(parts, _)| parts)
    }

    /// For datagrams that come at any time and in bursts.
    pub fn with_large_buffer(self) -> io::Result<Self> {
        socket2::SockRef::from(self.udp()).set_recv_buffer_size(BUFFER_BYTES)?;
        Ok(self)
    }

    pub fn watched(self) -> io::Result<Self> {
        match self {
            Self::Plain(udp) => Readiness::new(udp).map(Self::Watched),
            watched => Ok(watched),
        }
    }

    pub fn is_watched(&self) -> bool {
        matches!(self, Self::Watched(_))
    }

    /// Whether it is watched and a datagram has come since the last time. Wakes the task if not.
    pub fn take_ready(&self, context: &mut Context<'_>) -> bool {
        matches!(self, Self::Watched(readiness) if readiness.take_ready(context))
    }

    fn udp(&self) -> &OwnedFd {
        match self {
            Self::Plain(udp) => udp,
            Self::Watched(readiness) => readiness.owner(),
        }
    }
}

impl From<socket2::Socket> for Socket {
    fn from(socket: socket2::Socket) -> Self {
        Self::Plain(socket.into())
    }
}

/// Blocks until one of `sockets` has a datagram or `time` is up, and says which have.
pub fn wait<const N: usize>(sockets: [&Socket; N], time: Option<Duration>) -> [bool; N] {
    let mut sockets = sockets.map(|socket| PollFd::new(socket.udp(), PollFlags::IN));
    // After a signal none is marked, and the caller comes back.
    poll(&mut sockets, time.and_then(|time| Timespec::try_from(time).ok()).as_ref()).ok();
    sockets.map(|socket| !socket.revents().is_empty())
}

fn open() -> io::Result<socket2::Socket> {
    socket2::Socket::new(Domain::IPV4, Type::DGRAM, None)
}

/// The local address that datagrams for `remote` leave from. Nothing is sent to find it.
pub fn route_to(remote: SocketAddrV4) -> io::Result<Ipv4Addr> {
    let socket = open()?;
    socket.connect(&remote.into())?;
    match socket.local_addr()?.as_socket() {
        Some(SocketAddr::V4(local)) => Ok(*local.ip()),
        _ => Err(io::ErrorKind::AddrNotAvailable.into()),
    }
}
