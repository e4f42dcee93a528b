//! The coordinator's socket.

use super::udp::{self, Path};
use super::{Door, Options};
use crate::error::{Error, InputError};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use slotmesh_proto::Cycle;
use slotmesh_proto::wire::{self, Envelope, Groups, Inlet, Key, Packet, Reject, RunId, Tally};
use socket2::{Domain, SockRef, Socket, Type};
use std::collections::BTreeSet;
use std::io;
use std::net::{Ipv4Addr, SocketAddrV4, UdpSocket};
use std::time::{Duration, Instant};

/// The kernel grants what it may.
const BUFFER_BYTES: usize = 32 << 20;
/// A send waits this long for room before the datagram counts as lost.
const SEND_TIMEOUT: Duration = Duration::from_millis(10);
/// Strangers beyond this many are only counted, so that they cannot fill the log.
const STRANGERS_LOGGED: usize = 20;

pub(super) struct Port {
    socket: UdpSocket,
    address: SocketAddrV4,
    key: Key,
    run: RunId,
    inlet: Inlet,
    serial: u32,
    ttl: Option<u8>,
    /// Those that ticks go out on.
    interfaces: BTreeSet<Ipv4Addr>,
    /// The hosts whose interface is among them. None if the user chose it.
    routed: Option<BTreeSet<Ipv4Addr>>,
    strangers: BTreeSet<Ipv4Addr>,
    /// The datagrams that were dropped here.
    pub tally: Tally,
}

/// What one read of the socket brought.
pub(super) enum Arrival {
    Nothing,
    /// A datagram that was dropped, or is part of a packet.
    Fragment,
    Packet(Path, Envelope, Packet),
}

