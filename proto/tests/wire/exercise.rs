//! Takes arbitrary bytes as far into a station as they get. The fuzz target shares this file.

use slotmesh_proto::data::{
    Burst, DataConfig, DataMessage, DataPlane, Exchange, Heard, Inbox, LivePlane, Routes, SECOND,
};
use slotmesh_proto::radio::{Sensed, Threshold};
use slotmesh_proto::wire::{Decoder, Key, Packet, encode};
use slotmesh_proto::{Assignment, Audible, Channel, State};
use slotmesh_proto::{
    Count, Cycle, EmulatedStation, Message, Protocol, Settings, Station, StationId,
};
use std::sync::Arc;

/// A whole datagram under the public key, written without the crate's help.
pub fn framed(kind_and_body: &[u8]) -> Vec<u8> {
    let mut datagram = b"SMSH\x04\x01\x02\x03\x04\x05\x06\x07\x08".to_vec();
    datagram.extend([0, 0, 0, 9, 0, 0, 0, 10, 0, 0, 0, 11, 0, 1]);
    datagram.extend(kind_and_body);
    let tag = blake3::keyed_hash(&[0; 32], &datagram);
    datagram.extend(&tag.as_bytes()[..16]);
    datagram
}

/// Whether `bytes` are the kind and body of a packet.
pub fn exercise(bytes: &[u8]) -> bool {
    let mut decoder = Decoder::new(Key::PUBLIC, None);
    decoder.open(bytes).ok();
    let Ok(Some((envelope, packet))) = decoder.open(&framed(bytes)) else { return false };
    let again = encode(&Key::PUBLIC, envelope, &packet).unwrap();
    // As bytes, since a power that is not a number does not equal itself.
    let (envelope_again, packet_again) = decoder.open(&again[0]).unwrap().unwrap();
    assert_eq!(encode(&Key::PUBLIC, envelope_again, &packet_again).unwrap(), again);
    match packet {
        Packet::Beacon(beacon) => hear(&Message::Beacon(beacon)),
        Packet::Digest(digest) => hear(&Message::Digest(digest)),
        Packet::Seat(seat) => {
            seat.programs.iter().for_each(|programs| carry_live(&programs.data, None));
            let mask = seat.assignment.mask.clone();
            let mut station = EmulatedStation::new(
                seat.id,
                Arc::new(seat.setup.settings),
                seat.setup.seed,
                seat.assignment,
            );
            for cycle in [1, 2, 3, 4, 5, u32::MAX].map(Cycle) {
                if let Some(beacon) = station.begin(cycle).cloned() {
                    mask.iter().for_each(|&from| station.hear(from, cycle, &beacon));
                }
                if let Some(digest) = station.digest().cloned() {
                    mask.iter().for_each(|&from| station.hear(from, cycle, &digest));
                }
                station.finish();
            }
        }
        Packet::DataTick { config: Some(config), .. } => carry(config, None),
        Packet::Data(message) => carry(relay(None), Some(message)),
        Packet::Burst(burst) => {
            carry_live(&relay(Some(Routes::Mesh)), Some(&burst.body));
            let mut inbox = Inbox::new(Cycle(1));
            inbox.insert(burst);
            while inbox.pop(4).is_some() || inbox.poll_missing().is_some() {}
        }
        _ => {}
    }
    true
}

/// Of a station whose one peer is station 1.
fn relay(programs: Option<Routes>) -> Arc<DataConfig> {
    let (mut config, mut heard) = (DataConfig::default(), Heard::default());
    (heard.id, heard.sends_here) = (StationId(1), true);
    (config.heard, config.relays) = (vec![heard], true);
    config.routes = vec![(StationId(1), StationId(1))];
    config.branches = vec![(StationId(2), StationId(1))];
    let parameters = &mut config.parameters;
    (parameters.cycle, parameters.bitrate, parameters.programs) =
        (SECOND / 10, 1_000_000, programs);
    (parameters.queue, parameters.retries, parameters.hop_limit) = (4, 1, 9);
    config.into()
}

/// The station hears `burst`, or else its own, ever later.
fn carry_live(config: &Arc<DataConfig>, burst: Option<&Burst>) {
    let holding = State { channel: Channel(0), slot: "01".parse().unwrap() }.into();
    let mut plane = LivePlane::new(StationId(0), Cycle(1));
    for cycle in [1, 2, 3, u32::MAX].map(Cycle) {
        plane.begin(cycle, &holding, config);
        plane.offer(&[0xff; 60], 0);
        plane.advance(config.parameters.cycle / 3);
        let heard = burst.cloned().or(plane.poll_burst()).unwrap_or_default();
        config.heard.iter().for_each(|from| plane.hear(from.id, Cycle(1), &heard, u64::MAX));
        plane.finish(cycle.next());
    }
}

/// The station hears `message`, or else its own.
fn carry(config: Arc<DataConfig>, message: Option<Arc<DataMessage>>) {
    let holding = State { channel: Channel(0), slot: "01".parse().unwrap() }.into();
    let mut plane = DataPlane::new(StationId(0), Cycle(1));
    for cycle in [1, 2, 3, u32::MAX].map(Cycle) {
        plane.begin(cycle, &holding, &config);
        let mut exchange = Exchange::new(plane, true);
        for at in 0..8 {
            let Some(heard) = message.clone().or(exchange.messages().get(at).cloned()) else {
                break;
            };
            config.heard.iter().for_each(|from| _ = exchange.hear(from.id, heard.clone(), Some(1)));
        }
        plane = exchange.into_plane();
    }
}

/// For long enough that a station gets stuck and acts on it.
fn hear(message: &Message) {
    hear_under_a_radio(message);
    for (protocol, channels) in [(Protocol::Vote, 1), (Protocol::Vote, 3), (Protocol::Claim, 2)] {
        let mut settings = Settings::default();
        (settings.name, settings.channels) = (protocol, Count::clamped(channels));
        settings.still_cycles = Count::clamped(1);
        let mut station = Station::new(StationId(0), Arc::new(settings), 1);
        for cycle in (1..8).map(Cycle) {
            station.beacon(cycle);
            for from in [StationId(1), StationId(2)] {
                match message {
                    Message::Beacon(beacon) => station.hear_beacon(from, cycle, beacon),
                    Message::Digest(digest) => station.hear_digest(from, cycle, digest),
                }
            }
            station.digest();
            station.decide();
            assert!(station.holding().iter().all(|state| u32::from(state.channel.0) < channels));
        }
    }
}

fn hear_under_a_radio(message: &Message) {
    let (mut settings, mut assignment) = (Settings::default(), Assignment::default());
    let mask = [1, 2].map(|id| Audible { id: StationId(id), loss: Default::default() });
    let mut sensed = Sensed::new(Threshold::new(4.0), 4.0);
    sensed.signals = mask.map(|from| (from.id, 20.0)).into();
    sensed.powers = vec![(Channel(0), [2.0, 30.0].repeat(64).into())];
    (settings.name, assignment.mask, assignment.sensed) =
        (Protocol::Claim, mask.into(), Some(sensed.into()));
    let mut station = EmulatedStation::new(StationId(0), Arc::new(settings), 1, assignment);
    for cycle in (1..10).map(Cycle) {
        station.begin(cycle);
        mask.iter().for_each(|&from| station.hear(from, cycle, message));
        station.digest();
        station.finish();
        assert!(station.report().holding.guaranteed().is_some());
    }
}
