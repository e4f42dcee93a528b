//! Theorems 2, 5 and 7: collision-free schedules absorb, and nothing else does.

use crate::{assert_settled_within_bounds, history, seeded, sim};
use proptest::collection::vec;
use proptest::prelude::*;
use slotmesh_proto::{Resolution, Slot};
use std::fmt::Write;

const STATIONS: usize = 14;

/// Any graph, traffic and number of channels, as the top-level keys of a scenario.
fn network() -> impl Strategy<Value = String> {
    let links = vec((0..STATIONS, 0..STATIONS), 1..30);
    let multicast =
        prop::sample::select(vec!["", "traffic.multicast = 0.3", "traffic.multicast = 0.8"]);
    (links, multicast, 1..4, any::<u32>()).prop_map(|(links, multicast, channels, seed)| {
        let stations: Vec<usize> = (0..STATIONS).collect();
        let links: Vec<[usize; 2]> = links.into_iter().map(<[usize; 2]>::from).collect();
        format!(
            "seed = {seed}\nprotocol.channels = {channels}\n{multicast}\n\
             topology = {{ stations = {stations:?}, links = {links:?} }}\n"
        )
    })
}

fn place(toml: &mut String, cycle: u32, station: impl std::fmt::Display, channel: u8, slot: Slot) {
    let place = format!("{{ station = {station}, channel = {channel}, slot = \"{slot}\" }}");
    writeln!(toml, "[[events]]\ncycle = {cycle}\nplace = {place}").unwrap();
}

proptest! {
    #![proptest_config(seeded(150))]

    /// The second network is new and hot, so only the votes can be holding it still.
    #[test]
    fn a_collision_free_schedule_never_changes(network in network()) {
        let settled = sim(&network);
        let mut again = format!("full = true\ncycles = 200\n{network}");
        for station in &settled.stations {
            for state in station.slots.iter() {
                place(&mut again, 1, &station.id, state.channel.0, state.slot);
            }
        }
        let (outcome, cycles) = history(&again);
        prop_assert_eq!((outcome.converged_at, outcome.convergence_time), (Some(1), 1));
        prop_assert!(cycles[1..].iter().all(|cycle| cycle.moved == 0));
        prop_assert_eq!(outcome.stations, settled.stations);
    }

    /// In cycle 400 the stations are cold, and in cycle 1 they know nobody.
    #[test]
    fn any_starting_state_recovers(
        mut network in network(),
        cycle in prop::sample::select(vec![1, 400]),
        slots in vec((0..=16_u32, any::<u32>()), STATIONS),
    ) {
        for (station, (bits, index)) in slots.into_iter().enumerate() {
            place(&mut network, cycle, station, 0, Slot::new(Resolution::clamped(bits), index));
        }
        assert_settled_within_bounds(&sim(&network));
    }

    #[test]
    fn scrambled_stations_recover(network in network(), cycle in 1..300) {
        assert_settled_within_bounds(&sim(&format!("{network}[[events]]\ncycle = {cycle}\nscramble = true")));
    }
}
