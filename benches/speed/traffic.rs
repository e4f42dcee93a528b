//! The programs that the measure `programs` runs on stations, and as bare processes. Each is this
//! binary with its role in the environment, and prints numbers.

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Signal, set_parent_process_death_signal};
use std::net::{Ipv4Addr, SocketAddrV4, UdpSocket};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

pub const VARIABLE: &str = "SLOTMESH_BENCH_PROGRAM";
/// Of the datagrams of `ping` and `broadcast`, and of `flood`, which fill an Ethernet frame.
pub const SMALL: usize = 100;
pub const FULL: usize = 1_472;
/// A hundred pings at this interval meet each millisecond of a cycle of 100 ms once.
pub const PINGS: usize = 100;
const PING_INTERVAL: f64 = 0.101;
/// Broadcasts a second, for how long, and for how long they are awaited afterwards.
pub const RATE: f64 = 20.0;
pub const SECONDS: f64 = 10.0;
const LINGER: f64 = 2.0;
const PORT: u16 = 7_477;

/// In seconds, on the clock that all these processes share.
pub fn now() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs_f64()
}

pub fn sleep_until(time: f64) {
    std::thread::sleep(Duration::from_secs_f64((time - now()).max(0.0)));
}

/// If this process was started as such a program, is that.
pub fn serve_if_program() -> bool {
    let Ok(role) = std::env::var(VARIABLE) else { return false };
    set_parent_process_death_signal(Some(Signal::KILL)).unwrap();
    let words: Vec<&str> = role.split(',').collect();
    let at = |word: &str| SocketAddrV4::new(word.parse().unwrap(), PORT);
    let own = if words[0] == "bare" { at(words[3]) } else { at("0.0.0.0") };
    let socket = UdpSocket::bind(own).unwrap();
    socket.set_broadcast(true).unwrap();
    let numbers = match words[..] {
        ["echo"] => echo(&socket),
        ["ping", to] => ping(&socket, at(to)),
        ["flood", to, rate] => flood(&socket, at(to), rate.parse().unwrap()),
        ["count"] => count(&socket),
        ["broadcast", go] => {
            let own: Ipv4Addr = std::env::var("SLOTMESH_ADDRESS").unwrap().parse().unwrap();
            broadcast(&socket, go, own, &[at("10.77.255.255")])
        }
        ["bare", go, peers, _] => {
            broadcast(&socket, go, *own.ip(), &peers.split('+').map(at).collect::<Vec<_>>())
        }
        _ => panic!("no such role: {role}"),
    };
    println!("{}", numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(" "));
    true
}

fn echo(socket: &UdpSocket) -> Vec<f64> {
    let mut buffer = [0; SMALL];
    while let Ok((_, from)) = socket.recv_from(&mut buffer) {
        socket.send_to(&buffer, from).unwrap();
    }
    Vec::new()
}

/// Sends the time to `to` at each of `times`. Gives the age of all that comes from others than `own`
/// until `end`.
fn exchange(
    socket: &UdpSocket,
    own: Ipv4Addr,
    to: &[SocketAddrV4],
    times: impl Iterator<Item = f64>,
    end: f64,
) -> Vec<f64> {
    let (mut ages, mut buffer) = (Vec::new(), [0; SMALL]);
    for time in times.chain([end]) {
        loop {
            let wait = Timespec::try_from(Duration::from_secs_f64((time - now()).max(0.0)));
            if poll(&mut [PollFd::new(socket, PollFlags::IN)], Some(&wait.unwrap())) == Ok(0) {
                break;
            }
            if socket.recv_from(&mut buffer).unwrap().1.ip() != own {
                ages.push(now() - f64::from_le_bytes(*buffer.first_chunk().unwrap()));
            }
        }
        buffer[..8].copy_from_slice(&now().to_le_bytes());
        to.iter().filter(|_| time < end).for_each(|to| _ = socket.send_to(&buffer, to).unwrap());
    }
    ages
}

/// The round trips, once ARP has had its own.
fn ping(socket: &UdpSocket, to: SocketAddrV4) -> Vec<f64> {
    let series = |count: usize| {
        let begun = now();
        let times = (0..count).map(|at| begun + at as f64 * PING_INTERVAL);
        exchange(
            socket,
            Ipv4Addr::UNSPECIFIED,
            &[to],
            times,
            begun + count as f64 * PING_INTERVAL + 1.0,
        )
    };
    series(1);
    series(PINGS)
}

/// At `rate` datagrams a second, for longer than `count` counts.
fn flood(socket: &UdpSocket, to: SocketAddrV4, rate: f64) -> Vec<f64> {
    let begun = now();
    for at in 0..((SECONDS + 3.0) * rate) as u32 {
        sleep_until(begun + f64::from(at) / rate);
        socket.send_to(&[0; FULL], to).unwrap();
    }
    Vec::new()
}

/// The datagrams within a whole number of cycles, from when the queues have filled.
fn count(socket: &UdpSocket) -> Vec<f64> {
    socket2::SockRef::from(socket).set_recv_buffer_size(4 << 20).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(5))).unwrap();
    let mut arrivals = std::iter::from_fn(|| socket.recv(&mut [0; FULL]).ok().map(|_| now()));
    // Half a cycle from the first, which came as a slot began, lies in a pause.
    let from = arrivals.next().unwrap() + 1.05;
    let counted = arrivals.skip_while(|&it| it < from).take_while(|&it| it < from + SECONDS);
    vec![counted.count() as f64]
}

/// The delays of the peers' packets. It begins at the time that the file `go` comes to hold.
fn broadcast(socket: &UdpSocket, go: &str, own: Ipv4Addr, to: &[SocketAddrV4]) -> Vec<f64> {
    let start: f64 = loop {
        match std::fs::read_to_string(go).ok().and_then(|time| time.parse().ok()) {
            Some(start) => break start,
            None => std::thread::sleep(Duration::from_millis(500)),
        }
    };
    // Multiples of the golden ratio spread the stations evenly over the interval.
    let phase = (f64::from(own.to_bits() & 0xffff) * 0.618_034).fract();
    let times = (0..(RATE * SECONDS) as u32).map(|at| start + (f64::from(at) + phase) / RATE);
    exchange(socket, own, to, times, start + SECONDS + LINGER)
}
