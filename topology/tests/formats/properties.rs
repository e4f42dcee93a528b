//! No input makes a reader panic, and whatever is accepted is a sound topology.

use crate::input::FIXTURES;
use crate::soundness::check;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

/// What means something to one reader or another.
#[rustfmt::skip]
const PIECES: &[&str] = &[
    "\n", "\n", "\n", " ", " ", "\t", ",", ",", ";", "|", "\"", "'", "\\", "#", "/", "/*", "*/", "{",
    "}", "[", "]", "(", ")", "<", ">", "</", "<!--", "<?", "&", ":", "=", "+", "-", "--", "->", ".",
    "0", "1", "2.5", "0.0", "1,250", "-1", "1e308", "1e-308", "NaN", "null", "é", "−", "\u{a0}",
    "\u{feff}", "°", "x", "y", "z", "id", "lat", "lon", "(m)", "src", "dst", "type", "vpn", "graph",
    "subgraph", "$node_(1)", "at", "set", "X_", "setdest", "#3D", "\"links\"", "\"nodes\"",
    "time", "pdr", "nem:1", "pathloss", "location", "node", "edge", "(0, 1)", "{}", "{'type': ", "2.0",
];

/// Of matrices, adjacency lists and waypoints.
const CELLS: &[&str] = &["0", "0", "0", "1", "1", "2", "0.0", "1.0", "a", "b", ""];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: std::env::var("PROPTEST_CASES").map_or(8_000, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bytes(bytes in any::<Vec<u8>>(), format: u8, switches: u8) {
        check(&bytes, format, switches);
    }

    #[test]
    fn any_run_of_meaningful_pieces(
        pieces in prop::collection::vec(select(PIECES), 0..30), format: u8, switches: u8,
    ) {
        check(pieces.concat().as_bytes(), format, switches);
    }

    #[test]
    fn any_damage_to_a_fixture(
        fixture: Index,
        edits in prop::collection::vec((any::<Index>(), 0..8_usize, select(PIECES)), 1..4),
        cut in prop::option::weighted(0.1, any::<Index>()),
        format: u8,
        switches: u8,
    ) {
        let mut bytes = fixture.get(&FIXTURES).1.as_bytes().to_vec();
        for (at, length, piece) in edits {
            let at = at.index(bytes.len());
            bytes.splice(at..bytes.len().min(at + length), piece.bytes());
        }
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        check(&bytes, format, switches);
    }

    #[test]
    fn any_rows_of_small_numbers(
        rows in prop::collection::vec(prop::collection::vec(select(CELLS), 1..7), 1..7),
        separator in select(&[" ", ","][..]),
        format: u8,
        switches: u8,
    ) {
        let text: String = rows.iter().map(|row| row.join(separator) + "\n").collect();
        check(text.as_bytes(), format, switches);
    }
}
