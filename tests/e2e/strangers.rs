//! Datagrams that do not belong to the run are dropped and counted.

use crate::product::Desk;
use slotmesh_proto::Cycle;
use slotmesh_proto::wire::{Decoder, Envelope, Key, Packet, RunId, encode};
use std::net::UdpSocket;
use std::time::Duration;

const SECRET: &str = "the secret of this test";

/// A socket of the test's own that speaks to one of the run's.
struct Caller(UdpSocket);

impl Caller {
    fn new(address: &str) -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.connect(address).unwrap();
        socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        Self(socket)
    }

    fn send(&self, datagram: &[u8]) {
        self.0.send(datagram).unwrap();
    }

    fn ask(&self, datagram: &[u8]) -> (Envelope, Packet) {
        self.send(datagram);
        let mut buffer = [0; 1_200];
        let length = self.0.recv(&mut buffer).unwrap();
        Decoder::new(key(), None).open(&buffer[..length]).unwrap().unwrap()
    }

    /// The run's id and a ticket.
    fn knock(&self) -> (RunId, u64) {
        match self.ask(&datagram(&key(), RunId(0), &Packet::Knock { nonce: 1 })) {
            (envelope, Packet::Offer { ticket, .. }) => (envelope.run, ticket),
            other => panic!("{other:?}"),
        }
    }
}

fn key() -> Key {
    Key::derive(SECRET.as_bytes())
}

fn datagram(key: &Key, run: RunId, packet: &Packet) -> Vec<u8> {
    encode(key, Envelope { run, sender: Envelope::COORDINATOR, cycle: Cycle(1), serial: 1 }, packet)
        .unwrap()
        .remove(0)
}

#[test]
fn they_change_nothing_at_the_coordinator_or_at_a_node() {
    let desk = Desk::new();
    desk.write("key", SECRET).write("ring.toml", "topology.ring.stations = 5");
    let mut run = desk.start("run ring.toml --paused --json --key-file key --listen 127.0.0.1:0");
    let coordinator = Caller::new(&run.says("listening on "));
    desk.await_status(|_| true);
    let node = Caller::new(desk.json("ctl nodes")[0]["address"].as_str().unwrap());
    let (id, stop) = (coordinator.knock().0, Packet::Stop { failure: None });

    for caller in [&coordinator, &node] {
        let genuine = datagram(&key(), id, &stop);
        let mut newer = genuine.clone();
        newer[4] += 1;
        caller.send(&newer);
        caller.send(&datagram(&Key::PUBLIC, id, &stop));
        caller.send(&datagram(&key(), RunId(id.0 ^ 1), &stop));
        for malformed in [&[][..], b"hello", &genuine[..30], &[&genuine[..], &[0; 2_000]].concat()]
        {
            caller.send(malformed);
        }
        // Its serial is long past, as a replay's would be.
        caller.send(&genuine);
    }
    desk.run("ctl resume").expect(0);

    let result = run.finish().expect(0).json();
    assert_eq!(result["fingerprint"], desk.json("sim ring.toml")["fingerprint"]);
    let count = |name: &str| result["messages"][name].as_u64().unwrap();
    assert_eq!(["wrong_version", "wrong_tag", "wrong_run", "malformed"].map(count), [2, 2, 2, 8]);
    assert!(count("replayed") >= 2);
}

#[test]
fn a_replayed_command_is_not_carried_out_again() {
    let desk = Desk::new();
    desk.write("key", SECRET).write("pair.edges", "a b");
    let mut run = desk.start("run pair.edges --paused --key-file key --listen 127.0.0.1:0");
    let address = run.says("listening on ");
    desk.await_status(|_| true);
    let caller = Caller::new(&address);
    let (id, ticket) = caller.knock();
    let step =
        datagram(&key(), id, &Packet::Command { ticket, json: r#"{"run":{"step":4}}"#.into() });
    let first = caller.ask(&step).1;
    assert_eq!(caller.ask(&step).1, first, "the same answer, from memory");

    // Enough other commands that the answer is forgotten.
    for _ in 0..70 {
        let ticket = caller.knock().1;
        caller.ask(&datagram(&key(), id, &Packet::Command { ticket, json: "\"nodes\"".into() }));
    }
    caller.send(&step);
    Caller::new(&address).send(&step);
    assert_eq!(desk.json("ctl step")["cycle"], 6);
}