/// Says who usually has the port.
#[derive(Debug, thiserror::Error)]
#[error(
    "the address is in use. Off loopback a run takes its own port and, for multicast, the next \
     one, so give --listen a port that is two or more from any other run's"
)]
struct PortInUse(#[source] io::Error);

impl Port {
    pub fn open(options: &Options) -> Result<Self, Error> {
        let listen = options.listen;
        if listen.ip().is_multicast() {
            return Err(InputError::new(format!(
                "--listen {listen}: give one of this host's addresses"
            ))
            .into());
        }
        let open = || {
            let socket = Socket::new(Domain::IPV4, Type::DGRAM, None)?;
            socket.set_recv_buffer_size(BUFFER_BYTES)?;
            socket.set_send_buffer_size(BUFFER_BYTES)?;
            socket.set_write_timeout(Some(SEND_TIMEOUT))?;
            if listen.ip().is_unspecified() {
                udp::report_local_address(&socket)?;
            }
            socket.bind(&listen.into()).map_err(|source| match source.kind() {
                kind @ io::ErrorKind::AddrInUse => io::Error::new(kind, PortInUse(source)),
                _ => source,
            })?;
            let port = socket.local_addr()?.as_socket().map_or(0, |address| address.port());
            Ok((
                socket,
                port,
                getrandom::u64().map_err(|error| io::Error::other(error.to_string()))?,
            ))
        };
        let (socket, port, run) = open().map_err(Error::io(format!("listen on {listen}")))?;
        let key = options.key.clone().unwrap_or(Key::PUBLIC);
        Ok(Self {
            socket: socket.into(),
            address: SocketAddrV4::new(*listen.ip(), port),
            inlet: Inlet::new(key.clone(), Some(RunId(run))),
            key,
            run: RunId(run),
            serial: 0,
            ttl: options.ttl,
            interfaces: options.interface.into_iter().collect(),
            routed: options.interface.is_none().then(BTreeSet::new),
            strangers: BTreeSet::new(),
            tally: Tally::default(),
        })
    }

    pub fn listens_on(&self) -> SocketAddrV4 {
        self.address
    }

    pub fn door(&self) -> Door {
        let mut address = self.address;
        if address.ip().is_unspecified() {
            address.set_ip(Ipv4Addr::LOCALHOST);
        }
        Door { address, key: self.key.clone(), run: self.run }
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

    pub fn send(&mut self, cycle: Cycle, packet: &Packet, to: impl IntoIterator<Item = Path>) {
        let datagrams = self.seal(cycle, packet);
        for to in to {
            datagrams.iter().for_each(|datagram| self.transmit(datagram, to));
        }
    }

    /// Never sends on the default route: only on an interface that was set.
    pub fn multicast(&mut self, cycle: Cycle, packet: &Packet) {
        let datagrams = self.seal(cycle, packet);
        let group = Groups::new(self.run, self.group_port()).ticks();
        for interface in &self.interfaces {
            let (socket, ttl) = (SockRef::from(&self.socket), u8::from(!interface.is_loopback()));
            let ttl = self.ttl.unwrap_or(ttl).into();
            // Linux holds back a datagram with TTL 0 only if its group has a member on this host.
            if ttl == 0 && !interface.is_loopback() {
                let joined = socket.join_multicast_v4(group.ip(), interface);
                if joined.is_err_and(|error| error.kind() != io::ErrorKind::AddrInUse) {
                    continue;
                }
            }
            let group = Path { remote: group, local: None };
            if socket.set_multicast_if_v4(interface).and(socket.set_multicast_ttl_v4(ttl)).is_ok() {
                datagrams.iter().for_each(|datagram| self.transmit(datagram, group));
            }
        }
    }

    fn seal(&mut self, cycle: Cycle, packet: &Packet) -> Vec<Vec<u8>> {
        self.serial = self.serial.wrapping_add(1);
        let (run, sender, serial) = (self.run, Envelope::COORDINATOR, self.serial);
        wire::seal(&self.key, Envelope { run, sender, cycle, serial }, packet)
    }

    /// A datagram that cannot be sent is lost, like any other.
    fn transmit(&self, datagram: &[u8], to: Path) {
        if let Err(error) = udp::send(&self.socket, datagram, to) {
            tracing::debug!("a datagram to {} was not sent: {error}", to.remote);
        }
    }

    /// Returns at a datagram, at a signal, or at `deadline`.
    pub fn wait(&self, deadline: Instant) -> Result<(), Error> {
        let time = Timespec::try_from(deadline.saturating_duration_since(Instant::now())).ok();
        match poll(&mut [PollFd::new(&self.socket, PollFlags::IN)], time.as_ref()) {
            Ok(_) | Err(rustix::io::Errno::INTR) => Ok(()),
            Err(error) => Err(Error::io("wait for datagrams")(error.into())),
        }
    }

    pub fn receive(&mut self) -> Arrival {
        let mut buffer = [0; wire::MAX_DATAGRAM + 1];
        let Some((length, from)) = udp::receive(&self.socket, &mut buffer) else {
            return Arrival::Nothing;
        };
        match self.inlet.open(&buffer[..length]) {
            Ok(Some((envelope, packet))) => return Arrival::Packet(from, envelope, packet),
            Ok(None) => {}
            Err(reason) => self.refuse(from, reason, &buffer[..length]),
        }
        Arrival::Fragment
    }

    /// Only a knock is answered, and with fewer bytes than it had, so the answer is no amplifier.
    fn refuse(&mut self, from: Path, reason: Reject, datagram: &[u8]) {
        self.tally.reject(reason);
        let cause = match reason {
            Reject::Tag if wire::is_knock(datagram) => "has a different key, or none".into(),
            Reject::Version(_) if wire::is_knock(datagram) => format!("speaks {reason}"),
            _ => return,
        };
        if self.strangers.len() < STRANGERS_LOGGED && self.strangers.insert(*from.remote.ip()) {
            tracing::warn!("refused a caller at {}: it {cause}", from.remote.ip());
        }
        // Without the run's id, which is for those that have the key.
        let (run, sender) = (RunId::default(), Envelope::COORDINATOR);
        let envelope = Envelope { run, sender, cycle: Cycle(0), serial: 0 };
        for refusal in wire::seal(&self.key, envelope, &Packet::Refusal) {
            if refusal.len() < datagram.len() {
                self.transmit(&refusal, from);
            }
        }
    }
}
