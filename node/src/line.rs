//! The node's line to its coordinator.

use crate::socket::{self, Socket};
use crate::{Config, Error};
use slotmesh_proto::wire::{
    Envelope, Hello, Inlet, Key, Memo, Outlet, Packet, Reject, RunId, Tally,
};
use slotmesh_proto::{Cycle, StationId};
use std::io;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4, ToSocketAddrs};
use std::time::{Duration, Instant};

/// Between tries while the coordinator has yet to answer.
pub const RETRY: Duration = Duration::from_millis(100);
/// This many answers that cannot be opened, and no other, mean the wrong key or version. One
/// alone could be a stray.
const REFUSALS: u32 = 10;
/// A resolver gives up within this time. After a longer one, this process was suspended.
const LONGEST_LOOK_UP: Duration = Duration::from_secs(10);

#[derive(Debug)]
pub struct Line {
    pub socket: Socket,
    pub coordinator: SocketAddrV4,
    /// For multicast.
    pub interface: Ipv4Addr,
    pub key: Key,
    pub run: Option<RunId>,
    pub tally: Tally,
    pub outlet: Outlet,
    inlet: Inlet,
    hello: Hello,
    serial: u32,
    refusals: u32,
    refusal: Option<Reject>,
}

impl Line {
    /// Waits for the coordinator's name to resolve and have a route, and takes the time off `wait`.
    pub fn open(config: &Config, wait: &mut Duration) -> Result<Self, Error> {
        let (coordinator, local) = loop {
            let asked = Instant::now();
            match locate(config)? {
                Ok(found) => break found,
                Err(_) if !wait.is_zero() => {
                    *wait = wait.saturating_sub(asked.elapsed().min(LONGEST_LOOK_UP) + 5 * RETRY);
                    std::thread::sleep(5 * RETRY);
                }
                Err(error) => {
                    return Err(Error::io(format!("reach {}", config.coordinator))(error));
                }
            }
        };
        let own = if local.is_loopback() { local } else { Ipv4Addr::UNSPECIFIED };
        let socket =
            Socket::unicast(own).and_then(Socket::watched).map_err(Error::io("open a socket"))?;
        let mut hello = Hello::default();
        hello.nonce = getrandom::u64()
            .map_err(|e| Error::io("draw a nonce")(io::Error::other(e.to_string())))?;
        hello.host = rustix::system::uname().nodename().to_string_lossy().into_owned();
        hello.pid = std::process::id();
        let key = config.key.clone().unwrap_or(Key::PUBLIC);
        Ok(Self {
            socket,
            coordinator,
            interface: config.interface.unwrap_or(local),
            inlet: Inlet::new(key.clone(), config.run),
            key,
            run: config.run,
            tally: Tally::default(),
            outlet: Outlet::default(),
            hello,
            serial: 0,
            refusals: 0,
            refusal: None,
        })
    }

    pub fn nonce(&self) -> u64 {
        self.hello.nonce
    }

    pub fn admit(&mut self, run: RunId) {
        self.run = Some(run);
        self.inlet = Inlet::new(self.key.clone(), self.run);
    }

    /// Knocks, or says hello once the run is known.
    pub fn call(&mut self) {
        let packet = match self.run {
            None => Packet::Knock { nonce: self.hello.nonce },
            Some(_) => Packet::Hello(self.hello.clone()),
        };
        self.send(Envelope::VISITOR, Cycle(0), &packet);
    }

    pub fn send(&mut self, sender: StationId, cycle: Cycle, packet: &Packet) {
        self.serial = self.serial.wrapping_add(1);
        let run = self.run.unwrap_or_default();
        let envelope = Envelope { run, sender, cycle, serial: self.serial };
        let send = |datagram: &[u8]| self.socket.send(datagram, Some(self.coordinator));
        self.outlet.seal(&self.key, envelope, packet, send);
    }

    /// Checks a datagram from any of the node's sockets, and counts it if it is dropped.
    pub fn unseal(
        &mut self,
        datagram: &[u8],
        memo: Option<&mut Memo>,
    ) -> Option<(Envelope, Packet)> {
        self.inlet.open_with(datagram, memo).unwrap_or_else(|reason| {
            self.tally.reject(reason);
            if matches!(reason, Reject::Tag | Reject::Version(_)) {
                self.refusals = self.refusals.saturating_add(1);
                self.refusal = Some(reason);
            }
            None
        })
    }

    /// Why the coordinator will not have this node, if that is what its answers mean.
    pub fn refusal(&self) -> Option<Error> {
        let cause =
            match self.refusal.filter(|_| self.run.is_none() && self.refusals >= REFUSALS)? {
                Reject::Tag => "has a different key; give both the same --key-file".into(),
                version => format!("speaks {version}; run the same release on both"),
            };
        Some(Error::Coordinator(format!("the coordinator at {} {cause}", self.coordinator)))
    }
}

/// The coordinator's address and ours. The inner error may pass with time.
pub fn locate(config: &Config) -> Result<io::Result<(SocketAddrV4, Ipv4Addr)>, Error> {
    let refuse =
        |cause| Err(Error::Config(format!("--coordinator {:?}: {cause}", config.coordinator)));
    let mut addresses = match config.coordinator.to_socket_addrs() {
        Ok(addresses) => addresses,
        Err(error) if error.kind() == io::ErrorKind::InvalidInput => {
            return refuse("write HOST:PORT");
        }
        Err(error) => return Ok(Err(error)),
    };
    let Some(SocketAddr::V4(remote)) = addresses.find(SocketAddr::is_ipv4) else {
        return refuse("slotmesh needs an IPv4 address");
    };
    if remote.port() == 0 || remote.ip().is_multicast() || remote.ip().is_unspecified() {
        return refuse("give the address and port that the coordinator is reached at");
    }
    let on_loopback =
        remote.ip().is_loopback() && config.interface.is_none_or(|ip| ip.is_loopback());
    if config.key.is_none() && !on_loopback {
        return refuse("off loopback a key is required; give --key-file");
    }
    Ok(socket::route_to(remote).map(|local| (remote, local)))
}
