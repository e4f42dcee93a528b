//! The kernel's price for a cycle: bare processes that pass a tick, two multicasts and a report,
//! with blocking sockets, no protocol and no runtime.

use rustix::process::{Signal, set_parent_process_death_signal};
use socket2::{Domain, Socket, Type};
use std::net::{Ipv4Addr, SocketAddrV4, UdpSocket};
use std::process::{Child, Command};
use std::time::Duration;

const VARIABLE: &str = "SLOTMESH_BENCH_STATION";
/// The sizes of slotmesh's own datagrams on this grid.
const TICK: [u8; 45] = [0; 45];
const BEACON: [u8; 50] = [0; 50];
const DIGEST: [u8; 112] = [0; 112];
const REPORT: [u8; 72] = [0; 72];

/// Group 0 carries ticks.
fn group(number: u32, port: u16) -> SocketAddrV4 {
    SocketAddrV4::new(Ipv4Addr::from_bits(0xef40_0000 + number), port)
}

fn socket() -> Socket {
    let socket = Socket::new(Domain::IPV4, Type::DGRAM, None).unwrap();
    socket.set_multicast_if_v4(&Ipv4Addr::LOCALHOST).unwrap();
    socket.set_multicast_ttl_v4(0).unwrap();
    socket
}

fn sender() -> Socket {
    let socket = socket();
    socket.bind(&SocketAddrV4::new(Ipv4Addr::LOCALHOST, 0).into()).unwrap();
    socket
}

fn member(group: SocketAddrV4) -> UdpSocket {
    let socket = socket();
    socket.set_reuse_address(true).unwrap();
    socket.bind(&group.into()).unwrap();
    socket.join_multicast_v4(group.ip(), &Ipv4Addr::LOCALHOST).unwrap();
    socket.into()
}

/// If this process was started as a station, is one until it is killed.
pub fn serve_if_station() -> bool {
    let Ok(orders) = std::env::var(VARIABLE) else { return false };
    set_parent_process_death_signal(Some(Signal::KILL)).unwrap();
    let numbers: Vec<u32> = orders.split(' ').map(|number| number.parse().unwrap()).collect();
    let (own, side, port) = (numbers[0], numbers[1], numbers[2] as u16);
    let near = |other: &u32| {
        let (across, down) =
            ((own % side).abs_diff(other % side), (own / side).abs_diff(other / side));
        (1..=4).contains(&(across * across + down * down))
    };
    let peers: Vec<_> =
        (0..side * side).filter(near).map(|peer| member(group(peer + 1, port))).collect();
    let (ticks, out, mut buffer) = (member(group(0, port)), UdpSocket::from(sender()), [0; 1_200]);
    loop {
        out.send_to(&REPORT, (Ipv4Addr::LOCALHOST, port)).unwrap();
        ticks.recv(&mut buffer).unwrap();
        for message in [&BEACON[..], &DIGEST[..]] {
            out.send_to(message, group(own + 1, port)).unwrap();
            for peer in &peers {
                peer.recv(&mut buffer).unwrap();
            }
        }
    }
}

/// A grid of `side` by `side` with range 2.
pub struct Baseline {
    socket: UdpSocket,
    port: u16,
    stations: Vec<Child>,
}

impl Baseline {
    pub fn start(side: u32) -> Self {
        let socket = sender();
        socket.set_recv_buffer_size(32 << 20).unwrap();
        // Nothing repairs a loss here, so one must end the benchmark.
        socket.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
        let port = socket.local_addr().unwrap().as_socket().unwrap().port();
        let mut command = Command::new(std::env::current_exe().unwrap());
        let spawn = |own| command.env(VARIABLE, format!("{own} {side} {port}")).spawn().unwrap();
        let baseline =
            Self { socket: socket.into(), port, stations: (0..side * side).map(spawn).collect() };
        baseline.collect();
        baseline
    }

    /// Seconds for each cycle.
    pub fn cycles(&self, count: u32) -> f64 {
        let cycle = |_| {
            self.socket.send_to(&TICK, group(0, self.port)).unwrap();
            self.collect();
        };
        crate::time(|| (0..count).for_each(cycle)) / f64::from(count)
    }

    fn collect(&self) {
        for _ in &self.stations {
            self.socket.recv(&mut [0; 1_200]).expect("a report was lost; raise net.core.rmem_max");
        }
    }
}

impl Drop for Baseline {
    fn drop(&mut self) {
        self.stations.iter_mut().for_each(|station| drop(station.kill()));
        self.stations.iter_mut().for_each(|station| drop(station.wait()));
    }
}
