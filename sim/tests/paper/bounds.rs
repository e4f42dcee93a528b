//! Theorems 3, 6, 8 and 9.

use crate::networks::{any_traffic, bits, broadcasts, poisson, rivals, sim};
use proptest::prelude::*;
use slotmesh_sim::analysis::bounds::resolutions;
use slotmesh_sim::graph::Graph;
use std::collections::BTreeSet;

type Link = (u32, u32);

/// The ceiling of log2 of a group's weight on `channels`. For one channel that is its size.
fn log2(size: usize, channels: u32) -> u32 {
    (1.0 + (size as f64 - 1.0) / f64::from(channels)).log2().ceil() as u32
}

fn computed(graph: &Graph, channels: u32) -> Vec<[u32; 2]> {
    resolutions(graph, channels).iter().map(|it| [it.lower.bits(), it.upper.bits()]).collect()
}

/// Theorem 8, which is Theorem 3 on one channel.
fn of_broadcast(graph: &Graph, channels: u32) -> Vec<[u32; 2]> {
    let one_hop = |r: u32| graph.peers(r).iter().copied().chain([r]);
    let two_hops = |r| one_hop(r).flat_map(one_hop).collect::<BTreeSet<_>>();
    let bounds = |r| {
        let lower = one_hop(r).map(|x| log2(one_hop(x).count(), channels)).max();
        let upper = two_hops(r).into_iter().map(|x| log2(two_hops(x).len(), 1)).max();
        [lower.unwrap(), upper.unwrap()]
    };
    graph.stations().map(bounds).collect()
}

/// Theorem 9, which is Theorem 6 on one channel, on the paper's graph of links.
fn of_multicast(graph: &Graph, channels: u32) -> Vec<[u32; 2]> {
    let from = |u: u32| graph.peers(u).iter().map(move |&v| (u, v));
    let links: Vec<Link> = graph.stations().flat_map(from).collect();
    let around = |set: &[Link]| -> Vec<Link> {
        let near = |b: &Link| set.iter().any(|a| a == b || a.0 == b.1 || a.1 == b.0);
        links.iter().copied().filter(near).collect()
    };
    let used = |link: &Link| graph.sends_to(link.0, link.1);
    let session = |r| from(r).filter(used).collect::<Vec<_>>();
    let users =
        |set: Vec<Link>| set.into_iter().filter(used).map(|link| link.0).collect::<BTreeSet<_>>();
    let excluded = |r| users(around(&around(&session(r))));
    let bounds = |r| {
        let lower =
            around(&session(r)).into_iter().map(|a| log2(users(around(&[a])).len(), channels));
        let upper = excluded(r).into_iter().map(|other| log2(excluded(other).len(), 1));
        [lower.max().unwrap_or(0), upper.max().unwrap_or(0)]
    };
    graph.stations().map(bounds).collect()
}

proptest! {
    #[test]
    fn broadcast_bounds_are_the_theorems(graph in broadcasts(1..30, 0.5..6.0), k in 1..5_u32) {
        prop_assert_eq!(computed(&graph, k), of_broadcast(&graph, k));
    }

    #[test]
    fn multicast_bounds_are_the_theorems(graph in any_traffic(1..16, 0.5..4.0), k in 1..5_u32) {
        prop_assert_eq!(computed(&graph, k), of_multicast(&graph, k));
    }

    #[test]
    fn multicast_to_all_has_the_broadcast_bounds(graph in broadcasts(1..40, 0.5..8.0), k in 1..5_u32) {
        prop_assert_eq!(computed(&graph.clone().multicasting(|_, _| true), k), computed(&graph, k));
    }

    #[test]
    fn one_channel_gives_the_bounds_without_channels(graph in broadcasts(1..40, 0.5..8.0)) {
        for (r, [lower, _]) in graph.stations().zip(computed(&graph, 1)) {
            let sizes = graph.peers(r).iter().chain([&r]).map(|&x| 1 + graph.peers(x).len());
            prop_assert_eq!(1 << lower, sizes.max().unwrap().next_power_of_two());
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(24))]

    /// Long lists of peers take another path through the code.
    #[test]
    fn busy_stations_count_their_rivals_right(graph in any_traffic(60..140, 30.0..70.0)) {
        let crowds: Vec<_> = graph.stations().map(|r| rivals(&graph, r).len() + 1).collect();
        for (r, [_, upper]) in graph.stations().zip(computed(&graph, 1)) {
            let near = rivals(&graph, r).into_iter().chain([r]).map(|x| crowds[x as usize]);
            prop_assert_eq!(upper, log2(near.max().unwrap(), 1));
        }
    }

    #[test]
    fn stations_learn_both_bounds_from_messages(
        seed in 0..1_000_u64,
        k in 1..5_u32,
        traffic in prop::sample::select(&["", "traffic.multicast=0.2", "traffic.multicast=0.7"]),
    ) {
        let network = format!("{} protocol.channels={k} {traffic} cycles=20", poisson(2, 4, 2.5, seed));
        for rule in ["lower", "upper"] {
            let outcome = sim(&format!("{network} protocol.resolution={rule}"));
            for (station, bits) in outcome.stations.iter().zip(bits(&outcome)) {
                let bound = if rule == "lower" { station.bounds.lower } else { station.bounds.upper };
                prop_assert!(station.receivers.is_empty() || bits == Some(bound.bits()), "{:?}", station);
            }
        }
    }
}
