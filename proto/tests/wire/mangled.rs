//! Datagrams that are damaged, forged, split or out of order.

use crate::exercise::{exercise, framed};
use crate::{ENVELOPE, golden};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use slotmesh_proto::wire::{Decoder, Key, MAX_DATAGRAM, Packet, Reject, RunId, encode};

fn open(datagram: &[u8]) -> Result<Packet, Reject> {
    Decoder::new(Key::PUBLIC, Some(ENVELOPE.run)).open(datagram).map(|opened| opened.unwrap().1)
}

#[test]
fn no_flipped_bit_and_no_cut_gets_through() {
    for genuine in golden::bodies().iter().map(|body| framed(body)) {
        for at in 0..genuine.len() {
            assert!(open(&genuine[..at]).is_err());
            for bit in 0..8 {
                let mut flipped = genuine.clone();
                flipped[at] ^= 1 << bit;
                assert!(open(&flipped).is_err());
            }
        }
    }
}

#[test]
fn each_refusal_has_its_reason() {
    let mut foreign = ENVELOPE;
    foreign.run = RunId(1);
    assert_eq!(open(&encode(&Key::PUBLIC, foreign, &Packet::Probe).unwrap()[0]), Err(Reject::Run));
    assert_eq!(
        open(&encode(&Key::derive(b"another"), ENVELOPE, &Packet::Probe).unwrap()[0]),
        Err(Reject::Tag)
    );
    assert_eq!(open(b"SMSH\x01"), Err(Reject::Version(1)));
    let impossible: [&[u8]; 6] = [
        &[2, 0],                                               // a byte after a probe
        &[99],                                                 // no such kind
        &[0, 1, 0, 0, 0, 0, 0],                                // a slot without its leading 1
        &[0, 1, 0, 252, 0, 0, 2, 0, 0, 0, 0],                  // a slot of 17 bits
        &[16, 1, 253, 255, 255, 255, 255, 255, 255, 255, 127], // a text of 8 EiB
        &[13, 0, 0, 2, 0, 2, 0, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0], // slots that overlap
    ];
    for body in impossible {
        assert!(matches!(open(&framed(body)), Err(Reject::Shape(_))), "{body:?}");
    }
    let mut apart = impossible[5].to_vec();
    apart[7] = 3;
    assert!(open(&framed(&apart)).is_ok());
}

proptest! {
    #![proptest_config(Config {
        cases: 3_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn whatever_decodes_is_safe_to_hear(
        mut body in select(golden::bodies()),
        edits in vec((any::<Index>(), prop_oneof![0..4_u8, 250..=255_u8, any::<u8>()]), 0..4),
    ) {
        let untouched = edits.is_empty();
        for (at, byte) in edits {
            *at.get_mut(&mut body) = byte;
        }
        prop_assert!(exercise(&body) || !untouched);
    }

    #[test]
    fn a_long_packet_comes_whole_in_any_order(
        length in prop_oneof![1_140..1_160_usize, 0..8_000_usize],
        order in vec(any::<Index>(), 0..12),
    ) {
        let packet = Packet::Command { ticket: 1, json: "x".repeat(length) };
        let parts = encode(&Key::PUBLIC, ENVELOPE, &packet).unwrap();
        prop_assert!(parts.iter().all(|part| part.len() <= MAX_DATAGRAM));
        let mut decoder = Decoder::new(Key::PUBLIC, None);
        let mut arrivals = order.iter().map(|at| at.get(&parts)).chain(parts.iter().rev());
        prop_assert_eq!(arrivals.find_map(|part| decoder.open(part).unwrap()), Some((ENVELOPE, packet)));
    }
}
