//! The paper's first experiment, against the figures of a separate implementation.

use crate::networks::{plan, poisson, sim};
use slotmesh_sim::analysis::aloha;
use slotmesh_sim::analysis::schedule::{Method, Schedule};

/// Density, and the throughput of the best ALOHA, of Theorem 1, and of that with reclaiming.
const REFERENCE: [(f64, [f64; 3]); 6] = [
    (1.0, [0.2306, 0.42, 0.50]),
    (2.0, [0.2879, 0.50, 0.64]),
    (3.0, [0.3119, 0.52, 0.70]),
    (5.0, [0.3330, 0.57, 0.77]),
    (8.0, [0.3456, 0.55, 0.81]),
    (10.0, [0.3500, 0.61, 0.83]),
];

/// The two schedules in docs/results/paper.md, which has the same hundred seeds.
const DOCUMENTED: [[f64; 2]; 6] = [
    [0.414, 0.492],
    [0.506, 0.646],
    [0.528, 0.708],
    [0.571, 0.769],
    [0.547, 0.814],
    [0.607, 0.831],
];

#[test]
fn a_hundred_segments_match_the_reference() {
    for ((density, [best_aloha, theorem, reclaimed]), row) in REFERENCE.into_iter().zip(DOCUMENTED)
    {
        let graphs: Vec<_> =
            (1..=100).map(|seed| plan(&poisson(1, 50, density, seed)).graph().clone()).collect();
        for (method, expected, documented) in
            [(Method::LeftToRight, theorem, row[0]), (Method::Reclaim, reclaimed, row[1])]
        {
            let each =
                graphs.iter().map(|graph| Schedule::new(graph, 1, method).judge.throughput());
            let mean = each.sum::<f64>() / 100.0;
            assert!((mean - expected).abs() < 0.015, "{method:?} at {density}: {mean}");
            assert!((mean - documented).abs() <= 0.0005, "{method:?} at {density}: {mean}");
        }
        assert!((aloha::best_poisson(2.0 * density, 1).throughput - best_aloha).abs() < 0.00005);
    }
}

#[test]
fn no_probability_beats_the_best() {
    for (peers, channels) in [(0.5, 1), (6.0, 1), (6.0, 4), (40.0, 2)] {
        let scan = (0..=1_000).map(|step| aloha::poisson(peers, channels, f64::from(step) / 1e3));
        let gap = aloha::best_poisson(peers, channels).throughput - scan.fold(0.0, f64::max);
        assert!((-1e-12..1e-4).contains(&gap), "{peers} {channels}: {gap}");
    }
}

#[test]
fn simulated_aloha_meets_its_closed_form_on_a_long_segment() {
    for (density, channels) in [(1.0, 1), (3.0, 1), (3.0, 4)] {
        let best = aloha::best_poisson(2.0 * density, channels);
        let protocol = format!("name='aloha',channels={channels},probability={}", best.probability);
        let outcome =
            sim(&format!("{} cycles=2 protocol={{{protocol}}}", poisson(1, 20_000, density, 1)));
        let error = outcome.mean_throughput / best.throughput - 1.0;
        assert!(error.abs() < 0.02, "{density} {channels}: {error}");
    }
}

#[test]
fn simulated_aloha_meets_the_form_for_its_own_graph_under_multicast() {
    let settings = "cycles=100 protocol.name=aloha protocol.channels=2 traffic.multicast=0.3";
    let outcome = sim(&format!("{} {settings}", poisson(2, 6, 3.0, 1)));
    assert!((outcome.mean_throughput / outcome.aloha.throughput - 1.0).abs() < 0.01);
}
