//! One node against a scripted coordinator. Whole runs are tested beside the coordinator's machine.

use super::*;
use slotmesh_proto::wire::{Decoder, RunId, Setup, encode};
use slotmesh_proto::{Assignment, Audible, Probability, Receivers};
use std::time::Duration;

const RUN: RunId = RunId(7);
const HOUR: Duration = Duration::from_secs(3_600);

struct Script {
    node: Node,
    now: Instant,
    serial: u32,
}

impl Script {
    fn new() -> Self {
        let (address, now) = ("127.0.0.1:7400", Instant::now());
        let mut config = Config::new(address.into());
        config.run = Some(RUN);
        let node = Node::new(config, address.parse().unwrap(), Hello::default(), now);
        Self { node, now, serial: 0 }
    }

    fn tell(&mut self, packet: &Packet) {
        self.serial += 1;
        let (sender, serial) = (Envelope::COORDINATOR, self.serial);
        for datagram in
            encode(&Key::PUBLIC, Envelope { run: RUN, sender, cycle: Cycle(1), serial }, packet)
                .unwrap()
        {
            self.node.handle_datagram(self.now, Source::Unicast, &datagram);
        }
    }

    /// What it has sent to the coordinator since the last call.
    fn sent(&mut self) -> Vec<Packet> {
        let (mut decoder, mut packets) = (Decoder::new(Key::PUBLIC, Some(RUN)), Vec::new());
        while let Some(output) = self.node.poll_output() {
            if let Output::Unicast { datagram, .. } = output {
                packets.extend(decoder.open(datagram).unwrap().map(|(_, packet)| packet));
            }
        }
        packets
    }

    /// Follows its deadlines until it ends. Gives the error, and how long that took.
    fn ignore(&mut self) -> (Error, Duration) {
        let begun = self.now;
        while let Some(due) = self.node.poll_timeout() {
            self.now = self.now.max(due);
            self.node.handle_timeout(self.now);
            self.sent();
        }
        (self.node.poll_result().unwrap().unwrap_err(), self.now - begun)
    }
}

/// Station 0, which hears station 1.
fn configuration() -> Box<NodeConfig> {
    let mut assignment = Assignment::default();
    assignment.joined = Cycle(1);
    assignment.mask.push(Audible { id: StationId(1), loss: Probability::default() });
    let mut given = NodeConfig::new(0, StationId(0), Setup::default(), assignment);
    given.revision = 1;
    Box::new(given)
}

#[test]
fn an_hour_of_suspension_uses_up_neither_wait_nor_patience() {
    for (admitted, limit, cause) in [(false, 120, "no coordinator"), (true, 14, "is gone")] {
        let mut script = Script::new();
        script.node.handle_timeout(script.now);
        if admitted {
            script.tell(&Packet::Heartbeat);
        }
        script.now += HOUR;
        let (error, waited) = script.ignore();
        assert!(error.to_string().contains(cause), "{error}");
        assert_eq!(waited.as_secs(), limit);
    }
}

#[test]
fn a_group_that_cannot_be_joined_is_never_acknowledged_and_its_cause_is_told_once() {
    let mut script = Script::new();
    script.tell(&Packet::Seat(configuration()));
    assert!(matches!(script.node.poll_output(), Some(Output::OpenGroups { .. })));
    assert!(matches!(script.node.poll_output(), Some(Output::Join { .. })));
    script.node.handle_error(Error::io("join")(std::io::Error::other("no room")));

    assert!(script.node.poll_result().is_none(), "it has yet to say why");
    let stop = Packet::Stop { failure: Some("cannot join: no room".into()) };
    assert_eq!(script.sent(), vec![stop; FINAL_COPIES]);
    let error = script.node.poll_result().unwrap().unwrap_err();
    assert!(std::error::Error::source(&error).unwrap().is::<std::io::Error>());
}

#[test]
fn a_message_that_is_too_long_ends_the_node_and_is_not_dropped_in_silence() {
    let mut script = Script::new();
    script.tell(&Packet::Heartbeat);
    // No coordinator can send this, but a digest can outgrow the configuration that led to it.
    let mut given = configuration();
    given.assignment.receivers = Receivers::Only((1..100_000).map(StationId).collect());
    script.node.configure(given);
    script.tell(&Packet::Tick { take: 0 });

    let told = script.sent().pop();
    assert!(
        matches!(told, Some(Packet::Stop { failure: Some(cause) }) if cause.contains("cannot send"))
    );
    assert!(matches!(script.node.poll_result(), Some(Err(Error::Oversize(_)))));
}
