//! The kernel's price for a cycle: bare processes that pass a tick, two multicasts and a report,
//! with blocking sockets, no protocol and no runtime. With data they also pass a data tick, the
//! data messages in the order of their slots, and a data report.

use rustix::process::{Signal, set_parent_process_death_signal};
use socket2::{Domain, Socket, Type};
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4, UdpSocket};
use std::process::{Child, Command};
use std::time::Duration;

const VARIABLE: &str = "SLOTMESH_BENCH_STATION";
/// The sizes of slotmesh's own datagrams on this grid.
const TICK: [u8; 45] = [0; 45];
const BEACON: [u8; 50] = [0; 50];
const DIGEST: [u8; 112] = [0; 112];
const REPORT: [u8; 72] = [0; 72];
const DATA: [u8; 56] = [0; 56];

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

/// Those within a range of 2, in order.
fn peers_of(own: u32, side: u32) -> impl Iterator<Item = u32> {
    (own.saturating_sub(2 * side)..(own + 2 * side + 1).min(side * side)).filter(move |other| {
        let (across, down) =
            ((own % side).abs_diff(other % side), (own / side).abs_diff(other / side));
        (1..=4).contains(&(across * across + down * down))
    })
}

/// Each station's place in the order of slots, if it relays towards station 0. Such a station says
/// first when it will send, and then waits for the earlier slots.
fn turns(side: u32) -> Vec<Option<u32>> {
    let (mut turns, hops) =
        (vec![None; (side * side) as usize], |at: u32| (at % side + at / side).div_ceil(2));
    for station in 1..side * side {
        let hop = peers_of(station, side).find(|&peer| hops(peer) < hops(station)).unwrap();
        turns[hop as usize] = Some((hop % side + 5 * (hop / side)) % 13).filter(|&turn| turn > 0);
    }
    turns
}

/// If this process was started as a station, is one until it is killed.
pub fn serve_if_station() -> bool {
    let Ok(orders) = std::env::var(VARIABLE) else { return false };
    set_parent_process_death_signal(Some(Signal::KILL)).unwrap();
    let numbers: Vec<u32> = orders.split(' ').map(|number| number.parse().unwrap()).collect();
    let (own, side, port, data) = (numbers[0], numbers[1], numbers[2] as u16, numbers[3] == 1);
    let turns = if data { turns(side) } else { Vec::new() };
    let turn = |station: u32| turns.get(station as usize).copied().flatten();
    let peers: Vec<_> =
        peers_of(own, side).map(|it| (member(group(it + 1, port)), turn(it))).collect();
    let (ticks, out, mut buffer) = (member(group(0, port)), UdpSocket::from(sender()), [0; 1_200]);
    let report = || out.send_to(&REPORT, (Ipv4Addr::LOCALHOST, port)).unwrap();
    let send = |message: &[u8]| out.send_to(message, group(own + 1, port)).unwrap();
    let mut receive = |socket: &UdpSocket| _ = socket.recv(&mut buffer).unwrap();
    loop {
        report();
        receive(&ticks);
        for message in [&BEACON[..], &DIGEST[..]] {
            send(message);
            peers.iter().for_each(|(peer, _)| receive(peer));
        }
        if data {
            report();
            receive(&out);
            send(&DATA);
            peers.iter().for_each(|(peer, _)| receive(peer));
            let relays = || peers.iter().filter(|(_, theirs)| theirs.is_some());
            relays().filter(|(_, theirs)| *theirs < turn(own)).for_each(|(peer, _)| receive(peer));
            turn(own).map(|_| send(&DATA));
            relays().filter(|(_, theirs)| *theirs >= turn(own)).for_each(|(peer, _)| receive(peer));
        }
    }
}

/// A grid of `side` by `side` with range 2.
pub struct Baseline {
    socket: UdpSocket,
    port: u16,
    stations: Vec<Child>,
    data: bool,
}

impl Baseline {
    pub fn start(side: u32, data: bool) -> Self {
        let socket = sender();
        socket.set_recv_buffer_size(32 << 20).unwrap();
        // Nothing repairs a loss here, so one must end the benchmark.
        socket.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
        let port = socket.local_addr().unwrap().as_socket().unwrap().port();
        let mut command = Command::new(std::env::current_exe().unwrap());
        let orders = |own| format!("{own} {side} {port} {}", u8::from(data));
        let spawn = |own| command.env(VARIABLE, orders(own)).spawn().unwrap();
        let baseline = Self {
            socket: socket.into(),
            port,
            stations: (0..side * side).map(spawn).collect(),
            data,
        };
        baseline.collect();
        baseline
    }

    /// Seconds for each cycle.
    pub fn cycles(&self, count: u32) -> f64 {
        let cycle = |_| {
            self.socket.send_to(&TICK, group(0, self.port)).unwrap();
            let stations = self.collect();
            if self.data {
                stations.iter().for_each(|to| _ = self.socket.send_to(&TICK, to).unwrap());
                self.collect();
            }
        };
        crate::time(|| (0..count).for_each(cycle)) / f64::from(count)
    }

    /// Gives where the reports came from.
    fn collect(&self) -> Vec<SocketAddr> {
        let lost = "a report was lost; raise net.core.rmem_max";
        self.stations
            .iter()
            .map(|_| self.socket.recv_from(&mut [0; 1_200]).expect(lost).1)
            .collect()
    }
}

impl Drop for Baseline {
    fn drop(&mut self) {
        self.stations.iter_mut().for_each(|station| drop(station.kill()));
        self.stations.iter_mut().for_each(|station| drop(station.wait()));
    }
}
