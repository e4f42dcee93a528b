//! The bytes of every kind of packet in wire version 4. If one changes, the version must too.

use crate::ENVELOPE;
use crate::exercise::framed;
use serde_json::json;
use slotmesh_proto::wire::{Decoder, Hello, Key, NodeConfig, NodeReport, Packet, Setup, encode};
use slotmesh_proto::*;
use std::sync::Arc;
use std::time::Duration;

const GOLDEN: &str = include_str!("golden.hex");

fn state(channel: u8, slot: &str) -> State {
    State { channel: Channel(channel), slot: slot.parse().unwrap() }
}

/// A set of cells is a list of numbers, or a bitmap once it has sixteen.
fn claim_messages() -> [Packet; 2] {
    let note = |json| serde_json::from_value(json).unwrap();
    let (mut beacon, mut digest, bitmap) = (Beacon::default(), Digest::default(), [0x11; 16]);
    beacon.state = Some(state(0, "0110"));
    beacon.note = note(json!({ "Stake": {
        "held": bitmap, "wishes": [1, 2], "bids": [[3, 127], [40, 255]], "round": 7,
    }}));
    digest.own = Arc::new(beacon.clone());
    digest.common = vec![Entry { id: StationId(1), state: state(0, "10") }];
    digest.note = note(json!({ "Ruling": {
        "lanes": [{ "channel": 1, "wanted": [5], "unwanted": [6], "noise": [7] }],
        "demand": [[1], [2]],
        "answers": [{ "to": 0, "round": 1, "granted": [9, 10] }],
        "deferred": [[0, [11]]],
        "revoked": [[0, [12]]],
    }}));
    [Packet::Beacon(beacon.into()), Packet::Digest(digest.into())]
}

/// Those of `claim` under a physical radio.
fn sensing_messages() -> [Packet; 2] {
    let note = |json| serde_json::from_value(json).unwrap();
    let (mut beacon, mut digest) = (Beacon::default(), Digest::default());
    beacon.state = Some(state(0, "0000110"));
    beacon.note = note(json!({ "Request": {
        "held": [1, 2], "bids": [[3], [40]], "vacate": [[4], [2]],
        "appeal": { "resolution": 8, "relays": 5 },
    }}));
    digest.own = Arc::new(beacon.clone());
    digest.common = vec![Entry { id: StationId(0), state: state(0, "10") }];
    digest.note = note(json!({ "Feedback": {
        "survey": {
            "resolution": 1,
            "channels": [{ "channel": 0, "receiving": [4], "interference": [6, 255] }],
            "tolerances": [[0, 12]],
            "spoilt_cells": [[0, [7]]],
            "spoilt_slots": [[0, { "channel": 0, "slot": "10" }]],
        },
        "refused": [[0, [8]]],
    }}));
    [Packet::Beacon(beacon.into()), Packet::Digest(digest.into())]
}

/// Those of `claim` where there are packets, and a report of unicast slots.
fn demand_messages() -> [Packet; 3] {
    let note = |json| serde_json::from_value(json).unwrap();
    let (mut beacon, mut digest) = (Beacon::default(), Digest::default());
    beacon.state = Some(state(0, "0000110"));
    beacon.note = note(json!({ "StakeWith": [
        { "held": [1, 2, 3], "wishes": [], "bids": [[4], [9]], "round": 7 },
        {
            "next_hops": [0], "unicast": [2, 4], "needed": [1, 2], "timely": [3], "short": 5,
            "evicts": 253, "sought": [6], "protected": [[7], [2]],
        },
    ]}));
    digest.own = Arc::new(beacon.clone());
    digest.common = vec![Entry { id: StationId(0), state: state(0, "10") }];
    digest.note = note(json!({ "RulingWith": [
        { "lanes": [], "demand": [[], []], "answers": [], "deferred": [], "revoked": [] },
        { "lanes": [[2, { "channel": 0, "wanted": [5], "unwanted": [6], "noise": [] }]], "short": 3 },
    ]}));
    let (mut report, hops) = (NodeReport::default(), [StationId(2)]);
    report.report.holding =
        Holding::with_unicast(&[state(0, "0")], &[state(0, "11")], &hops).unwrap();
    [Packet::Beacon(beacon.into()), Packet::Digest(digest.into()), Packet::Report(report.into())]
}

