//! Protocols 1 to 3 on the paper's examples, and on random networks.

use crate::networks::{bits, poisson, sim, sim_example};
use proptest::prelude::*;
use slotmesh_sim::outcome::Outcome;
use std::ops::RangeInclusive;

#[test]
fn the_ring_of_five_needs_more_than_its_lower_bound() {
    for seed in 1..=5 {
        let run = |rule| {
            sim_example("ring-of-five.toml", &format!("seed={seed} protocol.resolution={rule}"))
        };
        let stuck = run("lower");
        assert!(stuck.colliding >= 2 && bits(&stuck) == [Some(2); 5], "{stuck:?}");
        let adaptive = run("adaptive");
        assert!(adaptive.colliding == 0 && bits(&adaptive).contains(&Some(3)), "{adaptive:?}");
        for outcome in ["upper", "clique"].map(run) {
            assert_eq!((outcome.colliding, bits(&outcome)), (0, vec![Some(3); 5]));
        }
    }
}

#[test]
fn only_an_epsilon_above_0_leaves_the_deadlock() {
    for seed in 1..=10 {
        let stuck = sim_example("deadlock.toml", &format!("seed={seed} protocol.epsilon=0"));
        assert!(stuck.cycles == 2_000 && stuck.colliding >= 2, "seed {seed}");
        for station in &stuck.stations {
            // The outer stations never move, so the inner four share three slots for ever.
            let outer = station.peers.len() == 1;
            assert_eq!(station.slots[0].slot.to_string() == "11", outer, "seed {seed}");
        }
        let free = sim_example("deadlock.toml", &format!("seed={seed}"));
        assert_eq!((free.colliding, bits(&free)), (0, vec![Some(2); 8]), "seed {seed}");
    }
}

#[test]
fn exposed_terminals_share_a_slot_only_under_multicast() {
    let overlap = |it: &Outcome| it.stations[1].slots[0].overlaps(it.stations[2].slots[0]);
    for seed in 1..=10 {
        let run = |more| sim_example("exposed-terminal.toml", &format!("seed={seed} {more}"));
        let (multicast, broadcast) = (run(""), run("traffic={}"));
        assert_eq!([multicast.colliding, broadcast.colliding], [0, 0]);
        assert!(overlap(&multicast) && !overlap(&broadcast), "seed {seed}");
        assert_eq!([multicast.throughput, broadcast.throughput], [0.5, 0.375]);
    }
}

#[test]
fn theorem_2_holds_on_a_sparse_segment_without_any_refinement() {
    let literal = "protocol={resolution='lower',refine=false,epsilon=0,gamma=1}";
    for seed in 1..=10 {
        let outcome = sim(&format!("{} {literal}", poisson(1, 20, 1.5, seed)));
        assert_eq!((outcome.colliding, outcome.throughput), (0, outcome.throughput_bounds[1]));
    }
}

#[test]
fn the_upper_bound_always_has_room() {
    for (seed, more) in
        (1..).zip(["", "traffic.multicast=0.2", "traffic.multicast=0.8", "protocol.channels=2"])
    {
        let outcome =
            sim(&format!("{} protocol.resolution=upper {more}", poisson(2, 6, 3.0, seed)));
        assert_eq!((outcome.colliding, outcome.throughput), (0, outcome.throughput_bounds[0]));
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(16))]

    #[test]
    fn one_channel_costs_no_bit_of_a_message(
        seed in 0..1_000_u64,
        traffic in prop::sample::select(&["", "traffic.multicast=0.5"]),
    ) {
        let network = format!("{} {traffic}", poisson(2, 4, 2.0, seed));
        let outcome = sim(&format!("{network} protocol.channels=1"));
        for station in &outcome.stations {
            prop_assert!(station.slots.iter().all(|state| state.channel.0 == 0));
        }
        // The paper's count for one channel has no bit for it: own slot twice, and each peer's.
        let length = |id| {
            let at = outcome.stations.iter().position(|station| station.id == id);
            bits(&outcome)[at.unwrap()].unwrap_or(0)
        };
        for station in outcome.stations.iter().filter(|_| traffic.is_empty()) {
            let peers: u32 = station.peers.iter().cloned().map(length).sum();
            prop_assert_eq!(station.paper_bits, 2 * length(station.id.clone()) + peers);
        }
    }
}

fn every_setting_ends_clear(side: u32, seeds: RangeInclusive<u64>) {
    let mut stalled = Vec::new();
    for (density, seed) in (1..=5).flat_map(|density| seeds.clone().map(move |s| (density, s))) {
        for (q, k) in [0.2, 0.8, 1.0].into_iter().flat_map(|q| [1, 2, 4].map(|k| (q, k))) {
            let network = poisson(2, side, density.into(), seed);
            let settings = format!("{network} traffic.multicast={q} protocol.channels={k}");
            let outcome = sim(&settings);
            let [least, most] = outcome.throughput_bounds;
            if outcome.colliding > 0 || !(least..=most).contains(&outcome.throughput) {
                stalled.push(settings);
            }
        }
    }
    assert!(stalled.is_empty(), "{stalled:#?}");
}

#[test]
fn small_squares_end_clear_under_multicast_and_channels() {
    every_setting_ends_clear(4, 1..=1);
}

#[test]
#[ignore = "450 runs take minutes"]
fn the_papers_squares_end_clear_under_multicast_and_channels() {
    every_setting_ends_clear(10, 1..=10);
}

#[test]
fn twins_part_although_each_hears_of_the_other_late() {
    for seed in 1..=6 {
        let outcome = sim(&format!("{} link.delay=8", poisson(2, 6, 3.0, seed)));
        assert_eq!(outcome.colliding, 0, "seed {seed}");
    }
}
