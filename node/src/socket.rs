//! UDP sockets that are read without blocking, and watched by tokio only on request.
//!
//! Each datagram for a watched socket wakes the process. A station that waits for twelve peers has
//! nothing to do until the last, so it watches one.

use rustix::net::{RecvFlags, recv};
use socket2::{Domain, Type};
use std::io;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4, UdpSocket};
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

/// One byte more than any datagram of ours, so that a longer one is seen to be too long.
pub type Buffer = [u8; slotmesh_proto::wire::MAX_DATAGRAM + 1];

/// The most datagrams read from one socket in one go, so that a flood cannot starve the others.
/// It is more than a socket's buffer holds.
pub const BATCH: usize = 16_384;
/// A send waits this long for room before the datagram counts as lost.
const SEND_TIMEOUT: Duration = Duration::from_millis(10);
/// The kernel grants what it may.
const BUFFER_BYTES: usize = 4 << 20;

#[derive(Debug)]
pub struct Socket {
    udp: Arc<UdpSocket>,
    watch: Option<AsyncFd<Arc<UdpSocket>>>,
}

impl Socket {
    /// For traffic with the coordinator, and with peers on the unicast transport.
    pub fn unicast(address: Ipv4Addr) -> io::Result<Self> {
        let socket = open()?;
        socket.set_recv_buffer_size(BUFFER_BYTES)?;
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
        socket.bind(&group.into())?;
        socket.join_multicast_v4(group.ip(), &interface)?;
        Ok(socket.into())
    }

    /// Connected to `group`, which saves a route look-up for each datagram.
    pub fn speaker(group: SocketAddrV4, interface: Ipv4Addr, ttl: u8) -> io::Result<Self> {
        let socket = open()?;
        socket.set_multicast_if_v4(&interface)?;
        socket.set_multicast_ttl_v4(ttl.into())?;
        socket.set_write_timeout(Some(SEND_TIMEOUT))?;
        socket.bind(&SocketAddrV4::new(interface, 0).into())?;
        socket.connect(&group.into())?;
        Ok(socket.into())
    }

    /// A datagram that cannot be sent is lost, like any other.
    pub fn send(&self, datagram: &[u8], to: Option<SocketAddrV4>) {
        let sent = to.map_or_else(|| self.udp.send(datagram), |to| self.udp.send_to(datagram, to));
        if let Err(error) = sent {
            tracing::debug!("a datagram was not sent: {error}");
        }
    }

    /// The next datagram, if one is waiting.
    pub fn receive<'a>(&self, buffer: &'a mut Buffer) -> Option<&'a [u8]> {
        let (length, _) = recv(&self.udp, &mut buffer[..], RecvFlags::DONTWAIT).ok()?;
        Some(&buffer[..length])
    }

    pub fn set_watched(&mut self, watched: bool) -> io::Result<()> {
        if !watched {
            self.watch = None;
        } else if self.watch.is_none() {
            // SAFETY: the watch shares in owning the socket, so the descriptor stays open and the
            // same for as long as it lives.
            #[allow(unsafe_code, reason = "tokio's own UdpSocket would also wake for each send")]
            let watch =
                unsafe { AsyncFd::register_with_interest(self.udp.clone(), Interest::READABLE) };
            self.watch = Some(watch?);
        }
        Ok(())
    }

    /// Whether it is watched and a datagram has come since the last time. Wakes the task if not.
    pub fn has_news(&self, context: &mut Context<'_>) -> bool {
        match self.watch.as_ref().map(|watch| watch.poll_read_ready(context)) {
            Some(Poll::Ready(Ok(mut ready))) => ready.clear_ready(),
            _ => return false,
        }
        true
    }
}

impl From<socket2::Socket> for Socket {
    fn from(socket: socket2::Socket) -> Self {
        Self { watch: None, udp: Arc::new(socket.into()) }
    }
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