pub fn packets() -> Vec<(&'static str, Packet)> {
    let mut beacon = Beacon::default();
    (beacon.state, beacon.crowd) = (Some(state(1, "101")), 300);
    beacon.receivers = Receivers::Only([StationId(2), StationId(70_000)].into());
    let mut digest = Digest::default();
    digest.own = Arc::new(beacon.clone());
    digest.common = vec![Entry { id: StationId(2), state: state(0, "") }];
    digest.specific = vec![Entry { id: StationId(3), state: state(2, "1111111100000000") }];
    (digest.silent, digest.common_crowd, digest.specific_crowd) = (vec![StationId(4)], 5, 6);

    let mut hello = Hello::default();
    (hello.nonce, hello.host, hello.pid) = (1, "lab".into(), 2);
    let mut setup = Setup::default();
    (setup.seed, setup.port, setup.ttl) = (3, 7_401, Some(1));
    setup.period = Some(Duration::from_millis(50));
    let mut assignment = Assignment::default();
    assignment.mask = vec![Audible { id: StationId(2), loss: Probability::clamped(0.5) }];
    assignment.order = Some((Cycle(4), Order::Place(state(0, "01"))));
    (assignment.joined, assignment.resolution) = (Cycle(1), Some(Resolution::clamped(3)));
    let mut seat = NodeConfig::new(1, StationId(9), setup, assignment);
    let address = "127.0.0.1:7400".parse().unwrap();
    (seat.revision, seat.hearers) = (2, vec![address]);
    let mut returns = NodeReport::default();
    returns.report.holding = Holding::new(&[state(0, "0"), state(0, "110")]).unwrap();
    (returns.take, returns.revision, returns.report.held_since) = (1, 2, Cycle(3));
    (returns.report.bits, returns.report.bytes, returns.tally.offered) = (4, 5, 1_000);
    (returns.report.news, returns.report.lag) = (Cycle(6), 7);
    let mut relaying = Digest::default();
    relaying.notices = serde_json::from_value(json!([{
        "to": 1, "listener": 2, "relays": 3, "crowd": 6,
        "senders": [{ "id": 4, "state": { "channel": 0, "slot": "01" } }],
    }]))
    .unwrap();
    let (mut sensing, mut sensed) =
        (seat.clone(), radio::Sensed::new(radio::Threshold::new(0.0), 4.0));
    (sensed.signals, sensed.resolution) = (vec![(StationId(2), 8.0)], Resolution::clamped(1));
    sensed.powers = vec![(Channel(0), [2.0, f32::INFINITY].into())];
    (sensing.setup.settings.name, sensing.assignment.sensed) =
        (Protocol::Claim, Some(sensed.into()));
    let mut own_bytes = Beacon::default();
    own_bytes.note = Note::encode(&300_u32);
    let [request, feedback] = sensing_messages();
    let [demand, usage, unicast_report] = demand_messages();
    let [claim_beacon, claim_digest] = claim_messages();

    let control = vec![
        ("beacon", Packet::Beacon(beacon.into())),
        ("digest", Packet::Digest(digest.into())),
        ("digest-with-notices", Packet::Digest(relaying.into())),
        ("probe", Packet::Probe),
        ("knock", Packet::Knock { nonce: 1 }),
        ("offer", Packet::Offer { nonce: 1, ticket: 2 }),
        ("refusal", Packet::Refusal),
        ("hello", Packet::Hello(hello)),
        ("standby", Packet::Standby { nonce: u64::MAX }),
        ("seat", Packet::Seat(seat.into())),
        ("ready", Packet::Ready { revision: 2 }),
        ("heartbeat", Packet::Heartbeat),
        ("tick", Packet::Tick { take: 1 }),
        ("nudge", Packet::Nudge { take: 1, answer: true }),
        ("report", Packet::Report(returns.into())),
        ("waiting", Packet::Waiting { take: 1, ticked: false, missing: vec![StationId(2)] }),
        ("tap", Packet::Tap { to: address, datagram: vec![1, 2, 3] }),
        ("stop", Packet::Stop { failure: Some("why".into()) }),
        ("goodbye", Packet::Goodbye),
        ("command", Packet::Command { ticket: 2, json: "\"nodes\"".into() }),
        ("answer", Packet::Answer { ticket: 2, outcome: Err("no".into()) }),
        ("claim-beacon", claim_beacon),
        ("claim-digest", claim_digest),
        ("beacon-with-bytes", Packet::Beacon(own_bytes.into())),
        ("sensing-seat", Packet::Seat(sensing.into())),
        ("sensing-beacon", request),
        ("sensing-digest", feedback),
        ("demand-beacon", demand),
        ("demand-digest", usage),
        ("unicast-report", unicast_report),
    ];
    [control, crate::data::packets()].concat()
}

/// Each packet's kind and body.
pub fn bodies() -> Vec<Vec<u8>> {
    let byte = |hex| u8::from_str_radix(hex, 16).unwrap();
    GOLDEN.lines().map(|line| line.split(' ').skip(1).map(byte).collect()).collect()
}

#[test]
fn packets_are_written_as_these_bytes() {
    let line = |(name, packet): &(&str, Packet)| {
        let datagram = encode(&Key::PUBLIC, ENVELOPE, packet).unwrap().concat();
        let body = &datagram[27..datagram.len() - 16];
        assert_eq!(datagram, framed(body));
        body.iter().fold(name.to_string(), |line, byte| format!("{line} {byte:02x}")) + "\n"
    };
    let written: String = packets().iter().map(line).collect();
    assert!(written == GOLDEN, "written:\n{written}");
}

#[test]
fn these_bytes_are_read_as_the_packets() {
    let mut decoder = Decoder::new(Key::PUBLIC, Some(ENVELOPE.run));
    let read: Vec<_> = bodies().iter().map(|body| decoder.open(&framed(body))).collect();
    let expected: Vec<_> =
        packets().into_iter().map(|(_, packet)| Ok(Some((ENVELOPE, packet)))).collect();
    assert_eq!(read, expected);
}
