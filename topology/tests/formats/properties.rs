//! No input makes a reader panic, and whatever is accepted is a sound topology.

use crate::input::{FIXTURES, RANGE, input};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use slotmesh_topology::Links;
use std::collections::HashSet;

/// What means something to one reader or another.
#[rustfmt::skip]
const PIECES: &[&str] = &[
    "\n", "\n", "\n", " ", " ", "\t", ",", ",", ";", "|", "\"", "'", "\\", "#", "/", "/*", "*/", "{",
    "}", "[", "]", "(", ")", "<", ">", "</", "<!--", "<?", "&", ":", "=", "+", "-", "--", "->", ".",
    "0", "1", "2.5", "0.0", "1,250", "-1", "1e308", "1e-308", "NaN", "null", "é", "−", "\u{a0}",
    "\u{feff}", "°", "x", "y", "z", "id", "lat", "lon", "(m)", "src", "dst", "type", "vpn", "graph",
    "subgraph", "$node_(1)", "at", "set", "X_", "setdest", "#3D", "\"links\"", "\"nodes\"",
];

fn check(bytes: &[u8], format: Option<Index>, ranged: bool) {
    let mut input = input(bytes);
    if let Some(format) = format {
        input = input.format(format.get(&FIXTURES).0);
    }
    let topology = match if ranged { input.range(RANGE) } else { input }.parse() {
        Ok(topology) => topology,
        Err(error) => {
            assert!(!error.cause.contains(char::is_control), "{error:?}");
            assert!(error.line.is_none_or(|line| (1..=bytes.len() + 1).contains(&line)), "{error}");
            return;
        }
    };
    let count = topology.names.len();
    assert!(count > 0 && topology.names.iter().collect::<HashSet<_>>().len() == count);
    assert!(!topology.notes.concat().contains(char::is_control));
    match &topology.links {
        Links::Listed(pairs) => {
            assert!(pairs.is_sorted_by(|a, b| a < b));
            assert!(pairs.iter().all(|&(a, b)| a < b && (b as usize) < count));
            for d in &topology.deliveries {
                assert!(pairs.contains(&(d.from.min(d.to), d.from.max(d.to))));
                assert!((0.0..=1.0).contains(&d.ratio) && d.seconds >= 0.0);
            }
        }
        Links::InRange(_) => assert!(topology.positions.is_some()),
    }
    if let Some(points) = &topology.positions {
        assert!(points.len() == count && points.as_flattened().iter().all(|c| c.is_finite()));
    }
    if let Some(trace) = &topology.trace {
        for station in 0..count {
            assert!(trace.position(station, trace.end()).is_some());
            let midway = trace.position(station, trace.end() / 2.0).unwrap_or_default();
            assert!(midway.iter().all(|c| c.is_finite()));
        }
    }
}

fn format() -> impl Strategy<Value = Option<Index>> {
    prop::option::weighted(0.25, any::<Index>())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: std::env::var("PROPTEST_CASES").map_or(8_000, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bytes(bytes in any::<Vec<u8>>(), format in format(), ranged: bool) {
        check(&bytes, format, ranged);
    }

    #[test]
    fn any_run_of_meaningful_pieces(
        pieces in prop::collection::vec(select(PIECES), 0..30), format in format(), ranged: bool,
    ) {
        check(pieces.concat().as_bytes(), format, ranged);
    }

    #[test]
    fn any_damage_to_a_fixture(
        fixture: Index,
        edits in prop::collection::vec((any::<Index>(), 0..8_usize, select(PIECES)), 1..4),
        cut in prop::option::weighted(0.1, any::<Index>()),
        format in format(),
    ) {
        let mut bytes = fixture.get(&FIXTURES).1.as_bytes().to_vec();
        for (at, length, piece) in edits {
            let at = at.index(bytes.len());
            bytes.splice(at..bytes.len().min(at + length), piece.bytes());
        }
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        check(&bytes, format, true);
    }
}
